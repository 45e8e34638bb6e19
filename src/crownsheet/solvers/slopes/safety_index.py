"""The first-order safety index of a slope (Hasofer and Lind's), on the margin ln F by Bishop's method.

The variables are independent and lognormal. The slope's own values are their means.
"""

import math
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from ...model.solver import NoSolution
from .circles import Circles, bishop
from .search import critical_circle
from .slope import Slope

STEEPEST_FRICTION = 85.0  # a lognormal angle has no end of its own
NUDGE = 1e-3  # standard deviations, for a central difference
SETTLED, MOST_ROUNDS = 2e-3, 30  # of the design point, in standard deviations
FURTHEST = 40.0  # standard deviations: beyond it, no probability can be written as a number
FLATTEST, STEEPEST, ANGLE_FOUND = 5.0, 90.0, 0.02  # degrees
STRIDE = 1.4  # from one trial angle to the next, until the target lies between them


class Variables(NamedTuple):
    """One number for each variable."""

    cohesion: float
    friction: float
    unit_weight: float
    surcharge: float


class SafetyIndex(NamedTuple):
    beta: float
    shares: Variables  # of the margin's variance, summing to 1
    design_point: Variables  # the likeliest values at which F = 1
    partial_factors: Variables  # mean over design for c and tan φ; design over mean for γ and the surcharge
    caution: str  # about the critical circle at the design point

    @property
    def probability(self) -> float:
        return math.erfc(self.beta / math.sqrt(2)) / 2


def safety_index(slope: Slope, variation: Variables) -> SafetyIndex:
    """`variation` holds the coefficients of variation, as fractions."""
    ground = slope.ground
    means = Variables(ground.cohesion, ground.friction, ground.unit_weight, slope.surcharge)
    spreads = np.sqrt(np.log1p(np.square(variation)))  # of the logarithms

    def values_at(point: np.ndarray) -> Variables:
        values = Variables(*(means * np.exp(spreads * point - spreads**2 / 2)).tolist())
        return values._replace(friction=min(values.friction, STEEPEST_FRICTION))

    def margin(point: np.ndarray, circle: Circles) -> float:
        return math.log(bishop(_with(slope, values_at(point)), circle)[0])

    point = np.zeros(len(means))
    for _ in range(MOST_ROUNDS):
        # F is least on the critical circle, so to first order it changes as it does on that circle alone.
        critical = critical_circle(_with(slope, values_at(point)), bishop)
        circle, nudges = critical.circle, NUDGE * np.eye(len(means))
        gradient = np.array([margin(point + d, circle) - margin(point - d, circle) for d in nudges]) / (2 * NUDGE)
        steepness = float(np.linalg.norm(gradient))
        here = margin(point, circle)
        if not steepness * FURTHEST > abs(here - gradient @ point):
            raise NoSolution("no likely values of the variables that are given a variation bring F to 1")
        index = float(here - gradient @ point) / steepness
        last, point = point, -index * gradient / steepness
        if np.linalg.norm(point - last) < SETTLED * max(1, abs(index)):
            design = values_at(point)
            shares = Variables(*((gradient / steepness) ** 2).tolist())
            return SafetyIndex(index, shares, design, _partial_factors(means, design), critical.caution)
    raise NoSolution("the search for the design point did not converge")


def _with(slope: Slope, values: Variables) -> Slope:
    ground = slope.ground._replace(cohesion=values.cohesion, friction=values.friction, unit_weight=values.unit_weight)
    return slope._replace(ground=ground, surcharge=values.surcharge)


def _partial_factors(means: Variables, design: Variables) -> Variables:
    def over(a: float, b: float) -> float:
        return a / b if b else 1.0

    return Variables(
        over(means.cohesion, design.cohesion),
        over(math.tan(math.radians(means.friction)), math.tan(math.radians(design.friction))),
        over(design.unit_weight, means.unit_weight),
        over(design.surcharge, means.surcharge),
    )


def angle_for(slope: Slope, variation: Variables, probability: float) -> float:
    """The steepest face whose probability of failure is no more than this fraction."""
    from scipy.optimize import brentq  # it takes longer to load than the rest of this file takes to run

    wanted = -NormalDist().inv_cdf(probability)

    @cache
    def spare(angle: float) -> float:
        return safety_index(slope._replace(angle=angle), variation).beta - wanted

    # Step out from the slope's own angle: far from it, the design point may be out of reach.
    angle = min(max(slope.angle, FLATTEST), STEEPEST)
    safe = spare(angle) >= 0
    while True:
        other = min(STRIDE * angle, STEEPEST) if safe else max(angle / STRIDE, FLATTEST)
        if (spare(other) >= 0) != safe:
            return float(brentq(spare, angle, other, xtol=ANGLE_FOUND))
        if other == STEEPEST:
            return STEEPEST
        if other == FLATTEST:
            raise NoSolution(f"even a face of {FLATTEST:g}° is likelier to fail than the target")
        angle = other
