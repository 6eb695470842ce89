"""The shape functions of cells, on the unit square, cube, triangle, tetrahedron and wedge."""

import itertools
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

Nodes = Sequence[Sequence[int]]

_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
_CORNERS: dict[str, Nodes] = {
    "triangle": _TRIANGLE,
    "quad": _SQUARE,
    "tetra": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "wedge": [(*corner, height) for height in (0, 1) for corner in _TRIANGLE],
    "hexahedron": [(*corner, height) for height in (0, 1) for corner in _SQUARE],
}
_FACES: dict[str, Nodes] = {
    "triangle": [(0, 1), (1, 2), (2, 0)],
    "quad": [(0, 1), (1, 2), (2, 3), (3, 0)],
    "tetra": [(0, 1, 2), (0, 1, 3), (1, 2, 3), (0, 2, 3)],
    "wedge": [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)],
    "hexahedron": [(0, 1, 2, 3), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6), (3, 0, 4, 7)],
}
_CUBE_EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
_EDGES: dict[str, Nodes] = {
    "triangle": _FACES["triangle"],
    "quad": _FACES["quad"],
    "tetra": [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)],
    "wedge": [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)],
    "hexahedron": _CUBE_EDGES,
}
_CENTRES: dict[str, Nodes] = {
    "quad": [range(4)],
    "hexahedron": [*(_FACES["hexahedron"][face] for face in (5, 3, 2, 4, 0, 1)), range(8)],
}
_SIMPLEX_AXES = {"triangle": 2, "tetra": 3, "wedge": 2}
"""How many of the first natural coordinates add up to 1 at most."""

_AS_BOX = {
    "triangle": (0, 1, 2, 2),
    "tetra": (0, 1, 2, 2, 3, 3, 3, 3),
    "wedge": (0, 1, 2, 2, 3, 4, 5, 5),
    "pyramid": (0, 1, 2, 3, 4, 4, 4, 4),
}
"""Each as a square or a cube in which some corners fall together."""


class Shape:
    """A kind of cell, with its nodes in VTK's order. ``further`` has the corners that each other node lies between."""

    def __init__(self, family: str, further: Nodes, has_term: Callable[[Sequence[int]], bool]) -> None:
        self.family = family
        self.corners = np.array(_CORNERS[family], float)
        self.dimension = self.corners.shape[1]
        self.nodes = np.vstack([self.corners, *(self.corners[list(between)].mean(axis=0) for between in further)])
        self.centre = self.corners.mean(axis=0)
        self.box = self.corners[list(_AS_BOX.get(family, range(len(self.corners))))]
        width = 2 * self.dimension - 2
        self.faces = np.array([[*face, face[-1]][:width] for face in _FACES[family]])  # a triangle repeats its last
        self.planes = face_planes(self.corners[None], self.faces)[0]
        self.is_on_face = np.abs(self.margins(self.nodes).T) < 1e-9  # (faces, nodes)

        self._terms = [term for term in itertools.product(range(3), repeat=self.dimension) if has_term(term)]
        self._values = np.linalg.inv(self._monomials(self.nodes))
        slopes = [self._derivative(axis) @ self._values for axis in range(self.dimension)]
        self._values_and_slopes = np.hstack([self._values, *slopes])

    @property
    def linear(self) -> "Shape":
        return shape_of(self.family, len(self.corners))

    def values(self, natural: np.ndarray) -> np.ndarray:
        """``(places, nodes)``."""
        return np.asarray(self._monomials(natural) @ self._values)

    def values_and_slopes(self, natural: np.ndarray) -> np.ndarray:
        """``(places, 1 + dimension, nodes)``."""
        table = self._monomials(natural) @ self._values_and_slopes
        return np.asarray(table.reshape(len(natural), 1 + self.dimension, len(self.nodes)))

    def margins(self, natural: np.ndarray) -> np.ndarray:
        """How far each place is inside each face."""
        return np.asarray(natural @ self.planes[:, :-1].T + self.planes[:, -1])

    def clipped(self, natural: np.ndarray) -> np.ndarray:
        inside = np.clip(natural, 0, 1)
        simplex = inside[:, : _SIMPLEX_AXES.get(self.family, 0)]
        simplex /= np.maximum(simplex.sum(axis=1, keepdims=True), 1)
        return inside

    def _monomials(self, natural: np.ndarray) -> np.ndarray:
        """Each term is an earlier one times a coordinate."""
        monomials = np.ones((len(self._terms), len(natural)))
        coordinates = np.ascontiguousarray(natural.T)
        for index, term in enumerate(self._terms[1:], 1):
            axis = next(axis for axis, power in enumerate(term) if power)
            np.multiply(monomials[self._lowered(term, axis)], coordinates[axis], out=monomials[index])
        return monomials.T

    def _derivative(self, axis: int) -> np.ndarray:
        matrix = np.zeros((len(self._terms), len(self._terms)))
        for index, term in enumerate(self._terms):
            if term[axis]:
                matrix[self._lowered(term, axis), index] = term[axis]
        return matrix

    def _lowered(self, term: tuple[int, ...], axis: int) -> int:
        return self._terms.index((*term[:axis], term[axis] - 1, *term[axis + 1 :]))


@cache
def shape_of(family: str, nodes: int) -> Shape:
    """The richest shape that so many nodes give. It may leave the last of them out."""
    corners, edges, centres = _CORNERS[family], _EDGES[family], _CENTRES.get(family, [])
    axes = _SIMPLEX_AXES.get(family, 0)

    def degrees(term: Sequence[int]) -> list[int]:
        return [sum(term[:axes]), *term[axes:]]

    if centres and nodes >= len(corners) + len(edges) + len(centres):
        return Shape(family, [*edges, *centres], lambda term: True)
    if nodes >= len(corners) + len(edges):
        return Shape(family, edges, lambda term: max(degrees(term)) <= 2 and degrees(term).count(2) <= 1)
    return Shape(family, [], lambda term: max(degrees(term)) <= 1)


def shaped(family: str, rows: np.ndarray) -> tuple[Shape, np.ndarray]:
    """A block's shape, and the columns of it that the shape uses. A pyramid is a collapsed hexahedron."""
    if family == "pyramid":
        return shape_of("hexahedron", 8), rows[:, _AS_BOX[family]]
    shape = shape_of(family, rows.shape[1])
    return shape, rows[:, : len(shape.nodes)]


def face_planes(corners: np.ndarray, faces: np.ndarray) -> np.ndarray:
    """``(cells, faces, dimension + 1)``: the inward unit normal and the offset. Zero for a collapsed face.

    Two cells get the same plane for a face that they share, even if it is warped.
    """
    on_face = corners[:, faces]
    if corners.shape[2] == 2:
        normal = (on_face[:, :, 1] - on_face[:, :, 0])[..., ::-1] * [1, -1]
    else:
        normal = np.cross(on_face[:, :, 2] - on_face[:, :, 0], on_face[:, :, 3] - on_face[:, :, 1])
    middle = on_face.mean(axis=2)
    inward = np.sign(dot(normal, corners.mean(axis=1)[:, None] - middle))
    normal = unit(normal) * inward[..., None]
    return np.concatenate([normal, -dot(normal, middle)[..., None]], axis=2)


def inverse_jacobians(tangents: np.ndarray) -> np.ndarray:
    """From ∂x/∂ξ to ∂ξ/∂x, both with a row for each ξ. Zero where a cell has collapsed."""
    if tangents.shape[1] == 2:
        cofactors = tangents[:, ::-1, ::-1] * [[1, -1], [-1, 1]]
    else:
        cofactors = np.cross(tangents[:, [1, 2, 0]], tangents[:, [2, 0, 1]])
    determinant = dot(cofactors[:, 0], tangents[:, 0])
    return np.asarray(cofactors / np.where(determinant == 0, np.inf, determinant)[:, None, None])


def gauss(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Stations and weights on 0 to 1."""
    stations, weights = np.polynomial.legendre.leggauss(count)
    return (stations + 1) / 2, weights / 2


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def unit(vectors: np.ndarray) -> np.ndarray:
    """A zero vector stays as it is."""
    return np.asarray(vectors / np.maximum(np.sqrt(dot(vectors, vectors)), 1e-300)[..., None])
