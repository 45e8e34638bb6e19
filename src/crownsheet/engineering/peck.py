"""Peck's apparent pressure on a braced cut, and strut loads by the hinge method. Any consistent units.

The envelope is a trapezoid: it rises over the top `rise`, holds at `p`, and falls over the bottom `fall`.
A surcharge adds a uniform pressure `w`. Depths `z` are measured down from the top.
"""

from collections.abc import Sequence

from ..model.expr import Factor
from ..model.functions import (
    NA,
    Value,
    choice,
    equation,
    given,
    greatest,
    is_choice,
    least,
    radians,
    sqrt,
    tan,
    total,
    where,
)
from .soil import active_coefficient

ENVELOPES = ("sand", "soft clay", "stiff clay")
Layers = Sequence[Sequence[Value]]  # thickness, unit weight, undrained cohesion, friction angle
Envelope = Sequence[Value]  # depth of cut, p, rise, fall, w


def equivalent_weight(layers: Layers, depth: Value) -> Value:
    """γ = Σ γᵢhᵢ / H."""
    return total(h * weight for h, weight, _, _ in layers) / depth


def equivalent_friction(layers: Layers, depth: Value) -> Value:
    return total(h * friction for h, _, _, friction in layers) / depth


def equivalent_cohesion(layers: Layers, depth: Value, ks: Value, progressive: Value) -> Value:
    """c = [γs Ks Hs² tan φ + (H − Hs) n′ qu] / 2H for clay with sand; Σ cᵢhᵢ / H for clay alone; 0 for sand alone.

    >>> round(float(equivalent_cohesion([(20, 138.35, 2376, 0), (30, 111.57, 0, 35)], 50, 1, 0.75)))
    1416
    """
    clay = total(where(friction > 0, 0, h * cohesion) for h, _, cohesion, friction in layers)
    sand_depth = total(where(friction > 0, h, 0) for h, _, _, friction in layers)
    sand = ks * sand_depth * total(weight * h * tan(radians(friction)) for h, weight, _, friction in layers)
    strength = clay * Factor(2, "cu put in where the equation takes qu = 2 cu")
    return where(sand_depth > 0, where(clay > 0, (sand + progressive * strength) / (2 * depth), 0), clay / depth)


def stability_number(unit_weight: Value, depth: Value, cohesion: Value) -> Value:
    return where(cohesion > 0, unit_weight * depth / cohesion, NA)


def envelope(stability_number: Value) -> Value:
    sand, soft, stiff = (choice(ENVELOPES, name, stability_number) for name in ENVELOPES)
    return where(given(stability_number), where(stability_number > 4, soft, stiff), sand)


@equation
def apparent_pressure(unit_weight: Value, depth: Value, cohesion: Value, friction: Value) -> Value:
    """0.65 γH Ka in sand (c = 0). In clay, the larger of γH − 4c and 0.3 γH; in stiff clay that is 0.3 γH.

    >>> round(apparent_pressure(17, 9, 0, 35), 2), round(apparent_pressure(18, 7, 35, 0), 1)
    (26.95, 37.8)
    """
    vertical = unit_weight * depth
    return where(
        cohesion > 0, greatest(vertical - 4 * cohesion, 0.3 * vertical), 0.65 * vertical * active_coefficient(friction)
    )


def rise(envelope: Value, depth: Value) -> Value:
    return where(is_choice(envelope, ENVELOPES, "sand"), 0, 0.25 * depth)


def fall(envelope: Value, depth: Value) -> Value:
    return where(is_choice(envelope, ENVELOPES, "stiff clay"), 0.25 * depth, 0)


def surcharge_pressure(surcharge: Value, cohesion: Value, friction: Value) -> Value:
    return where(cohesion > 0, surcharge, surcharge * active_coefficient(friction))


def total_load(shape: Envelope) -> Value:
    depth, p, rise, fall, w = shape
    return p * (depth - rise / 2 - fall / 2) + w * depth


def moment_above(z: Value, shape: Envelope) -> Value:
    """The moment about depth z of all the pressure above it."""
    depth, p, rise, fall, w = shape
    upper = where(rise > 0, (z**3 - greatest(z - rise, 0) ** 3) / (6 * rise), z**2 / 2)
    lower = where(fall > 0, greatest(z - depth + fall, 0) ** 3 / (6 * fall), 0)
    return p * (upper - lower) + w * z**2 / 2


def hinge_moment(z: Value, below: Value, shape: Envelope, load: Value) -> Value:
    """The moment about a strut that the struts above it must resist.

    At a hinge it is that of the pressure above. The lowest strut (nothing `below`) has the overhang too.
    """
    lowest = moment_above(shape[0], shape) - load * (shape[0] - z)
    return lowest if below is None else where(given(below), moment_above(z, shape), lowest)


def carried(z: Value, moment: Value, below: Value, moment_below: Value, load: Value) -> Value:
    """The sum of the strut loads down to this one."""
    rest = load if below is None else where(given(below), (moment_below - moment) / (below - z), load)
    return where(given(z), rest, NA)


def zero_shear_depth(carried: Value, z: Value, below: Value, shape: Envelope, load: Value) -> Value:
    """Where the pressure above equals the strut loads above, kept between the two struts."""
    depth, p, rise, fall, w = shape

    def into_ramp(force: Value, ramp: Value) -> Value:
        return where(force > 0, 2 * force / (w + sqrt(w**2 + 2 * p * force / ramp)), 0)

    found = where(
        carried < (p / 2 + w) * rise,
        into_ramp(carried, rise),
        where(
            load - carried < (p / 2 + w) * fall,
            depth - into_ramp(load - carried, fall),
            (carried + p * rise / 2) / (p + w),
        ),
    )
    return least(greatest(found, z), below)


def span_moment(at: Value, carried: Value, z: Value, moment: Value, shape: Envelope) -> Value:
    return moment + carried * (at - z) - moment_above(at, shape)


def largest(moments: Sequence[Value]) -> Value:
    return greatest(*(where(given(moment), abs(moment), 0) for moment in moments))


@equation
def water_cantilever_moment(stage_depth: Value, water_weight: Value) -> Value:
    """Before the first strut: the water thrust γw h²/2, at a lever arm of h/3.

    >>> round(water_cantilever_moment(13, 0.0625), 1)
    22.9
    """
    return water_weight * stage_depth**2 * stage_depth / 3 / Factor(2, "twice the moment, as from a lever arm of 2h/3")


@equation
def heave_factor(base_cohesion: Value, depth: Value, width: Value, unit_weight: Value, surcharge: Value) -> Value:
    """Nc cu / (γH + q) for a long cut, with Nc = 5 (1 + 0.2 H/B), at most 7.5. Bjerrum and Eide, with Skempton's Nc.

    >>> heave_factor(30, 10, 10, 18, 0)
    1.0
    """
    return 5 * (1 + 0.2 * least(depth / width, 2.5)) * base_cohesion / (unit_weight * depth + surcharge)
