"""The bounded search fused with the plane statistics: each node follows just as many cells as it needs."""

import math

import numpy as np

from ..contract import (
    CHILDREN,
    COARSE_RADIUS_SQUARED,
    PEAK_LEVELS,
    PEAK_SEPARATION,
    TIE,
    VALUE_TOLERANCE,
    Array,
)
from .lanes import LANES, kernel, load, store
from .statistics import evaluate, prepare, scratch

VALUE_CELLS, PEAK_CELLS, DEEPEST = 16384, 640, 11


@kernel
def _mohr_radius(history: Array) -> float:
    """An upper bound of the largest Mohr radius: the largest √J2."""
    largest = 0.0
    for t in range(history.shape[0]):
        a, b = history[t, 0] - history[t, 2], history[t, 1] - history[t, 2]
        shear = history[t, 3] * history[t, 3] + history[t, 4] * history[t, 4] + history[t, 5] * history[t, 5]
        largest = max(largest, (a * a + b * b - a * b) / 3 + shear)
    return math.sqrt(largest)


@kernel
def _score(work: Array, cells: Array, count: int, weights: Array, bend: float) -> int:
    """Rows 3 and 4 of ``cells`` receive each cell's value and upper bound. Returns the best cell."""
    width = work.shape[1]
    for at in range(0, count, LANES):
        x, y, z = load(work, at), load(work, width + at), load(work, 2 * width + at)
        a, b, c = load(cells, at), load(cells, width + at), load(cells, 2 * width + at)
        value = load(work, 5 * width + at) * weights[0] + load(work, 3 * width + at) * weights[1]
        value = value - load(work, 4 * width + at) * weights[2]
        store(cells, 3 * width + at, value)
        store(cells, 4 * width + at, value + (a * a + b * b + c * c) / (x * x + y * y + z * z) * bend)
    return int(np.argmax(cells[3, :count]))


@kernel
def _distinct(work: Array, cells: Array, count: int, floor: float, normals: Array, values: Array) -> bool:
    """Pick live cells, best first, each away from those before. False if some are left over."""
    for place in range(len(values) + 1):
        top = -1
        for cell in range(count):
            if cells[4, cell] >= floor and (top < 0 or cells[3, cell] > cells[3, top]):
                top = cell
        if top < 0 or place == len(values):
            return top < 0
        length = math.sqrt(work[0, top] ** 2 + work[1, top] ** 2 + work[2, top] ** 2)
        x, y, z = work[0, top] / length, work[1, top] / length, work[2, top] / length
        for later in range(place, len(values) if place == 0 else place + 1):
            normals[later, 0], normals[later, 1], normals[later, 2], values[later] = x, y, z, cells[3, top]
        for cell in range(count):
            along = x * work[0, cell] + y * work[1, cell] + z * work[2, cell]
            if along**2 >= PEAK_SEPARATION**2 * (work[0, cell] ** 2 + work[1, cell] ** 2 + work[2, cell] ** 2):
                cells[4, cell] = -math.inf
    return True


@kernel
def best_planes(
    history: Array,
    weights: Array,
    coarse: Array,
    measure: int,
    curvature: float,
    slack: float,
    normals: Array,
    values: Array,
    complete: Array,
) -> None:
    """``coarse`` is ``(6, cells)``: centres, then half extents."""
    single = values.shape[1] == 1
    capacity = VALUE_CELLS if single else PEAK_CELLS
    rows, mean, work, path = scratch(history, capacity)
    cells = np.zeros((5, work.shape[1]), history.dtype)
    live = np.empty((capacity, 6), history.dtype)
    signs = CHILDREN.astype(history.dtype)
    for node in range(history.shape[0]):
        steps, count, w = prepare(history[node], rows, mean), coarse.shape[1], weights[node]
        for k in range(3):
            for cell in range(count):
                work[k, cell], cells[k, cell] = coarse[k, cell], coarse[3 + k, cell]
        best, bend, finished = -math.inf, 0.0, False
        for level in range(DEEPEST + 1):
            evaluate(rows, steps, mean, work, count, measure, slack, path)
            if level == 0:
                amplitude = work[5, :count].max() / (1 - curvature * COARSE_RADIUS_SQUARED)
                bend = curvature * (w[0] * amplitude + (w[1] + w[2]) * _mohr_radius(history[node]))
            top = _score(work, cells, count, w, bend)
            if cells[3, top] > best:
                best = cells[3, top]
                length = math.sqrt(work[0, top] ** 2 + work[1, top] ** 2 + work[2, top] ** 2)
                for place in range(values.shape[1]):
                    values[node, place] = best
                    for k in range(3):
                        normals[node, place, k] = work[k, top] / length
            floor = best + VALUE_TOLERANCE * abs(best) if single else best - TIE * abs(best)
            if not single and level == PEAK_LEVELS:
                finished = _distinct(work, cells, count, floor, normals[node], values[node])
                break
            alive = 0
            for cell in range(count):
                if cells[4, cell] > floor:
                    for k in range(3):
                        live[alive, k], live[alive, 3 + k] = work[k, cell], cells[k, cell] / 2
                    alive += 1
            # At the deepest level the bound is below the rounding of the stresses.
            finished = single and (alive == 0 or level == DEEPEST)
            count = 4 * alive
            if alive == 0 or count > capacity:
                break
            for cell in range(alive):
                for k in range(3):
                    for child in range(4):
                        work[k, 4 * cell + child] = live[cell, k] + signs[child, k] * live[cell, 3 + k]
                        cells[k, 4 * cell + child] = live[cell, 3 + k]
        complete[node] = finished
