"""Amplitudes of shear paths. A path is two arrays ``(nodes, steps, planes)``."""

import math
from collections.abc import Callable
from typing import Any

from ..contract import CIRCLE_PASSES, CIRCLE_SLACK, DIRECTIONS, HULL, Array

Point = tuple[Array, Array]


def grow_circle(xp: Any, p: Point, support: list[Point]) -> tuple[Point, Array, list[Point]]:
    """The smallest circle through p that holds three support points: centre, squared radius and new support."""
    q = [(x - p[0], y - p[1]) for x, y in support]
    lengths = [x * x + y * y for x, y in q]
    best: list[Array] = []
    for i, j in ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)):
        if i == j:
            cx, cy = q[i][0] / 2, q[i][1] / 2
        else:
            area = 2 * (q[i][0] * q[j][1] - q[i][1] * q[j][0])
            # Collinear points get some other centre, which is judged by what it encloses like the rest.
            area = xp.where(xp.abs(area) > 1e-7 * (lengths[i] + lengths[j]), area, 1 + lengths[i] + lengths[j])
            cx = (q[j][1] * lengths[i] - q[i][1] * lengths[j]) / area
            cy = (q[i][0] * lengths[j] - q[j][0] * lengths[i]) / area
        radius = cx * cx + cy * cy
        for x, y in q:
            radius = xp.maximum(radius, (x - cx) * (x - cx) + (y - cy) * (y - cy))
        trial = [radius, cx, cy, *support[i], *support[j]]
        best = [xp.where(radius < best[0], new, old) for new, old in zip(trial, best, strict=True)] if best else trial
    return (best[1] + p[0], best[2] + p[1]), best[0], [p, (best[3], best[4]), (best[5], best[6])]


def farthest(xp: Any, x: Array, y: Array, centre: Point) -> tuple[Point, Array]:
    dx, dy = x - centre[0][:, None, :], y - centre[1][:, None, :]
    distance = dx * dx + dy * dy
    index = xp.argmax(distance, axis=1, keepdims=True)
    px, py, reach = (xp.take_along_axis(a, index, axis=1)[:, 0, :] for a in (x, y, distance))
    return (px, py), reach


def python_loop(unfinished: Callable[[Any], Array], step: Callable[[Any], Any], state: Any) -> Any:
    while bool(unfinished(state)):
        state = step(state)
    return state


def smallest_circle(
    xp: Any,
    far_from: Callable[[Point], tuple[Point, Array]],
    zero: Array,
    loop: Callable[..., Any] = python_loop,
    limit: int = CIRCLE_PASSES,
) -> tuple[Point, Array]:
    """Centre and radius of the smallest circle around a path whose mean is the origin, by a support-set iteration."""
    slack = 1 + CIRCLE_SLACK[xp.finfo(zero.dtype).bits // 8]
    first, upper = far_from((zero, zero))
    second, span = far_from(first)

    def step(state: Any) -> Any:
        passes, centre, radius, support, upper, _ = state
        point, reach = far_from(centre)
        outside = reach > radius * slack
        new_centre, new_radius, new_support = grow_circle(xp, point, support)

        def keep(new: Point, old: Point) -> Point:
            return xp.where(outside, new[0], old[0]), xp.where(outside, new[1], old[1])

        support = [keep(new, old) for new, old in zip(new_support, support, strict=True)]
        radius = xp.where(outside, new_radius, radius)
        return passes + 1, keep(new_centre, centre), radius, support, xp.minimum(upper, reach), xp.any(outside)

    middle = (first[0] + second[0]) / 2, (first[1] + second[1]) / 2
    start = (xp.asarray(0), middle, span / 4, [first, second, second], upper, xp.asarray(True))
    state = loop(lambda state: state[5] & (state[0] < limit), step, start)
    return state[1], xp.sqrt(state[4])


def half_longest_chord(xp: Any, x: Array, y: Array) -> Array:
    longest = xp.zeros_like(x[:, 0, :])
    for step in range(x.shape[1] - 1):
        dx, dy = x - x[:, step : step + 1, :], y - y[:, step : step + 1, :]
        longest = xp.maximum(longest, xp.max(dx * dx + dy * dy, axis=1))
    return xp.sqrt(longest) / 2


def resolved_amplitude(xp: Any, x: Array, y: Array, measure: int) -> Array:
    """The half diagonal of the rectangles around the path: the largest (hull) or the root mean square (rms)."""
    count = DIRECTIONS[measure]
    total = xp.zeros_like(x[:, 0, :])
    for index in range(count // 2):
        c, s = math.cos(math.pi * index / count), math.sin(math.pi * index / count)
        diagonal = sum((xp.max(a, axis=1) - xp.min(a, axis=1)) ** 2 for a in (c * x + s * y, c * y - s * x))
        total = xp.maximum(total, diagonal) if measure == HULL else total + diagonal * (2 / count)
    return xp.sqrt(total) / 2
