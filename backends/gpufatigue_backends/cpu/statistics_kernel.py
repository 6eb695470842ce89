"""The fused plane-statistics kernel. The planes of one history lie side by side in the SIMD lanes.

A table of ``planes`` has a column for each plane. Its first three rows hold the direction, and the next three the
support that its circle starts from.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract import CHORD, CIRCLE, NONE
from . import shear_kernel
from .compiling import inline, kernel, unsigned
from .history_kernel import XX, XY, XZ, YY, YZ, ZZ, Prepared, prepare, table
from .lanes import LANES, Lanes, first_lanes, larger, load, root, select, smaller, spread, store
from .shear_kernel import Point, Radius, Support, step_tag, store_point

SUPPORT = 3
NORMAL_MAX, NORMAL_MIN, SHEAR_AMPLITUDE, LEAST_SHEAR, NEEDED = 6, 7, 8, 9, 10
PLANE_ROWS = 11
"""Rows of a table of planes. The true shear amplitude is no less than ``LEAST_SHEAR``; see :class:`Care`."""

HIGHEST, LOWEST = 6, 7
"""Rows of a table of signals, after their six coefficients."""


class Node(NamedTuple):
    """Room for one node at a time."""

    alternating: np.ndarray
    mean: np.ndarray
    path: np.ndarray


class Care(NamedTuple):
    """How well a circle must be known: its square within the factor ``slack``, and not at all on a plane that fails.

    A plane fails if its statistics, with these weights, stay below its entry in the row ``NEEDED``.
    """

    slack: float
    shear: float
    highest: float
    lowest: float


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


@inline
def room_for(history: np.ndarray) -> Node:
    steps = history.shape[1]
    path = table(1, shear_kernel.ROWS * LANES * (steps + 1), history)
    return Node(table(6, steps - 1, history), table(2, 6, history), path)


@inline
def load_node(history: np.ndarray, node: int, room: Node) -> Prepared:
    return prepare(history, node, room.alternating, room.mean, room.path)


@inline
def exactly(slack: float) -> Care:
    return Care(slack, 0.0, 0.0, 0.0)


@inline
def start_circles(planes: np.ndarray, count: int, prepared: Prepared) -> None:
    """From a chord that is long on most planes."""
    width = planes.shape[1]
    like = load(planes, 0)
    for column in range(0, count, LANES):
        store(planes, SUPPORT * width + column, step_tag(prepared.one_end, like))
        store(planes, (SUPPORT + 1) * width + column, step_tag(prepared.other_end, like))
        store(planes, (SUPPORT + 2) * width + column, step_tag(prepared.other_end, like))


@inline
def load_vector(table: np.ndarray, column: int) -> Vector:
    """From the first three rows."""
    width = table.shape[1]
    return Vector(load(table, column), load(table, width + column), load(table, 2 * width + column))


@inline
def store_vector(table: np.ndarray, column: int, vector: Vector) -> None:
    width = table.shape[1]
    store(table, column, vector.x)
    store(table, width + column, vector.y)
    store(table, 2 * width + column, vector.z)


@inline
def squared_norm(vector: Vector) -> Lanes:
    return vector.x * vector.x + vector.y * vector.y + vector.z * vector.z


@inline
def unit_vector(vector: Vector) -> Vector:
    scale = 1 / root(squared_norm(vector))
    return Vector(vector.x * scale, vector.y * scale, vector.z * scale)


@kernel
def evaluate(room: Node, steps: int, planes: np.ndarray, count: int, measure: int, care: Care) -> None:
    """Fill in the statistics of the first ``count`` planes, whose directions need not be unit vectors."""
    alternating, mean, path = room
    width = planes.shape[1]
    for column in range(0, count, LANES):
        normal = unit_vector(load_vector(planes, column))
        on_normal = _normal_resolver(normal)
        from_mean = _resolved(on_normal, mean[0, XX], mean[0, YY], mean[0, XY], mean[0, YZ], mean[0, XZ]) + mean[0, ZZ]
        if measure == NONE:
            highest, lowest = _normal_extremes(alternating, steps, on_normal)
        else:
            highest, lowest = _trace(alternating, steps, normal, on_normal, path)
        highest, lowest = highest + from_mean, lowest + from_mean
        store(planes, NORMAL_MAX * width + column, highest)
        store(planes, NORMAL_MIN * width + column, lowest)

        if measure == CIRCLE and steps > 2:
            negligible = spread(planes.dtype.type(0))
            if care.shear > 0:
                lacking = load(planes, NEEDED * width + column) - highest * care.highest + lowest * care.lowest
                negligible = larger(lacking * (1 / care.shear), negligible)
            negligible = select(first_lanes(count - column), negligible * negligible, negligible + math.inf)
            radius = _circle(path, steps, planes, column, care.slack, negligible)
        else:
            amplitude = _without_circle(path, steps, measure)
            radius = Radius(amplitude, amplitude)
        store(planes, SHEAR_AMPLITUDE * width + column, radius.most)
        store(planes, LEAST_SHEAR * width + column, radius.least)


@inline
def _circle(path: np.ndarray, steps: int, planes: np.ndarray, column: int, slack: float, negligible: Lanes) -> Radius:
    width = planes.shape[1]
    first, second, third = load_vector(planes, SUPPORT * width + column)
    radius, support = shear_kernel.circle(path, steps, Support(first, second, third), slack, negligible)
    store_vector(planes, SUPPORT * width + column, Vector(support.first, support.second, support.third))
    return radius


@inline
def _without_circle(path: np.ndarray, steps: int, measure: int) -> Lanes:
    if measure == NONE:
        return spread(path.dtype.type(0))
    if measure not in (CIRCLE, CHORD):
        return shear_kernel.resolved(path, steps, measure)
    return shear_kernel.half_distance(path) if steps <= 2 else shear_kernel.chord(path, steps)


@inline
def _normal_resolver(normal: Vector) -> _Resolver:
    x, y, z = normal
    return _Resolver(x * x, y * y, 2 * x * y, 2 * y * z, 2 * x * z)


@inline
def _resolved(on: _Resolver, xx: float, yy: float, xy: float, yz: float, xz: float) -> Lanes:
    return on.xx * xx + on.yy * yy + on.xy * xy + on.yz * yz + on.xz * xz


@inline
def _normal(on: _Resolver, alternating: np.ndarray, step: int) -> Lanes:
    at = unsigned(step)
    return (
        on.xx * alternating[XX, at]
        + alternating[ZZ, at]
        + on.yy * alternating[YY, at]
        + on.xy * alternating[XY, at]
        + on.yz * alternating[YZ, at]
        + on.xz * alternating[XZ, at]
    )


@inline
def _normal_extremes(alternating: np.ndarray, steps: int, on: _Resolver) -> tuple[Lanes, Lanes]:
    highest = spread(alternating.dtype.type(-math.inf))
    lowest = spread(alternating.dtype.type(math.inf))
    for step in range(steps):
        value = _normal(on, alternating, step)
        highest = larger(value, highest)
        lowest = smaller(value, lowest)
    return highest, lowest


@inline
def tangents(normal: Vector) -> tuple[Vector, Vector]:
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
    at = unsigned(step)
    xx, yy = alternating[XX, at], alternating[YY, at]
    return _resolved(on, xx, yy, alternating[XY, at], alternating[YZ, at], alternating[XZ, at])


@inline
def _trace(
    alternating: np.ndarray, steps: int, normal: Vector, on_normal: _Resolver, path: np.ndarray
) -> tuple[Lanes, Lanes]:
    """Write the shear path of each plane, and return the extremes of the normal stress."""
    u, v = tangents(normal)
    along_u = _shear_resolver(normal, u)
    along_v = _shear_resolver(normal, v)
    highest = spread(alternating.dtype.type(-math.inf))
    lowest = spread(alternating.dtype.type(math.inf))
    for step in range(steps + steps % 2):
        value = _normal(on_normal, alternating, step)
        highest = larger(value, highest)
        lowest = smaller(value, lowest)
        store_point(path, step, Point(_shear(along_u, alternating, step), _shear(along_v, alternating, step)))
    return highest, lowest


@kernel
def plane_statistics(history: np.ndarray, normals: np.ndarray, measure: int, slack: float, out: np.ndarray) -> None:
    """``out`` is ``(3, nodes, planes)``, in the order of ``Statistics``."""
    count = normals.shape[1]
    room = room_for(history)
    planes = table(PLANE_ROWS, count, history)
    for node in range(history.shape[0]):
        if node < normals.shape[0]:  # a single set of normals stays in place for all nodes
            for plane in range(count):
                for axis in range(3):
                    planes[axis, plane] = normals[node, plane, axis]
        prepared = load_node(history, node, room)
        start_circles(planes, count, prepared)
        evaluate(room, prepared.steps, planes, count, measure, exactly(slack))
        for statistic in range(3):
            for plane in range(count):
                out[statistic, node, plane] = planes[NORMAL_MAX + statistic, plane]


@kernel
def extremes(history: np.ndarray, coefficients: np.ndarray, out: np.ndarray) -> None:
    """``out`` is ``(2, nodes, signals)``: maxima, then minima."""
    count = coefficients.shape[1]
    signals = table(8, count, history)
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
