"""The cycles of a single load signal, which every plane of every node has too, only scaled.

A list of cycles is ``(count, 3)``: the signal's maximum and minimum in each, and how often it occurs.
"""

import math

import numpy as np

from gpufatigue_backends import Array, Backend

AMPLITUDE_BINS, MEAN_BINS = 24, 16
SAMPLES_LIKE_BINS = 768
"""That many bins stand for the cycles as well as a short history of this length does."""


def cycles_of(backend: Backend, signal: Array) -> np.ndarray:
    """Of ``(steps,)``. A constant signal has one cycle of no size."""
    ranges, (extremes,) = backend.rainflow_cycles(backend.xp.stack([signal, signal], axis=0)[None, ...])
    is_cycle = backend.to_host(ranges)[0] > 0
    ends = np.column_stack([backend.to_host(end)[0, is_cycle] for end in extremes])
    if not len(ends):
        ends = np.tile(backend.to_host(signal[:1]), (1, 2))
    return np.column_stack([ends, np.ones(len(ends))])


def binned(cycles: np.ndarray, samples: int) -> np.ndarray:
    """Cycles of like amplitude and mean become their average, repeated. Bins are finer among the small ones."""
    high, low, repeats = cycles.astype(float).T
    fineness = math.sqrt(samples / SAMPLES_LIKE_BINS)
    whole_range = max(high.max() - low.min(), np.finfo(float).tiny)
    size = np.maximum((high - low) / whole_range, 1e-9)
    amplitude_bin = np.floor(fineness * (AMPLITUDE_BINS * size + np.log(size)))
    mean_bin = np.floor(fineness * MEAN_BINS * ((high + low) / 2 - low.min()) / whole_range)
    _, bins = np.unique(amplitude_bin * (mean_bin.max() + 1) + mean_bin, return_inverse=True)
    counts = np.bincount(bins, repeats)
    averages = [np.bincount(bins, repeats * end) / counts for end in (high, low)]
    return np.column_stack([*averages, counts])
