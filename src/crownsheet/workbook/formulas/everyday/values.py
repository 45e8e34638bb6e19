"""What a part of a formula gives, and Excel's rules for taking one sort of value as another."""

import re
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....model.address import Box
from ...cell import Cell, cell_at
from ...grid import ERROR, NUMBER, PENDING, ErrorValue, Scalar, Sheet
from ..resolve import target

PLAIN_NUMBER = re.compile(r" *[-+]?\d+(\.\d+)? *", re.ASCII)
_WRITTEN_IN_FULL = 1e-4, 1e11  # between these sizes, Excel writes a number into text with no exponent
_MOST_IN_AN_ARRAY = 20_000
_MOST_LINKS = 8  # one after another


class Declined(Exception):
    """The formula needs a function or a rule that is not here."""


class Failed(Exception):
    """An error value, on its way to the result or to an IFERROR."""

    def __init__(self, error: str):
        self.error = ErrorValue(error)


class Array(NamedTuple):
    """What comes of arithmetic on a range, as inside SUMPRODUCT."""

    shape: tuple[int, int]
    values: list[Scalar]


class Range:
    """A place is counted from its first cell, in reading order."""

    def __init__(self, sheet: Sheet, box: Box):
        self.sheet, self.box = sheet, box
        self.top, self.left, bottom, right = box
        self.shape = bottom - self.top + 1, right - self.left + 1
        if min(*self.shape, self.top, self.left) < 1:
            raise Declined

    def at(self, down: int, across: int) -> Scalar:
        return stored(self.sheet, self.top + down, self.left + across)

    @cached_property
    def first_column(self) -> "Range":
        return Range(self.sheet, (self.top, self.left, self.box[2], self.left))

    @cached_property
    def first_row(self) -> "Range":
        return Range(self.sheet, (self.top, self.left, self.top, self.box[3]))

    @cached_property
    def index(self) -> np.ndarray:
        index = self.sheet.cells.within(*self.box)
        if PENDING in self.sheet.cells.holds[index].tolist():
            raise Declined
        return index

    @cached_property
    def filled(self) -> dict[int, Scalar]:
        """By place."""
        cells, index = self.sheet.cells, self.index
        places = (cells.row[index] - self.top).astype(np.int64) * self.shape[1] + cells.col[index] - self.left
        return dict(zip(places.tolist(), map(self.sheet.value, index.tolist()), strict=True))

    @cached_property
    def places(self) -> dict[Scalar, list[int]]:
        """Where each number stands, and each text in small letters."""
        found: dict[Scalar, list[int]] = {}
        for place, value in self.filled.items():
            if type(value) in (float, str):
                found.setdefault(value.lower() if isinstance(value, str) else value, []).append(place)
        return found

    def places_of(self, wanted: float | str) -> list[int]:
        """In a text, * and ? stand for any letters."""
        if isinstance(wanted, float) or not re.search("[*?~]", wanted):
            return self.places.get(wanted.lower() if isinstance(wanted, str) else wanted, [])
        if "~" in wanted or wanted.count("*") > 2:  # more would make the match slow
            raise Declined
        pattern = re.compile(re.escape(wanted.lower()).replace(r"\*", ".*").replace(r"\?", "."), re.DOTALL)
        fitting = (own for key, own in self.places.items() if isinstance(key, str) and pattern.fullmatch(key))
        return sorted(place for own in fitting for place in own)

    def as_array(self) -> Array:
        if (size := self.shape[0] * self.shape[1]) > _MOST_IN_AN_ARRAY:
            raise Declined
        return Array(self.shape, list(map(self.filled.get, range(size))))


Value = Scalar | Range | Array


def stored(sheet: Sheet, row: int, col: int) -> Scalar:
    at = sheet.cells.find(row, col)
    if sheet.cells.plain.holds[at] == PENDING or row < 1 or col < 1:
        raise Declined
    value = sheet.value(at)
    return None if value == "" and _passes_on_a_blank(Cell(sheet, at)) else value


def _passes_on_a_blank(cell: Cell) -> bool:
    """For a link to a blank cell Google Sheets stores an empty text, and goes on to treat it as a blank."""
    for _ in range(_MOST_LINKS):
        shape = cell.sheet.book.shapes[cell.shape] if cell.shape >= 0 else None
        if not shape or shape.pieces != ("", "") or not (sheet := target(shape.refs[0], cell.sheet)):
            return cell.at < 0
        cell = cell_at(sheet, *shape.refs[0].box(cell.row, cell.col)[:2])
    return False


def numbers_among(sheet: Sheet, index: np.ndarray) -> list[float]:
    """As a sum takes them: text and blanks are passed over, and an error is not."""
    holds = sheet.cells.holds[index]
    if ERROR in holds.tolist():
        raise Failed(str(sheet.value(index[holds == ERROR][0])))
    return sheet.cells.number[index[holds == NUMBER]].tolist()


def one(value: Value) -> Scalar:
    """An error is raised here, where it is first used."""
    if isinstance(value, Range) and value.shape == (1, 1):
        value = value.at(0, 0)
    if isinstance(value, ErrorValue):
        raise Failed(value)
    if isinstance(value, Range | Array):
        raise Declined
    return value


def number(value: Value) -> float:
    if type(value) is float:
        return value
    value = one(value)
    if not isinstance(value, str):
        return float(value or 0)
    if PLAIN_NUMBER.fullmatch(value):
        return float(value)
    if any(map(str.isdigit, value)) or value.upper() in ("TRUE", "FALSE"):
        raise Declined  # "1,5" and "1-2" depend on the user's regional settings
    raise Failed("#VALUE!")


def text(value: Value) -> str:
    value = one(value)
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool) or (value and not _WRITTEN_IN_FULL[0] <= abs(value) < _WRITTEN_IN_FULL[1]):
        raise Declined
    return f"{value + 0.0:.15g}"


def truth(value: Value) -> bool:
    value = one(value)
    if isinstance(value, str):
        raise Declined
    return bool(value)


def range_of(value: Value) -> Range:
    if not isinstance(value, Range):
        raise Declined
    return value


def array_of(value: Value) -> Array:
    return value if isinstance(value, Array) else range_of(value).as_array()
