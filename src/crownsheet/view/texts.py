"""What a cell shows."""

import numpy as np

from ..model.rounding import show
from ..reader.display.labels import number_as_shown
from ..workbook.grid import PENDING, Sheet

_GENERAL_FIGURES = 8  # about as many as Excel shows in a column of the usual width
_LONGEST_TEXT = 1500  # characters; the page shows the rest when the cell is chosen
NO_RESULT = "no result"


def shown_text(sheet: Sheet, index: int) -> str:
    value = sheet.value(index)
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_TEXT else value[:_LONGEST_TEXT] + "…"
    if isinstance(value, bool):
        return str(value).upper()
    if value is None:
        return NO_RESULT if sheet.cells.holds[index] == PENDING else ""
    code = sheet.book.format(int(sheet.cells.style[index]))
    if code.casefold() == "general":
        return show(value, _GENERAL_FIGURES)
    with np.errstate(all="ignore"):
        return number_as_shown(value, code, sheet.book.dates_from_1904)
