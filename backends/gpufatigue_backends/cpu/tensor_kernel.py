"""Plain work on tensors that NumPy does slowly, as their last axis is so short."""

import math

import numpy as np

from .compiling import borrowing, kernel, unsigned
from .history_kernel import XX, XY, XZ, YY, YZ, ZZ, row, store_row, table
from .lane_geometry import Vector, moved, select_vector, store_vector, times
from .lanes import LANES, Lanes, any_lane, highest, larger, load, magnitude, root, select, smaller, spread, summed

MOST_SWEEPS = 12
"""Of Jacobi's method, which needs about four."""

DIAGONAL = 1e-16
"""Off the diagonal, an entry below this share of the largest is zero."""

Pair = tuple[Lanes, Vector]
"""A principal value and its axis."""


@kernel
def elastic_strain(stress: np.ndarray, modulus: np.ndarray, poisson: np.ndarray, strain: np.ndarray) -> None:
    for node in range(stress.shape[0]):
        compliance = stress.dtype.type((1 + poisson[node]) / modulus[node])
        on_trace = poisson[node] / modulus[node]
        for step in range(stress.shape[1]):
            contraction = on_trace * (stress[node, step, XX] + stress[node, step, YY] + stress[node, step, ZZ])
            for axis in range(3):
                strain[node, step, axis] = compliance * stress[node, step, axis] - contraction
                strain[node, step, 3 + axis] = compliance * stress[node, step, 3 + axis]


@borrowing
def _mean(history: np.ndarray, mean: np.ndarray) -> None:
    xx = yy = zz = xy = yz = xz = 0.0
    for step in range(len(history)):
        xx, yy, zz = xx + history[step, XX], yy + history[step, YY], zz + history[step, ZZ]
        xy, yz, xz = xy + history[step, XY], yz + history[step, YZ], xz + history[step, XZ]
    for component, total in enumerate((xx, yy, zz, xy, yz, xz)):
        mean[component] = total / len(history)


@kernel
def centred(history: np.ndarray, out: np.ndarray) -> None:
    mean = np.empty(6, history.dtype)
    for node in range(history.shape[0]):
        _mean(history[node], mean)
        for step in range(history.shape[1]):
            for component in range(6):
                out[node, step, component] = history[node, step, component] - mean[component]


@kernel
def largest_norm(history: np.ndarray, less_mean: bool, out: np.ndarray) -> None:
    origin = np.zeros(6, history.dtype)
    for node in range(history.shape[0]):
        if less_mean:
            _mean(history[node], origin)
        largest = 0.0
        for step in range(history.shape[1]):
            normal = shear = history.dtype.type(0)
            for axis in range(3):
                normal += (history[node, step, axis] - origin[axis]) ** 2
                shear += (history[node, step, 3 + axis] - origin[3 + axis]) ** 2
            largest = max(largest, normal + shear + shear)
        out[node] = math.sqrt(largest)


@kernel
def peak_and_swing(history: np.ndarray, peak: np.ndarray, swing: np.ndarray) -> None:
    """``history`` is ``(nodes, 6 × steps)``."""
    for node in range(len(history)):
        numbers = history[node]
        peak[node] = _largest_difference(numbers, numbers, 0.0)
        swing[node] = _largest_difference(numbers[6:], numbers, 1.0)


@borrowing
def _largest_difference(numbers: np.ndarray, others: np.ndarray, share: float) -> float:
    """The largest size of ``numbers − share·others``, or NaN if any is not finite."""
    largest = invalid = spread(numbers.dtype.type(0))
    whole = len(numbers) - len(numbers) % LANES
    for place in range(0, whole, LANES):
        size = magnitude(load(numbers, place) - load(others, place) * share)
        largest, invalid = larger(size, largest), invalid + (size - size)
    for place in range(whole, len(numbers)):
        size = magnitude(spread(numbers[place]) - spread(others[place]) * share)
        largest, invalid = larger(size, largest), invalid + (size - size)
    return highest(largest) + summed(invalid)


@kernel
def eigh(tensors: np.ndarray, values: np.ndarray, axes: np.ndarray) -> None:
    """From ``(count, 6)`` to ``(count, 3)`` and ``(count, 3, 3)``. The work is in float64."""
    given, solved = table(6, LANES - 1, np.empty(0)), table(12, LANES - 1, np.empty(0))
    for first in range(0, len(tensors), LANES):
        in_use = min(LANES, len(tensors) - first)
        for lane in range(in_use):
            for component in range(6):
                given[component, lane] = tensors[unsigned(first + lane), component]
        _diagonalise(given, solved)
        for lane in range(in_use):
            for axis in range(3):
                values[unsigned(first + lane), axis] = solved[axis, lane]
                for component in range(3):
                    axes[unsigned(first + lane), component, axis] = solved[3 + 3 * axis + component, lane]


@borrowing
def _diagonalise(given: np.ndarray, solved: np.ndarray) -> None:
    """Fill three rows with the values in rising order, and three more for each axis."""
    zero = size = spread(0.0)
    for component in range(6):
        size = larger(magnitude(row(given, component, 0)), size)
    negligible = size * DIAGONAL
    x = (row(given, XX, 0), Vector(zero + 1, zero, zero))
    y = (row(given, YY, 0), Vector(zero, zero + 1, zero))
    z = (row(given, ZZ, 0), Vector(zero, zero, zero + 1))
    xy, yz, xz = row(given, XY, 0), row(given, YZ, 0), row(given, XZ, 0)
    for _sweep in range(MOST_SWEEPS):
        if not any_lane(magnitude(xy) + magnitude(yz) + magnitude(xz) > 3 * negligible):
            break
        x, y, xz, yz = _rotate(x, y, xy, xz, yz, negligible)
        y, z, xy, xz = _rotate(y, z, yz, zero, xz, negligible)
        x, z, xy, yz = _rotate(x, z, xz, xy, zero, negligible)
        xz = zero
    x, y = _in_order(x, y)
    y, z = _in_order(y, z)
    x, y = _in_order(x, y)
    for place, (value, axis) in enumerate((x, y, z)):
        store_row(solved, place, 0, value)
        store_vector(solved, 3 + 3 * place, 0, axis)


@borrowing
def _rotate(
    first: Pair, second: Pair, between: Lanes, first_to_third: Lanes, second_to_third: Lanes, negligible: Lanes
) -> tuple[Pair, Pair, Lanes, Lanes]:
    """Turn two axes until the entry between them is zero. Gives them, and their entries with the third."""
    half_gap = (second[0] - first[0]) * 0.5
    radius = root(half_gap * half_gap + between * between)
    tan = between / select(half_gap < 0, half_gap - radius, half_gap + radius)
    tan = select(magnitude(between) > negligible, tan, negligible * 0)
    cos = 1 / root(1 + tan * tan)
    return (
        (first[0] - tan * between, times(moved(first[1], second[1], 0 - tan), cos)),
        (second[0] + tan * between, times(moved(second[1], first[1], tan), cos)),
        (first_to_third - tan * second_to_third) * cos,
        (second_to_third + tan * first_to_third) * cos,
    )


@borrowing
def _in_order(first: Pair, second: Pair) -> tuple[Pair, Pair]:
    swapped = first[0] > second[0]
    lower = (smaller(first[0], second[0]), select_vector(swapped, second[1], first[1]))
    return lower, (larger(first[0], second[0]), select_vector(swapped, first[1], second[1]))
