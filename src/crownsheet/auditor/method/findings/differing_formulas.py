"""Formulas that are not the method's: an error if one gives a wrong value today, and a warning if not yet."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from ....model.findings import count, listed
from ....model.printing import as_text
from ....model.recomputed import Result, Verdict
from ....model.rounding import Rounding
from ..causes.from_formula import formula_cause
from ..formulas.column import FormulaGroup, Match
from ..formulas.compare import is_compared
from ..formulas.trials import Trials
from ..judged import JudgedTable
from .draft import DraftFinding
from .wording import OTHER_SIDE, is_and_should_be

_MOST_DIAGNOSED = 300  # formulas of one column; each diagnosis tries hundreds of slips
_WRONG_TODAY = (Verdict.WRONG, Verdict.SURPLUS, Verdict.MISSING)


class _Standing(Enum):
    """How one cell with a faulty formula has fared."""

    WRONG = "wrong today"
    NEAR = "off today by one unit of the last digit"
    NOT_YET = "not wrong yet"
    UNTOLD = "without a result to judge today"  # it lacks an input, shows an error, or is out of date


class FaultyFormula(NamedTuple):
    cases: np.ndarray  # all that share it
    example: FormulaGroup  # as the first of them has it


def faulty_formulas(judged: JudgedTable, step: Result, accounted_for: np.ndarray) -> list[FaultyFormula]:
    """But for the cases that are `accounted_for` by another method."""
    formulas = judged.formulas[step.key]
    groups = formulas.comparison.matching(Match.DIFFERENT)

    is_right = step.has(Verdict.RIGHT)
    if judged.table.inferred and judged.table.kind.by_hand:
        # A hand calculation may take a short cut that its own cases allow, such as that the struts are symmetrical.
        groups = [g for g in groups if not (is_right[g.cases].all() and 2 * len(g.cases) > judged.table.size)]
    if step.variant and (judged.table.kind.by_hand or step.variant.tolerance or _has_a_range(step)):
        # A variant may be written out for the soil in hand, or with a coefficient that is chosen or read off.
        groups = [g for g in groups if not is_right[g.cases].all()]

    # A floor that is left out, or another way of rounding, is a fault only once it gives a wrong value.
    gives_wrong_value = step.has(*_WRONG_TODAY) & formulas.stored.confirmed
    for group in formulas.comparison.matching(Match.METHOD, Match.WITHOUT_FLOOR):
        departs = group.match == Match.WITHOUT_FLOOR or group.rounding != step.rounding
        if departs and gives_wrong_value[group.cases].any():
            groups.append(group)

    if len(accounted_for):
        left = (replace(group, cases=np.setdiff1d(group.cases, accounted_for)) for group in groups)
        groups = [group for group in left if len(group.cases)]

    # Formulas that are written differently, and come to the same, have one cause.
    by_meaning: dict[tuple[str, Rounding | None], list[FormulaGroup]] = defaultdict(list)
    for group in groups:
        faulty_rounding = group.rounding if group.match == Match.METHOD else None
        by_meaning[as_text(group.expr, lambda node: None), faulty_rounding].append(group)
    faulty = [
        FaultyFormula(np.sort(np.concatenate([group.cases for group in same])), min(same, key=lambda g: g.cases[0]))
        for same in by_meaning.values()
    ]
    return list(_with_idle_copies(faulty, step, formulas.shapes)) if faulty else []


def _has_a_range(step: Result) -> bool:
    return any(coefficient.within for coefficient in step.method.leaves("coef"))


def _with_idle_copies(faulty: list[FaultyFormula], step: Result, shapes: np.ndarray) -> Iterator[FaultyFormula]:
    """A formula in a row that lacks an input, or shows an error, was never compared. It is the same formula still."""
    idle: dict[int, list[int]] = defaultdict(list)  # by shape
    for case in np.flatnonzero(~is_compared(step.verdict, step.available) & (shapes >= 0)).tolist():
        idle[int(shapes[case])].append(case)
    for formula in faulty:
        copies = [case for shape in set(shapes[formula.cases].tolist()) for case in idle.pop(shape, [])]
        yield formula._replace(cases=np.sort(np.append(formula.cases, np.array(copies, int))))


def formula_drafts(
    judged: JudgedTable, step: Result, faulty: list[FaultyFormula], is_current: np.ndarray, trials: Trials
) -> Iterator[DraftFinding]:
    """A draft for each formula and side, at every cell. `is_current` is false where a stored result is stale."""
    standings = _standings(step, is_current)
    for number, formula in enumerate(faulty):
        example = formula.example
        cause: str | None
        if example.match == Match.METHOD:
            cause = f"the result is {example.rounding}" if example.rounding else "a term is rounded on the way"
        elif number < _MOST_DIAGNOSED:
            cause = formula_cause(judged, step, example.expr, trials)
        else:
            cause = None
        parts = step.by_side(formula.cases, np.where(is_current, step.excess, 0))
        for part in parts:
            cases = {standing: part[applies[part]] for standing, applies in standings.items()}
            if example.match == Match.WITHOUT_FLOOR:  # to leave it out is allowed, in the cases that do not reach it
                cases = {_Standing.WRONG: cases[_Standing.WRONG]} if len(cases[_Standing.WRONG]) else cases
            draft = _draft(step, {standing: found for standing, found in cases.items() if len(found)}, cause)
            yield draft if len(parts) == 1 else replace(draft, message=f"{draft.message} {OTHER_SIDE}")


def _standings(step: Result, is_current: np.ndarray) -> dict[_Standing, np.ndarray]:
    """Where each applies, the worst first."""
    wrong = step.has(*_WRONG_TODAY) & is_current
    near = step.has(Verdict.NEAR) & is_current
    right = step.has(Verdict.RIGHT) & is_current
    return {
        _Standing.WRONG: wrong,
        _Standing.NEAR: near,
        _Standing.NOT_YET: right,
        _Standing.UNTOLD: ~(wrong | near | right),
    }


def _draft(step: Result, cases: dict[_Standing, np.ndarray], cause: str | None) -> DraftFinding:
    """`cases` has the worst standing first. That one sets the severity, and its cells get the full working."""
    worst, *milder = cases
    differs = f"is not the method's: {cause}." if cause else "is not the method's."
    if (sharing := sum(map(len, cases.values()))) > 1:
        differs += f" {sharing:,} cells have this formula."

    if worst == _Standing.WRONG:
        message = f"{is_and_should_be(step, cases[worst][0])} The formula {differs}"
    elif worst == _Standing.NEAR:
        moves = f"It moves {count(len(cases[worst]), 'value')} by one unit of the last digit."
        message = f"The formula for {step.field.title} {differs} {moves} {is_and_should_be(step, cases[worst][0])}"
    else:
        message = f"The formula for {step.field.title} {differs} It changes no value today, and may at the next edit."

    if milder:
        for standing, found in cases.items():
            message += f" {standing.value.capitalize()}: {listed([step.field.cell(case) for case in found])}."
    elif worst == _Standing.WRONG and sharing > 1:
        message += " All are wrong today."
    copies = {case: f"This cell is {standing.value}." for standing in milder for case in cases[standing].tolist()}
    return DraftFinding(
        step,
        cases[worst],
        "formula-differs",
        "error" if worst == _Standing.WRONG else "warning",
        message,
        cause,
        standing=f"This cell is {worst.value}.",
        copies=dict(sorted(copies.items())),
    )
