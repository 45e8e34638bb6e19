"""Name the results that are wrong. Behaviour never excuses a slip.

A figure that words or a later result name keeps its name though it does not fit, and the audit says what is amiss.
Its inputs are named by the slip that it holds, if there is one, and else by words.
"""

from collections import Counter
from itertools import takewhile

import numpy as np

from ...model.kind import Column
from .by_fits import fit_all
from .candidates import UNLABELLED
from .claims import FEWEST_MARKS, has_distinctive_words, marks_of
from .figures import Figure
from .fitting import Fit, Option, fits
from .naming import Naming, rank
from .ways import Way, direct_ways, slipped

_MOST_WAYS_SLIPPED = 8
_STEPS_FOR_A_SLIP = 2_500  # so that one hopeless search does not use up the budget of the whole workbook
_LONGEST_SLIPPED = 30  # operations; a longer equation has too many slips to try


def name_misfits(naming: Naming) -> None:
    if naming.fitted or has_distinctive_words(naming) or any(_marked(naming, column) for column in naming.results):
        for column in reversed(naming.results):
            if column not in naming.fitted and _name(naming, column):
                fit_all(naming)


def _name(naming: Naming, column: Column) -> bool:
    if _is_adjusted(naming, column):
        return False
    for figure in _suspects(naming, column):
        is_named = column.name in naming.names or naming.candidates.sure.get(figure) == column.name
        is_named = is_named or _has_every_mark(naming, column, figure)
        # With no word to say so, a step that sheets formulate in many ways may as well be some other step.
        needs_a_slip = column.varies and figure not in naming.candidates.suggested(column.name)
        if needs_a_slip and not is_named:
            continue
        if fit := _with_a_slip(naming, column, figure, may_name_inputs=not needs_a_slip):
            naming.slips.append(column)
        elif not needs_a_slip and (fit := _by_words(naming, column, figure)):
            fit = fit if is_named or _reads_the_same(figure, fit) else None
        if not fit:
            continue
        naming.accept(column, fit)
        naming.misfits.append(column)
        _name_what_it_reads(naming, figure)
        return True
    return False


def _is_adjusted(naming: Naming, column: Column) -> bool:
    """Whether the figure in use is worked from the one that the equation gives, as a design Q is. It is then given."""
    in_use = naming.names[column.name].figure if column.name in naming.names else None
    if column.name not in naming.names or column in naming.self_evident.values():
        return column.name in naming.names
    ways = [way for way in naming.ways(column) if all(name in naming.names for name in way.variables)]
    for source in naming.free(in_use.sources) if in_use and naming.is_of_formulas else []:
        results = naming.candidates.options(source, column) if source.sources else []
        for way in ways if results else []:
            inputs = {name: [naming.names[name]] for name in way.variables}
            if any(fits(way, results, inputs, naming.sample.evidence, naming.budget)):
                naming.self_evident[source] = column
                return True
    return False


def _suspects(naming: Naming, column: Column) -> list[Figure]:
    """The figures that may be this result, gone wrong."""
    if column.name in naming.names:
        return [figure] if (figure := naming.names[column.name].figure) else []
    spelled_out = naming.candidates.spelled_out(column.name)
    if column.name in naming.folded and not spelled_out:
        return []
    suggested = naming.free(spelled_out or naming.candidates.suggested(column.name) or _marked(naming, column))
    explained = {*naming.taken, *naming.self_evident, *naming.of_other_kinds}
    return [figure for figure in suggested if figure not in explained and naming.as_result(figure, column)]


def _marked(naming: Naming, column: Column) -> list[Figure]:
    """The figures whose formulas hold an equation's constants and functions. Only a distinctive one makes a start.

    Not so one that merely inherits them, as a factored Tmin does.
    """
    if not column.distinctive and not naming.fitted:
        return []
    marks = {figure: marks_of(naming, column, figure) for figure in naming.targets(column)}
    explained = [naming.figure(other) for other in naming.fitted]
    return [
        figure
        for figure, own in marks.items()
        if own >= FEWEST_MARKS
        and not any(marks_of(naming, column, other) == own for other in explained if other in figure.sources)
    ]


def _has_every_mark(naming: Naming, column: Column, figure: Figure) -> bool:
    """Whether all of an equation's constants first come together in this figure, in a calculation that is known."""

    def has_them(way: Way, figure: Figure) -> bool:
        return way.constants_among(figure.numbers) == way.constants and way.functions <= figure.functions

    ways = [way for way in direct_ways(naming.kind, column) if len(way.constants) >= FEWEST_MARKS]
    is_first = any(has_them(way, figure) and not any(has_them(way, other) for other in figure.sources) for way in ways)
    return is_first and bool(naming.fitted)


def _with_a_slip(naming: Naming, column: Column, figure: Figure, may_name_inputs: bool) -> Fit | None:
    if not figure.sources or len(figure.values) == 1:  # some slip or other would give any one number
        return None
    unknown = {way: sum(not naming.is_known(name) for name in way.variables) for way in naming.ways(column)}
    before = naming.budget.left
    for way in sorted(unknown, key=unknown.__getitem__)[:_MOST_WAYS_SLIPPED]:
        if way.size > _LONGEST_SLIPPED or (unknown[way] and (way.is_plain or way.folded or not may_name_inputs)):
            continue
        slips = takewhile(lambda _: before - naming.budget.left <= _STEPS_FOR_A_SLIP, slipped(way, figure.numbers))
        fit = naming.best_fit(slips, column, figure, thorough=not unknown[way])
        if not fit and not unknown[way]:
            fit = _with_a_wrong_figure(naming, way, column, figure)
        if fit and (completed := _completed(naming, way, fit.result, fit.inputs)):
            return completed
    return None


def _with_a_wrong_figure(naming: Naming, way: Way, column: Column, target: Figure) -> Fit | None:
    """The way itself, with one variable read from any figure at all."""
    results = naming.as_result(target, column)
    rightful = {name: naming.as_input(name, target, way) for name in way.variables}
    for name in way.variables if len(way.variables) > 1 else []:
        variable = naming.kind.by_name[name]
        anything = [o for figure in target.sources for o in naming.candidates.in_any_unit(figure, variable, UNLABELLED)]
        found = fits(way, results, rightful | {name: anything}, naming.sample.evidence, naming.budget)
        if fit := min(found, key=rank, default=None):
            return fit._replace(inputs={other: option for other, option in fit.inputs.items() if other != name})
    return None


def _by_words(naming: Naming, column: Column, figure: Figure) -> Fit | None:
    """The way whose inputs are all known, and that is most like its fellows, or like what the figure reads."""
    result, usual = naming.as_result(figure, column)[0], Counter(naming.editions.values())
    found = [fit for way in naming.ways(column) if (fit := _completed(naming, way, result, {}, column.typed))]

    def unlikeness(fit: Fit) -> tuple[int, int, int]:
        unread = sum(option.figure not in (None, *figure.sources) for option in fit.inputs.values())
        return -usual[fit.way.editions.get(column.name, "")], unread, len(fit.way.folded)

    return min(found, key=unlikeness, default=None)


def _completed(
    naming: Naming, way: Way, result: Option, inputs: dict[str, Option], strictly: bool = False
) -> Fit | None:
    """With every variable that `inputs` lacks taken from what is named, from words, or by default.

    `strictly` is for a result that may rightly be given: loose words beside other figures do not make it wrong.
    """
    inputs = {name: naming.names[name] for name in way.variables if name in naming.names} | inputs
    read = result.figure.sources if result.figure else []
    for name in (name for name in way.variables if name not in inputs):
        column, candidates = naming.kind.by_name[name], naming.candidates
        used = {option.figure for option in (result, *inputs.values())}
        figures = [f for f in naming.free(candidates.spelled_out(name) or candidates.suggested(name)) if f not in used]
        if strictly and naming.is_of_formulas:
            figures = [f for f in figures if f in candidates.spelled_out(name) or f in read]
        options = candidates.options(figures[0], column) if len(figures) == 1 else []
        if not (options := options or candidates.constants(column, frozenset())):
            return None
        inputs[name] = options[0]
    fit = Fit(way, result, inputs)
    return None if np.isnan(fit.due()).all() else fit


def _reads_the_same(figure: Figure, fit: Fit) -> bool:
    """Whether a formula rests on just the inputs that an equation needs."""
    needed = frozenset().union(*(option.figure.moved_by for option in fit.inputs.values() if option.figure))
    return len(needed) > 1 and figure.moved_by == needed


def _name_what_it_reads(naming: Naming, figure: Figure) -> None:
    """A wrong formula may read a column that no right one does."""
    for source in naming.free(figure.sources) if naming.is_of_formulas else []:
        name = naming.candidates.sure.get(source)
        if name and name not in naming.names and not (column := naming.kind.by_name[name]).computed:
            for option in naming.candidates.options(source, column)[:1]:
                naming.names[name] = option
