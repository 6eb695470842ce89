"""One node's history, laid out for the kernels that resolve it on planes. Here the steps lie side by side in the lanes.

``alternating`` has a row for each component of the history less its mean. In place of xx and yy it has
(xx + yy)/2 − zz and (xx − yy)/2, which resolve in fewer operations. A seventh row holds √J2 of the whole tensor, which
no Mohr radius exceeds. The last step is repeated to fill the lanes.
"""

import math
from typing import NamedTuple

import numpy as np

from .compiling import borrowing, borrowing_kernel, kernel, signed, unsigned
from .lanes import LANES, Lanes, any_lane, bits, highest, larger, load, lowest_bit, root, spread, store, summed

XX, YY, ZZ, XY, YZ, XZ = range(6)
CENTRE, SPLIT, MOHR_RADIUS = XX, YY, 6

ROUNDING_ULPS = 8
"""How far a history may stray from a straight line and still be one."""

CACHE_LINE = 64
"""Bytes. Lanes that straddle two lines take twice as long to load."""


class Prepared(NamedTuple):
    steps: int  # that count
    one_end: int  # of a long chord of the deviator's path
    other_end: int
    mohr_radius: float  # the largest of that row
    reach: float  # half that chord, in √J2; not worked out for a straight line


@borrowing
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


@borrowing
def _transpose(history: np.ndarray, node: int, channels: np.ndarray) -> None:
    steps = history.shape[1]
    for step in range(steps):
        for component in range(6):
            channels[component, unsigned(step)] = history[unsigned(node), unsigned(step), component]
    for component in range(6):
        for step in range(steps, channels.shape[1]):
            channels[component, unsigned(step)] = history[unsigned(node), unsigned(steps - 1), component]


@borrowing
def row(rows: np.ndarray, number: int, column: int) -> Lanes:
    return load(rows, number * rows.shape[1] + column)


@borrowing
def store_row(rows: np.ndarray, number: int, column: int, values: Lanes) -> None:
    store(rows, number * rows.shape[1] + column, values)


@borrowing
def _invariant_from(alternating: np.ndarray, step: int, origin: np.ndarray) -> Lanes:
    """J2 of these steps less ``origin``, which is laid out like a step."""
    centre = row(alternating, CENTRE, step) - origin[CENTRE]
    invariant = centre * centre * (1 / 3)
    for component in (SPLIT, XY, YZ, XZ):
        shear = row(alternating, component, step) - origin[component]
        invariant = invariant + shear * shear
    return invariant


@borrowing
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


@borrowing_kernel
def take_largest(rows: np.ndarray, number: int, count: int) -> int:
    """The column of a row's largest entry, which becomes −∞. So must the entries be that fill the lanes."""
    column = place_of_largest(rows, number * rows.shape[1], whole_lanes(count - 1))
    rows[number, unsigned(column)] = -math.inf
    return column


@borrowing_kernel
def prepare(history: np.ndarray, node: int, alternating: np.ndarray, mean: np.ndarray, scratch: np.ndarray) -> Prepared:
    """Fill ``alternating``, and the first row of ``mean`` likewise. ``scratch`` has room for a row of the first.

    A history along a straight line, to rounding, is cut down to its two ends: no other step can be extreme.
    """
    width = alternating.shape[1]
    take_off_mean(history, node, alternating, mean)
    is_straight = _cut_straight_line(alternating, scratch)

    origin = mean[1]
    for component in range(6):
        origin[component] = -mean[0, component]
    mohr_radius = spread(alternating.dtype.type(0))
    for step in range(0, width, LANES):
        radius = root(_invariant_from(alternating, step, origin))
        store_row(alternating, MOHR_RADIUS, step, radius)
        mohr_radius = larger(radius, mohr_radius)
    if is_straight:
        return Prepared(2, 0, 1, highest(mohr_radius), 0.0)

    one_end = other_end = 0
    for end in range(2):
        for component in range(6):
            origin[component] = alternating[component, other_end] if end else 0
        for step in range(0, width, LANES):
            store(scratch, step, _invariant_from(alternating, step, origin))
        one_end, other_end = other_end, place_of_largest(scratch, 0, width)
    return Prepared(history.shape[1], one_end, other_end, highest(mohr_radius), math.sqrt(scratch[0, other_end]) / 2)


@borrowing_kernel
def take_off_mean(history: np.ndarray, node: int, alternating: np.ndarray, mean: np.ndarray) -> None:
    """The part of :func:`prepare` that keeps every step, and fills six rows."""
    _transpose(history, node, alternating)
    width = alternating.shape[1]
    for component in range(6):
        first = alternating[component, 0]  # taken off first, so that a large mean costs no digits
        total = spread(first) * 0
        for step in range(0, width, LANES):
            total = total + (row(alternating, component, step) - first)
        shift = alternating.dtype.type(summed(total) / width)
        for step in range(0, width, LANES):
            store_row(alternating, component, step, row(alternating, component, step) - first - shift)
        mean[0, component] = first + shift
    for step in range(0, width, LANES):
        xx, yy, zz = row(alternating, XX, step), row(alternating, YY, step), row(alternating, ZZ, step)
        store_row(alternating, CENTRE, step, ((xx - zz) + (yy - zz)) * 0.5)
        store_row(alternating, SPLIT, step, (xx - yy) * 0.5)
    mean_xx, mean_yy, mean_zz = mean[0, XX], mean[0, YY], mean[0, ZZ]
    mean[0, CENTRE] = ((mean_xx - mean_zz) + (mean_yy - mean_zz)) / 2
    mean[0, SPLIT] = (mean_xx - mean_yy) / 2


@borrowing
def _cut_straight_line(alternating: np.ndarray, scratch: np.ndarray) -> bool:
    """If all steps are multiples of the largest, move the two ends to the front."""
    width = alternating.shape[1]
    zero = spread(alternating.dtype.type(0))
    for step in range(0, width, LANES):
        squared_sizes = zero
        for component in range(6):
            squared_sizes = squared_sizes + row(alternating, component, step) * row(alternating, component, step)
        store(scratch, step, squared_sizes)
    far_end = place_of_largest(scratch, 0, width)
    squared_size = scratch[0, far_end]
    if squared_size <= 0:
        return True

    allowed = squared_size * (ROUNDING_ULPS * np.finfo(alternating.dtype).eps) ** 2
    for step in range(0, width, LANES):
        multiple = off_line = zero
        for component in range(6):
            multiple = multiple + row(alternating, component, step) * alternating[component, far_end]
        multiple = multiple / squared_size
        for component in range(6):
            aside = row(alternating, component, step) - multiple * alternating[component, far_end]
            off_line = off_line + aside * aside
        if any_lane(off_line > allowed):
            return False
        store(scratch, step, zero - multiple)
    other_end = place_of_largest(scratch, 0, width)
    for component in range(6):
        ends = alternating[component, far_end], alternating[component, other_end]
        alternating[component, 0], alternating[component, 1] = ends
    return True
