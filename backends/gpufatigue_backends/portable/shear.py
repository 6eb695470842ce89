"""Amplitudes of shear paths. A path is two arrays ``(nodes, steps, planes)``."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..arrays import Array, Mask, Namespace, Operand
from ..contract import CIRCLE_PASSES, CIRCLE_SLACK, DIRECTIONS, HULL
from .loops import Loop, python_loop

COLLINEAR = 1e-7
"""Below this area, relative to their squared lengths, two vectors span no triangle."""


class Point(NamedTuple):
    """A shear vector on each plane, ``(nodes, planes)``."""

    x: Array
    y: Array

    def minus(self, other: "Point") -> "Point":
        return Point(self.x - other.x, self.y - other.y)

    def squared_length(self) -> Array:
        return self.x * self.x + self.y * self.y


Farthest = Callable[[Point], tuple[Point, Array]]
"""From a point to the point of the path that is farthest from it, and their squared distance."""


class _Circle(NamedTuple):
    centre: Point
    squared_radius: Array
    support: tuple[Point, ...]  # the points of the path that define it


class Enclosure(NamedTuple):
    """A circle that holds the whole path."""

    radius: Array
    is_smallest: Mask  # False where the passes ran out


class _Iteration(NamedTuple):
    passes: Array
    circle: _Circle
    enclosing: Array  # the least squared radius so far that holds the whole path
    unfinished: Mask  # of any node and plane


def smallest_circle(
    xp: Namespace, farthest_from: Farthest, zero: Array, loop: Loop = python_loop, passes: Operand = CIRCLE_PASSES
) -> Enclosure:
    """The smallest circle around a path whose mean is the origin, by a support-set iteration."""
    slack = 1 + CIRCLE_SLACK[xp.finfo(zero.dtype).bits // 8]

    def unfinished(state: _Iteration) -> Mask:
        return state.unfinished & (state.passes < passes)

    def step(state: _Iteration) -> _Iteration:
        point, squared_distance = farthest_from(state.circle.centre)
        outside = squared_distance > state.circle.squared_radius * slack
        circle = _circle_where(xp, outside, _grown(xp, point, state.circle.support), state.circle)
        return _Iteration(state.passes + 1, circle, xp.minimum(state.enclosing, squared_distance), xp.any(outside))

    first, enclosing = farthest_from(Point(zero, zero))
    second, squared_chord = farthest_from(first)
    middle = Point((first.x + second.x) / 2, (first.y + second.y) / 2)
    on_chord = _Circle(middle, squared_chord / 4, (first, second, second))
    start = _Iteration(xp.asarray(0), on_chord, enclosing, unfinished=xp.asarray(1) > 0)
    end = loop(unfinished, step, start)
    return Enclosure(xp.sqrt(end.enclosing), end.enclosing <= end.circle.squared_radius * slack)


def _grown(xp: Namespace, point: Point, support: tuple[Point, ...]) -> _Circle:
    """The smallest circle through ``point`` that holds the three support points."""
    offsets = [other.minus(point) for other in support]
    squared_lengths = [offset.squared_length() for offset in offsets]

    def through(i: int, j: int) -> _Circle:
        """Centred relative to ``point``, and widened where needed to hold all of the support."""
        if i == j:
            centre = Point(offsets[i].x / 2, offsets[i].y / 2)
        else:
            centre = _circumcentre(xp, offsets[i], offsets[j], squared_lengths[i], squared_lengths[j])
        squared_radius = centre.squared_length()
        for offset in offsets:
            squared_radius = xp.maximum(squared_radius, offset.minus(centre).squared_length())
        return _Circle(centre, squared_radius, (support[i], support[j]))

    best = through(0, 0)
    for i, j in ((1, 1), (2, 2), (0, 1), (1, 2), (0, 2)):
        trial = through(i, j)
        best = _circle_where(xp, trial.squared_radius < best.squared_radius, trial, best)
    centre = Point(best.centre.x + point.x, best.centre.y + point.y)
    return _Circle(centre, best.squared_radius, (point, *best.support))


def _circumcentre(xp: Namespace, a: Point, b: Point, a_squared: Array, b_squared: Array) -> Point:
    """Of the origin, a and b. Collinear points get some other centre, which is judged by what it encloses."""
    area = 2 * (a.x * b.y - a.y * b.x)
    area = xp.where(xp.abs(area) > COLLINEAR * (a_squared + b_squared), area, 1 + a_squared + b_squared)
    return Point((b.y * a_squared - a.y * b_squared) / area, (a.x * b_squared - b.x * a_squared) / area)


def _circle_where(xp: Namespace, condition: Mask, if_true: _Circle, if_false: _Circle) -> _Circle:
    def choose(first: Point, second: Point) -> Point:
        return Point(xp.where(condition, first.x, second.x), xp.where(condition, first.y, second.y))

    return _Circle(
        centre=choose(if_true.centre, if_false.centre),
        squared_radius=xp.where(condition, if_true.squared_radius, if_false.squared_radius),
        support=tuple(map(choose, if_true.support, if_false.support)),
    )


def farthest(xp: Namespace, x: Array, y: Array, centre: Point) -> tuple[Point, Array]:
    """The point of the path that is farthest from ``centre``, and their squared distance."""
    dx = x - centre.x[:, None, :]
    dy = y - centre.y[:, None, :]
    squared_distances = dx * dx + dy * dy
    step = xp.argmax(squared_distances, axis=1, keepdims=True)

    def at_step(values: Array) -> Array:
        return xp.take_along_axis(values, step, axis=1)[:, 0, :]

    return Point(at_step(x), at_step(y)), at_step(squared_distances)


def half_longest_chord(xp: Namespace, x: Array, y: Array) -> Array:
    squared_chord = xp.zeros_like(x[:, 0, :])
    for step in range(x.shape[1] - 1):
        dx = x - x[:, step : step + 1, :]
        dy = y - y[:, step : step + 1, :]
        squared_chord = xp.maximum(squared_chord, xp.max(dx * dx + dy * dy, axis=1))
    return xp.sqrt(squared_chord) / 2


def resolved_amplitude(xp: Namespace, x: Array, y: Array, measure: int) -> Array:
    """The half diagonal of the rectangles around the path: the largest (hull) or the root mean square (rms)."""

    def side(resolved: Array) -> Array:
        return xp.max(resolved, axis=1) - xp.min(resolved, axis=1)

    directions = DIRECTIONS[measure]
    total = xp.zeros_like(x[:, 0, :])
    for index in range(directions // 2):  # a rectangle covers two directions
        angle = math.pi * index / directions
        cos, sin = math.cos(angle), math.sin(angle)
        squared_diagonal = side(cos * x + sin * y) ** 2 + side(cos * y - sin * x) ** 2
        total = with_rectangle(xp, total, squared_diagonal, measure)
    return xp.sqrt(total) / 2


def with_rectangle(xp: Namespace, total: Array, squared_diagonal: Array, measure: int) -> Array:
    """The running maximum (hull) or mean (rms) of the squared diagonals, after one more."""
    if measure == HULL:
        return xp.maximum(total, squared_diagonal)
    return total + squared_diagonal * (2 / DIRECTIONS[measure])
