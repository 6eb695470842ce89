"""The fused plane-statistics kernel. The planes of one history lie side by side in the SIMD lanes.

A table of ``planes`` has a column for each plane. Its first three rows hold the direction, and the next three the
support that its circle starts from.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract import CHORD, CIRCLE, NONE
from . import shear_kernel
from .compiling import borrowing, borrowing_kernel, inline, kernel, unsigned
from .history_kernel import CENTRE, MOHR_RADIUS, SPLIT, XY, XZ, YZ, ZZ, Prepared, prepare, row, store_row, table
from .lane_geometry import Vector, load_vector, squared_norm, store_vector
from .lanes import LANES, Lanes, first_lanes, larger, load, root, select, smaller, spread
from .shear_kernel import Radius, Support, step_tag, store_x, store_y

SUPPORT = 3
NORMAL_MAX, NORMAL_MIN, SHEAR_AMPLITUDE, LEAST_SHEAR = range(6, 10)
"""Rows of a table of planes. The true shear amplitude is no less than ``LEAST_SHEAR``; see :class:`Care`."""

MARGIN, NEEDED, NORMAL_BOUND, PLANE_ROWS = range(10, 14)
"""Rows for a search. ``NORMAL_BOUND`` is the weighted normal stress, each step raised by ``MARGIN`` Mohr radii."""

AT_POLE = 1e-24
"""A direction whose x² + y² is below this has no azimuth."""


class Node(NamedTuple):
    """Room for one node at a time."""

    alternating: np.ndarray
    mean: np.ndarray
    path: np.ndarray


class Care(NamedTuple):
    """What must be known of a plane: the statistics that have a weight, and its squared circle within ``slack``.

    A plane fails if its weighted shear and its ``NORMAL_BOUND`` stay below ``NEEDED``. Its circle is then left rough.
    """

    slack: float
    shear: float
    highest: float
    lowest: float


class _Resolver(NamedTuple):
    """Turns a step by each plane's azimuth φ, and then by its tilt θ: 12 operations for all three components."""

    cos: Lanes  # φ
    sin: Lanes
    cos_double: Lanes
    sin_double: Lanes
    tilt_cos: Lanes
    tilt_sin: Lanes


@inline
def room_for(history: np.ndarray) -> Node:
    steps = history.shape[1]
    path = table(1, shear_kernel.ROWS * LANES * (steps + 1), history)
    return Node(table(MOHR_RADIUS + 1, steps - 1, history), table(2, 6, history), path)


@borrowing
def load_node(history: np.ndarray, node: int, room: Node) -> Prepared:
    return prepare(history, node, room.alternating, room.mean, room.path)


@borrowing
def in_full(slack: float) -> Care:
    """For a table whose ``NEEDED`` is −∞."""
    return Care(slack, 1.0, 1.0, 1.0)


@inline
def table_of_planes(rows: int, count: int, like: np.ndarray) -> np.ndarray:
    """In which no plane fails."""
    planes = table(rows, count, like)
    for column in range(planes.shape[1]):
        planes[NEEDED, column] = -math.inf
    return planes


@borrowing
def start_circles(planes: np.ndarray, count: int, prepared: Prepared) -> None:
    """From a chord that is long on most planes."""
    like = load(planes, 0)
    one_end, other_end = step_tag(prepared.one_end, like), step_tag(prepared.other_end, like)
    for column in range(0, count, LANES):
        store_vector(planes, SUPPORT, column, Vector(one_end, other_end, other_end))


@borrowing_kernel
def evaluate(room: Node, prepared: Prepared, planes: np.ndarray, count: int, measure: int, care: Care) -> None:
    """Fill in the statistics of the first ``count`` planes, whose directions need not be unit vectors."""
    alternating, mean, path = room
    steps = prepared.steps
    zero = spread(planes.dtype.type(0))
    for column in range(0, count, LANES):
        on = _resolver(load_vector(planes, 0, column))
        margin = row(planes, MARGIN, column)
        from_mean = _normal(on, mean[0, CENTRE], mean[0, SPLIT], mean[0, ZZ], mean[0, XY], mean[0, YZ], mean[0, XZ])
        if measure != NONE and care.highest == 0 and care.lowest == 0:
            _trace_shear(alternating, steps, on, path)
            highest = lowest = normal_bound = zero
        elif measure != NONE and care.lowest == 0:
            highest, raised = _trace_with_highest(alternating, steps, on, margin, path)
            highest, lowest = highest + from_mean, zero
            normal_bound = (raised + from_mean) * care.highest
        else:
            if measure == NONE:
                highest, lowest = _normal_extremes(alternating, steps, on)
            else:
                highest, lowest = _trace_with_extremes(alternating, steps, on, path)
            highest, lowest = highest + from_mean, lowest + from_mean
            rise = margin * prepared.mohr_radius
            normal_bound = (highest + rise) * care.highest - (lowest - rise) * care.lowest
        store_row(planes, NORMAL_MAX, column, highest)
        store_row(planes, NORMAL_MIN, column, lowest)
        store_row(planes, NORMAL_BOUND, column, normal_bound)

        if measure != NONE:
            _trace_level(alternating, steps, on, path)
        if measure == CIRCLE and steps > 2:
            negligible = larger((row(planes, NEEDED, column) - normal_bound) * (1 / care.shear), zero)
            negligible = select(first_lanes(count - column), negligible * negligible, zero + math.inf)
            radius = _circle(path, steps, planes, column, care.slack, negligible)
        else:
            amplitude = _without_circle(path, steps, measure, on)
            radius = Radius(amplitude, amplitude)
        store_row(planes, SHEAR_AMPLITUDE, column, radius.most)
        store_row(planes, LEAST_SHEAR, column, radius.least)


@borrowing
def weighted(planes: np.ndarray, shear_row: int, column: int, care: Care) -> Lanes:
    from_normal = row(planes, NORMAL_MAX, column) * care.highest - row(planes, NORMAL_MIN, column) * care.lowest
    return row(planes, shear_row, column) * care.shear + from_normal


@borrowing
def _circle(path: np.ndarray, steps: int, planes: np.ndarray, column: int, slack: float, negligible: Lanes) -> Radius:
    first, second, third = load_vector(planes, SUPPORT, column)
    radius, support = shear_kernel.circle(path, steps, Support(first, second, third), slack, negligible)
    store_vector(planes, SUPPORT, column, Vector(support.first, support.second, support.third))
    return radius


@borrowing
def _without_circle(path: np.ndarray, steps: int, measure: int, on: _Resolver) -> Lanes:
    if measure == NONE:
        return spread(path.dtype.type(0))
    if measure != CIRCLE and measure != CHORD:
        # Their directions count from the first of ``portable.geometry.tangents``, as on every backend.
        shear_kernel.turn(path, steps, select(on.tilt_cos < 0, 0 - on.cos, on.cos), on.sin)
        return shear_kernel.resolved(path, steps, measure)
    return shear_kernel.half_distance(path) if steps <= 2 else shear_kernel.chord(path, steps)


@borrowing
def _resolver(direction: Vector) -> _Resolver:
    x, y, z = direction
    squared_level = x * x + y * y
    level = root(squared_level)
    zero = z * 0
    cos = select(squared_level > AT_POLE, x / level, zero + 1)
    sin = select(squared_level > AT_POLE, y / level, zero)
    length = root(squared_norm(direction))
    return _Resolver(cos, sin, cos * cos - sin * sin, 2 * sin * cos, z / length, level / length)


@borrowing
def _in_meridian(on: _Resolver, centre: float, split: float, xy: float, yz: float, xz: float) -> tuple[Lanes, Lanes]:
    """The radial stress less zz, and the shear between the radial direction and z."""
    return on.cos_double * split + centre + on.sin_double * xy, on.cos * xz + on.sin * yz


@borrowing
def _normal(on: _Resolver, centre: float, split: float, zz: float, xy: float, yz: float, xz: float) -> Lanes:
    radial, shear = _in_meridian(on, centre, split, xy, yz, xz)
    return (on.tilt_sin * on.tilt_sin) * radial + zz + (2 * on.tilt_sin * on.tilt_cos) * shear


@borrowing
def _normal_at(on: _Resolver, rows: np.ndarray, step: int) -> Lanes:
    at = unsigned(step)
    return _normal(on, rows[CENTRE, at], rows[SPLIT, at], rows[ZZ, at], rows[XY, at], rows[YZ, at], rows[XZ, at])


@borrowing
def _trace_meridian(on: _Resolver, rows: np.ndarray, step: int, path: np.ndarray) -> None:
    """Write the shear along the meridian. It shares most of its operations with the normal stress."""
    at = unsigned(step)
    radial, shear = _in_meridian(on, rows[CENTRE, at], rows[SPLIT, at], rows[XY, at], rows[YZ, at], rows[XZ, at])
    cos, sin = on.tilt_cos, on.tilt_sin
    store_y(path, step, (sin * cos) * radial + (cos * cos - sin * sin) * shear)


@borrowing
def _trace_level(rows: np.ndarray, steps: int, on: _Resolver, path: np.ndarray) -> None:
    """Write the shear across the meridian. In a loop of its own, as 16 registers would not hold both."""
    on_xy, on_split = on.tilt_sin * on.cos_double, on.tilt_sin * on.sin_double
    on_yz, on_xz = on.tilt_cos * on.cos, on.tilt_cos * on.sin
    for step in range(steps + steps % 2):
        at = unsigned(step)
        store_x(
            path, step, on_xy * rows[XY, at] - on_split * rows[SPLIT, at] + on_yz * rows[YZ, at] - on_xz * rows[XZ, at]
        )


@borrowing
def _normal_extremes(alternating: np.ndarray, steps: int, on: _Resolver) -> tuple[Lanes, Lanes]:
    """In pairs, which halves the chain of maxima that wait for each other."""
    highest = lowest = _normal_at(on, alternating, 0)
    for pair in range((steps + 1) // 2):
        even, odd = _normal_at(on, alternating, 2 * pair), _normal_at(on, alternating, 2 * pair + 1)
        highest = larger(larger(even, odd), highest)
        lowest = smaller(smaller(even, odd), lowest)
    return highest, lowest


@borrowing
def _trace_shear(alternating: np.ndarray, steps: int, on: _Resolver, path: np.ndarray) -> None:
    """Write each plane's shear along its meridian."""
    for step in range(steps + steps % 2):
        _trace_meridian(on, alternating, step, path)


@borrowing
def _trace_with_extremes(alternating: np.ndarray, steps: int, on: _Resolver, path: np.ndarray) -> tuple[Lanes, Lanes]:
    """Likewise, and return the extremes of the normal stress."""
    highest = spread(alternating.dtype.type(-math.inf))
    lowest = spread(alternating.dtype.type(math.inf))
    for step in range(steps + steps % 2):
        normal = _normal_at(on, alternating, step)
        highest = larger(normal, highest)
        lowest = smaller(normal, lowest)
        _trace_meridian(on, alternating, step, path)
    return highest, lowest


@borrowing
def _trace_with_highest(
    alternating: np.ndarray, steps: int, on: _Resolver, margin: Lanes, path: np.ndarray
) -> tuple[Lanes, Lanes]:
    """Likewise, and return the largest normal stress, as it is and with each step raised by its own Mohr radius.

    Under a contact, the steps with a large radius are far from giving the largest stress.
    """
    highest = raised = spread(alternating.dtype.type(-math.inf))
    for step in range(steps + steps % 2):
        normal = _normal_at(on, alternating, step)
        highest = larger(normal, highest)
        raised = larger(margin * alternating[MOHR_RADIUS, unsigned(step)] + normal, raised)
        _trace_meridian(on, alternating, step, path)
    return highest, raised


@kernel
def plane_statistics(history: np.ndarray, normals: np.ndarray, measure: int, slack: float, out: np.ndarray) -> None:
    """``out`` is ``(3, nodes, planes)``, in the order of ``Statistics``."""
    count = normals.shape[1]
    room = room_for(history)
    planes = table_of_planes(PLANE_ROWS, count, history)
    for node in range(history.shape[0]):
        if node < normals.shape[0]:  # a single set of normals stays in place for all nodes
            for plane in range(count):
                for axis in range(3):
                    planes[axis, plane] = normals[node, plane, axis]
        prepared = load_node(history, node, room)
        start_circles(planes, count, prepared)
        evaluate(room, prepared, planes, count, measure, in_full(slack))
        for statistic in range(3):
            for plane in range(count):
                out[statistic, node, plane] = planes[NORMAL_MAX + statistic, plane]
