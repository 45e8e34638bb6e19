"""The headers of known tables, to repeat where the sheet's own have been scrolled away or left on an earlier page."""

from collections.abc import Iterable
from typing import NamedTuple

from ..model.table import Field, Table
from ..model.units import label

_LONGEST_SHORT_HEADER = 26  # characters: two lines of a narrow column


class Caption(NamedTuple):
    col: int
    first_row: int
    last_row: int
    text: str


def captions_on(sheet: str, tables: Iterable[Table]) -> list[Caption]:
    upright = [table for table in tables if table.layout in ("rows", "pages") and table.size]
    fields = [f for table in upright for f in table.fields if f.sheet == sheet and f.header and not f.constant]
    return [Caption(int(f.cols[0]), int(f.rows.min()), int(f.rows.max()), short_header(f)) for f in fields]


def short_header(f: Field) -> str:
    """The firm's own words if they are few and give the unit, and else ours."""
    return f.header if 0 < len(f.header) <= _LONGEST_SHORT_HEADER and label(f.unit) in f.header else f.title
