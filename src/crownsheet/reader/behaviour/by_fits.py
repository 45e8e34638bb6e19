"""Name figures by the equations that they fit.

1. A figure that a distinctive equation gives is known by that alone.
2. Each fit names a result and its inputs at once, and so opens the way to plainer equations among them.
"""

from ...model.kind import Column
from .candidates import HINTED
from .claims import FEWEST_MARKS, has_distinctive_words
from .figures import Figure
from .fitting import Fit
from .naming import Naming, rank
from .ways import Way, direct_ways

_MOST_UNKNOWN = 2  # variables of an equation that is tried with nothing else to go by
_MANY_VARIABLES = 4  # with these, one hint is enough to try an equation


def name_by_fits(naming: Naming) -> None:
    distinctive = [column for column in naming.results if column.distinctive]
    # Words go first, since Q′ fits a column of Q wherever Jw and SRF are 1.
    for is_suggested in (True, False):
        for column in distinctive:
            for figure in naming.targets(column, taken_too=True):
                if (
                    figure in naming.self_evident
                    or (figure in naming.candidates.suggested(column.name)) != is_suggested
                ):
                    continue
                ways = [way for way in naming.ways(column) if _is_telling(naming, way, column, figure)]
                if naming.best_fit(ways, column, figure):
                    naming.self_evident[figure] = column
                    naming.candidates.confirm(figure, column)
    if naming.self_evident or has_distinctive_words(naming) or _fit_an_intricate_one(naming):
        fit_all(naming)


def fit_all(naming: Naming) -> None:
    """Last results first, since the figure that a later result reads is the one that counts.

    But an equation with no telling constant may take an unnamed figure for a step only when nothing else fits.
    """
    while any(_fit(naming, column, may_guess) for may_guess in (False, True) for column in _waiting(naming)):
        pass


def _waiting(naming: Naming) -> list[Column]:
    waiting = [column for column in reversed(naming.results) if column not in naming.worked]
    return sorted(waiting, key=lambda column: column not in naming.self_evident.values())


def _fit(naming: Naming, column: Column, may_guess: bool) -> bool:
    ways, found = naming.ways(column), []
    unknown = {way: sum(not naming.is_known(name) for name in way.variables) for way in ways}
    for figure in reversed(naming.targets(column)):
        is_pointed_to = column.name in naming.names or figure in naming.candidates.suggested(column.name)
        likely = [way for way in ways if _is_likely(naming, way, unknown[way], is_pointed_to)]
        found.append(naming.best_fit(likely, column, figure))
    fitting = list(filter(None, found))
    fit = min((own for own in fitting if not _is_picked_from(own, fitting)), key=rank, default=None)
    if fit is None or (not may_guess and _guesses_a_step(naming, fit)):
        return False
    naming.accept(column, fit)
    naming.fitted.append(column)
    return True


def _is_picked_from(fit: Fit, others: list[Fit]) -> bool:
    """The greater of two results fits the equation of one of them, and in the next case may not."""
    sources = fit.result.figure.sources if fit.result.figure else []
    for earlier in (other.result.figure for other in others):
        if earlier in sources and any(own.sources and own not in (earlier, *earlier.sources) for own in sources):
            return True
    return False


def _is_likely(naming: Naming, way: Way, unknown: int, is_pointed_to: bool) -> bool:
    """The less that points to a figure, the more of an equation's variables must be known already."""
    if way.folded and not naming.is_of_formulas:
        return not unknown
    if not naming.names and len(way.folded) > (1 if is_pointed_to else 0):
        return False  # a start is made only from a short equation
    return unknown <= _MOST_UNKNOWN or (is_pointed_to and len(way.folded) <= 1)


def _guesses_a_step(naming: Naming, fit: Fit) -> bool:
    steps = [option for name, option in fit.inputs.items() if naming.kind.by_name[name].computed]
    return not fit.way.constants and any(option.doubt >= HINTED for option in steps)


def _is_telling(naming: Naming, way: Way, column: Column, figure: Figure) -> bool:
    """Whether a way is worth trying when nothing is known yet: its constants, or words, must point to it."""
    if len(way.folded) > 1:
        return False
    marks = way.marks_among(figure.numbers, figure.functions)
    if marks >= FEWEST_MARKS:
        return True
    suggested = [name for name in way.variables if naming.candidates.suggested(name)]
    if way.is_plain or (way.folded and not naming.is_of_formulas and len(suggested) < len(way.variables)):
        return False
    has_few_unknown = len(way.variables) - len(suggested) <= _MOST_UNKNOWN
    if not naming.is_of_formulas and len(way.constants) >= FEWEST_MARKS and has_few_unknown:
        return True
    if figure in naming.candidates.suggested(column.name):
        suggested.append(column.name)
    elif naming.is_of_formulas and way.constants and not marks:
        return False
    # One letter is no sign of a kind.
    is_apt = any(naming.candidates.spelled_out(name) or len(naming.kind.by_name[name].symbol) > 1 for name in suggested)
    has_its_inputs = len(figure.moved_by) >= len(way.variables) >= _MANY_VARIABLES and not way.constants
    return is_apt and (has_its_inputs or (len(suggested) > 1 and (has_few_unknown or column.name in suggested)))


def _fit_an_intricate_one(naming: Naming) -> bool:
    """Such as the area of a hollow box. It claims nothing alone, but is a start for the rest."""
    for column in naming.results if naming.is_of_formulas else []:
        for way in (way for way in direct_ways(naming.kind, column) if way.is_intricate):
            for figure in naming.targets(column):
                is_alike = figure.label.measure and len(figure.moved_by) == len(way.variables)
                if is_alike and (fit := naming.best_fit([way], column, figure)):
                    naming.accept(column, fit)
                    naming.fitted.append(column)
                    return True
    return False
