"""Every reference to one sheet, arranged for finding who reads a cell."""

from bisect import bisect_left, bisect_right

import numpy as np

from ..cell import Cell
from ..grid import Sheet, key
from ..references import Ref


class Links:
    """A reader is known by its number among the cells of all sheets."""

    def __init__(self, sheet: Sheet, reading: list[tuple[np.ndarray, Ref]], rows: np.ndarray, cols: np.ndarray):
        """`reading` has each reference, after the formulas that hold it. `rows` and `cols` say where those stand."""
        self.cells = sheet.cells
        reader = np.concatenate([np.zeros(0, np.int32), *(readers for readers, _ in reading)], dtype=np.int32)
        copies = np.array([len(readers) for readers, _ in reading], int)
        edges = np.array([(*r.top, *r.left, *r.bottom, *r.right) for _, r in reading], np.int32).reshape(-1, 4, 2)
        top, left, bottom, right = (
            offset.repeat(copies) + np.where(fixed.repeat(copies), 0, origin[reader])
            for (offset, fixed), origin in zip(edges.transpose(1, 2, 0), (rows, cols, rows, cols), strict=True)
        )
        single = (top == bottom) & (left == right)
        read = sheet.cells.find(top[single], left[single])
        order = np.argsort(read)
        self.read, self.reader = read[order], reader[single][order]
        self.range_reader = reader[~single]
        self.top, self.bottom = np.sort([top[~single], bottom[~single]], axis=0)
        self.left, self.right = np.sort([left[~single], right[~single]], axis=0)
        self._by_column: dict[int, tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def readers_of(self, index: np.ndarray) -> np.ndarray:
        first, last = self.read.searchsorted(index), self.read.searchsorted(index, "right")
        sizes = last - first
        spans = np.repeat(first - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum())  # each first:last, joined
        found = [self.reader[spans]]
        cols = self.cells.col[index]
        keys = np.sort(key(cols, self.cells.row[index]))
        for col in set(cols.tolist()):
            readers, tops, bottoms = self._ranges_over(col)
            if len(readers):
                found.append(readers[keys.searchsorted(key(col, bottoms), "right") > keys.searchsorted(key(col, tops))])
        return distinct(np.concatenate(found))

    def readers_of_one(self, cell: Cell) -> list[int]:
        read = self.read.data
        found = self.reader[bisect_left(read, cell.at) : bisect_right(read, cell.at)].tolist()
        readers, tops, bottoms = self._ranges_over(cell.col)
        if len(readers):
            found += readers[(tops <= cell.row) & (bottoms >= cell.row)].tolist()
        return sorted(set(found))

    def _ranges_over(self, col: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each range that takes in some of a column: its reader, its first row and its last."""
        if col not in self._by_column:
            over = (self.left <= col) & (col <= self.right)
            self._by_column[col] = self.range_reader[over], self.top[over], self.bottom[over]
        return self._by_column[col]


def distinct(numbers: np.ndarray) -> np.ndarray:
    ordered = np.sort(numbers)
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]
