"""The witnesses to a method: the first results on the sheet that it changes.

A sheet may show strut forces and no strut loads. The forces then tell how the loads were worked out.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np

from ....model.expr import Expr
from ....model.methods import Methods
from ....model.recomputed import Result, Verdict
from ....model.rounding import FULL, Rounding, decimals
from ....model.settings import Settings
from ....workbook.formulas.library import Undecided
from ..formulas.column import FormulaGroup, Match
from ..formulas.compare import is_same_formula
from ..formulas.trials import Trials
from ..judged import JudgedTable
from ..verdicts import is_written_as

_AMISS = (Verdict.NEAR, Verdict.WRONG, Verdict.SURPLUS, Verdict.MISSING)
_MOST_FORMULAS_TRIED = 20  # of one column; a method that is in use has one formula, or a few


class Witness(NamedTuple):
    step: Result
    expr: Expr  # the step by the other method, with the changed steps that are out of sight written into it
    changed: frozenset[str]  # the columns on the way whose equation is another


def witnesses_to(judged: JudgedTable, methods: Methods, columns: Collection[str]) -> list[Witness]:
    """For the equations that `methods` gives these columns, in place of those by which the table was judged."""
    found: list[Witness] = []
    out_of_sight: dict[str, Witness] = {}
    for name, step in judged.main.items():
        if not isinstance(step, Result):
            continue
        own = judged.method(step.field, methods.names.get(name)) if name in columns else step.method
        behind = [out_of_sight[key] for key in own.leaves("var") if key in out_of_sight] if out_of_sight else []
        if name in columns or behind:
            changed = frozenset({name}).intersection(columns).union(*(other.changed for other in behind))
            witness = Witness(step, own.substitute({other.step.key: other.expr for other in behind}), changed)
            if step.on_sheet:
                found.append(witness)
            else:
                out_of_sight[step.key] = witness
    return found


def is_amiss(judged: JudgedTable, step: Result) -> np.ndarray:
    """Where a cell's value, or its formula, is not that of the method by which it was judged."""
    amiss = step.has(*_AMISS)
    for group in judged.formulas[step.key].comparison.matching(Match.DIFFERENT):
        amiss[group.cases] = True
    return amiss


class Hearing(NamedTuple):
    """Holds the cells of one table against other methods."""

    judged: JudgedTable
    settings: Settings
    trials: Trials

    def due(self, witness: Witness, coefficients: Mapping[str, Any]) -> np.ndarray:
        return self.judged.evaluate(witness.expr, {**self.judged.as_stored, **coefficients})

    def values_fit(self, witness: Witness, methods: Methods) -> np.ndarray:
        step, f, due = witness.step, witness.step.field, self.due(witness, methods.coefficients)
        fits = is_written_as(due, f, step.rounding, self.judged.table.kind, methods, self.settings)
        if step.has(Verdict.RIGHT).sum() < step.has(*_AMISS).sum():
            # The rounding was learned against a method that the column does not follow, so go by its digits too.
            digits = int(decimals(f.values[~np.isnan(f.values)]).max(initial=0))
            for mode in ("nearest", "up") if digits < FULL else ():
                fits |= Rounding(digits, mode).fits(f.values, due)
        return fits & step.has(Verdict.RIGHT, *_AMISS)

    def explained(self, witness: Witness, methods: Methods) -> np.ndarray:
        """The cells that are amiss, and would not be by this method. A formula can tell where its value cannot."""
        step = witness.step
        explained = self.values_fit(witness, methods) & step.has(*_AMISS)
        for group in self._formulas(step, Match.DIFFERENT):
            explained[group.cases] |= self._is_formula_of(group, witness, methods)
        return explained

    def spoiled(self, witness: Witness, methods: Methods) -> np.ndarray:
        """The cells that are in order, and would not be by this method."""
        step, disagrees = witness.step, ~self.values_fit(witness, methods)
        for group in self._formulas(step, Match.METHOD):
            disagrees[group.cases] |= not self._is_formula_of(group, witness, methods)
        return disagrees & step.has(Verdict.RIGHT)

    def _formulas(self, step: Result, match: Match) -> list[FormulaGroup]:
        return self.judged.formulas[step.key].comparison.matching(match)[:_MOST_FORMULAS_TRIED]

    def _is_formula_of(self, group: FormulaGroup, witness: Witness, methods: Methods) -> bool:
        try:
            return is_same_formula(group.expr, methods.written_in(witness.expr), self.trials)
        except Undecided:
            return False
