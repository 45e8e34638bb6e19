"""Peck's apparent pressure on a braced cut, and strut loads by the hinge method. Any consistent units.

The envelope is a trapezoid: it rises over the top `rise`, holds at `p`, and falls over the bottom `fall`.
A surcharge adds a uniform pressure `w`. Depths `z` are measured down from the top.
"""

from collections.abc import Sequence

from ..model.expr import Coefficient, Factor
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
from .soil import active_coefficient, active_pressure_at, layer_thrust, vertical_stress

ENVELOPES = ("sand", "soft clay", "stiff clay")
SEAM = 0.1  # clay in a cut in sand, or sand in a cut in clay, is only a seam while it is under this share of the depth
SOFT_ABOVE = 4  # the stability number
DEEP_SOFT_CLAY = 0.4  # Peck's m, where soft clay goes on below the base
STIFF_FACTOR = Coefficient(0.3, "stiff_clay_factor", "a factor on γH", within=(0.2, 0.4))
STRENGTH_FACTOR = Coefficient(1, "soft_clay_m", "an m", within=(DEEP_SOFT_CLAY, 1))
Layers = Sequence[Sequence[Value]]  # thickness, unit weight, undrained cohesion, friction angle
Envelope = Sequence[Value]  # depth of cut, p, rise, fall, w


def equivalent_weight(layers: Layers, depth: Value) -> Value:
    """γ = Σ γᵢhᵢ / H."""
    return total(h * weight for h, weight, _, _ in layers) / depth


def equivalent_friction(layers: Layers, depth: Value) -> Value:
    return total(h * friction for h, _, _, friction in layers) / depth


def sand_share(layers: Layers, depth: Value) -> Value:
    return total(where(friction > 0, h, 0) for h, _, _, friction in layers) / depth


def lowest_cohesion(layers: Layers) -> Value:
    """Of the layer at the base of the cut; 0 if that is sand."""
    found = None
    for thickness, _, cohesion, friction in layers:
        own = where(friction > 0, 0, cohesion)
        found = own if found is None else where(thickness > 0, own, found)
    return found


def equivalent_cohesion(layers: Layers, depth: Value, ks: Value, progressive: Value, seam: float = SEAM) -> Value:
    """c = [γs Ks Hs² tan φ + (H − Hs) n′ qu] / 2H for clay with sand; Σ cᵢhᵢ / H for clay alone; 0 for sand alone.

    A seam does not change which of these applies, and adds no strength.

    >>> round(float(equivalent_cohesion([(20, 138.35, 2376, 0), (30, 111.57, 0, 35)], 50, 1, 0.75)))
    1416
    """
    clay = total(where(friction > 0, 0, h * cohesion) for h, _, cohesion, friction in layers)
    sand_depth = total(where(friction > 0, h, 0) for h, _, _, friction in layers)
    sand = ks * sand_depth * total(weight * h * tan(radians(friction)) for h, weight, _, friction in layers)
    strength = clay * Factor(2, "cu put in where the equation takes qu = 2 cu")
    mixed = where(clay > 0, (sand + progressive * strength) / (2 * depth), 0)
    if not seam:
        return where(sand_depth > 0, mixed, clay / depth)
    return where(sand_depth < seam * depth, clay / depth, where(sand_depth > (1 - seam) * depth, 0, mixed))


def stability_number(unit_weight: Value, depth: Value, cohesion: Value) -> Value:
    return where(cohesion > 0, unit_weight * depth / cohesion, NA)


def envelope(stability_number: Value) -> Value:
    sand, soft, stiff = (choice(ENVELOPES, name, stability_number) for name in ENVELOPES)
    return where(given(stability_number), where(stability_number > SOFT_ABOVE, soft, stiff), sand)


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


def pressure_in_pecks_range(unit_weight: Value, depth: Value, cohesion: Value, friction: Value) -> Value:
    """0.2 to 0.4 γH in stiff clay, and γH − 4mc in soft clay, with m from 0.4 to 1."""
    vertical = unit_weight * depth
    soft = greatest(vertical - 4 * cohesion * STRENGTH_FACTOR, STIFF_FACTOR * vertical, 0.3 * vertical)
    in_clay = where(vertical > SOFT_ABOVE * cohesion, soft, STIFF_FACTOR * vertical)
    return where(cohesion > 0, in_clay, 0.65 * vertical * active_coefficient(friction))


def pressure_over_soft_clay(unit_weight: Value, depth: Value, cohesion: Value, pressure: Value) -> Value:
    """γH − 4mc with m = 0.4, if the clay is soft."""
    vertical = unit_weight * depth
    over_soft = where(vertical > SOFT_ABOVE * cohesion, vertical - 4 * DEEP_SOFT_CLAY * cohesion, pressure)
    return where(cohesion > 0, over_soft, pressure)


def rankine_thrust(surcharge: Value, above: Layers, layer: Sequence[Value]) -> Value:
    """Of one layer by its own strength, which an average over the cut can hide."""
    thickness, weight, cohesion, friction = layer
    stress = vertical_stress(surcharge, above)
    top, bottom = (active_pressure_at(own, cohesion, friction) for own in (stress, stress + thickness * weight))
    return layer_thrust(top, bottom, thickness)


def rise(envelope: Value, depth: Value) -> Value:
    return where(is_choice(envelope, ENVELOPES, "sand"), 0, 0.25 * depth)


def fall(envelope: Value, depth: Value) -> Value:
    return where(is_choice(envelope, ENVELOPES, "stiff clay"), 0.25 * depth, 0)


def surcharge_pressure(surcharge: Value, cohesion: Value, friction: Value) -> Value:
    return where(cohesion > 0, surcharge, surcharge * active_coefficient(friction))


def total_load(shape: Envelope) -> Value:
    depth, p, rise, fall, w = shape
    return p * (depth - rise / 2 - fall / 2) + w * depth


def load_above(z: Value, shape: Envelope) -> Value:
    """All the pressure above depth z."""
    depth, p, rise, fall, w = shape
    upper = where(rise > 0, (z**2 - greatest(z - rise, 0) ** 2) / (2 * rise), z)
    lower = where(fall > 0, greatest(z - depth + fall, 0) ** 2 / (2 * fall), 0)
    return p * (upper - lower) + w * z


def tributary_load(above: Value, z: Value, below: Value, shape: Envelope, base_share: float) -> Value:
    """From half way up to half way down. Under the lowest strut, the ground at the base may take a share."""
    lowest = shape[0] - base_share * (shape[0] - z) if base_share else shape[0]
    load = load_above(lowest if below is None else where(given(below), (z + below) / 2, lowest), shape)
    return load if above is None else where(given(z), load - load_above((above + z) / 2, shape), NA)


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


def _short_cut_nc(depth: Value, width: Value, length: Value) -> Value:
    """Skempton's fit to the chart of Bjerrum and Eide."""
    return 5 * (1 + 0.2 * least(depth / width, 2.5)) * (1 + 0.2 * least(width / length, 1))


def heave_of_short_cut(
    base_cohesion: Value, depth: Value, width: Value, cut_length: Value, unit_weight: Value, surcharge: Value
) -> Value:
    return _short_cut_nc(depth, width, cut_length) * base_cohesion / (unit_weight * depth + surcharge)


def _heave_with_side_shear(resistance: Value, load: Value, cohesion: Value, depth: Value, width: Value) -> Value:
    """A block 0.7 B wide sinks beside the cut, and the clay along its side holds it back."""
    driving = load - cohesion * depth / (0.7 * width)
    return where(driving > 0, resistance / driving, NA)


def heave_by_terzaghi(
    base_cohesion: Value, cohesion: Value, depth: Value, width: Value, unit_weight: Value, surcharge: Value
) -> Value:
    return _heave_with_side_shear(5.7 * base_cohesion, unit_weight * depth + surcharge, cohesion, depth, width)


def heave_by_caltrans(
    base_cohesion: Value,
    cohesion: Value,
    depth: Value,
    width: Value,
    cut_length: Value,
    unit_weight: Value,
    surcharge: Value,
) -> Value:
    resistance = _short_cut_nc(depth, width, cut_length) * base_cohesion
    return _heave_with_side_shear(resistance, unit_weight * depth + surcharge, cohesion, depth, width)
