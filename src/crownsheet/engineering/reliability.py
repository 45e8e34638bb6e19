"""A first-order second-moment safety index on Cs against Sc, and a Monte Carlo check of it.

Each input is independent. Its median is the expected case, and the worst and best cases lie four standard
deviations apart. Q parameters, span, length and SG are lognormal; dip and cover, which may be zero, are normal.
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..model.cases import Cases
from ..model.functions import Value, least, ln
from ..model.table import squeeze
from .crown_pillar import critical_span, failure_probability, scaled_span
from .rock_quality import ROCK_CASES, rock_quality

INPUTS = ("rqd", "jn", "jr", "ja", "jw", "srf", "span", "length", "cover", "specific_gravity", "dip")
SPREAD, DRAWS, SEED = 4, 100_000, 1
PERCENTILES = (5, 50, 95)
ASSUMPTIONS = (
    "The safety margin is g = ln(Sc/Cs). The index β is its value in the expected case over its standard deviation.",
    "Inputs are independent, with the expected case as the median and four standard deviations between the worst "
    "and best cases. Q parameters, span, length and SG are lognormal; dip and cover are normal.",
    "Poor rock tends to be poor in every way at once. The correlated bound takes all inputs as moving together, so "
    "that their deviations add. The truth lies between the two.",
    f"The Monte Carlo run has {DRAWS:,} draws with seed {SEED}, and caps RQD at 100.",
    "P(Cs > Sc) measures doubt about the inputs. It is not Carter's Pf, which is 50% at Cs = Sc.",
)
Case = Mapping[str, Value]


def _spans(case: Case) -> tuple[Value, Value]:
    return scaled_span(*(case[name] for name in INPUTS[6:])), rock_quality(*(case[name] for name in INPUTS[:6]))


def margin(case: Case) -> Value:
    cs, q = _spans(case)
    return ln(critical_span(q) / cs)


def deviation(name: str, worst: Case, expected: Case, best: Case) -> Value:
    """The standard deviation that one input gives the margin, by a central difference."""
    return abs(margin({**expected, name: best[name]}) - margin({**expected, name: worst[name]})) / SPREAD


class Simulation(NamedTuple):
    beta: float
    exceedance: float  # percent of draws with Cs > Sc
    percentiles: tuple[float, ...]  # of Pf


def simulate(worst: Case, expected: Case, best: Case) -> Simulation:
    normal = np.random.default_rng(SEED).standard_normal((len(INPUTS), DRAWS)) / SPREAD
    draws = {
        name: expected[name] + z * abs(best[name] - worst[name])
        if name in ("dip", "cover")
        else expected[name] * (max(best[name], 1e-9) / max(worst[name], 1e-9)) ** z
        for name, z in zip(INPUTS, normal, strict=True)
    }
    draws["rqd"] = least(draws["rqd"], 100)
    g, pf = margin(draws), failure_probability(*_spans(draws))
    if np.isnan(g).all():
        return Simulation(math.nan, math.nan, (math.nan,) * len(PERCENTILES))
    spread = float(np.nanstd(g))
    return Simulation(  # a draw with no rock cover has failed
        float(np.nanmean(g)) / spread if spread > 1e-12 else math.nan,
        100 * float(np.mean(~(g >= 0))),
        tuple(np.percentile(np.nan_to_num(pf, nan=100), PERCENTILES).tolist()),
    )


def exceedance(index: float) -> float:
    """Φ(−β), in percent."""
    return 50 * math.erfc(index / math.sqrt(2))


class Cavern(NamedTuple):
    name: str
    cases: dict[str, int]  # by rock case


class Study(NamedTuple):
    name: str
    cases: tuple[int, ...]  # worst, expected, best
    beta: float
    shares: dict[str, float]  # percent of the variance by input, largest first
    simulation: Simulation
    correlated_beta: float  # with all inputs moving together


def by_rock_case(cases: Cases, members: list[int]) -> dict[str, list[int]]:
    found = {name: [n for n in members if squeeze(cases.label("rock_case", n)) == squeeze(name)] for name in ROCK_CASES}
    return {name: own for name, own in found.items() if own}


def place_name(cases: Cases, members: list[int]) -> str:
    return Counter(cases.label("name", case) for case in members).most_common(1)[0][0] or cases.sections[members[0]]


def caverns(cases: Cases) -> list[Cavern]:
    """Cases that differ in their rock case. A new cavern starts where a rock case comes round again."""
    found = []
    for members in cases.grouped("configuration", "borehole").values():
        for together in itertools.zip_longest(*(lists := by_rock_case(cases, members)).values()):
            own = {name: case for name, case in zip(lists, together, strict=True) if case is not None}
            found.append(Cavern(place_name(cases, list(own.values())), own))
    return sorted(found, key=lambda cavern: min(cavern.cases.values()))


def studies(cases: Cases, values: Mapping[str, Value]) -> list[Study]:
    """One for each cavern that has all three rock cases. `values` are in metres, by column name."""
    found = []
    for cavern in (cavern for cavern in caverns(cases) if len(cavern.cases) == len(ROCK_CASES)):
        numbers = tuple(cavern.cases.values())
        three = [{name: float(values[name][case]) for name in INPUTS} for case in numbers]
        if np.isnan([list(case.values()) for case in three]).any():
            continue
        variances = {name: float(deviation(name, *three)) ** 2 for name in INPUTS}
        whole = sum(variances.values())
        shares = {
            name: 100 * v / whole
            for name, v in sorted(variances.items(), key=lambda item: -item[1])
            if v > 0 and whole > 0
        }
        index = float(margin(three[1])) / math.sqrt(whole) if whole > 0 else math.nan
        name = ", ".join(
            filter(None, (cavern.name, *(cases.label(key, numbers[0]) for key in ("configuration", "borehole"))))
        )
        correlated = index * math.sqrt(whole) / sum(map(math.sqrt, variances.values())) if whole > 0 else math.nan
        found.append(Study(name, numbers, index, shares, simulate(*three), correlated))
    return found
