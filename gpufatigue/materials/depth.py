"""Depth under the nearest treated surface, on any mesh."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.model import Model
from .curvature import Curvatures, principal_curvatures

BISECTIONS = 9


class Depths(NamedTuple):
    depth: np.ndarray
    normal: np.ndarray  # of the surface at the nearest point; outwards for a node under it
    reach: Callable[[], np.ndarray]  # the depth, on that normal, at which another part of the surface is as near
    curvatures: Callable[[np.ndarray], Curvatures]  # of the surface over each node, given the reach

    def along_normals(self, rows: np.ndarray, depth: np.ndarray) -> "Depths":
        """For places at other depths on the normals of those nodes."""
        reach = functools.cache(self.reach)

        def curvatures(reach_of_places: np.ndarray) -> Curvatures:
            reach_of_nodes = reach().copy()
            reach_of_nodes[rows] = reach_of_places
            of_nodes = self.curvatures(reach_of_nodes)
            return Curvatures(of_nodes.values[rows], of_nodes.directions[rows])

        return Depths(depth, self.normal[rows], lambda: reach()[rows], curvatures)


def depths_of(model: Model, surfaces: str | Sequence[str] | None) -> Depths:
    """A model without cells brings its own ``depth``, and its surface normal is z."""
    if not model.cells and model.depth is not None:
        deepest = np.full(len(model), model.depth.max())
        normal = np.broadcast_to([0.0, 0.0, 1.0], (len(model), 3))
        flat = Curvatures(np.zeros((len(model), 2)), np.broadcast_to(np.eye(3)[:2], (len(model), 2, 3)))
        return Depths(model.depth, normal, lambda: deepest, lambda reach: flat)
    return _depths_under(model.points, _treated_faces(model, surfaces))


def widest_step(model: Model, depth: np.ndarray, layer: float) -> float:
    """The largest step in depth from one node of a cell to the next, of those that start within a surface layer."""
    groups = [depth[rows] for _kind, rows in model.cells] or [depth[None]]
    widest = 0.0
    for depths in groups:
        rising = np.sort(depths, axis=1)
        starts_in_layer = rising[:, :-1] < layer
        widest = max(widest, np.diff(rising, axis=1)[starts_in_layer].max(initial=0))
    return float(widest)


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

    def project(places: np.ndarray) -> np.ndarray:
        return np.asarray(surface.find_closest_cell(places, return_closest_point=True)[1])

    def curvatures(reach: np.ndarray) -> Curvatures:
        """Once for each face, over the deepest node under it."""
        deepest_first = np.argsort(-depth, kind="stable")
        faces_used, first_rows = np.unique(nearest_face[deepest_first], return_index=True)
        rows = deepest_first[first_rows]
        by_face = principal_curvatures(nearest_point[rows], normal[rows], reach[rows] / 2, project)
        face_of_node = np.searchsorted(faces_used, nearest_face)
        return Curvatures(by_face.values[face_of_node], by_face.directions[face_of_node])

    return Depths(depth, normal, lambda: _reach(nearest_point, normal, depth), curvatures)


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
