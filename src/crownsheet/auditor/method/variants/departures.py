"""Cells that are amiss by their table's method, and follow another that we know."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from ....model.findings import listed
from ....model.kind import Column, Variant
from ....model.methods import Methods, required_columns
from ....model.printing import credit
from ....model.recomputed import Result, Step, Verdict
from ....model.rounding import decimals, show
from ....model.units import ratio
from ..causes.from_values import value_causes
from .choice import variants_to_try
from .ranges import coefficients_in_use
from .witnesses import Hearing, Witness, witnesses_to

OURS = "crownsheet's default"
_SHOWN_TO = 0.02  # as a share: the room for rounding at each end of what a method could give
_SCANNED = 25  # values of an input that the sheet lacks


class Why(Enum):
    MIXED = auto()  # the rest of the column follows another method
    FORBIDDEN = auto()  # the mapping file requires another
    WITHDRAWN = auto()  # it is an equation that has been corrected since
    UNVERIFIABLE = auto()  # it may follow a method that needs an input which the sheet lacks


class Departure(NamedTuple):
    step: Result
    cases: np.ndarray
    why: Why
    words: str  # the method that they follow; or for the last two, sentences about it


def departures_in(hearing: Hearing) -> list[Departure]:
    """Each cell is in one at most."""
    found: list[Departure] = []
    for departure in (*_to_known_methods(hearing), *_for_want_of_an_input(hearing)):
        cases = np.setdiff1d(departure.cases, departed(found, departure.step))
        if len(cases):
            found.append(Departure(departure.step, cases, departure.why, departure.words))
    return found


def departed(departures: list[Departure], step: Step) -> np.ndarray:
    return np.array([case for departure in departures if departure.step is step for case in departure.cases], int)


def variant_words(column: Column, variant: Variant, methods: Methods, cases: np.ndarray) -> str:
    """With its source, and the values that these cases give its coefficients, where they are not the usual ones."""
    chosen = []
    for coefficient in column.expression(variant.name).leaves("coef"):
        values = methods.coefficients.get(coefficient.name, coefficient)
        own = [
            show(value)
            for value in np.unique(values[cases] if np.ndim(values) else values).tolist()
            if value != coefficient
        ]
        if own:
            chosen.append(f"{coefficient.about} of {' or '.join(own)}")
    return f'the method "{variant.name}" ({credit(variant)})' + f" with {listed(chosen)}" * bool(chosen)


def _to_known_methods(hearing: Hearing) -> Iterator[Departure]:
    kind = hearing.judged.table.kind
    required = required_columns(kind, hearing.settings)
    for methods, witnesses in _other_methods(hearing):
        for witness in witnesses:
            cases = np.flatnonzero(hearing.explained(witness, methods))
            if not len(cases):
                continue
            columns = [column for column in kind.columns if column.name in witness.changed]
            variants = {column: own for column in columns if (own := column.variant(methods.names.get(column.name)))}
            if corrections := dict.fromkeys(variant.withdrawn for variant in variants.values() if variant.withdrawn):
                yield Departure(witness.step, cases, Why.WITHDRAWN, " ".join(corrections))
                continue
            words = variant_words(*variants.popitem(), methods, cases) if variants else OURS
            why = Why.MIXED if witness.changed.isdisjoint(required) else Why.FORBIDDEN
            yield Departure(
                witness.step, _not_by_chance(hearing, witness.step, cases) if why == Why.MIXED else cases, why, words
            )


def _not_by_chance(hearing: Hearing, step: Result, cases: np.ndarray) -> np.ndarray:
    """A wrong cell may happen to fit a variant: if it has one figure only, or if a slip gives its number too."""
    wrong = cases[step.has(Verdict.WRONG)[cases]]
    if not len(wrong) or step.field.column.choices:
        return cases
    stored = step.field.values[wrong]
    has_one_figure = np.abs(stored) * 10.0 ** decimals(stored) < 10
    is_slip = np.array([cause is not None for cause in value_causes(hearing.judged, step, wrong)])
    return np.setdiff1d(cases, wrong[is_slip | (has_one_figure & (len(wrong) == 1))])


def _other_methods(hearing: Hearing) -> Iterator[tuple[Methods, list[Witness]]]:
    """Our own in place of each variant that is followed; and each variant, with whatever coefficients suit a case."""
    judged, kind = hearing.judged, hearing.judged.table.kind
    for name in dict.fromkeys(judged.methods.names.values()):
        if name in kind.variants:
            methods = judged.methods.without(name)
            yield methods, witnesses_to(judged, methods, kind.variants[name])
    for name, methods, witnesses in variants_to_try(hearing):
        coefficients = coefficients_in_use(hearing, witnesses, methods, case_by_case=True)
        yield methods.with_variant(kind, name, coefficients), witnesses


def _for_want_of_an_input(hearing: Hearing) -> Iterator[Departure]:
    """Wrong cells that a variant would give for some likely value of the one input that the sheet lacks."""
    judged, kind = hearing.judged, hearing.judged.table.kind
    required = required_columns(kind, hearing.settings)
    for name, _, witnesses in variants_to_try(hearing):
        variant = next(iter(kind.variants[name].values()))
        if variant.withdrawn or not required.keys().isdisjoint(kind.variants[name]):
            continue
        for witness in witnesses:
            lacking = [step for step in judged.read_by(witness.expr) if _is_lacking(step)]
            step = witness.step
            # If most of a column follows our method, the rest are likelier slips than a method that we cannot check.
            if len(lacking) != 1 or step.has(Verdict.RIGHT).sum() > step.has(Verdict.WRONG).sum():
                continue
            cases = np.flatnonzero(step.has(Verdict.WRONG) & _is_within_reach(hearing, witness, lacking[0]))
            column = lacking[0].field.column
            words = (
                f'Methods differ here. It may follow the method "{name}" ({credit(variant)}), which needs the '
                f'{column.spoken}: add a column "{column.title}" to have it checked.'
            )
            yield Departure(step, _not_by_chance(hearing, step, cases), Why.UNVERIFIABLE, words)


def _is_lacking(step: Step) -> bool:
    column = step.field.column
    is_input = not step.on_sheet and not column.computed
    return is_input and bool(column.trial or column.usual) and bool(np.isnan(step.from_raw_inputs).all())


def _is_within_reach(hearing: Hearing, witness: Witness, lacking: Step) -> np.ndarray:
    column, stored = lacking.field.column, witness.step.field.values
    low, high = column.trial or column.usual or column.possible
    values = np.linspace(low, high, _SCANNED) * ratio(column.unit, lacking.field.unit)
    results = np.array([hearing.due(witness, {lacking.key: value}) for value in values])
    room = _SHOWN_TO * np.abs(stored)
    return (stored >= np.fmin.reduce(results) - room) & (stored <= np.fmax.reduce(results) + room)
