"""The mesh of half an opening: rays from its outline to a box, and graded rectangles beyond. The crown is at (0, 0)."""

import math
from typing import NamedTuple

import numpy as np

from .mesh import Mesh, even, graded, joined, rays, rectangle

SHOULDER = math.pi / 4  # where the roof's elements end and the side's begin, from the crown
DEEP_ARCH = math.pi / 3  # an arch that turns through less has too little past the shoulder to make an element
SHORT_WALL = 0.05  # of the span: too low to fill the side alone


class Outline(NamedTuple):
    """Half an opening, clockwise from the crown. Each part has the points of n elements."""

    roof: np.ndarray
    side: np.ndarray
    floor: np.ndarray

    @property
    def points(self) -> np.ndarray:
        return np.concatenate([self.roof, self.side[1:], self.floor[1:]])


def _parts(points: np.ndarray) -> Outline:
    each = len(points) // 3
    return Outline(points[: each + 1], points[each : 2 * each + 1], points[2 * each :])


def circular(diameter: float, density: int) -> Outline:
    turns = [even(0, SHOULDER, density), even(SHOULDER, math.pi - SHOULDER, density)[1:]]
    points = _arc(diameter / 2, np.concatenate([*turns, even(math.pi - SHOULDER, math.pi, density)[1:]]))
    points[-1, 0] = 0
    return _parts(points)


def arched(span: float, height: float, rise: float, density: int) -> Outline:
    """A circular arch, or with no rise a flat roof, on upright walls and a flat floor."""
    springing, foot = np.array([span / 2, -rise]), np.array([span / 2, -height])
    floor = _line(foot, np.array([0, -height]), density)
    if rise == 0:
        return Outline(_line(np.zeros(2), springing, density), _line(springing, foot, density), floor)

    turn, wall = 2 * math.atan(2 * rise / span), height - rise
    radius = span / 2 / math.sin(turn)
    if turn < DEEP_ARCH and wall > SHORT_WALL * span:
        roof_turn, on_wall = turn, density
    else:
        roof_turn = min(SHOULDER, turn * SHOULDER / DEEP_ARCH)
        share = wall / (wall + radius * (turn - roof_turn))
        on_wall = min(max(round(share * density), 1), density - 1) if wall > 0 else 0
    arch = _arc(radius, np.concatenate([even(0, roof_turn, density), even(roof_turn, turn, density - on_wall)[1:]]))
    arch[-1] = springing
    return _parts(np.concatenate([arch, _line(springing, foot, on_wall)[1:], floor[1:]]))


def _arc(radius: float, turns: np.ndarray) -> np.ndarray:
    return radius * np.column_stack([np.sin(turns), np.cos(turns) - 1])


def _line(start: np.ndarray, end: np.ndarray, elements: int) -> np.ndarray:
    return np.column_stack([even(start[0], end[0], elements), even(start[1], end[1], elements)])


def around(outline: Outline, depth: float, box_top: float) -> Mesh:
    """The ground about an opening whose crown is `depth` down. An edge of the elements lies along `box_top`."""
    density = len(outline.roof) // 2
    span, height = 2 * outline.points[:, 0].max(), -outline.points[:, 1].min()
    stand_off, scale = max(box_top, span / 2), span / 4
    right, bottom = span / 2 + stand_off, -height - stand_off
    xs, ys = even(0, right, density), even(box_top, bottom, density)
    box = np.concatenate(
        [
            np.column_stack([xs, np.full_like(xs, box_top)]),
            np.column_stack([np.full_like(ys, right), ys])[1:],
            np.column_stack([xs[::-1], np.full_like(xs, bottom)])[1:],
        ]
    )
    layers = math.ceil(0.75 * density * math.log(1 + stand_off / scale) / math.log(3))

    size = right / density
    outward = graded(right, span / 2 + max(3 * span, 2 * (depth + height)), size)
    downward = graded(bottom, -height - max(2 * span, 1.5 * stand_off), size)
    blocks = [rays(outline.points, box, layers, scale), rectangle(outward, ys)]
    blocks += [rectangle(xs, downward), rectangle(outward, downward)]
    if depth > box_top:
        upward = graded(box_top, depth, size / 2)
        blocks += [rectangle(xs, upward), rectangle(outward, upward)]
    return joined(blocks)
