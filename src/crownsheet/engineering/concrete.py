"""Reinforced concrete members by the rules of Waheed (2008): ACI strength design of the time for bending and
shear, and working stress for columns and piles. Inches, kips and ksi.
"""

import math
from collections.abc import Callable
from typing import Any

from ..model.functions import NA, Value, equation, given, greatest, is_choice, least, missing, sqrt, where
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, Variant, label
from ..model.units import ratio
from .longhand.members import concrete_longhand
from .soil import THESIS

ACI = f"ACI 318 before 2002, as in {THESIS}"
ACI_2002 = "ACI 318 since 2002"
TIES = ("tied", "spiral")
WIDEST = 18  # inches between bars, and no more than three times the thickness
COLUMN_STEEL = (0.01, 0.08)  # of the gross area


def factored(dead: Value, live: Value, dead_factor: Value, live_factor: Value) -> Value:
    return dead_factor * dead + live_factor * live


@equation
def flexural_steel(moment: Value, width: Value, depth: Value, fc: Value, fy: Value, phi_flexure: Value) -> Value:
    """As from Mu = φ As fy (d − a/2) with a = As fy / (0.85 f′c b); NaN where the section is too small.

    >>> round(flexural_steel(167 * 12, 12, 27, 4, 60, 0.9), 2)
    1.43
    """
    room = depth**2 - 2 * moment / (phi_flexure * 0.85 * fc * width)
    return where(room >= 0, 0.85 * fc * width / fy * (depth - sqrt(room)), NA)


@equation
def greatest_steel_ratio(fc: Value, fy: Value) -> Value:
    """Three quarters of the balanced ratio.

    >>> round(greatest_steel_ratio(4, 60), 4)
    0.0214
    """
    beta = least(0.85, greatest(0.65, 0.85 - 0.05 * (fc - 4)))
    return 0.75 * 0.85 * beta * fc / fy * 87 / (87 + fy)


def design_steel(steel: Value, width: Value, thickness: Value, least_ratio: Value) -> Value:
    return greatest(steel, where(given(thickness), least_ratio * width * thickness, 0))


def least_beam_steel(width: Value, depth: Value, fc: Value, fy: Value) -> Value:
    """The greater of 3 √f′c and 200, over fy, times b d, in psi."""
    return greatest(3 * sqrt(1000 * fc), 200) / (1000 * fy) * width * depth


def least_metric_beam_steel(width: Value, depth: Value, fc: Value, fy: Value) -> Value:
    """The greater of 0.25 √f′c and 1.4, in MPa."""
    return greatest(0.25 * sqrt(ratio("ksi", "MPa") * fc), 1.4) / (ratio("ksi", "MPa") * fy) * width * depth


def _beam_variants(units: str, minimum: Callable[..., Value]) -> list[Variant]:
    """A beam has the minimum, unless it has a third more steel than it needs."""
    shared: dict[str, Any] = {"uses": ("steel", ["width", "depth", "fc", "fy"]), "unless_given": ("least_ratio",)}
    shared["confirmed"] = not units

    def in_full(steel: Value, beam: list[Value]) -> Value:
        return greatest(steel, minimum(*beam))

    def or_a_third_more(steel: Value, beam: list[Value]) -> Value:
        return greatest(steel, least(minimum(*beam), 4 / 3 * steel))

    return [
        Variant(f"beam minimum{units}", "ACI 318", in_full, **shared),
        Variant(f"beam minimum or 4/3{units}", "ACI 318", or_a_third_more, **shared),
    ]


def _too_wide(spacing: Value, thickness: Value) -> Value:
    return (spacing > WIDEST) | (spacing > 3 * thickness)


def _too_close(spacing: Value, bar_area: Value) -> Value:
    """The gap between bars must be an inch, and one bar's diameter."""
    diameter = sqrt(4 * bar_area / math.pi)
    return (spacing < 2 * diameter) | (spacing < diameter + 1) | (spacing < 1)


def bar_spacing(bar_area: Value, width: Value, design_steel: Value) -> Value:
    return where(design_steel > 0, bar_area * width / design_steel, NA)


def capped_spacing(bar_area: Value, width: Value, design_steel: Value, thickness: Value) -> Value:
    widest = where(given(thickness), least(3 * thickness, WIDEST), WIDEST)
    return least(bar_spacing(bar_area, width, design_steel), widest)


@equation
def concrete_shear(width: Value, depth: Value, fc: Value, phi_shear: Value) -> Value:
    """φVc = φ 2 √f′c b d, with f′c taken to psi.

    >>> round(concrete_shear(12, 27, 4, 0.85), 2)
    34.84
    """
    return phi_shear * 2 * sqrt(1000 * fc) * width * depth / 1000


def stirrup_spacing(
    shear: Value, concrete_shear: Value, stirrup_area: Value, width: Value, depth: Value, fy: Value, phi_shear: Value
) -> Value:
    """φ Av fy d / (Vu − φVc), within the code's greatest spacings; NA where the concrete is enough."""
    rest = shear - concrete_shear
    widest = least(depth / 2, 24) / where(rest > 2 * concrete_shear, 2, 1)
    return where(
        rest > 0, least(phi_shear * stirrup_area * fy * depth / rest, widest, stirrup_area * fy / (0.05 * width)), NA
    )


def gross_area(diameter: Value, width: Value, thickness: Value) -> Value:
    rectangle = where(given(width), where(given(thickness), width * thickness, NA), NA)
    return where(given(diameter), math.pi * diameter**2 / 4, rectangle)


def axial_capacity(ties: Value, gross_area: Value, column_steel: Value, fc: Value, fy: Value) -> Value:
    """0.25 f′c Ag + 0.4 fy Ast, and 85% of that for a tied column."""
    return where(is_choice(ties, TIES, "tied"), 0.85, 1) * (0.25 * fc * gross_area + least(0.4 * fy, 30) * column_steel)


def _given(name: str, title: str, unit: str, trial: tuple[float, float], **options: Any) -> Column:
    """A slab has no diameter and a pile no stirrups, so most inputs may be blank."""
    return Column(name, title, unit, trial=trial, **{"optional": True, "possible": POSITIVE, **options})


def _action(name: str, unit: str, symbol: str, trial: tuple[float, float]) -> tuple[list[Column], Column]:
    parts = [_given(f"{part}_{name}", f"{part.title()} load {name}", unit, trial, optional=False, possible=NOT_NEGATIVE)
             for part in ("dead", "live")]  # fmt: skip
    since_2002 = Variant("1.2D + 1.6L", ACI_2002, lambda dead, live: 1.2 * dead + 1.6 * live, confirmed=False,
                         uses=(f"dead_{name}", f"live_{name}"),
                         unless_given=("dead_factor", "live_factor"))  # fmt: skip
    return parts, Column(name, f"Factored {name}", unit, symbol=symbol, headers=f"design {name}; ultimate {name}",
                         equation=factored, uses=(f"dead_{name}", f"live_{name}", "dead_factor", "live_factor"),
                         typed=True, optional=True, possible=NOT_NEGATIVE, unsafe="low", source=ACI,
                         variants=[since_2002])  # fmt: skip


_MOMENTS, _MOMENT = _action("moment", "kip·in", "Mu", (20, 2000))
_SHEARS, _SHEAR = _action("shear", "kip", "Vu", (2, 90))
_NEW_PHI: dict[str, Any] = {"unless_given": ("phi_shear",), "confirmed": False}

# fmt: off
CONCRETE_MEMBER = Kind(
    "concrete-member",
    "Concrete members",
    (
        label("name", "Member", "element; mark; location; case"),
        Column("fc", "Concrete strength", "ksi", symbol="f′c", headers="fc; f'c", possible=POSITIVE, usual=(2.5, 10)),
        Column("fy", "Steel yield stress", "ksi", symbol="fy", headers="yield stress", possible=POSITIVE,
               usual=(36, 80)),
        _given("width", "Width", "in", (10, 30), symbol="b", hint="For a slab or wall, the width of the strip."),
        _given("thickness", "Thickness", "in", (12, 40), symbol="h", headers="overall depth"),
        _given("depth", "Effective depth", "in", (10, 36), symbol="d"),
        *_MOMENTS,
        *_SHEARS,
        _given("bar_area", "Area of one bar", "in²", (0.1, 1.6), symbol="Ab"),
        _given("spacing_provided", "Bar spacing provided", "in", (3, 18)),
        _given("stirrup_area", "Area of stirrup legs", "in²", (0.1, 0.8), symbol="Av", headers="stirrup area"),
        Column("ties", "Tied or spiral", headers="column type", choices=TIES, optional=True),
        _given("diameter", "Diameter", "in", (12, 40)),
        _given("column_steel", "Column steel", "in²", (2, 30), symbol="Ast"),
        _given("axial_load", "Service axial load", "kip", (50, 900), symbol="P"),
        Column("dead_factor", "Dead load factor", default=1.4, possible=POSITIVE),
        Column("live_factor", "Live load factor", default=1.7, possible=POSITIVE),
        Column("phi_flexure", "φ for flexure", headers="phi bending", default=0.9, possible=(0.1, 1)),
        Column("phi_shear", "φ for shear", default=0.85, possible=(0.1, 1)),
        Column("least_ratio", "Least steel ratio", headers="minimum steel ratio", default=0.0018, possible=(0, 0.1),
               digits=4, hint="Of width times thickness: 0.0018 for slabs and walls, about 0.0033 for beams."),
        _MOMENT,
        _SHEAR,
        Column("steel", "Flexural steel", "in²", symbol="As", headers="required steel area", equation=flexural_steel,
               unsafe="low", source=ACI),
        Column("greatest_ratio", "Greatest steel ratio", symbol="ρmax", equation=greatest_steel_ratio, optional=True,
               unsafe="high", digits=4, source=ACI),
        Column("design_steel", "Governing steel", "in²", equation=design_steel, optional=True, unsafe="low",
               variants=[*_beam_variants("", least_beam_steel), *_beam_variants(", metric", least_metric_beam_steel)],
               source=ACI),
        Column("bar_spacing", "Bar spacing", "in", headers="required bar spacing", equation=bar_spacing, unsafe="high",
               variants=[Variant("widest spacing", "ACI 318", capped_spacing, confirmed=False)], source=ACI),
        Column("concrete_shear", "Concrete shear strength", "kip", symbol="φVc", headers="phi vc",
               equation=concrete_shear, unsafe="high", source=ACI,
               variants=[Variant("φ of 0.75", ACI_2002, concrete_shear, **_NEW_PHI,
                                 uses=("width", "depth", "fc", 0.75))]),
        Column("stirrup_spacing", "Stirrup spacing", "in", equation=stirrup_spacing, unsafe="high", source=ACI,
               variants=[Variant("φ of 0.75", ACI_2002, stirrup_spacing, **_NEW_PHI,
                                 uses=("shear", "concrete_shear", "stirrup_area", "width", "depth", "fy", 0.75))]),
        Column("gross_area", "Gross area", "in²", symbol="Ag", equation=gross_area, optional=True, digits=0,
               unsafe="high", source="geometry"),
        Column("axial_capacity", "Axial capacity", "kip", headers="allowable axial load", equation=axial_capacity,
               unsafe="high", digits=1, source=f"working stress, as in {THESIS}"),
    ),
    checks=(
        Check("The section is too small for its moment", "moment", lambda moment, steel, greatest_ratio, width, depth:
              (moment * width * depth * greatest_ratio > 0) & ~(steel <= greatest_ratio * width * depth)),
        Check("The bars are too far apart", "spacing_provided",
              lambda spacing_provided, bar_spacing: spacing_provided > bar_spacing),
        Check(f"The bars are more than {WIDEST} in (457 mm) or three times the thickness apart", "spacing_provided",
              lambda spacing_provided, thickness: _too_wide(spacing_provided, thickness)),
        Check(f"The spacing that strength allows is over {WIDEST} in (457 mm) or three times the thickness: use less",
              "bar_spacing", lambda bar_spacing, thickness, spacing_provided:
              _too_wide(bar_spacing, thickness) & missing(spacing_provided)),
        Check("The bars are too close for concrete to pass between them", "spacing_provided",
              lambda spacing_provided, bar_area: _too_close(spacing_provided, bar_area)),
        Check("The spacing that strength needs is too close for concrete to pass: use larger bars", "bar_spacing",
              lambda bar_spacing, bar_area: _too_close(bar_spacing, bar_area)),
        Check("The effective depth is not less than the thickness", "depth",
              lambda depth, thickness: depth >= thickness),
        Check("Bending and shear were not checked: they need the width and the effective depth", "moment",
              lambda moment, shear, width, depth: ((moment > 0) | (shear > 0)) & (missing(width) | missing(depth))),
        Check("Only one of the dead and live loads is given, so they were not factored: type 0 for the other", "moment",
              lambda moment, dead_moment, live_moment, shear, dead_shear, live_shear:
              missing(moment) & ((dead_moment > 0) | (live_moment > 0))
              | missing(shear) & ((dead_shear > 0) | (live_shear > 0))),
        Check("The least steel was not checked: it needs the thickness", "design_steel",
              lambda steel, thickness: (steel >= 0) & missing(thickness)),
        Check("The shear needs stirrups, and none are given", "shear",
              lambda shear, concrete_shear, stirrup_area: (shear > concrete_shear) & missing(stirrup_area)),
        Check("The shear is more than stirrups may carry", "shear",
              lambda shear, concrete_shear: shear > 5 * concrete_shear),
        Check("The axial load exceeds the capacity", "axial_load",
              lambda axial_load, axial_capacity: axial_load > axial_capacity),
        Check("The axial load was not checked: it needs the size, the column steel, and tied or spiral", "axial_load",
              lambda axial_load, axial_capacity: (axial_load > 0) & missing(axial_capacity)),
        Check("The column steel is outside 1 to 8% of the gross area", "column_steel", lambda column_steel, gross_area:
              (column_steel < COLUMN_STEEL[0] * gross_area) | (column_steel > COLUMN_STEEL[1] * gross_area)),
        Check("Bending and axial load act together, and each was checked alone", "axial_load",
              lambda axial_load, moment: (axial_load > 0) & (moment > 0)),
        Check("The concrete carries the shear, so the stirrup spacing is NA. A beam still needs least stirrups",
              "stirrup_spacing", lambda shear, concrete_shear: shear <= concrete_shear, "note", severity="info"),
    ),
    by_hand=True,
    tolerance=0.003,
    sideways=True,
    longhand=concrete_longhand,
    limits=("The basis is of its day: 1.4D + 1.7L, φ 0.9 in flexure and 0.85 in shear. The factors are inputs.",
            "Sections are rectangular and singly reinforced. Beams also need least stirrups above half of φVc.",
            "A result is NA where the member has no load of that sort. The stirrup spacing halves where the stirrups "
            "carry more than twice the concrete's share.",
            "Axial capacity is structural, by working stress, for a short member with no moment. It says nothing of "
            "what the ground gives a pile."),
    example=[
        {"name": "Wall strip", "fc": 4, "fy": 60, "width": 12, "thickness": 24, "depth": 21, "dead_moment": 90,
         "live_moment": 24, "dead_shear": 30, "live_shear": 5, "bar_area": 0.79, "spacing_provided": 4.5,
         "stirrup_area": 0.22},
        {"name": "Pile", "fc": 4, "fy": 60, "ties": "spiral", "diameter": 24, "column_steel": 10.27, "axial_load": 691},
    ],
    example_units="us",
)
# fmt: on
