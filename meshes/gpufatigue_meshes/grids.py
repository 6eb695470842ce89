"""Between meshio meshes and PyVista grids, and the surface of a mesh."""

from collections.abc import Sequence
from typing import Any

import meshio
import numpy as np
from meshio._vtk_common import meshio_to_vtk_type, vtk_to_meshio_type

from .source import labelled_mesh

CORNERS = {"vertex": 1, "line": 2, "triangle": 3, "quad": 4, "tetra": 4, "pyramid": 5, "wedge": 6, "hexahedron": 8}
_AXIS_ALIGNED = {8: ("quad", [0, 1, 3, 2]), 11: ("hexahedron", [0, 1, 3, 2, 4, 5, 7, 6])}


def family(kind: str) -> str:
    """``hexahedron`` for ``hexahedron20``."""
    return kind.rstrip("0123456789")


def from_grid(grid: Any, node_ids: np.ndarray, element_ids: np.ndarray, point_sets: Any = None) -> meshio.Mesh:
    """Cells of kinds that have no fixed shape are left out."""
    blocks, kinds = [], np.asarray(grid.celltypes)
    connectivity = np.asarray(grid.cell_connectivity)
    offsets = np.asarray(grid.cell_offsets if hasattr(type(grid), "cell_offsets") else grid.offset)
    for code in np.unique(kinds):
        chosen = np.flatnonzero(kinds == code)
        kind, order = _AXIS_ALIGNED.get(code, (vtk_to_meshio_type.get(code, ""), None))
        if family(kind) in CORNERS:
            order = order or list(range(offsets[chosen[0] + 1] - offsets[chosen[0]]))
            blocks.append((kind, connectivity[offsets[chosen, None] + order], element_ids[chosen]))
    return labelled_mesh(np.asarray(grid.points), node_ids, blocks, point_sets)


def to_grid(points: np.ndarray, cells: Sequence[tuple[str, np.ndarray]]) -> Any:
    import pyvista as pv

    cells = [(kind, rows) for kind, rows in cells if len(rows)] or [("vertex", np.arange(len(points))[:, None])]
    flat = np.concatenate([np.column_stack([np.full(len(rows), rows.shape[1]), rows]).ravel() for _, rows in cells])
    kinds = np.concatenate([np.full(len(rows), meshio_to_vtk_type[kind], np.uint8) for kind, rows in cells])
    return pv.UnstructuredGrid(flat, kinds, np.nan_to_num(np.asarray(points, float)))


def known_grid(points: np.ndarray, cells: Sequence[tuple[str, np.ndarray]], known: np.ndarray) -> Any:
    """A grid in which quadratic cells whose mid-side nodes have no data stand by their corners."""
    kept = []
    top = max((dimension(kind) for kind, _ in cells), default=0)
    for kind, rows in (block for block in cells if dimension(block[0]) >= min(top, 2)):
        corners = CORNERS[family(kind)]
        bare = known[rows[:, :corners]].all(axis=1) & ~known[rows[:, corners:]].all(axis=1)
        kept += [(kind, rows[~bare]), (family(kind), rows[bare, :corners])]
    return to_grid(points, kept)


def linearised(grid: Any) -> Any:
    """For sampling. VTK takes points outside a quadratic tetrahedron for inside, and extrapolates wildly."""
    return grid.triangulate() if (grid.celltypes > 20).any() else grid


def dimension(kind: str) -> int:
    return {"vertex": 0, "line": 1, "triangle": 2, "quad": 2}.get(family(kind), 3)


def skin(grid: Any, subdivision: int = 1) -> Any:
    """The outer faces of a grid, with its point data."""
    import pyvista as pv
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    faces = vtkDataSetSurfaceFilter()
    faces.SetInputData(grid)
    faces.SetNonlinearSubdivisionLevel(subdivision)
    faces.Update()
    return pv.wrap(faces.GetOutput())


def boundary(points: np.ndarray, cells: Sequence[tuple[str, np.ndarray]]) -> np.ndarray:
    """Rows of ``points``: triangles that bound a solid or make up a shell, or segments that bound a flat mesh."""
    top = max(dimension(kind) for kind, _ in cells)
    grid = to_grid(points, [(kind, rows) for kind, rows in cells if dimension(kind) == top])
    grid.point_data["row"] = np.arange(len(points), dtype=float)
    surface = skin(grid).triangulate()
    rows = np.rint(surface.point_data["row"]).astype(np.int64)
    # Subdividing may add points of its own, which belong to no node.
    real = np.linalg.norm(grid.points[rows] - surface.points, axis=1) <= 1e-6 * grid.length
    if not real.all():
        surface = skin(grid, 0).triangulate()
        rows = np.rint(surface.point_data["row"]).astype(np.int64)
    triangles = rows[surface.regular_faces]
    if top == 3 or np.ptp(points[np.unique(triangles), 2]) > 1e-9 * grid.length:
        return triangles
    edges = np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    keys, counts = np.unique(edges[:, 0] * len(points) + edges[:, 1], return_counts=True)
    return np.column_stack(np.divmod(keys[counts == 1], len(points)))
