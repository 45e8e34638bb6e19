"""A two-cell cut-and-cover box: pressures for three load cases, coefficient moments, shear and uplift.

Waheed (2008), section 5.5 and appendix II-2. Any consistent units, for a strip of unit length.
"""

from collections.abc import Callable
from typing import Any

from ..model.functions import NA, Value, equation, greatest, radians, sin, where
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, Variant
from .longhand.box import box_longhand
from .soil import CASE, SURCHARGE, THESIS, WATER, active_coefficient, withdrawn

LIGHTEST_SOIL = 1.25  # times the weight of water; only peat is lighter when saturated
DEEP_MEMBER = 4  # span over effective depth, under which ACI 318 takes a member as deep
NO_WATER = "It was on total stress alone, which in sand under water can give less than the water pressure itself."


@equation
def roof_load(
    cover: Value, soil_weight: Value, roof_thickness: Value, concrete_weight: Value, surcharge: Value
) -> Value:
    """Earth cover + roof slab + surcharge.

    >>> round(roof_load(32, 132.98, 2.5, 150, 300), 2)
    4930.36
    """
    return cover * soil_weight + roof_thickness * concrete_weight + surcharge


def water_pressure(depth: Value, water_depth: Value, water_weight: Value) -> Value:
    return water_weight * greatest(depth - water_depth, 0)


def long_term_total(depth: Value, soil_weight: Value, friction: Value, long_term_factor: Value) -> Value:
    return long_term_factor * (1 - sin(radians(friction))) * soil_weight * depth


def at_rest_with_water(water: Value, depth: Value, soil_weight: Value, friction: Value) -> Value:
    """K0 σ′ + u."""
    return (1 - sin(radians(friction))) * (soil_weight * depth - water) + water


def long_term_pressure(water: Value, depth: Value, soil_weight: Value, friction: Value, factor: Value) -> Value:
    """The source's rule is on total stress, which suits clay. In sand under water it can be less than the water."""
    with_water = where(water > 0, at_rest_with_water(water, depth, soil_weight, friction), 0)
    return greatest(long_term_total(depth, soil_weight, friction, factor), with_water)


def short_term_total(depth: Value, soil_weight: Value, friction: Value) -> Value:
    return active_coefficient(friction) * soil_weight * depth


def short_term_pressure(water: Value, depth: Value, soil_weight: Value, friction: Value) -> Value:
    """Ka σ′ + u."""
    return active_coefficient(friction) * (soil_weight * depth - water) + water


def dewatered_pressure(depth: Value, dry_weight: Value, friction: Value, surcharge: Value) -> Value:
    return active_coefficient(friction) * (dry_weight * depth + surcharge)


def unbalanced_invert(
    invert_load: Value,
    long_top: Value,
    long_bottom: Value,
    short_top: Value,
    short_bottom: Value,
    height: Value,
    width: Value,
) -> Value:
    """The peak of a linear reaction that resists the overturning from the two walls' different pressures."""
    return invert_load + (2 * (long_top - short_top) + long_bottom - short_bottom) * height**2 / width**2


def corner_moment(slab: Value, span: Value, wall_load: Value, height: Value, load_factor: Value) -> Value:
    return load_factor * (slab * span**2 / 16 + wall_load * height**2 / 16)


def support_moment(load: Value, span: Value, load_factor: Value) -> Value:
    return load_factor * load * span**2 / 9


def span_moment(load: Value, span: Value, load_factor: Value) -> Value:
    return load_factor * load * span**2 / 14


def shear(load: Value, span: Value, effective_depth: Value, load_factor: Value) -> Value:
    """At one effective depth from the first interior support."""
    return load_factor * (1.15 * load * span / 2 - load * effective_depth)


def uplift(bottom_depth: Value, invert_thickness: Value, water_depth: Value, water_weight: Value) -> Value:
    return water_weight * greatest(bottom_depth + invert_thickness / 2 - water_depth, 0)


def uplift_factor(
    invert_load: Value, surcharge: Value, invert_thickness: Value, concrete_weight: Value, uplift: Value
) -> Value:
    """Permanent weight over water pressure. Surcharge may be absent, so it does not count."""
    return where(uplift > 0, (invert_load - surcharge + invert_thickness * concrete_weight) / uplift, NA)


def _length(name: str, title: str, **options: Any) -> Column:
    return Column(name, title, "m", **{"possible": POSITIVE, **options})


def _result(name: str, title: str, unit: str, function: Callable[..., Value], *uses: str, **options: Any) -> Column:
    return Column(
        name, title, unit, equation=function, uses=uses, **{"unsafe": "low", "digits": 1, "source": THESIS, **options}
    )


def _wall(end: str, slab: str) -> tuple[Column, Column, Column, Column]:
    """The pressures at one end of the wall: of the water, and in each load case."""
    water, soil = f"water_{end}", (f"{end}_depth", "soil_weight", "friction")
    # fmt: off
    return (
        # Typed, with a default, so that a sheet with no water table is still checked.
        _result(water, f"Pore pressure at {slab}", "kPa", water_pressure, soil[0], "water_depth", "water_weight",
                typed=True, default=0, optional=True, source="statics"),
        _result(f"long_{end}", f"Long-term pressure at {slab}", "kPa", long_term_pressure, water, *soil,
                "long_term_factor", variants=[
                    Variant("effective stress", "Jaky's K0, with the water apart", at_rest_with_water,
                            uses=(water, *soil), unless_given=("long_term_factor",)),
                    withdrawn(long_term_total, NO_WATER, (*soil, "long_term_factor"))]),
        _result(f"short_{end}", f"Short-term pressure at {slab}", "kPa", short_term_pressure, water, *soil,
                variants=[withdrawn(short_term_total, NO_WATER, soil)], source="Rankine, with the water apart"),
        _result(f"dewatered_{end}", f"Dewatered pressure at {slab}", "kPa", dewatered_pressure, soil[0], "dry_weight",
                "friction", "surcharge"),
    )
    # fmt: on


def _slab(slab: str) -> list[Column]:
    title, load = slab.title(), f"{slab}_load"
    # fmt: off
    return [
        _result(f"{slab}_corner_moment", f"{title} corner moment", "kN·m/m", corner_moment,
                load, "span", "wall_load", "height", "load_factor"),
        _result(f"{slab}_support_moment", f"{title} moment at middle support", "kN·m/m", support_moment,
                load, "span", "load_factor"),
        _result(f"{slab}_span_moment", f"{title} span moment", "kN·m/m", span_moment, load, "span", "load_factor"),
        _result(f"{slab}_shear", f"{title} shear", "kN/m", shear, load, "span", "slab_depth", "load_factor"),
    ]
    # fmt: on


# fmt: off
TUNNEL_BOX = Kind(
    "tunnel-box",
    "Tunnel box",
    (
        CASE,
        _length("cover", "Earth cover", headers="soil cover; depth of fill", possible=NOT_NEGATIVE),
        Column("soil_weight", "Saturated unit weight", "kN/m³", headers="soil unit weight", possible=POSITIVE),
        Column("dry_weight", "Dewatered unit weight", "kN/m³", headers="dry unit weight", possible=POSITIVE),
        Column("friction", "Friction angle", "deg", symbol="φ", possible=(0, 60), trial=(0, 40)),
        SURCHARGE,
        _length("water_depth", "Depth to water table", possible=NOT_NEGATIVE, trial=(0, 25)),
        _length("width", "Overall width"),
        _length("span", "Span of one cell", headers="slab span"),
        _length("height", "Height between slab centres", headers="wall height; wall span"),
        _length("roof_thickness", "Roof thickness"),
        _length("invert_thickness", "Invert thickness"),
        Column("wall_area", "Section area of walls and haunches", "m²", possible=POSITIVE),
        _length("slab_depth", "Effective depth of slabs", shown=("mm", "in")),
        _length("wall_depth", "Effective depth of walls", shown=("mm", "in")),
        Column("concrete_weight", "Unit weight of concrete", "kN/m³", default=23.563, possible=POSITIVE),
        WATER,
        Column("long_term_factor", "Long-term factor on Ko", default=1.3, possible=POSITIVE),
        Column("load_factor", "Load factor", default=1, possible=POSITIVE, hint="On moments and shears."),
        _result("roof_load", "Roof load", "kPa", roof_load, headers="roof pressure; total roof load"),
        _result("invert_load", "Invert reaction", "kPa", lambda roof_load, wall_area, concrete_weight, width:
                roof_load + wall_area * concrete_weight / width, headers="invert pressure"),
        _result("top_depth", "Depth to roof centre", "m", lambda cover, roof_thickness: cover + roof_thickness / 2,
                optional=True, digits=2),
        _result("bottom_depth", "Depth to invert centre", "m", lambda top_depth, height: top_depth + height,
                optional=True, digits=2),
        *(column for pair in zip(_wall("top", "roof"), _wall("bottom", "invert"), strict=True) for column in pair),
        _result("unbalanced_invert", "Peak invert reaction, unbalanced", "kPa", unbalanced_invert, source="statics"),
        _result("wall_load", "Mean long-term wall pressure", "kPa",
                lambda long_top, long_bottom: (long_top + long_bottom) / 2, optional=True),
        *_slab("roof"),
        *_slab("invert"),
        _result("wall_span_moment", "Wall span moment", "kN·m/m", span_moment, "wall_load", "height", "load_factor"),
        _result("wall_shear", "Wall shear", "kN/m", shear, "wall_load", "height", "wall_depth", "load_factor"),
        _result("uplift", "Uplift pressure", "kPa", uplift, source="statics"),
        _result("uplift_factor", "Factor of safety on uplift", "", uplift_factor, unsafe="high", digits=2,
                source="statics"),
    ),
    checks=(
        Check("The factor of safety on uplift is under 1.1", "uplift_factor",
              lambda uplift_factor: uplift_factor < 1.1),
        Check("The saturated unit weight is too near that of water: a buoyant one will not do", "soil_weight",
              lambda soil_weight, water_weight: soil_weight < LIGHTEST_SOIL * water_weight, "out-of-range"),
        Check("A member is too deep for its span for the shear coefficients, which give too little", "span",
              lambda span, slab_depth, height, wall_depth:
              (span < DEEP_MEMBER * slab_depth) | (height < DEEP_MEMBER * wall_depth)),
        Check("The dewatered case loads the walls more than the long-term case, for which the moments are worked",
              "wall_span_moment", lambda wall_load, dewatered_top, dewatered_bottom:
              dewatered_top + dewatered_bottom > 2 * wall_load),
        Check("The water table is below the box, so there is no uplift and its factor is NA", "uplift_factor",
              lambda uplift: uplift <= 0, "note", severity="info"),
    ),
    by_hand=True,
    tolerance=0.003,
    sideways=True,
    longhand=box_longhand,
    limits=("Load case 1 has long-term pressure on both walls; case 2 long-term on one and short-term on the other; "
            "case 3 is dewatered.",
            "Moments and shears are by coefficients for two equal spans, for case 1 only. Sway under case 2 needs a "
            "frame analysis.",
            "The long-term pressure is the greater of the source's rule on total stress, and K0 σ′ + u. The short-term "
            "one is Ka σ′ + u. Surcharge acts on "
            "the walls in case 3 only, as in the source. The load factor is 1 unless given.",
            "The factor on uplift grows without limit as the water table falls to the underside of the box."),
    example=[{"name": "Running tunnel", "cover": 32, "soil_weight": 132.98, "dry_weight": 104.71, "friction": 0,
              "surcharge": 300, "water_depth": 0, "width": 30, "span": 14, "height": 15.5, "roof_thickness": 2.5,
              "invert_thickness": 2.5, "wall_area": 103, "slab_depth": 27, "wall_depth": 21, "concrete_weight": 150}],
    example_units="us",
)
# fmt: on
