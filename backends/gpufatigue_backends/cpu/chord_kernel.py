"""The longest chord of the shear's path on a few planes a node. Here the steps lie side by side in the lanes.

``path`` has a row each for the two shears and the normal component, and one to work in.
"""

import math

import numpy as np

from .compiling import borrowing, borrowing_kernel, kernel, unsigned
from .history_kernel import CENTRE, SPLIT, XY, XZ, YZ, ZZ, place_of_largest, row, store_row, table, take_off_mean
from .lane_geometry import Vector, load_vector, squared_norm
from .lanes import LANES, larger_size, spread
from .plain_geometry import Triple, tangents, triple

NORMAL, WORK, PATH_ROWS = 2, 3, 4

LEAPS = 3
"""From a point to the one farthest from it, in the quick search for a long chord."""


@kernel
def chords_near_longest(history: np.ndarray, normals: np.ndarray, shifts: np.ndarray, out: np.ndarray) -> None:
    steps = history.shape[1]
    alternating, mean, path = table(6, steps - 1, history), table(1, 6, history), table(PATH_ROWS, steps - 1, history)
    for node in range(history.shape[0]):
        take_off_mean(history, node, alternating, mean)
        _trace(alternating, triple(normals[node], 0), 0.0, path)
        one_end = other_end = _farthest_from(path, 0.0, 0.0, 0.0)
        for _leap in range(LEAPS):
            one_end, other_end = _farthest_from_step(path, one_end), one_end
        for chord in range(len(shifts)):
            first, second = (one_end + shifts[chord, 0]) % steps, (other_end + shifts[chord, 1]) % steps
            for component in range(6):
                out[node, chord, component] = history[node, first, component] - history[node, second, component]


@kernel
def normal_excursion(
    strain: np.ndarray, normals: np.ndarray, stride: int, normal_share: float, out: np.ndarray
) -> None:
    steps = strain.shape[1]
    alternating, mean, path = table(6, steps - 1, strain), table(1, 6, strain), table(PATH_ROWS, steps - 1, strain)
    starts = path if stride == 1 else table(PATH_ROWS, (steps - 1) // stride, strain)
    for node in range(strain.shape[0]):
        take_off_mean(strain, node, alternating, mean)
        for plane in range(normals.shape[1]):
            if plane > 0 and triple(normals[node], plane) == triple(normals[node], 0):
                out[node, plane] = out[node, 0]
                continue
            _trace(alternating, triple(normals[node], plane), normal_share, path)
            one_end = _farthest_from_step(path, _best_start(path, steps, stride, starts))
            other_end = _farthest_from_step(path, one_end)
            first, last = min(one_end, other_end), max(one_end, other_end)
            out[node, plane] = _larger_range(path[NORMAL], steps, first, last) / normal_share


@borrowing_kernel
def _trace(alternating: np.ndarray, normal: Triple, normal_share: float, path: np.ndarray) -> None:
    u, v = tangents(normal)
    x, y, z = normal
    for number, (a, b, c) in enumerate((u, v, (normal_share * x, normal_share * y, normal_share * z))):
        on_zz = normal_share if number == NORMAL else 0.0
        for step in range(0, path.shape[1], LANES):
            signal = (
                row(alternating, CENTRE, step) * (x * a + y * b)
                + row(alternating, SPLIT, step) * (x * a - y * b)
                + row(alternating, ZZ, step) * on_zz
                + row(alternating, XY, step) * (x * b + y * a)
                + row(alternating, YZ, step) * (y * c + z * b)
                + row(alternating, XZ, step) * (x * c + z * a)
            )
            store_row(path, number, step, signal)


@borrowing_kernel
def _farthest_from(path: np.ndarray, x: float, y: float, z: float) -> int:
    """The first such step."""
    for step in range(0, path.shape[1], LANES):
        points = load_vector(path, 0, step)
        store_row(path, WORK, step, squared_norm(Vector(points.x - x, points.y - y, points.z - z)))
    return place_of_largest(path, WORK * path.shape[1], path.shape[1])


@borrowing
def _farthest_from_step(path: np.ndarray, step: int) -> int:
    return _farthest_from(path, np.float64(path[0, step]), np.float64(path[1, step]), np.float64(path[2, step]))


@borrowing
def _best_start(path: np.ndarray, steps: int, stride: int, starts: np.ndarray) -> int:
    """Of every ``stride``-th step, the one with the longest chord. With all steps, each pair is met only once."""
    last_start = (steps - 1) // stride
    if stride > 1:
        for start in range(starts.shape[1]):
            for axis in range(3):
                starts[axis, start] = path[axis, stride * min(start, last_start)]
    for column in range(0, starts.shape[1], LANES):
        x, y, z = load_vector(starts, 0, column)
        reach = spread(path.dtype.type(0))
        for step in range(column if stride == 1 else 0, steps):
            at = unsigned(step)
            reach = larger_size(squared_norm(Vector(x - path[0, at], y - path[1, at], z - path[2, at])), reach)
        store_row(starts, WORK, column, reach)
    return stride * min(place_of_largest(starts, WORK * starts.shape[1], starts.shape[1]), last_start)


@borrowing
def _larger_range(signal: np.ndarray, steps: int, first: int, last: int) -> float:
    """From the first step to the last, or from there on round to the first."""
    largest = 0.0
    for start, end in ((first, last), (last, first + steps)):
        highest, lowest = -math.inf, math.inf
        for step in range(start, end + 1):
            value = signal[unsigned(step if step < steps else step - steps)]
            highest, lowest = max(highest, value), min(lowest, value)
        largest = max(largest, highest - lowest)
    return largest
