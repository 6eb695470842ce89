"""A static field, sampled along the straight paths that material points take through it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..model.history import Rows
from ..model.model import Cells

SNAP_DISTANCE = 0.25
"""Of a cell's size: a point that is no farther off the mesh takes the value of the nearest point on it."""

FINE_STATIONS = 1500
EVEN_SHARE = 0.15
"""The weight of distance, beside that of change in stress, in the spacing of the stations."""


class Stations(NamedTuple):
    positions: np.ndarray
    end_share: float  # the stress at the ends of the first path, over its peak


class PathSampler:
    """Tensors ``(nodes, kinds, 6)``, stress first, on a mesh whose first coordinate runs along the path."""

    def __init__(self, places: np.ndarray, tensors: np.ndarray, cells: Cells) -> None:
        from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator

        from gpufatigue_meshes.grids import known_grid, linearised

        self._places = places
        self._values = tensors.reshape(len(tensors), -1)
        self._grid = linearised(known_grid(places, cells, np.isfinite(self._values[:, 0])))
        if not np.ptp(places[:, 0]) > 1e-6 * self._grid.length:
            raise InputError("The mesh has no length along the path. Check the direction or the axis.")
        self._grid.point_data["values"] = self._values
        self._locator = vtkStaticCellLocator()
        self._locator.SetDataSet(self._grid)
        self._locator.SetNumberOfCellsPerNode(1)
        self._locator.BuildLocator()

    def stations(self, rows: Sequence[int], steps: int) -> Stations:
        """Positions at equal steps of change along the paths of some nodes."""
        along = self._places[:, 0]
        where_nodes_are = np.quantile(along, np.linspace(0, 1, FINE_STATIONS))
        evenly = np.linspace(along.min(), along.max(), FINE_STATIONS)
        fine = np.union1d(where_nodes_are, evenly)
        stress = self._sample(self._places[rows, 1:], fine)[:, :, :6]
        on_mesh = np.isfinite(stress).all(axis=(0, 2))
        if on_mesh.sum() < 8:
            raise InputError("The path of the most stressed node leaves the mesh at once. Check the direction or axis.")
        fine = fine[on_mesh]
        stress = stress[:, on_mesh]

        change = np.linalg.norm(np.diff(stress, axis=1), axis=2).sum(axis=0)
        weight = change / (change.sum() + 1e-30) + EVEN_SHARE * np.diff(fine) / np.ptp(fine)
        progress = np.r_[0, np.cumsum(weight)]
        positions = np.interp(np.linspace(0, progress[-1], steps), progress, fine)
        end_share = np.abs(stress[0, [0, -1]]).max() / np.abs(stress[0]).max()
        return Stations(positions, float(end_share))

    def histories(self, rows: Rows, stations: np.ndarray) -> np.ndarray:
        """``(nodes, stations, kinds, 6)``. A node whose path misses the contact, at station 0, is NaN."""
        places = self._places[rows]
        rounded = np.round(places[:, 1:] / (1e-8 * self._grid.length))
        _, first_on_path, path_of_node = np.unique(rounded, axis=0, return_index=True, return_inverse=True)
        path_of_node = path_of_node.ravel()
        by_path = self._sample(places[first_on_path, 1:], stations)
        contact = int(np.argmin(np.abs(stations)))
        misses_contact = np.isnan(by_path[:, contact, 0])

        by_node = _filled_outwards(by_path, contact)[path_of_node]
        # A node's own value takes the place of the nearest station's, so that no peak is lost to interpolation.
        nearest_station = np.abs(places[:, :1] - stations).argmin(axis=1)
        by_node[np.arange(len(by_node)), nearest_station] = self._values[rows]
        by_node[misses_contact[path_of_node]] = np.nan
        return by_node.reshape(len(by_node), len(stations), -1, 6)

    def _sample(self, paths: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """``(paths, stations, values)``; NaN off the mesh. A path that grazes a faceted surface snaps to it."""
        import pyvista as pv

        points = np.column_stack([np.tile(stations, len(paths)), np.repeat(paths, len(stations), axis=0)])
        probed = pv.PolyData(points).sample(self._grid, tolerance=1e-7 * self._grid.length, locator=self._locator)
        inside = probed["vtkValidPointMask"] > 0
        values = np.full((len(points), self._values.shape[1]), np.nan)
        values[inside] = probed["values"][inside]
        for row in np.flatnonzero(~inside):
            values[row] = self._snapped(points[row])
        return values.reshape(len(paths), len(stations), -1)

    def _snapped(self, point: np.ndarray) -> np.ndarray | float:
        from vtkmodules.vtkCommonCore import reference
        from vtkmodules.vtkCommonDataModel import vtkGenericCell

        # VTK answers through its arguments.
        cell = vtkGenericCell()
        nearest = [0.0] * 3
        cell_id = reference(0)
        distance_squared = reference(0.0)
        self._locator.FindClosestPoint(point, nearest, cell, cell_id, reference(0), distance_squared)
        self._grid.GetCell(int(cell_id), cell)
        if float(distance_squared) > SNAP_DISTANCE**2 * cell.GetLength2():
            return np.nan
        weights = [0.0] * cell.GetNumberOfPoints()
        cell.EvaluatePosition(nearest, [0.0] * 3, reference(0), [0.0] * 3, reference(0.0), weights)
        corners = [cell.GetPointId(corner) for corner in range(len(weights))]
        return np.asarray(weights) @ self._values[corners]


def _filled_outwards(by_path: np.ndarray, contact: int) -> np.ndarray:
    """Where a path is off the mesh, it keeps the value of the next station towards the contact."""
    on_mesh = np.isfinite(by_path[:, :, 0])
    source = np.where(on_mesh, np.arange(by_path.shape[1]), contact)
    source[:, contact:] = np.maximum.accumulate(source[:, contact:], axis=1)
    source[:, contact::-1] = np.minimum.accumulate(source[:, contact::-1], axis=1)
    return np.take_along_axis(by_path, source[:, :, None], axis=1)
