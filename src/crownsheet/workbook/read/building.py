"""Gathers the cells that the reader of an older or foreign format finds, within the limits."""

from array import array

import numpy as np

from ...model.address import MAX_COL, MAX_ROW, Box
from ...model.errors import CrownsheetError
from .. import limits, xml
from ..convert_styles import runs_xml
from ..grid import ERROR, NUMBER, PENDING, TEXT, Book, Cells, Scalar, Sheet, key
from ..looks import Run
from . import spelling

ENCRYPTED = "the file is encrypted; open it in Excel, remove the password and save a copy"
_DROPPED = "The workbook formats or hides so many rows, columns and empty cells that some of that was not read."
_FIELDS = "iibdiii"  # the types of the arrays in Cells


def check_cell_count(count: int) -> None:
    if count > limits.CELLS:
        raise CrownsheetError(f"the workbook has more than the limit of {limits.CELLS:,} filled cells")


class BookBuilder:
    def __init__(self, form: str):
        self.book = Book(form=form)
        self.filled = 0
        self.decorated = 0  # formatted empty cells, and rows and columns with a size or a style

    def add_sheets(self, names: list[str]) -> list["SheetBuilder"]:
        if not names:
            raise CrownsheetError("the file has no worksheet")
        if len(names) > limits.SHEETS:
            raise CrownsheetError(f"the workbook has more than the limit of {limits.SHEETS:,} sheets")
        for old, new in zip(names, spelling.sheet_names(names), strict=True):
            self.book.sheets.append(Sheet(self.book, new))
            if new != old:
                self.book.remarks.append(f'Excel does not accept the sheet name "{old}", so it is called "{new}" here.')
        return [SheetBuilder(self, sheet) for sheet in self.book.sheets]

    def add_name(self, owner: str, name: str, formula: str, hidden: bool = False) -> None:
        folded = owner.casefold(), name.casefold()
        self.book.names.setdefault(folded, formula)
        self.book.spellings.setdefault(folded, (name, hidden))

    def rich_text(self, runs: list[Run]) -> int:
        """The string's index. It reads as it would from .xlsx, and keeps its fonts for the copy."""
        book = self.book
        if not runs:
            return 0
        book.strings.append(xml.rich_text(xml.parse(f"<si>{runs_xml(runs)}</si>".encode(), "text")))
        book.runs[len(book.strings) - 1] = runs
        return len(book.strings) - 1

    def may_decorate(self, count: int) -> bool:
        """Looks are not worth a refusal: past the limit they are dropped."""
        if self.decorated + count > limits.DECORATED:
            if _DROPPED not in self.book.remarks:
                self.book.remarks.append(_DROPPED)
            return False
        self.decorated += count
        return True


class SheetBuilder:
    def __init__(self, parent: BookBuilder, sheet: Sheet):
        self.parent, self.book, self.sheet = parent, parent.book, sheet
        self._cells = array("d")
        self._repeats: list[tuple[int, int, int]] = []  # which cell, and over how many rows and columns

    def add(self, row: int, col: int, value: Scalar, style: int = 0, shape: int = -1) -> None:
        if shape < 0 and value in (None, ""):
            self.add_blank(row, col, style)
        elif value is None:
            self._add(row, col, PENDING, np.nan, 0, style, shape)
        elif value == "":
            self._add(row, col, TEXT, np.nan, 0, style, shape)
        else:
            self._add(row, col, *self.book.encode(value), style, shape)

    def add_text(self, row: int, col: int, string: int, style: int) -> None:
        if self.book.strings[string]:
            self._add(row, col, TEXT, np.nan, string, style, -1)
        else:
            self.add_blank(row, col, style)

    def _add(self, *fields: float) -> None:
        self._cells.extend(fields)
        self.parent.filled += 1
        if self.parent.filled > limits.CELLS:
            check_cell_count(self.parent.filled)

    def repeat_last(self, rows: int, cols: int) -> None:
        """The last filled cell stands for a block of like cells. It is counted now and spread out later."""
        self.parent.filled += rows * cols - 1
        check_cell_count(self.parent.filled)
        self._repeats.append((len(self._cells) // len(_FIELDS) - 1, rows, cols))

    def add_blank(self, row: int, col: int, style: int) -> None:
        if 0 < style < len(self.book.formats) and on_grid((row, col, row, col)) and self.parent.may_decorate(1):
            self.sheet.layout.blanks.append((row, col, style))

    def set_columns(self, first: int, last: int, width: float | None, hidden: bool, style: int = 0) -> None:
        self._set(range(max(first, 1), min(last, MAX_COL) + 1), width, hidden, style, rows=False)

    def set_rows(self, first: int, last: int, height: float | None, hidden: bool, style: int = 0) -> None:
        self._set(range(max(first, 1), min(last, MAX_ROW) + 1), height, hidden, style, rows=True)

    def set_row(self, row: int, height: float, by_hand: bool, hidden: bool, style: int) -> None:
        self.set_rows(row, row, height if by_hand else height or None, hidden, style)
        if not by_hand and row in self.sheet.layout.heights:
            self.sheet.layout.fitted_rows.add(row)

    def _set(self, span: range, size: float | None, hidden: bool, style: int, rows: bool) -> None:
        sheet, layout = self.sheet, self.sheet.layout
        if (hidden or size == 0) and (len(span) == 1 or self.parent.may_decorate(len(span))):
            (sheet.hidden_rows if rows else sheet.hidden_cols).update(span)
        if size and self.parent.may_decorate(len(span)):
            (layout.heights if rows else layout.widths).update(dict.fromkeys(span, size))
        if 0 < style < len(self.book.formats) and self.parent.may_decorate(len(span)):
            (layout.row_styles if rows else layout.column_styles).update(dict.fromkeys(span, style))

    def finish(self) -> None:
        table = self._spread(np.frombuffer(self._cells).reshape(-1, len(_FIELDS)))
        if len(table) and (table[:, :2].min() < 1 or table[:, 0].max() > MAX_ROW or table[:, 1].max() > MAX_COL):
            raise CrownsheetError(f"the file is damaged (sheet {self.sheet.name} has a cell outside the grid)")
        # Where a file gives a cell twice, the later one holds.
        keys = key(table[:, 0], table[:, 1].astype(int))
        order = np.argsort(keys, kind="stable")
        order = order[np.diff(keys[order], append=-1) != 0]
        cells = Cells(*(table[order, n].astype(kind) for n, kind in enumerate(_FIELDS)))
        cells.style[cells.style >= len(self.book.formats)] = 0
        absurd = (cells.holds == NUMBER) & ~np.isfinite(cells.number)
        if absurd.any():
            cells.holds[absurd], cells.number[absurd], cells.text[absurd] = ERROR, np.nan, self.book.string_id("#NUM!")
        self.sheet.cells = Cells.join([cells])
        self.sheet.merges = _apart([box for box in self.sheet.merges if on_grid(box) and box[:2] != box[2:]])
        self._cells = array("d")

    def _spread(self, table: np.ndarray) -> np.ndarray:
        if not self._repeats:
            return table
        blocks = [table]
        for index, rows, cols in self._repeats:
            block = np.tile(table[index], (rows * cols - 1, 1))
            down, across = np.divmod(np.arange(1, rows * cols), cols)
            block[:, 0] += down
            block[:, 1] += across
            blocks.append(block)
        return np.concatenate(blocks)


def _apart(merges: list[Box]) -> list[Box]:
    """Without those that overlap an earlier one, for which Excel would repair the copy."""
    kept = []
    taken_until = np.zeros(MAX_COL + 1, int)  # by column, the last row that a merge covers
    for top, left, bottom, right in sorted(merges):
        if taken_until[left : right + 1].max() < top:
            taken_until[left : right + 1] = bottom
            kept.append((top, left, bottom, right))
    return kept


def on_grid(box: Box) -> bool:
    top, left, bottom, right = box
    return 1 <= top <= bottom <= MAX_ROW and 1 <= left <= right <= MAX_COL
