"""The search for figures from which one way of writing a result gives another figure."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...model.evaluate import evaluate
from ...model.kind import Column
from ...model.table import KnownBy
from ...model.units import ratio
from .figures import Budget, Figure
from .labels import Measure
from .ways import Way

_MOST_ASSIGNMENTS = 150_000  # of figures to one equation's variables
_FEW_ASSIGNMENTS = 5_000
_MOST_LOOKED_AT = 300  # of those that come near, the nearest
_ASSIGNMENTS_IN_A_STEP = 700
_OPERATIONS_IN_A_STEP = 8
_STEPS_TO_WEIGH_CHANCE = 1

# With formulas:
_SHORT_CONSTANTS = 1.5e-3  # as a share of the value: what 3.28 or 62.4 may cost
_UNEXPLAINED_MOVEMENT = 0.02  # as a share of how far the figure moves from trial to trial
# With typed figures:
_ROUGHLY = 0.15  # as a share of the value: what rounded inputs may cost
FITTING_ROWS = 0.7  # as a share; the rest may hold slips
_ODDS_AGAINST_CHANCE = 1000


@dataclass(frozen=True, eq=False)
class Option:
    """What a column may stand for: a figure, or with none a constant."""

    figure: Figure | None
    measure: Measure
    values: np.ndarray  # in the column's declared unit
    doubt: float  # of the options that fit, those with least are taken
    last_digit: float = 0.0  # what its values may have lost by rounding

    @classmethod
    def of(cls, figure: Figure, column: Column, measure: Measure, doubt: float) -> "Option":
        scale = measure.scale * ratio(measure.unit, column.unit)
        last_digit = figure.last_digit * scale if column.computed else 0.0  # an input is typed as it was used
        return cls(figure, measure, figure.values * scale, doubt, last_digit)


class Fit(NamedTuple):
    way: Way
    result: Option
    inputs: dict[str, Option]

    @property
    def doubt(self) -> float:
        return self.result.doubt + sum(option.doubt for option in self.inputs.values())

    @property
    def disorder(self) -> int:
        """Jr and Jw are interchangeable in Q. With nothing else to go by, take them in the order of the equation."""
        cells = [option.figure.cell for option in self.inputs.values() if option.figure]
        return sum(first.at > second.at for first, second in combinations(cells, 2))

    def due(self, changed: dict[str, np.ndarray] | None = None) -> np.ndarray:
        return evaluate(self.way.expr, {name: option.values for name, option in self.inputs.items()} | (changed or {}))

    def depends_on(self, name: str) -> bool:
        """Not so a variable in the branch that this case does not take."""
        moved = self.due({name: self.inputs[name].values * 1.01 + 1e-6})
        return not np.allclose(moved, self.due(), rtol=1e-12, atol=0, equal_nan=True)


def fits(
    way: Way, results: list[Option], options: dict[str, list[Option]], evidence: KnownBy, budget: Budget
) -> Iterator[Fit]:
    """Each assignment of `options` to the way's variables that gives one of `results`."""
    choices = [options[name] for name in way.variables]
    if math.prod(map(len, choices)) > _FEW_ASSIGNMENTS:
        # Most sheets keep to one system of units and give each input a cell, so try that first.
        narrowed = {name: likeliest(options[name]) for name in way.variables}
        is_narrower = any(len(narrowed[name]) < len(options[name]) for name in way.variables)
        if is_narrower and (found := list(fits(way, results, narrowed, evidence, budget))):
            yield from found
            return
    if not results or not _could_move_alike(results[0], choices):
        return
    shape = [len(choice) for choice in choices]
    assignments = math.prod(shape)
    if not 0 < assignments <= _MOST_ASSIGNMENTS:
        return
    budget.spend(1 + way.size / _OPERATIONS_IN_A_STEP + assignments * len(results) / _ASSIGNMENTS_IN_A_STEP)

    # Each variable gets an axis of its own, so that one evaluation tries every assignment.
    values = {}
    for axis, (name, choice) in enumerate(zip(way.variables, choices, strict=True)):
        own_shape = [size if other == axis else 1 for other, size in enumerate(shape)]
        values[name] = np.array([option.values for option in choice]).reshape(*own_shape, -1)
    due = evaluate(way.expr, values).reshape(assignments, -1)

    for result in results:
        misfit = _misfit_in_trials(due, result) if evidence == KnownBy.FORMULA else _misfit_in_rows(due, result)
        near = np.flatnonzero(misfit <= 1)
        near = near[np.argsort(misfit[near], kind="stable")][:_MOST_LOOKED_AT]
        if not len(near):
            continue
        picks = np.unravel_index(near, shape) if shape else ()
        if evidence == KnownBy.FORMULA:
            kept: Iterable[int] = range(len(near))
        else:
            budget.spend(_STEPS_TO_WEIGH_CHANCE * len(near))
            inputs = {name: (choice, own) for name, choice, own in zip(way.variables, choices, picks, strict=True)}
            kept = _beyond_chance(way, result, inputs, due[near], assignments * len(results))
        for n in kept:
            chosen = [choice[own[n]] for choice, own in zip(choices, picks, strict=True)]
            yield Fit(way, result, dict(zip(way.variables, chosen, strict=True)))


def likeliest(options: list[Option]) -> list[Option]:
    """Each figure in its likeliest unit, and no constant but the first."""
    return list({option.figure: option for option in reversed(options)}.values())


def _could_move_alike(result: Option, choices: list[list[Option]]) -> bool:
    """A short cut: whatever moves the result must move one of the variables."""
    assert result.figure
    wanted = result.figure.moved_by
    reach = [[option.figure.moved_by & wanted for option in choice if option.figure] for choice in choices]
    most = sum(max(map(len, own), default=0) for own in reach)
    return most >= len(wanted) and wanted.issubset(frozenset().union(*(cells for own in reach for cells in own)))


def _misfit_in_trials(due: np.ndarray, result: Option) -> np.ndarray:
    """Up to 1 where an assignment gives the figure's size, and moves as it does."""
    stored, misfit = result.values, np.full(len(due), np.inf)
    size, movement = np.abs(stored).max(), np.ptp(stored)
    if movement <= 1e-9 * size:
        return misfit
    near = np.flatnonzero(np.abs(due[:, 0] - stored[0]) <= _SHORT_CONSTANTS * size)  # the first trial rules out most
    error = due[near] - stored
    in_size = np.abs(error).max(axis=1) / (_SHORT_CONSTANTS * size)
    misfit[near] = np.maximum(in_size, np.ptp(error, axis=1) / (_UNEXPLAINED_MOVEMENT * movement))
    return misfit


def _misfit_in_rows(due: np.ndarray, result: Option) -> np.ndarray:
    """Up to 1 where an assignment roughly gives the figure in most rows."""
    errors = np.abs(due - result.values) / (_ROUGHLY * np.abs(result.values) + result.last_digit + 1e-12)
    return np.sort(errors, axis=1)[:, math.ceil(FITTING_ROWS * len(result.values)) - 1]


def _beyond_chance(
    way: Way, result: Option, inputs: dict[str, tuple[list[Option], np.ndarray]], due: np.ndarray, assignments: int
) -> Iterator[int]:
    """Which of some assignments fit typed figures to their rounding, in more rows than any of so many would by luck.

    `inputs` has each variable's options, and which of them each assignment takes. `due` has a row for each assignment.
    """
    stored = result.values
    slack = np.zeros_like(due) + result.last_digit / 2 + _SHORT_CONSTANTS * np.abs(stored) + 1e-12
    values = {name: np.array([option.values for option in own])[picks] for name, (own, picks) in inputs.items()}
    for name, (own, picks) in inputs.items():
        last_digits = np.array([option.last_digit for option in own])[picks, None]
        if last_digits.any():
            moved = evaluate(way.expr, values | {name: values[name] + last_digits / 2})
            slack += np.where(last_digits > 0, np.abs(moved - due), 0)
    fitting = np.abs(stored - due) <= slack
    # A row fits by luck about as often as its slack goes into the figure. A repeated value is no new evidence.
    luck = np.minimum(2 * slack / (np.abs(stored) + 1e-12), 1)
    is_all_named = assignments == 1 and result.doubt < 0
    for n in np.flatnonzero(fitting.mean(axis=1) >= FITTING_ROWS).tolist():
        chances = dict(zip(stored[fitting[n]], luck[n, fitting[n]], strict=True))
        if is_all_named or math.prod(chances.values()) * assignments * _ODDS_AGAINST_CHANCE < 1:
            yield n
