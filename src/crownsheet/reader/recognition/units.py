"""The units that a column could be in, where its header gives none."""

import re

import numpy as np

from ...model.rounding import middle
from ...model.settings import Settings
from ...model.table import Field, Table, Text
from ...model.units import UNITS, dimension, unit_named
from ..values import NO_UNIT

_NEVER_UNSAID = (
    "MN/m³",
    "GPa",
    "yd",
    "cm",
    "kcf",
    "t/m³",
)  # too rare to be left unsaid, or too like another unit to tell from it
_UNIT_STATEMENT = re.compile(
    r"\b(?:all|units?|dimensions|levels|elevations|lengths|values|figures|amounts|costs)\b[^.=]*?(?:\bin\b|:)\s*(\w+)",
    re.I,
)


def possible_units(f: Field, settings: Settings) -> list[str]:
    if f.unit == NO_UNIT and f.column.name in settings.units:
        return [settings.units[f.column.name]]
    if dimension(f.column.unit) == "ratio" and f.unit in (NO_UNIT, "%") and f.cell_scale == 1:
        # People type 0.65 under a header that says "%".
        return ["%", "fraction"] if _usual_size(f) <= 1 else ["%"]
    if f.unit != NO_UNIT:
        return [f.unit]
    if _is_plainly_specific_gravity(f):
        return ["sg"]
    return [unit for unit in UNITS if dimension(unit) == dimension(f.column.unit) and unit not in _NEVER_UNSAID]


def stated_units(table: Table) -> dict[str, tuple[str, Text]]:
    """By dimension, the unit from a title or note such as "All dimensions in feet", unless another contradicts it."""
    statements: dict[str, list[tuple[str, Text]]] = {}
    for text in (*table.titles, *table.notes):
        for word in _UNIT_STATEMENT.findall(text.text):
            if unit := unit_named(word):
                statements.setdefault(dimension(unit), []).append((unit, text))
    return {name: said[-1] for name, said in statements.items() if len({unit for unit, _ in said}) == 1}


def _usual_size(f: Field) -> float:
    """NaN for a column with no numbers."""
    return middle(np.abs(f.values[~np.isnan(f.values)]))


def _is_plainly_specific_gravity(f: Field) -> bool:
    """By its size, since 2.7, 26 kN/m³ and 168 pcf are too far apart to confuse; or by its header."""
    if f.column.unit != "sg" or not f.column.usual or np.isnan(f.values).all():
        return False
    low, high = f.column.usual
    return low <= _usual_size(f) <= high or {"weight", "density"}.isdisjoint(f.header.casefold().split())
