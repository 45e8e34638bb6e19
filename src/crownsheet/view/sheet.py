"""One sheet with the audit's marks, handed out a window at a time."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model.address import Box, address, position
from ..model.audit import Audit
from ..model.coverage import Checked
from ..model.findings import shade
from ..reader.display.lettering import ShownSheet, as_shown
from ..workbook.grid import NUMBER, PENDING, TEXT, Book, Sheet
from .arrangement import Arrangement, arrange
from .looks import CellLook, looks_by_style
from .texts import shown_text

STATES = {Checked.BY_METHOD: "method", Checked.FOR_CONSISTENCY: "consistency", Checked.NOT_AT_ALL: "unchecked"}


class Mark(NamedTuple):
    shade: str  # error, warning or design
    finding: int  # its place among the audit's findings
    at: int  # the cell's place among that finding's


class ShownCell(NamedTuple):
    """`look`, `mark` and `state` are in the words of sheet.css."""

    row: int
    col: int
    last_row: int
    last_col: int
    text: str
    look: str
    mark: str
    state: str


def views_of(book: Book, audit: Audit) -> dict[str, "SheetView"]:
    """By name, the sheets that were audited: those that an earlier audit added are not."""
    marks: dict[str, dict[tuple[int, int], Mark]] = {name: {} for name in audit.states}
    for number, finding in enumerate(audit.findings):  # worst first
        if finding.severity != "info":
            for at, cell in enumerate(finding.cells):
                marks.get(finding.sheet, {}).setdefault(position(cell), Mark(shade(finding), number, at))
    looks = looks_by_style(book)
    return {name: SheetView(book.sheet(name), looks, marks[name], states) for name, states in audit.states.items()}


class SheetView:
    """Nothing is worked out until it is asked for, since most sheets of a large workbook are never looked at."""

    def __init__(self, sheet: Sheet, looks: list[CellLook], marks: dict[tuple[int, int], Mark], states: np.ndarray):
        self.sheet, self.marks = sheet, marks
        self._looks, self._states = looks, states

    @cached_property
    def arrangement(self) -> Arrangement:
        return arrange(self._seen, self._looks, self.marks)

    def cells(self, window: Box) -> list[ShownCell]:
        """Those that lie in the window, or reach into it."""
        top, left, bottom, right = window
        drawn = self.arrangement
        inside = (drawn.row <= bottom) & (drawn.last_row >= top) & (drawn.col <= right) & (drawn.last_col >= left)
        arrays = (drawn.index, drawn.row, drawn.col, drawn.last_row, drawn.last_col)
        return [self._cell(*entry) for entry in zip(*(array[inside].tolist() for array in arrays), strict=True)]

    def state(self, index: int) -> str:
        return STATES.get(self._states[index], "")

    def unchecked(self) -> list[str]:
        """The computed cells that were not checked, as ranges down their columns."""
        index = np.flatnonzero(self._states == Checked.NOT_AT_ALL)
        rows, cols = self.sheet.cells.row[index], self.sheet.cells.col[index]
        runs: list[list[int]] = []  # each has its column, and its first and last row
        for col, row in sorted(zip(cols.tolist(), rows.tolist(), strict=True)):
            if runs and runs[-1][0] == col and runs[-1][2] == row - 1:
                runs[-1][2] = row
            else:
                runs.append([col, row, row])
        return [":".join(dict.fromkeys((address(first, col), address(last, col)))) for col, first, last in runs]

    @cached_property
    def _seen(self) -> ShownSheet:
        return as_shown(self.sheet)

    def _cell(self, index: int, row: int, col: int, last_row: int, last_col: int) -> ShownCell:
        mark = self.marks.get((row, col))
        text, look = shown_text(self._seen, index), self._look(index)
        return ShownCell(row, col, last_row, last_col, text, look, mark.shade if mark else "", self.state(index))

    def _look(self, index: int) -> str:
        style, holds = self.sheet.cells.style[index], self.sheet.cells.holds[index]
        look = self._looks[style] if style < len(self._looks) else CellLook()
        words = {
            look.align or ("right" if holds == NUMBER else "left"): True,
            "figure": holds != TEXT,
            "bold": look.bold,
            "italic": look.italic,
            "struck": self._seen.struck[index],
            "pending": holds == PENDING,
        }
        return " ".join(word for word, applies in words.items() if applies)
