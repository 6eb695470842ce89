"""The displacements of one set, by which stress is turned back after a large rotation."""

import numpy as np

from ..source import Piece
from ..text.headers import Meaning
from .euler import vectors_to_global
from .geometry import Geometry
from .headers import ResultFile, ResultSet

_NO_VALUE = 1e30  # ANSYS writes 2**100
_MOST_FREEDOMS = 128


def displacements(file: ResultFile, result_set: ResultSet, geometry: Geometry) -> list[Piece]:
    """In global axes. There is no piece if the set has none."""
    if not result_set.nodal_solution or not {1, 2} <= set(result_set.freedoms):
        return []
    labels, values = _nodal_solution(file, result_set)
    vectors = np.zeros((len(labels), 3))
    for axis in range(3):
        if axis + 1 in result_set.freedoms:
            vectors[:, axis] = values[:, result_set.freedoms.index(axis + 1)]
    vectors[~(np.abs(vectors) < _NO_VALUE)] = np.nan
    is_kept = np.isin(labels, geometry.database.node_labels)  # not the duplicate sector, nor the solver's own nodes
    labels = labels[is_kept]
    vectors = vectors_to_global(vectors[is_kept], geometry.node_angles[geometry.database.sites(labels)])
    columns = [(Meaning("displacement", name), vectors[:, axis]) for axis, name in enumerate("xyz")]
    return [Piece(columns, labels, path=file.path)]


def _nodal_solution(file: ResultFile, result_set: ResultSet) -> tuple[np.ndarray, np.ndarray]:
    """Labels, and a row of values for each. If only some nodes were written, the next record says which."""
    records = file.open()
    width = result_set.values_per_node
    labels = records.integers(file.solved_nodes, file.node_count)
    if not len(result_set.freedoms) <= width <= _MOST_FREEDOMS:
        raise records.damaged(f"set {result_set.number} has an impossible number of degrees of freedom")
    values = records.reals(result_set.nodal_solution, width * len(labels))
    if len(values) < width * len(labels):
        places = records.integers(records.after(result_set.nodal_solution), len(labels)) - 1
        if ((places < 0) | (places >= len(labels))).any() or len(values) != width * len(places):
            raise records.damaged(f"the displacements of set {result_set.number} are incomplete")
        labels = labels[places]
    return labels, values.reshape(-1, width)
