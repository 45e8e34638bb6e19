"""An equation fitted to a table: its variables renamed, and converted from the units that the table uses."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from .evaluate import evaluate
from .expr import Expr, var
from .kind import Column, Kind
from .rounding import middle
from .units import convert, ratio, scaled

TRIALS = 400


def bind(kind: Kind, column: Column, unit: str, units: Mapping[str, str], edition: str | None = None) -> Expr:
    """The column's equation giving `unit`, over column names whose values are in `units`."""
    return _bind(kind, column, unit, tuple(units[name] for name in column.needs), edition)


@lru_cache(maxsize=4096)
def _bind(kind: Kind, column: Column, unit: str, units: tuple[str, ...], edition: str | None) -> Expr:
    bare = column.expression(edition)
    given = dict(zip(column.needs, units, strict=True))
    converted = {
        name: convert(var(name), source, column.takes.get(name, kind.by_name[name].unit))
        for name, source in given.items()
    }
    full = convert(_cancelled(bare, converted), column.unit, unit)
    if all(source == kind.by_name[name].unit or converted[name].op == "var" for name, source in given.items()):
        return full
    # A sum of lengths needs no conversion at all, and M/σ needs only a 12: see whether one tidy factor will do.
    values = {name: trial_values(kind)[name] * ratio(kind.by_name[name].unit, source) for name, source in given.items()}
    wanted, found = evaluate(full, values), evaluate(bare, values)
    usable = np.isfinite(wanted) & np.isfinite(found) & (found != 0)
    if usable.sum() < 20:
        return full
    factor = middle(wanted[usable] / found[usable])
    tidy = factor > 0 and any(math.isclose(x, float(f"{x:.4g}"), rel_tol=1e-10) for x in (factor, 1 / factor))
    if tidy and np.allclose(wanted, found * factor, rtol=1e-9, atol=1e-9, equal_nan=True):
        return scaled(bare, factor, "a change of units left out")
    return full


def _cancelled(expr: Expr, converted: dict[str, Expr]) -> Expr:
    """Put in the conversions, except in S/L and T>0, where they change nothing."""

    def factor(node: Expr) -> float | None:
        return float(evaluate(converted[node.value], {node.value: 1.0})) if node.op == "var" else None

    def change(node: Expr) -> Expr | None:
        if node.op in ("/", "<", "<=", ">", ">=") and (left := factor(node.args[0])):
            right = node.args[1]
            if left == factor(right) or (right.op == "num" and right.value == 0):
                return node
        if node.op == "ISNUMBER" and node.args[0].op == "var":
            return node
        return converted[node.value] if node.op == "var" else None

    return expr.rewrite(change)


@lru_cache(maxsize=64)
def trial_inputs(kind: Kind) -> dict[str, np.ndarray]:
    """Seeded made-up cases in declared units, spread widely enough to reach every branch."""
    # A quasi-random sequence: numpy.random takes longer to import than a small audit takes to run.
    primes = (n for n in range(2, 10_000) if all(n % d for d in range(2, math.isqrt(n) + 1)))
    values = {}
    for column in kind.columns:
        if column.label or column.computed:
            continue
        share = np.arange(1, TRIALS + 1) * math.sqrt(next(primes)) % 1
        if column.choices:
            values[column.name] = np.floor(share * len(column.choices))
            continue
        low, high = _trial_range(kind, column)
        spread = low * (high / low) ** share if 0 < 20 * low < high else low + (high - low) * share
        # Where blank or zero means something, some trials must be so.
        sometimes = np.arange(TRIALS) * math.sqrt(next(primes)) % 1 < 0.3
        values[column.name] = np.where(sometimes & (column.optional and column.default == 0), 0.0, spread)
    return values


def _trial_range(kind: Kind, column: Column) -> tuple[float, float]:
    if given := column.trial or column.usual:
        return given
    scale = ratio(column.unit_in(kind.example_units), column.unit)
    seen = [case[column.name] * scale for case in kind.example if case.get(column.name)] or [column.default or 1.0]
    return max(min(seen) / 2, column.possible[0]), min(max(seen) * 2, column.possible[1])


@lru_cache(maxsize=64)
def trial_values(kind: Kind) -> dict[str, np.ndarray]:
    return run_chain(kind, trial_inputs(kind))


def run_chain(kind: Kind, inputs: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Every result at full precision, in declared units. A result among `inputs` is kept where it is a number."""
    values = dict(inputs)
    units = {column.name: column.unit for column in kind.columns}
    for column in kind.columns:
        if column.computed:
            result = evaluate(bind(kind, column, column.unit, units), values)
            kept = inputs.get(column.name)
            values[column.name] = result if kept is None else np.where(np.isnan(kept), result, kept)
        elif column.default is not None and column.name in values:
            values[column.name] = np.where(np.isnan(values[column.name]), column.default, values[column.name])
    return values
