"""A two-way grid that was pasted as values: a figure that stands out of an otherwise smooth surface.

Four neighbours in a square have a twist, a − b − c + d. It is nil for a sum of two terms, and in logarithms for a
product of two. One wrong figure twists just the squares that it is a corner of, and all by the same amount.
"""

from collections.abc import Iterator

import numpy as np

from ...model.rounding import middle, show
from ...workbook.cell import Cell
from ...workbook.grid import NUMBER
from ...workbook.typed_grids import typed_grids
from ..flags import Flag, said
from .relations import half_digits
from .survey import Survey

_STANDS_OUT = 3  # times the greatest twist elsewhere in the grid, and the rounding
_FEWEST_SQUARES = 9
_CAUSE = "it breaks the trend of its row and its column"


def pasted_grids(survey: Survey) -> Iterator[Flag]:
    for sheet in survey.sheets:
        cells = sheet.cells
        for top, left, bottom, right in typed_grids(sheet):
            index = cells.within(top, left, bottom, right)
            index = index[cells.holds[index] == NUMBER].reshape(bottom - top + 1, -1)
            if found := _spike(cells.number[index]):
                cell, due = Cell(sheet, int(index[found[0]])), found[1]
                message = (
                    f"{cell.address} is typed in as {said(cell.value)}, where the figures around it point to about "
                    f"{show(due, 3)}. The grid has no formulas, and is smooth everywhere else."
                )
                yield Flag(cell, "odd-value", "warning", message, _CAUSE)


def _spike(values: np.ndarray) -> tuple[tuple[int, int], float] | None:
    """Its place, and the value that would be smooth."""
    lost = half_digits(values.ravel()).reshape(values.shape)
    if (values > 0).all() and (found := _spike_in(np.log(values), lost / values)):
        return found[0], float(np.exp(found[1]))
    return _spike_in(values, lost)


def _spike_in(values: np.ndarray, lost: np.ndarray) -> tuple[tuple[int, int], float] | None:
    twists = np.diff(np.diff(values, axis=0), axis=1)
    beyond_rounding = np.abs(twists) - (lost[1:, 1:] + lost[1:, :-1] + lost[:-1, 1:] + lost[:-1, :-1])
    if twists.size < _FEWEST_SQUARES:
        return None
    top, left = np.unravel_index(beyond_rounding.argmax(), twists.shape)
    found = []
    for row, col in ((top + down, left + across) for down in (0, 1) for across in (0, 1)):
        unit = np.zeros(values.shape)
        unit[row, col] = 1
        signs = np.diff(np.diff(unit, axis=0), axis=1)
        own = signs != 0
        elsewhere = max(beyond_rounding[~own].max(), lost[row, col])
        # At a corner of the grid one square alone is twisted, and that may be the surface's own doing.
        if own.sum() > 1 and beyond_rounding[own].min() > _STANDS_OUT * elsewhere:
            found.append(((int(row), int(col)), float(values[row, col] - middle((twists * signs)[own]))))
    return found[0] if len(found) == 1 else None
