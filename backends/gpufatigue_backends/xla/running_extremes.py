"""The table of ``portable.rainflow`` as a binary tree, with loops over its levels.

It takes twice the signal's memory, where the portable one takes the signal's on each level. And XLA is slow to compile
levels that are written out.
"""

from collections.abc import Callable

import jax
import jax.numpy as jnp

from ..arrays import Array, Mask, Namespace
from ..portable.rainflow import RIGHT, Extreme
from .gathering import along_rows
from .shapes import next_power

MOST_ENTRIES = 2**31

WRITTEN_OUT = 2
"""Levels. The others are small enough to be worked out together, again and again until all are right."""


class RunningExtremes:
    """Block b of level k is the extreme of the 2^k samples from b·2^k on.

    ``reach`` is the most samples that a look has to cover, if that is fewer than all. It is not compiled in.
    """

    def __init__(self, _xp: Namespace, signal: Array, extreme: Extreme, reach: Array | None = None) -> None:
        rows, self._size = signal.shape
        self._extreme = extreme
        self._leaves = next_power(self._size, 2)
        if 2 * rows * self._leaves >= MOST_ENTRIES:
            raise MemoryError(f"a table for {rows} signals of {self._size} samples is too large for JAX's indices")
        self._levels = 32 - jax.lax.clz(jnp.asarray(self._size if reach is None else reach, jnp.int32))

        self._tree = _tree(jnp.pad(signal, ((0, 0), (0, self._leaves - self._size))), extreme)

    def walk(self, start: Array, way: int, passes: Callable[[Array], Mask]) -> Array:
        """Over larger and larger blocks until one fails, then over smaller and smaller ones within that."""

        def past_block(turn: Array, edge: Array) -> Array:
            is_rising = turn < self._levels
            level = jnp.where(is_rising, turn, 2 * self._levels - 1 - turn)
            span = jnp.left_shift(1, level)
            # On the way up, only a block that ends on the edge of a larger one.
            is_aligned = jnp.where(is_rising, edge & (2 * span - 1) == span, edge & (span - 1) == 0)
            first = edge if way == RIGHT else edge - span
            fits = is_aligned & (first >= 0) & (first + span <= self._size)
            return jnp.where(fits & passes(self._block(level, first >> level)), edge + way * span, edge)

        to_edge = 0 if way == RIGHT else 1
        return jax.lax.fori_loop(0, 2 * self._levels, past_block, jnp.astype(start, jnp.int32) + to_edge) - to_edge

    def between(self, first: Array, last: Array) -> Array:
        """On each level, the first and the last block that lie wholly inside."""
        start, stop = jnp.astype(first, jnp.int32), jnp.astype(last, jnp.int32) + 1

        def with_level(level: Array, so_far: Array) -> Array:
            first_block, last_block = -(-start >> level), (stop >> level) - 1
            of_both = self._extreme(self._block(level, first_block), self._block(level, last_block))
            return jnp.where(first_block <= last_block, self._extreme(so_far, of_both), so_far)

        return jax.lax.fori_loop(0, self._levels, with_level, self._block(0, start))

    def _block(self, level: Array | int, block: Array) -> Array:
        return along_rows(self._tree, jnp.right_shift(self._leaves, level).astype(jnp.int32) + block)


def _tree(leaves: Array, extreme: Extreme) -> Array:
    """Entry i has the children 2i and 2i + 1, so the root is entry 1."""

    def parents(children: Array) -> Array:
        return extreme(children[:, 0::2], children[:, 1::2])

    levels = [leaves]
    while len(levels) <= WRITTEN_OUT and levels[-1].shape[1] > 1:
        levels.append(jax.lax.optimization_barrier(parents(levels[-1])))
    base = levels[-1]

    def one_more_level_right(_turn: Array, above: Array) -> Array:
        return parents(jnp.concat([above, base], axis=1))

    above = jax.lax.fori_loop(1, base.shape[1].bit_length(), one_more_level_right, base)
    return jnp.concat([above, *reversed(levels)], axis=1)
