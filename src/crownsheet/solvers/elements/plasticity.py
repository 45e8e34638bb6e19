"""Stress from strain: Mohr-Coulomb with a limit on tension, in the plane and with no history.

Tension is positive. p is the mean stress (σx + σy)/2, d is ((σx − σy)/2, τ), and q = |d|.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..ground import Ground

NO_LIMIT = 1e12  # kPa: stands for an endless tensile strength where there is no friction to close the envelope


class Material(NamedTuple):
    """The ground at each Gauss point."""

    unit_weight: np.ndarray
    cohesion: np.ndarray
    tan_friction: np.ndarray
    tan_dilation: np.ndarray
    tensile_strength: np.ndarray
    shear_modulus: np.ndarray  # G
    bulk_modulus: np.ndarray  # K, in the plane

    @classmethod
    def of(cls, grounds: Sequence[Ground], which: np.ndarray) -> "Material":
        weight, cohesion, friction, tension, dilation, modulus, poisson = np.array(grounds, float)[which].T
        angles = np.radians([friction, np.minimum(dilation, friction)])
        shear = modulus / (2 * (1 + poisson))
        tan_friction, tan_dilation = np.tan(angles)
        return cls(weight, cohesion, tan_friction, tan_dilation, tension, shear, shear / (1 - 2 * poisson))

    @property
    def elastic(self) -> np.ndarray:
        """diag(K, G, G) at each point."""
        return np.column_stack([self.bulk_modulus, self.shear_modulus, self.shear_modulus])[:, None] * np.eye(3)


class Strength(NamedTuple):
    """The limits q + s p ≤ k in shear, and q + p ≤ t in tension."""

    s: np.ndarray
    k: np.ndarray
    t: np.ndarray


def reduced(material: Material, factor: float) -> Strength:
    """c, tan φ, tan ψ and the tensile strength, each divided by F.

    Flow stays associated. Ground that dilates less is replaced by Davis's equivalent, whose c and tan φ are
    multiplied by cos ψ cos φ / (1 − sin ψ sin φ): that is cos φ with no dilation, and 1 where ψ = φ.
    """
    friction, dilation = np.arctan(material.tan_friction / factor), np.arctan(material.tan_dilation / factor)
    davis = np.cos(dilation) * np.cos(friction) / (1 - np.sin(dilation) * np.sin(friction))
    friction = np.arctan(davis * material.tan_friction / factor)
    s, k = np.sin(friction), davis * material.cohesion / factor * np.cos(friction)
    apex = np.divide(k, s, out=np.full_like(k, NO_LIMIT), where=s > 0)
    return Strength(s, k, np.minimum(material.tensile_strength / factor, apex))


class State(NamedTuple):
    stress: np.ndarray  # point, (p, d)
    elastic: np.ndarray  # within both limits
    on_face: np.ndarray  # on one limit; a point that is neither sits at the apex or the corner
    slope: np.ndarray  # m of that face: s for shear, 1 for tension
    direction: np.ndarray  # d*/q*
    shrinkage: np.ndarray  # q/q*


def stressed(material: Material, strength: Strength, start: np.ndarray, strain: np.ndarray) -> State:
    """The elastic trial stress from the mean stress `start`, returned to the limits where it lies outside them."""
    (s, k, t), g, bulk = strength, material.shear_modulus, material.bulk_modulus
    p_trial, d_trial = start + bulk * strain[:, 0], g[:, None] * strain[:, 1:]
    q_trial = np.hypot(d_trial[:, 0], d_trial[:, 1])
    q_corner = (k - t * s) / (1 - s)
    p_corner = t - q_corner

    past_shear = (q_trial + s * p_trial - k) / (g + bulk * s**2)
    past_tension = (q_trial + p_trial - t) / (g + bulk)
    p_shear, q_shear = p_trial - bulk * s * past_shear, q_trial - g * past_shear
    p_tension, q_tension = p_trial - bulk * past_tension, q_trial - g * past_tension

    elastic = (past_shear <= 0) & (past_tension <= 0)
    shear = (past_shear > 0) & (p_shear <= p_corner)  # chosen by p: with φ = 0, q is the corner's all along the face
    tension = (past_tension > 0) & (q_tension >= 0) & (q_tension <= q_corner)
    apex = (q_tension < 0) & (p_trial > t)
    p = np.select([elastic, shear, tension, apex], [p_trial, p_shear, p_tension, t], p_corner)
    q = np.select([elastic, shear, tension, apex], [q_trial, q_shear, q_tension, 0.0], q_corner)

    sheared = q_trial > 0
    length = np.where(sheared, q_trial, 1.0)
    shrinkage = np.where(sheared, q / length, elastic)
    direction = d_trial / length[:, None]
    stress = np.column_stack([p, direction * q[:, None]])
    return State(stress, elastic, shear | tension, np.where(shear, s, 1.0), direction, shrinkage)


def tangent(material: Material, state: State) -> np.ndarray:
    """How stress changes with strain, 3 × 3 at each point.

    In the (p, q) plane it is diag(K, G) when elastic, diag(K, G) − vvᵀ/(G + Km²) with v = (Km, G) on a face, and zero
    at the apex or corner. At right angles to d it is G q/q*.
    """
    g, bulk, m, n = material.shear_modulus, material.bulk_modulus, state.slope, state.direction
    stiff = state.elastic | state.on_face
    lost = state.on_face / (g + bulk * m**2)
    pp, pq, qq = stiff * bulk - lost * (bulk * m) ** 2, -lost * bulk * m * g, stiff * g - lost * g**2
    across = g * state.shrinkage
    result = np.empty((len(g), 3, 3))
    result[:, 0, 0] = pp
    result[:, 0, 1:] = result[:, 1:, 0] = pq[:, None] * n
    result[:, 1:, 1:] = (qq - across)[:, None, None] * n[:, :, None] * n[:, None] + across[:, None, None] * np.eye(2)
    return result
