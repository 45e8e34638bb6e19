"""Any unit of force and length that a sheet may write, as its size and its powers of the two."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ..model.units import FOOT, GRAVITY, INCH, KIP


class Unit(NamedTuple):
    size: float = 1.0  # in kilonewtons and metres
    force: float = 0
    length: float = 0

    @property
    def dimension(self) -> tuple[float, float]:
        return round(self.force, 6), round(self.length, 6)

    def times(self, other: "Unit", power: float = 1) -> "Unit":
        return Unit(self.size * other.size**power, self.force + other.force * power, self.length + other.length * power)


_POUND = KIP / 1000
_NAMES = {
    name: unit
    for names, unit in {
        "m metre meter": Unit(1, 0, 1),
        "cm": Unit(1e-2, 0, 1),
        "mm": Unit(1e-3, 0, 1),
        "ft feet foot": Unit(FOOT, 0, 1),
        "in inch inches": Unit(INCH, 0, 1),
        "yd": Unit(3 * FOOT, 0, 1),
        "sqm": Unit(1, 0, 2),
        "sqft sf": Unit(FOOT**2, 0, 2),
        "sy": Unit(9 * FOOT**2, 0, 2),
        "cum": Unit(1, 0, 3),
        "cuft cft": Unit(FOOT**3, 0, 3),
        "cy": Unit(27 * FOOT**3, 0, 3),
        "n": Unit(1e-3, 1),
        "kn": Unit(1, 1),
        "mn": Unit(1e3, 1),
        "kg kgf": Unit(GRAVITY / 1000, 1),
        "t tf tonne tonnes": Unit(GRAVITY, 1),
        "lb lbs lbf": Unit(_POUND, 1),
        "kip kips": Unit(KIP, 1),
        "plf": Unit(_POUND / FOOT, 1, -1),
        "klf": Unit(KIP / FOOT, 1, -1),
        "kpa": Unit(1, 1, -2),
        "mpa": Unit(1e3, 1, -2),
        "gpa": Unit(1e6, 1, -2),
        "psf": Unit(_POUND / FOOT**2, 1, -2),
        "ksf": Unit(KIP / FOOT**2, 1, -2),
        "psi": Unit(_POUND / INCH**2, 1, -2),
        "ksi": Unit(KIP / INCH**2, 1, -2),
        "pcf": Unit(_POUND / FOOT**3, 1, -3),
        "kcf": Unit(KIP / FOOT**3, 1, -3),
    }.items()
    for name in names.split()
}
_FACTOR = f"({'|'.join(sorted(_NAMES, key=len, reverse=True))})([234]?)"
_ONE_OR_TWO = re.compile(f"{_FACTOR}(?:{_FACTOR})?")  # as in kNm
_CONVERSIONS = (3, 9, 12, 27, 144, 1728, 2.54, 25.4, 1 / FOOT)  # beside the powers of ten
_SHORTENED = 0.025  # as a share: people take 10 kN for a tonne
_LONGEST_UNIT = 14  # characters


@lru_cache(maxsize=1 << 14)
def unit_spelled(text: str) -> Unit | None:
    """
    >>> unit_spelled("kN·m/m"), unit_spelled("N/mm²").dimension
    (Unit(size=1.0, force=1, length=0), (1, -2))
    """
    bare = re.sub(r"[\s.·⋅*^()\[\]-]|\brun\b", "", unicodedata.normalize("NFKC", text).casefold())
    bare = re.sub(r"^k(?=ft|in|/)|(?<=^ft)k\b|(?<=^in)k\b", "kip", bare)
    unit = Unit()
    for place, part in enumerate(bare.split("/")):
        found = _ONE_OR_TWO.fullmatch(part) if len(bare) <= _LONGEST_UNIT else None
        if not found:
            return None
        factors = [(_NAMES[name], int(power or 1)) for name, power in (found.group(1, 2), found.group(3, 4)) if name]
        if len(factors) == 2 and sorted(own.dimension for own, _ in factors) != [(0, 1), (1, 0)]:
            return None  # only a force and a length are written together; "min" is neither
        for own, power in factors:
            unit = unit.times(own, -power if place else power)
    return unit


def is_about(factor: float, other: float) -> bool:
    return math.isclose(factor, other, rel_tol=_SHORTENED)


def is_a_conversion(factor: float) -> bool:
    """Whether a positive factor is one between two units, either way."""
    size = max(factor, 1 / factor)
    return any(is_about(size, own) for own in (10 ** round(math.log10(size)), *_CONVERSIONS))
