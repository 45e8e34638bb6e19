"""Functions that find a line of a list, by an exact match or among rising numbers."""

from collections.abc import Callable
from itertools import pairwise

from ...grid import Scalar
from .values import Array, Declined, Failed, Range, Value, number, one, range_of, truth


def _place(wanted: Value, keys: Value, is_exact: bool) -> int:
    key = one(wanted)
    if not isinstance(keys, Range | Array) or 1 not in keys.shape or isinstance(key, bool):
        raise Declined
    if key is None:
        raise Failed("#N/A") if is_exact else Declined
    found = range_of(keys).places_of(key) if is_exact else _last_not_above(key, keys)
    if not found:
        raise Failed("#N/A")
    return found[0]


def _last_not_above(key: Scalar, keys: Range | Array) -> list[int]:
    entries = keys.filled.items() if isinstance(keys, Range) else enumerate(keys.values)
    numbers = [(place, value) for place, value in entries if type(value) is float]
    if not isinstance(key, float) or any(a > b for (_, a), (_, b) in pairwise(numbers)):
        raise Declined  # out of order, the answer depends on how Excel halves the list
    return [place for place, value in numbers if value <= key][-1:]


def _along(line: Value, place: int) -> Scalar:
    own = range_of(line)
    if 1 not in own.shape or place >= max(own.shape):
        raise Declined
    return own.at(place, 0) if own.shape[1] == 1 else own.at(0, place)


def _in_table(down: bool) -> Callable[..., Scalar]:
    def look_up(wanted: Value, cells: Value, which: Value, is_near: Value = True) -> Scalar:
        table, offset = range_of(cells), int(number(which)) - 1
        if not 0 <= offset < table.shape[down]:
            raise Declined
        place = _place(wanted, table.first_column if down else table.first_row, not truth(is_near))
        return table.at(place, offset) if down else table.at(offset, place)

    return look_up


def _match(wanted: Value, keys: Value, way: Value = 1.0) -> float:
    if number(way) not in (0, 1):
        raise Declined
    return _place(wanted, keys, is_exact=not number(way)) + 1.0


def _index(cells: Value, *places: Value) -> Range:
    """As a range, since SUM and the like take it for one."""
    table, wanted = range_of(cells), [int(number(place)) - 1 for place in places]
    if len(wanted) == 1 and 1 in table.shape:
        wanted = [*wanted, 0] if table.shape[1] == 1 else [0, *wanted]
    if len(wanted) != 2 or not all(0 <= n < size for n, size in zip(wanted, table.shape, strict=True)):
        raise Declined
    row, col = table.top + wanted[0], table.left + wanted[1]
    return Range(table.sheet, (row, col, row, col))


LOOKUPS: dict[str, Callable[..., Value]] = {
    "VLOOKUP": _in_table(down=True),
    "HLOOKUP": _in_table(down=False),
    "LOOKUP": lambda wanted, keys, results: _along(results, _place(wanted, keys, is_exact=False)),
    "MATCH": _match,
    "INDEX": _index,
}
