"""From the finalists to the highest peak of the damage, with few counts of the whole history."""

import numpy as np

from ..planes.slip_climb import Rated, are_within, distinct, newton_step, side_by_side
from .counter import Counter
from .plane_space import NO_DAMAGE, PlaneSpace

# In degrees.
SAME_PEAK = 9.0
FIRST_RADIUS, RADIUS = 7.0, 3.0
"""Of the stencil for a climb's first step, which strides over small bumps, and for the others."""

# Heights are logs of damage, and these are differences of them.
SETTLED = 0.015
LEAST_REACH, REACH_OF_MISSING = 0.02, 0.06
"""What a finalist may gain by climbing."""

LITTLE_MISSING = 0.06
"""The medium history then has its peak where the whole one has."""

MOST_STARTS, MOST_STEPS = 4, 6

FEW_CYCLES = 50
"""Where the damage is like that of fewer equal cycles, it jumps from plane to plane as one closes sooner or later."""

SPIKES_ON_MEDIUM, SPIKES_ON_WHOLE = 12, 3


def of_leader(finalists: Rated, values: np.ndarray) -> np.ndarray:
    return np.take_along_axis(values, np.argmax(finalists.heights, axis=1, keepdims=True), axis=1)


def reach(space: PlaneSpace, finalists: Rated, missing: np.ndarray) -> np.ndarray:
    """Where more damage is missing than at the leader, other cycles are at work, and their peak may be much higher."""
    leader = finalists.best()
    missing_share = -np.expm1(-np.maximum(missing, 0))
    missing_damage = missing_share * np.exp(finalists.heights - leader.heights)
    has_other_cycles = missing_damage > 1.15 * of_leader(finalists, missing_damage) + LEAST_REACH
    has_other_cycles &= ~are_within(finalists, leader, SAME_PEAK, space.has_direction)
    return np.asarray(
        LEAST_REACH + REACH_OF_MISSING * np.abs(missing) + has_other_cycles * np.log1p(1.5 * missing_share)
    )


def highest_peak(space: PlaneSpace, guide: Counter, medium: Counter, finalists: Rated, hopes: np.ndarray) -> Rated:
    """Finalists climb in turn, while one is left that could win by its own hope or by what another has gained."""
    highest = finalists.best()
    most_gained = np.zeros_like(highest.heights)
    for _ in range(MOST_STARTS):
        column = np.argmax(hopes, axis=1, keepdims=True)
        start = finalists.at(column)
        can_win = hopes.max(axis=1, keepdims=True) + most_gained > highest.heights
        rows = np.flatnonzero(can_win & (start.heights > NO_DAMAGE))
        if not len(rows):
            break
        peak = _peak_above(space, guide, medium, start, rows)
        most_gained = np.maximum(most_gained, peak.heights - start.heights)
        highest = side_by_side(highest, peak).best()
        np.put_along_axis(hopes, column, -np.inf, axis=1)
        hopes[are_within(finalists, peak, SAME_PEAK, space.has_direction)] = -np.inf
    return highest


def _peak_above(space: PlaneSpace, guide: Counter, medium: Counter, start: Rated, rows: np.ndarray) -> Rated:
    """Only at those nodes. They climb on the medium history, and on the whole one if that misses too much."""
    padded = guide.backend.padded_rows(rows)
    some = space.take(padded)
    medium = medium.take(padded)
    rate = some.rating(medium.damage)
    _, normals, directions = start.take(padded)
    on_medium = _climb(some, medium, rate(normals, directions), np.arange(len(padded)))
    on_whole = some.rating(guide.take(padded).damage)(on_medium.normals, on_medium.directions)
    peak = start.with_rows(padded, side_by_side(start.take(padded), on_whole).best())
    misses_much = np.abs(peak.heights[padded] - on_medium.heights)[:, 0] > LITTLE_MISSING
    return _climb(space, guide, peak, np.unique(padded[misses_much]))


def _climb(space: PlaneSpace, counter: Counter, start: Rated, rows: np.ndarray) -> Rated:
    """Only at those nodes."""
    peak = start
    for step in range(MOST_STEPS):
        if not len(rows):
            break
        padded = counter.backend.padded_rows(rows)
        rate = space.take(padded).rating(counter.take(padded).damage)
        radius = RADIUS if step else FIRST_RADIUS
        higher = peak.with_rows(padded, newton_step(rate, peak.take(padded), radius, space.has_direction))
        rows = np.flatnonzero(higher.heights > peak.heights + SETTLED) if step else rows
        peak = higher
    return peak


def has_spikes(space: PlaneSpace, short: Counter, peak: Rated) -> np.ndarray:
    squares = space.rating(short.squared(peak.heights).damage)(peak.normals, peak.directions)
    return np.asarray(squares.heights[:, 0] > -np.log(FEW_CYCLES))


def highest_spike(space: PlaneSpace, guide: Counter, medium: Counter, visited: Rated) -> Rated:
    """No climb finds a narrow spike. It has to be among the planes that a wide search has visited."""
    for counter, count in ((medium, SPIKES_ON_MEDIUM), (guide, SPIKES_ON_WHOLE)):
        _, normals, directions = distinct(visited, count, 0, space.has_direction)
        visited = space.rating(counter.damage)(normals, directions)
    return visited.best()
