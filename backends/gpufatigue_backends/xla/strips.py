"""Rainflow counting on the CPU by two programs, whatever the number of signals and, up to a strip's, their length.

The signals lie end to end on a strip. Each starts and ends at its highest sample, and stands behind a fence of +∞ and
then −∞. So every look ends at a fence, and one that gets there from the right has found no valley.
"""

import functools
from collections.abc import Callable
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np

from ..arrays import Array
from ..contract import Cycles, Extremes
from ..interface import slices
from ..portable import rainflow
from ..portable.rainflow import Loops
from .program import Program
from .running_extremes import RunningExtremes
from .shapes import next_power

Given = TypeVar("Given")
Found = TypeVar("Found")

STRIP = 1 << 14
LARGE_STRIP = 1 << 18
"""Samples. Longer signals get a strip of a power of four, and from the large one on, of two: then memory counts."""

TILE = 1 << 10
"""Peaks."""

FENCE = (np.inf, -np.inf)


def cycles(counted: np.ndarray, carried: list[np.ndarray]) -> Cycles:
    """As ``portable.rainflow.cycles``."""
    rows, steps = counted.shape
    length = len(FENCE) + steps + 1
    size = max(STRIP, next_power(length, 4 if length < LARGE_STRIP else 2))
    reach = np.int32(length)
    fields = np.zeros((1 + 2 * len(carried), rows * length), counted.dtype)
    for some in slices(range(rows), size // length):
        order = _from_highest(counted[some])
        strip = _on_strip(counted[some], order, size)
        peaks = _peaks(strip[0])
        in_room = np.zeros((size // 2 // TILE, TILE), np.int32)  # no two peaks are neighbours
        in_room.ravel()[: len(peaks)] = peaks
        used = np.int32(-(-len(peaks) // TILE))
        ranges, loops = _find_loops(strip, in_room, used, reach)
        found = [ranges]
        for signal in carried:
            found += _during(_on_strip(signal[some], order, size), loops, used, reach)
        for field, at_peaks in zip(fields, found, strict=True):
            field[some.start * length + peaks] = np.asarray(at_peaks).ravel()[: len(peaks)]
    ranges, *ends = fields.reshape(-1, rows, length)[:, :, len(FENCE) :]
    return Cycles(ranges, list(map(Extremes, ends[::2], ends[1::2])))


def _peaks(strip: np.ndarray) -> np.ndarray:
    """The only places that can have a cycle."""
    inner = strip[1:-1]
    return 1 + np.flatnonzero((inner >= strip[:-2]) & (inner > strip[2:]) & (inner < np.inf))


def _from_highest(counted: np.ndarray) -> np.ndarray:
    """Places in the flattened signals, once round each."""
    rows, steps = counted.shape
    places = np.argmax(counted, axis=1, keepdims=True) + np.arange(steps + 1)
    return np.where(places < steps, places, places - steps) + steps * np.arange(rows)[:, None]


def _on_strip(signals: np.ndarray, order: np.ndarray, size: int) -> np.ndarray:
    strip = np.full((1, size), np.inf, signals.dtype)
    rows, samples = order.shape
    fenced = strip[0, : rows * (len(FENCE) + samples)].reshape(rows, -1)
    fenced[:, : len(FENCE)] = FENCE
    fenced[:, len(FENCE) :] = np.take(signals, order)
    return strip


@Program
def _find_loops(strip: Array, peaks: Array, used: Array, reach: Array) -> tuple[Array, Loops]:
    highs, lows = (RunningExtremes(jnp, strip, extreme, reach) for extreme in (jnp.maximum, jnp.minimum))
    numbers, places = jnp.zeros(peaks.shape, strip.dtype), jnp.zeros_like(peaks)
    empty = (numbers, Loops(places, places, places, numbers))
    return _by_tiles(functools.partial(rainflow.find_loops, jnp, strip, highs, lows), peaks, used, empty)


@Program
def _during(strip: Array, loops: Loops, used: Array, reach: Array) -> Extremes:
    highs, lows = (RunningExtremes(jnp, strip, extreme, reach) for extreme in (jnp.maximum, jnp.minimum))
    empty = Extremes(jnp.zeros_like(loops.share), jnp.zeros_like(loops.share))
    return _by_tiles(functools.partial(rainflow.during, jnp, strip, highs, lows), loops, used, empty)


def _by_tiles(function: Callable[[Given], Found], given: Given, used: Array, empty: Found) -> Found:
    """For the first ``used`` rows of arrays ``(tiles, TILE)``."""

    def with_tile(tile: Array, so_far: Found) -> Found:
        found = function(jax.tree.map(lambda whole: whole[tile][None, :], given))
        return jax.tree.map(lambda whole, row: jax.lax.dynamic_update_index_in_dim(whole, row, tile, 0), so_far, found)

    return jax.lax.fori_loop(0, used, with_tile, empty)
