"""Stacks: the cells of a band that stand over one column, read from the top down."""

import re
from collections import defaultdict
from typing import NamedTuple

from .view import View

_WIDEST_MERGE = 200  # columns; a title may be merged across the whole sheet
_YEAR = re.compile(r"(19|20)\d\d")
_COLUMN_NUMBER = re.compile(r"\(\d\d?\)")


class HeaderFigure(NamedTuple):
    """A number in a header, such as a coefficient, with the "A =" to its left if there is one."""

    label: str
    cell: int


class Stack(NamedTuple):
    col: int
    cell: int  # the one to point at
    texts: tuple[str, ...]
    own_texts: tuple[str, ...]  # without those that are merged over several columns
    wider_texts: tuple[str, ...]  # with those that stand higher up and to the left, and may be meant for this one too
    figures: list[HeaderFigure]


class _Piece(NamedTuple):
    cell: int
    row: int
    text: str
    shared: bool  # merged over several columns


class SortedLine(NamedTuple):
    """What one line gives to each column. A line is part of many bands, and is sorted once."""

    pieces: list[tuple[int, _Piece]]
    figures: list[tuple[int, HeaderFigure]]


def stacks_of(view: View, lines: list[SortedLine]) -> list[Stack]:
    pieces: dict[int, list[_Piece]] = defaultdict(list)
    figures: dict[int, list[HeaderFigure]] = defaultdict(list)
    for line in lines:
        for col, piece in line.pieces:
            pieces[col].append(piece)
        for col, figure in line.figures:
            figures[col].append(figure)
    stacks: list[Stack] = []
    wider: list[_Piece] = []
    for col, over in sorted(pieces.items()):
        first = over[0]
        if len(over) == 1 and first.shared and view.col[first.cell] != col:
            continue  # the rest of one header that is merged across
        own = [piece for piece in over if not piece.shared]
        # A group heading that is centred across columns, or was saved to CSV, stands over the first of them only.
        higher = [piece for piece in wider if piece.row < first.row] if stacks and stacks[-1].col == col - 1 else []
        wider, texts = higher + over, _texts(over)
        own_texts = texts if len(own) == len(over) else _texts(own)
        stacks.append(Stack(col, (own or over)[0].cell, texts, own_texts, _texts(higher) + texts, figures[col]))
    return stacks


def _texts(pieces: list[_Piece]) -> tuple[str, ...]:
    return tuple([piece.text for piece in pieces])


def sorted_line(view: View, line: int) -> SortedLine:
    found, label, row = SortedLine([], []), "", view.line_rows.item(line)
    for cell in view.cells(line):
        col, text = view.col.item(cell), view.text(cell)
        if text.endswith("="):
            label = text[:-1]
        elif view.is_figure.item(cell) and not _YEAR.fullmatch(text):
            found.figures.append((col, HeaderFigure(label, cell)))
        elif not view.is_na.item(cell) and not _COLUMN_NUMBER.fullmatch(text):
            last = min(view.last_col(cell), col + _WIDEST_MERGE)
            piece = _Piece(cell, row, text, shared=last > col)
            found.pieces.extend((covered, piece) for covered in range(col, last + 1))
    return found
