"""Directions and the linear maps from a tensor (xx yy zz xy yz xz) to its components along them."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from ..arrays import Array, ArrayT, Namespace

MATRIX_ROWS = ((0, 3, 5), (3, 1, 4), (5, 4, 2))
"""Where each entry of a tensor's matrix is among its six components."""


def _split(vectors: Array) -> tuple[Array, Array, Array]:
    return vectors[..., 0], vectors[..., 1], vectors[..., 2]


def _join(xp: Namespace, components: Sequence[Array], like: ArrayT, axis: int = -1) -> ArrayT:
    """Stack the components. ``like`` only tells the type checker that NumPy arrays stay NumPy arrays."""
    return cast(ArrayT, xp.stack(components, axis=axis))


def dot(a: Array, b: Array) -> Array:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1] + a[..., 2] * b[..., 2]


def inner(a: Array, b: Array) -> Array:
    """The double contraction of two tensors."""
    return dot(a[..., :3], b[..., :3]) + 2 * dot(a[..., 3:], b[..., 3:])


def unit(vectors: ArrayT) -> ArrayT:
    lengths = dot(vectors, vectors) ** 0.5
    return cast(ArrayT, vectors / lengths[..., None])


def cross(xp: Namespace, a: ArrayT, b: Array) -> ArrayT:
    ax, ay, az = _split(a)
    bx, by, bz = _split(b)
    return _join(xp, [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx], like=a)


def tangents(xp: Namespace, normals: ArrayT) -> tuple[ArrayT, ArrayT]:
    """Two unit vectors that span each plane, with no singular direction."""
    x, y, z = _split(normals)
    sign = xp.where(z >= 0, xp.ones_like(z), -xp.ones_like(z))
    scale = -1 / (sign + z)
    mixed = x * y * scale
    first = _join(xp, [1 + sign * x * x * scale, sign * mixed, -sign * x], like=normals)
    second = _join(xp, [mixed, sign + y * y * scale, -y], like=normals)
    return first, second


def resolver(xp: Namespace, first: ArrayT, second: Array) -> ArrayT:
    """Coefficients ``(..., 6)`` whose product with a tensor is first·tensor·second."""
    ax, ay, az = _split(first)
    bx, by, bz = _split(second)
    return _join(xp, [ax * bx, ay * by, az * bz, ax * by + ay * bx, ay * bz + az * by, ax * bz + az * bx], like=first)


def hydrostatic(tensors: Array) -> Array:
    return (tensors[..., 0] + tensors[..., 1] + tensors[..., 2]) / 3


def deviatoric_coordinates(xp: Namespace, tensors: ArrayT) -> ArrayT:
    """Five coordinates of the deviator whose Euclidean length is √J2."""
    xx, yy, zz = _split(tensors)
    axial = ((xx - yy) + (xx - zz)) / 12**0.5
    transverse = (yy - zz) / 2
    return _join(xp, [axial, transverse, *_split(tensors[..., 3:])], like=tensors)


def deviator(xp: Namespace, coordinates: ArrayT) -> ArrayT:
    """The inverse of :func:`deviatoric_coordinates`."""
    axial = coordinates[..., 0] / 3**0.5
    transverse = coordinates[..., 1]
    diagonal = [2 * axial, transverse - axial, -transverse - axial]
    return _join(xp, [*diagonal, *_split(coordinates[..., 2:])], like=coordinates)


def matrices(xp: Namespace, tensors: ArrayT) -> ArrayT:
    """``(..., 6)`` to ``(..., 3, 3)``."""
    rows = []
    for components in MATRIX_ROWS:
        rows.append(xp.stack([tensors[..., component] for component in components], axis=-1))
    return _join(xp, rows, like=tensors, axis=-2)


def principal_axes(xp: Namespace, tensors: Array) -> Array:
    """``(..., 3 axes, 3)``, from that of the least principal value to that of the greatest."""
    return xp.matrix_transpose(xp.linalg.eigh(matrices(xp, tensors))[1])


def pick(xp: Namespace, values: Array, index: Array) -> Array:
    """``values[n, index[n, k], ...]``."""
    if xp is np and values.shape[0] == index.shape[0]:  # several times faster than take_along_axis
        nodes = xp.arange(index.shape[0])
        return values[nodes[:, None], index]
    trailing = values.shape[2:]
    index = xp.reshape(index, index.shape + (1,) * len(trailing))
    return xp.take_along_axis(values, xp.broadcast_to(index, index.shape[:2] + trailing), axis=1)
