"""The smallest ball in five dimensions, one node at a time, by the method of ``portable/ball.py``."""

import math

import numpy as np

from ..contract import BALL_PASSES, BALL_RIDGE, BALL_SLACK, Array
from .lanes import inline, kernel

D = 5


@inline
def _distance(points: Array, index: int, centre: Array) -> float:
    total = 0.0
    for k in range(D):
        total += (points[index, k] - centre[k]) ** 2
    return total


@inline
def _solve(system: Array, size: int) -> None:
    """Gauss-Jordan on a positive definite matrix with two right-hand sides after it."""
    for i in range(size):
        pivot = 1 / max(system[i, i], BALL_RIDGE / 2)
        for k in range(i + 1, size + 2):
            system[i, k] *= pivot
        for j in range(size):
            if j != i:
                for k in range(i + 1, size + 2):
                    system[j, k] -= system[j, i] * system[i, k]


@kernel
def smallest_ball(clouds: Array, centres: Array, radii: Array) -> None:
    steps = clouds.shape[1]
    points, centre, system = np.empty((steps, D)), np.empty(D), np.empty((D + 2, D + 4))
    support, weights, change = np.empty(D + 2, np.int64), np.empty(D + 2), np.empty(D + 2)
    for node in range(clouds.shape[0]):
        centre[:] = 0
        scale = 0.0
        for t in range(steps):
            for k in range(D):
                points[t, k] = np.float64(clouds[node, t, k]) - clouds[node, 0, k]
            scale = max(scale, _distance(points, t, centre))
        scale = math.sqrt(scale)
        points *= 1 / scale if scale > 0 else 0.0
        size, support[0], weights[0], settled, reach = 1, 0, 1.0, True, 0.0
        for passes in range(BALL_PASSES + 1):
            centre[:] = 0
            for i in range(size):
                for k in range(D):
                    centre[k] += weights[i] * points[support[i], k]
            radius = 0.0
            for i in range(size):
                radius += weights[i] * _distance(points, support[i], centre)
            if settled or passes == BALL_PASSES:
                far, reach = 0, 0.0
                for t in range(steps):
                    distance = _distance(points, t, centre)
                    if distance > reach:
                        far, reach = t, distance
                if reach <= radius + BALL_SLACK or size == D + 2 or passes == BALL_PASSES:
                    break
                support[size], weights[size] = far, 0.0
                size += 1
            for i in range(size):
                for j in range(i + 1):
                    product = 1.0
                    for k in range(D):
                        product += 2 * points[support[i], k] * points[support[j], k]
                    system[i, j] = system[j, i] = product
                system[i, i] += BALL_RIDGE
                system[i, size], system[i, size + 1] = _distance(points, support[i], centre) - radius, 1.0
            _solve(system, size)
            moved = ones = 0.0
            for i in range(size):
                moved, ones = moved + system[i, size], ones + system[i, size + 1]
            length, leaving, total = 1.0, -1, 0.0
            for i in range(size):
                change[i] = system[i, size] - system[i, size + 1] * moved / ones
                if change[i] < 0 and weights[i] < -change[i] * length:
                    length, leaving = weights[i] / -change[i], i
            for i in range(size):
                weights[i] = max(weights[i] + length * change[i], 0.0)
                total += weights[i]
            for i in range(size):
                weights[i] /= total
            settled = leaving < 0
            if not settled:
                size -= 1
                support[leaving], weights[leaving] = support[size], weights[size]
        for k in range(D):
            centres[node, k] = centre[k] * scale + clouds[node, 0, k]
        radii[node] = math.sqrt(reach) * scale
