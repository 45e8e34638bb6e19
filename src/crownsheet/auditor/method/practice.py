"""A firm's practice in one column, learned from its cells: which edition, carried out how, and rounded how."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np

from ...model.evaluate import evaluate
from ...model.expr import Expr
from ...model.recomputed import Recomputed
from ...model.rounding import Rounding, middle
from ...model.table import Field
from .column_rounding import MODES, Sample, learn_rounding
from .tolerance import agrees
from .workings import workings

_ENOUGH_CASES = 400  # a long table shows its practice as well in an even sample
_MOST_WORKINGS = 250  # they multiply with each input, and the plainest come first
_FEWEST_TO_SETTLE_DIGITS = 6
_ALL_BUT_FITS = 0.01  # as a share of the value


class Practice(NamedTuple):
    method: Expr  # of the equations on offer, the one that the column follows
    as_practised: Expr  # the working of it
    rounding: Rounding


class _Candidate(NamedTuple):
    practice: Practice
    cells: float  # how many it explains


def learn_practice(
    earlier: Recomputed, f: Field, methods: list[Expr], cases: np.ndarray, stated_rounding: Rounding | None
) -> Practice:
    """The practice that explains most of these cases. The plainest wins a tie."""
    sampled = cases[:: max(1, len(cases) // _ENOUGH_CASES)]
    inputs, stored = earlier.at(sampled), f.values[sampled]
    by_method = {method: evaluate(method, inputs) for method in methods}

    best = _Candidate(Practice(methods[0], methods[0], Rounding()), cells=-math.inf)  # until one is tried
    for method, working in _plainest_first(earlier, f, methods):
        by_working = np.broadcast_to(evaluate(working, inputs), stored.shape)
        if _cannot_beat(best, stored, by_working):
            continue
        fit = learn_rounding(f, Sample(stored, by_working, by_method[method]), stated_rounding)
        candidate = _Candidate(Practice(method, working, fit.rounding), fit.cells)
        if candidate.cells == len(stored):
            return candidate.practice
        if candidate.cells > best.cells + 1:  # one cell more could be a slip that a working happens to fit
            best = candidate

    if len(methods) > 1 and 2 * best.cells < len(stored):
        # No edition fits, as when a constant is slightly mistyped. Judge by one that all but does.
        for method in methods:
            if middle(np.abs(by_method[method] - stored) - _ALL_BUT_FITS * np.abs(stored)) < 0:
                return learn_practice(earlier, f, [method], cases, stated_rounding)
    return best.practice


def _plainest_first(earlier: Recomputed, f: Field, methods: list[Expr]) -> Iterator[tuple[Expr, Expr]]:
    """Each method with its first working, then each with its second, and so on."""
    in_step = zip_longest(*(workings(earlier, f, method) for method in methods))
    for one_of_each in islice(in_step, _MOST_WORKINGS):
        for method, working in zip(methods, one_of_each, strict=True):
            if working is not None:
                yield method, working


def _cannot_beat(best: _Candidate, stored: np.ndarray, by_working: np.ndarray) -> bool:
    """A short cut. Once most cells are explained the digits are settled, and a working need only be tried at those."""
    if best.cells < _FEWEST_TO_SETTLE_DIGITS or 2 * best.cells <= len(stored):
        return False
    roundings = [replace(best.practice.rounding, mode=mode) for mode in MODES]
    return all(agrees(rounding, stored, by_working).sum() <= best.cells for rounding in roundings)
