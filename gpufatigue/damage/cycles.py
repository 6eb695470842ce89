"""Counted cycles one by one, on the host: for what the kernels' sums cannot tell."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import Array, Backend, Extremes, Namespace

from .miner import HALF, SPACING, MinerCurve

SAMPLES_AT_ONCE = 1 << 21

LARGEST_LOG_DAMAGE = 60.0
"""As in the kernels."""

STANDSTILL = 0.02
"""Steps so short that all together could travel only this share of the range are noise, and belong to no stroke."""

LEVEL = 1e-3
"""A step in which the counted signal has only this share belongs to both strokes."""


class Listed(NamedTuple):
    """Each array has one entry a cycle."""

    plane: np.ndarray  # the row of the coefficients
    amplitude: np.ndarray
    carried: list[Extremes]


def list_cycles(
    backend: Backend, channels: Array, node: np.ndarray, coefficients: np.ndarray, by_stroke: bool = False
) -> Iterator[Listed]:
    """The cycles on some planes at a time. Coefficients ``(planes, signals, C)`` start with the counted signal."""
    xp = backend.xp
    at_once = max(1, SAMPLES_AT_ONCE // (channels.shape[1] * max(coefficients.shape[1:])))
    for first in range(0, len(node), at_once):
        planes = np.arange(first, min(first + at_once, len(node)))
        padded = backend.padded_rows(planes)
        nodes = xp.asarray(node[padded].astype(np.int32))
        own = channels if channels.shape[0] == 1 else xp.take(channels, nodes, axis=0)
        signals = xp.matmul(backend.asarray(coefficients[padded]), xp.matrix_transpose(own))
        cycles = backend.rainflow_cycles(_by_stroke(xp, signals) if by_stroke else signals)
        ranges = backend.to_host(cycles.ranges)[: len(planes)]
        rows, places = np.nonzero(ranges > 0)
        carried = [Extremes(*(backend.to_host(end)[rows, places] for end in ends)) for ends in cycles.carried]
        if by_stroke:
            carried = list(map(_of_stroke, carried[::2], carried[1::2]))
        yield Listed(planes[rows], ranges[rows, places] / 2, carried)


def scaled_cycles(cycles: np.ndarray, coefficients: np.ndarray, by_stroke: bool) -> Iterator[Listed]:
    """As :func:`list_cycles`, for one signal whose cycles are known and a constant. Each stroke spans a whole cycle."""
    middle, half = (cycles[:, 0] + cycles[:, 1]) / 2, (cycles[:, 0] - cycles[:, 1]) / 2
    at_once = max(1, SAMPLES_AT_ONCE // 16 // len(cycles))
    for first in range(0, len(coefficients), at_once):
        factors, constants = coefficients[first : first + at_once].astype(cycles.dtype).T
        plane = np.repeat(first + np.arange(factors.shape[1]), len(cycles))
        amplitude, *sizes = (np.outer(np.abs(factor), half).ravel() for factor in factors)
        means = (factors[1:, :, None] * middle + constants[1:, :, None]).reshape(len(sizes), len(plane))
        carried = [Extremes(mean + size, mean - size) for mean, size in zip(means, sizes, strict=True)]
        yield Listed(plane, amplitude, [each for each in carried for _stroke in range(1 + by_stroke)])


def _by_stroke(xp: Namespace, signals: Array) -> Array:
    """Each carried signal four times: for its maximum and its minimum while the counted one rises, and while it falls.

    Outside the stroke it is held at its other extreme, where it changes nothing. A turning point ends both strokes.
    """
    steps = signals - xp.roll(signals, 1, axis=2)
    lengths = xp.sum(xp.abs(steps), axis=1)
    ranges = xp.sum(xp.max(signals, axis=2) - xp.min(signals, axis=2), axis=1, keepdims=True)
    least = STANDSTILL * ranges / signals.shape[2]
    slack = LEVEL * lengths
    senses = xp.where(lengths > least, steps[:, 0, :], math.nan)
    next_senses, next_slack = (xp.roll(values, -1, axis=1) for values in (senses, slack))
    strokes = [(sense * senses >= -slack) | (sense * next_senses >= -next_slack) for sense in (1, -1)]
    masked = [signals[:, 0, :]]
    for kind in range(1, signals.shape[1]):
        signal = signals[:, kind, :]
        ends = (xp.min(signal, axis=1, keepdims=True), xp.max(signal, axis=1, keepdims=True))
        masked += [xp.where(stroke, signal, end) for stroke in strokes for end in ends]
    return xp.stack(masked, axis=1)


def _of_stroke(for_maximum: Extremes, for_minimum: Extremes) -> Extremes:
    """A cycle of noise may have no step in it."""
    return Extremes(for_maximum.highest, np.minimum(for_minimum.lowest, for_maximum.highest))


class CycleDamage:
    """The damage of one cycle, from the same table as in the kernels."""

    def __init__(self, curve: MinerCurve, nodes: int) -> None:
        self._knee = np.broadcast_to(np.ravel(curve.knee_parameter), nodes)
        self._table = np.broadcast_to(curve.table(), (nodes, 2 * HALF + 1))
        self._cutoff = self._knee * (curve.rule == "original")

    def __call__(self, node: np.ndarray, parameter: np.ndarray) -> np.ndarray:
        place = np.log(np.maximum(parameter, 1e-30) / self._knee[node]) / SPACING + HALF
        entry = np.clip(place, 0, 2 * HALF - 1).astype(int)
        below, above = self._table[node, entry], self._table[node, entry + 1]
        log_damage = np.minimum(below + (place - entry) * (above - below), LARGEST_LOG_DAMAGE)
        return np.where(parameter > self._cutoff[node], np.exp(log_damage), 0.0)
