"""Shear amplitudes of ``LANES`` planes at once.

``path`` holds, for each step, x of all lanes and then y. Its steps come in pairs, so an odd last one is repeated.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract import CIRCLE_PASSES, DIRECTIONS, HULL, RMS
from .compiling import borrowing
from .lanes import (
    LANES,
    LaneMask,
    Lanes,
    any_lane,
    larger,
    larger_size,
    later_tag,
    load,
    load_tagged,
    root,
    select,
    shifted_tags,
    size_exceeds,
    smaller,
    store,
    tag,
)

# Numba cannot read a global dict.
HULL_DIRECTIONS = DIRECTIONS[HULL]
RMS_DIRECTIONS = DIRECTIONS[RMS]


class Point(NamedTuple):
    """A shear vector on each plane."""

    x: Lanes
    y: Lanes


class Support(NamedTuple):
    """Three steps of each path, as tags of their first rows. They need not differ."""

    first: Lanes
    second: Lanes
    third: Lanes


class Radius(NamedTuple):
    """That of the smallest circle lies between these two."""

    least: Lanes
    most: Lanes


class _Corner(NamedTuple):
    """A point of the path, and its tag."""

    point: Point
    step: Lanes


class _Circle(NamedTuple):
    squared_radius: Lanes
    centre: Point


ROWS = 2
"""Of ``path``, for each step."""


@borrowing
def step_tag(step: int, like: Lanes) -> Lanes:
    return tag(ROWS * step, like)


@borrowing
def store_x(path: np.ndarray, step: int, x: Lanes) -> None:
    store(path, ROWS * LANES * step, x)


@borrowing
def store_y(path: np.ndarray, step: int, y: Lanes) -> None:
    store(path, ROWS * LANES * step + LANES, y)


@borrowing
def _load_point(path: np.ndarray, step: int) -> Point:
    return Point(load(path, ROWS * LANES * step), load(path, ROWS * LANES * step + LANES))


@borrowing
def _corner(path: np.ndarray, step: Lanes) -> _Corner:
    return _Corner(Point(load_tagged(path, 0, step), load_tagged(path, LANES, step)), step)


@borrowing
def select_point(mask: LaneMask, if_true: Point, if_false: Point) -> Point:
    return Point(select(mask, if_true.x, if_false.x), select(mask, if_true.y, if_false.y))


@borrowing
def squared_length(point: Point) -> Lanes:
    return point.x * point.x + point.y * point.y


@borrowing
def _plus(a: Point, b: Point) -> Point:
    return Point(a.x + b.x, a.y + b.y)


@borrowing
def _minus(a: Point, b: Point) -> Point:
    return Point(a.x - b.x, a.y - b.y)


@borrowing
def _half(point: Point) -> Point:
    return Point(point.x * 0.5, point.y * 0.5)


@borrowing
def _select_corner(mask: LaneMask, if_true: _Corner, if_false: _Corner) -> _Corner:
    return _Corner(select_point(mask, if_true.point, if_false.point), select(mask, if_true.step, if_false.step))


@borrowing
def _squared_distance(path: np.ndarray, step: int, origin: Point) -> Lanes:
    return squared_length(_minus(origin, _load_point(path, step)))


@borrowing
def _farthest(path: np.ndarray, steps: int, centre: Point) -> tuple[Lanes, Lanes]:
    """Its squared distance and its tag. Even and odd steps keep their own maxima, so that neither waits."""
    even_reach = odd_reach = even_step = odd_step = here = step_tag(0, centre.x)  # whose bits are also those of 0.0
    for pair in range((steps + 1) // 2):
        reach = _squared_distance(path, 2 * pair, centre)
        even_step = later_tag(size_exceeds(reach, even_reach), here, even_step)
        even_reach = larger_size(reach, even_reach)
        reach = _squared_distance(path, 2 * pair + 1, centre)
        odd_step = later_tag(size_exceeds(reach, odd_reach), here, odd_step)
        odd_reach = larger_size(reach, odd_reach)
        here = shifted_tags(here, 2 * ROWS)
    return larger(odd_reach, even_reach), select(odd_reach > even_reach, shifted_tags(odd_step, ROWS), even_step)


@borrowing
def _holding(centre: Point, a: Point, b: Point) -> _Circle:
    """The circle about ``centre`` that holds the origin, a and b."""
    squared_radius = larger(squared_length(_minus(a, centre)), squared_length(centre))
    return _Circle(larger(squared_length(_minus(b, centre)), squared_radius), centre)


@borrowing
def _smaller_circle(trial: _Circle, known: _Circle) -> _Circle:
    """A trial that is NaN never wins."""
    centre = select_point(trial.squared_radius < known.squared_radius, trial.centre, known.centre)
    return _Circle(smaller(trial.squared_radius, known.squared_radius), centre)


@borrowing
def _circumcentre(a: Point, b: Point) -> Point:
    """Of the origin, a and b: on the bisector of a, and of the shorter of the other two sides.

    Two long sides of a thin triangle are nearly parallel. They would cost digits that decide between tied planes.
    """
    across = _minus(b, a)
    is_shorter = squared_length(across) < squared_length(b)
    side = select_point(is_shorter, across, b)
    along_side = select(is_shorter, across.x * (a.x + b.x) + across.y * (a.y + b.y), squared_length(b))
    along_a = squared_length(a)
    scale = 0.5 / (a.x * side.y - a.y * side.x)
    return Point((side.y * along_a - a.y * along_side) * scale, (a.x * along_side - side.x * along_a) * scale)


@borrowing
def _on_pair(a: Point, b: Point, c: Point) -> _Circle:
    """The smaller of the circles through the origin and a, and through the origin, a and b. Both hold all four."""
    squared_radius, centre = _holding(_circumcentre(a, b), a, b)
    through_both = _Circle(larger(squared_length(_minus(c, centre)), squared_radius), centre)
    return _smaller_circle(through_both, _holding(_half(a), b, c))


@borrowing
def _through(outlier: Point, first: _Corner, second: _Corner, third: _Corner) -> tuple[_Circle, _Corner, _Corner]:
    """The smallest circle through the outlier that holds the three corners, and two of them that are enough for it."""
    a, b, c = _minus(first.point, outlier), _minus(second.point, outlier), _minus(third.point, outlier)
    without_third, without_first, without_second = _on_pair(a, b, c), _on_pair(b, c, a), _on_pair(c, a, b)
    first_leaves = without_first.squared_radius < without_third.squared_radius
    so_far = _smaller_circle(without_first, without_third)
    second_leaves = without_second.squared_radius < so_far.squared_radius
    squared_radius, centre = _smaller_circle(without_second, so_far)
    kept_first = _select_corner(second_leaves, first, _select_corner(first_leaves, third, first))
    return _Circle(squared_radius, _plus(centre, outlier)), kept_first, _select_corner(second_leaves, third, second)


@borrowing
def _around(first: Point, second: Point, third: Point) -> _Circle:
    """The smallest circle around three points. Only that on the longest side can be it, or else that through all."""
    a, b = _minus(second, first), _minus(third, first)
    a_squared, b_squared = squared_length(a), squared_length(b)
    doubled_centre = select_point(a_squared > b_squared, a, b)
    is_opposite = squared_length(_minus(a, b)) > larger(a_squared, b_squared)
    on_side = _holding(_half(select_point(is_opposite, _plus(a, b), doubled_centre)), a, b)
    squared_radius, centre = _smaller_circle(_holding(_circumcentre(a, b), a, b), on_side)
    return _Circle(squared_radius, _plus(centre, first))


@borrowing
def circle(path: np.ndarray, steps: int, start: Support, slack: float, negligible: Lanes) -> tuple[Radius, Support]:
    """The smallest circle, grown from that around ``start``. The support of a plane nearby saves most of the passes.

    A lane stops once its squared radius is known within the factor ``slack``, or to be below ``negligible``.
    """
    first, second, third = _corner(path, start.first), _corner(path, start.second), _corner(path, start.third)
    squared_radius, centre = _around(first.point, second.point, third.point)
    enclosing = negligible * 0 + math.inf  # the least squared radius so far that holds the whole path
    for _pass in range(CIRCLE_PASSES):
        reach, farthest = _farthest(path, steps, centre)
        enclosing = smaller(reach, enclosing)
        goes_on = enclosing > larger(squared_radius * slack, negligible)
        if not any_lane(goes_on):
            break
        outlier = _corner(path, farthest)
        grown, kept_first, kept_second = _through(outlier.point, first, second, third)
        squared_radius = select(goes_on, grown.squared_radius, squared_radius)
        centre = select_point(goes_on, grown.centre, centre)
        first = _select_corner(goes_on, kept_first, first)
        second = _select_corner(goes_on, kept_second, second)
        third = _select_corner(goes_on, outlier, third)
    radius = Radius(root(smaller(squared_radius, enclosing)), root(enclosing))
    return radius, Support(first.step, second.step, third.step)


@borrowing
def half_distance(path: np.ndarray) -> Lanes:
    """The circle and the chord of a path of two steps."""
    return root(squared_length(_minus(_load_point(path, 1), _load_point(path, 0)))) * 0.5


@borrowing
def chord(path: np.ndarray, steps: int) -> Lanes:
    """Half the longest chord."""
    longest = load(path, 0) * 0
    for step in range(1, steps):
        end = _load_point(path, step)
        even_reach = odd_reach = longest
        for pair in range((step + 1) // 2):
            even_reach = larger(_squared_distance(path, 2 * pair, end), even_reach)
            odd_reach = larger(_squared_distance(path, 2 * pair + 1, end), odd_reach)
        longest = larger(even_reach, odd_reach)
    return root(longest) * 0.5


@borrowing
def turn(path: np.ndarray, steps: int, cos: Lanes, sin: Lanes) -> None:
    for step in range(steps):
        x, y = _load_point(path, step)
        store_x(path, step, cos * x + sin * y)
        store_y(path, step, cos * y - sin * x)


@borrowing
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
