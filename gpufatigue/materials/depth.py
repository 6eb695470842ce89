"""Depth under the nearest treated surface, on any mesh."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.model import Model


class Depths(NamedTuple):
    depth: np.ndarray
    normal: np.ndarray  # of the surface at the nearest point; outwards for a node under it
    reach: Callable[[], np.ndarray]  # the depth, on that normal, at which another part of the surface is as near


def depths_of(model: Model, surfaces: object) -> Depths:
    """A model without cells brings its own ``depth``, and its surface normal is z."""
    import pyvista as pv

    from gpufatigue_meshes.assembly.selection import set_members
    from gpufatigue_meshes.grids import boundary, dimension

    if not model.cells and model.depth is not None:
        deepest = np.full(len(model), model.depth.max())
        return Depths(model.depth, np.broadcast_to([0.0, 0.0, 1.0], (len(model), 3)), lambda: deepest)
    top = max((dimension(kind) for kind, _ in model.cells), default=0)
    faces = boundary(model.points, model.cells) if top > 1 else None
    if faces is None or faces.shape[1] != top:
        raise InputError(
            "A treatment needs solid or plane elements. Read the whole mesh too, or give the model's depth."
        )
    if surfaces is not None:
        faces = faces[np.isin(faces, model.site[set_members(model.node_sets, surfaces)]).all(axis=1)]
        if not len(faces):
            raise InputError(f"surfaces {surfaces!r} holds no whole face of the boundary. Give a set of all its nodes.")
    listed = np.column_stack([np.full(len(faces), top), faces]).ravel()
    surface = pv.PolyData(np.array(model.points, float), **{"faces" if top == 3 else "lines": listed})
    cells, nearest = surface.find_closest_cell(model.points, return_closest_point=True)
    first, *others = np.moveaxis(model.points[faces[cells]], 1, 0)
    own = np.cross(others[0] - first, others[1] - first if top == 3 else [0, 0, 1])
    depth = np.linalg.norm(nearest - model.points, axis=1)
    depth[depth < 1e-9 * surface.length] = 0
    normal = np.where(depth[:, None] > 0, nearest - model.points, own)
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    return Depths(depth, normal, lambda: _reach(nearest, normal, depth))


def _reach(nearest: np.ndarray, normal: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Bisects for where the distance to the surface falls a tenth short of the way gone: just past the middle."""
    from scipy.spatial import KDTree

    surface, low, high = KDTree(np.unique(nearest, axis=0)), depth, np.full(len(depth), 1.05 * depth.max())
    for _ in range(9):
        middle = (low + high) / 2
        clear = surface.query(nearest - middle[:, None] * normal, eps=0.01, workers=-1)[0] >= 0.9 * middle
        low, high = np.where(clear, middle, low), np.where(clear, high, middle)
    return np.asarray(0.95 * high)
