"""The cells that stand for a mesh when only its surface is wanted."""

import meshio
import numpy as np

from ..abaqus.elements import is_shell
from ..errors import InputError
from ..grids import CORNERS, Cells, boundary, dimension, family, is_corner, is_flat
from ..job_setup import setup_of


def surface_cells(mesh: meshio.Mesh, wanted: np.ndarray, has_data: np.ndarray) -> tuple[np.ndarray, Cells]:
    """A mask of the wanted nodes that lie on the surface, and its cells. Shells, and beams alone, are all surface."""
    cells: Cells = [(block.type, block.data) for block in mesh.cells if len(block.data)]
    if not cells:
        raise InputError("surface=True needs elements, and these files have none. Give the mesh file too.")
    highest = max(dimension(cell_type) for cell_type, _ in cells)
    if highest == 3:
        cells = _by_corners_if_unknown(cells, has_data)
        shells = [(cell_type, rows) for cell_type, rows in cells if dimension(cell_type) == 2]
        cells = [("triangle", boundary(mesh.points, cells)), *shells]
    elif highest == 2 and not _has_shells(mesh):
        outer = boundary(mesh.points, _by_corners_if_unknown(cells, has_data))
        cells = [("triangle" if outer.shape[1] == 3 else "line", outer)]
    on_surface = np.zeros(len(wanted), bool)
    for _, rows in cells:
        on_surface[rows] = True
    on_surface &= wanted
    # Alone, a face of constant z would pass for a plane model, whose inner nodes get no surface factor.
    is_flat_face = highest == 3 and on_surface.any() and is_flat(mesh.points[on_surface])
    return on_surface, [] if is_flat_face else cells


def _has_shells(mesh: meshio.Mesh) -> bool:
    setup = setup_of(mesh)
    return setup.has_shells or any(is_shell(block.element_type) for block in setup.blocks)


def _by_corners_if_unknown(cells: Cells, has_data: np.ndarray) -> Cells:
    """A mid-side node without data would be a corner of the surface's triangles, and be missed there."""
    is_known_mid_side = has_data & ~is_corner(cells, len(has_data))
    if any(is_known_mid_side[rows].any() for cell_type, rows in cells if dimension(cell_type) > 1):
        return cells
    return [(family(cell_type), rows[:, : CORNERS[family(cell_type)]]) for cell_type, rows in cells]
