"""A flat rock roof as a plug that may drop and as a voussoir beam: a second opinion beside the scaled span.

Lengths are in m, stresses in kPa and unit weights in kN/m³.
"""

from typing import Any

from ...model.functions import NA, Value, cos, given, greatest, radians, tan, where
from ...model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, label
from ...model.solver import NoSolution, Sentence, Solution
from .slope import factor_headers

DIEDERICHS_KAISER = "Diederichs and Kaiser (1999), at second hand"
DESIGN_LIMIT = 35  # percent
SNAPS = "the beam snaps through"


def load(thickness: Value, unit_weight: Value, overburden: Value, overburden_weight: Value) -> Value:
    """q on plan, from the roof and what lies on it."""
    own = unit_weight * thickness
    return where(given(overburden_weight), own + overburden * overburden_weight, where(overburden > 0, NA, own))


def side_shear(
    load: Value,
    thickness: Value,
    unit_weight: Value,
    stress_ratio: Value,
    water_pressure: Value,
    cohesion: Value,
    friction: Value,
) -> Value:
    """τ = c + σ′h tan φ, with σ′h = K σv − u at mid-height, and not below zero."""
    clamping = greatest(stress_ratio * (load - unit_weight * thickness / 2) - water_pressure, 0)
    return cohesion + clamping * tan(radians(friction))


def plug_factor(side_shear: Value, load: Value, thickness: Value, span: Value, length: Value) -> Value:
    """FS = 2 T τ (1/S + 1/L) / q. With no length, the ends of the plug carry nothing."""
    return 2 * thickness * side_shear * where(given(length), 1 / span + 1 / length, 1 / span) / load


def mass_modulus(intact_modulus: Value, joint_stiffness: Value, joint_spacing: Value) -> Value:
    """1/E = 1/Ei + 1/(kn s)."""
    return 1 / (1 / intact_modulus + 1 / (joint_stiffness * joint_spacing))


def beam_weight(load: Value, thickness: Value, dip: Value) -> Value:
    """The overburden is carried as if it were the beam's own weight."""
    return load / thickness * cos(radians(dip))


def arch(span: float, thickness: float, beam_weight: float, modulus: float) -> Solution:
    from ...solvers.voussoir import voussoir

    limit, found = voussoir(span, thickness, beam_weight, modulus)
    values: dict[str, float | NoSolution] = {"buckling_limit": limit}
    working = [Sentence(f"Of 100 arches, from 0.01 to 1 of the beam's thickness, {limit:g} have no equilibrium.")]
    if not found:
        return Solution(
            values | dict.fromkeys(("arch_ratio", "arch_stress", "deflection"), NoSolution(SNAPS)), (), working
        )
    values |= {"arch_ratio": found.depth_ratio, "arch_stress": found.stress, "deflection": 1000 * found.deflection}
    working.append(Sentence(f"The least stress, {{}}, is at N = {found.depth_ratio:g}.", (found.stress / 1000, "MPa")))
    return Solution(values, (), working)


def crushing_factor(strength: Value, arch_stress: Value) -> Value:
    return strength / arch_stress


def sliding_factor(
    arch_stress: Value, arch_ratio: Value, friction: Value, joint_friction: Value, beam_weight: Value, span: Value
) -> Value:
    """FS = fm N tan φ / (γ S), at the abutments."""
    angle = where(given(joint_friction), joint_friction, friction)
    return arch_stress * arch_ratio * tan(radians(angle)) / (beam_weight * span)


def _of_the_arch(name: str, title: str, unit: str = "", **options: Any) -> Column:
    return Column(name, title, unit, solver=arch, optional=True, source=DIEDERICHS_KAISER, **options)


_STRESS: dict[str, Any] = {"shown": ("MPa", "psi"), "us_digits": 0}
_MODULUS: dict[str, Any] = {"shown": ("MPa", "ksi"), "possible": POSITIVE, "digits": 0}

# fmt: off
ROOF_BEAM = Kind(
    "roof-beam",
    "Roof beam and plug",
    (
        label("name", "Roof", "case; case name; opening; section; location; station; chainage"),
        Column("span", "Span", "m", symbol="S", headers="roof span; beam span; width", possible=POSITIVE),
        Column("length", "Length", "m", symbol="L", headers="roof length; plug length", possible=POSITIVE,
               optional=True, trial=(10, 60), hint="For the plug. Blank for a long opening."),
        Column("thickness", "Thickness", "m", symbol="T", possible=POSITIVE,
               headers="roof thickness; beam thickness; pillar thickness; plug thickness; bed thickness"),
        Column("unit_weight", "Unit weight", "kN/m³", symbol="γ", headers="rock unit weight; density; rock density",
               possible=POSITIVE),
        Column("overburden", "Overburden thickness", "m", headers="overburden depth", possible=NOT_NEGATIVE, default=0,
               optional=True, hint="All that rests on the roof. Both the plug and the beam carry it."),
        Column("overburden_weight", "Overburden unit weight", "kN/m³", headers="overburden density", possible=POSITIVE,
               optional=True),
        Column("dip", "Dip", "deg", headers="bedding dip; dip angle", possible=(0, 89), default=0, optional=True,
               trial=(0, 40), hint="Of the beam."),
        Column("stress_ratio", "Horizontal stress ratio", symbol="K", possible=NOT_NEGATIVE, optional=True,
               headers="stress ratio; lateral stress ratio; k0; earth pressure coefficient",
               hint="Horizontal over vertical stress, on the sides of the plug."),
        Column("water_pressure", "Water pressure", "kPa", symbol="u", headers="pore pressure; pore water pressure",
               possible=NOT_NEGATIVE, default=0, optional=True, trial=(0, 30), hint="At the plug's mid-height."),
        Column("cohesion", "Cohesion", "kPa", symbol="c", headers="rock cohesion; rock mass cohesion",
               possible=NOT_NEGATIVE, optional=True),
        Column("friction", "Friction angle", "deg", symbol="φ", headers="phi; rock friction angle", possible=(0, 70),
               optional=True),
        Column("joint_friction", "Joint friction angle", "deg", possible=(0, 70), optional=True, trial=(20, 45),
               hint="For sliding at the abutments. Blank to use the friction angle."),
        Column("strength", "Rock mass strength", "kPa", possible=POSITIVE, optional=True,
               headers="compressive strength; ucs; rock mass compressive strength; rock mass ucs",
               hint="In compression, along the beam.", **_STRESS),
        Column("intact_modulus", "Intact modulus", "kPa", symbol="Ei",
               headers="intact rock modulus; intact young's modulus", **_MODULUS),
        Column("joint_stiffness", "Joint normal stiffness", "kPa/m", symbol="kn", headers="joint stiffness",
               shown=("MPa/m", "psi/in"), possible=POSITIVE),
        Column("joint_spacing", "Joint spacing", "m", possible=POSITIVE),
        Column("modulus", "Rock mass modulus", "kPa", symbol="E", headers="young's modulus; elastic modulus; erm",
               equation=mass_modulus, typed=True, optional=True, unsafe="high", source=DIEDERICHS_KAISER, **_MODULUS),
        Column("load", "Load on plan", "kPa", symbol="q", equation=load, unsafe="low", digits=1, optional=True,
               source="statics"),
        Column("side_shear", "Shear strength of the sides", "kPa", symbol="τ", equation=side_shear, unsafe="high",
               digits=1, optional=True, varies=True, source="statics"),
        Column("fos_plug", "Factor of safety, plug", headers=factor_headers("plug", "plug shear"), equation=plug_factor,
               unsafe="high", varies=True, source="statics"),
        Column("beam_weight", "Effective unit weight of the beam", "kN/m³", symbol="γe", equation=beam_weight,
               unsafe="low", digits=1, optional=True, source="statics"),
        _of_the_arch("arch_ratio", "Arch thickness ratio", symbol="N", tolerance=0.03, trial=(0.3, 0.75)),
        _of_the_arch("arch_stress", "Greatest arch stress", "kPa", symbol="fm", headers="maximum stress",
                     tolerance=0.02, unsafe="low", trial=(1e3, 2e4), **_STRESS),
        _of_the_arch("deflection", "Deflection", "mm", headers="midspan deflection; mid-span deflection",
                     tolerance=0.03, unsafe="low", digits=1, us_digits=2),
        _of_the_arch("buckling_limit", "Buckling limit", "%", tolerance=0.02, unsafe="low", digits=0),
        Column("fos_crushing", "Factor of safety, crushing", headers=factor_headers("crushing"),
               equation=crushing_factor, tolerance=0.02, unsafe="high", optional=True, source=DIEDERICHS_KAISER),
        Column("fos_sliding", "Factor of safety, sliding", headers=factor_headers("sliding"), equation=sliding_factor,
               tolerance=0.03, unsafe="high", optional=True, source=DIEDERICHS_KAISER),
    ),
    checks=(
        Check("The plug drops", "fos_plug", lambda fos_plug: fos_plug < 1),
        Check(f"The buckling limit is over {DESIGN_LIMIT}%", "buckling_limit",
              lambda buckling_limit: buckling_limit > DESIGN_LIMIT),
        Check("The arch crushes", "fos_crushing", lambda fos_crushing: fos_crushing < 1),
        Check("The beam slides at its abutments", "fos_sliding", lambda fos_sliding: fos_sliding < 1),
    ),
    limits=(
        "The plug is a rigid block on upright sides, with one stress ratio for all four.",
        "The voussoir beam needs a span of at least 3 thicknesses and unyielding abutments. It has no bolts, no water "
        "and no horizontal stress but its own.",
        "The voussoir equations were checked against public programs, and not against the paper. No agreement with "
        "CPillar is claimed.",
    ),
    example=[{"name": "Bedded roof", "span": 10, "length": 30, "thickness": 2, "unit_weight": 27, "overburden": 1,
              "overburden_weight": 20, "stress_ratio": 0.8, "cohesion": 200, "friction": 35, "strength": 30,
              "intact_modulus": 10000, "joint_stiffness": 5000, "joint_spacing": 1}],
    sideways=True,
    claimed_with=("fos_plug", "fos_crushing", "buckling_limit", "joint_stiffness", "modulus", "stress_ratio"),
)
# fmt: on
