"""The smallest ball in five dimensions, one node at a time, by the method of ``portable/ball.py``.

The first ``size`` entries of ``support`` are the steps of the support points, and those of ``weights`` their weights.
"""

import math

import numpy as np

from ..contract import BALL_PASSES, BALL_RIDGE, BALL_SLACK
from .compiling import inline, kernel

DIMENSIONS = 5
SLOTS = DIMENSIONS + 2
"""One more support point than a ball needs, for the one that is being admitted."""

NOBODY = -1


@kernel
def smallest_ball(clouds: np.ndarray, centres: np.ndarray, radii: np.ndarray) -> None:
    """``clouds`` is ``(nodes, steps, DIMENSIONS)``. The work is in float64, whatever their precision."""
    points = np.empty((clouds.shape[1], DIMENSIONS))
    centre = np.empty(DIMENSIONS)
    support = np.empty(SLOTS, np.int64)
    weights = np.empty(SLOTS)
    change = np.empty(SLOTS)
    system = np.empty((SLOTS, SLOTS + 2))
    for node in range(clouds.shape[0]):
        scale = _normalise(clouds, node, points)
        support[0] = 0
        weights[0] = 1.0
        size = 1
        settled = True  # the support points lie on one sphere
        enclosing = 0.0
        for passes in range(BALL_PASSES + 1):
            squared_radius = _place_centre(points, support, weights, size, centre)
            last_pass = passes == BALL_PASSES
            if settled or last_pass:
                outlier, enclosing = _farthest(points, centre)
                if enclosing <= squared_radius + BALL_SLACK or size == SLOTS or last_pass:
                    break
                support[size] = outlier
                weights[size] = 0.0
                size += 1
            _assemble(points, support, size, centre, squared_radius, system)
            _solve(system, size)
            _change_of_weights(system, size, change)
            leaving = _walk(weights, change, size)
            settled = leaving == NOBODY
            if not settled:
                size -= 1
                support[leaving] = support[size]
                weights[leaving] = weights[size]
        for axis in range(DIMENSIONS):
            centres[node, axis] = centre[axis] * scale + clouds[node, 0, axis]
        radii[node] = math.sqrt(enclosing) * scale


@inline
def _normalise(clouds: np.ndarray, node: int, points: np.ndarray) -> float:
    """Fill ``points`` with the node's cloud, from its first point and shrunk to a reach of 1. Returns the scale."""
    largest = 0.0
    for step in range(points.shape[0]):
        squared_length = 0.0
        for axis in range(DIMENSIONS):
            points[step, axis] = np.float64(clouds[node, step, axis]) - clouds[node, 0, axis]
            squared_length += points[step, axis] ** 2
        largest = max(largest, squared_length)
    scale = math.sqrt(largest)
    points *= 1 / scale if scale > 0 else 0.0
    return scale


@inline
def _squared_distance(points: np.ndarray, step: int, centre: np.ndarray) -> float:
    total = 0.0
    for axis in range(DIMENSIONS):
        total += (points[step, axis] - centre[axis]) ** 2
    return total


@inline
def _place_centre(points: np.ndarray, support: np.ndarray, weights: np.ndarray, size: int, centre: np.ndarray) -> float:
    """Fill ``centre`` with the weighted mean of the support, and return their mean squared distance from it."""
    centre[:] = 0
    for slot in range(size):
        for axis in range(DIMENSIONS):
            centre[axis] += weights[slot] * points[support[slot], axis]
    squared_radius = 0.0
    for slot in range(size):
        squared_radius += weights[slot] * _squared_distance(points, support[slot], centre)
    return squared_radius


@inline
def _farthest(points: np.ndarray, centre: np.ndarray) -> tuple[int, float]:
    """The step that is farthest from the centre, and its squared distance."""
    farthest = 0
    largest = 0.0
    for step in range(points.shape[0]):
        squared_distance = _squared_distance(points, step, centre)
        if squared_distance > largest:
            farthest = step
            largest = squared_distance
    return farthest, largest


@inline
def _assemble(
    points: np.ndarray, support: np.ndarray, size: int, centre: np.ndarray, squared_radius: float, system: np.ndarray
) -> None:
    """Fill ``system`` with the Gram matrix of the support, then a column for the gradient and one of ones."""
    for row in range(size):
        for column in range(row + 1):
            product = 1.0
            for axis in range(DIMENSIONS):
                product += 2 * points[support[row], axis] * points[support[column], axis]
            system[row, column] = product
            system[column, row] = product
        system[row, row] += BALL_RIDGE
        system[row, size] = _squared_distance(points, support[row], centre) - squared_radius
        system[row, size + 1] = 1.0


@inline
def _solve(system: np.ndarray, size: int) -> None:
    """Gauss-Jordan on a positive definite matrix with two right-hand sides after it."""
    for pivot in range(size):
        reciprocal = 1 / max(system[pivot, pivot], BALL_RIDGE / 2)
        for column in range(pivot + 1, size + 2):
            system[pivot, column] *= reciprocal
        for row in range(size):
            if row != pivot:
                for column in range(pivot + 1, size + 2):
                    system[row, column] -= system[row, pivot] * system[pivot, column]


@inline
def _change_of_weights(solved: np.ndarray, size: int, change: np.ndarray) -> None:
    """Fill ``change`` with the blend of the two solutions that sums to zero."""
    gradient_total = 0.0
    ones_total = 0.0
    for slot in range(size):
        gradient_total += solved[slot, size]
        ones_total += solved[slot, size + 1]
    for slot in range(size):
        change[slot] = solved[slot, size] - solved[slot, size + 1] * gradient_total / ones_total


@inline
def _walk(weights: np.ndarray, change: np.ndarray, size: int) -> int:
    """Apply the change until a weight reaches zero. Returns that slot, or ``NOBODY`` if all of it was applied."""
    length = 1.0
    leaving = NOBODY
    for slot in range(size):
        if change[slot] < 0 and weights[slot] < -change[slot] * length:
            length = weights[slot] / -change[slot]
            leaving = slot
    total = 0.0
    for slot in range(size):
        weights[slot] = max(weights[slot] + length * change[slot], 0.0)
        total += weights[slot]
    for slot in range(size):
        weights[slot] /= total
    return leaving
