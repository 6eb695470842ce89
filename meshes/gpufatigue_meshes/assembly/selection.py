"""Keeping only some nodes of a mesh."""

import meshio
import numpy as np

from ..errors import InputError, choose
from ..grids import boundary
from ..source import Options
from .timeline import listed


def node_sets(mesh: meshio.Mesh) -> dict[str, np.ndarray]:
    """Node sets, and the nodes of the element sets that have no node set of their name."""
    found = {name: np.asarray(rows) for name, rows in mesh.point_sets.items()}
    for name, blocks in mesh.cell_sets.items():
        rows = [block.data[chosen].ravel() for block, chosen in zip(mesh.cells, blocks, strict=True)]
        found.setdefault(name, np.unique(np.concatenate([np.zeros(0, np.int64), *rows])))
    return found


def set_members(sets: dict[str, np.ndarray], names: object) -> np.ndarray:
    """The union of sets by name. ``TOP`` stands for ``PART-1.TOP`` of every instance."""
    found = []
    for name in listed(names):
        matches = [key for key in sets if str(name).upper() in (key.upper(), key.upper().partition(".")[2])]
        found += [sets[key] for key in matches or [choose("set", name, sets)]]
    return np.unique(np.concatenate(found))


def chosen_nodes(mesh: meshio.Mesh, options: Options) -> tuple[np.ndarray, list[tuple[str, np.ndarray]] | None]:
    """A mask of the nodes asked for, and the cells that replace the mesh's own if only its surface is wanted."""
    wanted, faces = np.ones(len(mesh.points), bool), None
    if options.sets is not None:
        wanted &= np.isin(np.arange(len(wanted)), set_members(node_sets(mesh), options.sets))
    if options.surface:
        if not mesh.cells:
            raise InputError("surface=True needs elements, and these files have none. Give the mesh file too.")
        outer = boundary(mesh.points, [(block.type, block.data) for block in mesh.cells])
        wanted &= np.isin(np.arange(len(wanted)), outer)
        faces = [("triangle" if outer.shape[1] == 3 else "line", outer)]
    if not wanted.any():
        raise InputError("No node is left by the choice of sets and surface. Choose others.")
    return wanted, faces


def with_rows(
    mesh: meshio.Mesh, sites: np.ndarray, wanted: np.ndarray, faces: list[tuple[str, np.ndarray]] | None
) -> meshio.Mesh:
    """A point for each row of results; ``site`` is the point that stands for its node in the cells."""
    renumber = np.where(wanted, np.cumsum(wanted) - 1, -1)
    blocks = faces or [(block.type, block.data) for block in mesh.cells]
    whole = [wanted[cells].all(axis=1) for _, cells in blocks]
    cell_data = (
        {}
        if faces
        else {key: [a[keep] for a, keep in zip(arrays, whole, strict=True)] for key, arrays in mesh.cell_data.items()}
    )
    return meshio.Mesh(
        mesh.points[sites],
        [(kind, renumber[cells[keep]]) for (kind, cells), keep in zip(blocks, whole, strict=True)],
        point_data={key: values[sites] for key, values in mesh.point_data.items()} | {"site": renumber[sites]},
        cell_data=cell_data,
        point_sets={name: renumber[rows][wanted[rows]] for name, rows in node_sets(mesh).items()},
        cell_sets=mesh.cell_sets if wanted.all() and not faces else {},
        info=dict(mesh.info),
    )
