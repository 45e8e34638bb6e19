"""Findings about solved results: out of date, different, or not to be had."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....model.findings import Finding, count, listed
from ....model.kind import STATUS
from ....model.recomputed import FAULTS, Recomputed, Solved, Verdict
from ....model.rounding import show
from ....model.solving import by_words, notes
from ....model.status_cell import CHANGED, NOT_SOLVED, status_formula, watched_in
from ....model.table import State
from ..coverage import Place
from ..solved_column import is_ours, says
from .wording import SIDES, finding, how_many, roughly

_MOST_NAMED = 5  # `crownsheet methods` and the Method sheet give them all
_OTHER_PROGRAM = (
    "It may come from another program, with water, layers, support or settings that the table does not show. "
    "Check that this is meant."
)


def solved_findings(judged: Recomputed) -> Iterator[Finding]:
    steps = _solved_steps(judged)
    if not steps:
        return
    outdated = is_ours(judged.table) & says(judged.table, CHANGED, NOT_SOLVED)
    for case in np.flatnonzero(outdated).tolist():
        yield from _outdated(judged, [step for step in steps if step.on_sheet], case)
    for step in (step for step in steps if step.on_sheet):
        yield from _faults(judged, step, ~outdated)
        yield from _differences(judged, step)
        yield from _without_a_solution(judged, step)
    yield from _cautions(judged, steps)


def _solved_steps(judged: Recomputed) -> list[Solved]:
    return [step for step in judged.steps.values() if isinstance(step, Solved)]


def _against(step: Solved, case: int) -> str:
    f, due = step.field, float(step.from_stored_inputs[case])
    gives = "no number" if np.isnan(due) else roughly(step, due)
    side = SIDES[step.direction(f.values[case], due)]
    return f"{f.column.title} is {step.said(f.stored(case))} where these inputs give {gives}{side}"


def _fix(step: Solved, case: int) -> str:
    return show(float(step.should_be[case] / step.field.cell_scale), figures=12)


def _outdated(judged: Recomputed, steps: list[Solved], case: int) -> Iterator[Finding]:
    """One finding for the case. Its correction is all the new results, and the live cell that goes with them."""
    table, status = judged.table, judged.table.all(STATUS.name)[0]
    solutions = {step.field.column.name: solution for step in steps if (solution := step.solutions[case])}
    if len(solutions) < len(steps):
        return  # an input is at fault, and is reported
    moved = sorted((step for step in steps if _would_change(step, case)), key=lambda step: _mildness(step, case))
    watched = watched_in(judged, lambda f: f.values[case], lambda f: (f.rows[case], f.cols[case]))
    fixes = {step.field.cell(case): _fix(step, case) for step in moved}
    fixes[status.cell(case)] = "=" + status_formula(watched, notes(table.kind, solutions))

    is_new = status.texts[case].startswith(NOT_SOLVED)
    cause = "the case has not been solved" if is_new else "the inputs have changed since the case was solved"
    detail = _against(moved[0], case) if moved else "Its results are the same"
    found = finding(
        table,
        moved[0].field if moved else status,
        [case],
        "stale-value",
        "error",
        f"{table.case_name(case)}: {cause}. {detail}.",
        cause=cause,
        fix=next(iter(fixes.values())),
        _fixes=fixes,
        _notes={step.field.cell(case): f"{_against(step, case)}." for step in moved[1:]},
        **(_details(judged, moved[0], case) if moved else {}),
    )
    yield replace(found, cells=tuple(fixes))


def _would_change(step: Solved, case: int) -> bool:
    f = step.field
    return f.state[case] == State.BLANK or not np.isclose(f.values[case], step.should_be[case], equal_nan=True)


def _mildness(step: Solved, case: int) -> tuple[bool, bool]:
    """For sorting: first those outside their tolerance, and of those the unsafe."""
    side = step.direction(step.field.values[case], step.should_be[case])
    return not step.has(*FAULTS)[case], side != "unconservative"


def _faults(judged: Recomputed, step: Solved, current: np.ndarray) -> Iterator[Finding]:
    table, f, ours = judged.table, step.field, is_ours(judged.table)
    for case in np.flatnonzero(current & step.has(Verdict.WRONG, Verdict.MISSING, Verdict.SURPLUS)).tolist():
        if ours[case]:
            evidence = "The status cell says that the case is solved, but this is not its solution."
        else:
            evidence = (
                f"The column agrees with the solution in {count(int(step.has(Verdict.RIGHT).sum()), 'other case')}."
            )
        code, severity = ("missing-value", "warning") if f.empty[case] else ("value-mismatch", "error")
        message = f"{_against(step, case)}. {evidence}"
        yield finding(table, f, [case], code, severity, message, fix=_fix(step, case), **_details(judged, step, case))


def _details(judged: Recomputed, step: Solved, case: int) -> dict[str, object]:
    return {
        "expected": step.field.plain(step.should_be[case]),
        "direction": step.direction(step.field.values[case], step.from_stored_inputs[case]),
        "working": judged.working(step, case),
    }


def _differences(judged: Recomputed, step: Solved) -> Iterator[Finding]:
    f, excess = step.field, step.field.values - step.from_stored_inputs
    differing = np.flatnonzero(step.has(Verdict.UNCHECKED) & ~np.isnan(excess))
    for cases in step.by_side(differing, excess) if len(differing) else ():
        first = int(cases[0])
        allowed = step.said(float(f"{step.allowed[first]:.2g}"))
        message = f"{_against(step, first)}{how_many(cases)}. The tolerance is {allowed}. {_OTHER_PROGRAM}"
        each = {f.cell(case): f"{_against(step, case)}." for case in cases[1:].tolist()}
        details = _details(judged, step, first)
        yield finding(
            judged.table,
            f,
            cases,
            "other-method",
            "warning",
            message,
            _notes=each,
            _rule=str(details["direction"]),
            **details,
        )


def _without_a_solution(judged: Recomputed, step: Solved) -> Iterator[Finding]:
    """A figure that we cannot check; or, for the result that the table is for, a rightful NA."""
    f = step.field
    by_message: dict[tuple[str, str], list[int]] = defaultdict(list)
    for case, solution in enumerate(step.solutions):
        why = solution.why_not(f.column.name) if solution else ""
        if not solution or step.has(*FAULTS, Verdict.EXCUSED)[case]:
            continue
        if f.state[case] == State.TEXT and step.verdict[case] == Verdict.UNCHECKED:
            by_message["not-checked", f"{f.column.title} was not checked, since it is text"].append(case)
        elif f.state[case] == State.NUMBER and np.isnan(step.from_stored_inputs[case]):
            why = why or f"the case gives no {listed(_blank_options(judged, step, case), 3)}"
            by_message["not-checked", f"{f.column.title} was not checked, since {why}"].append(case)
        elif why and not f.column.optional:
            by_message["out-of-range", f"{f.column.title} has no number, since {why}"].append(case)
    for (code, message), cases in by_message.items():
        yield finding(judged.table, f, cases, code, "warning", f"{message}{how_many(np.array(cases))}.", _rule=message)


def _blank_options(judged: Recomputed, step: Solved, case: int) -> list[str]:
    """What a case may give to ask for a result: the blank inputs that the first of the solvers does not read."""
    usual = judged.table.kind.solved[0].needs
    blank = [source.field.column for source in judged.sources(step) if source.field.empty[case]]
    return [column.spoken for column in blank if column.name not in usual] or [column.spoken for column in blank]


def _cautions(judged: Recomputed, steps: list[Solved]) -> Iterator[Finding]:
    """Each once, at the first result on the sheet of which it is said."""
    cases_of: dict[str, dict[int, None]] = defaultdict(dict)
    at: dict[str, Solved] = {}
    for step in (step for step in steps if step.on_sheet):
        for case, solution in enumerate(step.solutions):
            for caution in solution.cautions if solution else ():
                at.setdefault(caution, step)
                cases_of[caution][case] = None
    for caution, step in at.items():
        cases = np.array(list(cases_of[caution]))
        message = f"{step.field.column.title}: {caution}{how_many(cases)}."
        yield finding(judged.table, step.field, cases, "out-of-range", "warning", message, _rule=caution)


def solved_remarks(judged: Recomputed) -> Iterator[str]:
    """To what tolerance each result was held, and what was not solved."""
    steps = _solved_steps(judged)
    compared = [s for s in steps if s.on_sheet and not np.isnan(s.field.values + s.from_stored_inputs).all()]
    if held := [f'"{step.field.column.title}" to {100 * step.tolerance:g}%' for step in compared]:
        yield f"Solved again, and held within a tolerance and one unit of the last digit: {listed(held, _MOST_NAMED)}."
    if blank := [
        s.field.title
        for s in steps
        if s.on_sheet and any(s.solutions[n] is None for n in np.flatnonzero(s.field.empty))
    ]:
        yield f"Not solved where the cell has no figure: {listed(blank, _MOST_NAMED)}."
    extras = [step for step in steps if step.field.column.optional]  # for the others there is a finding
    whys = ((s.why_not(step.field.column.name), step.field.column) for step in extras for s in step.solutions if s)
    yield from (f"No number for {names} in some cases: {why}." for why, names in by_words(whys))


def live_cells(judged: Recomputed) -> list[Place]:
    """Each is a formula of its own, which the general checks would take for a break in a pattern."""
    status = judged.table.get(STATUS.name)
    cases = np.flatnonzero(is_ours(judged.table)).tolist() if status else []
    return [Place(status.sheet, int(status.rows[case]), int(status.cols[case])) for case in cases if status]
