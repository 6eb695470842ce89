"""Histories with fewer steps, for the levels of a search whose bound is loose anyway.

Each keeps every second step of the one before, and the last. The statistics are convex in the steps, so those of a
thinned history are never too high, and are too low by at most how far a dropped step lies from its neighbours' chord.
"""

import math
from typing import NamedTuple

import numpy as np

from .compiling import borrowing, borrowing_kernel, inline, unsigned
from .history_kernel import CENTRE, MOHR_RADIUS, SPLIT, XY, XZ, YZ, ZZ, row, table
from .lanes import LANES, Lanes, first_lanes, highest, larger, magnitude, select, smaller, spread

MOST_HALVINGS = 6
FEWEST_STEPS = 8
"""With fewer, a plane costs no less."""

NORMAL_TO_SHEAR = 2 / math.sqrt(3)
"""The largest principal value of a deviator, over its √J2."""


class Thinned(NamedTuple):
    """Entry 0 is the whole history."""

    histories: list[np.ndarray]  # laid out as in ``history_kernel``
    steps: np.ndarray
    shear_error: np.ndarray
    normal_error: np.ndarray


@inline
def room_to_thin(alternating: np.ndarray, steps: int) -> Thinned:
    histories = [alternating]
    counts = np.full(MOST_HALVINGS + 1, steps)
    while len(histories) <= MOST_HALVINGS and steps // 2 >= FEWEST_STEPS:
        steps = counts[len(histories)] = steps // 2 + 1
        histories.append(table(len(alternating), steps, alternating))
    return Thinned(histories, counts, np.zeros(len(histories)), np.zeros(len(histories)))


@inline
def error_of(thinned: Thinned, halvings: int, on_shear: float, on_normal: float) -> float:
    return on_shear * thinned.shear_error[halvings] + on_normal * thinned.normal_error[halvings]


@inline
def thin(thinned: Thinned, on_shear: float, on_normal: float, allowed: float) -> int:
    """Halve the history while its weighted error is allowed. Returns how often."""
    histories, steps, shear_error, normal_error = thinned
    for finer in range(len(histories) - 1):
        in_shear, in_pressure = _straying(histories[finer], steps[finer])
        shear_error[finer + 1] = shear_error[finer] + in_shear
        normal_error[finer + 1] = normal_error[finer] + in_pressure + NORMAL_TO_SHEAR * in_shear
        if not error_of(thinned, finer + 1, on_shear, on_normal) <= allowed:
            return finer
        _halve(histories[finer], steps[finer], histories[finer + 1], steps[finer + 1])
    return len(histories) - 1


@borrowing_kernel
def _halve(finer: np.ndarray, finer_steps: int, coarser: np.ndarray, steps: int) -> None:
    for number in range(MOHR_RADIUS + 1):
        for step in range(steps - 1):
            coarser[number, unsigned(step)] = finer[number, unsigned(2 * step)]
        coarser[number, steps - 1] = coarser[number, steps] = finer[number, finer_steps - 1]


@borrowing
def _to_next_two(history: np.ndarray, component: int, step: int) -> tuple[Lanes, Lanes]:
    """The last lanes may read into the next row, which there always is."""
    start = row(history, component, step)
    return row(history, component, step + 1) - start, row(history, component, step + 2) - start


@borrowing_kernel
def _straying(history: np.ndarray, steps: int) -> tuple[float, float]:
    """The most by which a step differs from a point on its neighbours' chord: in √J2, and in hydrostatic stress."""
    zero = in_shear = in_pressure = spread(history.dtype.type(0))
    for step in range(0, steps - 2, LANES):
        along, length = zero, zero + 1e-30
        for component in (CENTRE, SPLIT, XY, YZ, XZ):
            middle, chord = _to_next_two(history, component, step)
            weighted = chord * (1 / 3 if component == CENTRE else 1.0)
            along, length = along + middle * weighted, length + chord * weighted
        share = smaller(larger(along / length, zero), zero + 1)

        middle, chord = _to_next_two(history, CENTRE, step)
        centre = middle - share * chord
        middle, chord = _to_next_two(history, ZZ, step)
        pressure = magnitude(middle - share * chord + centre * (2 / 3))
        invariant = centre * centre * (1 / 3)
        for component in (SPLIT, XY, YZ, XZ):
            middle, chord = _to_next_two(history, component, step)
            invariant = invariant + (middle - share * chord) * (middle - share * chord)
        in_use = first_lanes(steps - 2 - step)
        in_shear = larger(select(in_use, invariant, zero), in_shear)
        in_pressure = larger(select(in_use, pressure, zero), in_pressure)
    return math.sqrt(highest(in_shear)), highest(in_pressure)
