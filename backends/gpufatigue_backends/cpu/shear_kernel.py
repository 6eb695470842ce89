"""Shear amplitudes of ``LANES`` planes at once. ``path`` holds, for each step, x of all lanes and then y."""

import math
from typing import NamedTuple

import numpy as np

from ..contract import CIRCLE_PASSES, DIRECTIONS, HULL, RMS
from .compiling import inline
from .lanes import LANES, LaneMask, Lanes, any_lane, larger, load, root, select, smaller, store

# Numba cannot read a global dict.
HULL_DIRECTIONS = DIRECTIONS[HULL]
RMS_DIRECTIONS = DIRECTIONS[RMS]


class Point(NamedTuple):
    """A shear vector on each plane."""

    x: Lanes
    y: Lanes


class _Circle(NamedTuple):
    """A circle through the origin and one or two more points."""

    squared_radius: Lanes
    centre: Point
    first: Point
    second: Point


_Support = tuple[Point, Point, Point]


@inline
def store_point(path: np.ndarray, step: int, point: Point) -> None:
    store(path, 2 * LANES * step, point.x)
    store(path, 2 * LANES * step + LANES, point.y)


@inline
def _load_point(path: np.ndarray, step: int) -> Point:
    return Point(load(path, 2 * LANES * step), load(path, 2 * LANES * step + LANES))


@inline
def select_point(mask: LaneMask, if_true: Point, if_false: Point) -> Point:
    return Point(select(mask, if_true.x, if_false.x), select(mask, if_true.y, if_false.y))


@inline
def squared_length(point: Point) -> Lanes:
    return point.x * point.x + point.y * point.y


@inline
def _plus(a: Point, b: Point) -> Point:
    return Point(a.x + b.x, a.y + b.y)


@inline
def _minus(a: Point, b: Point) -> Point:
    return Point(a.x - b.x, a.y - b.y)


@inline
def _half(point: Point) -> Point:
    return Point(point.x * 0.5, point.y * 0.5)


@inline
def _farthest(path: np.ndarray, steps: int, centre: Point) -> tuple[Point, Lanes]:
    """The point of the first ``steps`` that is farthest from ``centre``, and their squared distance."""
    farthest = centre
    largest = centre.x * 0
    for step in range(steps):
        point = _load_point(path, step)
        squared_distance = squared_length(_minus(point, centre))
        farthest = select_point(squared_distance > largest, point, farthest)
        largest = larger(squared_distance, largest)
    return farthest, largest


@inline
def _try_circle(best: _Circle, centre: Point, first: Point, second: Point, support: _Support) -> _Circle:
    """Keep the circle about ``centre`` if it holds the origin and the support with a smaller radius. NaN never wins."""
    squared_radius = squared_length(centre)
    for point in support:
        squared_radius = larger(squared_length(_minus(point, centre)), squared_radius)
    wins = squared_radius < best.squared_radius
    return _Circle(
        select(wins, squared_radius, best.squared_radius),
        select_point(wins, centre, best.centre),
        select_point(wins, first, best.first),
        select_point(wins, second, best.second),
    )


@inline
def _try_triangle(best: _Circle, a: Point, b: Point, support: _Support) -> _Circle:
    """Try the circle through the origin, a and b."""
    scale = 0.5 / (a.x * b.y - a.y * b.x)
    a_squared = squared_length(a)
    b_squared = squared_length(b)
    centre = Point((b.y * a_squared - a.y * b_squared) * scale, (a.x * b_squared - b.x * a_squared) * scale)
    return _try_circle(best, centre, a, b, support)


@inline
def _through_origin(a: Point, b: Point, c: Point, fallback: _Circle) -> _Circle:
    """The smallest circle through the origin that holds a, b and c."""
    support = (a, b, c)
    best = _try_circle(fallback, _half(a), a, a, support)
    best = _try_circle(best, _half(b), b, b, support)
    best = _try_circle(best, _half(c), c, c, support)
    best = _try_triangle(best, a, b, support)
    best = _try_triangle(best, b, c, support)
    return _try_triangle(best, a, c, support)


@inline
def circle(path: np.ndarray, steps: int, start: Point, slack: float) -> Lanes:
    """Radius of the smallest circle; ``start`` is a point of the path, best an outlying one."""
    first = start
    second, squared_chord = _farthest(path, steps, first)
    if steps <= 2:
        return root(squared_chord) * 0.5
    third = second
    centre = _half(_plus(first, second))
    squared_radius = squared_chord * 0.25
    enclosing = squared_chord  # the least squared radius so far that holds the whole path
    for _pass in range(CIRCLE_PASSES):
        outlier, squared_distance = _farthest(path, steps, centre)
        enclosing = smaller(squared_distance, enclosing)
        outside = squared_distance > squared_radius * slack
        if not any_lane(outside):
            break
        # The next circle passes through the outlier, so that serves as the origin.
        a = _minus(first, outlier)
        b = _minus(second, outlier)
        c = _minus(third, outlier)
        grown = _through_origin(a, b, c, _Circle(squared_distance + math.inf, centre, a, a))
        squared_radius = select(outside, grown.squared_radius, squared_radius)
        centre = select_point(outside, _plus(grown.centre, outlier), centre)
        first = select_point(outside, _plus(grown.first, outlier), first)
        second = select_point(outside, _plus(grown.second, outlier), second)
        third = select_point(outside, outlier, third)
    return root(enclosing)


@inline
def chord(path: np.ndarray, steps: int) -> Lanes:
    """Half the longest chord."""
    longest = load(path, 0) * 0
    for step in range(1, steps):
        to_earlier_steps = _farthest(path, step, _load_point(path, step))[1]
        longest = larger(to_earlier_steps, longest)
    return root(longest) * 0.5


@inline
def resolved(path: np.ndarray, steps: int, measure: int) -> Lanes:
    """The half diagonal of the rectangles around the path: the largest (hull) or the root mean square (rms)."""
    directions = HULL_DIRECTIONS if measure == HULL else RMS_DIRECTIONS
    turn_cos, turn_sin = math.cos(math.pi / directions), math.sin(math.pi / directions)
    cos, sin = 1.0, 0.0
    total = load(path, 0) * 0
    for _rectangle in range(directions // 2):
        high_along = high_across = total - math.inf
        low_along = low_across = total + math.inf
        for step in range(steps):
            x, y = _load_point(path, step)
            along = x * cos + y * sin
            across = y * cos - x * sin
            high_along = larger(along, high_along)
            low_along = smaller(along, low_along)
            high_across = larger(across, high_across)
            low_across = smaller(across, low_across)
        squared_diagonal = squared_length(Point(high_along - low_along, high_across - low_across))
        if measure == HULL:
            total = larger(squared_diagonal, total)
        else:
            total = total + squared_diagonal * (2 / directions)
        cos, sin = cos * turn_cos - sin * turn_sin, sin * turn_cos + cos * turn_sin
    return root(total) * 0.5
