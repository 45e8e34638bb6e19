"""The words and the unit that belong to one figure: over its column, or along its row."""

import re
import unicodedata
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...model.address import MAX_COL
from ...model.numbers import format_unit, is_na, parse_number
from ...model.table import Text
from ...model.units import ratio, unit_named
from ...workbook.cell import Cell, cell_at
from ...workbook.grid import BLANK, NUMBER, TEXT
from ..recognition.headers import parse_header

_MOST_PIECES = 4  # a number, a description, a symbol and a unit
_HIGHEST_HEADER = 300  # rows above a cell
_LONGEST_PIECE = 90  # characters; anything longer is a sentence
_IN_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")


class Measure(NamedTuple):
    """A cell's number times `scale` is in `unit`."""

    unit: str
    scale: float = 1.0


# Units that calculation sheets use, and no kind's columns do.
_SCALED = {
    spelling: measure
    for spellings, measure in {
        "lb/ft lbs/ft plf lbf/ft": Measure("kip/ft", 1e-3),
        "lbft ftlb ftlbs": Measure("kip·ft", 1e-3),
        "lbin inlb": Measure("kip·in", 1e-3),
        "lbft/ft ftlb/ft ftlbs/ft": Measure("kip·ft/ft", 1e-3),
        "kipin/ft inkip/ft": Measure("kip·ft/ft", ratio("in", "ft")),
        "nmm": Measure("kN·m", 1e-6),
        "mm3": Measure("cm³", 1e-3),
        "mm3/m": Measure("cm³/m", 1e-3),
        "mm2/m": Measure("mm²"),
        "cm2/m": Measure("cm²"),
        "in2/ft": Measure("in²"),
        "tsf": Measure("ksf", 2),
    }.items()
    for spelling in spellings.split()
}


class Label(NamedTuple):
    pieces: tuple[str, ...] = ()  # such as a description and a symbol
    measure: Measure | None = None
    where: Text | None = None  # its main piece
    is_shared: bool = False  # it stands in the corner of a grid, and may belong to either side

    @property
    def text(self) -> str:
        return self.where.text if self.where else ""


def label_beside(cell: Cell, past_figures: bool) -> Label:
    """`past_figures` is for a row of cases, in which other figures lie between the cell and its words."""
    cells = cell.sheet.cells
    before = _filled(cell, cells.within(cell.row, 0, cell.row, cell.col - 1))[::-1]
    after = _filled(cell, cells.within(cell.row, cell.col + 1, cell.row, MAX_COL))
    if past_figures:
        before, after = _from_first_words(before), _from_first_words(after)
    texts: list[Cell] = []
    for other in before[: _MOST_PIECES + 1]:
        if other.holds != TEXT:
            # What stands just after another figure is that figure's unit.
            texts = texts[:-1] if len(texts) > 1 and _measure_named(str(texts[-1].value)) else texts
            break
        texts.append(other)
    unit = next((_measure_named(str(other.value)) for other in after[:1] if other.holds == TEXT), None)
    return _label(cell, [other for other in texts[::-1] if _is_words(other)], unit)


def label_above(cell: Cell) -> Label:
    top = max(cell.row - _HIGHEST_HEADER, 0)
    above = _from_first_words(_filled(cell, cell.sheet.cells.within(top, cell.col, cell.row - 1, cell.col))[::-1])
    texts: list[Cell] = []
    for other in above[:_MOST_PIECES]:
        if other.holds != TEXT or (texts and other.row < texts[-1].row - 1):
            break
        texts.append(other)
    return _label(cell, [other for other in texts[::-1] if _is_words(other)], None, is_stack=True)


def label_of_lone(cell: Cell) -> Label:
    """Of a figure in a form. In a row of figures it is named by its row and its column: "Strut 2" and "Depth"."""
    beside = label_beside(cell, past_figures=False)
    neighbours = [cell_at(cell.sheet, cell.row, cell.col + step) for step in (-1, 1)]
    if beside.pieces and all(other.holds != NUMBER for other in neighbours):
        return beside
    above, beside = label_above(cell), label_beside(cell, past_figures=True)
    if not above.pieces or not beside.pieces:
        return above if above.pieces else beside
    both = [f"{own} {above.pieces[-1]}" for own in beside.pieces]
    is_first_row = cell_at(cell.sheet, cell.row - 1, cell.col).holds == TEXT
    is_only_row = is_first_row and cell_at(cell.sheet, cell.row + 1, cell.col).holds != NUMBER
    pieces = above.pieces if is_only_row else (*both, *beside.pieces) if beside.measure else both
    return Label(tuple(pieces), above.measure or beside.measure, above.where if is_only_row else beside.where)


def label_over_grid(cell: Cell, top: int, left: int) -> Label:
    """The title of a grid of results, whose first is at `top` and `left`: the highest words just over its corner."""
    index = cell.sheet.cells.within(max(top - _MOST_PIECES, 0), max(left - 1, 0), top - 1, left)
    texts = [other for other in _filled(cell, index) if _is_words(other)]
    for earlier, later in reversed(list(pairwise(texts))):
        if later.row - earlier.row > 1 and later.row < top - 1:  # a gap over the title
            return _label(cell, [later], None)
    return _label(cell, texts[:1], None)


def label_in_corner(cell: Cell) -> Label:
    """Of both axes of a grid."""
    words = _label(cell, [cell] if _is_words(cell) else [], None)
    return Label(words.pieces, where=words.where, is_shared=True)


def _filled(cell: Cell, index: np.ndarray) -> list[Cell]:
    return [Cell(cell.sheet, at) for at in index[cell.sheet.cells.holds[index] != BLANK].tolist()]


def _is_words(cell: Cell) -> bool:
    if cell.holds != TEXT:
        return False
    text = str(cell.value).strip()
    if text in ("%", "°"):
        return True
    return any(map(str.isalpha, text)) and not is_na(text) and not parse_number(text)


def _from_first_words(cells: list[Cell]) -> list[Cell]:
    """Words that a formula gives, such as "no cover", are a result and no label."""
    return next((cells[n:] for n, cell in enumerate(cells) if _is_words(cell) and cell.shape < 0), [])


def _label(cell: Cell, texts: list[Cell], measure: Measure | None, is_stack: bool = False) -> Label:
    named = []
    for number, other in enumerate(texts):
        text = " ".join(str(other.value).split())
        is_symbol = len(text) == 1 and text.isalpha() and (measure or not number)  # such as m, with no unit meant
        if not is_symbol and (unit := _measure_named(text)):
            measure = measure or unit
        elif len(text) <= _LONGEST_PIECE:
            named.append(Text(other.sheet.name, other.row, other.col, text))
    for piece in reversed(named):
        measure = measure or _measure_in(piece.text)
    if in_format := format_unit(cell.number_format):
        measure = Measure(in_format) if in_format == "fraction" or not measure else measure
    if not named:
        return Label(measure=measure)
    pieces = [piece.text for piece in named]
    if is_stack:  # the lowest is the column's own, and those above it may be shared
        return Label((*pieces[1:], " ".join(pieces)) if pieces[1:] else (*pieces,), measure, named[-1])
    return Label(tuple(pieces), measure, max(named, key=lambda piece: len(piece.text)))


def _measure_named(text: str) -> Measure | None:
    text = text.strip().strip("()[]")
    bare = re.sub(r"[\s.·⋅*^_-]|run$", "", unicodedata.normalize("NFKC", text).casefold())
    if bare in _SCALED:
        return _SCALED[bare]
    unit = unit_named(text) or unit_named(bare)
    return Measure(unit) if unit else None


def _measure_in(text: str) -> Measure | None:
    for inside in _IN_BRACKETS.findall(text):
        if measure := _measure_named(inside):
            return measure
    unit = parse_header((text,)).unit
    return Measure(unit) if unit else None
