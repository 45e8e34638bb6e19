"""What a run of strength reduction shows, for a cavern and a slope alike."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...model.pictures import Axis, Line, Look, Picture, Shading
from ...model.solver import Sentence

if TYPE_CHECKING:
    from ...solvers.elements.reduction import Collapse

FACTOR = Axis("Factor of safety")
_AROUND = [0, 4, 1, 5, 2, 6, 3, 7]  # an element's nodes, in order along its edge


def mechanism(
    collapse: Collapse,
    axes: tuple[Axis, Axis],
    window: tuple[float, float, float, float],
    lines: Sequence[Line],
    mirrored: bool = False,
) -> Picture:
    polygons, shares = collapse.mesh.nodes[collapse.mesh.elements[:, _AROUND]], collapse.mechanism
    if mirrored:
        polygons, shares = np.concatenate([polygons, polygons * (-1, 1)]), np.tile(shares, 2)
    shading = Shading("Shear strain, over the greatest", polygons.astype(np.float32), shares)
    caption = "The mechanism is where the ground shears in the last step of strength reduction."
    return Picture("Mechanism at collapse", caption, *axes, lines, window, shading)


def displacement_curve(collapse: Collapse) -> Picture:
    moved, factors = zip(*collapse.curve, strict=True)
    lines = [Line(f"Levels off at {collapse.factor:.2f}", Look.CURVE, moved, factors)]
    caption = (
        "The factor of safety is where the curve of displacement levels off. The displacements are not settlements."
    )
    return Picture("Displacement curve", caption, Axis("Greatest displacement", "m", log=True), FACTOR, lines)


def curve_in_words(collapse: Collapse) -> Sentence:
    points = "; ".join(f"{factor:.3f} at {{}}" for _, factor in collapse.curve)
    return Sentence(f"F against the greatest displacement: {points}.", *((1000 * m, "mm") for m, _ in collapse.curve))


def flow_in_words(dilation: float) -> Sentence:
    rule = (
        f"The dilation angle is {dilation:g}°, or the friction angle if that is less"
        if dilation
        else "There is no dilation"
    )
    return Sentence(f"{rule}, by Davis's equivalent ground.")
