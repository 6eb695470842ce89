"""The table of ``portable.rainflow``, with loops over its levels.

Written out level by level, XLA takes ten times as long to compile it, and computes each level again in the next.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp

from ..arrays import Array, Mask, Namespace
from ..portable.rainflow import RIGHT, Extreme
from .gathering import at

MOST_ENTRIES = 2**31


class RunningExtremes:
    """``reach`` is the most samples that a look has to cover, if that is fewer than all. It is not compiled in."""

    def __init__(self, _xp: Namespace, signal: Array, extreme: Extreme, reach: Array | None = None) -> None:
        rows, self._size = signal.shape
        self._extreme = extreme
        self._level_size = rows * self._size
        if self._size.bit_length() * self._level_size > MOST_ENTRIES:
            raise MemoryError(f"a table for {rows} signals of {self._size} samples is too large for JAX's indices")
        self._row_starts = self._size * jnp.arange(rows, dtype=jnp.int32)[:, None]
        self._levels = _log2(self._size if reach is None else reach) + 1

        def with_level(level: Array, state: tuple[Array, Array]) -> tuple[Array, Array]:
            table, below = state
            # Windows that pass a row's end are never asked for, so what is rolled in does no harm.
            doubled = extreme(below, jnp.roll(below, -jnp.left_shift(1, level)))
            return jax.lax.dynamic_update_index_in_dim(table, below, level, 0), doubled

        empty = jnp.empty((self._size.bit_length(), self._level_size), signal.dtype)
        self._table = jax.lax.fori_loop(0, self._levels, with_level, (empty, jnp.ravel(signal)))[0]

    def walk(self, start: Array, way: int, passes: Callable[[Array], Mask]) -> Array:
        def past_window(from_top: Array, place: Array) -> Array:
            level = self._levels - 1 - from_top
            span = jnp.left_shift(1, level)
            first = place if way == RIGHT else place - span + 1
            fits = (first >= 0) & (first + span <= self._size)
            return jnp.where(fits & passes(self._window(level, first)), place + way * span, place)

        return jax.lax.fori_loop(0, self._levels, past_window, jnp.astype(start, jnp.int32))

    def between(self, first: Array, last: Array) -> Array:
        level = _log2(last - first + 1)
        return self._extreme(self._window(level, first), self._window(level, last + 1 - jnp.left_shift(1, level)))

    def _window(self, level: Array, first: Array) -> Array:
        return at(self._table, level * self._level_size + self._row_starts + first)


def _log2(count: Array | int) -> Array:
    """Rounded down."""
    return 31 - jax.lax.clz(jnp.asarray(jnp.maximum(count, 1), jnp.int32))
