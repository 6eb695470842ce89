"""From channels to one lap of a signal and its turning points, by vector instructions along time."""

import numpy as np

from .compiling import borrowing, inline, kernel, signed, unsigned
from .lanes import LANES, bits, highest, larger, load, lowest_bit, spread, store

WORD = 64
"""Steps whose directions make one word of bits."""

ZERO, ONE, TWO = unsigned(0), unsigned(1), unsigned(2)


@inline
def signal_rows(kinds: int, steps: int, like: np.ndarray) -> np.ndarray:
    """Room for a lap from any start, and to read a word past it."""
    return np.zeros((kinds, 2 * steps + 2 * WORD), like.dtype)


@kernel
def resolve_lap(channels: np.ndarray, steps: int, coefficients: np.ndarray, signals: np.ndarray) -> int:
    """Fill ``signals`` with weighted sums of ``channels`` ``(C, steps)``, whose last sample fills the lanes.

    Returns where the first signal is first at its highest. All go on until a whole lap from there is in one piece.
    """
    count, width = channels.shape
    row = signals.shape[1]
    for kind in range(0, len(coefficients), 2):  # they come in pairs, which share their reading
        first_weight, second_weight = coefficients[kind, 0], coefficients[kind + 1, 0]
        for step in range(0, width, LANES):
            samples = load(channels, step)
            first, second = samples * first_weight, samples * second_weight
            for channel in range(ONE, unsigned(count)):
                samples = load(channels, signed(channel) * width + step)
                first = first + samples * coefficients[unsigned(kind), channel]
                second = second + samples * coefficients[unsigned(kind + 1), channel]
            store(signals, kind * row + step, first)
            store(signals, (kind + 1) * row + step, second)
    return close_lap(signals, steps)


@borrowing
def close_lap(signals: np.ndarray, steps: int) -> int:
    """As :func:`resolve_lap`, for signals that are there already."""
    for step in range(steps, steps + LANES):
        signals[0, step] = signals[0, 0]
    start = _first_highest(signals, steps)
    for kind in range(len(signals)):
        for step in range(start + 1):
            signals[kind, unsigned(steps + step)] = signals[kind, unsigned(step)]
    return start


@borrowing
def _first_highest(signal: np.ndarray, steps: int) -> int:
    top = load(signal, 0)
    for step in range(0, steps, LANES):
        top = larger(load(signal, step), top)
    peak = spread(highest(top))
    for step in range(0, steps, LANES):
        place = lowest_bit(~bits(load(signal, step) < peak))
        if place < LANES:
            return step + signed(place)
    return 0


@kernel
def turning_points(signal: np.ndarray, start: int, steps: int, places: np.ndarray) -> int:
    """Write the places at which a lap from its highest sample turns, then its end. Returns how many those are.

    The first is a peak. A level stretch turns at its last sample.
    """
    end = start + steps
    count = ZERO
    was_rising = ONE
    for first in range(start, end, WORD):
        rising = falling = ZERO
        for lane in range(0, WORD, LANES):
            here = load(signal, first + lane)
            following = load(signal, first + lane + 1)
            rising |= bits(following > here) << unsigned(lane)
            falling |= bits(following < here) << unsigned(lane)
        # A level step keeps the direction of the one before: the carry of an addition runs through all of them.
        level = ~(rising | falling)
        rising |= level & ~(level + ((rising << ONE | was_rising) & level))
        turns = rising ^ (rising << ONE | was_rising)
        was_rising = rising >> unsigned(WORD - 1)
        if end - first < WORD:
            turns &= (ONE << unsigned(end - first)) - ONE
        while turns:
            places[count] = unsigned(first) + lowest_bit(turns)
            count += ONE
            turns &= turns - ONE
    places[count] = end
    return signed(count + ONE)
