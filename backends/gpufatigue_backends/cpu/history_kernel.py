"""One node's history, laid out for the kernels that resolve it on planes. Here the steps lie side by side in the lanes.

``alternating`` is ``(6, steps)``: the history less its mean, as (xx − zz, yy − zz, zz, xy, yz, xz). Its last step is
repeated to fill the lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from .compiling import inline, kernel, signed, unsigned
from .lanes import LANES, Lanes, any_lane, bits, highest, larger, load, lowest_bit, spread, store, summed

XX, YY, ZZ, XY, YZ, XZ = range(6)

ROUNDING_ULPS = 8
"""How far a history may stray from a straight line and still be one."""

CACHE_LINE = 64
"""Bytes. Lanes that straddle two lines take twice as long to load."""


class Prepared(NamedTuple):
    steps: int  # that count
    one_end: int  # of a long chord of the deviator's path
    other_end: int
    mohr_radius: float  # the largest √J2, which no Mohr radius exceeds


@inline
def whole_lanes(count: int) -> int:
    """With at least one lane to spare."""
    return (count // LANES + 1) * LANES


@kernel
def table(rows: int, columns: int, like: np.ndarray) -> np.ndarray:
    """Zeros, with rows of whole lanes that start on a cache line."""
    width = whole_lanes(columns)
    spacious = np.zeros(rows * width + CACHE_LINE, like.dtype)
    skipped = (CACHE_LINE - np.intp(spacious.ctypes.data) % CACHE_LINE) // spacious.itemsize
    return spacious[skipped : skipped + rows * width].reshape(rows, width)


@inline
def transpose(history: np.ndarray, node: int, channels: np.ndarray) -> None:
    last = history.shape[1] - 1
    for step in range(channels.shape[1]):
        for component in range(6):
            channels[component, unsigned(step)] = history[unsigned(node), unsigned(min(step, last)), component]


@inline
def _row(alternating: np.ndarray, component: int, step: int) -> Lanes:
    return load(alternating, component * alternating.shape[1] + step)


@inline
def _second_invariant(xx: Lanes, yy: Lanes, xy: Lanes, yz: Lanes, xz: Lanes) -> Lanes:
    """With zz taken out."""
    return (xx * xx + yy * yy - xx * yy) * (1 / 3) + (xy * xy + yz * yz + xz * xz)


@inline
def _invariants_from(alternating: np.ndarray, origin: np.ndarray, measures: np.ndarray) -> None:
    """J2 of each step less ``origin``, which is laid out like a step."""
    for step in range(0, alternating.shape[1], LANES):
        xx = _row(alternating, XX, step) - origin[XX]
        yy = _row(alternating, YY, step) - origin[YY]
        xy = _row(alternating, XY, step) - origin[XY]
        yz = _row(alternating, YZ, step) - origin[YZ]
        xz = _row(alternating, XZ, step) - origin[XZ]
        store(measures, step, _second_invariant(xx, yy, xy, yz, xz))


@inline
def place_of_largest(values: np.ndarray, start: int, count: int) -> int:
    """The first largest among ``count`` from a flat offset, which are whole lanes. 0 if none is a number."""
    largest = load(values, start)
    for place in range(LANES, count, LANES):
        largest = larger(load(values, start + place), largest)
    top = highest(largest)
    for place in range(0, count, LANES):
        as_high = load(values, start + place) >= top
        if any_lane(as_high):
            return place + signed(lowest_bit(bits(as_high)))
    return 0


@kernel
def prepare(history: np.ndarray, node: int, alternating: np.ndarray, mean: np.ndarray, scratch: np.ndarray) -> Prepared:
    """Fill ``alternating``, and the first row of ``mean`` likewise. ``scratch`` has room for a row of the first.

    A history along a straight line, to rounding, is cut down to its two ends: no other step can be extreme.
    """
    steps, width = history.shape[1], alternating.shape[1]
    transpose(history, node, alternating)
    for component in range(6):
        first = alternating[component, 0]  # taken off first, so that a large mean costs no digits
        total = spread(first) * 0
        for step in range(0, width, LANES):
            total = total + (_row(alternating, component, step) - first)
        shift = alternating.dtype.type(summed(total) / width)
        for step in range(0, width, LANES):
            store(alternating, component * width + step, _row(alternating, component, step) - first - shift)
        mean[0, component] = first + shift
    for component in (XX, YY):
        mean[0, component] -= mean[0, ZZ]
        for step in range(0, width, LANES):
            store(
                alternating, component * width + step, _row(alternating, component, step) - _row(alternating, ZZ, step)
            )

    origin = mean[1]
    for component in range(6):
        origin[component] = -mean[0, component]
    _invariants_from(alternating, origin, scratch)
    mohr_radius = math.sqrt(scratch[0, place_of_largest(scratch, 0, width)])
    if _cut_straight_line(alternating, scratch):
        return Prepared(2, 0, 1, mohr_radius)

    origin[:] = 0
    one_end = other_end = 0
    for _end in range(2):
        _invariants_from(alternating, origin, scratch)
        one_end, other_end = other_end, place_of_largest(scratch, 0, width)
        for component in range(6):
            origin[component] = alternating[component, other_end]
    return Prepared(steps, one_end, other_end, mohr_radius)


@inline
def _cut_straight_line(alternating: np.ndarray, scratch: np.ndarray) -> bool:
    """If all steps are multiples of the largest, move the two ends to the front."""
    width = alternating.shape[1]
    zero = spread(alternating.dtype.type(0))
    for step in range(0, width, LANES):
        squared_sizes = zero
        for component in range(6):
            squared_sizes = squared_sizes + _row(alternating, component, step) * _row(alternating, component, step)
        store(scratch, step, squared_sizes)
    far_end = place_of_largest(scratch, 0, width)
    squared_size = scratch[0, far_end]
    if squared_size <= 0:
        return True

    allowed = squared_size * (ROUNDING_ULPS * np.finfo(alternating.dtype).eps) ** 2
    for step in range(0, width, LANES):
        multiple = off_line = zero
        for component in range(6):
            multiple = multiple + _row(alternating, component, step) * alternating[component, far_end]
        multiple = multiple / squared_size
        for component in range(6):
            aside = _row(alternating, component, step) - multiple * alternating[component, far_end]
            off_line = off_line + aside * aside
        if any_lane(off_line > allowed):
            return False
        store(scratch, step, zero - multiple)
    other_end = place_of_largest(scratch, 0, width)
    for component in range(6):
        ends = alternating[component, far_end], alternating[component, other_end]
        alternating[component, 0], alternating[component, 1] = ends
    return True
