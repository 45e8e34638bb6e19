"""A braced cut in one soil, with a given number of struts. Any consistent units."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from ...model.expr import var
from ...model.functions import Value, greatest, total
from ...model.kind import NOT_NEGATIVE, POSITIVE, Column, Kind
from ..soil import ALLOWABLE, CASE, SURCHARGE, section_modulus
from .steps import FRICTION, KA, UNIT_WEIGHT, Equation, length, step

STRUT_COUNTS = (2, 3, 4, 5)
ENVELOPES = ("uniform", "soft clay", "stiff clay")
_DEPTH, _PRESSURE, _RISE = var("depth"), var("pressure"), var("rise")


def load_above(envelope: str, z: Value) -> Value:
    """The pressure summed down to depth z. In clay it rises over the top quarter; in stiff clay it falls likewise."""
    if envelope == "uniform":
        return _PRESSURE * z
    height = (z**2 - greatest(z - _RISE, 0) ** 2) / (2 * _RISE)
    if envelope == "stiff clay":
        height -= greatest(z - _DEPTH + _RISE, 0) ** 2 / (2 * _RISE)
    return _PRESSURE * height


def moment_above(envelope: str, z: Value) -> Value:
    """The moment about depth z of all the pressure above it."""
    if envelope == "uniform":
        return _PRESSURE * z**2 / 2
    area = (z**3 - greatest(z - _RISE, 0) ** 3) / (6 * _RISE)
    if envelope == "stiff clay":
        area -= greatest(z - _DEPTH + _RISE, 0) ** 3 / (6 * _RISE)
    return _PRESSURE * area


def whole_load(envelope: str) -> Value:
    ramps = {"uniform": 0, "soft clay": _RISE / 2, "stiff clay": _RISE}
    return _PRESSURE * _DEPTH if envelope == "uniform" else _PRESSURE * (_DEPTH - ramps[envelope])


def span_reactions(envelope: str, struts: Sequence[Value], span: int) -> tuple[Value, Value]:
    """At the upper and the lower strut of one hinged span. The first and last spans have the overhangs too."""
    upper, lower = struts[span], struts[span + 1]
    if span == len(struts) - 2:
        load, moment = whole_load(envelope), moment_above(envelope, _DEPTH) - whole_load(envelope) * (_DEPTH - lower)
    else:
        load, moment = load_above(envelope, lower), moment_above(envelope, lower)
    if span > 0:
        load -= load_above(envelope, upper)
        moment -= moment_above(envelope, upper) + load_above(envelope, upper) * (lower - upper)
    at_upper = moment / (lower - upper)
    return at_upper, load - at_upper


def by_hinges(envelope: str, struts: Sequence[Value], n: int) -> Value:
    shares = []
    if n > 0:
        shares.append(span_reactions(envelope, struts, n - 1)[1])
    if n < len(struts) - 1:
        shares.append(span_reactions(envelope, struts, n)[0])
    return total(shares)


def by_tributary_area(envelope: str, struts: Sequence[Value], n: int, base_takes_half: bool = False) -> Value:
    """Each strut takes the pressure from half way up to half way down."""
    if n < len(struts) - 1:
        load = load_above(envelope, (struts[n] + struts[n + 1]) / 2)
    else:
        load = load_above(envelope, (struts[n] + _DEPTH) / 2) if base_takes_half else whole_load(envelope)
    return load - load_above(envelope, (struts[n - 1] + struts[n]) / 2) if n > 0 else load


def _for_each_envelope(method: str, load: Callable[[str], Value]) -> dict[str, Equation]:
    return {f"{method}, {envelope}": partial(load, envelope) for envelope in ENVELOPES}


def _level(struts: Sequence[Value], n: int) -> list[Column]:
    """The results at one strut, counted from 0."""
    number = n + 1
    load, spacing = var(f"strut_{number}_load"), var("strut_spacing")
    ways, shares = _for_each_envelope("hinges", lambda envelope: by_hinges(envelope, struts, n)), []
    ways |= _for_each_envelope("tributary", lambda envelope: by_tributary_area(envelope, struts, n))
    if number == len(struts):
        ways |= _for_each_envelope("with the base", lambda envelope: by_tributary_area(envelope, struts, n, True))
    # fmt: off
    if 0 < n < len(struts) - 1:
        shares = [
            step(f"strut_{number}_upper", f"Strut {number} load from the span above", "kN/m",
                 _for_each_envelope("hinges", lambda envelope: span_reactions(envelope, struts, n - 1)[1]),
                 unsafe="low"),
            step(f"strut_{number}_lower", f"Strut {number} load from the span below", "kN/m",
                 _for_each_envelope("hinges", lambda envelope: span_reactions(envelope, struts, n)[0]), unsafe="low"),
        ]
        ways = {"two spans": lambda: var(shares[0].name) + var(shares[1].name)} | ways
    names = f"strut {number} reaction; reaction at {number}; strut {number} load per metre; strut {number} line load"
    return [
        *shares,
        step(load.value, f"Strut {number} load", "kN/m", ways, headers=names, unsafe="low", varies=True),
        step(f"strut_{number}_force", f"Strut {number} force", "kN", lambda: load * spacing,
             headers=f"strut {number} load; strut {number} axial load", unsafe="low", digits=1),
    ]
    # fmt: on


def _envelope() -> list[Column]:
    # fmt: off
    return [
        CASE,
        length("depth", "Depth of cut", symbol="H", headers="excavation depth; height of cut; trench depth"),
        UNIT_WEIGHT,
        Column("cohesion", "Undrained shear strength", "kPa", symbol="cu", possible=POSITIVE, trial=(10, 150),
               headers="cohesion; undrained cohesion; su; c"),
        FRICTION,
        SURCHARGE,
        length("strut_spacing", "Horizontal strut spacing", trial=(2, 6), distinctive=True,
               headers="strut spacing; spacing; prop spacing; brace spacing"),
        ALLOWABLE,
        Column("stiff_factor", "Factor for stiff clay", default=0.3, usual=(0.2, 0.4)),
        Column("strength_factor", "Factor on the strength of soft clay", symbol="m", default=1, usual=(0.4, 1)),
        Column("wale_divisor", "Divisor for the wale moment", default=8, usual=(8, 12)),
        KA,
        step("stability_number", "Stability number", "", lambda unit_weight, depth, cohesion:
             unit_weight * depth / cohesion, symbol="Ns", unsafe="low"),
        step("soft_pressure", "Pressure in soft clay", "kPa", lambda unit_weight, depth, strength_factor, cohesion:
             unit_weight * depth - 4 * strength_factor * cohesion, unsafe="low", distinctive=True),
        step("stiff_pressure", "Pressure in stiff clay", "kPa", lambda stiff_factor, unit_weight, depth:
             stiff_factor * unit_weight * depth, unsafe="low"),
        step("pressure", "Apparent pressure", "kPa", {
            "sand": lambda ka, unit_weight, depth: 0.65 * ka * unit_weight * depth,
            "clay": lambda soft_pressure, stiff_pressure: greatest(soft_pressure, stiff_pressure),
            "soft clay": lambda soft_pressure: soft_pressure,
            "stiff clay": lambda stiff_pressure: stiff_pressure,
            "sand with surcharge": lambda ka, unit_weight, depth, surcharge:
                ka * (0.65 * unit_weight * depth + surcharge),
        }, symbol="p", headers="apparent earth pressure; peck pressure; design apparent pressure; envelope pressure",
           unsafe="low", distinctive=True),
        step("rise", "Rise of the envelope", "m", lambda depth: 0.25 * depth),
        step("total_load", "Total load", "kN/m", _for_each_envelope("whole", whole_load),
             headers="total thrust; total force", unsafe="low", varies=True),
    ]
    # fmt: on


# fmt: off
def _wale(load: str) -> list[Column]:
    return [
        step("wale_moment", "Wale moment", "kN·m", lambda strut_spacing, wale_divisor:
             var(load) * strut_spacing**2 / wale_divisor, headers="waler moment; waling moment", unsafe="low",
             digits=1, varies=True),
        step("wale_modulus", "Wale section modulus", "m³", lambda wale_moment, allowable_stress:
             section_modulus(wale_moment, allowable_stress), headers="waler section modulus", unsafe="low", digits=1),
    ]


def _with_all_its_struts(count: int) -> list[Column]:
    struts = [var(f"strut_{n}_depth") for n in range(1, count + 1)]
    loads = [var(f"strut_{n}_load") for n in range(1, count + 1)]
    return [
        *_envelope(),
        *(length(z.value, f"Strut {n} depth", symbol=f"z{n}", possible=NOT_NEGATIVE, distinctive=True,
                 headers=f"prop {n} depth; brace {n} depth; strut {n} level depth") for n, z in enumerate(struts, 1)),
        *(column for n in range(count) for column in _level(struts, n)),
        step("greatest_load", "Greatest strut load", "kN/m", lambda: greatest(*loads), unsafe="low", varies=True),
        *_wale("greatest_load"),
    ]


def _with_one_strut() -> list[Column]:
    """Each case is a level, or a typical strut with the height of wall that it carries."""
    return [
        *_envelope(),
        length("tributary_height", "Tributary height", headers="vertical spacing; strut vertical spacing",
               trial=(1, 6)),
        step("line_load", "Load along the wale", "kN/m", lambda pressure, tributary_height:
             pressure * tributary_height, headers="wale load; line load; reaction", unsafe="low", varies=True),
        step("strut_force", "Strut force", "kN", lambda line_load, strut_spacing: line_load * strut_spacing,
             headers="strut load; prop load; prop force", unsafe="low", digits=1, varies=True),
        *_wale("line_load"),
    ]
# fmt: on


def braced_longhand(kind: Kind) -> list[Kind]:
    plain = replace(kind, checks=(), series=(), grow=None, longhand=None, example=())
    forms = [_with_one_strut(), *map(_with_all_its_struts, STRUT_COUNTS)]
    return [replace(plain, columns=columns) for columns in forms]
