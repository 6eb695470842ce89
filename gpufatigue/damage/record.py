"""Load channels that all nodes share, and what can be worked out about them once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gpufatigue_backends import Array

PROPORTIONAL = 1e-4
"""Channels are proportional if they miss that by less than this share, both of their own amplitude and of the largest
stress amplitude. The 16 bits of a load file round by a sixth of it."""

SHORTEST_OUTLINED = 512
MOST_OUTLINED_CHANNELS = 3
"""In more dimensions, a convex hull can take longer than all that it saves."""

FLAT = 1e-9
"""A direction in which the samples spread less than this share of the most is no dimension of theirs."""


@dataclass(frozen=True)
class Outline:
    """The few samples ``(corners, channels)`` that tell every extreme of a record, whatever the unit cases."""

    corners: Array  # of the samples' convex hull, in the order of time
    jumps: Array  # likewise of the changes from one sample to the next
    has_one_signal: bool  # all channels but the first are constant

    def map(self, change: Callable[[Array], Array]) -> "Outline":
        return replace(self, corners=change(self.corners), jumps=change(self.jumps))


@dataclass(frozen=True)
class Record:
    channels: np.ndarray  # (steps, C)
    outline: Outline | None
    mix: np.ndarray | None = None  # (C, given channels), where these channels stand for others

    def cases_of(self, given: np.ndarray) -> np.ndarray:
        """The unit cases ``(nodes, C, 6)`` that go with ``channels``."""
        return given if self.mix is None else self.mix @ given


def records_of(loads: Sequence[np.ndarray], cases: np.ndarray) -> list[Record]:
    """Of events that have the same cases ``(nodes, channels, 6)``.

    Channels that are proportional throughout become one signal, and a constant if they have offsets.
    """
    channels = np.concatenate(loads, dtype=float)
    mix = None
    if channels.shape[1] > 1 and (merged := _as_one_signal(channels, cases)):
        channels, mix = merged
    has_one_signal = mix is not None or channels.shape[1] == 1
    by_event = np.split(channels, np.cumsum([len(samples) for samples in loads])[:-1])
    return [Record(samples, _outline(samples, has_one_signal), mix) for samples in by_event]


def _outline(samples: np.ndarray, has_one_signal: bool) -> Outline | None:
    jumps = np.diff(samples, axis=0)
    if has_one_signal:
        return Outline(_ends(samples, samples[:, 0]), _ends(jumps, jumps[:, 0]), True)
    if len(samples) < SHORTEST_OUTLINED:
        return Outline(samples, jumps, False)
    corners = _hull(samples)
    outer_jumps = None if corners is None else _hull(jumps)
    return None if corners is None or outer_jumps is None else Outline(corners, outer_jumps, False)


def _ends(points: np.ndarray, along: np.ndarray) -> np.ndarray:
    return points[np.sort([np.argmin(along), np.argmax(along)])]


def _as_one_signal(loads: np.ndarray, cases: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    """The channel that matters most, perhaps beside a constant 1, and the mix of those that gives the loads."""
    amplitudes = np.ptp(loads, axis=0) / 2
    unit_stresses = np.fmax.reduce(np.abs(cases), axis=(0, 2), initial=0)
    leading = int(np.argmax(amplitudes * unit_stresses))
    if not amplitudes[leading] > 0:
        return None
    signal = loads[:, leading] - loads[:, leading].mean()
    factors = signal @ loads / (signal @ signal)
    factors[leading] = 1
    left_over = loads - np.outer(loads[:, leading], factors)
    # Large cases may cancel, and leave just what the channels differ by.
    largest_stress = np.fmax.reduce(np.abs(factors @ cases), axis=None, initial=0) * amplitudes[leading]

    def are_small(misses: np.ndarray) -> bool:
        in_channels = np.all(misses[amplitudes > 0] <= PROPORTIONAL * amplitudes[amplitudes > 0])
        return bool(in_channels and misses @ unit_stresses <= PROPORTIONAL * largest_stress)

    if are_small(np.abs(left_over).max(axis=0)):
        return loads[:, [leading]], factors[None]
    if not are_small(np.ptp(left_over, axis=0) / 2):
        return None
    return np.column_stack([loads[:, leading], np.ones(len(loads))]), np.array([factors, left_over.mean(axis=0)])


def _hull(points: np.ndarray) -> np.ndarray | None:
    from scipy.spatial import ConvexHull, QhullError

    offsets = (points - points.mean(axis=0)) / np.maximum(np.ptp(points, axis=0), np.finfo(float).tiny)
    _, spreads, axes = np.linalg.svd(np.linalg.qr(offsets, mode="r"), full_matrices=False)
    dimensions = max(1, int(np.count_nonzero(spreads > FLAT * spreads[0])))
    if dimensions > MOST_OUTLINED_CHANNELS:
        return None
    coordinates = offsets @ axes[:dimensions].T
    if dimensions == 1:
        return _ends(points, coordinates[:, 0])
    try:
        return points[np.sort(ConvexHull(coordinates / spreads[:dimensions]).vertices)]
    except QhullError:
        return None
