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
    """A circle through the origin and one or two more points."""

    squared_radius: Lanes
    centre: Point
    first: _Corner
    second: _Corner


_Held = tuple[Point, Point, Point]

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
def _moved(corner: _Corner, by: Point) -> _Corner:
    return _Corner(_plus(corner.point, by), corner.step)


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
def _try_circle(best: _Circle, centre: Point, first: _Corner, second: _Corner, held: _Held) -> _Circle:
    """Keep the circle about ``centre`` if it holds the origin and the others with a smaller radius. NaN never wins."""
    squared_radius = squared_length(centre)
    for point in held:
        squared_radius = larger(squared_length(_minus(point, centre)), squared_radius)
    wins = squared_radius < best.squared_radius
    return _Circle(
        select(wins, squared_radius, best.squared_radius),
        select_point(wins, centre, best.centre),
        _select_corner(wins, first, best.first),
        _select_corner(wins, second, best.second),
    )


@borrowing
def _circumcentre(a: Point, b: Point) -> Point:
    """Of the origin, a and b."""
    scale = 0.5 / (a.x * b.y - a.y * b.x)
    a_squared = squared_length(a)
    b_squared = squared_length(b)
    return Point((b.y * a_squared - a.y * b_squared) * scale, (a.x * b_squared - b.x * a_squared) * scale)


@borrowing
def _through(outlier: Point, a: _Corner, b: _Corner, c: _Corner) -> _Circle:
    """The smallest circle through the outlier that holds a, b and c."""
    to_origin = Point(outlier.x * -1.0, outlier.y * -1.0)
    a, b, c = _moved(a, to_origin), _moved(b, to_origin), _moved(c, to_origin)
    held = (a.point, b.point, c.point)
    best = _Circle(outlier.x * 0 + math.inf, a.point, a, a)
    best = _try_circle(best, _half(a.point), a, a, held)
    best = _try_circle(best, _half(b.point), b, b, held)
    best = _try_circle(best, _half(c.point), c, c, held)
    best = _try_circle(best, _circumcentre(a.point, b.point), a, b, held)
    best = _try_circle(best, _circumcentre(b.point, c.point), b, c, held)
    best = _try_circle(best, _circumcentre(a.point, c.point), a, c, held)
    centre = _plus(best.centre, outlier)
    return _Circle(best.squared_radius, centre, _moved(best.first, outlier), _moved(best.second, outlier))


@borrowing
def _around(first: Point, second: Point, third: Point) -> tuple[Point, Lanes]:
    """The centre and the squared radius of the smallest circle around three points."""
    a, b = _minus(second, first), _minus(third, first)
    best_centre = a
    least = a.x * 0 + math.inf
    for centre in (_half(a), _half(b), _half(_plus(a, b)), _circumcentre(a, b)):
        squared_radius = larger(squared_length(_minus(a, centre)), squared_length(centre))
        squared_radius = larger(squared_length(_minus(b, centre)), squared_radius)
        best_centre = select_point(squared_radius < least, centre, best_centre)
        least = smaller(squared_radius, least)
    return _plus(best_centre, first), least


@borrowing
def circle(path: np.ndarray, steps: int, start: Support, slack: float, negligible: Lanes) -> tuple[Radius, Support]:
    """The smallest circle, grown from that around ``start``. The support of a plane nearby saves most of the passes.

    A lane stops once its squared radius is known within the factor ``slack``, or to be below ``negligible``.
    """
    first, second, third = _corner(path, start.first), _corner(path, start.second), _corner(path, start.third)
    centre, squared_radius = _around(first.point, second.point, third.point)
    enclosing = negligible * 0 + math.inf  # the least squared radius so far that holds the whole path
    for _pass in range(CIRCLE_PASSES):
        reach, farthest = _farthest(path, steps, centre)
        enclosing = smaller(reach, enclosing)
        goes_on = enclosing > larger(squared_radius * slack, negligible)
        if not any_lane(goes_on):
            break
        outlier = _corner(path, farthest)
        grown = _through(outlier.point, first, second, third)
        squared_radius = select(goes_on, grown.squared_radius, squared_radius)
        centre = select_point(goes_on, grown.centre, centre)
        first = _select_corner(goes_on, grown.first, first)
        second = _select_corner(goes_on, grown.second, second)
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
