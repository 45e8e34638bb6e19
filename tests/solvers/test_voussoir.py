"""The voussoir beam, against a public program's output and against the method's own iteration."""

import math

import numpy as np
import pytest

from crownsheet.model.solver import NoSolution
from crownsheet.solvers.voussoir import voussoir


@pytest.mark.parametrize(
    ("span", "n", "stress", "deflection", "limit"),
    [(10, 0.73, 2.004, 10.4, 1), (15, 0.66, 4.937, 51.9, 13), (20, 0.47, 12.222, 174.3, 58)],
)
def test_against_flat_roofed(span, n, stress, deflection, limit):
    beam = voussoir(span, 1, 3 * 9.81, 1 / (1 / 10e6 + 1 / 5e6))
    assert beam.arch == pytest.approx((n, stress * 1000, deflection / 1000), rel=1e-3)
    assert beam.buckling_limit == pytest.approx(limit, abs=1)


def iterated(span, thickness, weight, modulus, n):
    rest = thickness * (1 - 2 * n / 3)
    length, shortening = span + 8 * rest**2 / (3 * span), 0
    for _ in range(300):
        if (square := rest**2 - 3 * span * shortening / 8) <= 0:
            return None
        stress = weight * span**2 / (4 * n * math.sqrt(square))
        shortening = stress * (2 / 3 + n) * length / (3 * modulus)
    return stress, n, rest - math.sqrt(square)


@pytest.mark.parametrize("seed", range(6))
def test_against_the_iteration(seed):
    random = np.random.default_rng(seed)
    beam = random.uniform(8, 25), random.uniform(0.8, 2), 26, random.uniform(2e6, 1e7)
    arches = list(filter(None, (iterated(*beam, n / 100) for n in range(1, 101))))
    stress, n, deflection = min(arches)
    assert voussoir(*beam).arch == pytest.approx((n, stress, deflection), rel=1e-6)
    assert voussoir(*beam).buckling_limit == pytest.approx(100 - len(arches), abs=1)


def test_a_beam_that_snaps_through_and_one_too_stout():
    assert voussoir(30, 0.5, 27, 1e6) == (100, None)
    with pytest.raises(NoSolution, match="too stout"):
        voussoir(10, 4, 27, 1e6)
