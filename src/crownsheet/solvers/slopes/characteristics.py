"""Reddy and Rao's (1982) method of characteristics, reconstructed: their text lacks its figures and relations.

Each slip line has a mobilised friction φd of its own. The term for its change from line to line is left out, as their
table requires, so F comes out below the value at collapse.

Lengths are in c/γ and stresses in c. The origin is the crest, x points down and y out of the slope, and compression is
positive. σ is the mean stress plus cot φ, θ is the angle of the major stress from x, and μ = π/4 − φd/2.

    slip lines, direction θ + μ:   dσ + 2σ tan φd dθ = dx − tan φd dy
    cross lines, direction θ − μ:  dσ − 2σ tan φd dθ = dx + tan φd dy
"""

import math
from typing import NamedTuple

import numpy as np

from ...model.solver import NoSolution
from .slope import Slope

FAN = 24  # nodes at the crest
LINES_PER_HEIGHT = 40  # the lines start this many to the height apart
WIDEST_APART = 0.4  # and closer on a slope higher than any in their table, where F would else be up to 4% high
MOST_LINES = 200
PASSES = 4  # of averaging along a segment
MOST_SECANTS, MATCHED = 20, 1e-7  # of the misfit at the face, over σ there
BROKE_DOWN = "the net of characteristics broke down before it reached the toe"


class Node(NamedTuple):
    x: float
    y: float
    sigma: float
    theta: float


class Line(NamedTuple):
    friction: float  # φd, in radians
    nodes: list[Node]  # from the top surface to the face


class Problem(NamedTuple):
    surcharge: float  # p/c
    tan_friction: float
    beta: float  # β0, the face's angle from the vertical, in radians

    def on_top(self, friction: float) -> float:
        return (self.surcharge + 1 / self.tan_friction) / (1 + math.sin(friction))

    def on_face(self, friction: float) -> float:
        return 1 / self.tan_friction / (1 - math.sin(friction))


def safety_by_height(slope: Slope) -> list[tuple[float, float]]:
    """The height of a slope and its F, from no height to the whole."""
    ground = slope.ground
    if min(slope.surcharge, ground.cohesion, ground.friction) <= 0:
        raise NoSolution("the method of characteristics needs a surcharge, cohesion and friction")
    problem = Problem(slope.surcharge / ground.cohesion, slope.tan_friction, math.radians(90 - slope.angle))
    length = ground.cohesion / ground.unit_weight
    try:
        lines = _march(problem, slope.height / length)
    except (ArithmeticError, ValueError):
        raise NoSolution(BROKE_DOWN) from None
    heights = [line.nodes[-1].x * length for line in lines]
    factors = [problem.tan_friction / math.tan(line.friction) for line in lines]
    at_toe = float(np.interp(slope.height, heights, factors))
    return [*zip(heights[:-1], factors[:-1], strict=True), (slope.height, at_toe)]


def _friction_at_crest(problem: Problem) -> float:
    """φd from equation 3: 2β0 tan φd = ln[(1 + p tan φ)(1 − sin φd)/(1 + sin φd)], by bisection."""
    low, high = 0.0, math.pi / 2
    while high - low > 1e-12:
        friction = (low + high) / 2
        if 2 * problem.beta * math.tan(friction) < math.log(problem.on_top(friction) / problem.on_face(friction)):
            low = friction
        else:
            high = friction
    return high


def _march(problem: Problem, height: float) -> list[Line]:
    friction = _friction_at_crest(problem)
    turns = np.linspace(0, problem.beta, FAN).tolist()
    fan = [Node(0, 0, problem.on_top(friction) * math.exp(-2 * theta * math.tan(friction)), theta) for theta in turns]
    lines = [Line(friction, fan)]
    while lines[-1].nodes[-1].x < height:
        line = _next_line(problem, lines[-1], -len(lines) * min(height / LINES_PER_HEIGHT, WIDEST_APART))
        if len(lines) > MOST_LINES or not (
            0 < line.friction < math.pi / 2 and line.nodes[-1].x > lines[-1].nodes[-1].x
        ):
            raise NoSolution(BROKE_DOWN)
        lines.append(line)
    return lines


def _next_line(problem: Problem, last: Line, start: float) -> Line:
    """Adjust φd by secants, until the slip line meets the face with the face's own stress."""
    before, friction = last.friction, 1.01 * last.friction
    _, misfit_before = _line(problem, last, start, before)
    for _ in range(MOST_SECANTS):
        line, misfit = _line(problem, last, start, friction)
        if abs(misfit) < MATCHED * problem.on_face(friction):
            return line
        before, friction = friction, friction - misfit * (friction - before) / (misfit - misfit_before)
        misfit_before = misfit
    raise NoSolution(BROKE_DOWN)


def _line(problem: Problem, last: Line, start: float, friction: float) -> tuple[Line, float]:
    """The slip line from y = `start` on the top, and by how much its relation fails on the segment to the face."""
    nodes = [Node(0, start, problem.on_top(friction), 0)]
    for crossing in last.nodes:
        nodes.append(_meeting(nodes[-1], crossing, friction, (friction + last.friction) / 2))

    a, tan, sigma = nodes[-1], math.tan(friction), problem.on_face(friction)
    dx, dy = _segment(a, (a.theta + problem.beta) / 2 + _mu(friction), Node(0, 0, 0, 0), problem.beta)
    misfit = sigma - a.sigma + (sigma + a.sigma) * tan * (problem.beta - a.theta) - (dx - tan * dy)
    return Line(friction, [*nodes, Node(a.x + dx, a.y + dy, sigma, problem.beta)]), misfit


def _meeting(a: Node, b: Node, slip_friction: float, cross_friction: float) -> Node:
    """Where the slip line from `a` meets the cross line from `b`, with both relations solved there."""
    slip_tan, cross_tan = math.tan(slip_friction), math.tan(cross_friction)
    slip_mu, cross_mu = _mu(slip_friction), _mu(cross_friction)
    sigma, theta = (a.sigma + b.sigma) / 2, (a.theta + b.theta) / 2
    for _ in range(PASSES):
        dx, dy = _segment(a, (a.theta + theta) / 2 + slip_mu, b, (b.theta + theta) / 2 - cross_mu)
        x, y = a.x + dx, a.y + dy
        slip, cross = (a.sigma + sigma) * slip_tan, (b.sigma + sigma) * cross_tan
        along_slip = a.sigma + slip * a.theta + dx - slip_tan * dy  # σ + slip θ
        along_cross = b.sigma - cross * b.theta + (x - b.x) + cross_tan * (y - b.y)  # σ − cross θ
        theta = (along_slip - along_cross) / (slip + cross)
        sigma = along_slip - slip * theta
    return Node(x, y, sigma, theta)


def _segment(a: Node, heading: float, b: Node, other_heading: float) -> tuple[float, float]:
    """dx and dy from `a`, along its heading, to the straight line through `b`."""
    length = ((b.x - a.x) * math.sin(other_heading) - (b.y - a.y) * math.cos(other_heading)) / math.sin(
        other_heading - heading
    )
    return length * math.cos(heading), length * math.sin(heading)


def _mu(friction: float) -> float:
    return math.pi / 4 - friction / 2
