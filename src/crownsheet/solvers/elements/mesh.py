"""Meshes of eight-node quadrilaterals, joined from blocks. x runs to the right and y up."""

from typing import NamedTuple

import numpy as np

# An element's nodes in its own 3 × 3 patch of points: the corners anticlockwise, then the middles of the sides.
PATCH = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))
GROWTH = 1.5  # of one element over the last, away from where the ground fails


class Mesh(NamedTuple):
    nodes: np.ndarray  # node, (x, y)
    elements: np.ndarray  # element, its eight nodes

    @property
    def sides(self) -> np.ndarray:
        """Every element's four sides, each as its start, middle and end, with the element on its left."""
        return self.elements[:, [[0, 4, 1], [1, 5, 2], [2, 6, 3], [3, 7, 0]]].reshape(-1, 3)


def joined(blocks: list[np.ndarray]) -> Mesh:
    """A block is a grid of points, (2m + 1) × (2n + 1) for m × n elements, whose axes turn as x and y do.

    Blocks are joined where their points are exactly equal.
    """
    patches = []
    for block in blocks:
        across, up = block.shape[0] - 1, block.shape[1] - 1
        nodes = [block[i : i + across : 2, j : j + up : 2].reshape(-1, 2) for i, j in PATCH]
        patches.append(np.stack(nodes, axis=1))
    nodes_once, numbers = np.unique(np.concatenate(patches).reshape(-1, 2), axis=0, return_inverse=True)
    return Mesh(nodes_once, numbers.reshape(-1, len(PATCH)))


def rectangle(xs: np.ndarray, ys: np.ndarray) -> np.ndarray:
    return np.stack(np.meshgrid(np.sort(xs), np.sort(ys), indexing="ij"), axis=-1)


def even(start: float, end: float, elements: int) -> np.ndarray:
    """The points of equal elements along a line."""
    return np.linspace(start, end, 2 * elements + 1)


def graded(start: float, end: float, first: float) -> np.ndarray:
    """The points of elements that grow along a line, from a size of at most `first`."""
    count = np.ceil(np.log1p(abs(end - start) / first * (GROWTH - 1)) / np.log(GROWTH))
    shares = GROWTH ** np.arange(count + 1) - 1
    corners = start + (end - start) * shares / shares[-1]
    corners[-1] = end
    return with_middles(corners)


def with_middles(corners: np.ndarray) -> np.ndarray:
    points = np.repeat(corners, 2, axis=0)[:-1]
    points[1::2] = (corners[:-1] + corners[1:]) / 2
    return points


def rays(inner: np.ndarray, outer: np.ndarray, layers: int, scale: float) -> np.ndarray:
    """The block between two lines of points, which run clockwise about an opening.

    On a ray of length d, corner j of m lies at a((1 + d/a)^(j/m) − 1), where a is the `scale`.
    """
    length = np.linalg.norm(outer - inner, axis=1)
    along = scale * ((1 + length / scale) ** np.linspace(0, 1, layers + 1)[:, None] - 1)
    corners = inner + (along / length)[:, :, None] * (outer - inner)
    corners[-1] = outer
    return with_middles(corners).swapaxes(0, 1)


def held_in_box(mesh: Mesh) -> np.ndarray:
    """By node and direction, what cannot move: the base is fixed, and the two far sides are on rollers."""
    x, y = mesh.nodes.T
    base = y == y.min()
    return np.column_stack([base | (x == x.min()) | (x == x.max()), base])


def pressure_forces(mesh: Mesh, loaded: np.ndarray, pressure: float) -> np.ndarray:
    """By node and direction, the forces of a pressure on the sides whose nodes are all `loaded`."""
    sides = mesh.sides[loaded[mesh.sides].all(axis=1)]
    # Row i holds the integral of shape function i times the slope of each of the three, along a side.
    weights = np.array([[-3, 4, -1], [-4, 0, 4], [1, -4, 3]]) / 6
    along = weights @ mesh.nodes[sides]
    forces = np.zeros_like(mesh.nodes)
    np.add.at(forces, sides, pressure * np.stack([-along[..., 1], along[..., 0]], axis=-1))
    return forces
