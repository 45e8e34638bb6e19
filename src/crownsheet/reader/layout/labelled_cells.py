"""Single values with a label: to the right of it, under it, or in the same cell."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from ...model.numbers import parse_number
from ...model.table import Text
from .bands import is_unit
from .view import View

_MOST_CELLS = 3000  # constants stand near the top of a sheet, and each cell here is read one by one
_LONGEST_LABEL = 79  # characters; anything longer is a sentence
_CELLS_AFTER = 3  # room for "=", the value and its unit
_LABEL_AND_VALUE = re.compile(r"(.+?)\s*[=:]\s*(\S.*)")


class LabelledCell(NamedTuple):
    label: Text
    unit: str  # as written beside the value, or ""
    value: Text | float  # the cell that holds it; or the number itself, if it shares the label's cell


def labelled_cells(view: View) -> Iterator[LabelledCell]:
    size = min(len(view.index), _MOST_CELLS)
    places = list(zip(view.row[:size].tolist(), view.col[:size].tolist(), strict=True))
    figure_at = {place: cell for cell, place in enumerate(places) if view.is_figure[cell]}
    for cell, (row, col) in enumerate(places):
        if not view.is_word[cell] or len(view.text(cell)) > _LONGEST_LABEL:
            continue
        both = _LABEL_AND_VALUE.fullmatch(view.text(cell))
        if both and parse_number(both[2]):
            found = _in_one_cell(view.located(cell, both[1]), both[2])
        else:
            after = [other for other in range(cell + 1, min(cell + 1 + _CELLS_AFTER, size)) if places[other][0] == row]
            found = _to_the_right(view, cell, after)
            heads_a_column = (row + 2, col) in figure_at
            if not found and (row + 1, col) in figure_at and not heads_a_column:
                found = LabelledCell(view.located(cell), "", view.located(figure_at[row + 1, col]))
        if found:
            yield found


def _in_one_cell(label: Text, value: str) -> LabelledCell | None:
    """As in "SG = 2.6". None for "L = 1,200", which may be read two ways."""
    number = parse_number(value)
    assert number
    if math.isnan(number.point):
        return LabelledCell(label, number.unit or "", number.comma)
    return None if "," in value else LabelledCell(label, number.unit or "", number.point)


def _to_the_right(view: View, label: int, after: list[int]) -> LabelledCell | None:
    units = [cell for cell in after if is_unit(view.text(cell))]
    rest = [cell for cell in after if cell not in units and view.text(cell) not in ("=", ":")]
    if not rest or not view.is_figure[rest[0]]:
        return None
    if len(rest) > 1 and view.is_figure[rest[1]]:
        return None  # a row of values
    value = rest[0]
    beside = [view.text(cell).strip("()[]") for cell in units if abs(cell - value) == 1]
    return LabelledCell(view.located(label), f"({beside[0]})" if beside else "", view.located(value))
