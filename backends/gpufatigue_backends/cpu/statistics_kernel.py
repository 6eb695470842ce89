"""The fused plane-statistics kernel. The planes of one history lie side by side in the SIMD lanes.

A table of ``planes`` has a column for each plane: its direction in the first three rows, then its statistics.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract import CHORD, CIRCLE, NONE
from . import shear_kernel
from .compiling import inline, kernel
from .lanes import LANES, Lanes, larger, load, root, select, smaller, spread, store
from .shear_kernel import Point, select_point, squared_length, store_point

XX, YY, ZZ, XY, YZ, XZ = range(6)
NORMAL_MAX, NORMAL_MIN, SHEAR_AMPLITUDE = 3, 4, 5
"""Rows of a table of planes."""

HIGHEST, LOWEST = 6, 7
"""Rows of a table of signals, after their six coefficients."""

ROUNDING_ULPS = 8
"""How far a history may stray from a straight line and still be one."""


class Vector(NamedTuple):
    x: Lanes
    y: Lanes
    z: Lanes


class _Resolver(NamedTuple):
    """Turns a step of :func:`prepare` into one component on each plane. With zz taken out, five terms do."""

    xx: Lanes
    yy: Lanes
    xy: Lanes
    yz: Lanes
    xz: Lanes


@kernel
def buffers(history: np.ndarray, plane_count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """``alternating``, ``mean``, ``planes`` and ``path``, for :func:`prepare` and :func:`evaluate`."""
    steps = max(history.shape[1], 2)
    alternating = np.empty((steps, 6), history.dtype)
    mean = np.empty(6, history.dtype)
    planes = np.empty((6, _whole_lanes(plane_count)), history.dtype)
    planes[:3] = 1  # spare lanes are computed too, so they need a direction
    path = np.empty(2 * LANES * steps, history.dtype)
    return alternating, mean, planes, path


@inline
def _whole_lanes(count: int) -> int:
    return (count // LANES + 1) * LANES


@kernel
def prepare(history: np.ndarray, alternating: np.ndarray, mean: np.ndarray) -> int:
    """Fill ``alternating`` with the history less its mean, as (xx − zz, yy − zz, zz, xy, yz, xz), and count its steps.

    A history along a straight line, to rounding, is cut down to its two ends: no other step can be extreme.
    """
    steps = history.shape[0]
    for component in range(6):
        total = 0.0
        for step in range(steps):
            total += history[step, component]
        mean[component] = total / steps

    far_end = 0
    largest = -1.0
    for step in range(steps):
        for component in range(6):
            alternating[step, component] = history[step, component] - mean[component]
        alternating[step, XX] -= alternating[step, ZZ]
        alternating[step, YY] -= alternating[step, ZZ]
        squared_size = alternating.dtype.type(0)
        for component in range(6):
            squared_size += alternating[step, component] * alternating[step, component]
        if squared_size > largest:
            far_end = step
            largest = squared_size
    if largest <= 0:
        return 1
    return _cut_straight_line(alternating, steps, far_end, largest)


@inline
def _cut_straight_line(alternating: np.ndarray, steps: int, far_end: int, squared_size: float) -> int:
    """If all steps are multiples of step ``far_end``, move the two ends to the front. Returns the steps that count."""
    allowed = squared_size * (ROUNDING_ULPS * np.finfo(alternating.dtype).eps) ** 2
    other_end = far_end
    lowest_multiple = 1.0
    for step in range(steps):
        multiple = 0.0
        for component in range(6):
            multiple += alternating[step, component] * alternating[far_end, component]
        multiple /= squared_size
        off_line = 0.0
        for component in range(6):
            off_line += (alternating[step, component] - multiple * alternating[far_end, component]) ** 2
        if off_line > allowed:
            return steps
        if multiple < lowest_multiple:
            other_end = step
            lowest_multiple = multiple
    for component in range(6):
        ends = alternating[far_end, component], alternating[other_end, component]
        alternating[0, component], alternating[1, component] = ends
    return 2


@inline
def load_vector(table: np.ndarray, column: int) -> Vector:
    """From the first three rows."""
    width = table.shape[1]
    return Vector(load(table, column), load(table, width + column), load(table, 2 * width + column))


@inline
def squared_norm(vector: Vector) -> Lanes:
    return vector.x * vector.x + vector.y * vector.y + vector.z * vector.z


@kernel
def evaluate(
    alternating: np.ndarray,
    steps: int,
    mean: np.ndarray,
    planes: np.ndarray,
    count: int,
    measure: int,
    slack: float,
    path: np.ndarray,
) -> None:
    """Fill in the statistics of the first ``count`` planes, whose directions need not be unit vectors."""
    width = planes.shape[1]
    for column in range(0, count, LANES):
        direction = load_vector(planes, column)
        scale = 1 / root(squared_norm(direction))
        normal = Vector(direction.x * scale, direction.y * scale, direction.z * scale)
        highest, lowest = _normal_extremes(alternating, steps, mean, normal)
        store(planes, NORMAL_MAX * width + column, highest)
        store(planes, NORMAL_MIN * width + column, lowest)
        amplitude = normal.x * 0
        if measure != NONE:
            outlier = _trace_shear(alternating, steps, normal, path)
            if measure == CIRCLE:
                amplitude = shear_kernel.circle(path, steps, outlier, slack)
            elif measure == CHORD:
                amplitude = shear_kernel.chord(path, steps)
            else:
                amplitude = shear_kernel.resolved(path, steps, measure)
        store(planes, SHEAR_AMPLITUDE * width + column, amplitude)


@inline
def _normal_extremes(alternating: np.ndarray, steps: int, mean: np.ndarray, normal: Vector) -> tuple[Lanes, Lanes]:
    x, y, z = normal
    on = _Resolver(x * x, y * y, 2 * x * y, 2 * y * z, 2 * x * z)
    zero = x * 0
    highest = zero - math.inf
    lowest = zero + math.inf
    for step in range(steps):
        value = (
            on.xx * alternating[step, XX]
            + alternating[step, ZZ]
            + on.yy * alternating[step, YY]
            + on.xy * alternating[step, XY]
            + on.yz * alternating[step, YZ]
            + on.xz * alternating[step, XZ]
        )
        highest = larger(value, highest)
        lowest = smaller(value, lowest)
    from_mean = on.xx * (mean[XX] - mean[ZZ]) + on.yy * (mean[YY] - mean[ZZ])
    from_mean = from_mean + on.xy * mean[XY] + on.yz * mean[YZ] + on.xz * mean[XZ]
    return highest + from_mean + mean[ZZ], lowest + from_mean + mean[ZZ]


@inline
def _tangents(normal: Vector) -> tuple[Vector, Vector]:
    """As ``portable.geometry.tangents``."""
    x, y, z = normal
    zero = x * 0
    sign = select(z < 0, zero - 1, zero + 1)
    scale = -1 / (sign + z)
    first = Vector(1 + sign * x * x * scale, sign * x * y * scale, zero - sign * x)
    second = Vector(x * y * scale, sign + y * y * scale, zero - y)
    return first, second


@inline
def _shear_resolver(normal: Vector, along: Vector) -> _Resolver:
    x, y, z = normal
    return _Resolver(
        x * along.x, y * along.y, x * along.y + y * along.x, y * along.z + z * along.y, x * along.z + z * along.x
    )


@inline
def _shear(on: _Resolver, alternating: np.ndarray, step: int) -> Lanes:
    return (
        on.xx * alternating[step, XX]
        + on.yy * alternating[step, YY]
        + on.xy * alternating[step, XY]
        + on.yz * alternating[step, YZ]
        + on.xz * alternating[step, XZ]
    )


@inline
def _trace_shear(alternating: np.ndarray, steps: int, normal: Vector, path: np.ndarray) -> Point:
    """Write the shear path of each plane and return its point farthest from the mean."""
    u, v = _tangents(normal)
    along_u = _shear_resolver(normal, u)
    along_v = _shear_resolver(normal, v)
    zero = normal.x * 0
    farthest = Point(zero, zero)
    largest = zero - 1
    for step in range(steps):
        point = Point(_shear(along_u, alternating, step), _shear(along_v, alternating, step))
        store_point(path, step, point)
        squared_distance = squared_length(point)
        farthest = select_point(squared_distance > largest, point, farthest)
        largest = larger(squared_distance, largest)
    return farthest


@kernel
def plane_statistics(history: np.ndarray, normals: np.ndarray, measure: int, slack: float, out: np.ndarray) -> None:
    """``out`` is ``(3, nodes, planes)``, in the order of ``Statistics``."""
    count = normals.shape[1]
    alternating, mean, planes, path = buffers(history, count)
    for node in range(history.shape[0]):
        if node < normals.shape[0]:  # a single set of normals stays in place for all nodes
            for plane in range(count):
                for axis in range(3):
                    planes[axis, plane] = normals[node, plane, axis]
        steps = prepare(history[node], alternating, mean)
        evaluate(alternating, steps, mean, planes, count, measure, slack, path)
        for statistic in range(3):
            for plane in range(count):
                out[statistic, node, plane] = planes[NORMAL_MAX + statistic, plane]


@kernel
def extremes(history: np.ndarray, coefficients: np.ndarray, out: np.ndarray) -> None:
    """``out`` is ``(2, nodes, signals)``: maxima, then minima."""
    count = coefficients.shape[1]
    signals = np.zeros((8, _whole_lanes(count)), history.dtype)
    for node in range(history.shape[0]):
        if node < coefficients.shape[0]:  # a single set of coefficients stays in place for all nodes
            for signal in range(count):
                for component in range(6):
                    signals[component, signal] = coefficients[node, signal, component]
        for column in range(0, count, LANES):
            _signal_extremes(history, node, signals, column)
        for signal in range(count):
            out[0, node, signal] = signals[HIGHEST, signal]
            out[1, node, signal] = signals[LOWEST, signal]


@inline
def _signal_extremes(history: np.ndarray, node: int, signals: np.ndarray, column: int) -> None:
    """Fill in the extremes of ``LANES`` signals."""
    width = signals.shape[1]
    on_xx = load(signals, XX * width + column)
    on_yy = load(signals, YY * width + column)
    on_zz = load(signals, ZZ * width + column)
    on_xy = load(signals, XY * width + column)
    on_yz = load(signals, YZ * width + column)
    on_xz = load(signals, XZ * width + column)
    highest = spread(history.dtype.type(-math.inf))
    lowest = spread(history.dtype.type(math.inf))
    for step in range(history.shape[1]):
        value = (
            on_xx * history[node, step, XX]
            + on_yy * history[node, step, YY]
            + on_zz * history[node, step, ZZ]
            + on_xy * history[node, step, XY]
            + on_yz * history[node, step, YZ]
            + on_xz * history[node, step, XZ]
        )
        highest = larger(value, highest)
        lowest = smaller(value, lowest)
    store(signals, HIGHEST * width + column, highest)
    store(signals, LOWEST * width + column, lowest)
