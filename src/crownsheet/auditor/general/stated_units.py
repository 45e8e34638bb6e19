"""The unit that a sheet writes beside a figure or over its column."""

import re
import unicodedata
from functools import lru_cache

import numpy as np

from ...workbook.cell import Cell
from ...workbook.grid import BLANK, NUMBER, TEXT, Sheet
from ..labels import is_worded
from ..unit_spelling import unit_spelled

_AT_THE_END = re.compile(r"[(\[]([^()\[\]]+)[)\]][\s:=]*$|,\s*(\S+)\s*$")
_SYMBOLS = ("M", "N", "T", "t", "Mn", "MN", "Nm", "Tm", "Mt", "Nt", "Ft", "SF", "Sy", "Cy", "Cm", "Kn", "n")


@lru_cache(maxsize=1 << 14)
def _unit_in_label(text: str) -> str:
    """As it is written in the words before or over a figure, where a lone N or T is a symbol."""
    text = text.strip()
    if unit_spelled(text):
        return "" if text in _SYMBOLS else text.strip("()[]")
    found = _AT_THE_END.search(unicodedata.normalize("NFKC", text) if "（" in text else text)
    inner = (found[1] or found[2]).strip() if found else ""
    return inner if inner and inner not in _SYMBOLS and unit_spelled(inner) else ""


class StatedUnits:
    """Of one sheet. Each answer is the unit as it is written, or ""."""

    def __init__(self, sheet: Sheet):
        cells = sheet.cells
        self.sheet = sheet
        is_text = (cells.holds == TEXT) & (cells.shape < 0)
        is_text[is_text] = sheet.book.map_strings(cells.text[is_text], is_worded, bool)
        self._words_before = _last_marked(is_text, np.arange(len(cells.row)), cells.row)
        self._words_above = _last_marked(is_text, np.argsort(cells.col, kind="stable"), cells.col)

    def beside(self, cell: Cell) -> str:
        """Of a figure in a form: just after it, or else in the words just before it."""
        before, after = self._neighbour(cell, -1), self._neighbour(cell, 1)
        if after and self.has_one_after(cell):
            return str(after.value).strip().strip("()[]")
        return self.of_row(cell) if before and before.holds == TEXT and not self.is_among_figures(cell) else ""

    def has_one_after(self, cell: Cell) -> bool:
        after = self._neighbour(cell, 1)
        return bool(after and after.holds == TEXT and unit_spelled(str(after.value)))

    def is_among_figures(self, cell: Cell) -> bool:
        return any(other and other.holds == NUMBER for other in (self._neighbour(cell, -1), self._neighbour(cell, 1)))

    def of_row(self, cell: Cell) -> str:
        """In the words before a row of figures. What stands just after another figure is that figure's unit."""
        words = Cell(self.sheet, int(self._words_before[cell.at]))
        before = self._neighbour(words, -1)
        return "" if words.at < 0 or (before and before.holds != TEXT) else _unit_in_label(str(words.value))

    def of_column(self, cell: Cell) -> str:
        words = Cell(self.sheet, int(self._words_above[cell.at]))
        return _unit_in_label(str(words.value)) if words.at >= 0 else ""

    def _neighbour(self, cell: Cell, step: int) -> Cell | None:
        """The next filled cell of its row, to the left or the right."""
        cells, at = self.sheet.cells.plain, cell.at + step
        while cell.at >= 0 and at >= 0 and cells.row[at] == cell.row:
            if cells.holds[at] != BLANK:
                return Cell(self.sheet, at)
            at += step
        return None


def _last_marked(marked: np.ndarray, order: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """For each cell, the last marked one before it in its row or column; -1 for none. `order` runs along the lines."""
    last = np.maximum.accumulate(np.where(marked[order], np.arange(len(order)), -1))
    found = np.full(len(order), -1)
    found[order] = np.where((last >= 0) & (lines[order][last] == lines[order]), order[last], -1)
    return found
