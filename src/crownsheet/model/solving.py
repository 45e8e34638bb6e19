"""Running a kind's solvers on its cases. A case is solved once, and remembered for as long as the process lives."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .calculation import calculate_results
from .findings import listed
from .jobs import run_all
from .kind import Column, Kind
from .methods import DEFAULTS, Methods
from .solver import NoSolution, Solution
from .units import ratio

_INPUT_FIGURES = 9  # so that a case is the same case after a trip through other units
_RESULT_FIGURES = 4  # no solver is good for more
_MOST_REMEMBERED = 20_000  # runs; one with a mesh holds about 20 kB

Solutions = list[Solution | None]  # by case; None where it was not solved


class _Run(NamedTuple):
    solver: Callable[..., Any]
    results: tuple[str, ...]  # the columns that name this solver
    arguments: tuple[Any, ...]  # numbers, None for a blank, and tuples of those


_remembered: dict[_Run, Solution] = {}
_SKIPPING = ContextVar("skipping", default=False)


@contextmanager
def without_solving() -> Iterator[None]:
    """For work that needs only a table's shape and habits. Its solved results are then taken as they stand."""
    token = _SKIPPING.set(True)
    try:
        yield
    finally:
        _SKIPPING.reset(token)


def solve(kind: Kind, column: Column, values: Mapping[str, Any], wanted: np.ndarray) -> Solutions:
    """The column's solver on the `wanted` cases. `values` are by column name, in declared units."""
    assert column.solver
    found: Solutions = [None] * len(wanted)
    results = tuple(other.name for other in kind.solved_with(column))
    sources = [kind.by_name[name] for name in column.needs]
    scales = {c.name: ratio(c.unit, column.takes.get(c.name, c.unit)) for c in sources}
    given = {name: np.broadcast_to(values[name] * scale, len(wanted)) for name, scale in scales.items()}

    runs: dict[int, _Run] = {}
    for case in [] if _SKIPPING.get() else np.flatnonzero(wanted).tolist():
        here = {
            name: None if np.isnan(x[case]) else float(f"{x[case]:.{_INPUT_FIGURES}g}") for name, x in given.items()
        }
        if lacking := [c.spoken for c in sources if here[c.name] is None and (c.computed or not c.optional)]:
            found[case] = Solution(dict.fromkeys(results, NoSolution(f"the case has no {listed(lacking)}")))
        else:
            runs[case] = _Run(column.solver, results, _filled(column.arguments, here))

    known = {run: _remembered.get(run) for run in runs.values()}
    new = [run for run, solution in known.items() if solution is None]
    solved = dict(zip(new, run_all([partial(_solution, run) for run in new], f"Solving: {column.title}"), strict=True))
    if len(_remembered) > _MOST_REMEMBERED:
        _remembered.clear()
    _remembered.update(solved)
    for case, run in runs.items():
        found[case] = known[run] or solved[run]
    return found


def _filled(item: Any, here: Mapping[str, float | None]) -> Any:
    """`uses` with one case's figures in place of its names."""
    if isinstance(item, str):
        return here[item]
    return tuple(_filled(part, here) for part in item) if isinstance(item, list | tuple) else item


def _solution(run: _Run) -> Solution:
    """Whatever the solver gives, as a Solution."""
    try:
        answer = run.solver(*run.arguments)
    except NoSolution as why:
        answer = NoSolution(str(why))  # without the traceback, which holds the whole run in memory
    except (ArithmeticError, ValueError, RuntimeError) as error:  # as numerical libraries raise
        answer = NoSolution(f"its solver failed ({type(error).__name__}: {error})")
    if not isinstance(answer, Solution):
        answer = Solution(answer if isinstance(answer, Mapping) else dict.fromkeys(run.results, answer))
    values = {name: _tidy(answer.values.get(name)) for name in run.results}
    return Solution(values, answer.cautions, answer.working, answer.pictures)


def _tidy(value: float | NoSolution | None) -> float | NoSolution | None:
    if value is None or isinstance(value, NoSolution):
        return value
    return float(f"{value:.{_RESULT_FIGURES}g}") if math.isfinite(value) else NoSolution("its solver gave no number")


def numbers(solutions: Solutions, name: str) -> np.ndarray:
    return np.array([solution.number(name) if solution else np.nan for solution in solutions], float)


class SolvedCases(NamedTuple):
    values: dict[str, np.ndarray]  # every column, in declared units
    solutions: dict[str, Solutions]  # by solved column

    def of_case(self, case: int) -> dict[str, Solution]:
        return {name: solution for name, own in self.solutions.items() if (solution := own[case])}


def solve_cases(kind: Kind, inputs: Mapping[str, Any], size: int, methods: Methods = DEFAULTS) -> SolvedCases:
    """Every result from the inputs, the solved ones among them."""
    values, solutions = calculate_results(kind, inputs, methods), {}
    for column in kind.solved:
        solutions[column.name] = solve(kind, column, values, np.ones(size, bool))
        inputs = {**inputs, column.name: numbers(solutions[column.name], column.name)}
        values = calculate_results(kind, inputs, methods)
    return SolvedCases(values, solutions)


def notes(kind: Kind, solutions: Mapping[str, Solution]) -> list[str]:
    """For one case, with its solutions by column: why a result has no number, and any cautions."""
    lacks = by_words((solution.why_not(name), kind.by_name[name]) for name, solution in solutions.items())
    cautions = by_words((text, kind.by_name[name]) for name, s in solutions.items() for text in s.cautions)
    return [f"No number for {names}: {why}." for why, names in lacks] + [
        f"{names}: {text}." for text, names in cautions
    ]


def by_words(said: Iterable[tuple[str, Column]]) -> list[tuple[str, str]]:
    """Each text once, with the results of which it is said."""
    columns: dict[str, dict[str, None]] = {}
    for text, column in said:
        columns.setdefault(text, {})[column.title] = None
    return [(text, listed([f'"{title}"' for title in titles], 2)) for text, titles in columns.items() if text]
