"""Doubt is never an error. Where a column disagrees and the likelier fault is in our reading, it is only warned of.

Its cells are then not counted as checked against the method, and so are left to the general checks.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.findings import Finding, listed
from ...model.recomputed import Result, Verdict, is_judged
from ...model.table import KnownBy
from .causes.from_formula import formula_cause, is_one_slip
from .causes.from_values import FEWEST_FOR_A_PATTERN, value_causes
from .findings.wording import SIDES, finding, how_many, roughly
from .formulas.column import FormulaGroup, Match
from .formulas.compare import is_constant_of
from .formulas.tools import FormulaTools
from .formulas.translate import OtherCase, Translated
from .judged import JudgedTable
from .variants.departures import Departure, Why, departed

_THROUGHOUT = 0.6  # with this share of its cells wrong, a column has one cause and not many
_MOST_CELLS_NAMED = 3


class Doubt(NamedTuple):
    step: Result
    cases: np.ndarray  # all that are worked in this way; the first is one that disagrees
    reason: str  # a sentence


def doubts_in(judged: JudgedTable, tools: FormulaTools, departures: list[Departure]) -> list[Doubt]:
    """A cell that follows another known method is not in doubt, unless that method cannot be checked."""
    doubts = [Doubt(own.step, own.cases, own.words) for own in departures if own.why == Why.UNVERIFIABLE]
    for step in (step for step in judged.results() if not step.field.column.solver):  # see solved_column.py
        unexplained = np.ones(judged.table.size, bool)
        unexplained[departed(departures, step)] = False
        if (step.has(Verdict.WRONG) & unexplained).any() and (doubt := _doubt(judged, step, unexplained, tools)):
            doubts.append(doubt)
    return doubts


def doubt_findings(judged: JudgedTable, doubts: list[Doubt]) -> Iterator[Finding]:
    for doubt in doubts:
        step, f = doubt.step, doubt.step.field
        for cases in step.by_side(doubt.cases, step.excess):
            first = int(cases[0])
            due = float(step.from_stored_inputs[first])
            side = step.direction(f.values[first], due)
            message = (
                f"{f.column.title} is worked out in another way{how_many(cases)}: it is "
                f"{roughly(step, f.values[first])} where the method gives {roughly(step, due)}{SIDES[side]}. "
                f"{doubt.reason} Check that this is meant."
            )
            more = {"expected": f.plain(due), "direction": side, "working": judged.working(step, first)}
            yield finding(judged.table, f, cases, "other-method", "warning", message, **more)


def _doubt(judged: JudgedTable, step: Result, unexplained: np.ndarray, tools: FormulaTools) -> Doubt | None:
    """Only a column's usual way can be in doubt. One cell that breaks it is shown up by the others."""
    wrong, compared = step.has(Verdict.WRONG) & unexplained, is_judged(step.verdict)
    formulas = judged.formulas[step.key]
    usual = max(formulas.comparison.groups, key=lambda group: len(group.cases), default=None)
    if usual and 2 * len(usual.cases) > compared.sum():
        cases = usual.cases[unexplained[usual.cases]]
        is_fresh_and_wrong = wrong & formulas.stored.confirmed
        is_other = usual.match in (Match.DIFFERENT, Match.DRAWS_ON_OUTSIDE) and is_fresh_and_wrong[cases].any()
        reason = _reason_in_formula(judged, step, usual, tools) if is_other else None
    else:
        cases = np.flatnonzero(compared & ~formulas.has_formula & unexplained)
        is_throughout = wrong[cases].sum() >= _THROUGHOUT * compared.sum()
        reason = _reason_in_values(judged, step, cases[wrong[cases]]) if is_throughout else None
    return Doubt(step, cases[np.argsort(~wrong[cases], kind="stable")], reason) if reason else None


def _reason_in_formula(judged: JudgedTable, step: Result, usual: FormulaGroup, tools: FormulaTools) -> str | None:
    if judged.table.size > 1 and any(isinstance(name, OtherCase) for name in usual.expr.leaves("var")):
        return None
    if strangers := _cells_not_understood(step, usual, tools):
        return f"Its formula reads {listed(strangers, _MOST_CELLS_NAMED)}, which the method has no place for."
    cause = formula_cause(judged, step, usual.expr, tools.trials)
    is_throughout = step.has(Verdict.WRONG)[usual.cases].mean() >= _THROUGHOUT
    is_unexplained = not is_one_slip(cause) and (
        _is_unsure(judged, step) or (is_throughout and len(usual.cases) >= FEWEST_FOR_A_PATTERN)
    )
    # If we named a column wrongly, a right formula seems to read the wrong one.
    may_be_misread = _is_unsure(judged, step) and len(usual.cases) > 1 and (cause or "").startswith("wrong column")
    if step.field.column.varies or is_unexplained or may_be_misread:
        return f"The difference: {cause}." if cause else "No one slip explains the difference."
    return None


def _reason_in_values(judged: JudgedTable, step: Result, wrong: np.ndarray) -> str | None:
    if len(wrong) < FEWEST_FOR_A_PATTERN and not _is_unsure(judged, step):
        return None
    causes = set(value_causes(judged, step, wrong))
    cause = causes.pop() if len(causes) == 1 else None
    if cause is None:
        return "No one slip explains the difference."
    # A factor in a column that we did not understand looks just like a changed constant.
    may_be_a_factor = "constant" in cause and bool(judged.table.unread) and bool(judged.table.gaps)
    return f"The difference: {cause}." if step.field.column.varies or may_be_a_factor else None


def _is_unsure(judged: JudgedTable, step: Result) -> bool:
    """A hand calculation that we pieced together may follow a formulation that we do not have."""
    table, f = judged.table, step.field
    return table.inferred and (table.kind.by_hand or f.loose or f.known_by == KnownBy.NUMBERS)


def _cells_not_understood(step: Result, group: FormulaGroup, tools: FormulaTools) -> list[str]:
    """Typed numbers that the formula reads, and that are neither the table's nor the method's own constants."""
    found = []
    for formula in tools.translator.translate(step.field, group.cases):
        for outsider in formula.outsiders if isinstance(formula, Translated) else []:
            cell = outsider.cell(0)
            if outsider.expr.op == "num" and not is_constant_of(step.method, cell.number):
                found.append(cell.address_from(tools.calc.book.sheet(step.field.sheet)))
    return list(dict.fromkeys(found))
