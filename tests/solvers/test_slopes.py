"""Circles, characteristics and the safety index, against published tables and closed forms."""

import math

import numpy as np
import pytest
from published import GRIFFITHS_LANE

from crownsheet.model.solver import NoSolution
from crownsheet.solvers.ground import Ground
from crownsheet.solvers.slopes.characteristics import safety_by_height
from crownsheet.solvers.slopes.circles import (
    Circles,
    bishop,
    friction_circle,
    friction_circle_sinusoidal,
    load_and_moment,
    shape,
)
from crownsheet.solvers.slopes.safety_index import Variables, angle_for, safety_index
from crownsheet.solvers.slopes.search import critical_circle
from crownsheet.solvers.slopes.slope import Slope

# Table 1 of Reddy and Rao (1982): p/c, φ, β0 from the vertical, F at no height by their equation 3, and h = γH/c. Then
# F by characteristics and by the friction circle, each as printed and from an earlier program; and its Bishop.
REDDY_RAO = [
    (3, 10, 45, 1.4809, 0.4801, 1.3476, 1.337, 1.42, 1.419, 1.437),
    (3, 10, 45, 1.4809, 0.9628, 1.2412, 1.223, 1.33, 1.335, 1.353),
    (3, 10, 45, 1.4809, 1.5238, 1.1405, 1.117, 1.27, 1.252, 1.271),
    (3, 10, 45, 1.4809, 2.4993, 1.0047, 0.980, 1.14, 1.136, 1.154),
    (3, 20, 45, 1.7539, 1.2362, 1.4811, 1.467, 1.55, 1.578, 1.612),
    (3, 20, 45, 1.7539, 2.3628, 1.3105, 1.296, 1.44, 1.440, 1.473),
    (3, 20, 45, 1.7539, 6.3492, 0.9997, 0.986, 1.15, 1.150, 1.178),
    (3, 30, 45, 2.0364, 3.0201, 1.5483, 1.534, 1.68, 1.676, 1.723),
    (3, 30, 45, 2.0364, 8.0218, None, 1.210, 1.36, 1.370, 1.408),
    (3, 30, 45, 2.0364, 16.3597, 1.0128, 1.011, 1.16, 1.143, 1.173),
    (3, 40, 45, 2.3556, 3.8957, 1.8172, 1.799, 1.96, 1.947, 2.007),
    (3, 40, 45, 2.3556, 7.8542, 1.5633, 1.553, 1.69, 1.716, 1.766),
    (3, 40, 45, 2.3556, 13.1831, 1.3894, 1.387, 1.55, 1.538, 1.580),
    (5, 20, 45, 1.2440, 0.7530, 1.1897, 1.183, 1.22, 1.215, 1.246),
    (5, 20, 45, 1.2440, 2.0568, 1.0996, 1.091, 1.15, 1.147, 1.178),
    (5, 20, 45, 1.2440, 3.8912, 0.9998, 0.990, 1.06, 1.070, 1.099),
    (5, 30, 45, 1.4988, 3.1071, 1.3259, 1.314, 1.37, 1.373, 1.417),
    (5, 30, 45, 1.4988, 7.0201, 1.1659, 1.156, 1.25, 1.247, 1.287),
    (5, 30, 45, 1.4988, 15.2616, 0.9946, 0.989, 1.10, 1.090, 1.121),
    (3, 10, 60, 1.6988, 0.6010, 1.5567, 1.542, 1.64, 1.633, 1.663),
    (3, 10, 60, 1.6988, 1.4449, 1.3987, 1.369, 1.49, 1.496, 1.528),
    (3, 10, 60, 1.6988, 3.2477, 1.1617, 1.125, 1.28, 1.287, 1.319),
    (3, 20, 60, 2.0138, 2.2401, 1.6855, 1.670, 1.78, 1.783, 1.841),
    (3, 20, 60, 2.0138, 7.6889, 1.2738, 1.262, 1.42, 1.421, 1.468),
    (3, 20, 60, 2.0138, 9.0974, 1.2181, 1.208, 1.36, 1.365, 1.409),
    (3, 20, 60, 2.0138, 11.5936, 1.1349, 1.135, 1.28, 1.286, 1.326),
    (3, 10, 30, 1.2628, 0.2050, 1.2033, 1.201, 1.23, 1.244, 1.254),
    (3, 10, 30, 1.2628, 0.3958, 1.1531, 1.149, 1.20, 1.211, 1.221),
    (3, 10, 30, 1.2628, 0.7824, 1.0666, 1.059, 1.16, 1.150, 1.160),
]

# Taylor's c/(γH) at F = 1 on toe circles, by face angle, for φ of 0° to 25°.
TAYLOR = {
    90: (0.261, 0.239, 0.218, 0.199, 0.182, 0.166),
    75: (0.219, 0.195, 0.173, 0.152, 0.134, 0.117),
    60: (0.191, 0.162, 0.138, 0.116, 0.097, 0.079),
    45: (0.170, 0.136, 0.108, 0.083, 0.062, 0.044),
    30: (0.156, 0.110, 0.075, 0.046, 0.025, 0.009),
}


def least(slope, method=bishop, **options):
    return critical_circle(slope, method, **options).factor


@pytest.mark.parametrize("row", REDDY_RAO, ids=lambda row: "-".join(map(str, (*row[:3], row[4]))))
def test_reddy_and_rao(row):
    surcharge, friction, beta, at_crest, height, printed, earlier, printed_circle, earlier_circle, by_bishop = row
    slope = Slope(height * 2, 90 - beta, Ground(20, 40, friction), surcharge * 40)
    curve = safety_by_height(slope)
    assert curve[0] == pytest.approx((0, at_crest), abs=1e-4)
    assert curve[-1][1] == pytest.approx(printed or 1.22, rel=0.04)  # one is illegible, and its difference implies 1.22
    assert curve[-1][1] == pytest.approx(earlier, abs=0.01)
    circle = least(slope, friction_circle, toe_only=True)
    assert circle == pytest.approx(printed_circle, abs=0.035)
    assert circle == pytest.approx(earlier_circle, abs=0.005)
    assert least(slope, toe_only=True) == pytest.approx(by_bishop, abs=0.005)


@pytest.mark.parametrize("angle", TAYLOR)
def test_taylors_numbers(angle):
    allowed = {friction_circle_sinusoidal: 0.0015, friction_circle: 0.004} | ({bishop: 0.0045} if angle <= 60 else {})
    for friction, number in zip(range(0, 30, 5), TAYLOR[angle], strict=True):
        for method, slack in allowed.items():
            weaker, stronger = (Slope(1, angle, Ground(1, number + d, friction)) for d in (-slack, slack))
            assert least(weaker, method, toe_only=True) < 1 < least(stronger, method, toe_only=True), (friction, method)


@pytest.mark.parametrize(
    ("friction", "surcharge", "by_circle", "by_bishop"),
    [(20, 0, 1.2657, 1.282), (20, 20, 1.1599, 1.180), (0, 0, 0.67, 0.67)],
)
def test_one_circle(friction, surcharge, by_circle, by_bishop):
    slope = Slope(10, 45, Ground(20, 20, friction), surcharge)
    circle = Circles(*np.array([[0.0], [0.0], [15.0], [math.radians(30)]]))
    assert np.ravel(shape(slope, circle)[2:]) == pytest.approx([18.028, -1.160, 17.990], abs=0.001)
    assert [friction_circle(slope, circle)[0], bishop(slope, circle)[0]] == pytest.approx(
        [by_circle, by_bishop], abs=0.001
    )


@pytest.mark.parametrize(("exit_x", "exit_y"), [(0, 0), (-6, 0), (4, 4)])
def test_weight_and_moment_against_thin_strips(exit_x, exit_y):
    slope = Slope(10, 45, Ground(20, 20, 20), 15)
    circle = Circles(*np.array([[exit_x], [exit_y], [17.0], [0.9]]))
    arc = shape(slope, circle)
    edges = np.linspace(exit_x, 17, 200_001)
    x = (edges[1:] + edges[:-1]) / 2
    depth = np.clip(x, 0, 10) - arc.centre_y + np.sqrt(arc.radius**2 - (x - arc.centre_x) ** 2)
    strips = (20 * depth + 15 * (x > 10)) * np.diff(edges)
    due = [strips.sum(), strips @ (x - arc.centre_x)]
    assert np.ravel(load_and_moment(slope, circle, arc)) == pytest.approx(due, rel=1e-4)


def test_griffiths_and_lanes_slope_by_circles():
    on_base = critical_circle(GRIFFITHS_LANE, bishop)
    assert on_base.factor == pytest.approx(1.380, abs=0.01)
    assert on_base.centre[1] - on_base.radius > -1e-6
    free = GRIFFITHS_LANE._replace(base_depth=math.inf)
    found = [least(free, method) for method in (bishop, friction_circle, friction_circle_sinusoidal)]
    assert found == pytest.approx([1.369, 1.332, 1.364], abs=0.005)


def test_deep_circles_govern_a_flat_slope_in_clay_and_the_limit_is_said():
    clay = Slope(1, 30, Ground(1, 1, 0))
    deep = critical_circle(clay, bishop)
    assert 1 / deep.factor == pytest.approx(0.176, abs=0.001) and "firm base" in deep.caution
    on_base = critical_circle(clay._replace(base_depth=0.5), bishop)
    assert 0.156 < 1 / on_base.factor < 0.176 and not on_base.caution
    assert on_base.centre[1] - on_base.radius == pytest.approx(-0.5)


def test_sand_tends_to_the_infinite_slope():
    assert least(Slope(10, 25, Ground(19, 0, 35))) == pytest.approx(0.7002 / 0.4663, rel=0.005)


def test_a_heavy_surcharge_fails_the_crest_and_not_the_whole_slope():
    slope = Slope(14, 20, Ground(19, 2, 30), 100)
    found = critical_circle(slope, bishop)
    assert found.factor < 0.8 * least(slope, toe_only=True) and "smallest" in found.caution


@pytest.mark.parametrize("seed", range(8))
def test_no_random_circle_is_worse_than_the_critical_one(seed):
    random = np.random.default_rng(seed)
    ground = Ground(19, random.uniform(5, 60), random.uniform(5, 38))
    slope = Slope(10, (20, 35, 45, 60, 75, 80, 85, 90)[seed], ground, random.choice([0, 20]))
    entry = slope.run + 10 * np.exp(random.uniform(-3, 0.5, 4000))
    half_angle = (math.pi / 2 - np.arctan2(10, entry)) * random.uniform(0, 1, 4000) ** 0.3
    tried = bishop(slope, Circles(0 * entry, 0 * entry, entry, half_angle)).min()
    assert 0.97 * tried < least(slope) < 1.0005 * tried


@pytest.mark.parametrize("change", [{"surcharge": 0}, {"ground": Ground(20, 40, 0)}, {"ground": Ground(20, 0, 30)}])
def test_characteristics_outside_their_scope(change):
    with pytest.raises(NoSolution, match="needs a surcharge, cohesion and friction"):
        safety_by_height(Slope(5, 45, Ground(20, 40, 20), 120)._replace(**change))


CLAY_CUT = Slope(5, 60, Ground(20, 30, 0))  # Taylor's 0.191 gives F = 30/(20 × 5 × 0.191)
C_SPREAD, WEIGHT_SPREAD = math.log(1 + 0.3**2), math.log(1 + 0.05**2)  # variances of the logarithms


def test_the_safety_index_in_clay_has_a_closed_form():
    found, whole = safety_index(CLAY_CUT, Variables(0.3, 0, 0.05, 0)), C_SPREAD + WEIGHT_SPREAD
    index = (math.log(0.3 / 0.191) - C_SPREAD / 2 + WEIGHT_SPREAD / 2) / math.sqrt(whole)
    assert found.beta == pytest.approx(index, abs=0.01)
    assert found.shares == pytest.approx((C_SPREAD / whole, 0, WEIGHT_SPREAD / whole, 0), abs=1e-4)
    on_cohesion = math.exp(index * C_SPREAD / math.sqrt(whole) + C_SPREAD / 2)
    assert found.partial_factors == pytest.approx((on_cohesion, 1, 0.3 / 0.191 / on_cohesion, 1), rel=0.005)


def test_the_angle_for_a_probability_is_taylors():
    # At 75° Taylor has 0.219. The probability that goes with it must lead back there.
    index = (math.log(0.3 / 0.219) - C_SPREAD / 2) / math.sqrt(C_SPREAD)
    probability = math.erfc(index / math.sqrt(2)) / 2
    assert angle_for(CLAY_CUT, Variables(0.3, 0, 0, 0), probability) == pytest.approx(75, abs=0.3)


def test_the_probability_against_monte_carlo_on_the_design_circle():
    slope, variation = Slope(10, 35, Ground(20, 18, 22), 20), Variables(0.3, 0.1, 0.05, 0.3)
    found = safety_index(slope, variation)
    c, friction, weight, surcharge = found.design_point
    at_design = critical_circle(slope._replace(ground=Ground(weight, c, friction), surcharge=surcharge), bishop)
    assert at_design.factor == pytest.approx(1, abs=0.002)

    spreads = np.sqrt(np.log1p(np.square(variation)))
    draws = np.random.default_rng(0).lognormal(np.log([18, 22, 20, 20]) - spreads**2 / 2, spreads, (40_000, 4))
    c, friction, weight, surcharge = draws.T[:, :, None]
    edges = np.linspace(0, at_design.circle.entry_x[0], 61)
    x, width = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    sin = (x - at_design.centre[0]) / at_design.radius
    cos, tan = np.sqrt(1 - sin**2), np.tan(np.radians(friction))
    depth = np.minimum(x * 10 / slope.run, 10) - at_design.centre[1] + at_design.radius * cos
    load = (weight * depth + surcharge * (x > slope.run)) * width
    fails = ((c * width + load * tan) / (cos + sin * tan) - load * sin).sum(axis=1) < 0  # Bishop's balance at F = 1
    assert found.probability == pytest.approx(fails.mean(), rel=0.2)


def test_no_variation_gives_no_index():
    with pytest.raises(NoSolution, match="bring F to 1"):
        safety_index(CLAY_CUT, Variables(0, 0.1, 0, 0))
