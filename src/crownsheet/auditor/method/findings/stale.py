"""Stored results that their own formulas do not give."""

import numpy as np

from ....model.findings import RECALCULATE, Finding
from ....model.recomputed import Step, Verdict
from ..judged import JudgedTable
from .draft import MOST_NOTES, effect_of
from .wording import finding, how_many


def stale_cells(judged: JudgedTable, step: Step) -> np.ndarray:
    """Where to report one. Behind a wrong cell, a result that is still as it rightly was is no second fault."""
    stale = np.zeros(judged.table.size, bool)
    stale[list(judged.formulas[step.key].stored.stale)] = True
    if not stale.any():
        return stale
    fault_upstream = np.zeros(judged.table.size, bool)
    for source in judged.sources(step):
        fault_upstream |= source.touched_by_fault
    still_right = np.isclose(step.field.values, judged.corrected[step.key], equal_nan=True)
    return stale & ~(fault_upstream & (still_right | step.has(Verdict.EXCUSED)))


def stale_findings(judged: JudgedTable, step: Step, cases: np.ndarray) -> list[Finding]:
    now = np.full(judged.table.size, np.nan)
    for case, result in judged.formulas[step.key].stored.stale.items():
        now[case] = result if isinstance(result, float) else np.nan
    return [_finding(judged, step, part) for part in step.by_side(cases, step.field.values - now)]


def _finding(judged: JudgedTable, step: Step, cases: np.ndarray) -> Finding:
    f, first = step.field, int(cases[0])
    results_now = judged.formulas[step.key].stored.stale
    now = results_now[first]

    def says(case: int) -> str:
        shows, gives = step.said(f.stored(case)), step.said(results_now[case])
        return f"{f.column.title} shows {shows}, but its own formula gives {gives}."

    return finding(
        judged.table,
        f,
        cases,
        "stale-value",
        "error",
        f"{says(first)} The workbook was saved without recalculating{how_many(cases)}.",
        expected=f.plain(now) if isinstance(now, float) and not f.column.choices else now,
        direction=step.direction(f.values[first], now) if isinstance(now, float) else None,
        cause="the stored result is out of date",
        fix=RECALCULATE,
        effect=effect_of(judged, step, first),
        _notes={f.cell(case): says(case) for case in cases[:MOST_NOTES].tolist()},
    )
