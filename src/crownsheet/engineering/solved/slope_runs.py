"""The `slope` kind's solvers. Lengths are in m, stresses in kPa, and variations and probabilities in percent."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ...model.pictures import Axis, Line, Look, Picture
from ...model.solver import NoSolution, Sentence, Solution
from .collapse_pictures import FACTOR, curve_in_words, displacement_curve, flow_in_words, mechanism

if TYPE_CHECKING:
    from ...solvers.slopes.search import Critical
    from ...solvers.slopes.slope import Slope

GEOMETRY = ("height", "face_angle", "unit_weight", "cohesion", "friction", "surcharge", "base_depth")
VARIABLES = ("cohesion", "friction", "unit_weight", "surcharge")
VARIATIONS = tuple(f"cov_{name}" for name in VARIABLES)
_AXES = Axis("From the toe", "m"), Axis("Above the toe", "m")
_MARGIN = 0.3  # heights, about a section
_FAR = 100  # heights: outside any window

Case = tuple[float, float, float, float, float, float, float | None]  # the columns of GEOMETRY


def _slope(case: Case, tensile_strength: float = math.inf, dilation: float = 0.0) -> Slope:
    from ...solvers.ground import Ground
    from ...solvers.slopes.slope import Slope

    height, face_angle, unit_weight, cohesion, friction, surcharge, base_depth = case
    ground = Ground(unit_weight, cohesion, friction, tensile_strength, dilation)
    return Slope(height, face_angle, ground, surcharge, math.inf if base_depth is None else base_depth)


def by_bishop(case: Case) -> Solution:
    return _by_circles(
        case, "bishop", "Bishop", "Bishop's simplified method, with 20 slices to each stretch of the surface"
    )


def by_friction_circle(case: Case) -> Solution:
    how = "The friction circle, with the normal stress at one point (κ = 1)"
    return _by_circles(case, "friction_circle", "Friction circle", how)


def by_sinusoidal_friction_circle(case: Case) -> Solution:
    how = "The friction circle, with the normal stress spread as a half sine wave"
    return _by_circles(case, "friction_circle_sinusoidal", "Friction circle, sinusoidal", how)


def _by_circles(case: Case, method: str, name: str, how: str) -> Solution:
    from ...solvers.slopes import circles
    from ...solvers.slopes.search import critical_circle

    slope = _slope(case)
    found = critical_circle(slope, getattr(circles, method))
    (x, y), behind = found.centre, float(found.circle.entry_x[0]) - slope.run
    working = [
        Sentence(f"{how}. F is the least over circles through the toe, under it, and out of the face."),
        Sentence(
            "The critical circle has its centre at ({}, {}) from the toe and a radius of {}, and enters {} behind the "
            "crest.",
            *((length, "m") for length in (x, y, found.radius, behind)),
        ),
    ]
    cautions = [found.caution] if found.caution else []
    return Solution({f"fos_{method}": found.factor}, cautions, working, [_circle_picture(slope, found, name)])


def _circle_picture(slope: Slope, found: Critical, name: str) -> Picture:
    (x, y), circle = found.centre, found.circle
    ends = np.arcsin(np.clip((np.array([circle.exit_x[0], circle.entry_x[0]]) - x) / found.radius, -1, 1))
    turns = np.linspace(ends[0], ends[1], 60)
    xs, ys, margin = x + found.radius * np.sin(turns), y - found.radius * np.cos(turns), _MARGIN * slope.height
    arc = Line(f"{name}: {found.factor:.2f}", Look.SLIP, xs.tolist(), ys.tolist())
    window = min(xs[0], 0) - margin, xs[-1] + margin, min(ys.min(), 0) - margin, slope.height + margin
    caption = "Each circle is the one with the least factor of safety by its method."
    return Picture("Critical circles", caption, *_AXES, [*_outline(slope), arc], window)


def _outline(slope: Slope) -> list[Line]:
    far, height = _FAR * slope.height + slope.run, slope.height
    lines = [Line("", Look.GROUND, (-far, 0, slope.run, far), (0, 0, height, height))]
    if math.isfinite(slope.base_depth):
        lines.append(Line("Firm base", Look.GUIDE, (-far, far), (-slope.base_depth, -slope.base_depth)))
    return lines


def by_characteristics(case: Case) -> Solution:
    from ...solvers.slopes.characteristics import safety_by_height

    heights, factors = zip(*safety_by_height(_slope(case)), strict=True)
    working = [
        Sentence("Reddy and Rao's approximation lies below the value at collapse. A firm base plays no part in it."),
        Sentence(f"F is {factors[0]:.3f} at the crest, by their equation 3, and {factors[-1]:.3f} through the toe."),
    ]
    caption = "Reddy and Rao's approximation lies below the value at collapse."
    line = Line("Method of characteristics", Look.CURVE, heights, factors)
    picture = Picture("Safety against height", caption, Axis("Height of the slope", "m"), FACTOR, [line])
    return Solution({"fos_characteristics": min(factors)}, (), working, [picture])


def by_strength_reduction(case: Case, tensile_strength: float | None, dilation: float) -> Solution:
    from ...solvers.slopes.strength_reduction import slope_collapse

    slope = _slope(case, math.inf if tensile_strength is None else tensile_strength, dilation)
    found = slope_collapse(slope)
    working = [
        Sentence(f"Strength reduction on {len(found.mesh.elements)} eight-node elements."),
        flow_in_words(dilation),
        Sentence("Tension has no cut-off, as in the circle methods.")
        if tensile_strength is None
        else Sentence("The tensile strength is {}.", (tensile_strength, "kPa")),
        curve_in_words(found),
    ]
    (left, bottom), (right, top) = found.mesh.nodes.min(axis=0), found.mesh.nodes.max(axis=0)
    margin = _MARGIN * slope.height / 3
    section = mechanism(found, _AXES, (left - margin, right, bottom - margin, top + margin), _outline(slope))
    return Solution({"fos_strength_reduction": found.factor}, (), working, [section, displacement_curve(found)])


def safety_index(case: Case, variations: tuple[float, ...]) -> Solution | None:
    from ...solvers.slopes.safety_index import Variables, safety_index

    if not any(variations):
        return None
    found = safety_index(_slope(case), Variables(*(percent / 100 for percent in variations)))
    values = {"safety_index": found.beta, "probability": 100 * found.probability}
    values |= {f"share_{name}": 100 * share for name, share in zip(VARIABLES, found.shares, strict=True)}
    values |= {f"partial_{name}": factor for name, factor in zip(VARIABLES, found.partial_factors, strict=True)}
    working = [
        Sentence("First order, on ln F by Bishop's method. The variables are independent and lognormal."),
        Sentence(
            "At the design point F is 1, with c {}, φ {}, γ {} and a surcharge of {}.",
            *zip(found.design_point, ("kPa", "deg", "kN/m³", "kPa"), strict=True),
        ),
    ]
    return Solution(values, [found.caution] if found.caution else [], working)


def angle_for_target(case: Case, variations: tuple[float, ...], target: float | None) -> float | None:
    from ...solvers.slopes.safety_index import Variables, angle_for

    if target is None:
        return None
    if not any(variations):
        raise NoSolution("the case has no coefficient of variation")
    return angle_for(_slope(case), Variables(*(percent / 100 for percent in variations)), target / 100)
