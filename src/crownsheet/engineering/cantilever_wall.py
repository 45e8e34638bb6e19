"""A cantilever wall in layered soil, by Rankine's pressures. Any consistent units.

Below the dredge line the net pressure at depth x is p0 − k x: active less passive, in one uniform soil.
"""

from collections.abc import Sequence
from functools import cache
from typing import Any

from ..model.functions import NA, Value, acos, cos, equation, greatest, least, missing, root, sqrt, total, where
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, Variant
from .soil import (
    ALLOWABLE,
    CALTRANS,
    CASE,
    SURCHARGE,
    THESIS,
    WATER,
    active_coefficient,
    layer,
    layer_columns,
    layer_thrust,
    loaded_height,
    section_modulus,
    vertical_stress,
    weightless_layer,
    withdrawn,
)

RANKINE = f"Rankine, as in {THESIS}"
DAS = "Das, Principles of Foundation Engineering"
LEAST_KA = 0.25  # in clay, whose cohesion is not to be trusted to hold itself up for long
HELD, FLOODED = "least Ka", "flooded cracks"
# How many times the moment a bound must be to be warned of. Flooded cracks are an accident, and the least Ka a rule.
NOTABLY_MORE, MUCH_MORE = 1.05, 1.25
NO_THRUST = (
    "It gave 0 wherever the retained soil has no thrust, even if the soil below the dredge line fails under its weight."
)


@equation
def active_pressure(stress: Value, ka: Value, cohesion: Value) -> Value:
    """Ka σv − 2c √Ka; negative in the tension zone.

    >>> round(active_pressure(138.35 * 20, 1, 2376))
    -1985
    """
    return ka * stress - 2 * cohesion * sqrt(ka)


def layer_moment(top: Value, bottom: Value, thickness: Value, thrust: Value, below: Sequence[Value]) -> Value:
    """About the dredge line; `below` holds the thicknesses of the layers under this one."""
    own = (2 * greatest(top, 0) + greatest(bottom, 0)) * loaded_height(top, bottom, thickness) ** 2 / 6
    return own + thrust * total(below) if below else own


def net_pressure(dredge_stress: Value, base_ka: Value, base_cohesion: Value) -> Value:
    return greatest(active_pressure(dredge_stress, base_ka, base_cohesion), 0) - 2 * base_cohesion / sqrt(base_ka)


def gradient(base_unit_weight: Value, base_ka: Value) -> Value:
    return base_unit_weight * (1 / base_ka - base_ka)


def zero_shear(thrust: Value, net_pressure: Value, gradient: Value) -> Value:
    """The root of P + p0 x − k x²/2 = 0. NA where the soil never takes up the thrust."""
    divisor = sqrt(net_pressure**2 + 2 * gradient * thrust) - net_pressure
    return where(thrust > 0, where(divisor > 0, 2 * thrust / divisor, NA), 0)


def moment_at(x: Value, moment: Value, thrust: Value, p0: Value, k: Value) -> Value:
    return moment + thrust * x + p0 * x**2 / 2 - k * x**3 / 6


def embedment(dredge_moment: Value, thrust: Value, net_pressure: Value, gradient: Value) -> Value:
    """The depth at which the moment returns to zero: a cubic, solved in closed form so that it stays live in Excel."""
    shift = net_pressure / gradient
    r = sqrt(shift**2 + 2 * thrust / gradient)
    u = (shift**3 + 3 * (shift * thrust + dredge_moment) / gradient) / r**3
    cubic = shift + 2 * r * where(u <= 1, cos(acos(greatest(least(u, 1), -1)) / 3), _cosh_third(u))
    in_clay = (thrust + sqrt(thrust**2 - 2 * net_pressure * dredge_moment)) / -net_pressure
    return where(thrust > 0, where(gradient > 0, cubic, where(net_pressure < 0, in_clay, NA)), 0)


def _cosh_third(u: Value) -> Value:
    root = (u + sqrt(u**2 - 1)) ** (1 / 3)
    return (root + 1 / root) / 2


def zero_shear_in_any_soil(thrust: Value, net_pressure: Value, gradient: Value) -> Value:
    """Clay that stands by itself has no thrust, and its weight may still push on the wall below the dredge line."""
    return where(thrust > 0, zero_shear(thrust, net_pressure, gradient), _without_thrust(2, net_pressure, gradient))


def embedment_in_any_soil(dredge_moment: Value, thrust: Value, net_pressure: Value, gradient: Value) -> Value:
    with_thrust = embedment(dredge_moment, thrust, net_pressure, gradient)
    return where(thrust > 0, with_thrust, _without_thrust(3, net_pressure, gradient))


def _without_thrust(multiple: float, net_pressure: Value, gradient: Value) -> Value:
    """The shear returns to zero at 2 p0/k, and the moment at 3 p0/k. In clay, where k is 0, they never do."""
    return where(net_pressure > 0, where(gradient > 0, multiple * net_pressure / gradient, NA), 0)


def full_net_pressure(dredge_stress: Value, base_ka: Value, base_cohesion: Value) -> Value:
    """With the tension below the dredge line counted: γH − 4c in clay."""
    return active_pressure(dredge_stress, base_ka, base_cohesion) - 2 * base_cohesion / sqrt(base_ka)


def embedment_by_net_pressure(
    dredge_moment: Value,
    thrust: Value,
    dredge_stress: Value,
    base_ka: Value,
    base_cohesion: Value,
    gradient: Value,
) -> Value:
    """The pressure reverses near the toe, by a triangle of height s + 2kD, and both forces and moments balance.

    With V and M the shear and moment at depth D without that triangle, 3 (s + 2kD) M + 2V² = 0.
    """
    m, p, k, p0 = dredge_moment, thrust, gradient, full_net_pressure(dredge_stress, base_ka, base_cohesion)
    s = dredge_stress * (1 / base_ka - base_ka) + 4 * base_cohesion * (sqrt(base_ka) + 1 / sqrt(base_ka))
    powers = (-(k**2) / 2, k * (p0 - s / 2), 1.5 * s * p0 + 4 * k * p + 2 * p0**2, 3 * s * p + 6 * k * m + 4 * p * p0)
    square, linear, constant = *powers[2:], 3 * s * m + 2 * p**2
    in_clay = (linear + sqrt(linear**2 - 4 * square * constant)) / (-2 * square)  # k is 0, which leaves a quadratic
    near = 1.08 * embedment_in_any_soil(m, p, p0, k)  # a spreadsheet finds the root only from close by
    return where(k > 0, root(near, *powers, constant), where(p0 < 0, in_clay, NA))


def crack_depth(layers: Sequence[Sequence[Value]]) -> Value:
    """The height of all that is in tension. It is taken to start at the top, which is the worst place."""
    return total(thickness - loaded_height(top, bottom, thickness) for top, bottom, thickness in layers)


def wet_thrust(dry: Value, crack_depth: Value, water_weight: Value) -> Value:
    return dry + water_weight * crack_depth**2 / 2


def wet_moment(dry: Value, crack_depth: Value, water_weight: Value, height: Value) -> Value:
    return dry + water_weight * crack_depth**2 / 2 * (height - 2 * crack_depth / 3)


def least_thrust(thrust: Value, surcharge: Value, dredge_stress: Value, height: Value, clay: Sequence[Value]) -> Value:
    """With the vertical stress taken as straight from the top to the dredge line."""
    return where(total(clay) > 0, greatest(thrust, LEAST_KA * (surcharge + dredge_stress) * height / 2), thrust)


def least_moment(moment: Value, surcharge: Value, dredge_stress: Value, height: Value, clay: Sequence[Value]) -> Value:
    return where(total(clay) > 0, greatest(moment, LEAST_KA * (2 * surcharge + dredge_stress) * height**2 / 6), moment)


def _bound(name: str, words: str, thrust: Column, moment: Column) -> list[Column]:
    """The wall worked again under a greater load. Its net pressure is the textbook's, unless the result is less."""

    def greatest_moment(m: Value, p: Value, p0: Value, k: Value, own: Value) -> Value:
        return greatest(own, moment_at(zero_shear_in_any_soil(p, p0, k), m, p, p0, k))

    def depth(m: Value, p: Value, p0: Value, k: Value, own: Value) -> Value:
        return greatest(own, embedment_in_any_soil(m, p, p0, k))

    uses = (moment.name, thrust.name, "full_net_pressure", "gradient")
    shared: dict[str, Any] = {"optional": True, "unsafe": "low", "source": thrust.source}
    return [
        thrust,
        moment,
        Column(
            f"{name}_moment",
            f"Moment {words}",
            "kN·m/m",
            equation=greatest_moment,
            uses=(*uses, "moment"),
            digits=1,
            **shared,
        ),
        Column(f"{name}_embedment", f"Embedment {words}", "m", equation=depth, uses=(*uses, "embedment"), **shared),
    ]


def _bounds(layers: list[list[str]]) -> list[Column]:
    """Clay that is in tension puts no load on the wall, and nobody should rely on that."""
    loaded = ("surcharge", "dredge_stress", "height", [names[2] for names in layers])
    floor: dict[str, Any] = {"optional": True, "unsafe": "low", "digits": 1, "source": CALTRANS}
    wet: dict[str, Any] = {**floor, "source": "statics"}
    # fmt: off
    return [
        Column("full_net_pressure", "Net pressure counting tension", "kPa", equation=full_net_pressure, optional=True,
               digits=1, source=DAS),
        *_bound("floor", f"with Ka held to {LEAST_KA}",
                Column("floor_thrust", f"Thrust with Ka held to {LEAST_KA}", "kN/m", equation=least_thrust,
                       uses=("thrust", *loaded), **floor),
                Column("floor_dredge_moment", f"Moment at dredge line with Ka held to {LEAST_KA}", "kN·m/m",
                       equation=least_moment, uses=("dredge_moment", *loaded), **floor)),
        *_bound("wet", "with cracks flooded",
                Column("wet_thrust", "Thrust with cracks flooded", "kN/m", equation=wet_thrust,
                       uses=("thrust", "crack_depth", "water_weight"), **wet),
                Column("wet_dredge_moment", "Moment at dredge line with cracks flooded", "kN·m/m", equation=wet_moment,
                       uses=("dredge_moment", "crack_depth", "water_weight", "height"), **wet)),
    ]
    # fmt: on


def _checks(layers: list[list[str]]) -> list[Check]:
    # fmt: off
    return [
        weightless_layer(layers),
        Check("No embedment can hold the wall: the soil below the dredge line fails under the load", "embedment",
              lambda thrust, net_pressure, embedment: (thrust >= 0) & missing(embedment) & ~missing(net_pressure)),
        Check(f"Tension in the clay leaves less load than the least Ka of {LEAST_KA} gives: design for that", "moment",
              lambda moment, floor_moment, floor_embedment: floor_moment > NOTABLY_MORE * moment),
        Check("Water in the tension cracks would add more than a quarter to the moment", "moment",
              lambda moment, wet_moment, wet_embedment: wet_moment > MUCH_MORE * moment),
        Check("The embedment is over three times the height, and a small loss of strength would add much to it",
              "embedment", lambda embedment, height: embedment > 3 * height),
    ]
    # fmt: on


def _layer_results(n: int, layers: list[list[str]]) -> list[Column]:
    thickness, _, cohesion, friction = layers[n - 1]
    ka, top, bottom, thrust = (f"layer_{n}_{part}" for part in ("ka", "top", "bottom", "thrust"))
    working: dict[str, Any] = {"optional": True, "unsafe": "low", "source": RANKINE}

    def pressure(surcharge: Value, above: Sequence[Sequence[Value]], ka: Value, cohesion: Value) -> Value:
        return active_pressure(vertical_stress(surcharge, above), ka, cohesion)

    def held(surcharge: Value, above: Sequence[Sequence[Value]], ka: Value, cohesion: Value) -> Value:
        own = pressure(surcharge, above, ka, cohesion)
        return where(cohesion > 0, greatest(own, LEAST_KA * vertical_stress(surcharge, above)), own)

    def at_end(name: str, end: str, above: list[list[str]]) -> Column:
        uses = ("surcharge", above, ka, cohesion)
        title, variants = f"Layer {n} pressure at {end}", [Variant(HELD, CALTRANS, held, uses=uses)]
        return Column(name, title, "kPa", equation=pressure, uses=uses, digits=1, variants=variants, **working)

    # fmt: off
    return [
        Column(ka, f"Layer {n} Ka", equation=active_coefficient, uses=(friction,), digits=3, **working),
        at_end(top, "top", layers[: n - 1]),
        at_end(bottom, "bottom", layers[:n]),
        Column(thrust, f"Layer {n} thrust", "kN/m", equation=layer_thrust, uses=(top, bottom, thickness), **working),
        Column(f"layer_{n}_moment", f"Layer {n} moment at dredge line", "kN·m/m", equation=layer_moment, digits=1,
               uses=(top, bottom, thickness, thrust, [x[0] for x in layers[n:]]), **working),
    ]
    # fmt: on


def _longhand(kind: Kind) -> list[Kind]:
    from .longhand.cantilever import cantilever_longhand  # it uses the equations above

    return cantilever_longhand(kind)


@cache
def cantilever_wall(**counts: int) -> Kind:
    numbers = range(1, counts.get("layer", 1) + 1)
    layers = [layer(n) for n in numbers]
    working: dict[str, Any] = {"optional": True, "source": RANKINE}
    thrusts, moments = ([f"layer_{n}_{part}" for n in numbers] for part in ("thrust", "moment"))
    crack = ("crack_depth", "water_weight")
    # fmt: off
    columns = (
        CASE,
        SURCHARGE,
        *(column for n in numbers for column in layer_columns(n)),
        Column("base_unit_weight", "Unit weight below dredge line", "kN/m³", possible=POSITIVE, trial=(9, 22)),
        Column("base_cohesion", "Cohesion below dredge line", "kPa", possible=NOT_NEGATIVE, default=0, optional=True,
               trial=(20, 200)),
        Column("base_friction", "Friction angle below dredge line", "deg", possible=(0, 60), default=0, optional=True,
               trial=(20, 42)),
        Column("embedment_factor", "Factor on embedment", default=1.2, usual=(1, 2)),
        ALLOWABLE,
        WATER,
        Column("height", "Retained height", "m", symbol="H", headers="depth of cut", equation=total,
               uses=([x[0] for x in layers],), **working),
        *(column for n in numbers for column in _layer_results(n, layers)),
        Column("crack_depth", "Depth of tension cracks", "m", symbol="zc", equation=crack_depth,
               uses=([[f"layer_{n}_{part}" for part in ("top", "bottom", "thickness")] for n in numbers],), **working),
        Column("thrust", "Total thrust", "kN/m", symbol="P", equation=total, unsafe="low", uses=(thrusts,),
               variants=[Variant(FLOODED, "statics", lambda dry, *crack: wet_thrust(total(dry), *crack),
                                 uses=(thrusts, *crack))], **working),
        Column("dredge_moment", "Total moment at dredge line", "kN·m/m", equation=total, unsafe="low", digits=1,
               variants=[Variant(FLOODED, "statics", lambda dry, *crack: wet_moment(total(dry), *crack),
                                 uses=(moments, *crack, "height"))], uses=(moments,), **working),
        Column("dredge_stress", "Vertical stress at dredge line", "kPa", equation=vertical_stress, digits=1,
               uses=("surcharge", layers), **working),
        Column("base_ka", "Ka below dredge line", equation=active_coefficient, uses=("base_friction",), digits=3,
               **working),
        Column("net_pressure", "Net pressure at dredge line", "kPa", symbol="p0", equation=net_pressure, digits=1,
               variants=[Variant(name, source, full_net_pressure) for name, source in
                         (("tension below the dredge line", DAS), (HELD, CALTRANS), (FLOODED, "statics"))], **working),
        Column("gradient", "Net passive gradient", "kN/m³", symbol="k", equation=gradient, digits=1, **working),
        Column("zero_shear", "Zero shear below dredge line", "m", equation=zero_shear_in_any_soil,
               variants=[withdrawn(zero_shear, NO_THRUST)], **working),
        Column("zero_shear_depth", "Depth of zero shear from the top", "m", headers="zero shear depth", source=RANKINE,
               equation=lambda height, zero_shear: height + zero_shear),
        Column("moment", "Greatest moment", "kN·m/m", headers="greatest bending moment", equation=moment_at, digits=1,
               uses=("zero_shear", "dredge_moment", "thrust", "net_pressure", "gradient"), unsafe="low",
               source=RANKINE),
        Column("modulus", "Section modulus", "m³/m", equation=section_modulus, unsafe="low", digits=1, source=THESIS),
        Column("embedment", "Embedment for equilibrium", "m", symbol="D", equation=embedment_in_any_soil, unsafe="low",
               variants=[Variant("net pressure diagram", DAS, embedment_by_net_pressure),
                         withdrawn(embedment, NO_THRUST)], source="moments about the toe"),
        Column("design_embedment", "Design embedment", "m", unsafe="low", source="moments about the toe",
               equation=lambda embedment, embedment_factor: embedment * embedment_factor),
        *_bounds(layers),
    )
    return Kind(
        "cantilever-wall",
        "Cantilever wall",
        columns,
        checks=_checks(layers),
        filler="prime",
        by_hand=True,
        tolerance=0.003,
        sideways=True,
        series=("layer",),
        grow=cantilever_wall,
        longhand=_longhand,
        limits=("Level ground, no wall friction, and no net water pressure: use buoyant weights under balanced water.",
                "Tension in clay is left out, and its cracks are taken as dry. The last rows work the wall again with "
                f"Ka held to {LEAST_KA} in clay, and with the cracks full of water. "
                "The soil below the dredge line is uniform.",
                "Embedment is by moments about the toe with full passive pressure, "
                "then lengthened by the factor given."),
        example=[{"name": "Clay over sand", "surcharge": 10, "layer_1_thickness": 2, "layer_1_unit_weight": 19,
                  "layer_1_cohesion": 10, "layer_2_thickness": 3, "layer_2_unit_weight": 18, "layer_2_friction": 32,
                  "base_unit_weight": 18, "base_friction": 34, "allowable_stress": 170}],
    )
    # fmt: on


CANTILEVER_WALL = cantilever_wall(layer=3)
