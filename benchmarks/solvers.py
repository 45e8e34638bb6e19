"""The solvers against published values that are too slow for the tests, and against xslope if it is installed.

    python benchmarks/solvers.py [values] [depths] [sweep] [speed]

Times are CPU seconds on one thread. The exit status is 1 if a value is outside its band.
"""

import contextlib
import importlib.metadata
import importlib.util
import io
import math
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import published as p
from threadpoolctl import threadpool_limits

from crownsheet import solving
from crownsheet.model.solver import NoSolution
from crownsheet.solvers.cavern import COARSE, FINE, Cavern, cavern_collapse
from crownsheet.solvers.cavern_depths import least_cover, safest_cover, safety_by_depth
from crownsheet.solvers.ground import Ground
from crownsheet.solvers.slopes.circles import bishop
from crownsheet.solvers.slopes.search import critical_circle
from crownsheet.solvers.slopes.slope import Slope
from crownsheet.solvers.slopes.strength_reduction import slope_collapse

LEAST_SPEED_UP = 30


def timed(function, *args, **options):
    start = time.process_time()
    return function(*args, **options), time.process_time() - start


class Checks:
    missed = 0

    def report(self, name, value, low, high, seconds=None):
        self.missed += not low <= value <= high
        took = "" if seconds is None else f"{seconds:5.1f} s"
        print(f"{name:58}{value:8.3f}  {low:7.3f} to {high:<7.3f}{took}  {'' if low <= value <= high else 'MISSED'}")
        return value

    def near(self, name, due, share, function, *args, **options):
        result, seconds = timed(function, *args, **options)
        return self.report(name, result.factor, due * (1 - share), due * (1 + share), seconds)


def values(checks):
    for across, dues in {10: (1.429, 1.382), 20: (1.399, 1.351), 40: (1.387, 1.339), 60: (1.383, 1.335)}.items():
        name = f"Griffiths and Lane, {across} × {across // 2}"
        checks.near(f"{name}, associated", dues[0], 0.005, p.griffiths_lane, across, **p.ASSOCIATED)
        checks.near(f"{name}, no dilation", dues[1], 0.005, p.griffiths_lane, across)
    for cover, weight, low, high in p.TUNNELS:
        name = f"Wilson et al., C/D {cover}, γD/c {weight}"
        checks.near(name, 1, 0.015, p.tunnel, cover, weight, (low + high) / 2, FINE)
    checks.near("Square tunnel", 1.99, 0.045, p.square_tunnel, FINE)
    checks.near("Circle in rock, against Caquot", p.caquot(), 0.02, p.circle_in_rock, FINE)

    flows = {"associated": p.ASSOCIATED, "no dilation": p.NO_DILATION, "no dilation or tension": {}}
    for depth, dues in p.QINGDAO.items():
        for (name, flow), due in zip(flows.items(), dues, strict=True):
            checks.near(f"Qingdao, {depth} m deep, {name}", due, 0.03, cavern_collapse, p.qingdao(depth, **flow))
    checks.near(
        "Qingdao, 30 m deep, roof rising a quarter of the span", 2.43, 0.03, cavern_collapse, p.qingdao(30, rise=5.2)
    )
    for soil in (6, 12, 24, 48):
        cavern = p.qingdao(soil + 0.02345 * soil + 0.18711, soil)
        checks.near(f"Sun et al.'s least rock cover under {soil} m of soil", 1.025, 0.122, cavern_collapse, cavern)
    for soil, others in {6: (10, 14, 26), 12: (20, 26, 45), 24: (40, 60, 80)}.items():
        at_theirs = cavern_collapse(p.qingdao(1.942 * soil + 6.984, soil)).factor
        best = max(cavern_collapse(p.qingdao(depth, soil)).factor for depth in others)
        checks.report(f"F at their safest depth over the best, {soil} m of soil", at_theirs / best, 0.98, 1.02)


def depths(checks):
    """Against Sun et al.'s fits, with which the results are only said to be consistent."""
    for soil in (6, 12, 24):
        cavern, start = p.qingdao(soil + 2, soil), time.process_time()
        with ThreadPoolExecutor(1) as one_thread, solving(executor=one_thread):
            curve = safety_by_depth(cavern)
            cover = least_cover(cavern, curve, 1).rock_cover
        fit, seconds = 0.02345 * soil + 0.18711, time.process_time() - start
        checks.report(f"Least rock cover for F = 1 under {soil} m of soil", cover, 0.75 * fit, 1.25 * fit, seconds)
        fit = 1.942 * soil + 6.984
        checks.report(
            f"Depth of greatest safety under {soil} m of soil", soil + safest_cover(curve), 0.75 * fit, 1.25 * fit
        )


def _random_cavern(random):
    span, soil = random.uniform(6, 25), random.uniform(0, 18)
    height = span * random.uniform(0.3, 1.4)
    cover = math.exp(random.uniform(math.log(0.3), math.log(2 * span)))
    above = p.QINGDAO_SOIL._replace(cohesion=random.uniform(0, 80), friction=random.uniform(15, 35))
    below = p.QINGDAO_ROCK._replace(cohesion=math.exp(random.uniform(5, 8)), friction=random.uniform(25, 50))
    return Cavern(span, height, min(height, span * random.uniform(0.15, 0.5)), soil, cover, above, below)


def _random_slope(random):
    ground = Ground(19, math.exp(random.uniform(1.5, 4.5)), random.choice([0, 10, 20, 25, 30, 35]), math.inf)
    surcharge, base = random.choice([0, 0, 10, 20, 50]), random.choice([0, 3, 10])
    return Slope(random.uniform(3, 25), random.uniform(12, 75), ground, surcharge, base)


def sweep(_):
    """How often the finite elements give a number, how long they take, and how they compare."""
    random = np.random.default_rng(0)
    sorts = {
        "caverns": (_random_cavern, cavern_collapse, "the coarse mesh", lambda case: cavern_collapse(case, COARSE)),
        "slopes": (_random_slope, slope_collapse, "Bishop", lambda case: critical_circle(case, bishop)),
    }
    for name, (make, solve, other_name, other) in sorts.items():
        cases, times, ratios = [make(random) for _ in range(40)], [], []
        for case in cases:
            with contextlib.suppress(NoSolution):
                result, seconds = timed(solve, case)
                ratios.append(result.factor / other(case).factor)
                times.append(seconds)
        print(
            f"{len(times)} of {len(cases)} random {name} solved: median {statistics.median(times):.1f} s, worst "
            f"{max(times):.1f} s; F is {min(ratios):.2f} to {max(ratios):.2f} of that by {other_name}, "
            f"median {statistics.median(ratios):.2f}"
        )


def _by_xslope(mesh):
    from xslope.fem import build_fem_data, solve_ssrm

    count = len(mesh.elements)
    theirs = {
        "nodes": mesh.nodes,
        "elements": np.column_stack([mesh.elements, np.zeros(count, int)]),
        "element_types": np.full(count, 8),
        "element_materials": np.ones(count, int),
    }
    soil = {"name": "soil", "option": "mc", "c": 10, "phi": 20, "gamma": 20, "E": 1e5, "nu": 0.3, "u": "none"}
    with contextlib.redirect_stdout(io.StringIO()):
        data = build_fem_data({"materials": [soil], "gamma_water": 9.81}, theirs)
        return timed(lambda: solve_ssrm(data, capture_failure_state=False)["FS"])


def speed(checks):
    runs = [timed(p.griffiths_lane, 20) for _ in range(3)]
    ours = statistics.median(seconds for _, seconds in runs)
    print(f"Griffiths and Lane, 20 × 10: F {runs[0][0].factor:.3f} in {ours:.2f} s")
    if not importlib.util.find_spec("xslope"):
        print("xslope is not installed, so there is nothing to compare with.")
        return
    factor, theirs = _by_xslope(p.griffiths_lane_mesh(20))
    print(f"xslope {importlib.metadata.version('xslope')} on the same mesh: F {factor:.3f} in {theirs:.1f} s")
    checks.report("Times as fast", theirs / ours, LEAST_SPEED_UP, math.inf)


if __name__ == "__main__":
    parts, checks = {"values": values, "depths": depths, "sweep": sweep, "speed": speed}, Checks()
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name](checks)
    sys.exit(bool(checks.missed))
