"""Padding to a few shapes, as XLA compiles a program for each."""

import numpy as np

from ..arrays import Array, Namespace


def padded_steps(steps: int) -> int:
    """A multiple of 8, and one of eight lengths in each octave."""
    unit = max(8, next_power(steps, 2) // 16)
    return -(-steps // unit) * unit


def next_power(count: int, base: int) -> int:
    """The least power of ``base`` that is not below ``count``."""
    power = 1
    while power < count:
        power *= base
    return power


def extended(xp: Namespace, values: Array, size: int, axis: int) -> Array:
    """With the last entry along that axis repeated. Standing still changes no extreme, circle or cycle."""
    if values.shape[axis] == size:
        return values
    return xp.take(values, xp.asarray(np.minimum(np.arange(size), values.shape[axis] - 1)), axis=axis)
