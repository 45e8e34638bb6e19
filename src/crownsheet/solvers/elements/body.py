"""A mesh as a body: strains from displacements, forces from stresses, and its stiffness.

Strain is (εx + εy, εx − εy, γxy) and stress is ((σx + σy)/2, (σx − σy)/2, τ), so their product is work. Both are
held at the 2 × 2 Gauss points, four to an element. Displacements and forces are vectors of the free unknowns.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.sparse import csr_array
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ...model.solver import NoSolution
from .mesh import PATCH, Mesh

GAUSS = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / np.sqrt(3)  # each of weight 1


def shape_functions(xi: complex, eta: complex) -> np.ndarray:
    a, b = np.array(PATCH).T - 1
    corner = (1 + a * xi) * (1 + b * eta) * (a * xi + b * eta - 1) / 4
    middle = np.where(a == 0, (1 - xi**2) * (1 + b * eta), (1 + a * xi) * (1 - eta**2)) / 2
    return np.where(a * b != 0, corner, middle)


SHAPES = np.array([shape_functions(xi, eta) for xi, eta in GAUSS])  # point, node
# Point, direction, node. The functions are quadratic in each direction, so a central difference is exact.
SLOPES = np.array(
    [
        [
            (shape_functions(xi + 1, eta) - shape_functions(xi - 1, eta)) / 2,
            (shape_functions(xi, eta + 1) - shape_functions(xi, eta - 1)) / 2,
        ]
        for xi, eta in GAUSS
    ]
)


class Body:
    def __init__(self, mesh: Mesh, held: np.ndarray) -> None:
        self.mesh = mesh
        corners = mesh.nodes[mesh.elements]
        self.points = (SHAPES @ corners).reshape(-1, 2)
        jacobians = SLOPES @ corners[:, None]
        self.areas = np.linalg.det(jacobians).ravel()
        if not (self.areas > 0).all():
            raise NoSolution("this shape cannot be meshed")
        self._b = _strain_matrices(np.linalg.solve(jacobians, SLOPES[None]))
        self.size = int((~held).sum())
        self._numbers = _numbered(mesh, held)
        self._own = self._numbers[mesh.elements].reshape(len(corners), -1)  # each element's 16 unknowns

        # Where each entry of an element's stiffness goes in the lower band, which is stored column by column.
        rows, columns = np.broadcast_arrays(self._own[:, :, None], self._own[:, None, :])
        self._in_band = np.flatnonzero((rows >= columns) & (rows < self.size))
        rows, columns = rows.ravel()[self._in_band], columns.ravel()[self._in_band]
        self._band = int((rows - columns).max()) + 1
        self._places = columns * self._band + rows - columns

    def by_node(self, vector: np.ndarray) -> np.ndarray:
        return np.append(vector, 0.0)[self._numbers]

    def as_vector(self, by_node: np.ndarray) -> np.ndarray:
        return np.bincount(self._numbers.ravel(), by_node.ravel(), self.size + 1)[:-1]

    def strain(self, displacements: np.ndarray) -> np.ndarray:
        return (self._b @ np.append(displacements, 0.0)[self._own][:, :, None]).reshape(-1, 3)

    def forces(self, stress: np.ndarray) -> np.ndarray:
        """∫ Bᵀσ."""
        each = (stress * self.areas[:, None]).reshape(len(self._b), 1, -1) @ self._b
        return np.bincount(self._own.ravel(), each.ravel(), self.size + 1)[:-1]

    def weight(self, unit_weights: np.ndarray) -> np.ndarray:
        forces = np.zeros_like(self.mesh.nodes)
        np.add.at(forces[:, 1], self.mesh.elements, -(unit_weights * self.areas).reshape(-1, len(GAUSS)) @ SHAPES)
        return self.as_vector(forces)

    def factorised(self, tangent: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """The function from forces to displacements, for the stiffness ∫ BᵀDB with a 3 × 3 D at each point."""
        db = (tangent * self.areas[:, None, None]) @ self._b.reshape(len(tangent), 3, -1)
        each = self._b.swapaxes(1, 2) @ db.reshape(self._b.shape)
        band = np.bincount(self._places, each.ravel()[self._in_band], self.size * self._band)
        try:
            factor = cholesky_banded(band.reshape(self.size, -1).T, overwrite_ab=True, lower=True, check_finite=False)
        except LinAlgError:
            raise NoSolution("the finite elements did not converge") from None
        return lambda forces: cho_solve_banded((factor, True), forces, check_finite=False)


def _strain_matrices(gradients: np.ndarray) -> np.ndarray:
    """B for each element: its four points' strains down, and its nodes' x and y displacements across."""
    by_x, by_y = gradients[:, :, 0], gradients[:, :, 1]
    rows = [np.stack(pair, axis=-1) for pair in ((by_x, by_y), (by_x, -by_y), (by_y, by_x))]
    return np.stack(rows, axis=2).reshape(len(gradients), 3 * len(GAUSS), 2 * len(PATCH))


def _numbered(mesh: Mesh, held: np.ndarray) -> np.ndarray:
    """By node and direction, the unknown's number. All that are held share the number after the last."""
    order = min(_orders(mesh), key=lambda order: np.ptp(np.argsort(order)[mesh.elements], axis=1).max())
    free = ~held[order]
    numbers = np.empty(held.shape, int)
    numbers[order] = np.where(free, free.cumsum().reshape(free.shape) - 1, free.sum())
    return numbers


def _orders(mesh: Mesh) -> list[np.ndarray]:
    """Orders of the nodes that may give a narrow band: the work goes with the square of its width."""
    x, y = mesh.nodes.T
    firsts, seconds = (part.ravel() for part in np.broadcast_arrays(mesh.elements[:, :, None], mesh.elements[:, None]))
    neighbours = csr_array((np.ones(len(firsts)), (firsts, seconds)))
    return [np.lexsort((x, y)), np.lexsort((y, x)), reverse_cuthill_mckee(neighbours, symmetric_mode=True)]
