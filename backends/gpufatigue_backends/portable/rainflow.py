"""Rainflow counting of a repeating block without a stack, so that it runs as array operations.

Start the block at its highest sample. From any peak, look left to the last higher sample and right to the next one
that is as high. The peak pairs with the higher of the two lowest points in between. That gives the cycles of ASTM
E1049's method for repeating histories. Every look is a binary search in a table of running extremes.
"""

import math
from collections.abc import Callable
from typing import Any

from ..contract import TERMS, Array, DamageLaw


def _table(xp: Any, signal: Array, merge: Callable[[Array, Array], Array]) -> list[Array]:
    """Level k holds the extreme of the 2^k samples that start at each place, or of those that are left."""
    levels, span = [signal], 1
    while 2 * span <= signal.shape[1]:
        last = levels[-1]
        levels.append(xp.concat([merge(last[:, :-span], last[:, span:]), last[:, -span:]], axis=1))
        span *= 2
    return levels


def _walk(xp: Any, table: list[Array], start: Array, way: int, passes: Callable[[Array], Array]) -> Array:
    """The first place from ``start``, in the direction ``way``, whose sample fails; one past the end if none."""
    size = table[0].shape[1]
    for level in reversed(range(len(table))):
        span = 1 << level
        first = start if way > 0 else start - span + 1
        window = xp.take_along_axis(table[level], xp.clip(first, 0, size - 1), axis=1)
        start = xp.where((first >= 0) & (first + span <= size) & passes(window), start + way * span, start)
    return start


def _between(xp: Any, table: list[Array], first: Array, last: Array, merge: Callable[[Array, Array], Array]) -> Array:
    size = table[0].shape[1]
    level = sum(xp.astype(last - first + 1 >= (1 << k), first.dtype) for k in range(1, len(table) + 1))
    joined = xp.concat(table, axis=1)
    ends = (first, last + 1 - (xp.ones_like(first) << level))
    return merge(*(xp.take_along_axis(joined, level * size + end, axis=1) for end in ends))


def cycles(xp: Any, counted: Array, carried: list[Array]) -> tuple[Array, list[tuple[Array, Array]]]:
    """For signals ``(rows, steps)``: the range of the cycle that peaks at each sample (0 for none), and the
    maximum and minimum of each carried signal from that cycle's first reversal until its loop closes."""
    steps = counted.shape[1]
    here = xp.arange(steps + 1)[None, :]
    order = (xp.argmax(counted, axis=1, keepdims=True) + here) % steps
    x = xp.take_along_axis(counted, order, axis=1)
    here = xp.broadcast_to(here, x.shape)
    highs, lows = _table(xp, x, xp.maximum), _table(xp, x, xp.minimum)
    right = xp.clip(_walk(xp, highs, here + 1, 1, lambda window: window < x), 0, steps)
    left = _walk(xp, highs, here, -1, lambda window: window <= x)
    low_right = _between(xp, lows, here, right, xp.minimum)
    low_left = xp.where(left < 0, -math.inf, _between(xp, lows, left + 1, here, xp.minimum))
    from_valley = low_right <= low_left
    first = xp.where(from_valley, _walk(xp, lows, here, -1, lambda window: window > low_left), here)
    last = xp.where(from_valley, _walk(xp, lows, here, 1, lambda window: window > low_left), right)
    # The loop closes within the step that ends at ``last``.
    inside, reached = xp.maximum(last - 1, first), []
    before, after = (xp.take_along_axis(x, place, axis=1) for place in (inside, last))
    share = (xp.where(from_valley, low_left, x) - before) / xp.where(after == before, 1.0, after - before)
    for signal in carried:
        turned = xp.take_along_axis(signal, order, axis=1)
        before, after = (xp.take_along_axis(turned, place, axis=1) for place in (inside, last))
        closing = before + share * (after - before)
        high, low = (
            m(_between(xp, _table(xp, turned, m), first, inside, m), closing) for m in (xp.maximum, xp.minimum)
        )
        reached.append((high, low))
    return x - xp.maximum(low_left, low_right), reached


def damage(xp: Any, history: Array, coefficients: Array, law: DamageLaw) -> Array:
    """See :meth:`Backend.rainflow_damage`."""
    nodes, signals = coefficients.shape[:2]
    rows = [
        xp.reshape(xp.matmul(coefficients[:, :, k, :], xp.matrix_transpose(history)), (nodes * signals, -1))
        for k in range(coefficients.shape[2])
    ]
    ranges, reached = cycles(xp, rows[0], rows[1:])
    a, high = xp.reshape(ranges, (nodes, -1)) / 2, xp.reshape(reached[0][0], (nodes, -1))
    spans = [xp.reshape(top - bottom, (nodes, -1)) for top, bottom in reached]
    w = [law.weights[:, k : k + 1] for k in range(TERMS)]
    parameter = w[0] * a + w[1] * high + w[2] * a * high + w[3] * spans[0]
    if len(spans) == 3:
        parameter = parameter + w[5] * a * spans[1]
        parameter = parameter + xp.minimum(spans[2] * (w[4] * spans[1] + w[6] * high), parameter)
    counts = (a > law.gate[:, None]) & (parameter > law.cutoff[:, None])
    place = (xp.log(xp.where(counts, parameter, 1.0)) - law.start[:, None]) / law.spacing[:, None]
    below = xp.clip(xp.floor(place), 0.0, law.table.shape[1] - 2.0)
    index = xp.astype(below, xp.int32)
    low, top = (xp.take_along_axis(law.table, index + k, axis=1) for k in (0, 1))
    each = xp.where(counts, xp.exp(xp.clip(low + (place - below) * (top - low), None, 60.0)), 0.0)
    return xp.sum(xp.reshape(each, (nodes, signals, -1)), axis=2)
