"""Formulas that were typed one by one, and so have no $ on the cell that they all read.

=B5*C2, =B6*C2 and =B7*C2 are one calculation, as if =B5*C$2 had been filled down. They are given that one shape, so
that all else sees a block. What is quoted or written back is still the formula as it was typed.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from .grid import Book, Sheet
from .references import Edge, Ref, Shape

_FEWEST_ALIKE = 3  # two steps of a hand calculation are often alike by chance


def anchor_alike(book: Book) -> None:
    numbers: dict[tuple[str, ...], int] = {}
    # By shape: one number for all that differ only in their references. The last is for "no formula".
    wordings = np.array([*(numbers.setdefault(shape.pieces, len(numbers)) for shape in book.shapes), -1])
    for sheet in book.sheets:
        if (sheet.cells.shape >= 0).sum() >= _FEWEST_ALIKE:
            for down in (True, False):
                _anchor_along(sheet, down, wordings[sheet.shapes_as_written])


def _anchor_along(sheet: Sheet, down: bool, wordings: np.ndarray) -> None:
    """`wordings` has a number for each cell."""
    cells, book = sheet.cells, sheet.book
    first = np.flatnonzero(cells.shape >= 0)
    second = cells.find(cells.row[first] + down, cells.col[first] + (not down))
    differ = (cells.shape[first] != cells.shape[second]) & (wordings[first] == wordings[second])
    places = (cells.row if down else cells.col)[first]
    found: dict[Shape, set[int]] = defaultdict(set)
    for one, other, place in zip(*(each[differ].tolist() for each in (first, second, places)), strict=True):
        if common := _common_shape(book.shapes[cells.shape[one]], book.shapes[cells.shape[other]], place, down):
            found[common] |= {one, other}

    copies = np.bincount(cells.shape[first])[cells.shape]  # by cell: how many share its shape
    for shape, members in found.items():
        index = np.array(sorted(members))
        index = index[copies[index] < len(members)]  # a cell stays with the larger block
        if len(members) >= _FEWEST_ALIKE and len(index):
            sheet.written = sheet.written if sheet.written is not None else cells.shape.copy()
            cells.shape[index], copies[index] = book.shape_id(shape), len(members)


def _common_shape(first: Shape, second: Shape, place: int, down: bool) -> Shape | None:
    """The one that means `first` in row or column `place`, and `second` in the next."""
    if first.array or second.array:
        return None
    refs = []
    for one, other in zip(first.refs, second.refs, strict=True):
        if (ref := _common_ref(one, other, place, down)) is None:
            return None
        refs.append(ref)
    return replace(first, refs=tuple(refs))


def _common_ref(first: Ref, second: Ref, place: int, down: bool) -> Ref | None:
    for side in ("top", "bottom") if down else ("left", "right"):
        one, other = getattr(first, side), getattr(second, side)
        if one != other and one.at(place) == other.at(place + 1):
            anchored = {side: Edge(one.at(place), fixed=True)}
            first, second = first._replace(**anchored), second._replace(**anchored)  # type: ignore[arg-type]
    return first if first == second else None
