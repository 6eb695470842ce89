"""The rotation of the material at each node, from the displacements."""

from collections.abc import Iterator
from typing import NamedTuple

import meshio
import numpy as np

from ..grids import CORNERS, dimension, family

_CELLS_AT_ONCE = 100_000
_MOST_STRETCH = 4.0  # beyond this, the displacements are not those of this mesh
_TO_MATRIX = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
_ROWS = [0, 1, 2, 0, 1, 0]
_COLUMNS = [0, 1, 2, 1, 2, 2]


class Rotations(NamedTuple):
    """Of each node. Where they are not ``known``, they are no rotation."""

    matrices: np.ndarray
    degrees: np.ndarray
    known: np.ndarray
    is_linearised: np.ndarray  # whether it may come from a linear job: no true rotation, or of the strain's size


def largest_slope(mesh: meshio.Mesh, displacement: np.ndarray) -> float:
    """Of the displacement between an element's corners. It is quick, and shows where nothing turns."""
    largest = 0.0
    for _, corners in _cell_batches(mesh):
        lengths = np.linalg.norm(mesh.points[corners] - mesh.points[np.roll(corners, 1, axis=1)], axis=2)
        changes = np.linalg.norm(displacement[corners] - displacement[np.roll(corners, 1, axis=1)], axis=2)
        counts = (lengths > 0) & np.isfinite(changes)
        largest = max(largest, (changes[counts] / lengths[counts]).max(initial=0.0))
    return largest


def nodal_rotations(mesh: meshio.Mesh, displacement: np.ndarray) -> Rotations:
    """R of the polar decomposition F = R·U. A displacement may be NaN, if its neighbours are known."""
    gradient, span = _deformation_gradient(mesh, displacement)
    left, stretches, right = np.linalg.svd(gradient)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]  # a flat element leaves the third sign open
    known = (stretches[:, 0] < _MOST_STRETCH) & (stretches[:, 1] > 1 / _MOST_STRETCH)
    matrices = np.where(known[:, None, None], left @ right, np.eye(3))
    cosine = (np.trace(matrices, axis1=1, axis2=2) - 1) / 2
    angle = np.arccos(np.clip(cosine, -1, 1))

    in_span = span @ gradient
    small_strain = (in_span + in_span.mT) / 2 - span
    green_strain = (gradient.mT @ gradient - span) / 2
    strain_size = np.linalg.norm(green_strain, axis=(1, 2))
    is_linearised = (np.linalg.norm(small_strain, axis=(1, 2)) < strain_size / 2) | (angle < 2 * strain_size)
    return Rotations(matrices, np.degrees(angle), known, is_linearised)


def _deformation_gradient(mesh: meshio.Mesh, displacement: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """F at each node, fitted to the corners of its elements, and the projection on the directions that they span."""
    has_moved = np.isfinite(displacement).all(axis=1)
    positions = mesh.points + np.nan_to_num(displacement)
    correlation = np.zeros((len(mesh.points), 3, 3))
    spread = np.zeros_like(correlation)
    for nodes, corners in _cell_batches(mesh):
        before = _about_centre(mesh.points[corners], has_moved[corners])
        after = _about_centre(positions[corners], has_moved[corners])
        np.add.at(correlation, nodes, (after.mT @ before)[:, None])
        np.add.at(spread, nodes, (before.mT @ before)[:, None])
    size = np.trace(spread, axis1=1, axis2=2)
    floor = np.where(size > 0, 1e-12 * size, 1.0)  # a flat element has no spread along its normal
    inverse = np.linalg.inv(spread + floor[:, None, None] * np.eye(3))
    return correlation @ inverse, spread @ inverse


def _about_centre(corners: np.ndarray, counted: np.ndarray) -> np.ndarray:
    weights = counted[:, :, None]
    centre = (corners * weights).sum(axis=1, keepdims=True) / np.maximum(weights.sum(axis=1, keepdims=True), 1)
    return (corners - centre) * weights


def _cell_batches(mesh: meshio.Mesh) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The nodes and the corners of faces and solids."""
    for block in mesh.cells:
        if dimension(block.type) >= 2:
            for start in range(0, len(block.data), _CELLS_AT_ONCE):
                nodes = block.data[start : start + _CELLS_AT_ONCE]
                yield nodes, nodes[:, : CORNERS[family(block.type)]]


def turned_back(tensors: np.ndarray, rotations: np.ndarray) -> np.ndarray:
    """Rᵀ·T·R, for ``(rows, 6)`` with tensor shear."""
    return (rotations.mT @ tensors[:, _TO_MATRIX] @ rotations)[:, _ROWS, _COLUMNS]
