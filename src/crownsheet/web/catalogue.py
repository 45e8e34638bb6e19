"""The kinds of table, as the page's lists need them."""

import re
from collections.abc import Sequence

from ..model.kind import MOST_IN_SERIES, Column, Kind
from ..model.units import UNITS, dimension
from .messages import Json


def catalogue(kinds: Sequence[Kind]) -> list[Json]:
    return [described(kind) for kind in kinds]


def described(kind: Kind) -> Json:
    return {
        "name": kind.name,
        "title": kind.title,
        "series": list(kind.series),
        "most_in_series": MOST_IN_SERIES,
        "limits": list(kind.limits),
        "columns": [_column(column, kind) for column in kind.columns],
    }


def full_title(column: Column) -> str:
    """With its symbol, where that adds something."""
    return column.title if column.symbol in ("", *column.title.split()) else f"{column.title}, {column.symbol}"


def _column(column: Column, kind: Kind) -> Json:
    own = dimension(column.unit)
    return {
        "name": column.name,
        "title": full_title(column),
        "topic": re.sub(r" \d+\b", "", column.title) if kind.series else column.title,  # one for all layers
        "role": "label" if column.label else "result" if column.computed else "input",
        "units": [[name, unit.words] for name, unit in UNITS.items() if name and unit.dimension == own],
    }
