"""Turning results from global axes into axes that turn with the material, where the solver has not done so."""

from collections.abc import Callable, Sequence

import meshio
import numpy as np

from ..abaqus.elements import is_shell
from ..grids import dimension
from ..job_setup import setup_of
from ..notes import Note, Remarks
from ..source import Piece
from .layout import Layout, instance_of, sites_of
from .rotation import Rotations, largest_slope, nodal_rotations, turned_back

Turn = Callable[[np.ndarray], np.ndarray]

# Results are left as written until some node turns by so many degrees, by whether the job has large rotation.
# A linear job keeps the undeformed axes, but a solver may switch large rotation on without the deck's saying so.
_LEAST_DEGREES = {True: 0.1, None: 2.0, False: 10.0}

_EXPORT_U = (
    "Export the displacement U for the same frames and nodes (in CalculiX: *NODE FILE with U, or for a .dat "
    "*NODE PRINT, GLOBAL=YES)."
)
_NO_DISPLACEMENT = Note(
    "large_rotation",
    "The job has large rotation (NLGEOM), and frames have no displacements. If the part turns, its stress is in axes "
    f"that do not turn with it, and the result can be far too low. {_EXPORT_U}",
)
_SOME_DISPLACEMENT = Note(
    "large_rotation",
    f"The part turns, but frames or nodes lack displacements: their stress is not turned back. {_EXPORT_U}",
)
_NO_ELEMENTS = Note(
    "large_rotation",
    "The files hold displacements but no elements, so stress cannot be turned back. If the part turns, give its "
    "mesh too.",
)
_FIXED_LOCAL_AXES = Note(
    "large_rotation",
    "The part turns, and results in local axes cannot be turned back. Unless those axes follow the part, export the "
    "results in global axes (in CalculiX: GLOBAL=YES).",
)
_TURNED = Note(
    "turned_back",
    "Stress and strain in global axes are turned back by each node's rotation, into the axes of the undeformed mesh.",
)


class MaterialAxes:
    def __init__(self, layout: Layout, leading_pieces: list[Piece], is_history: bool, remarks: Remarks) -> None:
        self._layout = layout
        self._remarks = remarks
        self._is_history = is_history  # the axes of a single frame do not matter
        self._large_rotation = setup_of(layout.mesh).large_rotation
        self._is_global, self._is_fixed_local = _axes_of_rows(layout, leading_pieces)
        self._has_turned = False
        self._lacked_displacement = False

    def turn_for(self, displacement: np.ndarray | None) -> Turn | None:
        """What turns a frame's tensors, given ``(nodes, 3)`` in mm. None if they stay as they are."""
        rotations = self._rotations(displacement)
        if self._has_turned and self._lacked_displacement:
            self._warn(_SOME_DISPLACEMENT)
        if rotations is None:
            return None
        sites = self._layout.sites
        if self._is_fixed_local.any():
            self._warn(_FIXED_LOCAL_AXES)
        if (self._is_global & ~rotations.known[sites]).any():
            self._warn(_SOME_DISPLACEMENT)
        rows = np.flatnonzero(self._is_global)
        if not len(rows):
            return None
        self._remarks.note(_TURNED)
        matrices = rotations.matrices[sites[rows]]

        def turn(tensors: np.ndarray) -> np.ndarray:
            turned = tensors.copy()
            turned[rows] = turned_back(tensors[rows], matrices)
            return turned

        return turn

    def _rotations(self, displacement: np.ndarray | None) -> Rotations | None:
        mesh = self._layout.mesh
        if not (self._is_global | self._is_fixed_local).any():
            return None
        if displacement is None:
            self._lacked_displacement = True
            if self._large_rotation:
                self._warn(_NO_DISPLACEMENT)
            return None
        if not mesh.cells:
            if np.nan_to_num(displacement).any():
                self._warn(_NO_ELEMENTS)
            return None
        if self._has_turned:
            return nodal_rotations(mesh, displacement)
        is_absent = np.isnan(displacement[self._layout.sites[self._is_global]]).any(axis=1)
        if self._large_rotation and 2 * is_absent.sum() > len(is_absent):
            self._warn(_NO_DISPLACEMENT)  # as when U is printed for a few nodes only
        least = _LEAST_DEGREES[self._large_rotation]
        if largest_slope(mesh, displacement) < np.radians(least) / 2:
            return None
        rotations = nodal_rotations(mesh, displacement)
        turning = rotations.degrees >= least
        if not turning.any() or (not self._large_rotation and rotations.is_linearised[turning].mean() > 0.5):
            return None
        self._has_turned = True
        return rotations

    def _warn(self, warning: Note) -> None:
        if self._is_history and not self._remarks.has_warned(warning.kind):
            self._remarks.warn(warning)


def _axes_of_rows(layout: Layout, pieces: Sequence[Piece]) -> tuple[np.ndarray, np.ndarray]:
    """Masks of the rows in global axes, and of those in local axes that may be fixed in space."""
    mesh = layout.mesh
    co_rotating = _CoRotating(mesh)
    local_by_request = setup_of(mesh).local_output
    in_global = []
    in_local = []
    for piece in pieces:
        is_local = piece.axes == "local" or local_by_request
        follows = (
            co_rotating.rows_of(piece) if piece.axes is None else np.full(piece.row_count, piece.axes == "material")
        )
        in_global.append(~follows & (not is_local))
        in_local.append(~follows & is_local)
    masks = np.zeros((2, len(layout.sites)), bool)
    masks[:, layout.first_rows] = np.concatenate(in_global), np.concatenate(in_local)
    return masks[0], masks[1]


class _CoRotating:
    """The cells whose results Abaqus writes in axes that turn with them: shells, and those with an orientation."""

    def __init__(self, mesh: meshio.Mesh) -> None:
        self._mesh = mesh
        self._cells = []
        self._in_some = np.zeros(len(mesh.points), bool)
        self._in_others = self._in_some.copy()
        for block, setup in zip(mesh.cells, setup_of(mesh).blocks, strict=True):
            is_curved_face = dimension(block.type) == 2 and mesh.points[block.data, 2].any()
            follows = setup.oriented | (is_shell(setup.element_type) if setup.element_type else is_curved_face)
            self._cells.append(follows)
            self._in_some[block.data[follows]] = True
            self._in_others[block.data[~follows]] |= dimension(block.type) >= 2

    def rows_of(self, piece: Piece) -> np.ndarray:
        if not self._in_some.any():
            return np.zeros(piece.row_count, bool)
        if piece.elements is not None:
            return np.isin(piece.elements, self._labels(instance_of(piece, self._mesh)))
        sites = sites_of(piece, self._mesh)
        is_face_of_shell = bool(piece.side)
        return self._in_some[sites] & (is_face_of_shell | ~self._in_others[sites])

    def _labels(self, instance: int | None) -> np.ndarray:
        labels = np.concatenate(self._mesh.cell_data["element_id"])
        owners = np.concatenate(self._mesh.cell_data["instance"])
        follows = np.concatenate(self._cells)
        return labels[follows if instance is None else follows & (owners == instance)]
