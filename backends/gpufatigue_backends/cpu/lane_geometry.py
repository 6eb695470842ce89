"""Vectors and angles, one in each lane."""

import math
from typing import NamedTuple

import numpy as np

from .compiling import borrowing
from .history_kernel import row, store_row
from .lanes import LaneMask, Lanes, floor, root, select

SERIES_TERMS = 11
"""Of the sine and the cosine, which are then exact in float64 within a right angle."""

COSINE_SERIES = tuple((-1) ** term / math.factorial(2 * term) for term in reversed(range(SERIES_TERMS)))
SINE_SERIES = tuple((-1) ** term / math.factorial(2 * term + 1) for term in reversed(range(SERIES_TERMS)))


class Vector(NamedTuple):
    x: Lanes
    y: Lanes
    z: Lanes


@borrowing
def load_vector(rows: np.ndarray, first: int, column: int) -> Vector:
    """From three rows."""
    return Vector(row(rows, first, column), row(rows, first + 1, column), row(rows, first + 2, column))


@borrowing
def store_vector(rows: np.ndarray, first: int, column: int, vector: Vector) -> None:
    store_row(rows, first, column, vector.x)
    store_row(rows, first + 1, column, vector.y)
    store_row(rows, first + 2, column, vector.z)


@borrowing
def select_vector(mask: LaneMask, a: Vector, b: Vector) -> Vector:
    return Vector(select(mask, a.x, b.x), select(mask, a.y, b.y), select(mask, a.z, b.z))


@borrowing
def dot(a: Vector, b: Vector) -> Lanes:
    return a.x * b.x + a.y * b.y + a.z * b.z


@borrowing
def squared_norm(vector: Vector) -> Lanes:
    return dot(vector, vector)


@borrowing
def times(vector: Vector, factor: Lanes | float) -> Vector:
    return Vector(vector.x * factor, vector.y * factor, vector.z * factor)


@borrowing
def moved(start: Vector, along: Vector, distance: Lanes | float) -> Vector:
    return Vector(start.x + along.x * distance, start.y + along.y * distance, start.z + along.z * distance)


@borrowing
def unit(vector: Vector) -> Vector:
    return times(vector, 1 / root(squared_norm(vector)))


@borrowing
def cross(a: Vector, b: Vector) -> Vector:
    return Vector(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


@borrowing
def cos_and_sin(radians: Lanes) -> tuple[Lanes, Lanes]:
    """For angles of a few turns at most."""
    half_turns = floor(radians * (1 / math.pi) + 0.5)
    rest = radians - half_turns * math.pi
    sign = 1 - 2 * (half_turns - 2 * floor(half_turns * 0.5))
    square = rest * rest
    cos = sin = square * 0
    for term in range(SERIES_TERMS):
        cos = cos * square + COSINE_SERIES[term]
        sin = sin * square + SINE_SERIES[term]
    return cos * sign, sin * rest * sign
