"""Keeping only some nodes of a mesh."""

from typing import NamedTuple

import meshio
import numpy as np

from ..errors import InputError, choose
from ..grids import Cells, dimension, is_corner
from ..options import Choice, entries_of
from .surface import surface_cells


class Selection(NamedTuple):
    nodes: np.ndarray  # a mask
    faces: Cells | None = None  # replace the mesh's cells if only its surface is wanted


def node_sets(mesh: meshio.Mesh) -> dict[str, np.ndarray]:
    """Node sets, and the nodes of the element sets that have no node set of their name."""
    sets = {name: np.asarray(rows) for name, rows in mesh.point_sets.items()}
    for name, members_by_block in mesh.cell_sets.items():
        is_member = np.zeros(len(mesh.points), bool)
        for block, members in zip(mesh.cells, members_by_block, strict=True):
            is_member[block.data[members]] = True
        sets.setdefault(name, np.flatnonzero(is_member))
    return sets


def element_keys(labels: np.ndarray, instances: np.ndarray) -> np.ndarray:
    """One number for each element of the model, since instances may share labels."""
    return labels.astype(np.int64) + (instances.astype(np.int64) << 40)


def element_sets(mesh: meshio.Mesh) -> dict[str, np.ndarray]:
    """As element keys."""
    blocks = zip(mesh.cell_data.get("element_id", []), mesh.cell_data.get("instance", []), strict=True)
    keys = [element_keys(labels, instances) for labels, instances in blocks]
    return {
        name: np.concatenate([of_block[members] for of_block, members in zip(keys, members_by_block, strict=True)])
        for name, members_by_block in mesh.cell_sets.items()
        if keys
    }


def set_members(sets: dict[str, np.ndarray], names: Choice) -> np.ndarray:
    """The union of sets by name. ``TOP`` stands for ``PART-1.TOP`` of every instance."""
    members = []
    for name in entries_of(names):
        matches = [key for key in sets if _answers_to(key, str(name))]
        for key in matches or [choose("set", name, sets)]:
            members.append(sets[key])
    return np.unique(np.concatenate(members))


def _answers_to(set_name: str, wanted: str) -> bool:
    _, _, without_instance = set_name.partition(".")
    return wanted.upper() in (set_name.upper(), without_instance.upper())


def select_nodes(
    mesh: meshio.Mesh, sets: Choice | None, surface: bool, has_data: np.ndarray | None = None
) -> Selection:
    """``has_data`` is a mask of the nodes that hold stress. Until that is known, all are taken to."""
    rows = np.arange(len(mesh.points))
    wanted = np.ones(len(rows), bool)
    has_data = wanted.copy() if has_data is None else has_data
    faces = None
    if sets is not None:
        wanted &= np.isin(rows, set_members(node_sets(mesh), sets))
    if surface:
        wanted, faces = surface_cells(mesh, wanted, has_data)
    if not wanted.any():
        raise InputError("No node is left by the choice of sets and surface. Choose others.")
    if sets is not None and not _holds_a_cell(wanted, _cells(mesh) if faces is None else faces):
        wanted = _without_spare_nodes(mesh, wanted, has_data)
    return Selection(wanted, faces)


def _holds_a_cell(wanted: np.ndarray, cells: Cells) -> bool:
    return any(dimension(cell_type) > 1 and wanted[rows].all(axis=1).any() for cell_type, rows in cells)


def _without_spare_nodes(mesh: meshio.Mesh, wanted: np.ndarray, has_data: np.ndarray) -> np.ndarray:
    """Without its cell, nothing would show that a mid-side or reference node needs no data."""
    needs_data = is_corner(_cells(mesh), len(wanted))
    left = wanted & (has_data | needs_data)
    return left if needs_data.any() and left.any() else wanted


def with_rows(mesh: meshio.Mesh, sites: np.ndarray, selection: Selection) -> meshio.Mesh:
    """A point for each row of results; ``site`` is the point that stands for its node in the cells."""
    wanted, faces = selection
    new_row = np.where(wanted, np.cumsum(wanted) - 1, -1)
    cells = []
    kept_by_block = []
    for cell_type, rows in _cells(mesh) if faces is None else faces:
        kept = wanted[rows].all(axis=1)
        cells.append((cell_type, new_row[rows[kept]]))
        kept_by_block.append(kept)
    cell_data = {}
    if faces is None:
        for name, blocks in mesh.cell_data.items():
            cell_data[name] = [values[kept] for values, kept in zip(blocks, kept_by_block, strict=True)]
    point_data = {name: values[sites] for name, values in mesh.point_data.items()}
    point_data["site"] = new_row[sites]
    cells_are_unchanged = wanted.all() and faces is None
    return meshio.Mesh(
        mesh.points[sites],
        cells,
        point_data=point_data,
        cell_data=cell_data,
        point_sets={name: new_row[rows][wanted[rows]] for name, rows in node_sets(mesh).items()},
        cell_sets=mesh.cell_sets if cells_are_unchanged else {},
        info={name: value for name, value in mesh.info.items() if name != "setup"},
    )


def _cells(mesh: meshio.Mesh) -> Cells:
    return [(block.type, block.data) for block in mesh.cells]
