"""Fused rainflow counting and Miner's sum: a signal is resolved, counted and forgotten."""

import math

import numpy as np

from ..contract import Array
from .lanes import LANES, inline, kernel, larger, load, spread, store


@inline
def _resolve(channels: Array, node: int, weights: Array, row: Array) -> None:
    """Fills ``row`` with the signal."""
    count, width = channels.shape[1:]
    for t in range(0, width, LANES):
        total = spread(row.dtype.type(0))
        for channel in range(count):
            total = total + load(channels, (node * count + channel) * width + t) * weights[np.uintp(channel)]
        store(row, t, total)


@inline
def _first_highest(row: Array, width: int, spare: Array) -> int:
    top = load(row, 0)
    for t in range(0, width, LANES):
        top = larger(load(row, t), top)
    store(spare, 0, top)
    highest = spare[:LANES].max()
    for t in range(width):
        if row[np.uintp(t)] == highest:
            return t
    return 0


@inline
def _count(signals: Array, first: int, steps: int, carried: int, stack: Array, cycles: Array) -> int:
    """Count one lap of ``signals[0]`` from its highest value. Returns the number of rows written to ``cycles``.

    A row of ``stack`` is an open reversal (negated for a valley), and the extremes of the carried signals over the
    stretch that led to it. Those since the newest reversal stay in registers: a to f. A row of ``cycles`` is the
    counted range, the first carried maximum, and the three carried ranges.
    """
    far, up, two = signals.dtype.type(math.inf), np.uintp(1), np.uintp(2)
    found, depth, stack[0, 0], stack[1, 0] = np.uintp(0), two, far, far
    way, last, closing, behind = signals.dtype.type(1), signals[0, first], far, far
    a = b = c = d = e = f = p = q = r = signals[1, first]
    for step in range(first, first + steps + 1):
        t = np.uintp(step if step < steps else step - steps)
        x = signals[0, t] * way
        if x < last:
            stack[depth, 0], stack[depth, 1], stack[depth, 2] = last, a, b
            if carried == 3:
                stack[depth, 3], stack[depth, 4], stack[depth, 5], stack[depth, 6] = c, d, e, f
            depth, closing, behind, way, x, last = depth + up, behind, last, -way, -x, -last
            a, b, c, d, e, f = p, p, q, q, r, r
        while x >= closing:
            inner, depth = depth - up, depth - two
            share = (closing - last) / (x - last)  # of this step, at which the loop closes
            at = p + share * (signals[1, t] - p)
            a, b = max(a, at, stack[inner, 1]), min(b, at, stack[inner, 2])
            cycles[found, 0], cycles[found, 1], cycles[found, 2] = stack[depth, 0] + stack[inner, 0], a, a - b
            a, b = max(a, stack[depth, 1]), min(b, stack[depth, 2])
            if carried == 3:
                at, also = q + share * (signals[2, t] - q), r + share * (signals[3, t] - r)
                c, d = max(c, at, stack[inner, 3]), min(d, at, stack[inner, 4])
                e, f = max(e, also, stack[inner, 5]), min(f, also, stack[inner, 6])
                cycles[found, 3], cycles[found, 4] = c - d, e - f
                c, d = max(c, stack[depth, 3]), min(d, stack[depth, 4])
                e, f = max(e, stack[depth, 5]), min(f, stack[depth, 6])
            found += up
            closing, behind = stack[depth - two, 0], stack[depth - up, 0]
        last, p = x, signals[1, t]
        a, b = max(a, p), min(b, p)
        if carried == 3:
            q, r = signals[2, t], signals[3, t]
            c, d, e, f = max(c, q), min(d, q), max(e, r), min(f, r)
    return int(found)


@inline
def _miner(cycles: Array, count: int, law: Array, table: Array) -> float:
    """``law`` is the seven weights, then start, spacing, cutoff and gate."""
    real, total = cycles.dtype.type, 0.0
    for row in range(np.uintp(count)):
        a, high, second, third = cycles[row, 0] * real(0.5), cycles[row, 1], cycles[row, 3], cycles[row, 4]
        parameter = a * (law[0] + law[2] * high + law[5] * second) + law[1] * high + law[3] * cycles[row, 2]
        parameter += min(third * (law[4] * second + law[6] * high), parameter)
        if a > law[10] and parameter > law[9]:
            place = (math.log(parameter) - law[7]) / law[8]
            below = np.uintp(min(max(place, real(0)), real(len(table) - 2)))
            slope = table[below + np.uintp(1)] - table[below]
            total += math.exp(min(table[below] + (place - real(below)) * slope, real(60)))
    return total


@kernel
def damage(channels: Array, steps: int, coefficients: Array, laws: Array, tables: Array, out: Array) -> None:
    """``channels`` is ``(nodes or 1, C, steps)``, with its last sample repeated to fill the lanes."""
    width, kinds = channels.shape[2], coefficients.shape[2]
    signals, spare = np.empty((kinds, width), channels.dtype), np.empty(LANES, channels.dtype)
    stack, cycles = np.empty((steps + 4, 7), channels.dtype), np.zeros((steps // 2 + 1, 5), channels.dtype)
    for node in range(coefficients.shape[0]):
        for signal in range(coefficients.shape[1]):
            for kind in range(kinds):
                _resolve(channels, min(node, channels.shape[0] - 1), coefficients[node, signal, kind], signals[kind])
            first = _first_highest(signals[0], width, spare)
            if kinds == 2:
                count = _count(signals, first, steps, 1, stack, cycles)
            else:
                count = _count(signals, first, steps, 3, stack, cycles)
            out[node, signal] = _miner(cycles, count, laws[node], tables[node])
