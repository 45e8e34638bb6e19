"""Steel struts and concrete members, with the steps that a schedule shows. Inches, kips and ksi."""

import math
from dataclasses import replace
from typing import Any

from ...model.functions import Value, greatest, least, sqrt, where
from ...model.kind import POSITIVE, Column, Kind
from ...model.units import ratio
from .steps import reworked, step, with_steps
from .tubes import tube_longhand

_MPA = ratio("ksi", "MPa")  # the metric editions of ACI 318 round their constants afresh


def _input(name: str, title: str, unit: str, trial: tuple[float, float], **options: Any) -> Column:
    return Column(name, title, unit, trial=trial, possible=POSITIVE, **options)


def column_safety(slenderness: Value, cc: Value) -> Value:
    return where(slenderness <= cc, 5 / 3 + 3 * slenderness / (8 * cc) - slenderness**3 / (8 * cc**3), 23 / 12)


def allowable(slenderness: Value, cc: Value, column_safety: Value, yield_stress: Value, modulus: Value) -> Value:
    inelastic = yield_stress * (1 - slenderness**2 / (2 * cc**2)) / column_safety
    return where(slenderness <= cc, inelastic, 12 * math.pi**2 * modulus / (23 * slenderness**2))


def steel_ratio(rn: Value, fc: Value, fy: Value) -> Value:
    return 0.85 * fc / fy * (1 - sqrt(1 - 2 * rn / (0.85 * fc)))


def lever_arm(moment: Value, width: Value, depth: Value, fc: Value) -> Value:
    """As British practice has it for EN 1992-1-1."""
    return depth * least(0.95, 0.5 + sqrt(0.25 - moment / (width * depth**2 * fc) / 1.134))


# fmt: off
def strut_longhand(kind: Kind) -> list[Kind]:
    own = kind.by_name
    return [with_steps(kind, {
        "load": [
            _input("line_load", "Load along the wale", "kip/ft", (2, 40), headers="line load; wale load"),
            _input("spacing", "Strut spacing", "ft", (6, 25), headers="spacing"),
            reworked(own["load"], {"from the wale": lambda line_load, spacing: line_load * spacing}, unsafe="low",
                     varies=True),
        ],
        "modulus": [replace(own["modulus"], usual=(27500, 31000))],
        "slenderness": [
            reworked(own["slenderness"], {
                "both axes": lambda slenderness_x, slenderness_y: greatest(slenderness_x, slenderness_y),
                "weak axis": lambda effective_y, ry: effective_y / ry,
            }, possible=(1, 1000)),
            step("cc", "Slenderness at which buckling is elastic", "", lambda modulus, yield_stress:
                 sqrt(2 * math.pi**2 * modulus / yield_stress), symbol="Cc", possible=(40, 250), digits=1,
                 distinctive=True),
            step("column_safety", "Factor of safety on buckling", "", column_safety, symbol="FS", unsafe="low",
                 possible=(1, 4), distinctive=True),
        ],
        "allowable": [
            reworked(own["allowable"], {"AISC": allowable}, distinctive=True),
            step("capacity", "Allowable load", "kip", lambda allowable, area: allowable * area, symbol="Pa",
                 headers="capacity; allowable axial load", unsafe="high", digits=1),
        ],
    }), tube_longhand(kind)]


def concrete_longhand(kind: Kind) -> list[Kind]:
    own = kind.by_name
    usual = {"dead_factor": (1.2, 1.5), "live_factor": (1.3, 1.75), "phi_flexure": (0.65, 0.9),
             "phi_shear": (0.6, 0.85), "least_ratio": (0.0012, 0.004)}
    return [with_steps(kind, {
        **{name: [replace(own[name], usual=limits)] for name, limits in usual.items()},
        "width": [replace(own["width"], default=12)],
        "depth": [
            _input("cover", "Cover", "in", (1, 4), headers="concrete cover; clear cover; cover to bar"),
            _input("bar_diameter", "Bar diameter", "in", (0.4, 1.5), symbol="db"),
            _input("bar_count", "Number of bars", "", (1, 12)),
            reworked(own["depth"], {
                "cover to the bar's centre": lambda thickness, cover: thickness - cover,
                "clear cover": lambda thickness, cover, bar_diameter: thickness - cover - bar_diameter / 2,
            }, optional=False, unsafe="high", varies=True),
        ],
        "moment": [
            _input("span", "Span", "in", (100, 500), symbol="Ln", headers="clear span; effective span",
                   shown=("m", "ft")),
            Column("moment_divisor", "Divisor for the moment", default=8, usual=(8, 24)),
            *(_input(f"{part}_load", f"{part.title()} load", "kip/ft", (0.1, 10)) for part in ("dead", "live")),
            step("factored_load", "Factored load", "kip/ft", lambda dead_load, live_load, dead_factor, live_factor:
                 dead_factor * dead_load + live_factor * live_load, symbol="wu", unsafe="low"),
            reworked(own["moment"], {
                "from service moments": lambda dead_moment, live_moment, dead_factor, live_factor:
                    dead_factor * dead_moment + live_factor * live_moment,
                "from the load": lambda factored_load, span, moment_divisor:
                    factored_load / 12 * span**2 / moment_divisor,
            }, optional=False, varies=True),
        ],
        "shear": [reworked(own["shear"], {
            "from service shears": lambda dead_shear, live_shear, dead_factor, live_factor:
                dead_factor * dead_shear + live_factor * live_shear,
            "at d from the support": lambda factored_load, span, depth: factored_load / 12 * (span / 2 - depth),
            "at the support": lambda factored_load, span: factored_load / 12 * span / 2,
        }, optional=False, varies=True)],
        "steel": [
            step("rn", "Coefficient of resistance", "ksi", lambda moment, phi_flexure, width, depth:
                 moment / (phi_flexure * width * depth**2), symbol="Rn", headers="ru", unsafe="low", digits=3),
            step("steel_ratio", "Required steel ratio", "", steel_ratio, symbol="ρ", headers="required ρ; rho",
                 possible=(0, 0.1), unsafe="low", digits=5, distinctive=True),
            step("lever_arm", "Lever arm", "in", lever_arm, symbol="z", unsafe="high", varies=True),
            reworked(own["steel"], {
                "by the ratio": lambda steel_ratio, width, depth: steel_ratio * width * depth,
                "EN 1992": lambda moment, fy, lever_arm: moment / (0.87 * fy * lever_arm),
            }, headers="required steel area; required as", distinctive=True),
            step("least_steel", "Minimum steel", "in²", {
                "beam": lambda fc, fy, width, depth: greatest(3 * sqrt(1000 * fc), 200) / (1000 * fy) * width * depth,
                "200/fy": lambda fy, width, depth: 200 / (1000 * fy) * width * depth,
                "beam, metric": lambda fc, fy, width, depth:
                    greatest(0.25 * sqrt(_MPA * fc), 1.4) / (_MPA * fy) * width * depth,
                "1.4/fy": lambda fy, width, depth: 1.4 / (_MPA * fy) * width * depth,
                "slab": lambda least_ratio, width, thickness: least_ratio * width * thickness,
            }, headers="minimum as; minimum steel area", unsafe="low", varies=True),
            step("steel_provided", "Steel provided", "in²", {
                "by count": lambda bar_area, bar_count: bar_area * bar_count,
                "by spacing": lambda bar_area, width, spacing_provided: bar_area * width / spacing_provided,
                "by diameter and count": lambda bar_diameter, bar_count: math.pi / 4 * bar_diameter**2 * bar_count,
                "by diameter and spacing": lambda bar_diameter, width, spacing_provided:
                    math.pi / 4 * bar_diameter**2 * width / spacing_provided,
            }, headers="as provided; as prov; as", unsafe="high", varies=True),
            step("block_depth", "Depth of the stress block", "in", lambda steel_provided, fy, fc, width:
                 steel_provided * fy / (0.85 * fc * width), symbol="a", unsafe="low", distinctive=True),
            step("nominal_moment", "Nominal moment", "kip·in", lambda steel_provided, fy, depth, block_depth:
                 steel_provided * fy * (depth - block_depth / 2), symbol="Mn", unsafe="high"),
            step("moment_capacity", "Moment capacity", "kip·in", lambda phi_flexure, nominal_moment:
                 phi_flexure * nominal_moment, symbol="φMn", headers="phi mn; design moment strength", unsafe="high"),
        ],
        "design_steel": [reworked(own["design_steel"], {
            "greater": lambda steel, least_steel: greatest(steel, least_steel),
        }, optional=False, varies=True)],
        "concrete_shear": [reworked(own["concrete_shear"], {
            "2√f′c": lambda phi_shear, fc, width, depth: phi_shear * 2 * sqrt(1000 * fc) / 1000 * width * depth,
            "√f′c/6": lambda phi_shear, fc, width, depth: phi_shear * sqrt(_MPA * fc) / 6 / _MPA * width * depth,
            "0.17√f′c": lambda phi_shear, fc, width, depth: phi_shear * 0.17 * sqrt(_MPA * fc) / _MPA * width * depth,
        })],
    })]
# fmt: on
