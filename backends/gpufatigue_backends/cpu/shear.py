"""Shear amplitudes of ``LANES`` planes at once. ``path`` holds, for each step, x of all lanes and then y."""

import math

from ..contract import CIRCLE_PASSES, DIRECTIONS, HULL, RMS, Array
from .lanes import LANES, any_lane, inline, larger, load, root, select, smaller

_HULL_DIRECTIONS, _RMS_DIRECTIONS = DIRECTIONS[HULL], DIRECTIONS[RMS]


@inline
def _point(path: Array, step: int) -> tuple[Array, Array]:
    return load(path, 2 * LANES * step), load(path, 2 * LANES * step + LANES)


@inline
def _farthest(path: Array, steps: int, cx: Array, cy: Array) -> tuple[Array, Array, Array]:
    px, py, reach = cx, cy, cx * 0
    for step in range(steps):
        x, y = _point(path, step)
        distance = (x - cx) * (x - cx) + (y - cy) * (y - cy)
        farther = distance > reach
        px, py, reach = select(farther, x, px), select(farther, y, py), larger(distance, reach)
    return px, py, reach


@inline
def _try(best: Array, cx: Array, cy: Array, first: Array, second: Array, others: Array) -> Array:
    """Keep the circle about (cx, cy) if it holds the origin and ``others`` with a smaller radius. NaN never wins."""
    radius = cx * cx + cy * cy
    for x, y in others:
        radius = larger((x - cx) * (x - cx) + (y - cy) * (y - cy), radius)
    wins = radius < best[0]
    return (
        select(wins, radius, best[0]),
        select(wins, cx, best[1]),
        select(wins, cy, best[2]),
        select(wins, first[0], best[3]),
        select(wins, first[1], best[4]),
        select(wins, second[0], best[5]),
        select(wins, second[1], best[6]),
    )


@inline
def _try_triangle(best: Array, a: Array, b: Array, points: Array) -> Array:
    scale = 0.5 / (a[0] * b[1] - a[1] * b[0])
    la, lb = a[0] * a[0] + a[1] * a[1], b[0] * b[0] + b[1] * b[1]
    return _try(best, (b[1] * la - a[1] * lb) * scale, (a[0] * lb - b[0] * la) * scale, a, b, points)


@inline
def circle(path: Array, steps: int, ax: Array, ay: Array, slack: float) -> Array:
    """Radius of the smallest circle; (ax, ay) is a point of the path, best an outlying one."""
    bx, by, reach = _farthest(path, steps, ax, ay)
    if steps <= 2:
        return root(reach) * 0.5
    cx, cy, radius, upper = (ax + bx) * 0.5, (ay + by) * 0.5, reach * 0.25, reach
    ex, ey = bx, by
    for _ in range(CIRCLE_PASSES):
        px, py, reach = _farthest(path, steps, cx, cy)
        upper = smaller(reach, upper)
        outside = reach > radius * slack
        if not any_lane(outside):
            break
        a, b, e = (ax - px, ay - py), (bx - px, by - py), (ex - px, ey - py)
        points = (a, b, e)
        best = (reach + math.inf, cx, cy, a[0], a[1], a[0], a[1])
        best = _try(best, a[0] * 0.5, a[1] * 0.5, a, a, points)
        best = _try(best, b[0] * 0.5, b[1] * 0.5, b, b, points)
        best = _try(best, e[0] * 0.5, e[1] * 0.5, e, e, points)
        best = _try_triangle(_try_triangle(_try_triangle(best, a, b, points), b, e, points), a, e, points)
        radius = select(outside, best[0], radius)
        cx, cy = select(outside, best[1] + px, cx), select(outside, best[2] + py, cy)
        ax, ay = select(outside, best[3] + px, ax), select(outside, best[4] + py, ay)
        bx, by = select(outside, best[5] + px, bx), select(outside, best[6] + py, by)
        ex, ey = select(outside, px, ex), select(outside, py, ey)
    return root(upper)


@inline
def chord(path: Array, steps: int) -> Array:
    longest = load(path, 0) * 0
    for last in range(1, steps):
        x, y = _point(path, last)
        longest = larger(_farthest(path, last, x, y)[2], longest)
    return root(longest) * 0.5


@inline
def resolved(path: Array, steps: int, measure: int) -> Array:
    count = _HULL_DIRECTIONS if measure == HULL else _RMS_DIRECTIONS
    total = load(path, 0) * 0
    turn_c, turn_s, c, s = math.cos(math.pi / count), math.sin(math.pi / count), 1.0, 0.0
    for _ in range(count // 2):
        high_u = high_v = total - math.inf
        low_u = low_v = total + math.inf
        for step in range(steps):
            x, y = _point(path, step)
            u, v = x * c + y * s, y * c - x * s
            high_u, low_u, high_v, low_v = larger(u, high_u), smaller(u, low_u), larger(v, high_v), smaller(v, low_v)
        diagonal = (high_u - low_u) * (high_u - low_u) + (high_v - low_v) * (high_v - low_v)
        total = larger(diagonal, total) if measure == HULL else total + diagonal * (2 / count)
        c, s = c * turn_c - s * turn_s, s * turn_c + c * turn_s
    return root(total) * 0.5
