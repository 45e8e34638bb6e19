"""Stored results that the formula does not give."""

from collections.abc import Iterator

from ...model.findings import RECALCULATE
from ...workbook.cell import Cell
from ...workbook.formulas.afresh import UNPROVEN
from ...workbook.grid import NUMBER, Scalar
from ..flags import Flag, told_apart
from ..labels import named
from ..typed_figures import is_round_figure_for, is_rounding_of
from .survey import Survey

_CAUSE = "the stored result is out of date"


def stale_results(survey: Survey) -> Iterator[Flag]:
    first_in_doubt = None  # one warning says that we fell short, however many sheets are made alike
    for block in survey.blocks():
        afresh = survey.afresh(block)
        for at, now in afresh.stale.items():
            cell = Cell(block.sheet, at)
            if survey.is_open(cell):
                stored, due = told_apart(cell.value, now)
                message = f"{named(cell)} shows {stored}, but its own formula gives {due}."
                if _is_slight(cell, now):
                    message += " The difference is no more than rounding."
                    severity = "warning"
                else:
                    message += " The workbook was saved without recalculating."
                    severity = "error"
                yield Flag(
                    cell, "stale-value", severity, message, cause=_CAUSE, expected=now, fix=RECALCULATE, group=_CAUSE
                )
        for at in afresh.undecided.get(UNPROVEN, ()):
            cell = Cell(block.sheet, at)
            if survey.is_open(cell):
                message = f"{named(cell)} could not be confirmed: {UNPROVEN}."
                first_in_doubt = first_in_doubt or cell.sheet
                severity = "warning" if cell.sheet is first_in_doubt else "info"
                yield Flag(cell, "not-checked", severity, message, fix=RECALCULATE, group=UNPROVEN)


def _is_slight(cell: Cell, now: Scalar) -> bool:
    """Programs that write workbooks often store a result with fewer digits than Excel would."""
    return (
        cell.holds == NUMBER and isinstance(now, float) and is_round_figure_for(cell, now) and is_rounding_of(cell, now)
    )
