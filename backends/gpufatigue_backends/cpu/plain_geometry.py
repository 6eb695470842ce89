"""Single vectors, as tuples of float64."""

import math

import numpy as np

from .compiling import borrowing, unsigned

Triple = tuple[float, float, float]


@borrowing
def triple(vectors: np.ndarray, place: int) -> Triple:
    at = unsigned(place)
    return np.float64(vectors[at, 0]), np.float64(vectors[at, 1]), np.float64(vectors[at, 2])


@borrowing
def put(vectors: np.ndarray, place: int, vector: Triple) -> None:
    at = unsigned(place)
    vectors[at, 0], vectors[at, 1], vectors[at, 2] = vector


@borrowing
def dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@borrowing
def along(start: Triple, direction: Triple, distance: float) -> Triple:
    return start[0] + distance * direction[0], start[1] + distance * direction[1], start[2] + distance * direction[2]


@borrowing
def unit(vector: Triple) -> Triple:
    scale = 1 / math.sqrt(dot(vector, vector))
    return vector[0] * scale, vector[1] * scale, vector[2] * scale


@borrowing
def tangents(normal: Triple) -> tuple[Triple, Triple]:
    """As ``portable.geometry.tangents``."""
    x, y, z = normal
    sign = 1.0 if z >= 0 else -1.0
    scale = -1 / (sign + z)
    mixed = x * y * scale
    return (1 + sign * x * x * scale, sign * mixed, -sign * x), (mixed, sign + y * y * scale, -y)
