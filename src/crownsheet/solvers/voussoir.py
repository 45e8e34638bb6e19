"""The voussoir beam of Diederichs and Kaiser (1999): a jointed roof that stands as an arch within its own thickness."""

from typing import NamedTuple

import numpy as np

from ..model.solver import NoSolution

DEPTHS = np.arange(1, 101) / 100  # N: the arch's thickness over the beam's
STOUTEST = 3  # span over thickness: a deeper beam does not bend as the method supposes


class Arch(NamedTuple):
    depth_ratio: float  # N
    stress: float  # fm, the greatest
    deflection: float  # at mid-span


class Beam(NamedTuple):
    buckling_limit: float  # the percentage of N with no equilibrium
    arch: Arch | None  # None where the beam snaps through


def voussoir(span: float, thickness: float, unit_weight: float, modulus: float) -> Beam:
    """For each N, the arch shortens by ΔL until its lever arm Z settles. The N with the least stress is the solution.

    Z0 = T (1 − 2N/3)    L = S + 8 Z0²/(3S)
    fm = γS²/(4NZ)       ΔL = fm (2/3 + N) L/(3E)       Z = √(Z0² − 3S ΔL/8)

    Together the last three are the cubic Z³ − Z0² Z + k = 0. Repeating them from ΔL = 0 ends at its greatest root,
    which is taken directly; where it has no positive root, there is no equilibrium.
    """
    if span < STOUTEST * thickness * (1 - 1e-9):
        raise NoSolution(f"the span is under {STOUTEST} times the thickness, which is too stout for a voussoir beam")
    n = DEPTHS
    arm_at_rest = thickness * (1 - 2 * n / 3)
    length = span + 8 * arm_at_rest**2 / (3 * span)
    stress_by_arm = unit_weight * span**2 / (4 * n)
    k = 3 * span / 8 * stress_by_arm * (2 / 3 + n) * length / (3 * modulus)
    nearness = k / (2 * arm_at_rest**3 / 27**0.5)  # 1 at snap-through
    stands = nearness <= 1
    if not stands.any():
        return Beam(100.0, None)
    arm = 2 * arm_at_rest / 3**0.5 * np.cos(np.arccos(-np.minimum(nearness, 1)) / 3)
    stress = np.where(stands, stress_by_arm / arm, np.inf)
    best = stress.argmin()
    arch = Arch(float(n[best]), float(stress[best]), float(arm_at_rest[best] - arm[best]))
    return Beam(100 * float((~stands).sum()) / len(n), arch)
