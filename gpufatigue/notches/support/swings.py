"""The largest change of stress at each node, by which notch support tells where the stress falls."""

from collections.abc import Iterator

import numpy as np

from gpufatigue_backends import deviatoric_coordinates, to_host

from ...loading.duty_cycle import Sequenced
from ...loading.preload import Preloaded
from ...loading.superposition import Superposed
from ...model.history import History
from ..shapes import dot

TENSORS_AT_ONCE = 1 << 19
DIRECTIONS = 64


def extremes_of(history: History) -> History:
    """Of long load channels, only the samples that lie furthest out in some direction."""
    if isinstance(history, Sequenced):
        events = []
        for event in history.events:
            stress = extremes_of(event.model.stress)
            events.append(event._replace(model=event.model.replace(stress=stress, strain=None, times=None)))
        return Sequenced(events)
    if isinstance(history, Preloaded):
        return Preloaded(extremes_of(history.cyclic), history.static)
    if not isinstance(history, Superposed) or len(history.loads) <= 2 * DIRECTIONS:
        return history
    loads = history.loads / np.maximum(np.ptp(history.loads, axis=0), 1e-300)
    channels = loads.shape[1]
    directions = np.vstack([np.eye(channels), np.random.default_rng(0).normal(size=(DIRECTIONS, channels))])
    kept = [pick(loads @ direction) for direction in directions for pick in (np.argmin, np.argmax)]
    return Superposed(history.cases, history.loads[np.unique(kept)])


def runs_of(history: History, count: int) -> Iterator[slice]:
    """Cuts so many rows into runs whose histories fit in memory."""
    size = max(1, TENSORS_AT_ONCE // history.shape[1])
    return (slice(start, min(start + size, count)) for start in range(0, count, size))


def swings(history: History) -> np.ndarray:
    """``(nodes, 6)``, of either sign; NaN at a node that lacks any of its data."""
    return np.concatenate([swing_of(to_host(history[run])) for run in runs_of(history, history.shape[0])])


def swing_of(tensors: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        swing = between(tensors, furthest_instants(tensors))
    return np.where(np.isfinite(tensors).all(axis=(1, 2))[:, None], swing, np.nan)


def furthest_instants(tensors: np.ndarray) -> np.ndarray:
    """``(nodes, 2)``: the ends of the deviator's longest chord, as far as going to and fro finds it."""
    if tensors.shape[1] == 2:
        return np.tile([0, 1], (len(tensors), 1))
    path = deviatoric_coordinates(np, tensors)
    start = (path.max(axis=1) + path.min(axis=1)) / 2
    instants = []
    for _ in range(3):
        offsets = path - start[:, None]
        instants.append(dot(offsets, offsets).argmax(axis=1))
        start = path[np.arange(len(path)), instants[-1]]
    return np.column_stack(instants[-2:])


def between(tensors: np.ndarray, instants: np.ndarray) -> np.ndarray:
    each = np.arange(len(tensors))
    return np.asarray(tensors[each, instants[:, 0]].astype(float) - tensors[each, instants[:, 1]])


def amplitude_of(swing: np.ndarray) -> np.ndarray:
    """By von Mises."""
    deviator = deviatoric_coordinates(np, swing)
    return np.asarray(np.sqrt(3 * dot(deviator, deviator)) / 2)
