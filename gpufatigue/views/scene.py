"""The geometry of a map: what surface is shown, where it is cut, and from where it is seen."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufatigue_backends import tangents, unit
from gpufatigue_meshes.grids import dimension, skin

from ..errors import InputError
from ..model.model import Model


@dataclass(frozen=True)
class Site:
    """A hot spot's surroundings. ``outward`` leads to the nearest surface, ``depth`` away."""

    point: np.ndarray
    outward: np.ndarray
    depth: float
    along: np.ndarray  # across ``outward``, the way in which the hot region is longest
    size: float  # of the hot region


def shape_of(model: Model) -> str:
    """``solid``, ``flat`` (a 2D mesh), ``shell`` or ``points``."""
    top = max((dimension(kind) for kind, _ in model.cells), default=0)
    if top == 2:
        return "flat" if np.ptp(model.points[:, 2]) <= 1e-9 * np.ptp(model.points) else "shell"
    return "solid" if top == 3 else "points"


def locate(model: Model, surface: Any, utilisation: np.ndarray, row: int) -> Site:
    point, shape, length = model.points[row], shape_of(model), surface.length or 1.0
    outward, depth = np.array([0.0, 0.0, 1.0]), 0.0
    if shape != "points":
        outline = (
            surface.extract_feature_edges(feature_edges=False, non_manifold_edges=False, manifold_edges=False)
            if shape == "flat"
            else surface
        )
        nearest = outline.find_closest_cell(point, return_closest_point=True)[1]
        depth = float(np.linalg.norm(nearest - point))
        if depth > 1e-5 * length:
            outward = (nearest - point) / depth
        else:
            depth, outward = 0.0, _surface_normal(model, surface, point, shape)
    offsets = model.points - point
    distances, level = np.linalg.norm(offsets, axis=1), np.nan_to_num(utilisation, nan=-1.0)
    cold = distances[(level < 0.4 * level[row]) & (level >= 0) & (distances > 0)]
    size = float(np.clip(3.5 * max(cold.min(initial=length), depth), 1e-3 * length, 0.4 * length))
    hot = offsets[(level >= 0.9 * level[row]) & (distances < max(3 * size, 0.15 * length))]
    across = np.array(tangents(np, outward))
    along = np.linalg.eigh((hot @ across.T).T @ (hot @ across.T))[1][:, -1] @ across
    return Site(point, outward, depth, along, size)


def _surface_normal(model: Model, surface: Any, point: np.ndarray, shape: str) -> np.ndarray:
    """Away from the material nearby."""
    distances = np.linalg.norm(model.points - point, axis=1)
    nearby = model.points[np.argpartition(distances, min(40, len(distances) - 1))[:41]]
    away = point - nearby.mean(axis=0)
    if shape != "flat":
        corner = surface.find_closest_point(point)
        faces = surface.extract_cells(surface.point_cell_ids(corner) or [0])
        normals = np.asarray(skin(faces).cell_normals)
        away = (normals * (1 if shape == "shell" else np.where(normals @ away < 0, -1, 1)[:, None])).sum(axis=0)
    return unit(away) if np.linalg.norm(away) > 1e-12 else np.array([0.0, 0.0, 1.0])


def cut_normal(cut: Any, shape: str, site: Site | None) -> np.ndarray | None:
    if isinstance(cut, bool) or (isinstance(cut, str) and cut == "auto"):
        return site.along if site and shape == "solid" and (cut is True or (cut and site.depth)) else None
    normal = np.eye(3)["xyz".index(cut)] if isinstance(cut, str) and cut in ("x", "y", "z") else np.asarray(cut)
    if normal.shape != (3,) or normal.dtype.kind not in "iuf" or not normal.any():
        raise InputError(f"cut is {cut!r}. Give 'auto', True, False, 'x', 'y', 'z' or the three numbers of a normal.")
    return unit(normal.astype(float)) if site and shape == "solid" else None


def cut_open(grid: Any, surface: Any, point: np.ndarray, normal: np.ndarray) -> list[Any]:
    """The surface behind the plane, and the section."""
    nudge = 1e-6 * grid.length * normal  # off the nodes, and towards the material if the plane is a face
    origin = point - nudge if ((surface.points - point) @ normal).min() < -1e-5 * grid.length else point + nudge
    return [surface.clip(normal, origin=origin), grid.slice(normal, origin=origin)]


def element_edges(grid: Any) -> Any:
    """The edges of the outer faces: curved where they are quadratic, and with no diagonals."""
    import pyvista as pv
    from vtkmodules.vtkFiltersGeometry import vtkUnstructuredGridGeometryFilter

    faces = vtkUnstructuredGridGeometryFilter()
    faces.SetInputData(grid)
    faces.Update()
    return pv.wrap(faces.GetOutput()).extract_all_edges()


def camera(shape: str, site: Site | None, normal: np.ndarray | None, close: bool) -> tuple[np.ndarray, np.ndarray]:
    """The direction towards the viewer, and up. The whole of a cut part is seen more from the side."""
    if shape == "flat":
        return np.array([0.0, 0.0, 1.0]), np.array([0.0, 1.0, 0.0])
    if site is None or shape == "points":
        return unit(np.array([1.0, -1.2, 0.9])), np.array([0.0, 0.0, 1.0])
    if normal is not None:
        up = site.outward if abs(site.outward @ normal) < 0.9 else site.along
        return unit(normal + 0.3 * up + (0.3 if close else 1.0) * np.cross(up, normal)), up
    return unit(site.outward + 0.35 * site.along + 0.25 * np.cross(site.outward, site.along)), site.along
