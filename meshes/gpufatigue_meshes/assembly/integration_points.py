"""Taking values at integration points and centroids to the nodes of their elements, without averaging."""

import itertools
from dataclasses import replace
from typing import NamedTuple

import meshio
import numpy as np

from ..abaqus.elements import is_shell
from ..grids import CORNERS, dimension, family
from ..job_setup import setup_of
from ..labels import find
from ..source import Piece

_BRICK_CORNERS = np.array(
    [[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1], [-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]]
)
# An integration point's barycentric coordinate for its nearest corner, and for each of the others.
_SIMPLEX_POINTS = {"triangle": (2 / 3, 1 / 6), "tetra": ((5 + 3 * 5**0.5) / 20, (5 - 5**0.5) / 20)}


class _Rule(NamedTuple):
    """For each row to make, its corner and its weights on the element's points, which are in Abaqus's order."""

    corners: np.ndarray
    weights: np.ndarray

    def apply(self, values: np.ndarray) -> np.ndarray:
        """From ``(elements, points, columns)`` to ``(elements, rows, columns)``."""
        only_copies = (self.weights.max(axis=1) == 1).all()
        if only_copies:  # a NaN then stays at its own point
            return values[:, np.argmax(self.weights, axis=1)]
        return np.einsum("cp,epk->eck", self.weights, values)


class _PointValues:
    """The rows of several pieces, by element and integration point."""

    def __init__(self, pieces: list[Piece]) -> None:
        elements = np.concatenate([np.asarray(piece.elements) for piece in pieces])
        self.points = np.concatenate([_point_numbers(piece) for piece in pieces])
        self.values = np.concatenate([_value_table(piece) for piece in pieces])
        self._order = np.lexsort((self.points, elements))
        self.labels, self._starts, self.counts = np.unique(elements[self._order], return_index=True, return_counts=True)

    def rows(self, chosen: np.ndarray, count: int) -> np.ndarray:
        """``(elements, count)``, for a mask of ``labels`` that all have ``count`` rows."""
        return self._order[self._starts[chosen, None] + np.arange(count)]


def _point_numbers(piece: Piece) -> np.ndarray:
    return np.zeros(piece.row_count, int) if piece.points is None else piece.points


def _value_table(piece: Piece) -> np.ndarray:
    return np.column_stack([values for _, values in piece.columns])


def at_nodes(pieces: list[Piece], mesh: meshio.Mesh, instance: int | None, extrapolate: bool) -> list[Piece]:
    """Element-nodal pieces from pieces with the same columns, which lie in one instance or, for None, in any."""
    first = pieces[0]
    results = _PointValues(pieces)
    placed = np.zeros(len(results.labels), bool)
    nodal_pieces = []
    cell_data = mesh.cell_data
    blocks = zip(mesh.cells, cell_data["element_id"], cell_data["instance"], setup_of(mesh).blocks, strict=True)
    for block, labels, owners, setup in blocks:
        candidates = np.arange(len(labels)) if instance is None else np.flatnonzero(owners == instance)
        place = find(labels[candidates], results.labels)
        in_block = place >= 0
        if (placed & in_block).any():
            raise first.error(
                "names no instance, and its element labels occur in several. Export it with instance names."
            )
        placed |= in_block
        for count in np.unique(results.counts[in_block]).tolist():
            chosen = in_block & (results.counts == count)
            rows = results.rows(chosen, count)
            is_expanded = first.through_thickness and is_shell(setup.element_type)
            rule = _shell_rule(block.type, count) if is_expanded else None
            rule = rule or _rule(block.type, results.points[rows], extrapolate)
            sites = block.data[candidates[place[chosen]]][:, rule.corners].ravel()
            moved = rule.apply(results.values[rows])
            nodal_piece = replace(
                first,
                columns=[(meaning, moved[:, :, index].ravel()) for index, meaning in enumerate(first.meanings)],
                nodes=mesh.point_data["node_id"][sites],
                elements=np.repeat(results.labels[chosen], len(rule.corners)),
                points=None,
                instance=mesh.info["instances"][owners[0]],
                coordinates=None,
            )
            nodal_pieces.append(nodal_piece)
    if not placed.all():
        stray = results.labels[~placed][0]
        raise first.error(f"has results for element {stray}, which the mesh lacks. Give the mesh of the same job.")
    return nodal_pieces


def _rule(cell_type: str, point_numbers: np.ndarray, extrapolate: bool) -> _Rule:
    """For elements with those ``(elements, points)``. With no known rule, every value goes to every corner."""
    shape = family(cell_type)
    count = point_numbers.shape[1]
    are_numbered = (point_numbers == np.arange(1, count + 1)).all()
    if are_numbered and shape in ("quad", "hexahedron"):
        for order in (2, 3):
            if count == order ** dimension(shape):
                return _gauss_rule(shape, order, extrapolate)
    if are_numbered and shape in _SIMPLEX_POINTS and count == CORNERS[shape]:
        return _simplex_rule(shape, extrapolate)
    corners = np.repeat(np.arange(CORNERS[shape]), count)
    return _Rule(corners, np.tile(np.eye(count), (CORNERS[shape], 1)))


def _shell_rule(cell_type: str, count: int) -> _Rule | None:
    """For a shell that CalculiX solves as a solid. Bending peaks at the faces, so this always extrapolates to them."""
    shape = family(cell_type)
    corner_count = CORNERS[shape]
    if shape == "quad" and count in (8, 27):
        weights = _gauss_rule("hexahedron", round(count ** (1 / 3)), extrapolate=True).weights
    elif shape == "triangle" and count in (2, 9):
        layer_count = 2 if count == 2 else 3
        in_plane = np.ones((3, 1)) if count == 2 else _simplex_rule(shape, extrapolate=True).weights
        heights, _ = np.polynomial.legendre.leggauss(layer_count)
        to_faces = np.vander([-1, 1], layer_count) @ np.linalg.inv(np.vander(heights))
        weights = np.kron(to_faces, in_plane)
    else:
        return None
    return _Rule(np.tile(np.arange(corner_count), 2), weights)


def _gauss_rule(shape: str, order: int, extrapolate: bool) -> _Rule:
    axis_count = dimension(shape)
    corners = _BRICK_CORNERS[: CORNERS[shape], :axis_count]
    abscissae, _ = np.polynomial.legendre.leggauss(order)
    # Abaqus counts along the first axis fastest.
    points = np.array([point[::-1] for point in itertools.product(abscissae, repeat=axis_count)])
    if not extrapolate:
        nearest_corner = np.argmax(points @ corners.T, axis=1)
        return _Rule(nearest_corner, np.eye(len(points)))
    powers = np.array(list(itertools.product(range(order), repeat=axis_count)))
    weights = _monomials(corners, powers) @ np.linalg.inv(_monomials(points, powers))
    return _Rule(np.arange(len(corners)), weights)


def _monomials(positions: np.ndarray, powers: np.ndarray) -> np.ndarray:
    return np.prod(positions[:, None, :].astype(float) ** powers, axis=2)


def _simplex_rule(shape: str, extrapolate: bool) -> _Rule:
    corners = np.arange(CORNERS[shape])
    identity = np.eye(len(corners))
    if not extrapolate:
        return _Rule(corners, identity)
    near, far = _SIMPLEX_POINTS[shape]
    return _Rule(corners, np.linalg.inv(far + (near - far) * identity))
