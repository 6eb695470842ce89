"""Fused rainflow counting and Miner's sum: a signal is resolved, counted and forgotten.

Indices in the hot loops are unsigned, which spares Numba's check for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract import LARGEST_LOG_DAMAGE, TERMS
from .compiling import inline, kernel
from .lanes import LANES, larger, load, spread, store
from .mean_kernel import reversed_amplitude

REVERSAL, FIRST_SPAN, SECOND_SPAN, THIRD_SPAN = 0, 1, 3, 5
"""Columns of the stack: an open reversal (negated for a valley), then the maximum and minimum of each carried signal
over the stretch that led to it."""

COUNTED_RANGE, FIRST_MAX, FIRST_RANGE, SECOND_RANGE, THIRD_RANGE, LAST_MEAN = range(6)
"""Columns of the table of cycles."""

START, SPACING, CUTOFF, GATE, A_REF, MEAN_FORM, FIRST_MEAN_CONSTANT = range(TERMS, TERMS + 7)
"""Entries of a packed ``DamageLaw``, after its weights."""

ONE, TWO = np.uintp(1), np.uintp(2)


class _Span(NamedTuple):
    """The extremes of a carried signal over a stretch of time."""

    high: float
    low: float


@kernel
def damage(
    channels: np.ndarray, steps: int, coefficients: np.ndarray, laws: np.ndarray, tables: np.ndarray, out: np.ndarray
) -> None:
    """``channels`` is ``(nodes or 1, C, steps)``, with its last sample repeated to fill the lanes."""
    width = channels.shape[2]
    kinds = coefficients.shape[2]
    signals = np.empty((kinds, width), channels.dtype)
    lane_maxima = np.empty(LANES, channels.dtype)
    stack = np.empty((steps + 4, 7), channels.dtype)
    cycles = np.zeros((steps // 2 + 1, 6), channels.dtype)
    for node in range(coefficients.shape[0]):
        history = min(node, channels.shape[0] - 1)
        for signal in range(coefficients.shape[1]):
            for kind in range(kinds):
                _resolve(channels, history, coefficients[node, signal, kind], signals[kind])
            start = _first_highest(signals[0], width, lane_maxima)
            # With a literal for the carried signals, each call compiles to a loop without that branch.
            if kinds == 2:
                count = _count(signals, start, steps, 1, stack, cycles)
            else:
                count = _count(signals, start, steps, 3, stack, cycles)
            out[node, signal] = _miner(cycles, count, laws[node], tables[node])


@inline
def _resolve(channels: np.ndarray, history: int, weights: np.ndarray, signal: np.ndarray) -> None:
    """Fill ``signal`` with the weighted sum of one history's channels."""
    count, width = channels.shape[1:]
    for step in range(0, width, LANES):
        total = spread(signal.dtype.type(0))
        for channel in range(count):
            total = total + load(channels, (history * count + channel) * width + step) * weights[np.uintp(channel)]
        store(signal, step, total)


@inline
def _first_highest(signal: np.ndarray, width: int, lane_maxima: np.ndarray) -> int:
    top = load(signal, 0)
    for step in range(0, width, LANES):
        top = larger(load(signal, step), top)
    store(lane_maxima, 0, top)
    highest = lane_maxima[:LANES].max()
    for step in range(width):
        if signal[np.uintp(step)] == highest:
            return step
    return 0


@inline
def _with_sample(span: _Span, sample: float) -> _Span:
    return _Span(max(span.high, sample), min(span.low, sample))


@inline
def _with_stacked(span: _Span, stack: np.ndarray, row: np.uintp, column: int) -> _Span:
    return _Span(max(span.high, stack[row, column]), min(span.low, stack[row, column + 1]))


@inline
def _push(span: _Span, stack: np.ndarray, row: np.uintp, column: int) -> None:
    stack[row, column] = span.high
    stack[row, column + 1] = span.low


@inline
def _until_closing(span: _Span, before: float, after: float, share: float) -> _Span:
    """The span, up to that share of the step between two samples."""
    return _with_sample(span, before + share * (after - before))


@inline
def _count(signals: np.ndarray, start: int, steps: int, carried: int, stack: np.ndarray, cycles: np.ndarray) -> int:
    """Count one lap of ``signals[0]`` from its highest value. Returns the number of rows written to ``cycles``.

    The counted signal is multiplied by ``way``, so that it always rises. This is one function so that its state stays
    in registers: the top two reversals, and the spans of the carried signals since the newest.
    """
    real = signals.dtype.type
    never = real(math.inf)
    stack[0, REVERSAL] = stack[1, REVERSAL] = never  # two sentinels, which no loop can close on
    depth = TWO
    newest = closing_level = never
    count = np.uintp(0)
    way = real(1)
    previous = signals[0, start]
    first_before = second_before = third_before = signals[1, start]
    first = second = third = _Span(first_before, first_before)

    for unwrapped in range(start, start + steps + 1):
        step = np.uintp(unwrapped if unwrapped < steps else unwrapped - steps)
        current = signals[0, step] * way

        if current < previous:  # the previous sample was a reversal
            stack[depth, REVERSAL] = previous
            _push(first, stack, depth, FIRST_SPAN)
            if carried == 3:
                _push(second, stack, depth, SECOND_SPAN)
                _push(third, stack, depth, THIRD_SPAN)
            depth += ONE
            closing_level = newest
            newest = previous
            way = -way
            current = -current
            previous = -previous
            first = _Span(first_before, first_before)
            second = _Span(second_before, second_before)
            third = _Span(third_before, third_before)

        while current >= closing_level:  # the top two reversals make a loop
            turning = depth - ONE
            opening = depth - TWO
            share = (closing_level - previous) / (current - previous)  # of this step, at which the loop closes
            first = _until_closing(first, first_before, signals[1, step], share)
            first = _with_stacked(first, stack, turning, FIRST_SPAN)
            cycles[count, COUNTED_RANGE] = stack[opening, REVERSAL] + stack[turning, REVERSAL]
            cycles[count, FIRST_MAX] = first.high
            cycles[count, FIRST_RANGE] = first.high - first.low
            cycles[count, LAST_MEAN] = (first.high + first.low) * real(0.5)
            # The stretch that led to the loop is part of the next one out.
            first = _with_stacked(first, stack, opening, FIRST_SPAN)
            if carried == 3:
                second = _until_closing(second, second_before, signals[2, step], share)
                third = _until_closing(third, third_before, signals[3, step], share)
                second = _with_stacked(second, stack, turning, SECOND_SPAN)
                third = _with_stacked(third, stack, turning, THIRD_SPAN)
                cycles[count, SECOND_RANGE] = second.high - second.low
                cycles[count, THIRD_RANGE] = third.high - third.low
                cycles[count, LAST_MEAN] = (third.high + third.low) * real(0.5)
                second = _with_stacked(second, stack, opening, SECOND_SPAN)
                third = _with_stacked(third, stack, opening, THIRD_SPAN)
            count += ONE
            depth = opening
            closing_level = stack[depth - TWO, REVERSAL]
            newest = stack[depth - ONE, REVERSAL]

        previous = current
        first_before = signals[1, step]
        first = _with_sample(first, first_before)
        if carried == 3:
            second_before = signals[2, step]
            third_before = signals[3, step]
            second = _with_sample(second, second_before)
            third = _with_sample(third, third_before)
    return int(count)


@inline
def _miner(cycles: np.ndarray, count: int, law: np.ndarray, table: np.ndarray) -> float:
    """The damage of the first ``count`` cycles. ``contract.TERMS`` describes their parameter."""
    real = cycles.dtype.type
    mean_form = int(law[MEAN_FORM])
    mean_constants = law[FIRST_MEAN_CONSTANT:]
    total = 0.0
    for row in range(np.uintp(count)):
        amplitude = cycles[row, COUNTED_RANGE] * real(0.5)
        first_max = cycles[row, FIRST_MAX]
        second_range = cycles[row, SECOND_RANGE]
        with_amplitude = amplitude * (law[0] + law[2] * first_max + law[5] * second_range)
        mean_term = law[1] * first_max
        if amplitude < law[A_REF] and mean_term > 0:
            mean_term *= amplitude / law[A_REF]
        parameter = with_amplitude + mean_term + law[3] * cycles[row, FIRST_RANGE]
        with_third_range = cycles[row, THIRD_RANGE] * (law[4] * second_range + law[6] * first_max)
        parameter += min(with_third_range, parameter)
        if mean_form:
            parameter = real(reversed_amplitude(mean_form, parameter, cycles[row, LAST_MEAN], mean_constants))
        if amplitude > law[GATE] and parameter > law[CUTOFF]:
            place = (math.log(parameter) - law[START]) / law[SPACING]
            below = np.uintp(min(max(place, real(0)), real(len(table) - 2)))
            slope = table[below + ONE] - table[below]
            log_damage = table[below] + (place - real(below)) * slope
            total += math.exp(min(log_damage, real(LARGEST_LOG_DAMAGE)))
    return total
