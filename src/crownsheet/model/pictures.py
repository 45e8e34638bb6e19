"""A picture of a solution, as plain numbers. The writer draws it, in the workbook's own units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .units import SHOWN

if TYPE_CHECKING:
    from .solver import Solution

MOST_CASES_DRAWN = 12  # a picture takes a fifth of a second to draw, and a case has up to four


class Look(Enum):
    GROUND = auto()  # an outline
    GUIDE = auto()  # a dashed line, such as a rock head or a target
    SLIP = auto()  # a slip surface
    CURVE = auto()  # points that were solved, joined
    POINT = auto()


class Line(NamedTuple):
    name: str  # for the legend; "" leaves it out
    look: Look
    x: Sequence[float]
    y: Sequence[float]


class Axis(NamedTuple):
    title: str
    unit: str = ""
    log: bool = False


class Shading(NamedTuple):
    title: str
    polygons: np.ndarray  # polygon, corner, (x, y)
    shares: np.ndarray  # from 0 to 1


class Picture(NamedTuple):
    title: str
    caption: str
    x: Axis
    y: Axis
    lines: Sequence[Line]
    window: tuple[float, float, float, float] | None = None  # left, right, bottom and top of a section, drawn to scale
    shading: Shading | None = None


def shown_in(unit: str, system: str) -> str:
    return SHOWN.get(unit, (unit, unit))[system == "us"]


def pictures_by_case(columns: Iterable[Sequence[Solution | None]]) -> tuple[dict[int, list[Picture]], str]:
    """From each solved column's solutions: the pictures of the first cases that have any, and a word on the rest."""
    by_case = enumerate(zip(*columns, strict=True))
    found = {case: own for case, solutions in by_case if (own := [p for s in solutions if s for p in s.pictures])}
    drawn = {case: _merged(found[case]) for case in list(found)[:MOST_CASES_DRAWN]}
    return drawn, f"Only the first {len(drawn)} of {len(found):,} cases are drawn." if len(found) > len(drawn) else ""


def _merged(pictures: Iterable[Picture]) -> list[Picture]:
    """Those with one title become one, as the circles of three methods on one slope."""
    found: dict[str, Picture] = {}
    for picture in pictures:
        first = found.setdefault(picture.title, picture)
        lines = [*first.lines, *(line for line in picture.lines if line not in first.lines)]
        window = first.window
        if window and picture.window:
            lefts, rights, bottoms, tops = zip(window, picture.window, strict=True)
            window = min(lefts), max(rights), min(bottoms), max(tops)
        found[picture.title] = first._replace(lines=lines, window=window)
    return list(found.values())
