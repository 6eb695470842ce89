"""Fused rainflow counting and Miner's sum: a signal is resolved, counted and forgotten.

The stack sees only turning points. What happens between two of them is read a vector at a time.
"""

import math
from typing import NamedTuple

import numpy as np

from .compiling import borrowing, inline, kernel, signed, unsigned
from .lanes import (
    LANES,
    Lanes,
    bits,
    first_lanes,
    highest,
    larger,
    load,
    lowest,
    lowest_bit,
    select,
    smaller,
    spread,
    store,
)
from .miner_kernel import FIRST_MEAN_CONSTANT, PASSED_ON, RANGE, cycle_table, miner_sum, parameter_of
from .reversal_kernel import ONE, TWO, ZERO, close_lap, resolve_lap, signal_rows, turning_points

SPANS_A_ROW = 3
"""Beside each open reversal, the stack holds the span of each carried signal over the stretch that led to it."""


class _Span(NamedTuple):
    """The extremes of a carried signal over a stretch of time are those of these lanes.

    Finding them there is slow, so it waits until a loop closes.
    """

    high: Lanes
    low: Lanes


class _Loop(NamedTuple):
    """A loop that closes in the step after ``last_inside``."""

    number: int
    opening: int  # the row of its first reversal on the stack
    reached: int  # the last sample that the spans hold already
    last_inside: int
    share: float  # of that step


class _Room(NamedTuple):
    """What one count needs. Only as much of the stack is touched as reversals are open at once."""

    places: np.ndarray  # of the turning points
    reversals: np.ndarray  # the open ones, negated for a valley
    spans: np.ndarray
    cycles: np.ndarray
    open_places: np.ndarray
    ends: np.ndarray  # (cycles, 2): the places of each one's reversals


@inline
def _room(steps: int, like: np.ndarray) -> _Room:
    spans = np.empty((steps + 4) * SPANS_A_ROW * 2 * LANES, like.dtype)
    cycles = cycle_table(steps // 2 + 1, like)
    places, open_places = np.empty(steps + 2, np.uint32), np.empty(steps + 4, np.uint32)
    ends = np.empty((steps // 2 + 1, 2), np.uint32)
    return _Room(places, np.empty(steps + 4, like.dtype), spans, cycles, open_places, ends)


@kernel
def damage(
    channels: np.ndarray, steps: int, coefficients: np.ndarray, laws: np.ndarray, tables: np.ndarray, out: np.ndarray
) -> None:
    """``channels`` is ``(nodes or 1, C, steps)``, with its last sample repeated to fill the lanes."""
    kinds = coefficients.shape[2]
    signals = signal_rows(kinds, steps, channels)
    room = _room(steps, channels)
    for node in range(coefficients.shape[0]):
        history = channels[min(node, channels.shape[0] - 1)]
        law, table = laws[node], tables[node]
        for signal in range(coefficients.shape[1]):
            start = resolve_lap(history, steps, coefficients[node, signal], signals)
            count = _count_lap(signals, start, steps, room)
            out[node, signal] = miner_sum(room.cycles, count, kinds - 1, law, table)


@kernel
def importance(channels: np.ndarray, steps: int, coefficients: np.ndarray, laws: np.ndarray, out: np.ndarray) -> None:
    """See :meth:`Backend.rainflow_importance`. ``out`` starts at zero."""
    kinds = coefficients.shape[2]
    signals = signal_rows(kinds, steps, channels)
    room = _room(steps, channels)
    for node in range(coefficients.shape[0]):
        history = channels[min(node, channels.shape[0] - 1)]
        for signal in range(coefficients.shape[1]):
            start = resolve_lap(history, steps, coefficients[node, signal], signals)
            count = _count_lap(signals, start, steps, room)
            _rate_reversals(room, count, kinds - 1, laws[node], out[node])


@borrowing
def _rate_reversals(room: _Room, count: int, carried: int, law: np.ndarray, out: np.ndarray) -> None:
    cycles, steps = room.cycles, len(out)
    top = zero = spread(cycles.dtype.type(0))
    for first in range(0, count, LANES):
        parameter = parameter_of(cycles, first, carried, law, law[FIRST_MEAN_CONSTANT:])
        store(cycles, PASSED_ON * cycles.shape[1] + first, parameter)
        top = larger(select(first_lanes(count - first), parameter, zero), top)
    if not highest(top) > 0:
        return
    scale = cycles.dtype.type(1 / math.sqrt(highest(top)))
    for cycle in range(unsigned(count)):
        for end in range(2):
            place = signed(room.ends[cycle, end])
            sample = unsigned(place if place < steps else place - steps)
            out[sample] = max(out[sample], scale * cycles[PASSED_ON, cycle])


@kernel
def listed_cycles(signals: np.ndarray, out: np.ndarray) -> int:
    """For ``(rows, 1 + carried, steps)``, fill ``(1 + 2·carried, rows, places)``. Returns the most places used."""
    rows, kinds, steps = signals.shape
    lap = signal_rows(2 if kinds <= 2 else 4, steps, signals)
    room = _room(steps, signals)
    most = 1
    for row in range(rows):
        for first in range(1, max(kinds, 2), 3):  # the counter carries three at a time
            carried = min(kinds - first, 3)
            for kind in range(carried + 1):
                for step in range(steps):
                    lap[kind, step] = signals[row, first + kind - 1 if kind else 0, step]
            count = _count_lap(lap, close_lap(lap, steps), steps, room)
            most = max(most, count)
            for entry in range(2 * carried + 1):
                for place in range(count):
                    out[2 * first - 2 + entry if entry else RANGE, row, place] = room.cycles[entry, place]
    return most


@kernel
def _count_lap(signals: np.ndarray, start: int, steps: int, room: _Room) -> int:
    """Count one lap of ``signals[0]`` from its highest value. Returns the number of cycles written."""
    turns = turning_points(signals, start, steps, room.places)
    # With a literal for the carried signals, each call compiles to a loop without that branch.
    if len(signals) == 2:
        return _count(signals, start, turns, 1, room)
    return _count(signals, start, turns, 3, room)


@borrowing
def _of_sample(sample: float) -> _Span:
    return _Span(spread(sample), spread(sample))


@borrowing
def _both(one: _Span, other: _Span) -> _Span:
    return _Span(larger(one.high, other.high), smaller(one.low, other.low))


@borrowing
def _with_samples(span: _Span, signals: np.ndarray, kind: int, first: int, last: int, filler: float) -> _Span:
    """With the samples after ``first``, up to ``last``. ``filler`` is a value that belongs to the span too."""
    offset = unsigned(kind * signals.shape[1] + 1)
    while True:
        samples = select(first_lanes(last - first), load(signals, offset + first), spread(filler))
        span = _both(span, _Span(samples, samples))
        first += unsigned(LANES)
        if first >= last:
            return span


@borrowing
def _stack_offset(row: int, kind: int) -> int:
    return (signed(row) * SPANS_A_ROW + kind - 1) * 2 * LANES


@borrowing
def _stacked(spans: np.ndarray, row: int, kind: int) -> _Span:
    offset = _stack_offset(row, kind)
    return _Span(load(spans, offset), load(spans, offset + LANES))


@borrowing
def _push(span: _Span, signals: np.ndarray, kind: int, first: int, last: int, spans: np.ndarray, row: int) -> _Span:
    """Stack the span up to a reversal, and start the next one there."""
    at_reversal = signals[kind, last]
    span = _with_samples(span, signals, kind, first, last, at_reversal)
    store(spans, _stack_offset(row, kind), span.high)
    store(spans, _stack_offset(row, kind) + LANES, span.low)
    return _of_sample(at_reversal)


@borrowing
def _close(span: _Span, signals: np.ndarray, kind: int, loop: _Loop, spans: np.ndarray, cycles: np.ndarray) -> _Span:
    """Write a loop's extremes. They, and the stretch that led to the loop, are part of the next one out."""
    before = signals[kind, loop.last_inside]
    at_closing = before + loop.share * (signals[kind, loop.last_inside + ONE] - before)
    span = _with_samples(span, signals, kind, loop.reached, loop.last_inside, before)
    span = _both(_both(span, _stacked(spans, loop.opening + ONE, kind)), _of_sample(at_closing))
    cycles[2 * kind - 1, loop.number] = highest(span.high)
    cycles[2 * kind, loop.number] = lowest(span.low)
    return _both(span, _stacked(spans, loop.opening, kind))


@borrowing
def _last_below(signals: np.ndarray, first: int, way: float, level: float) -> int:
    while True:
        below = lowest_bit(~bits(load(signals, first + ONE) * way < level))
        first += below
        if below < LANES:
            return first


@borrowing
def _count(signals: np.ndarray, start: int, turns: int, carried: int, room: _Room) -> int:
    """The counted signal is multiplied by ``way``, so that it always rises.

    This is one function so that its state stays in registers: the top two reversals, and the spans of the carried
    signals from the newest until the sample ``reached``.
    """
    places, reversals, spans, cycles, open_places, ends = room
    real = signals.dtype.type
    newest = closing_level = reversals[0] = reversals[1] = real(math.inf)  # two sentinels, which no loop closes on
    depth = TWO
    count = ZERO
    way = real(1)
    reached = unsigned(start)
    first = second = third = _of_sample(signals[1, reached])

    for turn in range(unsigned(turns)):
        place = unsigned(places[turn])
        reversal = signals[0, place] * way

        while reversal >= closing_level and depth > TWO + ONE:  # the top two reversals make a loop
            depth -= TWO
            last_inside = min(_last_below(signals, reached, way, closing_level), place - ONE)
            before = signals[0, last_inside] * way
            share = (closing_level - before) / (signals[0, last_inside + ONE] * way - before)
            loop = _Loop(count, depth, reached, last_inside, share)
            cycles[RANGE, count] = closing_level + newest
            ends[count, 0], ends[count, 1] = open_places[depth], open_places[depth + ONE]
            first = _close(first, signals, 1, loop, spans, cycles)
            if carried == 3:
                second = _close(second, signals, 2, loop, spans, cycles)
                third = _close(third, signals, 3, loop, spans, cycles)
            count += ONE
            reached = last_inside
            closing_level = reversals[depth - TWO]
            newest = reversals[depth - ONE]

        reversals[depth] = reversal
        open_places[depth] = place
        first = _push(first, signals, 1, reached, place, spans, depth)
        if carried == 3:
            second = _push(second, signals, 2, reached, place, spans, depth)
            third = _push(third, signals, 3, reached, place, spans, depth)
        depth += ONE
        closing_level = newest
        newest = reversal
        way = -way
        reached = place
    return signed(count)
