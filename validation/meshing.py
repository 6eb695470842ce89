"""Mapped meshes of every kind of cell, for notches whose stress is known or that a small solver finds."""

import itertools
from collections.abc import Callable

import numpy as np

from gpufatigue.notches.shapes import shape_of

Mapping = Callable[[np.ndarray], np.ndarray]

_CUBE = shape_of("hexahedron", 8).corners
_PIECES: dict[str, list[tuple[int, ...]]] = {
    "quad": [(0, 1, 2, 3)],
    "triangle": [(0, 1, 2), (0, 2, 3)],
    "hexahedron": [tuple(range(8))],
    "wedge": [(0, 1, 2, 4, 5, 6), (0, 2, 3, 4, 6, 7)],
    "tetra": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
}


def mapped_mesh(kind: str, counts: tuple[int, ...], place: Mapping) -> tuple[np.ndarray, np.ndarray]:
    """Points and cells of a grid, which ``place`` takes from the unit square or cube. Points that meet are joined."""
    family = kind.rstrip("0123456789")
    shape = shape_of(family, int(kind.removeprefix(family) or 0))
    counts = counts[: shape.dimension]
    between_corners = shape.linear.values(shape.nodes)
    pieces = np.array([between_corners @ _CUBE[list(piece), : shape.dimension] for piece in _PIECES[family]])
    origins = np.array(list(itertools.product(*map(range, counts))))
    half_cells = 2 * np.array(counts)
    strides = np.cumprod([1, *half_cells[:-1] + 1])
    numbers = (2 * origins @ strides)[:, None, None] + np.rint(2 * pieces).astype(int) @ strides
    is_used = np.bincount(numbers.ravel()) > 0
    points = place(np.flatnonzero(is_used)[:, None] // strides % (half_cells + 1) / half_cells)
    _, first, joined = np.unique(np.round(points, 9) + 0.0, axis=0, return_index=True, return_inverse=True)
    return points[first], joined[np.cumsum(is_used) - 1][numbers.reshape(-1, len(shape.nodes))]
