"""An unlined cavern in dry, level ground of soil over rock, dug in one step."""

from typing import NamedTuple

import numpy as np

from ..model.solver import NoSolution
from .elements.body import Body
from .elements.cavern_mesh import Outline, arched, around
from .elements.mesh import held_in_box, pressure_forces
from .elements.plasticity import Material
from .elements.reduction import Collapse, collapse
from .ground import Ground

COARSE, FINE = 4, 8  # elements along each of the roof, the side and the floor
DEEPEST = 5  # spans of cover. Deeper down the opening squeezes shut, and no collapse marks a factor of safety.
THINNEST = 1e-3  # spans of cover


class Cavern(NamedTuple):
    span: float
    height: float
    rise: float  # of the roof's arch: half the span for a semicircle
    soil_thickness: float
    rock_cover: float  # negative where the crown is in the soil
    soil: Ground
    rock: Ground
    surcharge: float = 0.0

    @property
    def depth(self) -> float:
        """From the ground to the crown."""
        return self.soil_thickness + self.rock_cover


def cavern_collapse(cavern: Cavern, density: int = FINE) -> Collapse:
    check_section(cavern)
    if cavern.depth < THINNEST * cavern.span:
        raise NoSolution("the crown is not below the ground")
    if cavern.depth > DEEPEST * cavern.span * (1 + 1e-9):
        raise NoSolution(f"the crown is more than {DEEPEST} spans deep, which is outside the method's scope")
    crown = cavern.rock if _in_rock(cavern) else cavern.soil
    if cavern.rise == 0 and crown.tensile_strength == 0:
        raise NoSolution("a flat roof with no tensile strength cannot stand, and needs support")
    if crown.cohesion == 0:
        raise NoSolution("a roof in ground with no cohesion cannot stand, and needs support")
    return opening_collapse(cavern, arched(cavern.span, cavern.height, cavern.rise, density))


def check_section(cavern: Cavern) -> None:
    if cavern.rise > min(cavern.span / 2, cavern.height) * (1 + 1e-9):
        raise NoSolution("the roof rises by more than half the span, or more than the cavern's height")


def opening_collapse(cavern: Cavern, outline: Outline) -> Collapse:
    """An opening of any outline in the cavern's ground, which starts under its overburden in every direction."""
    mesh = around(outline, cavern.depth, cavern.rock_cover if _in_rock(cavern) else cavern.depth)
    body = Body(mesh, held_in_box(mesh))
    below_ground = cavern.depth - body.points[:, 1]
    in_soil = np.minimum(below_ground, cavern.soil_thickness)
    overburden = cavern.soil.unit_weight * in_soil + cavern.rock.unit_weight * (below_ground - in_soil)
    material = Material.of([cavern.soil, cavern.rock], (below_ground > cavern.soil_thickness).astype(int))
    loads = body.as_vector(pressure_forces(mesh, mesh.nodes[:, 1] == cavern.depth, cavern.surcharge))
    return collapse(body, material, loads, -overburden - cavern.surcharge)


def _in_rock(cavern: Cavern) -> bool:
    return cavern.rock_cover >= THINNEST * cavern.span
