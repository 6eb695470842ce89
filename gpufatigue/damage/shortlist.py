"""Planes that are worth a count on the whole history, from ratings on shorter ones."""

import numpy as np

from ..planes.slip_climb import Rated, distinct, newton_step, side_by_side
from .counter import Counter
from .plane_space import NO_DAMAGE, Objective, PlaneSpace

# In degrees.
NEAR, APART, FAR = 3.0, 18.0, 25.0
SHORT_RADIUS, MEDIUM_RADIUS = 5.0, 7.0
"""Of the stencil for a step on each history."""

PROBES_APART, PROBES_NEAR = 3, 2
FINALISTS_APART, OUTSIDERS = 3, 6

RATED_AGAIN = {True: 6, False: 2}
"""Coarse cells for each one that is refined, by whether they have a direction too."""

SPARSE = 5
"""The excerpt rates one in this many coarse cells, since the damage of many cycles changes slowly with the plane."""

BENEFIT = 1.35
"""The excerpt gets the benefit of the doubt."""


def rated_again(space: PlaneSpace, counter: Counter, cells: Rated) -> Rated:
    """The best of them by that counter, and the others out of the running."""
    count = RATED_AGAIN[space.has_direction] * space.widths[0]
    columns = np.argsort(-cells.heights, axis=1, kind="stable")[:, :count]
    _, normals, directions = cells.at(columns)
    heights = np.full(cells.heights.shape, NO_DAMAGE)
    np.put_along_axis(heights, columns, space.rating(counter.damage)(normals, directions).heights, axis=1)
    return cells._replace(heights=heights)


def probes(space: PlaneSpace, coarse: Rated) -> Rated:
    """Where the short histories have to be right."""
    apart = distinct(coarse, PROBES_APART, APART, space.has_direction)
    return side_by_side(apart, distinct(coarse, PROBES_NEAR, NEAR, space.has_direction, apart))


def of_large_cycles(space: PlaneSpace, short: Counter, coarse: Rated, near_finalists: int) -> Rated:
    """The short history's highest peaks, and some planes beside the first."""
    visited = space.narrowed().refined(coarse, short.damage)
    starts = distinct(visited, FINALISTS_APART, APART, space.has_direction)
    peaks = newton_step(space.rating(short.damage), starts, SHORT_RADIUS, space.has_direction)
    return side_by_side(peaks, distinct(visited, near_finalists, NEAR, space.has_direction, peaks))


def outsider(space: PlaneSpace, medium: Counter, cells: Rated, favourites: Rated) -> Rated:
    """Of the best cells far from them, the best by the medium history, which leans less towards the probes."""
    rate = space.rating(medium.damage)
    _, normals, directions = distinct(cells, OUTSIDERS, FAR, space.has_direction, favourites)
    return newton_step(rate, rate(normals, directions).best(), MEDIUM_RADIUS, space.has_direction)


def on_excerpt(space: PlaneSpace, excerpt: Counter, cells: Rated) -> Rated:
    return space.rating(excerpt.damage)(cells.normals[:, ::SPARSE], cells.directions[:, ::SPARSE])


def of_small_cycles(space: PlaneSpace, objective: Objective, small: Rated, on_rare: Rated, count: int) -> Rated:
    """The peaks that the excerpt and the rare cycles make together, and the one nearest to the excerpt's own."""
    both = small._replace(heights=np.logaddexp(on_rare.heights[:, ::SPARSE], small.heights + np.log(BENEFIT)))
    starts = side_by_side(small.best(), distinct(both, count, APART, space.has_direction))
    rate = space.rating(objective)
    peaks = rate(starts.normals, starts.directions)
    for _ in range(2):
        peaks = newton_step(rate, peaks, SHORT_RADIUS, space.has_direction)
    of_excerpt = Rated(*(field[:, :1] for field in peaks))
    return side_by_side(of_excerpt, distinct(peaks, count // 2, APART / 2, space.has_direction, of_excerpt))


def together(rare: Counter, excerpt: Counter, weight: float = BENEFIT) -> Objective:
    return lambda normals, directions: rare.damage(normals, directions) + weight * excerpt.damage(normals, directions)
