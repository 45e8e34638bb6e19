"""Cells to a field: numbers however they were typed, all in one unit."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ..model.kind import Column
from ..model.numbers import Number, format_digits, format_unit, is_na, parse_number
from ..model.rounding import show
from ..model.table import Field, State, squeeze
from ..model.units import dimension, ratio
from ..workbook.grid import BLANK, BOOL, ERROR, NUMBER, PENDING, TEXT, Sheet
from .display.dates import could_have_been_typed, is_date_format, is_written_date
from .display.labels import number_as_shown

NO_UNIT = "?"  # of a field that needs one, until recognition settles it

_STATES = {
    BLANK: State.BLANK,
    NUMBER: State.NUMBER,
    TEXT: State.TEXT,
    BOOL: State.TEXT,
    ERROR: State.ERROR,
    PENDING: State.UNKNOWN,
}
_STATE_OF_HOLDS = np.array([_STATES[holds] for holds in sorted(_STATES)], np.int8)
_A_DATE = "that is a date or a time, which Excel makes of entries such as 1-5, 1/2 and 1:30; a number is needed"
_ACCOUNTANTS_MINUS = re.compile(r"^\((\d+)\)$|^([\d.,]+)-$")  # outside a column of figures, (12) is a note mark


def read_field(
    sheet: Sheet, rows: np.ndarray, cols: np.ndarray, column: Column, unit: str | None, mark: str | None = None
) -> Field:
    """`unit` is what the header gives, and `mark` the decimal mark that the rest of the table uses."""
    rows, cols = _first_cells_of_merges(sheet, *np.broadcast_arrays(rows, cols))
    index = sheet.cells.find(rows, cols)
    values, state, texts = _as_stored(sheet, index)
    f = Field(column, unit or column.unit, values, state, texts, sheet.name, rows, cols)
    if column.label:
        return _numbers_as_text(f, sheet, index)
    if column.choices:
        f = _numbers_as_text(f, sheet, index)

    styles = sorted(set(sheet.cells.style[index].tolist()))
    style_of_case = np.searchsorted(styles, sheet.cells.style[index])
    formats = [sheet.book.format(style) for style in styles]
    is_dated = np.array([is_date_format(code) for code in formats], bool)[style_of_case]
    f = _dates_as_text(f, sheet, index, is_dated)
    cell_units = np.array([_unit_in_format(code, column) for code in formats], object)[style_of_case]
    cell_units[f.state != State.NUMBER] = None
    f, cell_units = _texts_as_numbers(f, cell_units, mark)
    f = _in_one_unit(f, cell_units, unit)

    styles_of_numbers = style_of_case[f.state == State.NUMBER]
    if len(styles_of_numbers):
        return replace(f, shown=format_digits(formats[np.bincount(styles_of_numbers).argmax()]))
    return f


def label_field(column: Column, texts: Iterable[str]) -> Field:
    """Labels that no one column of the sheet holds."""
    labels = np.array(list(texts), object)
    return replace(Field.of(column, "", np.full(len(labels), np.nan)), texts=labels)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """A point or a comma, if the texts that can be read only one way agree on it."""
    numbers = [number for text in texts if (number := parse_number(text))]
    some_need_point = any(math.isnan(number.comma) for number in numbers)
    some_need_comma = any(math.isnan(number.point) for number in numbers)
    if some_need_point == some_need_comma:
        return None
    return "." if some_need_point else ","


def _first_cells_of_merges(sheet: Sheet, rows: np.ndarray, cols: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A value that is merged over several cases is in the first cell of the merge."""
    rows, cols = rows.copy(), cols.copy()
    if not len(rows):
        return rows, cols
    first_row, last_row, first_col, last_col = int(rows.min()), int(rows.max()), int(cols.min()), int(cols.max())
    for top, left, bottom, right in sheet.merges:
        if left > last_col or right < first_col or top > last_row or bottom < first_row:
            continue
        runs_along_field = bottom > top if first_col == last_col else right > left
        if runs_along_field or (left, right) == (first_col, last_col):
            inside = (rows >= top) & (rows <= bottom) & (cols >= left) & (cols <= right)
            rows[inside], cols[inside] = top, left
    return rows, cols


def _as_stored(sheet: Sheet, index: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cells' values, states and texts."""
    cells = sheet.cells
    values, state = cells.number[index], _STATE_OF_HOLDS[cells.holds[index]]
    texts = sheet.book.map_strings(cells.text[index], lambda text: " ".join(text.split()))
    for case in np.flatnonzero(cells.holds[index] == BOOL):
        texts[case], values[case] = "TRUE" if values[case] else "FALSE", np.nan
    state[(state == State.TEXT) & (texts == "")] = State.BLANK
    return values, state, texts


def _shown(sheet: Sheet, index: np.ndarray) -> list[str]:
    """Cells that hold numbers, as their formats show them."""
    book, cells = sheet.book, sheet.cells
    pairs = zip(cells.number[index].tolist(), cells.style[index].tolist(), strict=True)
    return [number_as_shown(number, book.format(style), book.dates_from_1904) for number, style in pairs]


def _numbers_as_text(f: Field, sheet: Sheet, index: np.ndarray) -> Field:
    """Borehole 3.10 is a name."""
    is_number = f.state == State.NUMBER
    texts, state = f.texts.copy(), f.state.copy()
    texts[is_number] = _shown(sheet, index[is_number])
    state[is_number] = State.TEXT
    return replace(f, values=np.full(len(texts), np.nan), state=state, texts=texts)


def _dates_as_text(f: Field, sheet: Sheet, index: np.ndarray, is_dated: np.ndarray) -> Field:
    """Excel turns a typed 1-5 into 1 May, and stores 45413. That is no value of the column.

    A formula's result is a number whatever its format, which Excel often copies from a cell that the formula reads.
    """
    cells = sheet.cells
    cases = [
        case
        for case in np.flatnonzero(is_dated & (f.state == State.NUMBER)).tolist()
        if cells.shape[index[case]] < 0
        and could_have_been_typed(f.values[case], sheet.book.format(cells.style[index[case]]))
    ]
    if not cases:
        return f
    values, state, texts = f.values.copy(), f.state.copy(), f.texts.copy()
    values[cases], state[cases], texts[cases] = np.nan, State.TEXT, _shown(sheet, index[cases])
    return replace(f, values=values, state=state, texts=texts, doubts=dict.fromkeys(cases, _A_DATE))


def _unit_in_format(code: str, column: Column) -> str | None:
    unit = format_unit(code)
    return None if unit == "fraction" and dimension(column.unit) != "ratio" else unit


def _texts_as_numbers(f: Field, cell_units: np.ndarray, table_mark: str | None) -> tuple[Field, np.ndarray]:
    """The field with its texts read, and `cell_units` with the units that those texts give."""
    cases = [case for case in np.flatnonzero(f.state == State.TEXT).tolist() if case not in f.doubts]
    if not cases:
        return f, cell_units
    values, state, cell_units, doubts = f.values.copy(), f.state.copy(), cell_units.copy(), dict(f.doubts)
    distinct = set(f.texts[cases])
    mark = decimal_mark(distinct) or table_mark
    not_applicable = set(filter(is_na, distinct))
    numbers = _numbers_in(distinct, f.column)
    for case in cases:
        text = f.texts[case]
        if text in not_applicable:
            state[case] = State.NA
        elif number := numbers[text]:
            value = _value_of(number, text, mark)
            if value is None:
                readings = f"{show(number.point)} or {show(number.comma)}"
                doubts[case] = f"it may be {readings}, and no other cell shows which"
            else:
                values[case], state[case], cell_units[case] = value, State.NUMBER, number.unit
        elif is_written_date(text):
            doubts[case] = _A_DATE
    return replace(f, values=values, state=state, doubts=doubts), cell_units


def _numbers_in(texts: set[str], column: Column) -> dict[str, Number | None]:
    """In a column of choices, a text's number is its place among them."""
    if column.choices:
        places = {squeeze(choice): Number(place, place) for place, choice in enumerate(column.choices)}
        return {text: places.get(squeeze(text)) for text in texts}
    return {text: parse_number(_ACCOUNTANTS_MINUS.sub(r"-\1\2", text)) for text in texts}


def _value_of(number: Number, text: str, mark: str | None) -> float | None:
    """None for "1,200" where nothing shows the decimal mark. A lone "1.200" is taken at its word."""
    if math.isnan(number.point):
        return number.comma
    if math.isnan(number.comma) or number.comma == number.point:
        return number.point
    if mark is None and "," in text:
        return None
    return number.comma if mark == "," else number.point


def _in_one_unit(f: Field, cell_units: np.ndarray, header_unit: str | None) -> Field:
    """`cell_units` holds what single cells say, in their text or their number format."""
    counts = Counter(cell_units[cell_units.astype(bool)])
    fitting = [unit for unit, _ in counts.most_common() if dimension(unit) == dimension(f.column.unit)]
    field_unit = header_unit or _unit_without_header(f.column, fitting)
    if not counts:
        return replace(f, unit=field_unit)
    values, state, doubts, cell_scale = f.values.copy(), f.state.copy(), dict(f.doubts), f.cell_scale
    for unit in counts:
        cases = cell_units == unit
        if unit in fitting:
            values[cases] *= ratio(unit, field_unit)
            is_most_of_field = counts[unit] > (state == State.NUMBER).sum() / 2
            is_from_format = not f.texts[cases].any()
            if unit != field_unit and is_most_of_field and is_from_format:
                cell_scale = ratio(unit, field_unit)
        else:  # a wrong unit in a number format is only dressing, but one that was typed is meant
            for case in np.flatnonzero(cases & (f.texts != "")).tolist():
                values[case], state[case], doubts[case] = np.nan, State.TEXT, f"{unit} is not a unit for it"
    return replace(f, unit=field_unit, values=values, state=state, doubts=doubts, cell_scale=cell_scale)


def _unit_without_header(column: Column, cell_units: list[str]) -> str:
    """`cell_units` come commonest first."""
    if cell_units:
        return "%" if cell_units[0] == "fraction" else cell_units[0]  # as a percent format shows it
    return NO_UNIT if column.unit else ""
