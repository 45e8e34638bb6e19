"""Evidence from numbers: of the ways to read a table, the one under which its results follow from its inputs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.calculation import equation_in_units
from ...model.evaluate import evaluate
from ...model.kind import Column
from ...model.rounding import decimals, middle
from ...model.table import Field, Table
from ...model.units import ratio

_SAMPLE = 60  # cases, spread through the table
_PASSES = 2  # over the open fields, since one choice can change which is best for an earlier one
_CLEAR_LEAD = 0.15  # points for each case, by which a reading must beat every other
_ROUGH_FIT = 0.1  # as a share of the value: allows for a firm's own variant, and for no wrong unit
_CLOSE_FIT = 0.001  # as a share of the value, on top of the last digit shown
_COARSEST_DIGIT = 0.3  # as a share of the value; or 0.04 would fit anything small in a column rounded to 0.1


class Option(NamedTuple):
    """One way to read a field."""

    column: Column
    unit: str


Choice = dict[Field, Option]


def options_shown_right(table: Table, options: dict[Field, list[Option]]) -> Choice:
    """The best option of each field for which any other fits clearly worse."""
    if not options or not table.size or not any(f.column.computed for f in table.fields):
        return {}
    sample = _Sample(table)
    # No one change leads from all feet to all metres, so start from each.
    from_us, from_si = (_improved(sample, _all_in(system, options), options) for system in ("us", "si"))
    best, second = sorted((from_us, from_si), key=sample.points, reverse=True)
    rivals_stay_under = sample.points(best) - max(1, _CLEAR_LEAD * len(sample.cases))

    def is_clear(f: Field) -> bool:
        rivals = [{**best, f: option} for option in options[f] if option != best[f]]
        if second[f] != best[f]:
            rivals.append(second)
        return all(sample.points(rival) <= rivals_stay_under for rival in rivals)

    return {f: best[f] for f in options if is_clear(f)}


def shows_an_equation_at_work(table: Table) -> bool:
    return bool(table.size) and any(results_at_work(table).values())


def results_at_work(table: Table) -> dict[Column, bool]:
    """For each result that stands with its inputs, whether it follows from them in most cases. Zeros show nothing."""
    found = {}
    for comparison in _Sample(table).comparisons({}):
        is_telling = ~np.isnan(comparison.stored.values + comparison.due) & (comparison.due != 0)
        if comparison.result and is_telling.any():
            found[comparison.result] = bool((comparison.close & is_telling).sum() > is_telling.sum() / 2)
    return found


def _all_in(system: str, options: dict[Field, list[Option]]) -> Choice:
    return {
        f: next((option for option in found if option.unit == option.column.unit_in(system)), found[0])
        for f, found in options.items()
    }


def _improved(sample: "_Sample", choice: Choice, options: dict[Field, list[Option]]) -> Choice:
    """Change one field at a time, results first, wherever that fits better."""
    columns = sample.table.kind.columns
    order = sorted(options, key=lambda f: (not f.column.computed, columns.index(f.column)))
    for _ in range(_PASSES):
        for f in order:
            changed = [{**choice, f: option} for option in options[f]]
            choice = max([choice, *changed], key=sample.points)
    return choice


class _Stored(NamedTuple):
    """A field's values and the size of its last digit, in the declared unit."""

    values: np.ndarray
    last_digit: float


class _Comparison(NamedTuple):
    stored: _Stored
    due: np.ndarray
    result: Column | None  # None for a copy in another unit

    @property
    def close(self) -> np.ndarray:
        size = np.abs(self.due)
        allowed = np.minimum(self.stored.last_digit, _COARSEST_DIGIT * size) + _CLOSE_FIT * size
        return np.abs(self.stored.values - self.due) <= allowed

    @property
    def rough(self) -> np.ndarray:
        return np.abs(self.stored.values - self.due) <= _ROUGH_FIT * np.abs(self.due)


class _Sample:
    """Some of a table's cases, on which readings are tried."""

    def __init__(self, table: Table):
        self.table = table
        self.cases = np.linspace(0, table.size - 1, min(table.size, _SAMPLE)).astype(int)
        self._last_digit = {f: 10.0 ** -middle(decimals(f.values[self.cases])) for f in table.fields}
        self._points: dict[tuple[Option, ...], int] = {}

    def points(self, choice: Choice) -> int:
        """One for each stored result that roughly follows from the cells before it, and one for each close fit."""
        key = tuple(choice.values())
        if key not in self._points:
            self._points[key] = sum(int(c.close.sum() + c.rough.sum()) for c in self.comparisons(choice))
        return self._points[key]

    def _stored(self, choice: Choice) -> dict[Column, list[_Stored]]:
        stored: dict[Column, list[_Stored]] = {}
        for f in self.table.fields:
            column, unit = choice.get(f, (f.column, f.unit))
            if not column.label:
                scale = ratio(unit, column.unit)
                stored.setdefault(column, []).append(_Stored(f.values[self.cases] * scale, self._last_digit[f] * scale))
        return stored

    def comparisons(self, choice: Choice) -> Iterator[_Comparison]:
        """Each stored result beside what follows from the cells before it; each copy in another unit likewise."""
        kind, stored = self.table.kind, self._stored(choice)
        units = {column.name: column.unit for column in kind.columns}
        values: dict[str, np.ndarray] = {}
        for column in kind.columns:
            if column.computed:
                due = evaluate(equation_in_units(kind, column, column.unit, units), values)
            else:
                due = np.full(len(self.cases), np.nan if column.default is None else column.default)
            if column in stored:
                first, *in_other_units = stored[column]
                if column.computed:
                    by_variants = [
                        evaluate(equation_in_units(kind, column, column.unit, units, variant.name), values)
                        for variant in column.variants
                    ]
                    found = [_Comparison(first, own, result=column) for own in (due, *by_variants)]
                    yield max(found, key=lambda comparison: comparison.close.sum())
                due = np.where(np.isnan(first.values), due, first.values)
                for copy in in_other_units:
                    yield _Comparison(copy, due, result=None)
            values[column.name] = due
