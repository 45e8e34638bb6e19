"""The `cavern-stability` kind's solvers. Lengths are in m, and stresses and moduli in kPa."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...model.pictures import Axis, Line, Look, Picture
from ...model.solver import NoSolution, Sentence, Solution
from .collapse_pictures import FACTOR, curve_in_words, displacement_curve, flow_in_words, mechanism

if TYPE_CHECKING:
    from ...solvers.cavern import Cavern
    from ...solvers.cavern_depths import Point
    from ...solvers.elements.reduction import Collapse

SECTION = ("span", "height", "roof_rise", "soil_thickness", "rock_cover", "surcharge")
_GROUND = (
    "{}_unit_weight",
    "{}_cohesion",
    "{}_friction",
    "{}_tensile_strength",
    "dilation",
    "{}_modulus",
    "{}_poisson",
)
SOIL, ROCK = (tuple(name.format(layer) for name in _GROUND) for layer in ("soil", "rock"))
_MESHES_APART = 1.1  # the coarse mesh is usually up to 6% above the fine one

Section = tuple[float, float, float | None, float, float, float]  # the columns of SECTION
Layer = tuple[float, ...]


def _cavern(section: Section, soil: Layer, rock: Layer) -> Cavern:
    from ...solvers.cavern import Cavern
    from ...solvers.ground import Ground

    span, height, rise, soil_thickness, rock_cover, surcharge = section
    rise = min(span / 2, height) if rise is None else rise
    return Cavern(span, height, rise, soil_thickness, rock_cover, Ground(*soil), Ground(*rock), surcharge)


def stability(section: Section, soil: Layer, rock: Layer) -> Solution:
    from ...solvers.cavern import COARSE, cavern_collapse

    cavern = _cavern(section, soil, rock)
    fine = cavern_collapse(cavern)
    coarse: float | NoSolution
    try:
        coarse = cavern_collapse(cavern, COARSE).factor
    except NoSolution as why:
        coarse = NoSolution(str(why))
    working = [
        Sentence(f"Strength reduction on half the section, with {len(fine.mesh.elements)} eight-node elements."),
        Sentence(
            "The roof rises {} over upright walls, and the crown is {} deep.", (cavern.rise, "m"), (cavern.depth, "m")
        ),
        flow_in_words(cavern.rock.dilation),
        Sentence(
            "The tensile strength is {} in the rock and {} in the soil.",
            *((ground.tensile_strength, "kPa") for ground in (cavern.rock, cavern.soil)),
        ),
        curve_in_words(fine),
    ]
    cautions = []
    if isinstance(coarse, float) and coarse > _MESHES_APART * fine.factor:
        cautions.append(
            f"the coarse mesh gives {coarse / fine.factor - 1:.0%} more, so a finer one may give less again"
        )
    pictures = [_mechanism(cavern, fine), displacement_curve(fine)]
    return Solution({"fos": fine.factor, "fos_coarse": coarse}, cautions, working, pictures)


def _mechanism(cavern: Cavern, collapse: Collapse) -> Picture:
    from ...solvers.elements.cavern_mesh import arched

    x, y = arched(cavern.span, cavern.height, cavern.rise, 12).points.T
    reach = cavern.span + 0.7 * (cavern.depth + cavern.height)
    lines = [
        Line("", Look.GROUND, [*x, *-x[::-1]], [*y, *y[::-1]]),
        Line("", Look.GROUND, (-reach, reach), (cavern.depth, cavern.depth)),
    ]
    if cavern.soil_thickness:
        lines.append(Line("Rock head", Look.GUIDE, (-reach, reach), (cavern.rock_cover, cavern.rock_cover)))
    window = -reach, reach, -cavern.height - cavern.span / 2, cavern.depth + cavern.span / 8
    return mechanism(collapse, (Axis("From the axis", "m"), Axis("Above the crown", "m")), window, lines, mirrored=True)


def depths(section: Section, soil: Layer, rock: Layer, target: float | None) -> Solution | None:
    """A dozen runs, so they are made only for a case that has a target."""
    from ...solvers.cavern_depths import least_cover, safest_cover, safety_by_depth

    if target is None:
        return None
    cavern = _cavern(section, soil, rock)
    curve, head = safety_by_depth(cavern), cavern.soil_thickness
    values: dict[str, float | NoSolution] = {}
    lines, working = _curve_lines(curve, head, target), [_curve_in_words(curve, head)]
    try:
        least = least_cover(cavern, curve, target)
        values["least_cover"] = least.rock_cover
        lines.append(Line("Least cover, on the fine mesh", Look.POINT, [head + least.rock_cover], [least.factor]))
        working.append(
            Sentence(f"Under {{}} of rock, the fine mesh gives {least.factor:.3f}.", (least.rock_cover, "m"))
        )
    except NoSolution as why:
        values["least_cover"] = NoSolution(str(why))
    try:
        values["safest_depth"] = head + safest_cover(curve)
    except NoSolution as why:
        values["safest_depth"] = NoSolution(str(why))
    caption = "Safety against depth is for the same cavern under the same soil. The coarse mesh is up to 6% high."
    picture = Picture("Safety against depth", caption, Axis("Depth of the crown", "m"), FACTOR, lines)
    return Solution(values, (), working, [picture])


def _curve_lines(curve: list[Point], head: float, target: float) -> list[Line]:
    depths, factors = [head + point.rock_cover for point in curve], [point.factor for point in curve]
    return [
        Line("Coarse mesh", Look.CURVE, depths, factors),
        Line("Target", Look.GUIDE, (0, depths[-1]), (target, target)),
        Line("Rock head", Look.GUIDE, (head, head), (0, max(factors))),
    ]


def _curve_in_words(curve: list[Point], head: float) -> Sentence:
    points = "; ".join(f"{point.factor:.2f} at {{}}" for point in curve)
    text = f"F on the coarse mesh, against the depth of the crown: {points}. The peak is flat, so its depth is rough."
    return Sentence(text, *((head + point.rock_cover, "m") for point in curve))
