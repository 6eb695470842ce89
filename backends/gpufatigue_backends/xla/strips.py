"""Rainflow counting on the CPU by two programs, whatever the number of signals and, up to a strip's, their length.

The signals lie end to end on a strip. Each starts and ends at its highest sample, and stands behind a fence of +∞ and
then −∞. So every look ends at a fence, and one that gets there from the right has found no valley.
"""

import functools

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

STRIP = 1 << 14
LARGE_STRIP = 1 << 18
"""Samples. Longer signals get a strip of a power of four, and from the large one on, of two: then memory counts."""

FENCE = (np.inf, -np.inf)


def cycles(counted: np.ndarray, carried: list[np.ndarray]) -> Cycles:
    """As ``portable.rainflow.cycles``."""
    rows, steps = counted.shape
    length = len(FENCE) + steps + 1
    size = max(STRIP, next_power(length, 4 if length < LARGE_STRIP else 2))
    reach = np.int32(length)
    fields = np.empty((1 + 2 * len(carried), rows, steps + 1), counted.dtype)
    for some in slices(range(rows), size // length):
        order = _from_highest(counted[some])
        ranges, loops = _find_loops(_on_strip(counted[some], order, size), reach)
        found = [ranges]
        for signal in carried:
            found += _during(loops, _on_strip(signal[some], order, size), reach)
        for field, strip in zip(fields, found, strict=True):
            field[some] = np.asarray(strip)[0, : len(order) * length].reshape(-1, length)[:, len(FENCE) :]
    return Cycles(fields[0], list(map(Extremes, fields[1::2], fields[2::2])))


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
def _find_loops(strip: Array, reach: Array) -> tuple[Array, Loops]:
    return rainflow.find_loops(jnp, strip, functools.partial(RunningExtremes, reach=reach))


@Program
def _during(loops: Loops, strip: Array, reach: Array) -> Extremes:
    return rainflow.during(jnp, loops, strip, functools.partial(RunningExtremes, reach=reach))
