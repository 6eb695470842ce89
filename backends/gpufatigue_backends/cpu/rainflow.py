"""Fused rainflow counting and Miner's sum: a signal is resolved, counted and forgotten."""

import math

import numpy as np

from ..contract import Array
from .lanes import inline, kernel


@inline
def _cycle_damage(a: float, reached: Array, at: int, carried: int, law: Array, table: Array) -> float:
    """``law`` is the seven weights, then start, spacing, cutoff and gate."""
    high = reached[at, 0]
    parameter = law[0] * a + law[1] * high + law[2] * a * high + law[3] * (high + reached[at, 1])
    if carried == 3:
        second, third = reached[at, 2] + reached[at, 3], reached[at, 4] + reached[at, 5]
        parameter += law[4] * second * third + law[5] * a * second + law[6] * third * high
    if a <= law[10] or parameter <= law[9]:
        return 0.0
    place = (math.log(parameter) - law[7]) / law[8]
    below = min(max(int(place), 0), len(table) - 2)
    return math.exp(min(table[below] + (place - below) * (table[below + 1] - table[below]), 60.0))


@inline
def _count(
    signals: Array, first: int, steps: int, carried: int, levels: Array, reached: Array, law: Array, table: Array
) -> float:
    """Count ``signals[0, first:first + steps + 1]``, which starts and ends at its highest value.

    ``levels`` is the stack of open reversals. ``reached[i]`` holds the maxima and negated minima of the carried
    signals from reversal i to the next one, or to the present sample for the top of the stack.
    """
    total, depth, way, last = 0.0, 0, 1.0, signals[0, first]
    for t in range(first + 1, first + steps + 1):
        x = signals[0, t]
        if (x - last) * way < 0:
            levels[depth] = last
            for k in range(carried):
                reached[depth, 2 * k], reached[depth, 2 * k + 1] = signals[k + 1, t - 1], -signals[k + 1, t - 1]
            depth, way = depth + 1, -way
        last = x
        if depth == 0:
            continue
        for k in range(carried):
            reached[depth - 1, 2 * k] = max(reached[depth - 1, 2 * k], signals[k + 1, t])
            reached[depth - 1, 2 * k + 1] = max(reached[depth - 1, 2 * k + 1], -signals[k + 1, t])
        while depth >= 2 and (x - levels[depth - 2]) * way >= 0:
            depth -= 2
            for k in range(2 * carried):
                reached[depth, k] = max(reached[depth, k], reached[depth + 1, k])
                if depth:
                    reached[depth - 1, k] = max(reached[depth - 1, k], reached[depth, k])
            total += _cycle_damage(abs(levels[depth] - levels[depth + 1]) / 2, reached, depth, carried, law, table)
    return total


@kernel
def damage(channels: Array, coefficients: Array, laws: Array, tables: Array, out: Array) -> None:
    """``channels`` is the history transposed: ``(nodes or 1, C, steps)``."""
    steps, kinds = channels.shape[2], coefficients.shape[2]
    signals = np.empty((kinds, 2 * steps), channels.dtype)
    levels, reached = np.empty(steps + 1, channels.dtype), np.empty((steps + 1, 6), channels.dtype)
    for node in range(coefficients.shape[0]):
        loads, law, table = channels[min(node, channels.shape[0] - 1)], laws[node], tables[node]
        for signal in range(coefficients.shape[1]):
            for kind in range(kinds):
                row, again = signals[kind, :steps], signals[kind, steps:]
                row[:] = 0
                for channel in range(loads.shape[0]):
                    weight, values = coefficients[node, signal, kind, channel], loads[channel]
                    if weight != 0:
                        for t in range(steps):
                            row[t] += weight * values[t]
                for t in range(steps):
                    again[t] = row[t]
            first = int(np.argmax(signals[0, :steps]))
            if kinds == 2:
                out[node, signal] = _count(signals, first, steps, 1, levels, reached, law, table)
            else:
                out[node, signal] = _count(signals, first, steps, 3, levels, reached, law, table)
