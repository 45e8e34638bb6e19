"""A steel strut of round tube, and flexural buckling to EN 1993-1-1, 6.3.1. Metres and kilonewtons."""

import math
from dataclasses import replace

from ...model.functions import Value, least, sqrt
from ...model.kind import POSITIVE, Column, Kind
from .steps import length, step


def bore(diameter: Value, wall: Value) -> Value:
    return diameter - 2 * wall


def buckling_term(imperfection: Value, relative_slenderness: Value) -> Value:
    return 0.5 * (1 + imperfection * (relative_slenderness - 0.2) + relative_slenderness**2)


def reduction(buckling_term: Value, relative_slenderness: Value) -> Value:
    return 1 / (buckling_term + sqrt(buckling_term**2 - relative_slenderness**2))


def tube_longhand(kind: Kind) -> Kind:
    def stress(name: str, title: str, usual: tuple[float, float], symbol: str) -> Column:
        return Column(name, title, "kPa", symbol=symbol, possible=POSITIVE, usual=usual, shown=("MPa", "ksi"))

    # fmt: off
    columns = [
        kind.naming,
        length("diameter", "Outside diameter", symbol="D", headers="outer diameter; od", trial=(0.15, 1.5),
               shown=("mm", "in")),
        length("wall", "Wall thickness", symbol="t", trial=(0.005, 0.04), shown=("mm", "in")),
        length("buckling_length", "Buckling length", symbol="Lcr", headers="effective length", trial=(3, 30)),
        stress("yield_stress", "Yield stress", (2.2e5, 4.7e5), "fy"),
        stress("modulus", "Elastic modulus", (1.9e8, 2.15e8), "E"),
        Column("imperfection", "Imperfection factor", symbol="α", usual=(0.13, 0.76)),
        Column("partial_factor", "Partial factor on resistance", symbol="γM1", default=1, usual=(1, 1.25)),
        Column("load", "Design load", "kN", symbol="NEd", possible=POSITIVE, trial=(200, 9000)),
        step("bore", "Inside diameter", "m", bore, shown=("mm", "in"), unsafe="low"),
        step("area", "Area", "m²", {
            "ring": lambda diameter, bore: math.pi / 4 * (diameter**2 - bore**2),
        }, symbol="A", shown=("mm²", "in²"), unsafe="high", distinctive=True),
        step("inertia", "Second moment of area", "m⁴", lambda diameter, bore: math.pi / 64 * (diameter**4 - bore**4),
             symbol="I", headers="moment of inertia", unsafe="high"),
        step("radius", "Radius of gyration", "m", lambda inertia, area: sqrt(inertia / area), symbol="i",
             shown=("mm", "in"), unsafe="high"),
        step("critical_load", "Elastic critical load", "kN", lambda modulus, inertia, buckling_length:
             math.pi**2 * modulus * inertia / buckling_length**2, symbol="Ncr", headers="euler load", unsafe="high",
             distinctive=True),
        step("relative_slenderness", "Relative slenderness", "", {
            "from the critical load": lambda area, yield_stress, critical_load:
                sqrt(area * yield_stress / critical_load),
            "from the radius": lambda buckling_length, radius, yield_stress, modulus:
                buckling_length / radius / (math.pi * sqrt(modulus / yield_stress)),
        }, symbol="λ", possible=(0.01, 5), unsafe="low", varies=True),
        step("buckling_term", "Φ", "", buckling_term, symbol="Φ", possible=(0.3, 15), unsafe="low", digits=3),
        step("reduction", "Reduction factor for buckling", "", {
            "not above 1": lambda buckling_term, relative_slenderness:
                least(1, reduction(buckling_term, relative_slenderness)),
        }, symbol="χ", possible=(0.01, 1.2), unsafe="high", digits=3, distinctive=True),
        step("resistance", "Buckling resistance", "kN", lambda reduction, area, yield_stress, partial_factor:
             reduction * area * yield_stress / partial_factor, symbol="Nb,Rd", unsafe="high"),
    ]
    # fmt: on
    return replace(kind, columns=columns, checks=(), longhand=None, example=())
