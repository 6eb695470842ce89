"""Short histories that stand for long ones while a search looks for the plane. No result is counted on them.

Some probes, which are planes with a direction, are counted on the whole history. A sample is as important as the worst
cycle that turns there on any of them, and a short history keeps each node's most important samples.
"""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import Self

import numpy as np

from gpufatigue_backends import Array, Backend, Namespace, pick, resolver

from ..planes.beam import coarse_frames
from ..planes.slip_climb import Rated
from .counter import Counter
from .listed import binned
from .signals import Channelled

FIRST_PROBES = 6
"""Spread over all planes."""

EARLIER_SHARE = 0.9
"""Their weight, once there are probes on the planes that matter."""

CARRIED_PROBES, CARRIED_SHARE = 2, 0.4
"""On that many probes the carried signal is counted too, at that weight. It keeps the peaks that cycles carry."""

FOURTH_DIMENSION = 0.1
"""A tensor swings in a fourth dimension if it does so by this share of the first."""

FEWEST_SAMPLES = 96
"""Of one event."""

WINDOW = 64
"""Samples in a row, in an excerpt."""


@dataclass(frozen=True)
class Shortener:
    counter: Counter
    importance: list[Array | None]
    """``(nodes, steps)`` for each event, unless it is short anyway or has its cycles listed."""

    @classmethod
    def of(cls, counter: Counter, fewest_samples: int) -> Self:
        normals, directions = (counter.backend.asarray(axis[None]) for axis in _spread_probes(counter.rule.counted))
        importance = []
        for event in counter.events:
            is_long = event.cycles is None and event.steps > 2 * _share(counter, event, fewest_samples)
            importance.append(_importance(counter, event, normals, directions) if is_long else None)
        return cls(counter, importance)

    def take(self, rows: np.ndarray) -> "Shortener":
        counter = self.counter.take(rows)
        if counter is self.counter:
            return self
        xp = counter.backend.xp
        index = xp.asarray(rows.astype(np.int32))
        return Shortener(counter, [None if each is None else xp.take(each, index, axis=0) for each in self.importance])

    def around(self, planes: Rated) -> "Shortener":
        """With probes on those planes too, the most promising first. Near a probe, the worst cycles are exact."""
        backend = self.counter.backend
        normals, directions = backend.asarray(planes.normals), backend.asarray(planes.directions)
        importance = list(self.importance)
        for number, (event, earlier) in enumerate(zip(self.counter.events, self.importance, strict=True)):
            if earlier is not None:
                added = _importance(self.counter, event, normals, directions)
                importance[number] = backend.xp.maximum(EARLIER_SHARE * earlier, added)
        return Shortener(self.counter, importance)

    def has_many_dimensions(self) -> np.ndarray:
        """Whether each node's tensor swings in more than three, so that many samples are extreme in one of them."""
        backend = self.counter.backend
        has_many = np.zeros(self.counter.nodes, bool)
        for event, importance in zip(self.counter.events, self.importance, strict=True):
            if importance is not None and event.channels.shape[2] > 3:
                some_samples = event.channels[:, :: math.ceil(event.steps / 1021), :]
                tensors = backend.to_host(backend.xp.matmul(some_samples, event.basis_of(self.counter.rule.counted)))
                spreads = np.linalg.svdvals(tensors - tensors.mean(axis=1, keepdims=True))
                has_many |= spreads[:, 3] > FOURTH_DIMENSION * spreads[:, 0]
        return has_many

    def shortened(self, guide: Counter, *lengths: int) -> list[Counter]:
        """The guide, which has this counter's events, with about each of those numbers of samples in all."""
        versions = [_cut(guide, *each, lengths) for each in zip(guide.events, self.importance, strict=True)]
        return [replace(guide, events=list(events)) for events in zip(*versions, strict=True)]

    def excerpt(self, guide: Counter, samples: int, kept: int) -> Counter | None:
        """Windows that a history shortened to ``kept`` has no part of, repeated up to the whole length.

        They give a rough damage of the many small cycles that it leaves out.
        """
        backend = guide.backend
        xp = backend.xp
        events = []
        for event, importance in zip(guide.events, self.importance, strict=True):
            windows = max(1, _share(guide, event, samples) // WINDOW)
            if importance is None or event.steps <= 2 * windows * WINDOW:
                continue
            places = _typical_windows(backend, importance, _share(guide, event, kept), windows)
            channels = _samples_at(xp, event.channels, places)
            repeats = event.repeats * event.steps / (windows * WINDOW)
            events.append(_levelled(xp, replace(event, channels=channels, repeats=repeats)))
        return replace(guide, events=events) if events else None


def _cut(guide: Counter, event: Channelled, importance: Array | None, lengths: tuple[int, ...]) -> list[Channelled]:
    """The event's part in a short history of each length."""
    backend = guide.backend
    xp = backend.xp
    if event.cycles is not None:
        cycles = backend.to_host(event.cycles)
        return [replace(event, cycles=backend.asarray(binned(cycles, length))) for length in lengths]
    counts = [_share(guide, event, length) for length in lengths]
    worthwhile = [count for count in counts if event.steps > 2 * count]
    if importance is None or not worthwhile:
        return [event] * len(lengths)
    ranked = backend.largest(importance, max(worthwhile))

    def with_first(count: int) -> Channelled:
        places = ranked[:, :count]
        in_order = pick(xp, places, xp.argsort(places, axis=1))
        return replace(event, channels=_samples_at(xp, event.channels, in_order))

    return [with_first(count) if count in worthwhile else event for count in counts]


def _share(counter: Counter, event: Channelled, samples: int) -> int:
    """By the root of its length, since a short event may be repeated more often."""
    roots = sum(math.sqrt(each.steps) for each in counter.events)
    return max(FEWEST_SAMPLES, round(samples * math.sqrt(event.steps) / roots))


def _importance(counter: Counter, event: Channelled, normals: Array, directions: Array) -> Array:
    xp = counter.backend.xp
    rule = counter.rule
    signals = counter.coefficients(event, normals, directions)
    if rule.carried[0] != rule.counted:
        some = signals[:, :CARRIED_PROBES, ...]
        carried = some[:, :, 1:2, :]
        if rule.counted.endswith("strain") != rule.carried[0].endswith("strain"):  # so that it has the same unit
            squares = xp.sum(some[:, :, :2, :] ** 2, axis=3, keepdims=True)
            carried = carried * xp.sqrt(squares[:, :, :1, :] / (squares[:, :, 1:, :] + 1e-30))
        signals = xp.concat([signals, xp.concat([CARRIED_SHARE * carried, some[:, :, 1:, :]], axis=2)], axis=1)
    return counter.backend.rainflow_importance(event.channels, signals, counter.law)


@cache
def _spread_probes(signal: str) -> tuple[np.ndarray, np.ndarray]:
    """Normals and directions, each with the signal that is least like those before it."""
    normals, directions = (np.asarray(axis)[0] for axis in coarse_frames(Backend("float64"), 8))
    resolvers = resolver(np, normals, directions if signal.startswith("shear") else normals)
    vectors = resolvers * np.sqrt([1, 1, 1, 0.5, 0.5, 0.5])  # whose products are those of the tensors
    chosen = [0]
    while len(chosen) < FIRST_PROBES:
        chosen.append(int(np.argmin(np.abs(vectors @ vectors[chosen].T).max(axis=1))))
    return normals[chosen], directions[chosen]


def _typical_windows(backend: Backend, importance: Array, kept: int, count: int) -> Array:
    """The places of that many windows, evenly spread in rank over those without any of the ``kept`` first samples."""
    xp = backend.xp
    nodes, steps = importance.shape
    in_all = steps // WINDOW
    by_window = xp.reshape(importance[:, : in_all * WINDOW], (nodes, in_all, WINDOW))
    ranked = np.argsort(-backend.to_host(xp.max(by_window, axis=2)), axis=1, kind="stable")
    others = ranked[:, min(kept // 2, in_all - count) :]  # a cycle's two reversals mostly share a window
    chosen = others[:, ((np.arange(count) + 0.5) * others.shape[1] / count).astype(int)]
    places = np.sort(chosen, axis=1)[:, :, None] * WINDOW + np.arange(WINDOW)
    return xp.asarray(places.reshape(nodes, -1).astype(np.int32))


def _levelled(xp: Namespace, windows: Channelled) -> Channelled:
    """Steps between windows at different levels would make large cycles. So a level is carried, and not counted."""
    nodes, steps, count = windows.channels.shape
    by_window = xp.reshape(windows.channels, (nodes, -1, WINDOW, count))
    levels = xp.broadcast_to(xp.mean(by_window, axis=2, keepdims=True), by_window.shape)
    channels = xp.reshape(xp.concat([by_window - levels, levels], axis=3), (nodes, steps, 2 * count))
    stress, strain = (xp.concat([basis, basis], axis=1) for basis in (windows.stress, windows.strain))
    return Channelled(channels, stress, strain, windows.repeats, counted_channels=count)


def _samples_at(xp: Namespace, channels: Array, places: Array) -> Array:
    if channels.shape[0] > 1:
        return pick(xp, channels, places)
    kept = xp.take(channels[0, ...], xp.reshape(places, (-1,)), axis=0)
    return xp.reshape(kept, (*places.shape, -1))
