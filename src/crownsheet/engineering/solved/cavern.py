"""A cavern in soil over rock, by strength reduction, beside the fits of Sun et al. (2018) for Qingdao."""

from typing import Any

from ...model.functions import NA, Value, both, where
from ...model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, label
from ..buried_depth import SOURCE, least_rock_cover, safest_depth
from . import cavern_runs as runs
from .cavern_runs import ROCK, SECTION, SOIL

# Their fits apply within a tenth of each of these. The heights are those of their two built stations.
QINGDAO = {"span": 20.8, "soil_unit_weight": 22.5, "soil_cohesion": 32, "soil_friction": 20}
QINGDAO |= {"rock_unit_weight": 24.5, "rock_cohesion": 600, "rock_friction": 35}
LIKE, HEIGHTS, SOIL_THICKNESSES = 0.1, (13, 20.2), (6, 48)
_FITTED_FOR = ["soil_thickness", "height", list(QINGDAO)]
_BY_ELEMENTS = "finite elements in plane strain"


def _where_it_applies(fit: Value, soil_thickness: Value, height: Value, others: list[Value]) -> Value:
    ranges: list[tuple[Value, float, float]] = [(soil_thickness, *SOIL_THICKNESSES), (height, *HEIGHTS)]
    ranges += [(x, (1 - LIKE) * due, (1 + LIKE) * due) for x, due in zip(others, QINGDAO.values(), strict=True)]
    return where(both(*(test for x, low, high in ranges for test in (x >= low, x <= high))), fit, NA)


def qingdao_least_cover(soil_thickness: Value, height: Value, others: list[Value]) -> Value:
    return _where_it_applies(least_rock_cover(soil_thickness), soil_thickness, height, others)


def qingdao_safest_depth(soil_thickness: Value, height: Value, others: list[Value]) -> Value:
    return _where_it_applies(safest_depth(soil_thickness), soil_thickness, height, others)


# fmt: off
def _layer(name: str, modulus: float, poisson: float, plain_tension: str = "") -> list[Column]:
    title = name.capitalize()
    return [
        Column(f"{name}_unit_weight", f"{title} unit weight", "kN/m³", headers=f"{name} γ", possible=POSITIVE),
        Column(f"{name}_cohesion", f"{title} cohesion", "kPa", headers=f"{name} c", possible=NOT_NEGATIVE),
        Column(f"{name}_friction", f"{title} friction angle", "deg", headers=f"{name} φ; {name} phi", possible=(0, 70)),
        Column(f"{name}_tensile_strength", f"{title} tensile strength", "kPa", headers=plain_tension,
               possible=NOT_NEGATIVE, default=0, optional=True, hint="Blank for none, which is the safe choice."),
        Column(f"{name}_modulus", f"{title} modulus", "MPa", possible=POSITIVE, default=modulus, optional=True,
               headers=f"{name} young's modulus; {name} elastic modulus; {name} E",
               hint="It sets the displacements, and hardly touches F."),
        Column(f"{name}_poisson", f"{title} Poisson's ratio", headers=f"{name} ν", possible=(0, 0.49), default=poisson,
               optional=True),
    ]


def _solved(name: str, title: str, unit: str = "", **options: Any) -> Column:
    """With other rules of flow and tension, another program may differ by a third or more."""
    takes = {"soil_modulus": "kPa", "rock_modulus": "kPa"}
    return Column(name, title, unit, takes=takes, varies=True, source=_BY_ELEMENTS, **options)


_CAVERN = [SECTION, SOIL, ROCK]
CAVERN_STABILITY = Kind(
    "cavern-stability",
    "Cavern stability",
    (
        label("name", "Cavern", "case; case name; station; section; location; chainage"),
        Column("span", "Span", "m", symbol="B", headers="cavern span; cavern width; width", possible=POSITIVE),
        Column("height", "Height", "m", headers="cavern height", possible=POSITIVE,
               hint="From the floor to the crown."),
        Column("roof_rise", "Roof rise", "m", headers="arch rise; rise", possible=NOT_NEGATIVE, optional=True,
               hint="From the top of the walls to the crown. Blank for a semicircle, and 0 for a flat roof."),
        Column("soil_thickness", "Soil thickness", "m", symbol="ST", headers="soil depth; soil cover",
               possible=NOT_NEGATIVE),
        Column("rock_cover", "Rock cover", "m", headers="rock cover thickness",
               hint="From the rock head down to the crown. Negative where the crown is in the soil."),
        Column("surcharge", "Surcharge", "kPa", possible=NOT_NEGATIVE, default=0, optional=True),
        *_layer("soil", 50, 0.38),
        *_layer("rock", 5000, 0.25, plain_tension="tensile strength"),
        Column("dilation", "Dilation angle", "deg", symbol="ψ", possible=(0, 90), default=0, optional=True,
               hint="Of both layers, each up to its friction angle. Blank for none, which is the safe choice."),
        Column("target_fos", "Target factor of safety", headers="target fos; target factor; required fos; target f",
               possible=(0.1, 20), optional=True,
               hint="Give one for the curve of safety against depth, the least rock cover and the safest depth."),
        _solved("fos", "Factor of safety", symbol="F", solver=runs.stability, uses=_CAVERN, tolerance=0.04,
                headers="fs; fos strength reduction; factor safety strength reduction", unsafe="high"),
        _solved("fos_coarse", "Factor of safety on a coarse mesh", solver=runs.stability, uses=_CAVERN, tolerance=0.04,
                unsafe="high", optional=True),
        _solved("least_cover", "Least rock cover for the target", "m", headers="least rock cover; minimum rock cover",
                solver=runs.depths, uses=[*_CAVERN, "target_fos"], tolerance=0.15, unsafe="low", optional=True),
        _solved("safest_depth", "Depth of greatest safety", "m", headers="optimum depth", solver=runs.depths,
                uses=[*_CAVERN, "target_fos"], tolerance=0.25, digits=0, optional=True),
        Column("qingdao_least_cover", "Qingdao fit: least rock cover for F = 1", "m", equation=qingdao_least_cover,
               uses=_FITTED_FOR, unsafe="low", optional=True, source=SOURCE),
        Column("qingdao_safest_depth", "Qingdao fit: depth of greatest safety", "m", equation=qingdao_safest_depth,
               uses=_FITTED_FOR, digits=0, optional=True, source=SOURCE),
    ),
    checks=(
        Check("The cavern does not stand unsupported", "fos", lambda fos: fos < 1),
        Check("The factor of safety is below its target", "fos", lambda fos, target_fos: fos < target_fos),
    ),
    limits=(
        "An unlined cavern dug in one step, in dry, level ground of one or two layers, with its crown at most 5 spans "
        "deep. The rock is a continuum: wedges and beds that part on joints need a check of their own.",
        "Where they are left blank, the roof is a semicircle on upright walls, and the ground has no tensile strength "
        "and no dilation. Other choices of those two give a higher factor.",
        "The displacements show where the ground collapses. They are not settlements.",
        "The results are consistent with Sun et al. (2018), whose section and settings are not published. Their "
        "limit of 580 m was not found.",
        "The Qingdao fits are NA unless the span and both layers are within 10% of theirs, the height is 13 to 20.2 m, "
        "and the soil is 6 to 48 m thick.",
    ),
    example=[{"name": "Example station", "height": 18.4, "soil_thickness": 12, "rock_cover": 2, **QINGDAO}],
    sideways=True,
    claimed_with=("rock_cohesion", "rock_friction"),
)
# fmt: on
