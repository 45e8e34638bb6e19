"""Where each cell of a sheet is drawn: the sizes of rows and columns, and the cells that reach over others.

Unlike Excel it widens a column for its figures and wraps text that has no room, since a checker must read both.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ..model.address import MAX_COL, MAX_ROW
from ..workbook.grid import TEXT, Sheet, key
from .looks import CellLook, stated_widths
from .texts import shown_text

# In pixels, for the font of sheet.css.
_DIGIT, _LETTER, _PADDING, _SIGN = 7.2, 6.3, 10, 16
_LINE, _ROW_PADDING = 17, 5
_NARROWEST, _WIDEST = 24, 480
_MOST_LINES = 8
_SAMPLE = 60  # cells of a column that are measured
_LONGEST_WORD, _LONGEST_LABEL = 14, 28  # characters that a column is widened for
_FEWEST_LABELS = 5  # fewer texts in a column are its headings
_LONGEST_GAP = 30  # empty rows or columns; the rest of a longer gap is left out
_SPARE_ROWS, _SPARE_COLUMNS = 30, 16  # past the last cell, so that a small sheet fills the window
# Signs that are wider than a small Latin letter, and by what share: capitals, Greek and Cyrillic, and East Asian.
_WIDE_SIGNS = {
    re.compile("[A-Z\u0391-\u03a9\u0400-\u042f]"): 0.3,
    re.compile("[\u0370-\u04ff]"): 0.12,
    re.compile("[\u1100-\u11ff\u2e80-\ud7af\uff00-\uff60]"): 1.25,
}


@dataclass(frozen=True)
class Arrangement:
    """The first five have an entry for each cell that is drawn, in reading order."""

    index: np.ndarray  # into the sheet's cells; -1 for a blank that carries a mark
    row: np.ndarray
    col: np.ndarray
    last_row: np.ndarray
    last_col: np.ndarray
    heights: np.ndarray  # by row number, in pixels; 0 where it is left out
    widths: np.ndarray  # by column number


def arrange(sheet: Sheet, looks: list[CellLook], marked: Collection[tuple[int, int]]) -> Arrangement:
    index, row, col = _drawn(sheet, marked)
    last_row, last_col = _merged(sheet, row, col)
    is_merged = (last_row > row) | (last_col > col)
    is_text = sheet.cells.holds[index] == TEXT
    is_wrapped = _by_style(sheet, index, [look.wrap for look in looks])
    is_left = ~_by_style(sheet, index, [look.align in ("centre", "right") for look in looks])
    length = sheet.book.map_strings(sheet.cells.text[index], _length, float)
    breaks = sheet.book.map_strings(sheet.cells.text[index], lambda text: text.strip().count("\n"), int)

    width = min(int(last_col.max(initial=0)) + _SPARE_COLUMNS, MAX_COL)
    free_until = _free_until(row, col, last_row, width)
    is_title = length > _LONGEST_LABEL * _LETTER  # a centred heading stays over its column, unless it is this long
    is_unconfined = ~is_wrapped | (is_title & (free_until == width))  # a title alone in its row need not wrap
    may_spill = is_text & ~is_merged & (free_until > col) & (is_left | is_title) & is_unconfined
    widths = _widths(sheet, width, index[~is_merged & ~may_spill])
    widths[_in_long_gaps(col, last_col, width)] = 0

    edges = np.cumsum(widths)  # the right edge of each column
    reach = np.searchsorted(edges, edges[col - 1] + np.minimum(length + _PADDING, 2 * _WIDEST))
    last_col = np.where(may_spill, np.clip(reach, col, free_until), last_col)

    room = np.maximum(edges[last_col] - edges[col - 1] - _PADDING, _LETTER)
    filled = length / room
    lines = np.ceil(np.where(filled > 1, filled * 1.1, filled)) + breaks  # a wrapped line is seldom full
    lines = np.ceil(np.minimum(lines, _MOST_LINES) / (last_row - row + 1))
    return Arrangement(index, row, col, last_row, last_col, _heights(row, last_row, lines), widths)


def _by_style(sheet: Sheet, index: np.ndarray, flags: list[bool]) -> np.ndarray:
    return np.take([*flags, False], sheet.cells.style[index], mode="clip")


def _drawn(sheet: Sheet, marked: Collection[tuple[int, int]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    cells = sheet.cells
    rows, cols = np.array(list(marked), int).reshape(-1, 2).T
    is_blank = cells.find(rows, cols) < 0
    row, col = np.r_[cells.row[:-1], rows[is_blank]], np.r_[cells.col[:-1], cols[is_blank]]
    index = np.r_[np.arange(len(cells.row) - 1), np.full(is_blank.sum(), -1)]
    order = np.argsort(key(row, col), kind="stable")
    return index[order], row[order], col[order]


def _merged(sheet: Sheet, row: np.ndarray, col: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The last row and column of each cell. A merge that would hide a value or a mark is undone."""
    keys, last_row, last_col = key(row, col), row.copy(), col.copy()
    for top, left, bottom, right in sheet.merges:
        first, stop = np.searchsorted(keys, [key(top, left), key(bottom, right) + 1])
        inside = (col[first:stop] >= left) & (col[first:stop] <= right)
        if inside.sum() == 1 and keys[first] == key(top, left):
            last_row[first], last_col[first] = min(bottom, MAX_ROW), min(right, MAX_COL)
    return last_row, last_col


def _length(text: str) -> float:
    """In pixels, on one line."""
    extra = sum(share * len(signs.findall(text)) for signs, share in _WIDE_SIGNS.items())
    return _LETTER * (len(text.strip()) + extra)


def _free_until(row: np.ndarray, col: np.ndarray, last_row: np.ndarray, width: int) -> np.ndarray:
    """The last column before the next cell in each one's row, or before a merge that comes down into that row."""
    tall = np.flatnonzero(last_row > row).tolist()
    lower_parts = [key(np.arange(row[n] + 1, min(last_row[n], row[-1]) + 1), col[n]) for n in tall]
    taken = np.sort(np.concatenate([key(row, col), *lower_parts, [key(MAX_ROW + 1, 0)]]))
    following = taken[np.searchsorted(taken, key(row, col), "right")]
    return np.minimum(following - key(row, 1), width)


def _widths(sheet: Sheet, width: int, confined: np.ndarray) -> np.ndarray:
    """`confined` are the cells that have only their own column to stand in."""
    usual, stated = stated_widths(sheet)
    widths = np.nan_to_num([stated.get(col, usual) * _DIGIT for col in range(width + 1)])
    confined = confined[confined >= 0]
    by_column = confined[np.argsort(sheet.cells.col[confined], kind="stable")]
    cols, starts = np.unique(sheet.cells.col[by_column], return_index=True)
    for col, index in zip(cols.tolist(), np.split(by_column, starts[1:]), strict=False):
        widths[col] = max(widths[col], _needed_width(sheet, index))
    return np.r_[0, np.clip(widths[1:], _NARROWEST, _WIDEST)].astype(int)


def _needed_width(sheet: Sheet, index: np.ndarray) -> float:
    is_text = sheet.cells.holds[index] == TEXT
    figures, texts = index[~is_text], [shown_text(sheet, at) for at in _sample(index[is_text])]
    by_size = figures[np.argsort(sheet.cells.number[figures])]  # so that the sample has both extremes
    needs = [_DIGIT * len(shown_text(sheet, at)) + _SIGN for at in _sample(by_size)]
    needs += [min(_length(word) + _LETTER, _LONGEST_WORD * _LETTER) for text in texts for word in text.split()]
    if len(texts) >= _FEWEST_LABELS:
        needs.append(min(float(np.quantile(list(map(_length, texts)), 0.8)), _LONGEST_LABEL * _LETTER))
    return max(needs, default=0) + _PADDING + 1


def _sample(index: np.ndarray) -> list[int]:
    return index[np.linspace(0, len(index) - 1, min(len(index), _SAMPLE)).astype(int)].tolist()


def _heights(row: np.ndarray, last_row: np.ndarray, lines: np.ndarray) -> np.ndarray:
    height = min(int(last_row.max(initial=0)) + _SPARE_ROWS, MAX_ROW)
    most = np.ones(height + 1, int)
    for n in np.flatnonzero(lines > 1).tolist():
        rows = slice(row[n], last_row[n] + 1)
        most[rows] = np.maximum(most[rows], lines[n])
    heights = most * _LINE + _ROW_PADDING
    heights[0] = heights[_in_long_gaps(row, last_row, height)] = 0
    return heights


def _in_long_gaps(first: np.ndarray, last: np.ndarray, size: int) -> np.ndarray:
    """By row or column number. A browser cannot draw a million rows, and a far-off cell should be found."""
    numbers, is_used = np.arange(size + 1), np.zeros(size + 1, bool)
    is_used[first] = is_used[last] = True
    return numbers - np.maximum.accumulate(np.where(is_used, numbers, 0)) > _LONGEST_GAP
