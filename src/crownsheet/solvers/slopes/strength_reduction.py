"""A slope by finite elements: a trapezoid, on a foundation unless the firm base is at the toe."""

from typing import NamedTuple

import numpy as np

from ...model.solver import NoSolution
from ..elements.body import Body
from ..elements.mesh import Mesh, even, graded, held_in_box, joined, pressure_forces, rectangle
from ..elements.plasticity import Material
from ..elements.reduction import Collapse, collapse
from .circles import friction_circle
from .search import Critical, critical_circle
from .slope import Slope

ACROSS, UP = 24, 12  # elements in the trapezoid
LEAST_CREST = 1.2  # heights, as in Griffiths and Lane's example
CLEAR = 0.5  # heights of ground beyond the critical circle
GUESS = 0.85  # of the friction circle's F
THINNEST = 1e-3  # heights of foundation


class Extent(NamedTuple):
    behind: float  # the crest
    in_front: float  # of the toe
    below: float  # the toe


def slope_collapse(slope: Slope) -> Collapse:
    if slope.ground.cohesion == 0:
        raise NoSolution("with no cohesion the slide is a skin on the face, thinner than any finite element")
    critical = critical_circle(slope, friction_circle)
    return collapse_on(slope, slope_mesh(slope, _room_for(critical, slope), ACROSS, UP), GUESS * critical.factor)


def _room_for(critical: Critical, slope: Slope) -> Extent:
    height = slope.height
    behind, exit_x = float(critical.circle.entry_x[0]) - slope.run, float(critical.circle.exit_x[0])
    dips = max(critical.radius - critical.centre[1], 0) if critical.centre[0] > exit_x else 0
    return Extent(
        max(LEAST_CREST * height, behind + CLEAR * height),
        max(-exit_x, 0) + dips + 2 * CLEAR * height,
        min(slope.base_depth, dips + CLEAR * height),
    )


def slope_mesh(slope: Slope, extent: Extent, across: int, up: int) -> Mesh:
    back, ys = slope.run + extent.behind, even(0, slope.height, up)
    xs = np.linspace(even(0, slope.run, up), back, 2 * across + 1)
    blocks = [np.stack(np.broadcast_arrays(xs, ys), axis=-1)]
    if extent.below > THINNEST * slope.height:
        downward = graded(0, -extent.below, slope.height / up)
        blocks += [rectangle(xs[:, 0], downward), rectangle(graded(0, -extent.in_front, back / across), downward)]
    return joined(blocks)


def collapse_on(slope: Slope, mesh: Mesh, guess: float = 1.0) -> Collapse:
    held = held_in_box(mesh)
    held[(mesh.nodes[:, 0] <= 0) & (mesh.nodes[:, 1] > 0)] = False  # an upright face may be the mesh's far side
    body = Body(mesh, held)
    material = Material.of([slope.ground], np.zeros(len(body.points), int))
    surcharge = pressure_forces(mesh, mesh.nodes[:, 1] == slope.height, slope.surcharge)
    return collapse(body, material, body.as_vector(surcharge), np.zeros(len(body.points)), guess)
