"""Formulas are judged by what they do on made-up cases, so that any equivalent spelling passes."""

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import count

import numpy as np

from ....model.calculation import calculate_results, equation_in_units
from ....model.evaluate import evaluate
from ....model.expr import Expr
from ....model.kind import Column, Kind
from ....model.methods import Methods
from ....model.recomputed import Values
from ....model.table import Table
from ....model.units import ratio
from ....workbook.formulas.library import Library
from .translate import LibraryCall, OtherCase

TRIALS = 400  # enough to reach every branch of the declared equations
_WIDE_RANGE = 20  # a range whose ends are this many times apart, like that of Q, is covered by decades
_NEAR = 0.02  # as a share of each input
_ZERO_SHARE = 0.3  # of the trials, for an input that is often blank or zero, like a surcharge


class Trials:
    """The made-up cases of one table, in its own units."""

    def __init__(self, table: Table, constants: dict[str, float], library: Library, methods: Methods):
        self.table, self.constants, self.library, self.methods = table, constants, library, methods

    def run(self, expr: Expr) -> np.ndarray:
        """The result in each trial. Raises Undecided where the library is needed and cannot help."""
        return np.broadcast_to(evaluate(expr, self._values, self._by_library), TRIALS)

    @cached_property
    def _values(self) -> Values:
        table = self.table
        absent = [column for column in table.kind.columns if not column.label and not table.get(column.name)]
        inputs: Values = {**_trial_inputs(table.kind), **self.constants}
        for column in absent:
            if not column.computed and (column.default is not None or column.optional):
                # No formula of this table can read it, so it stays at its default.
                default = self.constants.get(column.name, column.default)
                inputs[column.name] = np.full(TRIALS, np.nan if default is None else default)
        for f in (f for f in table.fields if not f.sheet and not f.column.label):  # a number typed in the formulas
            inputs[f.column.name] = np.full(TRIALS, f.in_unit(f.column.unit)[0])
        is_for_its_own_cases = table.inferred and table.kind.by_hand
        if is_for_its_own_cases:
            declared = _near_own_cases(table, inputs, self.methods)
        else:
            declared = calculate_results(table.kind, inputs, self.methods)

        values: Values = dict(self.constants)
        for column in absent:
            values[column.name] = declared[column.name] * ratio(column.unit, column.unit_in(table.system))
        for f in table.fields:
            if not f.column.label:
                values[f.key] = declared[f.column.name] * ratio(f.column.unit, f.unit)
                values[OtherCase(f.key)] = np.roll(values[f.key], 1)
        return values

    def _by_library(self, node: Expr) -> np.ndarray | None:
        if node.op != "foreign":
            return None
        call: LibraryCall = node.value
        trials = np.array([self.run(arg) for arg in node.args]).T.tolist() if node.args else [[]]
        results = [self.library.evaluate(call.sheet, call.row, call.col, _filled_in(call, args)) for args in trials]
        return np.array([np.nan if isinstance(result, str) else result for result in results], float)


def _near_own_cases(table: Table, elsewhere: Values, methods: Methods) -> Values:
    """A hand calculation is written for its own case: for soft clay, say, with a strut above the top quarter.

    So it is tried only close to that case. `elsewhere` has the trials of the columns that the sheet lacks.
    """
    values = {name: own for name, own in elsewhere.items() if name not in table.kind.by_name}
    units = {column.name: column.unit for column in table.kind.columns}
    for column, prime in zip(table.kind.columns, _primes(), strict=False):
        f, own = table.get(column.name), np.full(TRIALS, np.nan)
        if column.label:
            continue
        if column.computed:
            equation = equation_in_units(table.kind, column, column.unit, units, methods.names.get(column.name))
            own = own if column.choices else evaluate(methods.written_in(equation), values)
        elif (f and not f.sheet) or (not f and (column.default is not None or column.optional)):
            own = elsewhere[column.name]
        if f and f.sheet:
            share = 0 if column.choices else np.arange(1, TRIALS + 1) * math.sqrt(prime) % 1 - 0.5
            nudged = np.resize(f.in_unit(column.unit), TRIALS) * (1 + _NEAR * share)
            is_looked_up = column.computed and column.expression().leaves("item")
            own = nudged if is_looked_up else np.where(np.isnan(own), nudged, own)
        values[column.name] = np.broadcast_to(own, TRIALS)
    return values


def _filled_in(call: LibraryCall, args: list[float]) -> str:
    formula = "=" + call.pieces[0]
    for number, piece in zip(args, call.pieces[1:], strict=True):
        formula += ('"NA"' if math.isnan(number) else f"({number!r})") + piece
    return formula


def alike(a: np.ndarray, b: np.ndarray, slack: np.ndarray | float = 0) -> bool:
    """The same in every trial, but for floating-point noise; or no number in both."""
    close = np.abs(a - b) <= 1e-7 * np.abs(b) + 1e-9 + slack
    return bool((close | (np.isnan(a) & np.isnan(b))).all())


@lru_cache(maxsize=64)
def _trial_inputs(kind: Kind) -> dict[str, np.ndarray]:
    """In declared units, and the same on every run.

    The fractions of the multiples of √2, √3, √5 and so on are evenly spread and independent of each other. They serve
    in place of numpy.random, which takes longer to import than a small audit takes to run.
    """
    primes, values = _primes(), {}
    for column in kind.columns:
        if column.label or column.equation:  # a solved result is made up too, as if it were an input
            continue
        share = np.arange(1, TRIALS + 1) * math.sqrt(next(primes)) % 1
        if column.choices:
            values[column.name] = np.floor(share * len(column.choices))
            continue
        low, high = _trial_range(kind, column)
        by_decades = 0 < _WIDE_RANGE * low < high
        values[column.name] = low * (high / low) ** share if by_decades else low + (high - low) * share
        sometimes = np.arange(TRIALS) * math.sqrt(next(primes)) % 1 < _ZERO_SHARE
        if column.optional and column.default == 0:
            values[column.name][sometimes] = 0.0
    return values


def _primes() -> Iterator[int]:
    return (n for n in count(2) if all(n % divisor for divisor in range(2, math.isqrt(n) + 1)))


def _trial_range(kind: Kind, column: Column) -> tuple[float, float]:
    """As declared, or else from half the least of the kind's examples to twice the greatest."""
    if declared := column.trial or column.usual:
        return declared
    scale = ratio(column.unit_in(kind.example_units), column.unit)
    seen = [case[column.name] * scale for case in kind.example if case.get(column.name)] or [column.default or 1.0]
    return max(min(seen) / 2, column.possible[0]), min(max(seen) * 2, column.possible[1])
