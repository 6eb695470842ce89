"""Depth under the nearest treated surface, on any mesh."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.model import Model

BISECTIONS = 9


class Depths(NamedTuple):
    depth: np.ndarray
    normal: np.ndarray  # of the surface at the nearest point; outwards for a node under it
    reach: Callable[[], np.ndarray]  # the depth, on that normal, at which another part of the surface is as near


def depths_of(model: Model, surfaces: str | Sequence[str] | None) -> Depths:
    """A model without cells brings its own ``depth``, and its surface normal is z."""
    if not model.cells and model.depth is not None:
        deepest = np.full(len(model), model.depth.max())
        return Depths(model.depth, np.broadcast_to([0.0, 0.0, 1.0], (len(model), 3)), lambda: deepest)
    return _depths_under(model.points, _treated_faces(model, surfaces))


def _treated_faces(model: Model, surfaces: str | Sequence[str] | None) -> np.ndarray:
    """Triangles of a solid's boundary, or lines of a plane model's."""
    from gpufatigue_meshes.assembly.selection import set_members
    from gpufatigue_meshes.grids import boundary, dimension

    dimensions = max((dimension(kind) for kind, _ in model.cells), default=0)
    faces = boundary(model.points, model.cells) if dimensions > 1 else None
    if faces is None or faces.shape[1] != dimensions:
        raise InputError(
            "A treatment needs solid or plane elements. Read the whole mesh too, or give the model's depth."
        )
    if surfaces is None:
        return faces
    treated_nodes = model.site[set_members(model.node_sets, surfaces)]
    faces = faces[np.isin(faces, treated_nodes).all(axis=1)]
    if not len(faces):
        raise InputError(f"surfaces {surfaces!r} holds no whole face of the boundary. Give a set of all its nodes.")
    return faces


def _depths_under(points: np.ndarray, faces: np.ndarray) -> Depths:
    import pyvista as pv

    corners = faces.shape[1]
    connectivity = np.column_stack([np.full(len(faces), corners), faces]).ravel()
    if corners == 3:
        surface = pv.PolyData(np.array(points, float), faces=connectivity)
    else:
        surface = pv.PolyData(np.array(points, float), lines=connectivity)
    nearest_face, nearest_point = surface.find_closest_cell(points, return_closest_point=True)
    to_surface = nearest_point - points
    depth = np.linalg.norm(to_surface, axis=1)
    depth[depth < 1e-9 * surface.length] = 0
    normal = np.where(depth[:, None] > 0, to_surface, _face_normals(points[faces[nearest_face]]))
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    return Depths(depth, normal, lambda: _reach(nearest_point, normal, depth))


def _face_normals(corners: np.ndarray) -> np.ndarray:
    """Not of unit length, for triangles ``(faces, 3, 3)`` or for lines ``(faces, 2, 3)`` in the x-y plane."""
    first_edge = corners[:, 1] - corners[:, 0]
    second_edge = corners[:, 2] - corners[:, 0] if corners.shape[1] == 3 else np.array([0, 0, 1])
    return np.cross(first_edge, second_edge)


def _reach(surface_points: np.ndarray, normal: np.ndarray, depth: np.ndarray) -> np.ndarray:
    """Bisects for where the distance to the surface falls a tenth short of the way gone: just past the middle."""
    from scipy.spatial import KDTree

    surface = KDTree(np.unique(surface_points, axis=0))
    low = depth
    high = np.full(len(depth), 1.05 * depth.max())
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        distance, _ = surface.query(surface_points - middle[:, None] * normal, eps=0.01, workers=-1)
        still_nearest = distance >= 0.9 * middle
        low = np.where(still_nearest, middle, low)
        high = np.where(still_nearest, high, middle)
    return np.asarray(0.95 * high)
