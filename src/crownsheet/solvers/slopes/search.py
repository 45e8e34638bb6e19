"""The critical circle: the least F over circles through the toe, under it, and out of the face.

A circle is a point in a unit cube: where it leaves the ground, how far behind the crest it enters, and how deep it is
between the shallowest and the deepest that those two ends allow. So a circle that touches the firm base lies on a side
of the cube, and is tried exactly.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.solver import NoSolution
from .circles import Circles, shape
from .slope import Slope

NEAREST_ENTRY, FURTHEST_ENTRY = 0.003, 6.0  # behind the crest, over the height of the slide
FURTHEST_EXIT = 2.0  # in front of the toe, over H
SMALLEST_SLIDE = 0.1  # from the crest down to an exit in the face, over H
LEAST_HALF_ANGLE, GREATEST_HALF_ANGLE = 0.02, 1.55  # radians
FIRST_POINTS, LATER_POINTS = 13, 7  # on each axis
FINEST, MOST_ROUNDS = 2e-4, 40  # the spacing at which the search ends, and the rounds in which it must
AT_LIMIT = 0.999  # of an axis
SAME_F = 1e-4  # a circle off the toe must do better than this to be preferred

Method = Callable[[Slope, Circles], np.ndarray]


class Critical(NamedTuple):
    factor: float
    circle: Circles  # of one
    centre: tuple[float, float]
    radius: float
    caution: str  # where the circle lies at a limit of the search


def critical_circle(slope: Slope, method: Method, toe_only: bool = False) -> Critical:
    slope.check_strength()
    best = _least(slope, method, 0.0)
    for furthest in () if toe_only else (-FURTHEST_EXIT, 1 - SMALLEST_SLIDE):
        other = _least(slope, method, furthest)
        if other and (not best or other.factor < best.factor * (1 - SAME_F)):
            best = other
    if not best:
        raise NoSolution("no slip circle gives a factor of safety")
    return best


def _least(slope: Slope, method: Method, furthest: float) -> Critical | None:
    """Among circles that leave between the toe and `furthest`: heights up the face, or if negative before the toe."""
    best, reach, points = np.full(3, 0.5), 0.5, FIRST_POINTS
    for _ in range(MOST_ROUNDS):
        axes = [np.unique(np.clip(np.linspace(at - reach, at + reach, points), 0, 1)) for at in best]
        cube = np.array(np.meshgrid(axes[0] if furthest else [0.0], *axes[1:])).reshape(3, -1)
        circles, possible = _circles(slope, cube[0] * furthest, cube[1], cube[2])
        cube, circles = cube[:, possible], Circles(*(part[possible] for part in circles))
        factors = method(slope, circles)
        if not np.isfinite(factors).any():
            return None
        found = int(factors.argmin())
        spacing = 2 * reach / (points - 1)
        # A best circle on the rim of a later round lies in a valley that runs on: follow it before looking closer.
        on_rim = (
            points == LATER_POINTS and np.abs(cube[:, found] - best)[0 if furthest else 1 :].max() > reach - spacing / 2
        )
        best, points = cube[:, found], LATER_POINTS
        if not on_rim:
            reach = 1.5 * spacing
        if spacing < FINEST:
            break
    circle = Circles(*(part[found : found + 1] for part in circles))
    arc = shape(slope, circle)
    centre = (float(arc.centre_x[0]), float(arc.centre_y[0]))
    return Critical(float(factors[found]), circle, centre, float(arc.radius[0]), _caution(best, furthest))


def _circles(slope: Slope, leaves: np.ndarray, behind: np.ndarray, deep: np.ndarray) -> tuple[Circles, np.ndarray]:
    """The circles, and which of them can exist."""
    exit_x, exit_y = np.where(leaves < 0, slope.height, slope.run) * leaves, np.maximum(leaves, 0) * slope.height
    drop = slope.height - exit_y
    entry_x = slope.run + drop * NEAREST_ENTRY * (FURTHEST_ENTRY / NEAREST_ENTRY) ** behind
    chord, omega = np.hypot(entry_x - exit_x, drop), np.arctan2(drop, entry_x - exit_x)

    under_toe = np.where(leaves < 0, np.arctan2(slope.height, entry_x), 0)  # a shallower arc would pass over the toe
    shallowest = np.maximum(under_toe, LEAST_HALF_ANGLE)
    deepest = np.minimum(math.pi / 2 - omega, GREATEST_HALF_ANGLE)  # a deeper one would overhang at the top
    if math.isfinite(slope.base_depth):
        # The arc touches the base where k sin α + cos ω cos α = 1, k being the chord's middle height over half of it.
        k = (slope.height + exit_y + 2 * slope.base_depth) / chord
        touching = np.arctan2(k, np.cos(omega)) + np.arccos(np.minimum(1 / np.hypot(k, np.cos(omega)), 1))
        deepest = np.minimum(deepest, touching)
    return Circles(exit_x, exit_y, entry_x, shallowest + deep * (deepest - shallowest)), deepest >= shallowest


def _caution(point: np.ndarray, furthest: float) -> str:
    leaves, behind, _ = point > AT_LIMIT
    if leaves and furthest > 0:
        return "the critical circle is the smallest that was tried, at the crest, so a smaller one may be worse"
    if leaves or behind:
        return "the critical circle is the largest that was tried, so a deeper one may be worse: give a firm base"
    return ""
