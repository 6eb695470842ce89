"""Search on a short history, and count the finalists on the whole one.

The short history only says where to look. Its best planes in distinct places are counted in full, and so are those
that an excerpt of the small cycles points to. The best of them climb on the whole history. A node is left in doubt if
the short history misses too much on a plane that is in the running.
"""

from typing import NamedTuple

import numpy as np

from ..planes.slip_climb import Rated, are_within, distinct, newton_step, side_by_side
from .counter import Counter
from .plane_space import NO_DAMAGE, Objective, PlaneSpace
from .shortener import Shortener

# In degrees.
NEAR, APART, FAR = 3.0, 18.0, 25.0
SHORT_RADIUS, WIDE_RADIUS, WHOLE_RADIUS = 5.0, 7.0, 3.0
"""Of the stencil with which a plane climbs on each history."""

PROBES_APART, PROBES_NEAR = 3, 2
FINALISTS_APART, OUTSIDERS = 3, 8

RAREST, FINER, MEDIUM, EXCERPT = 0.2, 2, 12, 3
"""Lengths, to that of the history for the best coarse cells: for all of them, for fine cells, for climbing, and of the
excerpt."""

RATED_AGAIN = 6
"""Coarse cells, for each one that is refined."""

SPARSE = 5
"""The excerpt rates one in this many coarse cells, since the damage of many cycles changes slowly with the plane."""

BENEFIT = 1.35
"""The excerpt gets the benefit of the doubt."""

# Heights are logs of damage, and these are differences of them.
IN_THE_RUNNING = 0.7
MOST_MISSING, LEADERS_MOST_MISSING = 1.1, 0.65
WELL_PREDICTED = 0.25
"""Any more than that may be missing, if the excerpt makes it up within this."""

LITTLE_MISSING = 0.06
"""The medium history then has its peak where the whole one has."""

FEW_CYCLES = 50
"""Where the damage is like that of fewer equal cycles, it jumps from plane to plane as one closes sooner or later."""

ROUGH, ROUGH_CANDIDATES, ROUGH_FINALISTS = 4, 12, 3
"""The length of the history for another search there, and how many of its planes go on the medium and the whole one."""

SETTLED = 0.015
LEAST_REACH, REACH_OF_MISSING = 0.02, 0.06
"""What a finalist may gain by climbing."""

MOST_STARTS, MOST_STEPS = 4, 6


class Effort(NamedTuple):
    samples: int
    near_finalists: int  # for the narrow peaks that a rare cycle makes
    rival_starts: int  # the best half of their peaks are finalists
    is_thorough: bool
    """It then refines as many cells as the search on a whole history, and may trust the excerpt."""


class Found(NamedTuple):
    best: Rated  # on the whole history
    is_in_doubt: np.ndarray


def short_search(space: PlaneSpace, guide: Counter, shortener: Shortener, effort: Effort) -> Found:
    rare_samples = round(RAREST * effort.samples)
    rare, first = shortener.shortened(guide, rare_samples, effort.samples)
    rough = space.coarse(rare.damage)
    coarse = _rated_again(space, first, rough)
    excerpt = shortener.excerpt(guide, EXCERPT * effort.samples, rare_samples)
    rivals = [_of_small_cycles(space, rare, excerpt, rough, effort.rival_starts)] if excerpt else []

    apart = distinct(coarse, PROBES_APART, APART, space.has_direction)
    near = distinct(coarse, PROBES_NEAR, NEAR, space.has_direction, apart)
    shortener = shortener.around(side_by_side(apart, near, *(each.best() for each in rivals)))
    short, medium = shortener.shortened(guide, FINER * effort.samples, MEDIUM * effort.samples)

    on_short = _of_large_cycles(space, short, coarse, effort)
    if excerpt:
        _, normals, directions = side_by_side(*rivals, _outsider(space, medium, coarse, on_short))
        on_short = side_by_side(on_short, space.rating(short.damage)(normals, directions))
    finalists = space.rating(guide.damage)(on_short.normals, on_short.directions)

    missing = finalists.heights - on_short.heights
    is_running = finalists.heights > finalists.best().heights - IN_THE_RUNNING
    is_in_doubt = np.any(is_running & (np.abs(missing) > MOST_MISSING), axis=1)
    is_in_doubt |= _of_leader(finalists, missing)[:, 0] > LEADERS_MOST_MISSING
    if excerpt and effort.is_thorough:
        predicted = space.rating(_together(rare, excerpt, 1))(on_short.normals, on_short.directions)
        errors = finalists.heights - predicted.heights
        is_in_doubt &= np.any(is_running & (np.abs(errors) > WELL_PREDICTED), axis=1)
    stays = is_in_doubt
    if all(event.cycles is not None for event in guide.events):  # bins favour no plane, so an even error moves no peak
        stays = stays | np.all(~is_running | (np.abs(missing - _of_leader(finalists, missing)) < SETTLED), axis=1)
    hopes = np.where(stays[:, None], -np.inf, finalists.heights + _reach(space, finalists, missing))
    best = _highest_peak(space, guide, medium, finalists, hopes)
    rows = np.flatnonzero(~stays & _is_rough(space, short, best))
    if len(rows):
        rows = np.resize(rows, guide.backend.padded(len(rows)))
        spike = _highest_spike(space.take(rows), guide.take(rows), shortener.take(rows), rough.take(rows), effort)
        best = best.with_rows(rows, side_by_side(best.take(rows), spike).best())
    return Found(best, is_in_doubt)


def _is_rough(space: PlaneSpace, short: Counter, peak: Rated) -> np.ndarray:
    """Listed cycles are the same on every plane, and make no jumps."""
    if all(event.cycles is not None for event in short.events):
        return np.zeros(short.nodes, bool)
    squares = space.rating(short.squared(peak.heights).damage)(peak.normals, peak.directions)
    return np.asarray(squares.heights[:, 0] > -np.log(FEW_CYCLES))


def _highest_spike(space: PlaneSpace, guide: Counter, shortener: Shortener, rough: Rated, effort: Effort) -> Rated:
    """No climb finds a narrow spike. So this refines more cells than a search on the whole history would."""
    length = effort.samples * (FINER if effort.is_thorough else ROUGH)
    longer, medium = shortener.shortened(guide, length, MEDIUM * effort.samples)
    space = space.widened()
    visited = space.refined(_rated_again(space, longer, rough), longer.damage)
    for counter, count in ((medium, ROUGH_CANDIDATES), (guide, ROUGH_FINALISTS)):
        _, normals, directions = distinct(visited, count, 0, space.has_direction)
        visited = space.rating(counter.damage)(normals, directions)
    return visited.best()


def _rated_again(space: PlaneSpace, counter: Counter, cells: Rated) -> Rated:
    """The best of them by that counter, and the others out of the running."""
    columns = np.argsort(-cells.heights, axis=1, kind="stable")[:, : RATED_AGAIN * space.widths[0]]
    _, normals, directions = cells.at(columns)
    heights = np.full(cells.heights.shape, NO_DAMAGE)
    np.put_along_axis(heights, columns, space.rating(counter.damage)(normals, directions).heights, axis=1)
    return cells._replace(heights=heights)


def _together(rare: Counter, excerpt: Counter, weight: float) -> Objective:
    return lambda normals, directions: rare.damage(normals, directions) + weight * excerpt.damage(normals, directions)


def _of_large_cycles(space: PlaneSpace, short: Counter, coarse: Rated, effort: Effort) -> Rated:
    """The short history's highest peaks, and some planes beside the first."""
    visited = space.narrowed().refined(coarse, short.damage)
    starts = distinct(visited, FINALISTS_APART, APART, space.has_direction)
    peaks = newton_step(space.rating(short.damage), starts, SHORT_RADIUS, space.has_direction)
    return side_by_side(peaks, distinct(visited, effort.near_finalists, NEAR, space.has_direction, peaks))


def _outsider(space: PlaneSpace, medium: Counter, coarse: Rated, favourites: Rated) -> Rated:
    """The best place far from them by the medium history, which leans less towards the probes than a short one."""
    rate = space.rating(medium.damage)
    _, normals, directions = distinct(coarse, OUTSIDERS, FAR, space.has_direction, favourites)
    return newton_step(rate, rate(normals, directions).best(), WIDE_RADIUS, space.has_direction)


def _of_small_cycles(space: PlaneSpace, rare: Counter, excerpt: Counter, rough: Rated, count: int) -> Rated:
    """The peaks that the excerpt and the rare cycles make together, and the one nearest to the excerpt's own."""
    sparse = Rated(*(field[:, ::SPARSE] for field in rough))
    small = space.rating(excerpt.damage)(sparse.normals, sparse.directions)
    both = sparse._replace(heights=np.logaddexp(sparse.heights, small.heights + np.log(BENEFIT)))
    starts = side_by_side(small.best(), distinct(both, count, APART, space.has_direction))
    rate = space.rating(_together(rare, excerpt, BENEFIT))
    peaks = rate(starts.normals, starts.directions)
    for _ in range(2):
        peaks = newton_step(rate, peaks, SHORT_RADIUS, space.has_direction)
    of_excerpt = Rated(*(field[:, :1] for field in peaks))
    return side_by_side(of_excerpt, distinct(peaks, count // 2, APART / 2, space.has_direction, of_excerpt))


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


def _highest_peak(space: PlaneSpace, guide: Counter, medium: Counter, finalists: Rated, hopes: np.ndarray) -> Rated:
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
        hopes[are_within(finalists, peak, APART / 2, space.has_direction)] = -np.inf
    return highest


def _peak_above(space: PlaneSpace, guide: Counter, medium: Counter, start: Rated, rows: np.ndarray) -> Rated:
    """Only at those nodes. They climb on the medium history, and on the whole one if that misses too much."""
    padded = np.resize(rows, guide.backend.padded(len(rows)))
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
        padded = np.resize(rows, counter.backend.padded(len(rows)))
        rate = space.take(padded).rating(counter.take(padded).damage)
        radius = WHOLE_RADIUS if step else WIDE_RADIUS
        higher = peak.with_rows(padded, newton_step(rate, peak.take(padded), radius, space.has_direction))
        rows = np.flatnonzero(higher.heights > peak.heights + SETTLED) if step else rows
        peak = higher
    return peak
