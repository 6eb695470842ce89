"""A gather by one index, which XLA compiles and runs several times as fast as ``take_along_axis``."""

import math

import jax.numpy as jnp

from ..arrays import Array


def along_rows(values: Array, index: Array) -> Array:
    """``take_along_axis`` on the last axis. An index outside its row gives some other entry."""
    *rows, length = values.shape
    starts = length * jnp.arange(math.prod(rows), dtype=index.dtype).reshape(*rows, 1)
    return jnp.ravel(values).at[starts + index].get(mode="clip", wrap_negative_indices=False)
