"""The bounded search fused with the plane statistics: each node follows just as many cells as it needs.

A cell is a column of two tables. ``planes`` holds its centre and its statistics, as in ``statistics_kernel``.
``cells`` holds its half extents in the first three rows, then its value and its upper bound.
"""

import math

import numpy as np

from ..contract import CHILDREN, COARSE_RADIUS_SQUARED, PEAK_LEVELS, PEAK_SEPARATION, VALUE_TOLERANCE
from .compiling import inline, kernel
from .lanes import LANES, load, store
from .statistics_kernel import (
    NORMAL_MAX,
    NORMAL_MIN,
    SHEAR_AMPLITUDE,
    buffers,
    evaluate,
    load_vector,
    prepare,
    squared_norm,
)

VALUE, BOUND = 3, 4
"""Rows of the table of cells."""

VALUE_CELLS, PEAK_CELLS = 16384, 640
"""Most cells of one level, in a search for the best plane and in one for all that tie."""

DEEPEST = 11
"""At this level the bound is below the rounding of the stresses."""


@kernel
def best_planes(
    history: np.ndarray,
    weights: np.ndarray,
    coarse: np.ndarray,
    measure: int,
    curvature: float,
    slack: float,
    tie: float,
    normals: np.ndarray,
    values: np.ndarray,
    complete: np.ndarray,
) -> None:
    """``coarse`` is ``(6, cells)``: centres, then half extents. The last three arguments receive the ``Peaks``."""
    best_only = values.shape[1] == 1
    capacity = VALUE_CELLS if best_only else PEAK_CELLS
    alternating, mean, planes, path = buffers(history, capacity)
    cells = np.zeros((5, planes.shape[1]), history.dtype)
    parents = np.empty((capacity, 6), history.dtype)
    signs = CHILDREN.astype(history.dtype)
    for node in range(history.shape[0]):
        steps = prepare(history[node], alternating, mean)
        node_weights = weights[node]
        count = _start_from(coarse, planes, cells)
        best = -math.inf
        bend = 0.0
        finished = False
        for level in range(DEEPEST + 1):
            evaluate(alternating, steps, mean, planes, count, measure, slack, path)
            if level == 0:
                bend = _bend(history[node], node_weights, planes[SHEAR_AMPLITUDE, :count].max(), curvature)
            top = _score(planes, cells, count, node_weights, bend)
            if cells[VALUE, top] > best:
                best = cells[VALUE, top]
                _fill_with(planes, top, best, normals[node], values[node])

            # A cell stays if it may beat the best, or if it may tie with it.
            floor = best + VALUE_TOLERANCE * abs(best) if best_only else best - tie * abs(best)
            if not best_only and level == PEAK_LEVELS:
                finished = _distinct(planes, cells, count, floor, normals[node], values[node])
                break
            alive = _keep_above(floor, planes, cells, count, parents)
            finished = best_only and (alive == 0 or level == DEEPEST)
            count = 4 * alive
            if alive == 0 or count > capacity:
                break
            _quarter(parents, alive, signs, planes, cells)
        complete[node] = finished


@inline
def _start_from(coarse: np.ndarray, planes: np.ndarray, cells: np.ndarray) -> int:
    count = coarse.shape[1]
    for axis in range(3):
        for cell in range(count):
            planes[axis, cell] = coarse[axis, cell]
            cells[axis, cell] = coarse[3 + axis, cell]
    return count


@inline
def _bend(history: np.ndarray, weights: np.ndarray, coarse_shear: float, curvature: float) -> float:
    """The factor of sin²ρ in the bound of ``contract.curvature``."""
    largest_shear = coarse_shear / (1 - curvature * COARSE_RADIUS_SQUARED)
    return curvature * (weights[0] * largest_shear + (weights[1] + weights[2]) * _mohr_radius(history))


@kernel
def _mohr_radius(history: np.ndarray) -> float:
    """An upper bound of the largest Mohr radius: the largest √J2."""
    largest_j2 = 0.0
    for step in range(history.shape[0]):
        xx = history[step, 0] - history[step, 2]
        yy = history[step, 1] - history[step, 2]
        xy, yz, xz = history[step, 3], history[step, 4], history[step, 5]
        j2 = (xx * xx + yy * yy - xx * yy) / 3 + (xy * xy + yz * yz + xz * xz)
        largest_j2 = max(largest_j2, j2)
    return math.sqrt(largest_j2)


@kernel
def _score(planes: np.ndarray, cells: np.ndarray, count: int, weights: np.ndarray, bend: float) -> int:
    """Fill in each cell's value and upper bound. Returns the best cell."""
    width = planes.shape[1]
    for column in range(0, count, LANES):
        centre = load_vector(planes, column)
        half_extents = load_vector(cells, column)
        value = (
            load(planes, SHEAR_AMPLITUDE * width + column) * weights[0]
            + load(planes, NORMAL_MAX * width + column) * weights[1]
            - load(planes, NORMAL_MIN * width + column) * weights[2]
        )
        store(cells, VALUE * width + column, value)
        store(cells, BOUND * width + column, value + squared_norm(half_extents) / squared_norm(centre) * bend)
    return int(np.argmax(cells[VALUE, :count]))


@inline
def _keep_above(floor: float, planes: np.ndarray, cells: np.ndarray, count: int, parents: np.ndarray) -> int:
    """Give each cell with a bound above the floor a row of ``parents``: its centre and its quarters' half extents."""
    alive = 0
    for cell in range(count):
        if cells[BOUND, cell] > floor:
            for axis in range(3):
                parents[alive, axis] = planes[axis, cell]
                parents[alive, 3 + axis] = cells[axis, cell] / 2
            alive += 1
    return alive


@inline
def _quarter(parents: np.ndarray, count: int, signs: np.ndarray, planes: np.ndarray, cells: np.ndarray) -> None:
    for parent in range(count):
        for axis in range(3):
            centre = parents[parent, axis]
            half_extent = parents[parent, 3 + axis]
            for child in range(4):
                planes[axis, 4 * parent + child] = centre + signs[child, axis] * half_extent
                cells[axis, 4 * parent + child] = half_extent


@inline
def _squared_length(planes: np.ndarray, cell: int) -> float:
    return planes[0, cell] ** 2 + planes[1, cell] ** 2 + planes[2, cell] ** 2


@inline
def _unit_normal(planes: np.ndarray, cell: int) -> tuple[float, float, float]:
    length = math.sqrt(_squared_length(planes, cell))
    return planes[0, cell] / length, planes[1, cell] / length, planes[2, cell] / length


@inline
def _fill_with(planes: np.ndarray, cell: int, value: float, normals: np.ndarray, values: np.ndarray) -> None:
    """Report one cell in all of these places."""
    normal = _unit_normal(planes, cell)
    for place in range(len(values)):
        values[place] = value
        normals[place, 0], normals[place, 1], normals[place, 2] = normal


@inline
def _best_alive(cells: np.ndarray, count: int, floor: float) -> int:
    """The cell of the largest value among those whose bound reaches the floor, or -1."""
    top = -1
    for cell in range(count):
        if cells[BOUND, cell] >= floor and (top < 0 or cells[VALUE, cell] > cells[VALUE, top]):
            top = cell
    return top


@kernel
def _distinct(
    planes: np.ndarray, cells: np.ndarray, count: int, floor: float, normals: np.ndarray, values: np.ndarray
) -> bool:
    """Pick live cells, best first, each away from those before. False if some are left over."""
    for place in range(len(values)):
        top = _best_alive(cells, count, floor)
        if top < 0:
            return True
        end = len(values) if place == 0 else place + 1  # unused places repeat the best
        _fill_with(planes, top, cells[VALUE, top], normals[place:end], values[place:end])
        x, y, z = _unit_normal(planes, top)
        for cell in range(count):
            along = x * planes[0, cell] + y * planes[1, cell] + z * planes[2, cell]
            if along**2 >= PEAK_SEPARATION**2 * _squared_length(planes, cell):
                cells[BOUND, cell] = -math.inf
    return _best_alive(cells, count, floor) < 0
