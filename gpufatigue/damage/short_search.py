"""Search on short histories, and count the finalists on the whole one.

Short histories only say where to look. Their best planes in distinct places are counted in full, and so are those
that an excerpt of the small cycles points to. The best of them climb. A node is left in doubt if the short history
misses too much on a plane that is in the running.
"""

from typing import NamedTuple

import numpy as np

from ..planes.slip_climb import Rated, side_by_side
from . import ascent, shortlist
from .counter import Counter
from .plane_space import PlaneSpace
from .shortener import Shortener

RARE, SHORT, MEDIUM, EXCERPT = 0.2, 2, 12, 3
"""Lengths, to an effort's own, which rates the best coarse cells: for all of those, for fine cells, for climbing, and
of the excerpt."""

# Heights are logs of damage, and these are differences of them.
IN_THE_RUNNING = 0.7
MOST_MISSING, LEADERS_MOST_MISSING = 1.1, 0.65
WELL_PREDICTED = 0.25
"""Any more than that may be missing, if the excerpt makes it up within this."""


class Effort(NamedTuple):
    samples: int
    samples_for_spikes: int
    near_finalists: int  # for the narrow peaks that a rare cycle makes
    rival_starts: int  # for the peaks of many small cycles
    trusts_excerpt: bool


class Found(NamedTuple):
    best: Rated  # on the whole history
    is_in_doubt: np.ndarray


def short_search(space: PlaneSpace, guide: Counter, shortener: Shortener, effort: Effort) -> Found:
    rare_samples = round(RARE * effort.samples)
    rare, first = shortener.shortened(guide, rare_samples, effort.samples)
    excerpt = shortener.excerpt(guide, EXCERPT * effort.samples, rare_samples)
    on_rare = space.coarse(rare.damage)
    coarse = shortlist.rated_again(space, first, on_rare)
    probes = shortlist.probes(space, coarse)
    if excerpt:
        small = shortlist.on_excerpt(space, excerpt, on_rare)
        together = shortlist.together(rare, excerpt)
        rivals = shortlist.of_small_cycles(space, together, small, on_rare, effort.rival_starts)
        probes = side_by_side(probes, rivals.best())

    shortener = shortener.around(probes)
    short, medium = shortener.shortened(guide, SHORT * effort.samples, MEDIUM * effort.samples)
    on_short = shortlist.of_large_cycles(space, short, coarse, effort.near_finalists)
    if excerpt:
        for cells in (coarse, small):  # an excerpt may be out by a factor of 2, so its lesser peaks get a chance too
            rivals = side_by_side(rivals, shortlist.outsider(space, medium, cells, side_by_side(on_short, rivals)))
        on_short = side_by_side(on_short, space.rating(short.damage)(rivals.normals, rivals.directions))
    finalists = space.rating(guide.damage)(on_short.normals, on_short.directions)

    missing = finalists.heights - on_short.heights
    is_in_doubt = _is_off(finalists, missing, MOST_MISSING)
    is_in_doubt |= ascent.of_leader(finalists, missing)[:, 0] > LEADERS_MOST_MISSING
    if excerpt and effort.trusts_excerpt:
        predicted = space.rating(shortlist.together(rare, excerpt, 1))(finalists.normals, finalists.directions)
        is_in_doubt &= _is_off(finalists, finalists.heights - predicted.heights, WELL_PREDICTED)

    climbs = ~is_in_doubt
    is_listed = all(event.cycles is not None for event in guide.events)
    if is_listed:  # bins favour no plane, so an even error moves no peak
        climbs &= _is_off(finalists, missing - ascent.of_leader(finalists, missing), ascent.SETTLED)
    hopes = np.where(climbs[:, None], finalists.heights + ascent.reach(space, finalists, missing), -np.inf)
    best = ascent.highest_peak(space, guide, medium, finalists, hopes)

    # Listed cycles are the same on every plane, and make no spikes.
    if not is_listed and len(rows := np.flatnonzero(climbs & ascent.has_spikes(space, short, best))):
        rows = guide.backend.padded_rows(rows)
        spike = _spike(space.take(rows), guide.take(rows), shortener.take(rows), on_rare.take(rows), effort)
        best = best.with_rows(rows, side_by_side(best.take(rows), spike).best())
    return Found(best, is_in_doubt)


def _is_off(finalists: Rated, errors: np.ndarray, most: float) -> np.ndarray:
    """Whether a finalist that is in the running has a larger error."""
    is_running = finalists.heights > finalists.best().heights - IN_THE_RUNNING
    return np.asarray(np.any(is_running & (np.abs(errors) > most), axis=1))


def _spike(space: PlaneSpace, guide: Counter, shortener: Shortener, on_rare: Rated, effort: Effort) -> Rated:
    """By a search that refines more cells than that on a whole history does."""
    longer, medium = shortener.shortened(guide, effort.samples_for_spikes, MEDIUM * effort.samples)
    wide = space.widened()
    visited = wide.refined(shortlist.rated_again(wide, longer, on_rare), longer.damage)
    return ascent.highest_spike(space, guide, medium, visited)
