"""A finding about some results, before its working, its effect and its fix are written."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....model.cell_formula import method_formula
from ....model.evaluate import evaluate
from ....model.findings import Finding, listed
from ....model.recomputed import Result, Step, Values, Verdict
from ....model.rounding import show
from ....workbook.grid import Book
from ..judged import JudgedTable
from .wording import finding, sentence

# Notes are slow to write, and nobody reads thousands. Past these counts in a table, findings keep their numbers only.
MOST_NOTES = 1000
_NOTES_WITH_EFFECT = 199
_MOST_COPIES_NOTED = 200  # of one faulty formula; the rest carry the finding's message
_MOST_EFFECTS_NAMED = 4


@dataclass(frozen=True)
class DraftFinding:
    step: Result
    cases: np.ndarray  # the message speaks of the first
    code: str
    severity: str
    message: str
    cause: str | None = None
    # For a faulty formula: how these cases have fared, and by case the same for the other cells that share it.
    standing: str = ""
    copies: dict[int, str] = field(default_factory=dict)


class _Details(NamedTuple):
    """Of one cell."""

    fix: str
    working: str | None = None
    effect: str | None = None


def written_up(judged: JudgedTable, draft: DraftFinding, book: Book, cells_before: int) -> Finding:
    """With a note for each cell. `cells_before` have been flagged in this table already."""
    step, f, first = draft.step, draft.step.field, int(draft.cases[0])
    details: dict[int, _Details] = {}
    noted = draft.cases[: max(MOST_NOTES - cells_before, 0)]
    for number, case in enumerate(noted.tolist(), cells_before):
        effect = effect_of(judged, step, case) if case == first or number < _NOTES_WITH_EFFECT else None
        details[case] = _Details(_fix(judged, step, case, book), judged.working(step, case), effect)
    lead = details.get(first) or _Details(_fix(judged, step, first, book))

    notes = {f.cell(case): _note(draft, case, details[case]) for case in details}
    fixes = {f.cell(case): details[case].fix for case in details}
    if cells_before < MOST_NOTES:
        for case in list(draft.copies)[:_MOST_COPIES_NOTED]:
            fixes[f.cell(case)] = _fix(judged, step, case, book)
            notes[f.cell(case)] = _note_for_copy(draft, case, fixes[f.cell(case)])

    erring = draft.cases[step.verdict[draft.cases] != Verdict.RIGHT]  # all on one side
    sides = (step.direction(f.values[case], step.should_be[case]) for case in erring)
    return finding(
        judged.table,
        f,
        [*draft.cases.tolist(), *draft.copies],
        draft.code,
        draft.severity,
        draft.message,
        expected=f.plain(step.should_be[first]),
        direction=next(filter(None, sides), None),
        cause=draft.cause,
        working=lead.working,
        effect=lead.effect,
        fix=lead.fix,
        _notes=notes,
        _fixes=fixes,
    )


def _note(draft: DraftFinding, case: int, details: _Details) -> str:
    step = draft.step
    in_brief = f"{sentence(draft.cause)} {draft.standing}".strip() if draft.cause else draft.standing
    lines = [
        draft.message if case == draft.cases[0] else in_brief,
        f"Stored: {step.said(step.field.stored(case))}",
        f"Expected: {step.said(float(step.should_be[case]))} ({step.rounding})",
        details.working,
        details.effect,
        f"To correct: {details.fix}",
    ]
    return "\n".join(line for line in lines if line)


def _note_for_copy(draft: DraftFinding, case: int, fix: str) -> str:
    why = f": {draft.cause}" if draft.cause else ""
    first = draft.step.field.cell(draft.cases[0])
    return (
        f"{draft.copies[case]} It has the same formula as {first}, which is not the method's{why}.\nTo correct: {fix}"
    )


def _fix(judged: JudgedTable, step: Result, case: int, book: Book) -> str:
    """What to type: the firm's own formula if that is sound, else the method's; or a number, among numbers."""
    f, formulas = step.field, judged.formulas[step.key]
    usual = step.usual_formula
    if usual is not None and step.usual_formula_is_method and usual != formulas.shapes[case]:
        return "=" + book.shapes[usual].at(f.rows[case], f.cols[case])
    if formulas.shapes[case] >= 0:
        return method_formula(judged, step, case)
    return show(f.plain(step.should_be[case] / f.cell_scale), figures=12)


def effect_of(judged: JudgedTable, step: Step, case: int) -> str | None:
    """What a wrong value does to the case's final results, with every other fault put right."""
    if step.verdict[case] != Verdict.WRONG:
        return None
    if step in judged.finals:
        return "It is a final result."
    with_fault = _carried_through(judged, step, case, step.field.values[case])
    without = _carried_through(judged, step, case, judged.corrected[step.key][case])
    moved = [
        f"{final.field.column.short} {final.said(float(with_fault[final.key]))} "
        f"in place of {final.said(float(without[final.key]))}"
        for final in judged.finals
        if not np.isclose(with_fault[final.key], without[final.key], rtol=1e-6, equal_nan=True)
    ]
    return f"Carried on, it gives {listed(moved, _MOST_EFFECTS_NAMED)}." if moved else "It changes no final result."


def _carried_through(judged: JudgedTable, step: Step, case: int, value: float) -> Values:
    """One case with this value in one cell, and the later steps worked and rounded as the sheet does."""
    values = judged.at(case, judged.corrected) | {step.key: np.float64(value)}
    changed = {step}
    for later in judged.steps.values():
        if isinstance(later, Result) and not changed.isdisjoint(judged.sources(later)):
            values[later.key] = later.rounding.apply(evaluate(later.method, values))
            changed.add(later)
    return values
