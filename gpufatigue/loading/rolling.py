"""Steady rolling: histories from one static contact solution, sampled along the path of each material point."""

from typing import Any

import numpy as np

from gpufatigue_backends import deviatoric_coordinates, tangents

from ..errors import InputError
from ..model.history import LazyHistory
from ..model.model import Model
from ..model.tensors import rotated

DIED_AWAY = 0.05
"""Of the peak: the most stress that the ends of the path may hold without a warning."""

IN_MEMORY_VALUES = 1 << 24


def direction_of(name: str, given: Any, normalise: bool = True) -> np.ndarray:
    try:
        vector = np.asarray(given, float)
    except (TypeError, ValueError):
        vector = np.zeros(0)
    if vector.shape != (3,) or not np.isfinite(vector).all() or (normalise and not vector.any()):
        raise InputError(f"{name} is {given!r:.60}. Give three numbers{', not all zero' * normalise}.")
    return vector / np.linalg.norm(vector) if normalise else vector


def steady_rolling(
    model: Model,
    direction: Any = None,
    *,
    axis: Any = None,
    centre: Any = (0, 0, 0),
    symmetry: Any = None,
    steps: int = 96,
) -> Model:
    """The history of every node as a contact that was solved in one position rolls by.

    Parameters
    ----------
    model
        One frame on the mesh of one body, whose section does not change along the path.
    direction
        Of a straight path, as on a rail.
    axis, centre
        Of a circular path, as on a wheel or ring. Tensors turn with the material.
    symmetry
        ``(point, normal)`` of the plane at which a half model is cut.
    steps
        They lie closest where the stress changes most.
    """
    if model.problem or len(model.times) != 1:
        raise InputError(
            model.problem or f"Steady rolling takes one frame, not {len(model.times)}. Read with frames=-1."
        )
    if (direction is None) == (axis is None):
        raise InputError("Give the direction of a straight path, or the axis of a circular one, but not both.")
    if not model.cells or not isinstance(steps, int) or steps < 8:
        raise InputError(
            "Steady rolling needs the mesh with its elements, and 8 steps or more. Read the mesh file too."
        )
    values = np.stack([np.asarray(part)[:, 0] for part in (model.stress, model.strain) if part is not None], axis=1)
    values, points, cells = values.astype(float), model.points, model.cells
    if not np.nan_to_num(values[:, 0]).any():
        raise InputError("The frame holds no stress. Choose the one with the contact.")
    hot = int(np.nanargmax(np.linalg.norm(deviatoric_coordinates(np, values[:, 0]), axis=1)))
    if symmetry is not None:
        points, values, cells = _mirrored(points, values, cells, symmetry)
    if axis is None:
        along = direction_of("direction", direction)
        frames = np.broadcast_to(np.array([along, *tangents(np, along)]), (len(points), 3, 3))
        places, closed = (points - points[hot]) @ frames[0].T, False
    else:
        offsets = points - direction_of("centre", centre, False)
        places, frames, cells, closed = _unrolled(offsets, direction_of("axis", axis), hot, cells)
    field = _Field(places, rotated(values, frames[:, None]), cells)
    stations, ends = field.stations([hot, int(np.nanargmax(np.abs(values[:, 0]).max(axis=1)))], steps)

    def form(rows: Any) -> np.ndarray:
        return rotated(field.histories(rows, stations), np.swapaxes(frames[rows], 1, 2)[:, None, None]).astype("f4")

    if len(model) * steps <= IN_MEMORY_VALUES:
        chunks = np.array_split(np.arange(len(model)), 1 + len(model) // 8192)
        found = list(np.moveaxis(np.concatenate([form(rows) for rows in chunks]), 2, 0))
    else:
        found = [LazyHistory(len(model), steps, lambda rows, k=k: form(rows)[:, :, k]) for k in range(values.shape[1])]  # type: ignore[misc]
    cautions = list(model.warnings)
    if ends > DIED_AWAY and not closed:
        cautions.append(
            f"The stress has not died away at the ends of the path, where it is {ends:.0%} of its peak, so ranges may "
            "be too small. Model a longer piece, or give the symmetry plane of a half model."
        )
    notes = [*model.notes, "Histories come from steady rolling; time is the position along the path in mm."]
    strain = found[1] if len(found) > 1 else None
    return model.replace(stress=found[0], strain=strain, times=stations, warnings=cautions, notes=notes)


def _mirrored(points: np.ndarray, values: np.ndarray, cells: list[Any], symmetry: Any) -> tuple[Any, Any, list[Any]]:
    if not isinstance(symmetry, list | tuple | np.ndarray) or len(symmetry) != 2:
        raise InputError(f"symmetry is {symmetry!r:.60}. Give a point on the plane and its normal.")
    normal = direction_of("the normal of symmetry", symmetry[1])
    heights = (points - direction_of("the point of symmetry", symmetry[0], False)) @ normal
    if min(abs(heights.max()), abs(heights.min())) > 1e-4 * np.ptp(heights):
        raise InputError("The symmetry plane is no cut face of the model: it passes through it or misses it. Check it.")
    images = rotated(values, np.eye(3) - 2 * np.outer(normal, normal))
    twins = [(kind, rows + len(points)) for kind, rows in cells]
    return np.vstack([points, points - 2 * np.outer(heights, normal)]), np.vstack([values, images]), cells + twins


def _unrolled(offsets: np.ndarray, axis: np.ndarray, hot: int, cells: list[Any]) -> tuple[Any, Any, list[Any], bool]:
    """Arc, radius and height, in which the path is straight; local axes; and the cells that do not cross the seam."""
    heights = offsets @ axis
    outward = offsets - np.outer(heights, axis)
    radii = np.linalg.norm(outward, axis=1)
    if not radii[hot] > 1e-6 * radii.max():
        raise InputError("The largest stress is on the axis, so there is no path. Check axis and centre.")
    first = outward[hot] / radii[hot]
    angles = np.arctan2(outward @ np.cross(axis, first), outward @ first)
    outward = np.outer(np.cos(angles), first) + np.outer(np.sin(angles), np.cross(axis, first))
    frames = np.stack([np.cross(axis, outward), outward, np.broadcast_to(axis, outward.shape)], axis=1)
    whole = [(kind, rows[np.ptp(angles[rows], axis=1) < np.pi]) for kind, rows in cells]
    return np.column_stack([radii[hot] * angles, radii, heights]), frames, whole, bool(np.ptp(angles) > 1.9 * np.pi)


class _Field:
    """Tensors ``(nodes, kinds, 6)`` on a mesh whose first coordinate runs along the path."""

    def __init__(self, places: np.ndarray, values: np.ndarray, cells: list[Any]) -> None:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        from gpufatigue_meshes.grids import known_grid, linearised

        self._places, self._values = places, values
        self._grid = linearised(known_grid(places, cells, np.isfinite(values[:, 0, 0])))
        if not np.ptp(places[:, 0]) > 1e-6 * self._grid.length:
            raise InputError("The mesh has no length along the path. Check the direction or the axis.")
        self._grid.point_data["values"] = values.reshape(len(values), -1)
        self._locator = vtkStaticCellLocator()
        self._locator.SetDataSet(self._grid)
        self._locator.SetNumberOfCellsPerNode(1)
        self._locator.BuildLocator()

    def _sample(self, lines: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """``(lines, stations, values)``; NaN off the mesh. A path that grazes a faceted surface snaps to it."""
        import pyvista as pv

        points = np.column_stack([np.tile(stations, len(lines)), np.repeat(lines, len(stations), axis=0)])
        found = np.full((len(points), self._values[0].size), np.nan)
        probed = pv.PolyData(points).sample(self._grid, tolerance=1e-7 * self._grid.length, locator=self._locator)
        inside = probed["vtkValidPointMask"] > 0
        found[inside] = probed["values"][inside]
        for row in np.flatnonzero(~inside):
            found[row] = self._snapped(points[row])
        return found.reshape(len(lines), len(stations), -1)

    def _snapped(self, point: np.ndarray) -> Any:
        from vtkmodules.vtkCommonCore import reference
        from vtkmodules.vtkCommonDataModel import vtkGenericCell

        cell, nearest, index, square = vtkGenericCell(), [0.0] * 3, reference(0), reference(0.0)
        self._locator.FindClosestPoint(point, nearest, cell, index, reference(0), square)
        self._grid.GetCell(int(index), cell)
        if float(square) > 0.25**2 * cell.GetLength2():
            return np.nan
        weights = [0.0] * cell.GetNumberOfPoints()
        cell.EvaluatePosition(nearest, [0.0] * 3, reference(0), [0.0] * 3, reference(0.0), weights)
        return weights @ self._values[[cell.GetPointId(k) for k in range(len(weights))]].reshape(len(weights), -1)

    def stations(self, rows: list[int], steps: int) -> tuple[np.ndarray, float]:
        """Positions at equal steps of change along the paths of some nodes, and the share of stress at their ends."""
        along = self._places[:, 0]
        fine = np.unique([*np.quantile(along, np.linspace(0, 1, 1500)), *np.linspace(along.min(), along.max(), 1500)])
        stress = self._sample(self._places[rows, 1:], fine)[:, :, :6]
        known = np.isfinite(stress).all(axis=(0, 2))
        if known.sum() < 8:
            raise InputError("The path of the most stressed node leaves the mesh at once. Check the direction or axis.")
        fine, stress = fine[known], stress[:, known]
        change = np.linalg.norm(np.diff(stress, axis=1), axis=2).sum(axis=0)
        total = np.r_[0, np.cumsum(change / (change.sum() + 1e-30) + 0.15 * np.diff(fine) / np.ptp(fine))]
        ends = np.abs(stress[0, [0, -1]]).max() / np.abs(stress[0]).max()
        return np.interp(np.linspace(0, total[-1], steps), total, fine), float(ends)

    def histories(self, rows: Any, stations: np.ndarray) -> np.ndarray:
        """A node's own value takes the place of the nearest station's. One whose path misses the contact is NaN."""
        places = self._places[rows]
        rounded = np.round(places[:, 1:] / (1e-8 * self._grid.length))
        _, first, back = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
        found = self._sample(places[first, 1:], stations)
        known, middle = np.isfinite(found[:, :, 0]), int(np.argmin(np.abs(stations)))
        # Where a path is off the mesh, it keeps the value of the next station towards the contact.
        source = np.where(known, np.arange(len(stations)), middle)
        source[:, middle:] = np.maximum.accumulate(source[:, middle:], axis=1)
        source[:, middle::-1] = np.minimum.accumulate(source[:, middle::-1], axis=1)
        found = np.take_along_axis(found, source[:, :, None], axis=1)[back.ravel()]
        own = np.abs(places[:, :1] - stations).argmin(axis=1)
        lost = ~known[back.ravel(), middle]
        found[np.arange(len(found)), own] = self._values[rows].reshape(len(found), -1)
        found[lost] = np.nan
        return found.reshape(len(found), len(stations), -1, 6)
