"""Which figures may stand for which columns, before any equation is tried. This is where words outrank behaviour."""

from dataclasses import replace

import numpy as np

from ...model.kind import Column, Kind
from ...model.rounding import middle
from ...model.settings import Settings
from ...model.table import KnownBy
from ...model.units import ratio
from .figures import Figure, Sample
from .fitting import Option
from .hints import hints_for, is_us, measures_for
from .labels import Measure
from .ways import direct_ways, is_arithmetic

# How much doubt each sort of option adds to a fit. Only the order matters.
NAMED_ALREADY = -3
SPELLED_OUT = -2
HINTED = -1
BY_DEFAULT = 0
UNLABELLED = 1
TYPED_IN_FORMULA = 2
CALLED_OTHERWISE = 4
_FOR_AN_UNUSUAL_VALUE = 0.4
_FOR_AN_UNLIKELY_UNIT = 0.1
_STRIP = (12, "in")  # a default of this is a strip of unit width, and so a metre in a metric sheet
_BEYOND_USUAL, _BEYOND_TRIAL = 1.6, 12  # factors by which a figure may lie outside a column's ranges


class Candidates:
    """For one sample, read as one kind."""

    def __init__(self, sample: Sample, kind: Kind, settings: Settings):
        self.kind, self.settings = kind, settings
        self.hints = {figure: hints_for(figure, kind, settings) for figure in sample.figures}
        self.figures = [figure for figure in sample.figures if not self.hints[figure].is_ignored]
        self.sure = {figure: name for figure in self.figures if (name := self.hints[figure].sure)}
        self.sure = {figure: name for figure, name in self.sure.items() if not self._is_otherwise_worked(figure, name)}
        self._is_typed = sample.evidence == KnownBy.NUMBERS
        self._hinted: dict[str, list[Figure]] = {}
        for figure in self.figures:
            for name in self.hints[figure].likely:
                self._hinted.setdefault(name, []).append(figure)
        stated = [is_us(figure.label.measure) for figure in self.figures if figure.label.measure]
        self._is_us = sum(stated) > len(stated) / 4  # degrees and percentages belong to both systems
        self._size = len(sample.figures[0].values)
        self._confirmed: set[Figure] = set()
        self._options: dict[tuple[Figure, Column], list[Option]] = {}

    def confirm(self, figure: Figure, column: Column) -> None:
        """A figure whose own formula shows what it is counts as spelled out."""
        self.sure.setdefault(figure, column.name)
        self._confirmed.add(figure)
        if figure not in self._hinted.setdefault(column.name, []):
            self._hinted[column.name].append(figure)
        self._options.clear()

    def spelled_out(self, name: str) -> list[Figure]:
        return [figure for figure in self._hinted.get(name, ()) if self.sure.get(figure) == name]

    def suggested(self, name: str) -> list[Figure]:
        hinted = self._hinted.get(name)
        return [figure for figure in hinted if self.sure.get(figure, name) == name] if hinted else []

    def options(self, figure: Figure, column: Column) -> list[Option]:
        """One for each unit in which the figure could be the column."""
        if (figure, column) not in self._options:
            doubt = self._doubt(figure, column.name)
            found = [] if doubt is None else self.in_any_unit(figure, column, doubt)
            is_spelled_out = doubt == SPELLED_OUT  # then a value out of range is for the audit to report
            likely = [option for option in found if _is_plausible(option.values, column)]
            likely = [_with_doubt_of_its_value(option, column) for option in likely]
            self._options[figure, column] = likely or (found[:1] if is_spelled_out else [])
        return self._options[figure, column]

    def in_any_unit(self, figure: Figure, column: Column, doubt: float) -> list[Option]:
        stated = self.hints[figure].unit or figure.label.measure
        if stated is None and column.name in self.settings.units:
            stated = Measure(self.settings.units[column.name])
        measures = self._likeliest_first(measures_for(column, stated))
        return [Option.of(figure, column, m, doubt + n * _FOR_AN_UNLIKELY_UNIT) for n, m in enumerate(measures)]

    def constants(self, column: Column, numbers: frozenset[float]) -> list[Option]:
        """For a column that has no cell: its default, or one of the `numbers` that a formula holds."""
        if self.spelled_out(column.name):
            return []
        found = []
        default = self.settings.constants.get(column.name, column.default)
        if default is not None or (column.optional and not column.computed):
            values = np.full(self._size, np.nan if default is None else default, float)
            found.append(Option(None, Measure(column.unit), values, BY_DEFAULT))
        if (default, column.unit) == _STRIP and not self._is_us:
            found = [Option(None, Measure("m"), np.full(self._size, ratio("m", "in")), TYPED_IN_FORMULA)]
        if limits := column.usual or column.trial:
            for measure in self._likeliest_first(measures_for(column, None)):
                for value in sorted(number * ratio(measure.unit, column.unit) for number in numbers):
                    if limits[0] <= value <= limits[1] and value != default:
                        found.append(Option(None, measure, np.full(self._size, value), TYPED_IN_FORMULA))
        return found

    def _likeliest_first(self, measures: list[Measure]) -> list[Measure]:
        return sorted(measures, key=lambda measure: is_us(measure) != self._is_us and measure.unit != "sg")

    def _doubt(self, figure: Figure, name: str) -> float | None:
        """None where the figure cannot be the column, whatever a formula does with it."""
        own, rivals = self.sure.get(figure), self.spelled_out(name)
        if own == name:
            return SPELLED_OUT
        if own:
            # Where the header says Ja and the formula uses it as Jr, the formula is wrong. But if nothing is called
            # the rock cover, the "overburden" that is used for it may be the firm's word for it.
            return None if rivals or figure in self._confirmed or self._can_be_worked_out(name) else CALLED_OTHERWISE
        if name in self.hints[figure].likely:
            return HINTED
        if self._is_typed and self.hints[figure].likely and self._hinted.get(name):
            return None  # with no formula to show it, words for both are better evidence than a fit
        is_derived = figure.cell.shape >= 0 and any(rival in figure.sources for rival in rivals)  # as a design Q is
        return UNLABELLED if is_derived or not rivals else None

    def _is_otherwise_worked(self, figure: Figure, name: str) -> bool:
        """A "required cover" may be Tmin, or the cover for a target Pf. A slip would leave some of the constants."""
        column = self.kind.by_name[name]
        if not (column.distinctive and column.computed and figure.functions and is_arithmetic(column)) or column.typed:
            return False
        ways = [way for way in direct_ways(self.kind, column) if not way.is_variant]
        return all(len(way.constants) > 2 and not way.constants_among(figure.numbers) for way in ways)

    def _can_be_worked_out(self, name: str) -> bool:
        column = self.kind.by_name[name]
        ways = direct_ways(self.kind, column) if column.computed else []
        return any(all(map(self.spelled_out, way.variables)) for way in ways)


def _with_doubt_of_its_value(option: Option, column: Column) -> Option:
    """A unit weight of 10 is likelier water than soil."""
    low, high = column.usual or column.trial or column.possible
    if option.doubt < UNLABELLED or low <= option.values[0] <= high:
        return option
    return replace(option, doubt=option.doubt + _FOR_AN_UNUSUAL_VALUE)


def _is_plausible(values: np.ndarray, column: Column) -> bool:
    low, high = column.possible
    if column.usual:
        low, high = max(low, column.usual[0] / _BEYOND_USUAL), min(high, column.usual[1] * _BEYOND_USUAL)
    elif column.trial and low >= 0:  # a level may be anything
        low, high = max(low, column.trial[0] / _BEYOND_TRIAL), min(high, column.trial[1] * _BEYOND_TRIAL)
    each = values.tolist()
    return low <= (each[0] if max(each) - min(each) <= 0.1 * abs(each[0]) else middle(values)) <= high
