"""A formula that disagrees with the units which the sheet itself writes beside its figures.

Only two things are safe to say. Terms that are added must be of one sort. And where a result is of the sort that its
inputs make, but in another unit, the formula must convert it. An empirical equation does neither, and is left alone.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import combinations

from ...model.findings import listed
from ...model.rounding import show
from ..flags import Flag
from ..labels import named
from ..unit_spelling import is_a_conversion, is_about, unit_spelled
from .stated_units import StatedUnits
from .survey import Survey
from .unit_terms import NotArithmetic, Term, UnitsOfFormula

_MOST_NUMBERS = 6  # in one term


def mixed_units(survey: Survey) -> Iterator[Flag]:
    stated = cache(StatedUnits)
    for block in survey.blocks():
        cell = block.first
        if block.tree is None or not cell.number or not survey.is_open(cell):
            continue
        reading = UnitsOfFormula(block, cell, stated)
        try:
            terms = reading.terms(block.tree)
        except NotArithmetic:
            continue
        own = reading.unit_of(cell)
        if fault := _unlike_terms(terms) or _not_converted(terms, own):
            message = f"The units do not agree in {named(cell)}: {fault}. Check the formula, and the units as written."
            for other in block.cells:
                yield Flag(other, "unit-mismatch", "warning", message, fault, group=block.shape)


def _unlike_terms(terms: list[Term]) -> str | None:
    """A number or a bare cell may stand for a width or a weight, so only terms without either are compared."""
    plain = [term for term in terms if term.cells and not term.numbers and not term.unnamed]
    for first, second in combinations(plain, 2):
        units = [{unit for _, unit in term.cells} for term in (first, second)]
        # Sheets often leave the "per metre" off a unit. But they do not write one unit in two senses.
        if first.unit.dimension != second.unit.dimension and (units[0] < units[1] or units[1] < units[0]):
            return f"it adds a term in {_inputs(first)} to one in {_inputs(second)}"
    return None


def _not_converted(terms: list[Term], own: str) -> str | None:
    unit = unit_spelled(own)
    for term in terms:
        if not unit or not term.cells or term.unit.dimension != unit.dimension or len(term.numbers) > _MOST_NUMBERS:
            continue
        due, typed = term.unit.size / unit.size, math.prod(term.numbers)
        if is_about(due, 1) or _makes_up(term.numbers + term.unnamed[:_MOST_NUMBERS], due):
            continue
        if not term.numbers:
            return f"from {_inputs(term)}, a result in {own} needs a factor of {_factor(due)}, and the formula has none"
        if len(term.numbers) == 1 and is_a_conversion(typed):
            return f"from {_inputs(term)}, a result in {own} needs a factor of {_factor(due)}, not {_factor(typed)}"
    return None


def _makes_up(numbers: tuple[float, ...], due: float) -> bool:
    mixtures = (some for size in range(1, len(numbers) + 1) for some in combinations(numbers, size))
    return any(is_about(math.prod(some), due) for some in mixtures)


def _factor(number: float) -> str:
    return show(number, 4) if number >= 1 else f"1/{show(1 / number, 4)}"


def _inputs(term: Term) -> str:
    return listed([f"{unit} ({cell.address})" for cell, unit in dict(term.cells).items()], 4)
