"""The plain relation, if any, by which one column of figures follows from others: a product, or a sum.

Numbers in, numbers out. A product is a sum of logarithms, so one search serves both.
"""

import math
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from ...model.rounding import FULL, decimals, middle

FEWEST_AGREEING = 5  # lines
_SAMPLED_LINES = 16
_MOST_TERMS = 3
_POWERS = (1, -1, 2, 0.5)  # of a product's factors; with three factors, only the first two
_AGREEING_SHARE = 0.8
_ODDS_AGAINST_CHANCE = 1e5
_USUAL_DIGITS = 0.8  # a column is rounded to the decimals that write this share of it
_SHORTENED = 0.005  # as a share: what a figure may have lost to a rounding that its digits do not prove


class Relation(NamedTuple):
    is_product: bool
    weights: np.ndarray  # for each input: its power in a product, or its sign in a sum
    factor: float = 1.0

    def due(self, inputs: np.ndarray) -> np.ndarray:
        """`inputs` has a row for each column of figures. NaN in a line that lacks one."""
        used, weights = inputs[self.weights != 0], self.weights[self.weights != 0, None]
        return self.factor * np.prod(used**weights, axis=0) if self.is_product else (used * weights).sum(axis=0)

    def slack(self, inputs: np.ndarray) -> np.ndarray:
        """How far the result may move if the inputs were rounded to the digits that they have."""
        used, weights = inputs[self.weights != 0], np.abs(self.weights[self.weights != 0, None])
        lost = weights * half_digits(used)
        return np.abs(self.due(inputs)) * (lost / np.abs(used)).sum(axis=0) if self.is_product else lost.sum(axis=0)


def half_digits(values: np.ndarray) -> np.ndarray:
    """The most that each figure can have lost by rounding, to a column's decimals or to significant figures.

    `values` is one column of figures, or has a row for each of several.
    """
    rows = np.atleast_2d(values)
    places, is_given = decimals(rows.ravel()).reshape(rows.shape), ~np.isnan(rows)
    ordered = np.sort(np.where(is_given, places, FULL), axis=1)
    usual = ordered[np.arange(len(rows)), (_USUAL_DIGITS * (is_given.sum(axis=1) - 1)).astype(int)]
    own = np.minimum(10.0**-places / 2, _SHORTENED * np.abs(rows))
    return np.maximum(own, 10.0 ** -usual[:, None] / 2).reshape(values.shape)


def could_show_a_relation(result: np.ndarray) -> bool:
    """Short figures, or a few repeated ones, would fit something by chance."""
    return len(set(result.tolist())) >= FEWEST_AGREEING and _evidence(result, half_digits(result)) > math.log10(
        _ODDS_AGAINST_CHANCE
    )


def relation_of(result: np.ndarray, inputs: np.ndarray) -> Relation | None:
    """The simplest of those that hold in most lines, if chance would not give so good a fit."""
    whole = np.flatnonzero(np.nan_to_num(result) != 0)
    lines = whole[np.linspace(0, len(whole) - 1, min(len(whole), _SAMPLED_LINES)).astype(int)]
    result, inputs = result[lines], inputs[:, lines]
    slacks = half_digits(result), np.minimum(half_digits(inputs), _SHORTENED * np.abs(inputs))
    found = [best for is_product in (False, True) if (best := _best(result, inputs, *slacks, is_product))]
    return max(found, key=lambda best: (best[1], -np.count_nonzero(best[0].weights)))[0] if found else None


def _best(
    result: np.ndarray, inputs: np.ndarray, own_slack: np.ndarray, slack: np.ndarray, is_product: bool
) -> tuple[Relation, int] | None:
    """With the number of lines in which it holds."""
    weights = _candidates(len(inputs), is_product)
    y, x = result, inputs
    if is_product:
        y, x, own_slack, slack = np.log(np.abs(y)), np.log(np.abs(x)), own_slack / np.abs(y), slack / np.abs(x)
    is_lacking = ~np.isfinite(x)
    left_over = y - weights @ np.where(is_lacking, 0, x)
    left_over[np.abs(weights) @ is_lacking > 0] = np.inf
    allowed = 2 * (own_slack + np.abs(weights) @ np.where(is_lacking, 0, slack))  # it may be rounded up
    log_factors = np.sort(left_over, axis=1)[:, len(y) // 2, None] if is_product else 0
    agrees = np.abs(left_over - log_factors) <= allowed
    if not len(agrees):
        return None
    best = int(agrees.sum(axis=1).argmax())
    holds = agrees[best]
    if holds.sum() < max(FEWEST_AGREEING, _AGREEING_SHARE * len(y)):
        return None
    if _evidence(y[holds], allowed[best, holds] / 2) < math.log10(_ODDS_AGAINST_CHANCE * len(weights)):
        return None
    relation = Relation(is_product, weights[best])
    if is_product:
        ratios = (result / relation.due(inputs))[holds]
        relation = Relation(is_product, weights[best], _roundest(ratios, allowed[best, holds]))
    return relation, int(holds.sum())


@lru_cache(maxsize=64)
def _candidates(size: int, is_product: bool) -> np.ndarray:
    """A row of weights for each relation worth trying, the simplest first."""
    parts = []
    for terms in range(1 if is_product else 2, _MOST_TERMS + 1):
        places = np.array(list(combinations(range(size), terms)), int).reshape(-1, terms)
        for own in product(_POWERS if is_product and terms < _MOST_TERMS else _POWERS[:2], repeat=terms):
            parts.append(np.zeros((len(places), size)))
            np.put_along_axis(parts[-1], places, np.array(own), axis=1)
    return np.concatenate(parts)


def _evidence(values: np.ndarray, slack: np.ndarray) -> float:
    """In powers of ten, the odds against all these being met by luck. One line goes to find the factor."""
    distinct = {value: own for value, own in zip(values.tolist(), slack.tolist(), strict=True) if value == value}
    if len(distinct) < FEWEST_AGREEING:
        return 0.0
    ordered = sorted(distinct)
    spread = ordered[-2] - ordered[1]  # without the ends, since one may be a slip
    return sum(sorted(max(math.log10(spread / (2 * own)), 0) for own in distinct.values())[:-1])


def _roundest(ratios: np.ndarray, shares: np.ndarray) -> float:
    """The factor with the fewest digits that is within its share of every ratio."""
    usual = middle(ratios)
    shortened = (float(f"{usual:.{digits}g}") for digits in range(1, FULL))
    return next((short for short in shortened if (np.abs(ratios / short - 1) <= shares / 2).all()), usual)
