"""Units, their spellings, and conversions that stay visible in an expression."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from .expr import Expr, Factor

FOOT, INCH, KIP, GRAVITY = 0.3048, 0.0254, 4.4482216152605, 9.80665


class Unit(NamedTuple):
    dimension: str
    size: float  # in metres and kilonewtons
    words: str
    spellings: str = ""


UNITS = {
    "": Unit("number", 1, "a plain number"),
    "m": Unit("length", 1, "metres", "meter meters metre metres mod maod masl mrl mahd mbgl м 米"),
    "ft": Unit("length", FOOT, "feet", "feet foot ' ftmsl ftbgs"),
    "mm": Unit("length", 1e-3, "millimetres", "millimetres millimeters мм"),
    "cm": Unit("length", 1e-2, "centimetres", "centimetres centimeters см"),
    "in": Unit("length", INCH, "inches", 'inch inches "'),
    "km": Unit("route", 1e3, "kilometres", "kilometres kilometers"),
    "yd": Unit("length", 3 * FOOT, "yards", "yard yards"),
    "deg": Unit("angle", 1, "degrees", "° o degree degrees degs degrés grados graus gradi град 度"),
    "rad": Unit("angle", 180 / math.pi, "radians", "radian radians"),
    "%": Unit("ratio", 0.01, "percent", "pct percent percentage"),
    "fraction": Unit("ratio", 1, "a fraction", "0-1 decimal"),
    "sg": Unit("weight", GRAVITY, "specific gravity"),
    "t/m³": Unit("weight", GRAVITY, "t/m³", "g/cm3 g/cc tonne/m3 tonnes/m3"),
    "kg/m³": Unit("weight", GRAVITY / 1000, "kg/m³"),
    "kN/m³": Unit("weight", 1, "kN/m³", "кн/м3"),
    "MN/m³": Unit("weight", 1e3, "MN/m³"),
    "pcf": Unit("weight", KIP / 1000 / FOOT**3, "pcf", "lb/ft3 lbf/ft3 lbs/ft3"),
    "kcf": Unit("weight", KIP / FOOT**3, "kcf", "kip/ft3"),
    "kPa": Unit("stress", 1, "kPa", "kn/m2 кпа"),
    "MPa": Unit("stress", 1e3, "MPa", "n/mm2 мпа"),
    "kg/cm²": Unit("stress", 10 * GRAVITY, "kg/cm²", "kgf/cm2 kp/cm2"),
    "t/m²": Unit("stress", GRAVITY, "t/m²", "tf/m2 tonne/m2 tonnes/m2"),
    "GPa": Unit("stress", 1e6, "GPa", "kn/mm2"),
    "psf": Unit("stress", KIP / 1000 / FOOT**2, "psf", "lb/ft2"),
    "ksf": Unit("stress", KIP / FOOT**2, "ksf", "kip/ft2"),
    "psi": Unit("stress", KIP / 1000 / INCH**2, "psi"),
    "ksi": Unit("stress", KIP / INCH**2, "ksi"),
    "kPa/m": Unit("joint stiffness", 1, "kPa/m"),
    "MPa/m": Unit("joint stiffness", 1e3, "MPa/m"),
    "GPa/m": Unit("joint stiffness", 1e6, "GPa/m", "mpa/mm"),
    "psi/in": Unit("joint stiffness", KIP / 1000 / INCH**3, "psi/in"),
    "kN": Unit("force", 1, "kN", "кн"),
    "kip": Unit("force", KIP, "kips", "kips"),
    "lb": Unit("force", KIP / 1000, "pounds", "lbs lbf"),
    "kN/m": Unit("line load", 1, "kN/m", "kn/ml кн/м"),
    "kip/ft": Unit("line load", KIP / FOOT, "kip/ft", "kips/ft k/ft klf"),
    "kN·m": Unit("moment", 1, "kN·m", "кнм"),
    "kip·ft": Unit("moment", KIP * FOOT, "kip·ft", "kft ftkip ftkips kipsft"),
    "kip·in": Unit("moment", KIP * INCH, "kip·in", "inkip inkips"),
    "kN·m/m": Unit("line moment", 1, "kN·m/m"),
    "kip·ft/ft": Unit("line moment", KIP, "kip·ft/ft", "kft/ft ftkip/ft ftkips/ft"),
    "mm²": Unit("area", 1e-6, "mm²"),
    "cm²": Unit("area", 1e-4, "cm²"),
    "in²": Unit("area", INCH**2, "in²", "sqin"),
    "m²": Unit("area", 1, "m²"),
    "ft²": Unit("area", FOOT**2, "ft²", "sqft"),
    "m³": Unit("modulus", 1, "m³"),
    "cm³": Unit("modulus", 1e-6, "cm³"),
    "in³": Unit("modulus", INCH**3, "in³"),
    "ft³": Unit("modulus", FOOT**3, "ft³"),
    "m⁴": Unit("inertia", 1, "m⁴"),
    "cm⁴": Unit("inertia", 1e-8, "cm⁴"),
    "mm⁴": Unit("inertia", 1e-12, "mm⁴"),
    "in⁴": Unit("inertia", INCH**4, "in⁴"),
    "m³/m": Unit("line modulus", 1, "m³/m"),
    "cm³/m": Unit("line modulus", 1e-6, "cm³/m"),
    "in³/ft": Unit("line modulus", INCH**3 / FOOT, "in³/ft"),
    "money": Unit("money", 1, "whole currency units"),
    "thousand": Unit("money", 1e3, "thousands", "thousands 000 000s '000"),
    "lakh": Unit("money", 1e5, "lakhs", "lakhs lac lacs"),
    "million": Unit("money", 1e6, "millions", "millions mill mio mn"),
    "crore": Unit("money", 1e7, "crores", "crores"),
    "billion": Unit("money", 1e9, "billions", "billions bn"),
}

# What each system shows where an equation works in one of these: (SI, US).
_PAIRS = [
    ("m", "ft"),
    ("mm", "in"),
    ("kN/m³", "pcf"),
    ("kPa", "psf"),
    ("MPa", "ksi"),
    ("kN", "kip"),
    ("kN/m", "kip/ft"),
    ("kN·m", "kip·ft"),
    ("kN·m/m", "kip·ft/ft"),
    ("mm²", "in²"),
    ("m²", "ft²"),
]
SHOWN = {unit: pair for pair in _PAIRS for unit in pair} | {
    "m³": ("cm³", "in³"),
    "m⁴": ("mm⁴", "in⁴"),
    "m³/m": ("cm³/m", "in³/ft"),
    "kip·in": ("kN·m", "kip·ft"),
}
US_UNITS = {us for _, us in SHOWN.values()} | {"ksf", "psi", "kcf"}

# Rounded conversion factors that engineers use and nobody would call a slip.
CUSTOMARY = {
    FOOT: (1 / 3.281, 1 / 3.28, 1 / 3.2808),
    GRAVITY: (9.81,),
    GRAVITY / UNITS["pcf"].size: (62.4, 62.43),
}


def _bare(text: str) -> str:
    return re.sub(r"[\s.·⋅*^_]|(?<=[a-z])-", "", unicodedata.normalize("NFKC", text).casefold()).replace("’", "'")


_SPELLED = {
    _bare(spelling): name
    for name, unit in UNITS.items()
    for spelling in (name, *unit.spellings.split())
    if name not in ("", "sg", "money")
}


@lru_cache(maxsize=1 << 14)
def unit_named(text: str) -> str | None:
    return _SPELLED.get(_bare(text))


def dimension(unit: str) -> str:
    return UNITS[unit].dimension


def ratio(source: str, target: str) -> float:
    return UNITS[source].size / UNITS[target].size


def label(unit: str | None) -> str:
    """The unit as written after a number."""
    return "" if unit in (None, "sg", "money", "fraction") else str(unit)


def convert(expr: Expr, source: str, target: str) -> Expr:
    return scaled(expr, ratio(source, target), f"{UNITS[source].words} taken as {UNITS[target].words}")


def scaled(expr: Expr, factor: float, omitted: str) -> Expr:
    """`expr` times `factor`, written as a division where that is the shorter number (/0.3048)."""
    if math.isclose(factor, 1):
        return expr
    if expr.op == "text":
        return expr
    if expr.op == "IF" and any(node.op == "text" for node in expr.walk()):  # Excel cannot scale "NA"
        return Expr("IF", (expr.args[0], *(scaled(branch, factor, omitted) for branch in expr.args[1:])))
    times, over = f"{factor:.12g}", f"{1 / factor:.12g}"
    if len(over) < len(times):
        return expr / Factor(float(over), omitted)
    return expr * Factor(float(times), omitted)
