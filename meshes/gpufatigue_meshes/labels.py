"""Meshes that carry the solver's labels, and looking labels up."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import meshio
import numpy as np

for _cell_type in ("wedge15", "pyramid13"):  # meshio 5.3 reads these cells but cannot hold them
    meshio._mesh.topological_dimension.setdefault(_cell_type, 3)


class ElementBlock(NamedTuple):
    cell_type: str
    cells: np.ndarray  # rows of the mesh's points
    labels: np.ndarray


def labelled_mesh(
    points: np.ndarray,
    node_ids: np.ndarray,
    blocks: Sequence[ElementBlock] = (),
    point_sets: Mapping[str, np.ndarray] | None = None,
) -> meshio.Mesh:
    """A mesh of one instance."""
    return meshio.Mesh(
        in_three_dimensions(points),
        [(block.cell_type, np.asarray(block.cells, np.int64)) for block in blocks],
        point_data={"node_id": np.asarray(node_ids, np.int64), "instance": np.zeros(len(points), np.int32)},
        cell_data={
            "element_id": [np.asarray(block.labels, np.int64) for block in blocks],
            "instance": [np.zeros(len(block.labels), np.int32) for block in blocks],
        },
        point_sets=dict(point_sets or {}),
        info={"instances": [""]},
    )


def numbered_blocks(cells: Sequence[meshio.CellBlock], first_label: int) -> list[ElementBlock]:
    """Cells that have no labels, numbered through from block to block."""
    blocks = []
    for block in cells:
        blocks.append(ElementBlock(block.type, block.data, first_label + np.arange(len(block.data))))
        first_label += len(block.data)
    return blocks


def in_three_dimensions(points: np.ndarray) -> np.ndarray:
    """With zeros for the coordinates that the points lack."""
    lacking = 3 - points.shape[1]
    return np.pad(np.asarray(points, float), ((0, 0), (0, lacking)))


def find(known: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """The place of each wanted label among the known, or -1."""
    if not len(known):
        return np.full(np.shape(wanted), -1)
    if known.shape == wanted.shape and np.array_equal(known, wanted):
        return np.arange(len(known))
    order = np.argsort(known, kind="stable")
    rank = np.searchsorted(known[order], wanted)
    place = order[np.clip(rank, 0, len(known) - 1)]
    return np.where(known[place] == wanted, place, -1)


def rows_among(labels: np.ndarray, members: np.ndarray | Sequence[int]) -> np.ndarray:
    """The rows whose label is one of ``members``."""
    return np.flatnonzero(np.isin(labels, members))
