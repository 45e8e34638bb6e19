"""F on given slip circles, by the friction circle and by Bishop's simplified method. Each works on many at once."""

from typing import NamedTuple

import numpy as np

from .slope import Slope

SLICES = 20  # in each stretch: in front of the toe, under the face, and behind the crest
LEAST_F, GREATEST_F, HALVINGS = 1e-3, 1e4, 30  # the bisection ends within 2 parts in 10⁸
BISHOP_SETTLED, MOST_ROUNDS = 1e-7, 60


class Circles(NamedTuple):
    """Each leaves the ground at `exit_x`, on the face or at or before the toe, and enters the top at `entry_x`."""

    exit_x: np.ndarray
    exit_y: np.ndarray
    entry_x: np.ndarray
    half_angle: np.ndarray  # α, in radians


class Shape(NamedTuple):
    chord: np.ndarray  # Lc
    inclination: np.ndarray  # ω, of the chord
    radius: np.ndarray
    centre_x: np.ndarray
    centre_y: np.ndarray


def shape(slope: Slope, circles: Circles) -> Shape:
    across, up = circles.entry_x - circles.exit_x, slope.height - circles.exit_y
    chord, inclination = np.hypot(across, up), np.arctan2(up, across)
    radius = chord / (2 * np.sin(circles.half_angle))
    to_chord = radius * np.cos(circles.half_angle)
    centre_x = circles.exit_x + across / 2 - to_chord * np.sin(inclination)
    centre_y = circles.exit_y + up / 2 + to_chord * np.cos(inclination)
    return Shape(chord, inclination, radius, centre_x, centre_y)


def load_and_moment(slope: Slope, circles: Circles, arc: Shape) -> tuple[np.ndarray, np.ndarray]:
    """W, the sliding mass with its surcharge, and M about the centre: from two triangles and a circular segment."""
    alpha, height, crest = circles.half_angle, slope.height, slope.run
    exit_x, entry_x, behind = circles.exit_x, circles.entry_x, circles.entry_x - crest
    segment = arc.radius**2 * (alpha - np.sin(alpha) * np.cos(alpha))
    segment_moment = arc.chord**3 / 12 * np.sin(arc.inclination)
    wedge = behind * (height - circles.exit_y) / 2  # between the exit, the crest and the entry
    air = np.maximum(-exit_x, 0) * height / 2  # between the exit, the toe and the crest
    wedge_moment = wedge * ((exit_x + crest + entry_x) / 3 - arc.centre_x)
    air_moment = air * ((exit_x + crest) / 3 - arc.centre_x)
    weight, surcharge = slope.ground.unit_weight, slope.surcharge * behind
    return (
        weight * (segment + wedge - air) + surcharge,
        weight * (segment_moment + wedge_moment - air_moment) + surcharge * (crest + behind / 2 - arc.centre_x),
    )


def friction_circle(slope: Slope, circles: Circles) -> np.ndarray:
    """With the normal stress gathered at one point, κ = 1: Reddy and Rao's form, and the lower F."""
    return _friction_circle(slope, circles, np.ones_like(circles.half_angle))


def friction_circle_sinusoidal(slope: Slope, circles: Circles) -> np.ndarray:
    """With the normal stress spread as a half sine wave, κ = (1 − (2α/π)²)/cos α: Taylor's form."""
    alpha = circles.half_angle
    return _friction_circle(slope, circles, (1 - (2 * alpha / np.pi) ** 2) / np.cos(alpha))


def _friction_circle(slope: Slope, circles: Circles, kappa: np.ndarray) -> np.ndarray:
    """Bisect on F in M = 2αR²c/F + κR sin φ_F √(W² + C² − 2WC sin ω), where C = cLc/F."""
    arc = shape(slope, circles)
    load, moment = load_and_moment(slope, circles, arc)
    cohesion, tan_friction, sin_omega = slope.ground.cohesion, slope.tan_friction, np.sin(arc.inclination)
    by_cohesion = 2 * circles.half_angle * arc.radius**2 * cohesion
    low, high = np.full_like(load, LEAST_F), np.full_like(load, GREATEST_F)
    for _ in range(HALVINGS):
        factor = np.sqrt(low * high)
        pull = cohesion * arc.chord / factor
        reaction = np.sqrt(load**2 + pull**2 - 2 * load * pull * sin_omega)
        sin_friction = tan_friction / np.hypot(factor, tan_friction)
        stands = by_cohesion / factor + kappa * arc.radius * sin_friction * reaction > moment
        low, high = np.where(stands, factor, low), np.where(stands, high, factor)
    return np.where(high < GREATEST_F, np.sqrt(low * high), np.inf)


def bishop(slope: Slope, circles: Circles) -> np.ndarray:
    """Iterate F = Σ[(c l cos θ + w tan φ)/(cos θ + sin θ tan φ/F)] / Σ(w x/R).

    F is infinite for a circle on which a denominator is not positive, or on which it does not settle.
    """
    arc = shape(slope, circles)
    length, theta, load = _slices(slope, circles, arc)
    cos, sin_tan = np.cos(theta), np.sin(theta) * slope.tan_friction
    strength = slope.ground.cohesion * length * cos + load * slope.tan_friction
    driving = load_and_moment(slope, circles, arc)[1] / arc.radius  # Σ(w x/R), exactly
    with np.errstate(all="ignore"):
        factor = (strength / cos).sum(axis=1) / driving
        for _ in range(MOST_ROUNDS):
            below = cos + sin_tan / factor[:, None]
            shares = strength / below
            # Newton's step on F − right side: plain repetition crawls on a steep face.
            gain = (shares * sin_tan / below).sum(axis=1) / (driving * factor**2)
            change = (shares.sum(axis=1) / driving - factor) / (1 - gain)
            factor = factor + change
            if not (np.abs(change) > BISHOP_SETTLED * np.abs(factor)).any():
                break
        sound = (factor > 0) & (np.abs(change) <= BISHOP_SETTLED * factor) & (below > 0).all(axis=1) & (driving > 0)
    return np.where(sound, factor, np.inf)


def _slices(slope: Slope, circles: Circles, arc: Shape) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By circle and slice: the arc length l, the base angle θ, and the weight with surcharge w."""
    radius, centre_x, centre_y = arc.radius[:, None], arc.centre_x[:, None], arc.centre_y[:, None]
    breaks = [circles.exit_x, np.full_like(circles.exit_x, slope.run), circles.entry_x]
    if (circles.exit_x < 0).any():
        breaks.insert(1, np.maximum(circles.exit_x, 0))
    at_breaks = np.arcsin(np.clip((np.column_stack(breaks) - centre_x) / radius, -1, 1))
    turn = np.repeat(np.diff(at_breaks, axis=1) / SLICES, SLICES, axis=1)
    theta = at_breaks[:, :1] + turn.cumsum(axis=1) - turn / 2

    # The middle of the slice's chord; under that chord lies a thin segment.
    sin, cos, reach = np.sin(theta), np.cos(theta), radius * np.cos(turn / 2)
    x, y, width = centre_x + reach * sin, centre_y - reach * cos, 2 * radius * np.sin(turn / 2) * cos
    surface = np.clip(x * np.tan(np.radians(slope.angle)), 0, slope.height)
    area = width * (surface - y) + radius**2 * (turn - np.sin(turn)) / 2
    return radius * turn, theta, slope.ground.unit_weight * area + slope.surcharge * width * (x > slope.run)
