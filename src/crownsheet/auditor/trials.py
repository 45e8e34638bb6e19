"""Formulas are judged by what they do on made-up cases, so that any equivalent spelling passes."""

import math
import re
from functools import cached_property
from typing import Any

import numpy as np

from ..model.binding import TRIALS, run_chain, trial_inputs
from ..model.evaluate import evaluate
from ..model.expr import Expr, lift
from ..model.units import CUSTOMARY, ratio
from ..model.worked import Worked
from ..workbook.library import Library
from .binding import OTHER_CASE

_CLOSE = 3e-4  # a constant typed to within this share is the method's: 3.28, 3.281, 3.1416, 3.29776
_FAMILIAR = (math.pi, math.pi / 180, *CUSTOMARY)


class Trials:
    def __init__(self, worked: Worked, library: Library):
        self.worked, self.library = worked, library

    @cached_property
    def values(self) -> dict[str, Any]:
        table = self.worked.table
        inputs: dict[str, Any] = {**trial_inputs(table.kind), **self.worked.constants}
        for column in table.kind.columns:
            if not table.get(column.name) and (column.default is not None or column.optional) and not column.computed:
                default = self.worked.constants.get(column.name, column.default)
                inputs[column.name] = np.full(TRIALS, np.nan if default is None else default)
        chain = run_chain(table.kind, inputs)
        values: dict[str, Any] = dict(self.worked.constants)
        fields = [f for f in table.fields if not f.column.label]
        for column in (c for c in table.kind.columns if not c.label and not table.get(c.name)):
            values[column.name] = chain[column.name] * ratio(column.unit, column.unit_in(table.system))
        for f in fields:
            values[f.key] = chain[f.column.name] * ratio(f.column.unit, f.unit)
            values[OTHER_CASE + f.key] = np.roll(values[f.key], 1)
        return values

    def run(self, expr: Expr) -> np.ndarray:
        """Raises Undecided where the library is needed and cannot help."""

        def foreign(node: Expr) -> Any:
            if node.op != "foreign":
                return None
            sheet, row, col, text = node.value
            cases = np.array([self.run(arg) for arg in node.args]).T if node.args else np.zeros((1, 0))
            results = [self.library.evaluate(sheet, row, col, "=" + _filled(text, case)) for case in cases]
            return np.array([np.nan if isinstance(result, str) else result for result in results], float)

        return np.broadcast_to(evaluate(expr, self.values, foreign), TRIALS)


def _filled(text: str, case: np.ndarray) -> str:
    numbers = ['"NA"' if value != value else f"({value!r})" for value in case.tolist()]
    return re.sub("\0(\\d+)\0", lambda match: numbers[int(match[1])], text)


def alike(a: np.ndarray, b: np.ndarray) -> bool:
    return bool(((np.abs(a - b) <= 1e-7 * np.abs(b) + 1e-9) | (np.isnan(a) & np.isnan(b))).all())


def constants(expr: Expr) -> list[float]:
    return [node.value for node in expr.walk() if node.op in ("num", "coef")]


def snapped(formula: Expr, method: Expr) -> Expr:
    """The formula with each rounded constant replaced by the exact one that it stands for."""
    own = [abs(float(c)) for c in constants(method) if c]
    exact = [*own, *_FAMILIAR, *(1 / c for c in (*own, *_FAMILIAR))]
    accepted = {c.also: float(c) for c in method.leaves("coef") if c.also}
    accepted |= {other: value for value, others in CUSTOMARY.items() for other in others}

    def change(node: Expr) -> Expr | None:
        if node.op != "num" or not node.value:
            return None
        size = abs(node.value)
        nearest = accepted.get(size) or min(exact, key=lambda c: abs(c - size))
        return (
            lift(math.copysign(nearest, node.value))
            if size in accepted or abs(nearest - size) <= _CLOSE * size
            else None
        )

    return formula.rewrite(change)


def short_form(method: Expr) -> Expr:
    """The method without the floors that a formula may leave out."""
    return method.rewrite(lambda node: short_form(node.args[0]) if node.value == "optional" and node.args else None)
