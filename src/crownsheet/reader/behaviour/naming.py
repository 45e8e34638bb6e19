"""The names given so far to the figures of one sample, read as one kind, and the search for one more."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from ...model.kind import Column, Kind
from ...model.settings import Settings
from ...model.table import KnownBy
from ...model.units import dimension
from .candidates import BY_DEFAULT, CALLED_OTHERWISE, NAMED_ALREADY, TYPED_IN_FORMULA, UNLABELLED, Candidates
from .figures import Budget, Figure, Sample
from .fitting import FITTING_ROWS, Fit, Option, fits, likeliest
from .ways import Way, is_arithmetic, steps_behind, ways_of

_MOST_GUESSES = 1.5  # figures that a plain equation alone may name
_FOR_A_FOLDED_STEP = 0.3  # doubt: where a step fits both as a cell and folded in, words decide, and then the cell
_WORDS_BREAK_TIES = 0.01
_STEPS_FOR_A_GLANCE = 0.1
_STEPS_FOR_A_LABEL = 0.3
_SAME_FIGURE = 1e-3  # as a share, for a copy in another unit
_SAME_TYPED = 0.02  # likewise, where both are rounded


class Naming:
    def __init__(self, sample: Sample, kind: Kind, settings: Settings, budget: Budget, taken: Collection[Figure] = ()):
        """`taken` are the results that another table of the same sample checks already."""
        budget.spend(_STEPS_FOR_A_LABEL * len(sample.figures))
        self.sample, self.kind, self.budget, self.taken = sample, kind, budget, taken
        self.candidates = Candidates(sample, kind, settings)
        self.results = [column for column in kind.columns if is_arithmetic(column)]
        self.names: dict[str, Option] = {}
        self.editions: dict[str, str] = {}
        self.folded: set[str] = set()  # steps that were seen inside a formula
        self.self_evident: dict[Figure, Column] = {}  # figures that a distinctive equation gives
        self.of_other_kinds: set[Figure] = set()  # figures that a telling equation of another kind gives
        self.fitted: list[Column] = []  # results that were seen at work
        self.misfits: list[Column] = []  # results that were named, and do not fit
        self.slips: list[Column] = []  # those of the misfits that one slip explains
        self._failed: set[tuple[object, ...]] = set()

    @property
    def worked(self) -> list[Column]:
        """The results that stand with their inputs."""
        return self.fitted + self.misfits

    @property
    def score(self) -> float:
        return len(self.fitted) + len(self.slips) / 2

    @property
    def is_of_formulas(self) -> bool:
        return self.sample.evidence == KnownBy.FORMULA

    def figure(self, column: Column) -> Figure:
        figure = self.names[column.name].figure
        assert figure
        return figure

    def is_spelled_out(self, name: str) -> bool:
        figure = self.names[name].figure
        return figure is not None and self.candidates.hints[figure].sure == name

    def is_known(self, name: str) -> bool:
        """Whether a variable has a figure, or words that suggest one, or can do without."""
        column = self.kind.by_name[name]
        needs_none = column.default is not None or (column.optional and not column.computed)
        return needs_none or name in self.names or bool(self.candidates.suggested(name))

    def free(self, figures: Iterable[Figure]) -> list[Figure]:
        named = {option.figure for option in self.names.values()}
        return [figure for figure in figures if figure not in named and not self.candidates.hints[figure].is_ignored]

    def targets(self, column: Column, taken_too: bool = False) -> list[Figure]:
        """The figures that could be a result."""
        if column.name in self.names:
            figure = self.names[column.name].figure
            return [figure] if figure and figure.sources else []
        is_spelled_out = self.candidates.spelled_out(column.name)
        figures = self.free(self.candidates.suggested(column.name) if is_spelled_out else self.candidates.figures)
        return [f for f in figures if f.sources and (taken_too or f not in self.taken) and self.as_result(f, column)]

    def as_result(self, figure: Figure, column: Column) -> list[Option]:
        if column.name in self.names:
            return [replace(self.names[column.name], doubt=NAMED_ALREADY)]
        return [option for option in self.candidates.options(figure, column) if option.doubt < TYPED_IN_FORMULA]

    def as_input(self, name: str, target: Figure, way: Way) -> list[Option]:
        if name in self.names:
            return [replace(self.names[name], doubt=NAMED_ALREADY)]
        column = self.kind.by_name[name]
        figures = self.free(dict.fromkeys([*target.sources, *self.candidates.spelled_out(name)]))
        if len(target.values) == 1:  # with one number to go by, words must narrow the search
            figures = self.free(self.candidates.suggested(name)) or figures
        found = [option for f in figures if f is not target for option in self.candidates.options(f, column)]
        may_be_typed_in = column.default is not None or not way.is_plain
        constants = self.candidates.constants(column, target.numbers if may_be_typed_in else frozenset())
        # A cell that holds the very same number is the better account of it.
        held = {option.values.tobytes() for option in found} if constants else ()
        return found + [own for own in constants if own.values.tobytes() not in held]

    def ways(self, column: Column) -> list[Way]:
        """Those that agree with what is known of its steps."""
        shown = frozenset([*self.names, *(other.name for other in self.self_evident.values())])
        ways = ways_of(self.kind, column, shown & steps_behind(self.kind, column))
        if not self.editions:
            return list(ways)
        return [way for way in ways if all(self.editions.get(n, e) == e for n, e in way.editions.items())]

    def best_fit(self, ways: Iterable[Way], column: Column, target: Figure, thorough: bool = True) -> Fit | None:
        """Unless `thorough`, each figure is tried in its likeliest unit only."""
        results = self.as_result(target, column)
        found: list[Fit] = []
        for way in ways:
            if found and len(way.folded) > len(found[0].way.folded) + 1:
                break
            self.budget.spend(_STEPS_FOR_A_GLANCE)
            known = [name for name in way.variables if name in self.names]
            attempt = (way, target, column.name in self.names, len(known), len(self.self_evident))
            if attempt not in self._failed and self._could_be(way, target, known):
                options = {name: self.as_input(name, target, way) for name in way.variables}
                if not thorough:
                    options = {name: likeliest(own) for name, own in options.items()}
                own = list(filter(self._is_sound, fits(way, results, options, self.sample.evidence, self.budget)))
                found += own
                if not own:
                    self._failed.add(attempt)
        return min(found, key=rank, default=None)

    def accept(self, column: Column, fit: Fit) -> None:
        self.names[column.name] = fit.result
        for name, option in fit.inputs.items():
            if name not in self.names and (option.doubt < BY_DEFAULT or fit.depends_on(name)):
                self.names[name] = option
        for name in [name for name in fit.inputs if name not in self.names]:
            if idle := self._read_to_no_effect(name, fit):
                self.names[name] = idle
        self.editions |= fit.way.editions
        self.folded.update(fit.way.folded)

    def _read_to_no_effect(self, name: str, fit: Fit) -> Option | None:
        """For a cap that this case does not reach: the one figure that the formula reads and nothing else explains."""
        if not self.is_of_formulas or not fit.result.figure:
            return None
        named = [option.figure for other in fit.inputs if (option := self.names.get(other)) and option.figure]
        explained = {source for figure in named for source in figure.sources}
        rest = [figure for figure in self.free(fit.result.figure.sources) if figure not in explained]
        rest = [figure for figure in rest if not any(own in figure.sources for own in named)]
        options = [own[0] for figure in rest if (own := self.candidates.options(figure, self.kind.by_name[name]))]
        options = [
            o for o in options if o.doubt < CALLED_OTHERWISE and np.allclose(fit.due({name: o.values}), fit.due())
        ]
        last = [o for o in options if not any(other.figure and o.figure in other.figure.sources for other in options)]
        return last[0] if len(last) == 1 else None

    def unadjusted(self, column: Column) -> Option | None:
        """For a result that is used only after the firm has adjusted it: the figure that the equation gives."""
        if not self.is_of_formulas or column in self.worked:
            return None
        before = [figure for figure in self.figure(column).sources if self.self_evident.get(figure) is column]
        return next(iter(self.candidates.options(before[0], column)), None) if len(before) == 1 else None

    def copies(self, column: Column) -> list[Option]:
        """The figures that show a result again, in another unit. Among typed figures, an input too."""
        if self.is_of_formulas and column not in self.worked:
            return []
        own = self.names[column.name]
        in_units = [figure for figure in self.free(self.candidates.figures) if figure.label.measure and figure.sources]
        if self.is_of_formulas:  # the greater of two results equals one of them, and is no copy of it
            others = {self.figure(other) for other in self.worked if other is not column}
            others -= set(self.figure(column).sources)
            in_units = [figure for figure in in_units if others.isdisjoint(figure.sources)]
        options = [option for figure in in_units for option in self.candidates.in_any_unit(figure, column, UNLABELLED)]
        return [option for option in options if option.measure.unit != own.measure.unit and self._is_same(option, own)]

    def _is_same(self, copy: Option, own: Option) -> bool:
        if self.is_of_formulas:
            return bool(np.allclose(copy.values, own.values, rtol=_SAME_FIGURE, atol=0))
        agree = np.isclose(copy.values, own.values, rtol=_SAME_TYPED, atol=0)
        return bool(own.figure and own.figure.label.measure and agree.mean() >= FITTING_ROWS)

    def _could_be(self, way: Way, target: Figure, known: list[str]) -> bool:
        """A short cut: a formula must call the equation's functions, and rest on most of its known variables."""
        if not self.is_of_formulas:
            return True
        has_functions = way.unavoidable_functions <= target.functions and target.own_functions <= way.functions
        unread = [name for name in known if self.names[name].figure not in (None, *target.sources)]
        return has_functions and len(unread) <= len(known) / 2

    def _is_sound(self, fit: Fit) -> bool:
        """Each figure stands for one column, and an equation with no telling constant is not all guesses."""
        options = [fit.result, *fit.inputs.values()]
        figures = [option.figure for option in options if option.figure]
        if len(figures) == 1 or len(set(figures)) < len(figures):
            return False
        # Two figures under one heading are one column, in two cases.
        every = {*figures, *(option.figure for option in self.names.values() if option.figure)}
        headings = [f.label.where for f in every if any(f.moves) and f.label.where and not f.label.is_shared]
        if len(set(headings)) < len(headings):
            return False
        typed_in = [name for name, option in fit.inputs.items() if not option.figure and option.doubt > BY_DEFAULT]
        if sum(self.kind.by_name[name].default is None for name in typed_in) > 1:
            return False
        if fit.way.constants:
            return True
        if any(option.doubt >= CALLED_OTHERWISE for option in options):
            return False
        if fit.way.is_plain:
            is_a_mere_copy = fit.way.size == 0 and fit.result.doubt >= UNLABELLED
            return not is_a_mere_copy and _guesses(options) <= _MOST_GUESSES
        return fit.way.is_intricate or any(option.doubt < BY_DEFAULT for option in options)


def rank(fit: Fit) -> tuple[float, int]:
    """Least for the fit that is likeliest to be meant."""
    guesses = sum(max(option.doubt, 0) for option in (fit.result, *fit.inputs.values()))
    return guesses + _FOR_A_FOLDED_STEP * len(fit.way.folded) + _WORDS_BREAK_TIES * fit.doubt, fit.disorder


def _guesses(options: list[Option]) -> float:
    """Figures that nothing but this fit names. One counts half if its stated unit sets it apart from the others."""
    guessed = [option.figure for option in options if option.doubt >= UNLABELLED]
    stated = [figure.label.measure if figure else None for figure in guessed]
    dimensions = [dimension(measure.unit) if measure else None for measure in stated]
    return sum(0.5 if own and dimensions.count(own) == 1 else 1 for own in dimensions)
