"""Directions and the linear maps from a tensor (xx yy zz xy yz xz) to its components along them."""

from typing import Any

import numpy as np

from ..contract import Array

Vector = tuple[Array, Array, Array]


def split(vectors: Array) -> Vector:
    return vectors[..., 0], vectors[..., 1], vectors[..., 2]


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def inner(a: Array, b: Array) -> Array:
    """The double contraction of two tensors."""
    return dot(a[..., :3], b[..., :3]) + 2 * dot(a[..., 3:], b[..., 3:])


def unit(vectors: Array) -> Array:
    return vectors / (dot(vectors, vectors) ** 0.5)[..., None]


def cross(xp: Any, a: Array, b: Array) -> Array:
    (ax, ay, az), (bx, by, bz) = split(a), split(b)
    return xp.stack([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], axis=-1)


def tangents(xp: Any, normals: Array) -> tuple[Array, Array]:
    """Two unit vectors that span each plane, with no singular direction."""
    x, y, z = split(normals)
    sign = xp.where(z >= 0, xp.ones_like(z), -xp.ones_like(z))
    a = -1 / (sign + z)
    b = x * y * a
    return (
        xp.stack([1 + sign * x * x * a, sign * b, -sign * x], axis=-1),
        xp.stack([b, sign + y * y * a, -y], axis=-1),
    )


def resolver(xp: Any, first: Array, second: Array) -> Array:
    """Coefficients ``(..., 6)`` whose product with a tensor is first·tensor·second."""
    (ax, ay, az), (bx, by, bz) = split(first), split(second)
    return xp.stack([ax * bx, ay * by, az * bz, ax * by + ay * bx, ay * bz + az * by, ax * bz + az * bx], axis=-1)


def hydrostatic(tensors: Array) -> Array:
    return (tensors[..., 0] + tensors[..., 1] + tensors[..., 2]) / 3


def deviatoric_coordinates(xp: Any, tensors: Array) -> Array:
    """Five coordinates of the deviator whose Euclidean length is √J2."""
    xx, yy, zz = split(tensors)
    normal = [((xx - yy) + (xx - zz)) / 12**0.5, (yy - zz) / 2]
    return xp.stack([*normal, tensors[..., 3], tensors[..., 4], tensors[..., 5]], axis=-1)


def deviator(xp: Any, coordinates: Array) -> Array:
    """The inverse of :func:`deviatoric_coordinates`."""
    a, b = coordinates[..., 0] / 3**0.5, coordinates[..., 1]
    return xp.stack([2 * a, b - a, -b - a, coordinates[..., 2], coordinates[..., 3], coordinates[..., 4]], axis=-1)


def pick(xp: Any, values: Array, index: Array) -> Array:
    """``values[n, index[n, k], ...]``."""
    if xp is np and values.shape[0] == index.shape[0]:  # several times faster than take_along_axis
        return values[np.arange(len(index))[:, None], index]
    index = xp.reshape(index, (*index.shape, *(1,) * (values.ndim - 2)))
    return xp.take_along_axis(values, xp.broadcast_to(index, (*index.shape[:2], *values.shape[2:])), axis=1)


def matrices(xp: Any, tensors: Array) -> Array:
    """``(..., 6)`` to ``(..., 3, 3)``."""
    return xp.stack(
        [xp.stack([tensors[..., k] for k in row], axis=-1) for row in ((0, 3, 5), (3, 1, 4), (5, 4, 2))], axis=-2
    )
