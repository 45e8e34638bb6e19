"""A soil or a rock mass."""

from typing import NamedTuple


class Ground(NamedTuple):
    """Mohr-Coulomb, with a limit on tension. Only the finite elements use more than the first three."""

    unit_weight: float
    cohesion: float
    friction: float
    tensile_strength: float = 0.0  # math.inf for no cut-off
    dilation: float = 0.0  # the friction angle, or more, for associated flow
    modulus: float = 1e5  # it and Poisson's ratio set the displacements, and hardly touch F
    poisson: float = 0.3
