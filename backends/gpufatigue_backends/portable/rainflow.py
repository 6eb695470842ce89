"""Rainflow counting of a repeating block without a stack, so that it runs as array operations.

Start the block at its highest sample. From any peak, look left to the last higher sample and right to the next one
that is as high. The peak pairs with the higher of the two lowest points in between. That gives the cycles of ASTM
E1049's method for repeating histories. Every look is a binary search in a table of running extremes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..arrays import Array, Mask, Namespace, Operand
from ..contract import LARGEST_LOG_DAMAGE, MEAN_CONSTANTS, TERMS, TINY, Cycles, DamageLaw, Extremes
from .mean_stress import reversed_amplitude

LEFT, RIGHT = -1, 1


Extreme = Callable[[Array, Array], Array]
"""The maximum or the minimum."""

Count = Callable[[Array, list[Array]], Cycles]
"""As :func:`cycles`, with each cycle in the same place."""


class Table(Protocol):
    """Running extremes of signals ``(rows, samples)``. JAX has its own, with compiled loops."""

    def walk(self, start: Array, way: int, passes: Callable[[Array], Mask]) -> Array: ...
    def between(self, first: Array, last: Array) -> Array: ...


Tabulate = Callable[[Namespace, Array, Extreme], Table]


class _RunningExtremes:
    """Level k holds the extreme of the 2^k samples that start at each place, or of those that are left."""

    def __init__(self, xp: Namespace, signal: Array, extreme: Extreme) -> None:
        self._xp = xp
        self._extreme = extreme
        self._size = signal.shape[1]
        self._levels = [signal]
        span = 1
        while 2 * span <= self._size:
            below = self._levels[-1]
            doubled = extreme(below[:, :-span], below[:, span:])
            self._levels.append(xp.concat([doubled, below[:, -span:]], axis=1))
            span *= 2

    def walk(self, start: Array, way: int, passes: Callable[[Array], Mask]) -> Array:
        """The first place from ``start``, in the direction ``way``, whose sample fails; one past the end if none."""
        xp = self._xp
        place = start
        for level in reversed(range(len(self._levels))):
            span = 1 << level
            first = place if way == RIGHT else place - span + 1
            window = xp.take_along_axis(self._levels[level], xp.clip(first, 0, self._size - 1), axis=1)
            fits = (first >= 0) & (first + span <= self._size)
            place = xp.where(fits & passes(window), place + way * span, place)
        return place

    def between(self, first: Array, last: Array) -> Array:
        """The extreme from ``first`` to ``last`` inclusive: that of the longest window from either end."""
        xp = self._xp
        length = last - first + 1
        level = xp.zeros_like(first)
        for higher in range(1, len(self._levels) + 1):
            level = level + xp.astype(length >= 1 << higher, first.dtype)
        table = xp.concat(self._levels, axis=1)
        level_start = level * self._size
        from_first = xp.take_along_axis(table, level_start + first, axis=1)
        to_last = xp.take_along_axis(table, level_start + (last + 1 - 2**level), axis=1)
        return self._extreme(from_first, to_last)


class Loops(NamedTuple):
    """When each cycle runs. It closes within the step from ``last_inside`` to ``first_outside``."""

    first: Array
    last_inside: Array
    first_outside: Array
    share: Array  # of that step


def cycles(xp: Namespace, counted: Array, carried: list[Array], tabulate: Tabulate = _RunningExtremes) -> Cycles:
    """Count signals ``(rows, steps)``. A cycle's place is the number of steps from the highest sample to its peak."""
    steps = counted.shape[1]
    from_highest = (xp.argmax(counted, axis=1, keepdims=True) + xp.arange(steps + 1)[None, :]) % steps

    def closed(signal: Array) -> tuple[Array, Table, Table]:
        once_round = xp.take_along_axis(signal, from_highest, axis=1)
        return once_round, tabulate(xp, once_round, xp.maximum), tabulate(xp, once_round, xp.minimum)

    everywhere = xp.broadcast_to(xp.arange(steps + 1)[None, :], from_highest.shape)
    ranges, loops = find_loops(xp, *closed(counted), everywhere)
    return Cycles(ranges, [during(xp, *closed(signal), loops) for signal in carried])


def find_loops(xp: Namespace, signal: Array, highs: Table, lows: Table, here: Array) -> tuple[Array, Loops]:
    """Range and extent of the cycles that peak ``here``, for a signal that starts and ends at its highest."""
    samples = signal.shape[1]
    peak = xp.take_along_axis(signal, here, axis=1)

    next_as_high = xp.clip(highs.walk(here + 1, RIGHT, lambda window: window < peak), 0, samples - 1)
    last_higher = highs.walk(here, LEFT, lambda window: window <= peak)
    right_valley = lows.between(here, next_as_high)
    left_valley = xp.where(last_higher < 0, -math.inf, lows.between(last_higher + 1, here))

    def above_left_valley(window: Array) -> Mask:
        return window > left_valley

    # A loop opens at its left valley and closes on the way down, or opens at its peak and closes on the way up.
    from_valley = right_valley <= left_valley
    first = xp.where(from_valley, lows.walk(here, LEFT, above_left_valley), here)
    first_outside = xp.where(from_valley, lows.walk(here, RIGHT, above_left_valley), next_as_high)
    last_inside = xp.maximum(first_outside - 1, first)

    closing_level = xp.where(from_valley, left_valley, peak)
    before = xp.take_along_axis(signal, last_inside, axis=1)
    after = xp.take_along_axis(signal, first_outside, axis=1)
    share = (closing_level - before) / xp.where(after == before, 1.0, after - before)
    return peak - xp.maximum(left_valley, right_valley), Loops(first, last_inside, first_outside, share)


def during(xp: Namespace, signal: Array, highs: Table, lows: Table, loops: Loops) -> Extremes:
    """The extremes of a carried signal in each loop."""
    before = xp.take_along_axis(signal, loops.last_inside, axis=1)
    after = xp.take_along_axis(signal, loops.first_outside, axis=1)
    at_closing = before + loops.share * (after - before)
    highest = highs.between(loops.first, loops.last_inside)
    lowest = lows.between(loops.first, loops.last_inside)
    return Extremes(xp.maximum(highest, at_closing), xp.minimum(lowest, at_closing))


def damage(xp: Namespace, history: Array, coefficients: Array, law: DamageLaw, count: Count) -> Array:
    """See :meth:`Backend.rainflow_damage`."""
    nodes, signals, kinds = coefficients.shape[:3]

    def resolved(kind: int) -> Array:
        by_signal = xp.matmul(coefficients[:, :, kind, :], xp.matrix_transpose(history))
        return xp.reshape(by_signal, (nodes * signals, -1))

    return _miner_sum(xp, law, count(resolved(0), [resolved(kind) for kind in range(1, kinds)]), signals)


def importance(xp: Namespace, history: Array, coefficients: Array, law: DamageLaw, count: Count) -> Array:
    """See :meth:`Backend.rainflow_importance`. This is for one signal a node."""
    signals = xp.matmul(coefficients[:, 0, ...], xp.matrix_transpose(history))
    counted, *carried = (signals[:, kind, :] for kind in range(signals.shape[1]))
    steps = counted.shape[1]

    def at_peaks(signal: Array) -> Array:
        amplitude, parameter = _amplitude_and_parameter(xp, law, count(signal, carried))
        since_highest = (xp.arange(steps)[None, :] - xp.argmax(signal, axis=1, keepdims=True)) % steps
        return xp.take_along_axis(xp.where(amplitude > 0, parameter, 0.0), since_highest, axis=1)

    return levelled_importance(xp, xp.maximum(at_peaks(counted), at_peaks(-counted)))


def levelled_importance(xp: Namespace, parameters: Array) -> Array:
    """From the parameter of the cycle that turns at each step, along the last axis."""
    largest = xp.max(parameters, axis=parameters.ndim - 1, keepdims=True)
    return xp.maximum(parameters, 0.0) / xp.sqrt(xp.maximum(largest, TINY))


def listed_damage(xp: Namespace, listed: Array, coefficients: Array, law: DamageLaw, _count: Count) -> Array:
    """See :meth:`Backend.listed_damage`. ``listed`` is ``(1, count, 3)``."""
    high, low, repeats = (listed[:, None, :, column] for column in range(3))

    def extremes(kind: int) -> Extremes:
        factor, constant = coefficients[:, :, kind, :1], coefficients[:, :, kind, 1:]
        at_high, at_low = factor * high + constant, factor * low + constant
        return Extremes(xp.maximum(at_high, at_low), xp.minimum(at_high, at_low))

    ranges = xp.abs(coefficients[:, :, 0, :1]) * (high - low)
    counted = Cycles(ranges, [extremes(kind) for kind in range(1, coefficients.shape[2])])
    return _miner_sum(xp, law, counted, coefficients.shape[1], repeats)


def _miner_sum(xp: Namespace, law: DamageLaw, counted: Cycles, signals: int, repeats: Operand = 1.0) -> Array:
    by_cycle = _cycle_damage(xp, law, *_amplitude_and_parameter(xp, law, counted))
    return xp.sum(repeats * xp.reshape(by_cycle, (by_cycle.shape[0], signals, -1)), axis=2)


def _amplitude_and_parameter(xp: Namespace, law: DamageLaw, counted: Cycles) -> tuple[Array, Array]:
    """With all of a node's cycles in one row."""
    nodes = law.gate.shape[0]

    def by_node(values: Array) -> Array:
        return xp.reshape(values, (nodes, -1))

    amplitude = by_node(counted.ranges) / 2
    first_max = by_node(counted.carried[0].highest)
    carried_ranges = [by_node(extremes.range) for extremes in counted.carried]
    parameter = _parameter(xp, law, amplitude, first_max, carried_ranges)
    if law.mean_constants is not None:
        constants = [law.mean_constants[:, column : column + 1] for column in range(MEAN_CONSTANTS)]
        parameter = reversed_amplitude(xp, law.mean_form, parameter, by_node(counted.carried[-1].mean), constants)
    return amplitude, parameter


def _parameter(xp: Namespace, law: DamageLaw, amplitude: Array, first_max: Array, ranges: list[Array]) -> Array:
    """The weighted sum that ``TERMS`` describes."""
    w = [law.weights[:, term : term + 1] for term in range(TERMS)]
    mean_term = w[1] * first_max
    if law.a_ref is not None:
        a_ref = law.a_ref[:, None]
        fading = (mean_term > 0) & (amplitude < a_ref)
        mean_term = xp.where(fading, mean_term * amplitude / xp.where(fading, a_ref, 1.0), mean_term)
    parameter = w[0] * amplitude + mean_term + w[2] * amplitude * first_max + w[3] * ranges[0]
    if len(ranges) == 3:
        parameter = parameter + w[5] * amplitude * ranges[1]
        with_third_range = ranges[2] * (w[4] * ranges[1] + w[6] * first_max)
        parameter = parameter + xp.minimum(with_third_range, parameter)
    return parameter


def _cycle_damage(xp: Namespace, law: DamageLaw, amplitude: Array, parameter: Array) -> Array:
    """Interpolated in the law's table."""
    damaging = (amplitude > law.gate[:, None]) & (parameter > law.cutoff[:, None])
    log_parameter = xp.log(xp.where(damaging, parameter, 1.0))
    place = (log_parameter - law.start[:, None]) / law.spacing[:, None]
    place_below = xp.clip(xp.floor(place), 0.0, law.table.shape[1] - 2.0)
    index = xp.astype(place_below, xp.int32)
    below = xp.take_along_axis(law.table, index, axis=1)
    above = xp.take_along_axis(law.table, index + 1, axis=1)
    log_damage = below + (place - place_below) * (above - below)
    return xp.where(damaging, xp.exp(xp.clip(log_damage, None, LARGEST_LOG_DAMAGE)), 0.0)
