"""The bounded search for JAX on a CPU. Each node follows as many cells as it needs, and all are in one list."""

from typing import NamedTuple

import numpy as np

from ..contract import (
    CHILDREN,
    CIRCLE_PASSES,
    PEAK_LEVELS,
    PEAK_SEPARATION,
    TIE,
    VALUE_TOLERANCE,
    Peaks,
    coarse_cells,
)
from ..portable.bounded import bend_of
from . import groups
from .groups import GROUP
from .statistics import Prepared

MOST_CELLS = 640
"""Of one node on one level. A node that needs more is incomplete."""

DEEPEST = 11
"""At this level the bound is below the rounding of the stresses."""

ROUGH_PASSES = (2, 2, 2, 3)
"""On the first levels. They settle most circles, and the others still bound from above."""


class _Cells(NamedTuple):
    """Rectangles on the faces of the unit cube, in the order of their nodes. Each four in a row have one node."""

    node: np.ndarray  # (cells,)
    centres: np.ndarray  # (3, cells)
    half_extents: np.ndarray  # (3, cells)

    def normals(self) -> np.ndarray:
        return np.transpose(self.centres / np.sqrt(np.sum(self.centres**2, axis=0)))

    def squared_sines(self) -> np.ndarray:
        """The most that sin²ρ can be, from a centre to any plane of its cell."""
        return np.sum(self.half_extents**2, axis=0) / np.sum(self.centres**2, axis=0)

    def quarters(self, kept: np.ndarray) -> "_Cells":
        """Of those with the indices ``kept``."""
        half_extents = np.repeat(self.half_extents[:, kept] / 2, GROUP, axis=1)
        signs = np.tile(CHILDREN.T.astype(half_extents.dtype), len(kept))
        centres = np.repeat(self.centres[:, kept], GROUP, axis=1) + signs * half_extents
        return _Cells(np.repeat(self.node[kept], GROUP), centres, half_extents)


class _Rated(NamedTuple):
    """At the centres of some cells."""

    node: np.ndarray
    normals: np.ndarray  # (cells, 3)
    values: np.ndarray
    shear_amplitude: np.ndarray
    is_exact: np.ndarray  # elsewhere the value is too high


class _Best:
    """Each node's best plane so far."""

    def __init__(self, nodes: int, dtype: np.dtype) -> None:
        self.values = np.full(nodes, np.nan, dtype)
        self.normals = np.full((nodes, 3), np.nan, dtype)

    def improve(self, rated: _Rated) -> None:
        tops = _first_largest(np.where(rated.is_exact, rated.values, np.nan), rated.node)
        tops = tops[~(rated.values[tops] <= self.values[rated.node[tops]])]
        self.values[rated.node[tops]] = rated.values[tops]
        self.normals[rated.node[tops]] = rated.normals[tops]

    def floor(self, count: int) -> np.ndarray:
        """A cell stays if it may beat the best, or if it may tie with it."""
        return self.values + (VALUE_TOLERANCE if count == 1 else -TIE) * np.abs(self.values)

    def as_peaks(self, count: int, complete: np.ndarray) -> Peaks:
        normals: np.ndarray = np.repeat(self.normals[:, None], count, axis=1)
        values: np.ndarray = np.repeat(self.values[:, None], count, axis=1)
        return Peaks(normals, values, complete)


def best_planes(history: np.ndarray, prepared: Prepared, weights: np.ndarray, measure: int, count: int) -> Peaks:
    """See :meth:`Backend.best_planes`."""
    nodes = len(history)

    def rate(node: np.ndarray, normals: np.ndarray, passes: int) -> _Rated:
        fields = groups.plane_statistics(prepared, node[::GROUP], normals.reshape(-1, GROUP, 3), measure, passes)
        highest, lowest, shear, is_exact = fields.reshape(len(fields), -1)
        of_shear, of_highest, of_lowest = (column[node] for column in weights.T)
        values = of_shear * shear + of_highest * highest - of_lowest * lowest
        return _Rated(node, normals, values, shear, (is_exact > 0) | (passes == CIRCLE_PASSES))

    cells = _coarse(nodes, history.dtype)
    rated = rate(cells.node, cells.normals(), _passes(0))
    bend = np.ravel(bend_of(np, history, weights, measure, rated.shear_amplitude.reshape(nodes, -1)))
    best = _Best(nodes, history.dtype)
    # The rough circles may leave a node without any exact value to beat.
    leaders = np.ravel(_first_largest(rated.values, rated.node)[:, None] // GROUP * GROUP + np.arange(GROUP))
    best.improve(rate(rated.node[leaders], rated.normals[leaders], CIRCLE_PASSES))

    def alive_among(cells: _Cells, rated: _Rated) -> np.ndarray:
        best.improve(rated)
        bounds = rated.values + bend[cells.node] * cells.squared_sines()
        return np.flatnonzero(bounds > best.floor(count)[cells.node])

    alive = alive_among(cells, rated)
    complete = np.isfinite(best.values)
    for level in range(1, 1 + (DEEPEST if count == 1 else PEAK_LEVELS)):
        complete &= GROUP * np.bincount(cells.node[alive], minlength=nodes) <= MOST_CELLS
        alive = alive[complete[cells.node[alive]]]
        if not len(alive):
            break
        cells = cells.quarters(alive)
        rated = rate(cells.node, cells.normals(), _passes(level))
        alive = alive_among(cells, rated)

    if count == 1:
        return best.as_peaks(count, complete)
    has_peak = np.bincount(cells.node[alive], minlength=nodes) > 0
    return _distinct(best.as_peaks(count, has_peak), cells.node[alive], rated.normals[alive], rated.values[alive])


def _passes(level: int) -> int:
    return ROUGH_PASSES[level] if level < len(ROUGH_PASSES) else CIRCLE_PASSES


def _coarse(nodes: int, dtype: np.dtype) -> _Cells:
    centres, half_extents = (np.tile(vectors.T.astype(dtype), nodes) for vectors in coarse_cells())
    return _Cells(np.repeat(np.arange(nodes), centres.shape[1] // nodes), centres, half_extents)


def _first_largest(values: np.ndarray, node: np.ndarray) -> np.ndarray:
    """An index for each node that has a number in the list."""
    starts = np.flatnonzero(np.diff(node, prepend=-1))
    largest = np.repeat(np.fmax.reduceat(values, starts), np.diff(starts, append=len(node)))
    hits = np.flatnonzero(values == largest)
    return hits[np.diff(node[hits], prepend=-1) > 0]


def _distinct(so_far: Peaks, node: np.ndarray, normals: np.ndarray, values: np.ndarray) -> Peaks:
    """Each node's best live plane, then the best that is away from it, and so on."""
    peak_normals, peak_values, complete = map(np.array, so_far)
    for place in range(peak_values.shape[1]):
        if not len(node):
            break
        tops = _first_largest(values, node)
        places = slice(place, place + 1 if place else None)  # unused places repeat the best
        peak_normals[node[tops], places] = normals[tops, None]
        peak_values[node[tops], places] = values[tops, None]
        away = np.abs(np.sum(normals * peak_normals[node, place], axis=1)) < PEAK_SEPARATION
        node, normals, values = node[away], normals[away], values[away]
    complete[node] = False
    return Peaks(peak_normals, peak_values, complete)
