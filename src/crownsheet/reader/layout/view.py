"""Part of a sheet, seen line by line. Turning it on its side lets one search find tables that run either way."""

from enum import IntEnum
from functools import cached_property
from itertools import compress

import numpy as np

from ...model.address import Box
from ...model.numbers import is_na, parse_number
from ...model.rounding import show
from ...model.table import Text
from ...workbook.grid import ERROR, NUMBER, PENDING, TEXT, Sheet
from ..display.labels import TEXT_FIGURES, number_as_shown
from ..display.lettering import ShownSheet


class Look(IntEnum):
    """What a cell looks like to a person, however it is stored."""

    EMPTY = 0
    FIGURE = 1  # a number, even if typed as text; also an error or a formula with no result, where a number was meant
    WORD = 2
    NA = 3  # "n/a", a dash and the like


def looks_of(sheet: Sheet) -> np.ndarray:
    """The Look of each of the sheet's cells."""
    cells = sheet.cells
    looks = np.full(len(cells.holds), Look.WORD, np.int8)
    looks[(cells.holds == NUMBER) | (cells.holds == ERROR) | (cells.holds == PENDING)] = Look.FIGURE
    is_text = cells.holds == TEXT
    looks[is_text] = sheet.book.map_strings(cells.text[is_text], _look_of_text, int)
    looks[-1] = Look.EMPTY  # the entry that stands for "no cell"
    return looks


def _look_of_text(text: str) -> Look:
    if not text.strip():
        return Look.EMPTY
    if parse_number(text):
        return Look.FIGURE
    return Look.NA if is_na(text) else Look.WORD


class View:
    """Some of a sheet's cells, in reading order.

    A `cell` is a position in this view's arrays. A `line` counts the rows that hold any of them, from 0, so blank
    rows have no line. "Row" and "col" are the view's own: when it is turned, they are the sheet's column and row.
    """

    def __init__(self, sheet: ShownSheet, looks: np.ndarray, index: np.ndarray, turned: bool = False):
        cells = sheet.cells
        if turned:
            index = index[np.argsort(cells.col[index], kind="stable")]
        self.sheet = sheet
        self.turned = turned
        self.index = index  # of each cell, in the sheet's arrays
        self.row, self.col = self.oriented(cells.row[index], cells.col[index])

        look = looks[index]
        self.is_filled = look != Look.EMPTY.value
        self.is_figure = look == Look.FIGURE.value
        self.is_word = look == Look.WORD.value
        self.is_na = look == Look.NA.value
        self.is_formula = cells.shape[index] >= 0
        self.is_struck = sheet.struck[index]

        self.starts = np.flatnonzero(np.diff(self.row, prepend=0, append=-1))  # each line's first cell, then the end
        self.line_rows = self.row[self.starts[:-1]]
        self._texts: dict[int, str] = {}

    @property
    def line_count(self) -> int:
        return len(self.line_rows)

    def oriented(self, row: np.ndarray, col: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Between the view's coordinates and the sheet's, either way."""
        return (col, row) if self.turned else (row, col)

    def oriented_box(self, area: Box) -> Box:
        top, left, bottom, right = area
        return (left, top, right, bottom) if self.turned else area

    def last_col(self, cell: int) -> int:
        """The last column that a cell covers: its own, unless it is merged across."""
        col = self.col.item(cell)
        return self._merge_ends.get((self.row.item(cell), col), col)

    @cached_property
    def _merge_ends(self) -> dict[tuple[int, int], int]:
        return {(top, left): right for top, left, _, right in map(self.oriented_box, self.sheet.merges)}

    def blank_rows_above(self, line: int) -> int:
        return int(self.line_rows[line] - self.line_rows[line - 1]) - 1

    def count_by_line(self, mask: np.ndarray) -> np.ndarray:
        return np.add.reduceat(mask, self.starts[:-1], dtype=np.int32) if len(mask) else np.zeros(0, int)

    def cells(self, line: int) -> list[int]:
        """The filled cells of a line."""
        return self._on_line(line, self.is_filled)

    def words(self, line: int) -> list[int]:
        return self._on_line(line, self.is_word)

    def figures(self, line: int) -> list[int]:
        return self._on_line(line, self.is_figure)

    def _on_line(self, line: int, mask: np.ndarray) -> list[int]:
        start, end = self.starts.item(line), self.starts.item(line + 1)
        return list(compress(range(start, end), mask.data[start:end]))

    def text(self, cell: int) -> str:
        if cell not in self._texts:
            value = self.sheet.value(self.index.item(cell))
            self._texts[cell] = "" if value is None else show(value, TEXT_FIGURES).strip()
        return self._texts[cell]

    def text_as_shown(self, cell: int) -> str:
        """With a number in its format, as where a section is named by a date or a chainage."""
        cells, book, at = self.sheet.cells, self.sheet.book, self.index[cell]
        if cells.holds[at] != NUMBER:
            return self.text(cell)
        return number_as_shown(float(cells.number[at]), book.format(cells.style[at]), book.dates_from_1904)

    def located(self, cell: int, text: str | None = None) -> Text:
        """A cell's text, or `text`, with the cell's place on the sheet."""
        cells, at = self.sheet.cells, self.index[cell]
        return Text(self.sheet.name, int(cells.row[at]), int(cells.col[at]), self.text(cell) if text is None else text)

    def line_text(self, line: int) -> Text:
        """All that a line says, placed at its first cell. The line must have a filled cell."""
        cells = self.cells(line)
        return self.located(cells[0], " ".join(map(self.text_as_shown, cells)))

    def line_texts(self, lines: range) -> list[Text]:
        return [self.line_text(line) for line in lines if self.cells(line)]
