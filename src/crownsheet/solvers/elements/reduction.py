"""Strength reduction by Newton's method under displacement control, with F as an unknown.

With σ0 the stress at the start and f the loads, g = f − ∫Bᵀσ0 and r(u, F) = ∫Bᵀ(σ − σ0). The ground is in equilibrium
where r = λg with λ = 1. Each level holds the work g·u fixed and finds the F that gives λ = 1; the next doubles the
work. F levels off at collapse, so no verdict rests on a failure to converge.
"""

import math
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from ...model.solver import NoSolution
from .body import Body
from .mesh import Mesh
from .plasticity import Material, State, Strength, reduced, stressed, tangent

LEAST_F, GREATEST_F = 0.02, 50.0
BALANCED = 1e-3  # the residual and |λ − 1| at which a level is done
ROUGHLY_BALANCED = 0.01  # the residual that will do while F is still held at its first guess
NEAR = 0.05  # the residual under which F may move after a full step
LEVELLED = 0.002  # the change of F, over a doubling of the work, that counts as collapse
SMALL_GAIN = 0.05  # of 1 − λ in one doubling: the ground will not carry its load at that F
LONGEST_MOVE = 0.3  # of ln F in one iteration
NUDGE = 1e-4  # of ln F, for a forward difference
ELASTIC_SHARE = 1e-6  # keeps the stiffness positive where whole regions flow
FLAT_ENOUGH = 0.1  # the energy's slope along a step, over its slope at the start
FEWEST_LEVELS, MOST_LEVELS, MOST_FAILED_LEVELS, MOST_ITERATIONS, MOST_TRIES = 3, 20, 3, 150, 12
TOO_WEAK = f"no equilibrium was found, even with {1 / LEAST_F:g} times the ground's strength"


class Collapse(NamedTuple):
    factor: float
    curve: list[tuple[float, float]]  # the greatest displacement and F, at each level
    mesh: Mesh
    mechanism: np.ndarray  # by element, the shear strain of the last level over its greatest
    unknowns: int


def collapse(body: Body, material: Material, loads: np.ndarray, start: np.ndarray, guess: float = 1.0) -> Collapse:
    """`loads` act beside the ground's own weight. `start` is the mean stress at each point before anything moves.

    A `guess` a little under F saves iterations, and does not change the answer.
    """
    # Threads gain nothing on a band this narrow, and on a busy machine they have cost twenty times the time.
    with threadpool_limits(1, "blas"):
        return _by_levels(_Run(body, material, loads, start, guess))


def _by_levels(run: "_Run") -> Collapse:
    body, guess = run.body, run.factor
    run.load_at_first_guess()
    curve: list[tuple[float, float]] = []
    failed = 0
    for _ in range(MOST_LEVELS):
        if run.find_factor():
            curve.append((float(np.linalg.norm(body.by_node(run.u), axis=1).max()), run.factor))
            if len(curve) >= FEWEST_LEVELS and abs(curve[-1][1] / curve[-2][1] - 1) < LEVELLED:
                return Collapse(run.factor, curve, body.mesh, _shear(body, run.u - run.earlier), body.size)
        elif (failed := failed + 1) == MOST_FAILED_LEVELS:
            raise NoSolution(TOO_WEAK if run.factor < LEAST_F else "the finite elements did not converge")
        elif run.factor < LEAST_F:  # cracked ground may need more movement, and not more strength, to carry its load
            run.set_factor(curve[-1][1] if curve else guess)
        run.double_work()
    raise NoSolution("the factor of safety did not level off as the ground moved")


def _shear(body: Body, movement: np.ndarray) -> np.ndarray:
    by_element = np.linalg.norm(body.strain(movement)[:, 1:], axis=1).reshape(len(body.mesh.elements), -1).mean(axis=1)
    return by_element / by_element.max()


class _Run:
    """The displacements u and the factor F, as the iterations move them."""

    def __init__(self, body: Body, material: Material, loads: np.ndarray, start: np.ndarray, guess: float) -> None:
        self.body, self.material, self.start = body, material, start
        self.at_start = body.forces(np.outer(start, [1, 0, 0]))
        self.g = body.weight(material.unit_weight) + loads - self.at_start
        if not self.g.any():
            raise NoSolution("nothing loads the ground")
        self.elastic = self.running_tangent = material.elastic
        self.earlier = body.factorised(self.elastic)(self.g)
        self.u = 1.5 * self.earlier
        self.set_factor(guess)

    def set_factor(self, factor: float) -> None:
        self.factor, self.strength = factor, reduced(self.material, factor)
        self.state, self.r = self._respond(self.u, self.strength)

    def load_at_first_guess(self) -> None:
        """Hold F and double the work, until the ground carries its load or gains little more."""
        carried = -math.inf
        for _ in range(MOST_ITERATIONS):
            share, residual = self._linearise()
            if residual >= ROUGHLY_BALANCED:
                self._step()
            elif share > 1 - BALANCED or share - carried < SMALL_GAIN * (1 - share):
                return
            else:
                carried = share
                self.double_work()

    def find_factor(self) -> bool:
        """Iterate on u and F with the work held fixed. False if they do not settle."""
        full_step = False
        for _ in range(MOST_ITERATIONS):
            share, residual = self._linearise()
            if residual < BALANCED and abs(share - 1) < BALANCED:
                return True
            if residual < max(BALANCED, abs(share - 1) / 2) or (full_step and residual < NEAR):
                self._move_factor(share)
            if self.factor < LEAST_F:
                return False
            full_step = self._step()
        return False

    def double_work(self) -> None:
        """Carry on in the direction from the last level to this one."""
        onward = self.u - self.earlier
        self.earlier, self.u = self.u, self.u + onward * (self.g @ self.u) / (self.g @ onward)
        self.state, self.r = self._respond(self.u, self.strength)

    def _respond(self, u: np.ndarray, strength: Strength) -> tuple[State, np.ndarray]:
        state = stressed(self.material, strength, self.start, self.body.strain(u))
        return state, self.body.forces(state.stress) - self.at_start

    def _linearise(self) -> tuple[float, float]:
        """Factorise the stiffness; give λ and the residual. Without the averaging, runs with no tension stall."""
        self.running_tangent = (self.running_tangent + tangent(self.material, self.state)) / 2
        self.solve = self.body.factorised(self.running_tangent + ELASTIC_SHARE * self.elastic)
        self.b = self.solve(self.g)
        share = self._share(self.r)
        return share, float(np.linalg.norm(self.r - share * self.g) / np.linalg.norm(self.g))

    def _share(self, r: np.ndarray) -> float:
        """λ: the share of the loads that these internal forces carry."""
        return float(self.b @ r / (self.b @ self.g))

    def _move_factor(self, share: float) -> None:
        _, weaker = self._respond(self.u, reduced(self.material, self.factor * math.exp(NUDGE)))
        loss = (share - self._share(weaker)) / NUDGE  # none while all the ground is elastic
        move = (share - 1) / loss if loss > 0 else math.copysign(LONGEST_MOVE, share - 1)
        self.set_factor(self.factor * math.exp(min(max(move, -LONGEST_MOVE), LONGEST_MOVE)))
        if self.factor > GREATEST_F:
            raise NoSolution(f"the factor of safety is above {GREATEST_F:g}, where the search ends")

    def _step(self) -> bool:
        """Move along Newton's step to where the energy, which is convex, is near its least. True for a full step."""
        step = self._share(self.r) * self.b - self.solve(self.r)
        low, slope_low, high, slope_high = 0.0, float(step @ self.r), 1.0, math.inf
        flat = FLAT_ENOUGH * abs(slope_low)
        length = 1.0
        for _ in range(MOST_TRIES):
            u = self.u + length * step
            self.state, self.r = self._respond(u, self.strength)
            slope = float(step @ self.r)
            if abs(slope) <= flat or (length == 1 and slope < 0) or slope_low >= 0:
                break
            if slope < 0:
                low, slope_low = length, slope
            else:
                high, slope_high = length, slope
            # False position, kept off the ends of the bracket so that it cannot creep.
            length = low + (high - low) * min(max(slope_low / (slope_low - slope_high), 0.1), 0.9)
        self.u = u
        return length == 1
