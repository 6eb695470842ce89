"""Nested balls that a moving point drags along, one ball a lane. ``portable/layers.py`` has the formula."""

import numpy as np

from ..contract import LAYERS, MEASURED_AXES, SHORT_DRAG, TINY
from .compiling import inline, kernel
from .lanes import LANES, Lanes, any_lane, larger, load, root, select, smaller, spread, store

AXES = MEASURED_AXES + 1
FULL_DECAY = 32.0


@kernel
def layer_sums(paths: np.ndarray, layers: np.ndarray, sums: np.ndarray) -> None:
    centres = np.empty((AXES, LAYERS), paths.dtype)
    previous = np.empty(AXES, paths.dtype)
    step = np.empty(AXES, paths.dtype)
    scratch = np.empty(LANES, paths.dtype)
    for node in range(paths.shape[0]):
        own_layers = layers[node]
        centres[:] = 0
        previous[:] = 0
        for run in range(2):
            for time in range(paths.shape[1]):
                for axis in range(AXES):
                    step[axis] = paths[node, time, axis] - previous[axis]
                has_moved = _advance(centres, own_layers, previous, step)
                for axis in range(AXES):
                    previous[axis] = paths[node, time, axis]
                if run == 0:
                    continue
                for kind in range(2):
                    for axis in range(AXES):
                        if has_moved or time == 0:
                            sums[kind, node, time, axis] = _weighted(centres, axis, own_layers, kind + 1, scratch)
                        else:
                            sums[kind, node, time, axis] = sums[kind, node, time - 1, axis]


@inline
def _advance(centres: np.ndarray, layers: np.ndarray, previous: np.ndarray, step: np.ndarray) -> bool:
    """Whether any centre has moved."""
    real = step.dtype.type
    squared_length = real(TINY)
    for axis in range(MEASURED_AXES):
        squared_length += step[axis] * step[axis]
    length = np.sqrt(squared_length)
    per_length = real(1) / length
    zero, one = spread(real(0)), spread(real(1))
    has_moved = False
    for first in range(0, LAYERS, LANES):
        radii = load(layers, first)
        outwards, room = zero, radii * radii
        for axis in range(MEASURED_AXES):
            offset = spread(previous[axis]) - load(centres, axis * LAYERS + first)
            outwards = outwards + offset * step[axis]
            room = room - offset * offset
        if not any_lane(2 * outwards + squared_length > room):
            continue
        has_moved = True
        outwards = outwards * per_length
        half_chord = root(outwards * outwards + larger(room, zero))
        free_share = smaller((half_chord - outwards) * per_length, one)
        per_radius = one / radii
        drag = (one - free_share) * length * per_radius
        of_offset, of_rest = _shares(drag, smaller(half_chord * per_radius, one), one)
        of_step = of_offset * free_share + of_rest * (one - free_share)
        for axis in range(AXES):
            centre = load(centres, axis * LAYERS + first)
            offset = spread(previous[axis]) - centre
            store(centres, axis * LAYERS + first, centre + of_offset * offset + of_step * step[axis])
    return has_moved


@inline
def _shares(drag: Lanes, cosine: Lanes, one: Lanes) -> tuple[Lanes, Lanes]:
    """By how much of the offset at first contact, and of the rest of the step, the centre moves."""
    decay = _decay(drag, one)
    series = one - drag * (0.5 * one - drag * (one * (1 / 6) - drag * (1 / 24)))
    mean_decay = select(drag < SHORT_DRAG, series, (one - decay) / drag)
    per_denominator = one / (one + decay * decay + cosine * (one - decay * decay))
    of_rest = one - mean_decay * (one + decay + cosine * (one - decay)) * per_denominator
    return one - 2 * decay * per_denominator, of_rest


@inline
def _decay(drag: Lanes, one: Lanes) -> Lanes:
    """exp(−drag) within 1e-5, as the eighth power of a series: there is no exponential on lanes."""
    eighth = smaller(drag, FULL_DECAY * one) * (1 / 8)
    decay = one / (1 + eighth * (1 + eighth * (1 / 2 + eighth * (1 / 6 + eighth * (1 / 24 + eighth * (1 / 120))))))
    for _ in range(3):
        decay = decay * decay
    return decay


@inline
def _weighted(centres: np.ndarray, axis: int, layers: np.ndarray, row: int, scratch: np.ndarray) -> float:
    by_lane = load(centres, axis * LAYERS) * load(layers, row * LAYERS)
    for first in range(LANES, LAYERS, LANES):
        by_lane = by_lane + load(centres, axis * LAYERS + first) * load(layers, row * LAYERS + first)
    store(scratch, 0, by_lane)
    total = scratch[0]
    for lane in range(1, LANES):
        total += scratch[lane]
    return total
