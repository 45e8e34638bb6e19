"""A column whose formula changes part way down, as if it had been patched from there on, with nothing to say why.

Each half is a pattern of its own, so no cell is the odd one out. Which half is right cannot be known.
"""

from collections.abc import Iterator

import numpy as np

from ...workbook.formulas.equivalence import constant_ratio
from ..flags import Flag, told_apart
from ..labels import named
from ..typed_figures import is_rounding_of
from .differences import difference
from .runs import Run, Stretch, stretches
from .survey import Survey

_SHORTEST_PART = 3  # cells
_FEWEST_READ = 3  # references; a plainer formula, such as a price times a rate, often changes on purpose


def changed_formulas(survey: Survey) -> Iterator[Flag]:
    for run in survey.mixed_runs():
        parts = [part for part in stretches(run.shapes) if part.size >= _SHORTEST_PART] if run.down else []
        if len(parts) == 2 and parts[0].stop == parts[1].start and min(part.shape for part in parts) >= 0:
            yield from _compared(survey, run, *parts)


def _compared(survey: Survey, run: Run, upper: Stretch, lower: Stretch) -> Iterator[Flag]:
    before, after = (survey.graph.blocks[run.sheet.name, part.shape] for part in (upper, lower))
    first, rows = run.cell(lower.start), run.sheet.cells.row[run.index[upper.start : lower.stop]]
    if before.tree is None or after.tree is None or np.ptp(np.diff(rows)):
        return  # after a gap or a heading, another formula may well be due
    if set(before.reads) != set(after.reads) or len(before.reads) < _FEWEST_READ:
        return
    slip, due = difference(after.tree, before.tree, first), survey.recalculation.would_give(before, first)
    if not slip.is_small or not isinstance(due, float) or is_rounding_of(first, due):
        return
    if constant_ratio(after.tree, before.tree, first) in (1, -1):
        return  # spelled otherwise, or a list of deductions
    stored, theirs = told_apart(first.value, due)
    message = (
        f"From {named(first)} on, the formula is not that of the {upper.size} lines above: {slip.words}. "
        f"It gives {stored}, where theirs would give {theirs}. Check which is meant."
    )
    for n in range(lower.start, lower.stop):
        yield Flag(run.cell(n), "odd-formula", "warning", message, slip.words, group=(upper.shape, lower.shape))
