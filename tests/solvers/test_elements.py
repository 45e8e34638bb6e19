"""Strength reduction against published and closed-form values. benchmarks/solvers.py has the slow ones."""

import math

import numpy as np
import published as p
import pytest

from crownsheet.model.solver import NoSolution
from crownsheet.solvers import cavern_depths
from crownsheet.solvers.cavern import COARSE, cavern_collapse
from crownsheet.solvers.elements import reduction
from crownsheet.solvers.elements.body import Body
from crownsheet.solvers.elements.cavern_mesh import arched, around
from crownsheet.solvers.elements.mesh import held_in_box
from crownsheet.solvers.elements.plasticity import Material, reduced, stressed, tangent
from crownsheet.solvers.ground import Ground
from crownsheet.solvers.slopes.slope import Slope
from crownsheet.solvers.slopes.strength_reduction import slope_collapse


@pytest.mark.parametrize(("flow", "low", "high"), [(p.ASSOCIATED, 1.37, 1.42), (p.NO_DILATION, 1.32, 1.38)])
def test_griffiths_and_lane(flow, low, high):
    coarse, fine = p.griffiths_lane(10, **flow), p.griffiths_lane(20, **flow)
    assert low < fine.factor < high and fine.factor < coarse.factor
    assert (coarse.unknowns, fine.unknowns) == (310, 1220)
    assert fine.curve == sorted(fine.curve) and fine.curve[-1][1] == fine.factor


@pytest.mark.parametrize(
    "change", [{"modulus": 1e7, "poisson": 0.2}, {"modulus": 1e3, "poisson": 0.45}, {"guess": 0.3}, {"guess": 3}]
)
def test_stiffness_and_the_first_guess_do_not_matter(change):
    assert p.griffiths_lane(10, **change).factor == pytest.approx(p.griffiths_lane(10).factor, rel=0.005)


@pytest.mark.parametrize(("cover", "weight", "low", "high"), p.TUNNELS)
def test_circular_tunnels_in_clay(cover, weight, low, high):
    assert p.tunnel(cover, weight, (low + high) / 2, COARSE).factor == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("friction", [0, 20, 35])
def test_a_thick_ring(friction):
    assert p.ring(friction, 1.5).factor == pytest.approx(1.5, rel=0.005)


def test_a_circle_in_rock_against_caquot():
    assert p.caquot() == pytest.approx(3.039, abs=0.001)
    assert p.circle_in_rock(COARSE).factor == pytest.approx(3.039, rel=0.02)


def test_a_slope_on_a_foundation_against_chens_limit_analysis():
    found = slope_collapse(Slope(10, 45, Ground(20, 12.38, 20, **p.ASSOCIATED)))
    assert found.factor == pytest.approx(1, rel=0.025)
    x, y = found.mesh.nodes[found.mesh.elements[found.mechanism.argmax()]].mean(axis=0)
    assert math.hypot(x, y) < 5  # the shear is greatest by the toe


def test_safety_is_low_in_soil_rises_fast_in_rock_and_falls_slowly():
    found = [cavern_collapse(p.qingdao(depth, **p.ASSOCIATED), COARSE).factor for depth in p.QINGDAO]
    assert found == pytest.approx([0.497, 1.348, 1.889, 2.643, 2.392], rel=0.03)


def test_cracked_ground_is_not_taken_for_ground_that_cannot_stand():
    assert cavern_collapse(p.qingdao(30, rise=5.2), COARSE).factor == pytest.approx(2.43, rel=0.06)
    assert 0.2 < cavern_collapse(p.qingdao(24, soil_thickness=48), COARSE).factor < 0.32  # it is 0.29 at 6 m deep


@pytest.mark.parametrize(
    ("cavern", "why"),
    [
        (p.qingdao(580), "more than 5 spans deep"),
        (p.qingdao(30, rise=0), "needs support"),
        (p.qingdao(30, rise=11), "half the span"),
        (p.qingdao(0), "not below the ground"),
        (p.qingdao(6, cohesion=0), "no cohesion"),
        (p.qingdao(30, cohesion=1e6), "above 50"),
    ],
)
def test_no_number_and_why(cavern, why):
    with pytest.raises(NoSolution, match=why):
        cavern_collapse(cavern, COARSE)


def test_a_run_that_is_cut_short_gives_no_number(monkeypatch):
    monkeypatch.setattr(reduction, "MOST_ITERATIONS", 1)
    with pytest.raises(NoSolution, match="did not converge"):
        p.griffiths_lane(10)


@pytest.mark.parametrize("seed", range(20))
def test_a_mesh_fills_the_ground_about_any_section(seed):
    random = np.random.default_rng(seed)
    span, cover, soil = 10, 10 * math.exp(random.uniform(-5, 1)), random.choice([0, 8])
    height = random.uniform(1.5, 25)
    rise = min(height, random.choice([0.5, 1.5, 2.5, 3, 4, 5]))
    mesh = around(arched(span, height, rise, 4), soil + cover, cover)
    turn = 2 * math.atan(2 * rise / span)
    opening = span * (height - rise) + (span / 2 / math.sin(turn)) ** 2 * (turn - math.sin(2 * turn) / 2)
    assert np.ptp(mesh.nodes, axis=0).prod() - Body(mesh, held_in_box(mesh)).areas.sum() == pytest.approx(
        opening / 2, rel=1e-3
    )


@pytest.mark.parametrize("ground", [Ground(0, 30, 30, 10), Ground(0, 30, 0, 10), Ground(0, 30, 25, math.inf, 10)])
def test_stress_stays_within_its_limits_and_the_tangent_is_its_slope(ground):
    strain = np.random.default_rng(0).normal(0, 1e-3, (2000, 3))
    material, start = Material.of([ground], np.zeros(2000, int)), np.full(2000, -40.0)
    strength = reduced(material, 1.3)
    state = stressed(material, strength, start, strain)
    mean, shear = state.stress[:, 0], np.hypot(*state.stress[:, 1:].T)
    assert (shear + strength.s * mean <= strength.k + 1e-9).all() and (shear + mean <= strength.t + 1e-9).all()
    slopes = [
        (stressed(material, strength, start, strain + d).stress - state.stress) / 1e-10 for d in 1e-10 * np.eye(3)
    ]
    np.testing.assert_allclose(np.stack(slopes, axis=-1), tangent(material, state), atol=1)


class TestDepths:
    """The searches, on a made-up F whose answers are known: 3 − (ln(cover/15))²/9, and 4% more on the coarse mesh."""

    @pytest.fixture(autouse=True)
    def made_up(self, monkeypatch):
        def factor(_, cover, density):
            if cover < 0:
                raise NoSolution("in soil")
            return self.fine(cover) * (1.04 if density == COARSE else 1)

        monkeypatch.setattr(cavern_depths, "_factor", factor)
        self.cavern = p.qingdao(20)
        self.curve = cavern_depths.safety_by_depth(self.cavern)

    def fine(self, cover):
        return 3 - math.log(cover / 15) ** 2 / 9

    def test_the_peak(self):
        assert cavern_depths.safest_cover(self.curve) == pytest.approx(15)
        with pytest.raises(NoSolution, match="still rising"):
            cavern_depths.safest_cover(self.curve[:4])

    @pytest.mark.parametrize("target", [1, 1.5, 2, 2.5, 2.95])
    def test_the_least_cover_meets_the_target_on_the_fine_mesh(self, target):
        cover, _ = cavern_depths.least_cover(self.cavern, self.curve, target)
        assert target <= self.fine(cover) <= 1.01 * target and cover < 15

    @pytest.mark.parametrize("target", [3.05, 4])
    def test_a_target_that_no_cover_meets(self, target):
        with pytest.raises(NoSolution, match="no rock cover"):
            cavern_depths.least_cover(self.cavern, self.curve, target)
