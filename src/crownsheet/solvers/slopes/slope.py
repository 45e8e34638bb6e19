"""The slope itself. The toe is at the origin, and the crest at (H cot i, H)."""

import math
from typing import NamedTuple

from ...model.solver import NoSolution
from ..ground import Ground


class Slope(NamedTuple):
    height: float
    angle: float  # i, of the face from the horizontal
    ground: Ground
    surcharge: float = 0.0  # on all of the top, up to the crest
    base_depth: float = math.inf  # from the toe down to a firm base

    @property
    def run(self) -> float:
        """From the toe to the crest, horizontally."""
        return self.height * math.tan(math.radians(90 - self.angle))

    @property
    def tan_friction(self) -> float:
        return math.tan(math.radians(self.ground.friction))

    def check_strength(self) -> None:
        if self.ground.cohesion == 0 and self.ground.friction == 0:
            raise NoSolution("the ground has neither cohesion nor friction")
