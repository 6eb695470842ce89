"""Taking values at integration points and centroids to the nodes of their elements, without averaging."""

import itertools
from dataclasses import replace

import meshio
import numpy as np

from .grids import CORNERS, dimension, family
from .source import Piece, find

_SIGNS = np.array([[-1, -1, -1], [1, -1, -1], [1, 1, -1], [-1, 1, -1], [-1, -1, 1], [1, -1, 1], [1, 1, 1], [-1, 1, 1]])


def _rule(kind: str, count: int, extrapolate: bool) -> tuple[np.ndarray, np.ndarray]:
    """For each row to make, its corner and its weights on the element's points, which are in Abaqus's order."""
    shape, corners, eye = family(kind), CORNERS[family(kind)], np.eye(count)
    order = round(count ** (1 / dimension(kind))) if dimension(kind) else 0
    if shape in ("quad", "hexahedron") and order in (2, 3) and order ** dimension(kind) == count:
        places, signs = np.polynomial.legendre.leggauss(order)[0], _SIGNS[:corners, : dimension(kind)]
        points = np.array([point[::-1] for point in itertools.product(places, repeat=dimension(kind))])
        if not extrapolate:
            return np.argmax(points @ signs.T, axis=1), eye
        powers = np.array(list(itertools.product(range(order), repeat=dimension(kind))))
        at_corners, at_points = (
            np.prod(where[:, None, :].astype(float) ** powers, axis=2) for where in (signs, points)
        )
        return np.arange(corners), at_corners @ np.linalg.inv(at_points)
    if shape in ("triangle", "tetra") and count == corners:
        near, far = (2 / 3, 1 / 6) if shape == "triangle" else ((5 + 3 * 5**0.5) / 20, (5 - 5**0.5) / 20)
        return np.arange(corners), np.linalg.inv(far + (near - far) * eye) if extrapolate else eye
    return _everywhere(kind, count)


def at_nodes(pieces: list[Piece], mesh: meshio.Mesh, instance: int, extrapolate: bool) -> list[Piece]:
    """Element-nodal pieces from pieces with the same columns. With no known rule, every value goes to every corner."""
    first = pieces[0]
    elements = np.concatenate([np.asarray(piece.elements) for piece in pieces])
    points = np.concatenate(
        [np.zeros(len(piece.columns[0][1]), int) if piece.points is None else piece.points for piece in pieces]
    )
    values = np.concatenate([np.column_stack([column for _, column in piece.columns]) for piece in pieces])
    order = np.lexsort((points, elements))
    labels, starts, counts = np.unique(elements[order], return_index=True, return_counts=True)
    placed, found = np.zeros(len(labels), bool), []
    for block, ids, owners in zip(mesh.cells, mesh.cell_data["element_id"], mesh.cell_data["instance"], strict=True):
        own = np.flatnonzero(owners == instance) if instance >= 0 else np.arange(len(ids))
        place = find(ids[own], labels)
        if (placed & (place >= 0)).any():
            raise first.error(
                "names no instance, and its element labels occur in several. Export it with instance names."
            )
        placed |= place >= 0
        for count in np.unique(counts[place >= 0]):
            chosen = (place >= 0) & (counts == count)
            rows = order[starts[chosen, None] + np.arange(count)]
            numbered = (points[rows] == np.arange(1, count + 1)).all()
            corner, weights = (
                _rule(block.type, int(count), extrapolate) if numbered else _everywhere(block.type, int(count))
            )
            sites = block.data[own[place[chosen]]][:, corner].ravel()
            moved = (
                values[rows][:, np.argmax(weights, axis=1)]
                if (weights.max(axis=1) == 1).all()
                else np.einsum("cp,epk->eck", weights, values[rows])
            )
            columns = [(entry, moved[:, :, k].ravel()) for k, (entry, _) in enumerate(first.columns)]
            name = mesh.info["instances"][owners[0]]
            found.append(
                replace(
                    first,
                    columns=columns,
                    nodes=mesh.point_data["node_id"][sites],
                    elements=np.repeat(labels[chosen], len(corner)),
                    points=None,
                    instance=name,
                    coordinates=None,
                )
            )
    if not placed.all():
        raise first.error(
            f"has results for element {labels[~placed][0]}, which the mesh lacks. Give the mesh of the same job."
        )
    return found


def _everywhere(kind: str, count: int) -> tuple[np.ndarray, np.ndarray]:
    corners = CORNERS[family(kind)]
    return np.repeat(np.arange(corners), count), np.tile(np.eye(count), (corners, 1))
