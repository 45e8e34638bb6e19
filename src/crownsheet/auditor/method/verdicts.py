"""The rules that give each cell its verdict, from its value alone. The first rule that applies decides."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...model.evaluate import evaluate
from ...model.kind import Kind
from ...model.methods import Methods
from ...model.recomputed import Unrounded, Verdict
from ...model.rounding import Rounding
from ...model.settings import Settings
from ...model.table import Field, State
from ...model.units import ratio
from .expectation import Expectation
from .judged import JudgedTable
from .tolerance import agrees, is_true_bound, right_by_hand, within_one_unit
from .workings import workings

_CONVERSION_NOISE = 1e-12  # as a share: a value at its limit must not fall outside by a change of units
_WORKINGS_FOR_A_STRAY_CELL = 30  # the plainest only: among hundreds, one would fit a wrong cell by chance

Rule = tuple[np.ndarray, Verdict | np.ndarray]  # where it applies, and the verdict there


class Judgement(NamedTuple):
    verdict: np.ndarray
    should_be: np.ndarray  # rounded as the cell would show it


def first_that_applies(rules: list[Rule], otherwise: Verdict) -> np.ndarray:
    verdicts = np.array(otherwise.value)
    for applies, verdict in reversed(rules):
        verdicts = np.where(applies, verdict.value if isinstance(verdict, Verdict) else verdict, verdicts)
    return verdicts


def judge_as_input(f: Field) -> np.ndarray:
    low, high = (limit * ratio(f.column.unit, f.unit) for limit in f.column.possible)
    too_low = f.values < low - _CONVERSION_NOISE * abs(low)
    too_high = f.values > high + _CONVERSION_NOISE * abs(high)
    rules: list[Rule] = [
        # #REF! and the like.
        (f.state == State.ERROR, Verdict.BROKEN),
        # Words, where a number or a known choice is needed.
        (f.state == State.TEXT, Verdict.BAD),
        # Whether a blank matters depends on what needs it: see blanks.py.
        (f.state != State.NUMBER, Verdict.UNCHECKED),
        # A negative span, or an RQD of 120.
        (too_low | too_high, Verdict.BAD),
    ]
    return first_that_applies(rules, otherwise=Verdict.GIVEN)


def judge_values(earlier: JudgedTable, expected: Expectation, settings: Settings) -> Judgement:
    """The verdicts on a column of results."""
    f, available = expected.field, expected.upstream.available
    if not f.sheet:
        unchecked = np.full(earlier.table.size, Verdict.UNCHECKED)
        return Judgement(unchecked, expected.rounding.apply(expected.from_stored_inputs))

    follows = _follows_from_inputs(earlier, expected, settings)
    rules: list[Rule] = [
        # A formula with no stored result, which we could not work out either: there is nothing to judge.
        (f.state == State.UNKNOWN, Verdict.UNCHECKED),
        # It is what the method gives from the cells before it. If one of those is wrong, the fault is there, not here.
        (available & follows, Verdict.RIGHT),
        # It does not follow, but with such a fault upstream it could not be expected to.
        (_excused_by_fault_upstream(earlier, expected), Verdict.EXCUSED),
        # An input is lacking, so there is no number to compare it with.
        (~available, _judge_without_inputs(f)),
        # From here on the inputs are all there and usable, so whatever is amiss starts in this cell.
        (f.state == State.ERROR, Verdict.BROKEN),
        (f.state == State.TEXT, Verdict.BAD),
        (f.empty, Verdict.MISSING),
        # The method gives no result, as for a scaled span with no rock cover, and yet here is a number.
        (np.isnan(expected.from_stored_inputs), Verdict.SURPLUS),
        # The right number, rounded otherwise than the rest of its column.
        (_differs_by_rounding_only(earlier, expected, follows), Verdict.NEAR),
    ]
    return Judgement(first_that_applies(rules, otherwise=Verdict.WRONG), _should_be(earlier, expected, follows))


def _follows_from_inputs(earlier: JudgedTable, expected: Expectation, settings: Settings) -> np.ndarray:
    """From the stored cells before it or, behind a fault, from what those cells should have been.

    The second is for pasted values: a cell that is mistyped afterwards leaves the later ones as they rightly were.
    """
    from_stored, from_corrected = (
        is_written_as(due, expected.field, expected.rounding, earlier.table.kind, earlier.methods, settings)
        for due in (expected.from_stored_inputs, expected.from_corrected_inputs)
    )
    follows = from_stored | (expected.upstream.has_fault & from_corrected)
    if earlier.table.kind.by_hand:  # a hand calculation has no rounding of its own to break
        follows |= _within_last_digit(expected)
    return follows


def is_written_as(
    due: np.ndarray, f: Field, rounding: Rounding, kind: Kind, methods: Methods, settings: Settings
) -> np.ndarray:
    """Where the cell is an acceptable way of writing `due`, which is not rounded."""
    rightly_na = f.empty & np.isnan(due)
    matches = rightly_na | is_true_bound(f, due)
    if f.column.choices:
        return matches | (f.values == due)
    variant = f.column.variant(methods.names.get(f.column.name))
    declared = max(f.column.tolerance, kind.tolerance, variant.tolerance if variant else 0)
    matches |= agrees(rounding, f.values, due)
    matches |= np.abs(f.values - due) <= settings.tolerances.get(f.column.name, declared) * np.abs(due)
    if kind.by_hand:
        matches |= right_by_hand(f.values, due)
    return matches


def _excused_by_fault_upstream(earlier: JudgedTable, expected: Expectation) -> np.ndarray:
    """A WRONG input is no excuse by itself: it is still a number, and this cell should follow from it."""
    no_sound_number = (Verdict.MISSING, Verdict.SURPLUS, Verdict.BAD, Verdict.BROKEN, Verdict.EXCUSED)
    upstream = expected.upstream
    excused = upstream.has_fault & (~upstream.available | _follows_unseen_digits(earlier, expected))
    for source in earlier.read_by(expected.method):
        excused |= source.has(*no_sound_number)
    return excused


def _follows_unseen_digits(earlier: JudgedTable, expected: Expectation) -> np.ndarray:
    """For a sheet that shows rounded figures and calculates on with unrounded ones.

    The digits behind a wrong cell are unknown, so the next cell can be held to it only within its last digit.
    """
    unrounded = [name for name in expected.as_practised.leaves("var") if isinstance(name, Unrounded)]
    if not unrounded or not expected.upstream.has_fault.any():
        return np.zeros(earlier.table.size, bool)
    extremes = []
    for name in unrounded:
        value = earlier.as_stored[name]
        last_digit = earlier.steps[name.key].rounding.step(value)
        for moved in (value - last_digit, value + last_digit):
            extremes.append(earlier.evaluate(expected.as_practised, earlier.as_stored | {name: moved}))
    stored, own_last_digit = expected.field.values, expected.rounding.step(expected.from_stored_inputs)
    return (stored >= np.min(extremes, 0) - own_last_digit) & (stored <= np.max(extremes, 0) + own_last_digit)


def _judge_without_inputs(f: Field) -> np.ndarray:
    if f.column.typed:  # such as a rock cover that is typed in, in a table with no elevations
        return judge_as_input(f)
    return np.where(f.state == State.ERROR, Verdict.BROKEN, Verdict.UNCHECKED)


def _within_last_digit(expected: Expectation) -> np.ndarray:
    f, rounding = expected.field, expected.rounding
    if f.column.choices:
        return np.zeros(len(f.values), bool)
    if rounding.digits is None and f.shown is not None:  # not rounded, but its number format hides the rest
        return within_one_unit(f.values, expected.from_stored_inputs, 10.0**-f.shown)
    return within_one_unit(f.values, expected.from_stored_inputs, rounding.step(expected.from_stored_inputs))


def _differs_by_rounding_only(earlier: JudgedTable, expected: Expectation, follows: np.ndarray) -> np.ndarray:
    """In its own last digit, or because this one case was worked from inputs that were rounded otherwise."""
    f, near = expected.field, _within_last_digit(expected)
    strays = np.flatnonzero((f.state == State.NUMBER) & expected.upstream.available & ~follows & ~near)
    if len(strays):
        inputs = earlier.at(strays)
        for working in islice(workings(earlier, f, expected.method), _WORKINGS_FOR_A_STRAY_CELL):
            near[strays] |= agrees(expected.rounding, f.values[strays], evaluate(working, inputs))
    return near


def _should_be(earlier: JudgedTable, expected: Expectation, follows: np.ndarray) -> np.ndarray:
    column, rounding = expected.field.column, expected.rounding
    as_the_column_rounds = rounding.apply(expected.from_stored_inputs)
    if not earlier.table.kind.by_hand or column.choices or rounding.digits is None or rounding.significant:
        return as_the_column_rounds
    # In a hand calculation the wrong figure may be all there is to learn from, so its digits are no guide.
    finer = replace(rounding, digits=max(rounding.digits, column.digits))
    return np.where(follows, as_the_column_rounds, finer.apply(expected.from_stored_inputs))
