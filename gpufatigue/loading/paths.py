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

MOST_CONTACTS = 8
NOTABLE_SHARE = 0.2
"""Of the largest stress: from here on, a node's stress must not be stepped over."""
MISSED_SHARE = 0.15
"""Of a node's own stress: the error from which it counts as stepped over. Less is the noise of a mesh."""
MOST_NODES_CHECKED = 20_000
FEWEST_TRIAL_STEPS = 96


class Stations(NamedTuple):
    positions: np.ndarray
    end_share: float  # the stress at the ends of the first path, over its peak


class Coverage(NamedTuple):
    stations: Stations
    contacts: int
    is_complete: bool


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

    def cover(self, rows: Sequence[int], steps: int) -> Coverage:
        """The stations of the contact at those nodes, and as many again for each contact that they step over."""
        # Few steps follow even the first contact only roughly, which is no sign of another.
        trial_steps = max(steps, FEWEST_TRIAL_STEPS)
        trial = self._stations(rows, trial_steps).positions
        missed = self._missed(self._notable_rows(), trial)
        other_contacts: list[int] = []
        while len(missed) and 1 + len(other_contacts) < MOST_CONTACTS:
            other_contacts.append(int(missed[0]))
            trial = self._with_contact(trial, other_contacts[-1], trial_steps)
            missed = self._missed(missed[1:], trial)

        positions, end_share = self._stations(rows, steps)
        for row in other_contacts:
            positions = self._with_contact(positions, row, steps)
        return Coverage(Stations(positions, end_share), 1 + len(other_contacts), is_complete=not len(missed))

    def _with_contact(self, positions: np.ndarray, row: int, steps: int) -> np.ndarray:
        return np.union1d(positions, self._stations([row], steps).positions)

    def _notable_rows(self) -> np.ndarray:
        """The most stressed first. Of very many, every so many."""
        size = np.nan_to_num(np.linalg.norm(self._values[:, :6], axis=1))
        rows = np.flatnonzero(size >= NOTABLE_SHARE * size.max())
        rows = rows[np.argsort(-size[rows], kind="stable")]
        return rows[:: 1 + len(rows) // MOST_NODES_CHECKED]

    def _missed(self, rows: np.ndarray, stations: np.ndarray) -> np.ndarray:
        """Those nodes whose stress is far from a straight line between the stations on either side."""
        if not len(rows):
            return rows
        along = self._places[rows, 0]
        following = np.clip(np.searchsorted(stations, along), 1, len(stations) - 1)
        before = stations[following - 1]
        after = stations[following]
        stress_before = self._at(np.column_stack([before, self._places[rows, 1:]]))[:, :6]
        stress_after = self._at(np.column_stack([after, self._places[rows, 1:]]))[:, :6]
        share = np.clip((along - before) / (after - before), 0, 1)[:, None]
        stress = self._values[rows, :6]
        miss = stress - (1 - share) * stress_before - share * stress_after
        return np.asarray(rows[np.linalg.norm(miss, axis=1) > MISSED_SHARE * np.linalg.norm(stress, axis=1)])

    def _stations(self, rows: Sequence[int], steps: int) -> Stations:
        """Positions at equal steps of change along the paths of some nodes."""
        along = self._places[:, 0]
        where_nodes_are = np.quantile(along, np.linspace(0, 1, FINE_STATIONS))
        evenly = np.linspace(along.min(), along.max(), FINE_STATIONS)
        fine = np.union1d(where_nodes_are, evenly)
        stress = self._sample(self._places[list(rows), 1:], fine)[:, :, :6]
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
        """``(paths, stations, values)``."""
        points = np.column_stack([np.tile(stations, len(paths)), np.repeat(paths, len(stations), axis=0)])
        return self._at(points).reshape(len(paths), len(stations), -1)

    def _at(self, points: np.ndarray) -> np.ndarray:
        """NaN off the mesh. A point that grazes a faceted surface snaps to it."""
        import pyvista as pv

        probed = pv.PolyData(points).sample(self._grid, tolerance=1e-7 * self._grid.length, locator=self._locator)
        inside = probed["vtkValidPointMask"] > 0
        values = np.full((len(points), self._values.shape[1]), np.nan)
        values[inside] = probed["values"][inside]
        for row in np.flatnonzero(~inside):
            values[row] = self._snapped(points[row])
        return values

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
