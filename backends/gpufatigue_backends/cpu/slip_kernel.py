"""The energy of the resolved shear on slip systems, and the climb to its maximum.

A table of slips has a column for each, with three rows for its normal, three for its direction and one for its height.
"""

import math

import numpy as np

from ..fused import FLATTEST_TURN, LONGEST_TURN
from .compiling import borrowing, borrowing_kernel, kernel, unsigned
from .history_kernel import CENTRE, SPLIT, XY, XZ, YZ, row, store_row, table
from .lane_geometry import Vector, cross, load_vector, moved, squared_norm, store_vector, times, unit
from .lanes import LANES, Lanes, first_lanes, highest, larger, select, smaller, spread
from .signal_kernel import Coefficients, resolver
from .statistics_kernel import Node, load_node, room_for

NORMAL, DIRECTION, HEIGHT, SLIP_ROWS = 0, 3, 6, 7


@borrowing
def _shear(on: Coefficients, rows: np.ndarray, step: int) -> Lanes:
    """The pressure does not enter, as the direction lies in the plane."""
    at = unsigned(step)
    from_normal = (on.xx + on.yy) * rows[CENTRE, at] + (on.xx - on.yy) * rows[SPLIT, at]
    return from_normal + on.xy * rows[XY, at] + on.yz * rows[YZ, at] + on.xz * rows[XZ, at]


@borrowing
def _energy(room: Node, steps: int, normal: Vector, direction: Vector) -> Lanes:
    on = resolver(normal, direction)
    most = least = _shear(on, room.alternating, 0)
    for pair in range((steps + 1) // 2):
        even, odd = _shear(on, room.alternating, 2 * pair), _shear(on, room.alternating, 2 * pair + 1)
        most = larger(larger(even, odd), most)
        least = smaller(smaller(even, odd), least)
    mean = room.mean[0]
    from_normal = (on.xx + on.yy) * mean[CENTRE] + (on.xx - on.yy) * mean[SPLIT]
    from_mean = from_normal + on.xy * mean[XY] + on.yz * mean[YZ] + on.xz * mean[XZ]
    return (most - least) * larger(most + from_mean, 0 - (least + from_mean))


@borrowing_kernel
def rate_slips(room: Node, steps: int, slips: np.ndarray, count: int) -> None:
    for column in range(0, count, LANES):
        energy = _energy(room, steps, load_vector(slips, NORMAL, column), load_vector(slips, DIRECTION, column))
        store_height(slips, count, column, energy)


@borrowing
def store_height(slips: np.ndarray, count: int, column: int, height: Lanes) -> None:
    store_row(slips, HEIGHT, column, select(first_lanes(count - column), height, spread(slips.dtype.type(-math.inf))))


@kernel
def climb_slips(stress: np.ndarray, radii: np.ndarray, found: np.ndarray) -> None:
    """``found`` is ``(nodes, slips, SLIP_ROWS)``. It brings the starts, and receives the ends."""
    count = found.shape[1]
    room = room_for(stress)
    slips = table(SLIP_ROWS, count, stress)
    for node in range(stress.shape[0]):
        steps = load_node(stress, node, room).steps
        for slip in range(count):
            for number in range(HEIGHT):
                slips[number, slip] = found[node, slip, number]
        rate_slips(room, steps, slips, count)
        for radius in radii:
            top = row(slips, HEIGHT, 0)
            for column in range(0, count, LANES):
                top = larger(row(slips, HEIGHT, column), top)
            flattest = FLATTEST_TURN * radius**2 * highest(top) + 1e-30
            for column in range(0, count, LANES):
                _turn_uphill(room, steps, slips, column, radius, flattest)
            rate_slips(room, steps, slips, count)
        for slip in range(count):
            for number in range(SLIP_ROWS):
                found[node, slip, number] = slips[number, slip]


@borrowing
def _rotated(half_turn: Vector, vector: Vector) -> Vector:
    """Cayley's rotation about ``half_turn``, by twice the arc tangent of its length."""
    sideways = cross(half_turn, vector)
    return moved(vector, moved(sideways, cross(half_turn, sideways), 1.0), 2 / (1 + squared_norm(half_turn)))


@borrowing
def _turn_uphill(room: Node, steps: int, slips: np.ndarray, column: int, radius: float, flattest: float) -> None:
    normal, direction = load_vector(slips, NORMAL, column), load_vector(slips, DIRECTION, column)
    middle = row(slips, HEIGHT, column)
    zero = spread(slips.dtype.type(0))
    between, across = times(moved(normal, direction, 1.0), 0.5**0.5), times(moved(normal, direction, -1.0), 0.5**0.5)
    half_turn = Vector(zero, zero, zero)
    for axis in (between, across, cross(normal, direction)):
        slope, curvature = zero, 2 * middle
        for way in (1, -1):
            half_trial = times(axis, way * radius / 2)
            beside = _energy(room, steps, _rotated(half_trial, normal), _rotated(half_trial, direction))
            slope, curvature = slope + beside * way, curvature - beside
        move = slope / (2 * larger(curvature, zero + flattest))
        move = smaller(larger(move, zero - LONGEST_TURN), zero + LONGEST_TURN)
        half_turn = moved(half_turn, axis, move * (radius / 2))
    store_vector(slips, NORMAL, column, unit(_rotated(half_turn, normal)))
    store_vector(slips, DIRECTION, column, unit(_rotated(half_turn, direction)))
