"""Steel struts by allowable stress (AISC ASD), about both axes. Inches, kips and ksi."""

import csv
import math
from collections.abc import Callable, Sequence
from functools import reduce
from operator import mul
from pathlib import Path

from ..model.catalogue import Catalogue
from ..model.functions import NA, Value, equation, given, greatest, missing, sqrt, where
from ..model.kind import POSITIVE, Check, Column, Kind, Variant, label
from .longhand.members import strut_longhand
from .soil import THESIS, withdrawn

ASD = f"AISC allowable stress design, as in {THESIS}"
AISC_360 = "AISC 360"
SLENDEREST = 200
STEEL_WEIGHT = 0.49 / 12**3  # kips to the cubic inch
_STEEL = ["yield_stress", "modulus"]
_SEARCH = ("load", "length", ["effective_x", "effective_y"], _STEEL)
Allowable = Callable[[Value, Value, Value], Value]


def _w_shapes() -> dict[str, list[float]]:
    """Lightest first."""
    lines = Path(__file__).with_name("w_shapes.csv").read_text(encoding="utf-8").splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return {row["shape"]: [float(row[key]) for key in ("area", "rx", "ry", "sx")] for row in rows}


W_SHAPES = Catalogue("wshape", "AISC W shapes", {"area": "in²", "rx": "in", "ry": "in", "sx": "in³"}, _w_shapes)


@equation
def allowable_compression(slenderness: Value, yield_stress: Value, modulus: Value) -> Value:
    """Fa for a slenderness KL/r, in the unit of Fy and E.

    Up to Cc = π √(2E/Fy), with r = (KL/r)/Cc: Fy (1 − r²/2) / (5/3 + 3r/8 − r³/8). Past it, 12π²E / 23(KL/r)².

    >>> round(allowable_compression(360 / 5.13, 60, 29000), 1), round(allowable_compression(360 / 1.94, 60, 29000), 1)
    (23.6, 4.3)
    """
    r = slenderness / (math.pi * sqrt(2 * modulus / yield_stress))
    inelastic = yield_stress * (1 - r**2 / 2) / (5 / 3 + 3 * r / 8 - r**3 / 8)
    return where(r <= 1, inelastic, 12 * math.pi**2 * modulus / (23 * slenderness**2))


def euler_stress(slenderness: Value, modulus: Value) -> Value:
    return math.pi**2 * modulus / slenderness**2


def critical_stress(slenderness: Value, yield_stress: Value, modulus: Value) -> Value:
    """Fcr of AISC 360, chapter E."""
    euler = euler_stress(slenderness, modulus)
    return where(yield_stress <= 2.25 * euler, 0.658 ** (yield_stress / euler) * yield_stress, 0.877 * euler)


def allowable_by_aisc_360(slenderness: Value, yield_stress: Value, modulus: Value) -> Value:
    return critical_stress(slenderness, yield_stress, modulus) / 1.67


def bending_stress(area: Value, length: Value, sx: Value) -> Value:
    """From its own weight, with the web upright and the ends pinned: w L² / 8 Sx."""
    return STEEL_WEIGHT * area * length**2 / (8 * sx)


def _room_to_buckle(stress: Value, slenderness_x: Value, modulus: Value) -> Value:
    """1 − fa/F′e, by which the axial load magnifies the bending."""
    return 1 - stress * 23 * slenderness_x**2 / (12 * math.pi**2 * modulus)


def interaction(
    stress: Value, allowable: Value, bending_stress: Value, slenderness_x: Value, yield_stress: Value, modulus: Value
) -> Value:
    """fa/Fa + fb / ((1 − fa/F′e) Fb), with Cm = 1 and Fb = 0.6 Fy. NA where the strut buckles by itself."""
    room = _room_to_buckle(stress, slenderness_x, modulus)
    return where(room > 0, stress / allowable + bending_stress / (room * 0.6 * yield_stress), NA)


def lightest(
    load: Value, length: Value, effective: Sequence[Value], steel: Sequence[Value], allowed: Allowable, bends: bool
) -> Value:
    """The first section that passes. `effective` has KL about each axis, and `steel` has Fy and E."""
    area, rx, ry, sx = (W_SHAPES.every(name, load) for name in W_SHAPES.units)
    stress, passes = load / area, []
    for slenderness in (effective[0] / rx, effective[1] / ry):
        allowable = allowed(slenderness, *steel)
        passes += [stress <= allowable, slenderness <= SLENDEREST]
        if bends:  # the interaction ratio, multiplied out, so that no entry divides by zero
            room = _room_to_buckle(stress, effective[0] / rx, steel[1])
            passes.append(bending_stress(area, length, sx) <= (1 - stress / allowable) * room * 0.6 * steel[0])
    return W_SHAPES.first(reduce(mul, passes))


def _in_aisc_360(slenderness: str) -> list[Variant]:
    return [Variant(AISC_360, "AISC 360, allowable strength", allowable_by_aisc_360, uses=(slenderness, *_STEEL))]


def _property(name: str, title: str, symbol: str, headers: str, optional: bool = False) -> Column:
    # Editions of the AISC tables differ by up to 2%.
    return Column(name, title, W_SHAPES.units[name], symbol=symbol, headers=headers, typed=True, possible=POSITIVE,
                  equation=lambda section: W_SHAPES.lookup(section, name), tolerance=0.02, unsafe="high",
                  optional=optional, source="AISC shapes database")  # fmt: skip


def _axis(axis: str, word: str) -> tuple[Column, Column]:
    # fmt: off
    return (
        Column(f"slenderness_{axis}", f"Slenderness, {word} axis", headers=f"kl r{axis}; kl r {word} axis", digits=1,
               equation=lambda length, radius: length / radius, uses=(f"effective_{axis}", f"r{axis}"), optional=True,
               unsafe="low", source=ASD),
        Column(f"allowable_{axis}", f"Allowable stress, {word} axis", "ksi", headers=f"fa {word} axis", optional=True,
               equation=allowable_compression, uses=(f"slenderness_{axis}", "yield_stress", "modulus"), unsafe="high",
               source=ASD, variants=_in_aisc_360(f"slenderness_{axis}")),
    )
    # fmt: on


# fmt: off
STRUT = Kind(
    "strut",
    "Steel struts",
    (
        label("name", "Strut", "mark; member; strut level; level; case"),
        Column("section", "Section", headers="shape; steel section; size", choices=W_SHAPES,
               hint="A W shape such as W12x40. For any other, type its area, radii and Sx over their formulas."),
        Column("load", "Axial load", "kip", symbol="P", headers="strut load; strut force; axial force", digits=1,
               possible=POSITIVE, trial=(20, 900)),
        Column("length", "Unbraced length", "ft", symbol="L", headers="strut length; unbraced length strong axis; lx",
               possible=POSITIVE, trial=(5, 45), digits=1),
        Column("weak_length", "Unbraced length, weak axis", "ft", symbol="Ly", possible=POSITIVE, optional=True,
               trial=(3, 30), digits=1, hint="Blank unless the weak axis is braced."),
        Column("k", "Effective length factor", symbol="K", default=1, possible=POSITIVE, usual=(0.5, 2.4)),
        Column("yield_stress", "Yield stress", "ksi", symbol="Fy", headers="yield strength", possible=POSITIVE,
               usual=(30, 100), digits=0),
        Column("modulus", "Elastic modulus", "ksi", symbol="E", headers="young's modulus", default=29000,
               possible=POSITIVE, digits=0),
        _property("area", "Area", "A", "cross section area"),
        _property("rx", "Radius of gyration, strong axis", "rx", ""),
        _property("ry", "Radius of gyration, weak axis", "ry", ""),
        _property("sx", "Section modulus, strong axis", "Sx", "", optional=True),
        Column("effective_x", "Effective length, strong axis", "in", equation=lambda k, length: k * length,
               takes={"length": "in"}, optional=True, digits=0, source=ASD),
        Column("effective_y", "Effective length, weak axis", "in", takes={"length": "in", "weak_length": "in"},
               equation=lambda k, length, weak_length: k * where(given(weak_length), weak_length, length),
               optional=True, digits=0, source=ASD),
        *_axis("x", "strong"),
        *_axis("y", "weak"),
        Column("slenderness", "Governing slenderness", symbol="KL/r", headers="slenderness ratio", digits=1,
               equation=lambda slenderness_x, slenderness_y: greatest(slenderness_x, slenderness_y), unsafe="low",
               source=ASD),
        Column("euler_stress", "Elastic buckling stress", "ksi", symbol="Fe", headers="euler stress", unsafe="high",
               equation=euler_stress, optional=True, in_templates=False, varies=True, source=AISC_360,
               variants=[Variant("F′e", ASD, lambda slenderness_x, modulus:
                                 12 / 23 * euler_stress(slenderness_x, modulus), confirmed=False)]),
        Column("critical_stress", "Critical stress", "ksi", symbol="Fcr", headers="flexural buckling stress",
               equation=critical_stress, optional=True, in_templates=False, unsafe="high", source=AISC_360),
        Column("allowable", "Allowable stress", "ksi", symbol="Fa", equation=allowable_compression, unsafe="high",
               source=ASD, variants=_in_aisc_360("slenderness")),
        Column("stress", "Axial stress", "ksi", symbol="fa", headers="actual stress; applied stress; fs",
               unsafe="low", equation=lambda load, area: load / area, source=ASD),
        Column("utilisation", "Utilisation", headers="utilization; stress ratio; unity check", optional=True,
               equation=lambda stress, allowable: stress / allowable, unsafe="low", source=ASD),
        Column("bending_stress", "Self-weight stress", "ksi", equation=bending_stress, takes={"length": "in"},
               optional=True, unsafe="low", source="statics"),
        Column("interaction", "Interaction with self-weight", equation=interaction, optional=True, unsafe="low",
               source="AISC allowable stress design, equation H1-1"),
        Column("lightest", "Lightest W that passes", equation=lightest, uses=(*_SEARCH, allowable_compression, True),
               takes={"length": "in"}, choices=W_SHAPES, optional=True, source=ASD, variants=[
                   Variant(AISC_360, "AISC 360, allowable strength", lightest,
                           uses=(*_SEARCH, allowable_by_aisc_360, True)),
                   withdrawn(lightest, "It left out the bending from the strut's own weight, under which a long strut "
                             "can fail.", (*_SEARCH, allowable_compression, False))]),
    ),
    checks=(
        Check("The stress exceeds the allowable stress", "stress", lambda stress, allowable: stress > allowable),
        Check(f"KL/r exceeds {SLENDEREST}", "slenderness", lambda slenderness: slenderness > SLENDEREST),
        Check("With the bending from its own weight, the strut is overstressed", "stress",
              lambda interaction, stress, allowable, bending_stress:
              (stress <= allowable) & (bending_stress > 0) & ~(interaction <= 1)),
        Check("Bending from self-weight was not checked: it needs a W section, or Sx", "stress",
              lambda stress, bending_stress: (stress > 0) & missing(bending_stress)),
        Check("No W section passes", "lightest", lambda load, effective_x, yield_stress, lightest:
              (load * effective_x * yield_stress > 0) & missing(lightest)),
    ),
    by_hand=True,
    # A schedule's stress ratio would pass for an interaction ratio with a slip in it.
    longhand=lambda kind: strut_longhand(kind.as_in_templates().without("sx", "bending_stress", "interaction")),
    tolerance=0.003,
    limits=("Allowable stress design. Bending is from self-weight alone, with the web upright, against 0.6 Fy.",
            "There is no thermal or accidental load, and no local or lateral buckling: check the section for those.",),
    example=[{"name": "Level A", "section": "W14x82", "load": 260, "length": 30, "weak_length": 15,
              "yield_stress": 50}],
    example_units="us",
)
# fmt: on
