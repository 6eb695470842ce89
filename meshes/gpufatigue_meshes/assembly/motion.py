"""Where a frame has the nodes of the mesh."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import meshio
import numpy as np

from ..grids import dimension
from ..notes import Note
from ..source import Piece
from ..text import units
from .layout import sites_if_any, sites_of

_ROUNDING = 1e-3  # as a share of the mesh's size

MOVED_POINTS = Note(
    "moved_points",
    "The frames put the nodes in different places. They are taken as one part that deforms, and stress is not turned "
    "back. Different designs are no load history; of a part that turns, export the undeformed mesh with U.",
)


def displacement_of(pieces: Sequence[Piece], mesh: meshio.Mesh, scales: Mapping[Path, float]) -> np.ndarray | None:
    """``(nodes, 3)`` in mm, NaN where it is not given. ``scales`` take each file's lengths to mm."""
    holders = [held for piece in pieces if piece.nodes is not None and (held := piece.only("displacement")).columns]
    if not holders:
        return None
    displacement = np.full((len(mesh.points), 3), np.nan)
    for piece in holders:
        sites = sites_if_any(piece, mesh)  # reference points and the like are in no mesh of results
        for meaning, values in piece.columns:
            unit = units.known(meaning.unit or "", units.LENGTH)
            scale = units.LENGTH[unit] if unit else scales[piece.path]
            displacement[sites[sites >= 0], "xyz".index(str(meaning.component))] = scale * values[sites >= 0]
    if all(dimension(block.type) < 3 for block in mesh.cells) and not mesh.points[:, 2].any():
        displacement[:, 2] = np.nan_to_num(displacement[:, 2])  # a plane model has two components
    return displacement


def have_moved(
    pieces: Sequence[Piece], mesh: meshio.Mesh, displacement: np.ndarray | None, scales: Mapping[Path, float]
) -> bool:
    """Whether the pieces' coordinates differ from the mesh by something other than the displacement."""
    for piece in pieces:
        if piece.coordinates is None or piece.nodes is None:
            continue
        tolerance = _ROUNDING * np.linalg.norm(np.ptp(mesh.points, axis=0)) + 1e-9
        sites = sites_of(piece, mesh)
        offsets = piece.coordinates * scales[piece.path] - mesh.points[sites]
        if not (np.abs(offsets) > tolerance).any():
            continue
        if displacement is None or (np.abs(offsets - displacement[sites]) > tolerance).any():
            return True
    return False
