"""Components of a history over time, and products of stress and strain. The signals lie side by side in the lanes."""

import math
from typing import NamedTuple

import numpy as np

from .compiling import borrowing, borrowing_kernel, kernel, unsigned
from .history_kernel import XX, XY, XZ, YY, YZ, ZZ, row, store_row, table
from .lane_geometry import Vector
from .lanes import LANES, Lanes, larger, magnitude, select, smaller, spread

HIGHEST, LOWEST, SIGNAL_ROWS = 6, 7, 8
"""Rows of a table of signals, after their six coefficients."""


class Coefficients(NamedTuple):
    xx: Lanes
    yy: Lanes
    zz: Lanes
    xy: Lanes
    yz: Lanes
    xz: Lanes


@borrowing
def resolver(a: Vector, b: Vector) -> Coefficients:
    """Of a·tensor·b."""
    return Coefficients(
        a.x * b.x, a.y * b.y, a.z * b.z, a.x * b.y + a.y * b.x, a.y * b.z + a.z * b.y, a.x * b.z + a.z * b.x
    )


@borrowing
def _coefficients(signals: np.ndarray, column: int) -> Coefficients:
    xx, yy, zz = row(signals, XX, column), row(signals, YY, column), row(signals, ZZ, column)
    return Coefficients(xx, yy, zz, row(signals, XY, column), row(signals, YZ, column), row(signals, XZ, column))


@borrowing
def _resolved(on: Coefficients, history: np.ndarray, node: int, step: int) -> Lanes:
    tensor = history[unsigned(node), unsigned(step)]
    normal = on.xx * tensor[XX] + on.yy * tensor[YY] + on.zz * tensor[ZZ]
    return normal + on.xy * tensor[XY] + on.yz * tensor[YZ] + on.xz * tensor[XZ]


@borrowing
def signal_extremes(on: Coefficients, history: np.ndarray, node: int) -> tuple[Lanes, Lanes]:
    """In pairs, which halves the chain of maxima that wait for each other."""
    steps = history.shape[1]
    highest = lowest = _resolved(on, history, node, steps - 1)
    for pair in range(steps // 2):
        even, odd = _resolved(on, history, node, 2 * pair), _resolved(on, history, node, 2 * pair + 1)
        highest = larger(larger(even, odd), highest)
        lowest = smaller(smaller(even, odd), lowest)
    return highest, lowest


@borrowing
def energy_extremes(on: Coefficients, stress: np.ndarray, strain: np.ndarray, node: int) -> tuple[Lanes, Lanes]:
    """Of |stress|·strain."""
    highest = spread(stress.dtype.type(-math.inf))
    lowest = spread(stress.dtype.type(math.inf))
    for step in range(stress.shape[1]):
        energy = magnitude(_resolved(on, stress, node, step)) * _resolved(on, strain, node, step)
        highest = larger(energy, highest)
        lowest = smaller(energy, lowest)
    return highest, lowest


@borrowing
def _take_signals(coefficients: np.ndarray, node: int, signals: np.ndarray) -> None:
    if node < coefficients.shape[0]:  # a single set of coefficients stays in place for all nodes
        for signal in range(coefficients.shape[1]):
            for component in range(6):
                signals[component, signal] = coefficients[node, signal, component]


@borrowing
def _give_extremes(signals: np.ndarray, node: int, out: np.ndarray) -> None:
    for signal in range(out.shape[2]):
        out[0, node, signal] = signals[HIGHEST, signal]
        out[1, node, signal] = signals[LOWEST, signal]


@kernel
def extremes(history: np.ndarray, coefficients: np.ndarray, out: np.ndarray) -> None:
    """``out`` is ``(2, nodes, signals)``: maxima, then minima."""
    signals = table(SIGNAL_ROWS, out.shape[2], history)
    for node in range(history.shape[0]):
        _take_signals(coefficients, node, signals)
        for column in range(0, out.shape[2], LANES):
            highest, lowest = signal_extremes(_coefficients(signals, column), history, node)
            store_row(signals, HIGHEST, column, highest)
            store_row(signals, LOWEST, column, lowest)
        _give_extremes(signals, node, out)


@kernel
def energies(stress: np.ndarray, strain: np.ndarray, coefficients: np.ndarray, out: np.ndarray) -> None:
    """As :func:`extremes`, of |stress|·strain."""
    signals = table(SIGNAL_ROWS, out.shape[2], stress)
    for node in range(stress.shape[0]):
        _take_signals(coefficients, node, signals)
        for column in range(0, out.shape[2], LANES):
            highest, lowest = energy_extremes(_coefficients(signals, column), stress, strain, node)
            store_row(signals, HIGHEST, column, highest)
            store_row(signals, LOWEST, column, lowest)
        _give_extremes(signals, node, out)


@kernel
def largest_work(
    stress: np.ndarray,
    strain: np.ndarray,
    on_normal: np.ndarray,
    on_shear: np.ndarray,
    weights: np.ndarray,
    out: np.ndarray,
) -> None:
    """See ``Fused.largest_work``."""
    steps, count = stress.shape[1], out.shape[1]
    normals, shears = table(SIGNAL_ROWS, count, stress), table(SIGNAL_ROWS, count, stress)
    normal_work, shear_work = table(steps, LANES - 1, stress), table(steps, LANES - 1, stress)
    for node in range(stress.shape[0]):
        _take_signals(on_normal, node, normals)
        _take_signals(on_shear, node, shears)
        for column in range(0, count, LANES):
            _trace_work(normals, column, stress, strain, node, normal_work)
            _trace_work(shears, column, stress, strain, node, shear_work)
            largest = spread(stress.dtype.type(-math.inf))
            for step in range(steps):
                from_shear = magnitude(row(shear_work, step, 0)) * weights[node, 1]
                largest = larger(row(normal_work, step, 0) * weights[node, 0] + from_shear, largest)
            store_row(normals, HIGHEST, column, largest)
        for signal in range(count):
            out[node, signal] = normals[HIGHEST, signal]


@borrowing_kernel
def _trace_work(
    signals: np.ndarray, column: int, stress: np.ndarray, strain: np.ndarray, node: int, work: np.ndarray
) -> None:
    """A row for each step."""
    on = _coefficients(signals, column)
    highest, lowest = signal_extremes(on, strain, node)
    middle = (highest + lowest) * 0.5
    zero = spread(stress.dtype.type(0))
    for step in range(stress.shape[1]):
        resolved = _resolved(on, stress, node, step)
        size = larger(resolved * (_resolved(on, strain, node, step) - middle) * 0.5, zero)
        store_row(work, step, 0, select(resolved < 0, zero - size, size))
