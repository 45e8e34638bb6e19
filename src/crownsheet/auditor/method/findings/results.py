"""Findings about what each column holds. A cell is reported once, under the most telling of its faults:

1. its stored result is out of date (stale.py);
2. it follows another method than its table (other_methods.py);
3. its formula is not the method's (differing_formulas.py);
4. its value is amiss (wrong_values.py).
"""

from collections.abc import Iterator

import numpy as np

from ....model.findings import Finding
from ....model.recomputed import Result, Solved, Step, Verdict
from ....model.table import State
from ..formulas.tools import FormulaTools
from ..judged import JudgedTable
from ..variants.departures import Departure, departed
from .differing_formulas import faulty_formulas, formula_drafts
from .draft import MOST_NOTES, DraftFinding, written_up
from .helper_cells import at_its_root
from .other_methods import departure_drafts
from .stale import stale_cells, stale_findings
from .wording import finding, how_many
from .wrong_values import value_drafts


def result_findings(judged: JudgedTable, tools: FormulaTools, departures: list[Departure]) -> Iterator[Finding]:
    cells_flagged = 0
    for step in judged.steps.values():
        if not step.on_sheet:
            continue
        stale = stale_cells(judged, step)  # an input may have a formula too
        if stale.any():
            yield from stale_findings(judged, step, np.flatnonzero(stale))
        if isinstance(step, Result) and not isinstance(step, Solved):  # for those, see solved.py
            for draft in _drafts(judged, step, ~stale, tools, departures):
                found = written_up(judged, draft, tools.calc.book, cells_flagged)
                yield at_its_root(found, judged, draft, tools) if cells_flagged < MOST_NOTES else found
                cells_flagged += len(draft.cases)
        yield from _undecided_formulas(judged, step)


def _drafts(
    judged: JudgedTable, step: Result, unreported: np.ndarray, tools: FormulaTools, departures: list[Departure]
) -> list[DraftFinding]:
    faulty = faulty_formulas(judged, step, departed(departures, step))
    left_over = unreported.copy()
    left_over[departed(departures, step)] = False
    for formula in faulty:
        left_over[formula.cases] = False
    return [
        *(draft for own in departures if own.step is step for draft in departure_drafts(judged, own, unreported)),
        *formula_drafts(judged, step, faulty, unreported, tools.trials),
        *value_drafts(judged, step, left_over, tools.calc.book),
    ]


def _undecided_formulas(judged: JudgedTable, step: Step) -> Iterator[Finding]:
    f = step.field
    for reason, undecided in judged.formulas[step.key].undecided.items():
        cases = np.array([case for case in undecided if step.verdict[case] != Verdict.BROKEN], int)
        if not len(cases):
            continue
        if f.state[cases[0]] == State.UNKNOWN:
            ending = "It has no stored result."
        elif isinstance(step, Result):
            ending = "Its stored value was still compared with the method."
        else:
            ending = "Its stored value was taken as given."
        message = f"The formula for {f.title} was not checked, because {reason}{how_many(cases)}. {ending}"
        yield finding(judged.table, f, cases, "not-checked", "warning", message, _rule=reason)
