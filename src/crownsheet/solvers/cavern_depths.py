"""One cavern moved up and down under the same soil: safety against depth, and what a designer reads from it."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..model.jobs import run_all
from ..model.solver import NoSolution
from .cavern import COARSE, DEEPEST, FINE, Cavern, cavern_collapse, check_section

COVERS = (0.005, 0.025, 0.1, 0.3, 0.6, 1.0, 1.7, 2.8)  # of rock, in spans: F rises fast at first, and then falls slowly
APART = 1.2  # the deepest cover in scope is added, and must be this many times the one before
COARSE_EXCESS = 1.03  # about how far the coarse mesh lies above the fine one
CLOSE = 1.01  # F over the target at which a cover is the least; or the ratio of two covers that bracket it
MOST_RUNS = 8
WORDS = "Moving the cavern up and down"


class Point(NamedTuple):
    rock_cover: float
    factor: float


def safety_by_depth(cavern: Cavern) -> list[Point]:
    """On the coarse mesh, from the middle of the soil to the deepest in scope. Runs with no F are left out."""
    check_section(cavern)
    deepest = DEEPEST * cavern.span - cavern.soil_thickness
    if deepest < COVERS[0] * cavern.span:
        raise NoSolution(f"the rock is more than {DEEPEST} spans down, which is outside the method's scope")
    covers = [cover * cavern.span for cover in COVERS if cover * cavern.span * APART < deepest] + [deepest]
    if cavern.soil_thickness > 0:
        covers.insert(0, -cavern.soil_thickness / 2)
    outcomes = run_all([partial(_tried, cavern, cover) for cover in covers], WORDS)
    curve = [Point(cover, found) for cover, found in zip(covers, outcomes, strict=True) if isinstance(found, float)]
    if not any(point.rock_cover > 0 for point in curve):
        raise NoSolution(str(outcomes[-1]))
    return curve


def _tried(cavern: Cavern, cover: float) -> float | NoSolution:
    try:
        return _factor(cavern, cover, COARSE)
    except NoSolution as why:
        return why


def _factor(cavern: Cavern, cover: float, density: int) -> float:
    return cavern_collapse(cavern._replace(rock_cover=cover), density).factor


def safest_cover(curve: list[Point]) -> float:
    """The top of a parabola in ln(cover), through the best point and its neighbours. The peak is flat."""
    in_rock = [point for point in curve if point.rock_cover > 0]
    best = max(range(len(in_rock)), key=lambda n: in_rock[n].factor)
    if best == len(in_rock) - 1:
        raise NoSolution("safety is still rising at the greatest depth that was solved")
    if best == 0:
        raise NoSolution("safety is greatest under the thinnest rock that was solved")
    covers, factors = np.array(in_rock[best - 1 : best + 2]).T
    a, b, _ = np.polyfit(np.log(covers), factors, 2)
    return math.exp(-b / (2 * a))


def least_cover(cavern: Cavern, curve: list[Point], target: float) -> Point:
    """The least rock cover whose F on the fine mesh meets the target. The coarse curve only says where to look."""
    in_rock = [point for point in curve if point.rock_cover > 0]
    rising = in_rock[: max(range(len(in_rock)), key=lambda n: in_rock[n].factor) + 1]
    log_covers, factors = (
        np.log([point.rock_cover for point in rising]),
        np.maximum.accumulate([p.factor for p in rising]),
    )
    aim = target * math.sqrt(CLOSE)  # the middle of what will do
    short: Point | None = None
    enough: Point | None = None
    excess = COARSE_EXCESS
    for _ in range(MOST_RUNS if factors[-1] >= target else 0):
        cover = (
            _between(short, enough, aim) if short and enough else math.exp(np.interp(aim * excess, factors, log_covers))
        )
        (factor,) = run_all([partial(_factor, cavern, cover, FINE)], WORDS)
        excess = float(np.interp(math.log(cover), log_covers, factors)) / factor
        if factor >= target:
            enough = Point(cover, factor)
            if factor <= target * CLOSE or math.isclose(cover, rising[0].rock_cover):
                return enough
        else:
            short = Point(cover, factor)
            if math.isclose(cover, rising[-1].rock_cover):
                break
        if short and enough and enough.rock_cover <= short.rock_cover * CLOSE:
            break
    if enough:
        return enough
    raise NoSolution(f"no rock cover that was tried gives a factor of safety of {target:g}")


def _between(short: Point, enough: Point, aim: float) -> float:
    """False position in ln(cover), kept off the ends."""
    share = min(max((aim - short.factor) / (enough.factor - short.factor), 0.1), 0.9)
    return short.rock_cover * (enough.rock_cover / short.rock_cover) ** share
