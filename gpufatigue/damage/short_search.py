"""Search on a short history, and count the finalists on the whole one.

The short history only says where to look. Its best planes in distinct places are counted in full, and so are those
that an excerpt of the small cycles points to. The best of them climb on the whole history. A node is left in doubt if
the short history misses too much on a plane that is in the running.
"""

from typing import NamedTuple

import numpy as np

from gpufatigue_backends import Array

from ..planes.slip_climb import Rated, are_within, distinct, newton_step, side_by_side
from .counter import Counter
from .plane_space import NO_DAMAGE, PlaneSpace
from .shortener import Shortener

# In degrees.
NEAR, APART, FAR = 3.0, 18.0, 30.0
SHORT_RADIUS, WHOLE_RADIUS = 5.0, 3.0
"""Of the stencil with which a plane climbs on each history."""

PROBES_APART, PROBES_NEAR = 3, 5
FINALISTS_APART, FINALISTS_FAR = 4, 3

FINER, LONGER = 2, 4
"""The lengths of the history for the fine cells and of the excerpt, to that for the coarse cells."""

SPARSE = 5
"""The excerpt rates one in this many coarse cells, since the damage of many cycles changes slowly with the plane."""

BENEFIT = 1.35
"""The excerpt gets the benefit of the doubt."""

# Heights are logs of damage, and these are differences of them.
IN_THE_RUNNING = 0.7
MOST_MISSING, LEADERS_MOST_MISSING = 1.1, 0.65
WELL_PREDICTED = 0.25
"""Any more than that may be missing, if the excerpt makes it up within this."""

SETTLED = 0.015
LEAST_REACH, REACH_OF_MISSING = 0.02, 0.06
"""What a finalist may gain by climbing."""

MOST_STARTS, MOST_STEPS = 4, 6


class Effort(NamedTuple):
    samples: int
    near_finalists: int  # for the narrow peaks that a rare cycle makes
    trusts_excerpt: bool


class Found(NamedTuple):
    best: Rated  # on the whole history
    is_in_doubt: np.ndarray


def short_search(space: PlaneSpace, guide: Counter, shortener: Shortener, effort: Effort) -> Found:
    coarse = space.coarse(shortener.shortened(guide, effort.samples).damage)
    apart = distinct(coarse, PROBES_APART, APART, space.has_direction)
    shortener = shortener.around(side_by_side(apart, distinct(coarse, PROBES_NEAR, NEAR, space.has_direction, apart)))
    short = shortener.shortened(guide, FINER * effort.samples)
    excerpt = shortener.excerpt(guide, LONGER * effort.samples, FINER * effort.samples)

    on_short = _of_large_cycles(space, short, coarse, effort.near_finalists)
    if excerpt:
        on_short = side_by_side(on_short, _of_small_cycles(space, short, excerpt, coarse))
    finalists = space.rating(guide.damage)(on_short.normals, on_short.directions)

    missing = finalists.heights - on_short.heights
    is_running = finalists.heights > finalists.best().heights - IN_THE_RUNNING
    is_in_doubt = np.any(is_running & (np.abs(missing) > MOST_MISSING), axis=1)
    is_in_doubt |= _of_leader(finalists, missing)[:, 0] > LEADERS_MOST_MISSING
    if excerpt and effort.trusts_excerpt:
        on_excerpt = space.rating(excerpt.damage)(on_short.normals, on_short.directions)
        errors = finalists.heights - np.logaddexp(on_short.heights, on_excerpt.heights)
        is_in_doubt &= np.any(is_running & (np.abs(errors) > WELL_PREDICTED), axis=1)
    stays = is_in_doubt
    if all(event.cycles is not None for event in guide.events):  # bins favour no plane, so an even error moves no peak
        stays = stays | np.all(~is_running | (np.abs(missing - _of_leader(finalists, missing)) < SETTLED), axis=1)
    hopes = np.where(stays[:, None], -np.inf, finalists.heights + _reach(space, finalists, missing))
    return Found(_highest_peak(space, guide, finalists, hopes), is_in_doubt)


def _of_large_cycles(space: PlaneSpace, short: Counter, coarse: Rated, near_finalists: int) -> Rated:
    """The short history's highest peaks, and some planes beside the first."""
    visited = space.refined(coarse, short.damage)
    starts = distinct(visited, FINALISTS_APART, APART, space.has_direction)
    peaks = newton_step(space.rating(short.damage), starts, SHORT_RADIUS, space.has_direction)
    return side_by_side(peaks, distinct(visited, near_finalists, NEAR, space.has_direction, peaks))


def _of_small_cycles(space: PlaneSpace, short: Counter, excerpt: Counter, coarse: Rated) -> Rated:
    """The peaks that the excerpt and the short history make together, with their heights on the second."""

    def together(normals: Array, directions: Array) -> Array:
        return short.damage(normals, directions) + BENEFIT * excerpt.damage(normals, directions)

    sparse = Rated(*(field[:, ::SPARSE] for field in coarse))
    small = space.rating(excerpt.damage)(sparse.normals, sparse.directions)
    both = sparse._replace(heights=np.logaddexp(sparse.heights, small.heights + np.log(BENEFIT)))
    starts = side_by_side(distinct(both, FINALISTS_FAR, FAR, space.has_direction), small.best())
    rate = space.rating(together)
    peaks = rate(starts.normals, starts.directions)
    for _ in range(2):
        peaks = newton_step(rate, peaks, SHORT_RADIUS, space.has_direction)
    return space.rating(short.damage)(peaks.normals, peaks.directions)


def _of_leader(finalists: Rated, values: np.ndarray) -> np.ndarray:
    return np.take_along_axis(values, np.argmax(finalists.heights, axis=1, keepdims=True), axis=1)


def _reach(space: PlaneSpace, finalists: Rated, missing: np.ndarray) -> np.ndarray:
    """Where more damage is missing than at the leader, other cycles are at work, and their peak may be much higher."""
    leader = finalists.best()
    missing_share = -np.expm1(-np.maximum(missing, 0))
    missing_damage = missing_share * np.exp(finalists.heights - leader.heights)
    has_other_cycles = missing_damage > 1.15 * _of_leader(finalists, missing_damage) + LEAST_REACH
    has_other_cycles &= ~are_within(finalists, leader, APART / 2, space.has_direction)
    return np.asarray(
        LEAST_REACH + REACH_OF_MISSING * np.abs(missing) + has_other_cycles * np.log1p(1.5 * missing_share)
    )


def _highest_peak(space: PlaneSpace, guide: Counter, finalists: Rated, hopes: np.ndarray) -> Rated:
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
        peak = _climb(space, guide, start, rows)
        most_gained = np.maximum(most_gained, peak.heights - start.heights)
        highest = side_by_side(highest, peak).best()
        np.put_along_axis(hopes, column, -np.inf, axis=1)
        hopes[are_within(finalists, peak, APART / 2, space.has_direction)] = -np.inf
    return highest


def _climb(space: PlaneSpace, guide: Counter, start: Rated, rows: np.ndarray) -> Rated:
    """Only at those nodes."""
    peak = start
    for _ in range(MOST_STEPS):
        padded = np.resize(rows, guide.backend.padded(len(rows)))
        rate = space.take(padded).rating(guide.take(padded).damage)
        higher = peak.with_rows(padded, newton_step(rate, peak.take(padded), WHOLE_RADIUS, space.has_direction))
        rows = np.flatnonzero(higher.heights > peak.heights + SETTLED)
        peak = higher
        if not len(rows):
            break
    return peak
