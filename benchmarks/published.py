"""Published and closed-form cases for the solvers. The tests run the quick ones, and solvers.py runs them all."""

import math

import numpy as np
from scipy.optimize import brentq

from crownsheet.solvers.cavern import Cavern, opening_collapse
from crownsheet.solvers.elements.body import Body
from crownsheet.solvers.elements.cavern_mesh import arched, circular
from crownsheet.solvers.elements.mesh import even, joined, pressure_forces
from crownsheet.solvers.elements.plasticity import Material
from crownsheet.solvers.elements.reduction import collapse
from crownsheet.solvers.ground import Ground
from crownsheet.solvers.slopes.slope import Slope
from crownsheet.solvers.slopes.strength_reduction import Extent, collapse_on, slope_mesh

ASSOCIATED, NO_DILATION = {"tensile_strength": math.inf, "dilation": 90}, {"tensile_strength": math.inf}

# Griffiths and Lane (1999), example 1: they report 1.4, and Bishop and Morgenstern's chart gives 1.380.
GRIFFITHS_LANE = Slope(10, math.degrees(math.atan(0.5)), Ground(20, 10, 20, **NO_DILATION), base_depth=0)


def griffiths_lane_mesh(across):
    return slope_mesh(GRIFFITHS_LANE, Extent(behind=12, in_front=0, below=0), across, across // 2)


def griffiths_lane(across, guess=1.0, **ground):
    slope = GRIFFITHS_LANE._replace(ground=GRIFFITHS_LANE.ground._replace(**ground))
    return collapse_on(slope, griffiths_lane_mesh(across), guess)


# Wilson, Abbo, Sloan and Lyamin (2011), a circular tunnel with φ = 0: C/D, γD/c, and bounds on the surcharge over c.
TUNNELS = [
    (1, 0, 2.43, 2.45),
    (2, 0, 3.45, 3.48),
    (3, 0, 4.12, 4.16),
    (1, 1, 1.25, 1.26),
    (2, 1, 1.17, 1.20),
    (3, 1, 0.79, 0.84),
    (1, 2, 0.01, 0.03),
    (2, 2, -1.17, -1.15),
    (3, 2, -2.62, -2.57),
]


def _in_one_ground(size, cover, ground, surcharge=0.0):
    return Cavern(size, size, size / 2, 0, cover, ground, ground, surcharge)


def tunnel(cover_ratio, weight_ratio, surcharge_ratio, density):
    clay = Ground(10 * weight_ratio, 100, 0, **ASSOCIATED)
    return opening_collapse(_in_one_ground(10, 10 * cover_ratio, clay, 100 * surcharge_ratio), circular(10, density))


def square_tunnel(density):
    """Weightless, with φ = 0, a cover of one side and a surcharge of c. Bounds put F at 1.90 to 2.08."""
    clay = Ground(0, 100, 0, **ASSOCIATED)
    return opening_collapse(_in_one_ground(10, 10, clay, 100), arched(10, 10, 0, density))


def _passive(friction, factor):
    sin = math.sin(math.atan(math.tan(math.radians(friction)) / factor))
    return (1 + sin) / (1 - sin)


def ring(friction, factor):
    """A weightless ring of radii 5 and 15 with c = 100, under the outer pressure that gives it this F exactly."""
    if friction:
        pressure = 100 / math.tan(math.radians(friction)) * (3 ** (_passive(friction, factor) - 1) - 1)
    else:
        pressure = 2 * 100 / factor * math.log(3)
    turns, radii = even(0, math.pi / 2, 8), even(5, 15, 6)
    mesh = joined([np.stack([np.outer(np.sin(turns), radii), np.outer(np.cos(turns), radii)], axis=-1)])
    body = Body(mesh, np.isclose(mesh.nodes, 0))
    loads = body.as_vector(pressure_forces(mesh, np.isclose(np.hypot(*mesh.nodes.T), 15), pressure))
    material = Material.of([Ground(0, 100, friction, **ASSOCIATED)], np.zeros(len(body.points), int))
    return collapse(body, material, loads, np.zeros(len(body.points)))


QINGDAO_SOIL = Ground(22.5, 32, 20, modulus=5e4, poisson=0.38)
QINGDAO_ROCK = Ground(24.5, 600, 35, modulus=5e6, poisson=0.25)


def circle_in_rock(density):
    return opening_collapse(_in_one_ground(20.8, 30, QINGDAO_ROCK._replace(**ASSOCIATED)), circular(20.8, density))


def caquot(radius=10.4, cover=30, rock=QINGDAO_ROCK):
    """The F at which Caquot's estimate of the support pressure is zero."""

    def support(factor):
        kp, rho = _passive(rock.friction, factor), 1 + cover / radius
        by_cohesion = rock.cohesion / math.tan(math.radians(rock.friction)) * (rho ** (1 - kp) - 1)
        return by_cohesion + rock.unit_weight * radius * (rho ** (2 - kp) - 1) / (2 - kp)

    return brentq(support, 2.5, 5)


def qingdao(depth, soil_thickness=12, rise=10.4, **flow):
    """Sun et al.'s (2018) ground. Their figures are lost, so the section is ours: 20.8 by 18.4 m."""
    soil, rock = QINGDAO_SOIL._replace(**flow), QINGDAO_ROCK._replace(**flow)
    return Cavern(20.8, 18.4, rise, soil_thickness, depth - soil_thickness, soil, rock)


# F under 12 m of soil, by depth, from an earlier program for the same method: associated with no cut-off, no dilation
# with no cut-off, and no dilation with no tension. They guard against change, and are no independent evidence.
QINGDAO = {
    6: (0.477, 0.309, 0.294),
    12.5: (1.301, 1.170, 1.023),
    14: (1.860, 1.748, 1.653),
    30: (2.608, 2.514, 2.484),
    100: (2.364, 2.258, 2.241),
}
