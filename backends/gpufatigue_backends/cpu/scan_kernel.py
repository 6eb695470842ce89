"""The scan of a signal's range over an angle. The angles lie side by side in the lanes.

A table of angles has a column for each, and rows for the angle, its value and its rank.
"""

import math

import numpy as np

from ..fused import SCAN_CELLS, SCAN_FINER
from .compiling import borrowing, borrowing_kernel, kernel, unsigned
from .history_kernel import row, store_row, table, take_largest
from .lane_geometry import cos_and_sin
from .lanes import LANES, Lanes, larger, smaller

RADIANS, VALUE, RANK, ANGLE_ROWS = range(4)

CELL_ANGLES = SCAN_FINER + 2
"""The two ends of a cell belong to its neighbours."""

WINDOW = 7
"""Angles around a peak at each quartering."""


@kernel
def scan_range(
    history: np.ndarray,
    coefficients: np.ndarray,
    multiple: int,
    sign: int,
    quarterings: int,
    values: np.ndarray,
    radians: np.ndarray,
    on_grid: np.ndarray,
) -> None:
    """See ``Fused.scan_range``. The last three arguments receive what it gives."""
    count, keep = on_grid.shape[1], values.shape[1]
    cell_count = min(SCAN_CELLS, count)
    signals = np.empty((history.shape[1], 3), history.dtype)
    grid = table(ANGLE_ROWS, count, history)
    cells = table(ANGLE_ROWS, CELL_ANGLES * cell_count, history)
    windows = table(ANGLE_ROWS, WINDOW * keep, history)
    for angle in range(count):
        grid[RADIANS, angle] = math.pi * angle / count
    for node in range(history.shape[0]):
        _resolve(history[node], coefficients[node], signals)
        _rate(signals, multiple, sign, grid, count)
        for angle in range(count):
            on_grid[node, angle] = grid[VALUE, angle]

        spacing = math.pi / count / SCAN_FINER
        _rank_by_promise(grid, count)
        for cell in range(cell_count):
            centre = grid[RADIANS, take_largest(grid, RANK, count)]
            for place in range(CELL_ANGLES):
                cells[RADIANS, CELL_ANGLES * cell + place] = centre + spacing * (place - CELL_ANGLES // 2)
        _rate(signals, multiple, sign, cells, CELL_ANGLES * cell_count)
        peaks = _highest_peaks(cells, cell_count, radians[node])

        for _quartering in range(quarterings):
            spacing /= 4
            for peak in range(peaks):
                for place in range(WINDOW):
                    windows[RADIANS, WINDOW * peak + place] = radians[node, peak] + spacing * (place - WINDOW // 2)
            _rate(signals, multiple, sign, windows, WINDOW * peaks)
            for peak in range(keep):
                top = _top_of_window(windows, peak if peak < peaks else 0)
                values[node, peak], radians[node, peak] = windows[VALUE, top], windows[RADIANS, top]


@borrowing
def _resolve(history: np.ndarray, coefficients: np.ndarray, signals: np.ndarray) -> None:
    for signal in range(3):
        xx, yy, zz = coefficients[signal, 0], coefficients[signal, 1], coefficients[signal, 2]
        xy, yz, xz = coefficients[signal, 3], coefficients[signal, 4], coefficients[signal, 5]
        for step in range(len(history)):
            normal = xx * history[step, 0] + yy * history[step, 1] + zz * history[step, 2]
            signals[step, signal] = normal + (xy * history[step, 3] + yz * history[step, 4] + xz * history[step, 5])


@borrowing
def _signal(signals: np.ndarray, step: int, cos: Lanes, sin: Lanes) -> Lanes:
    at = unsigned(step)
    return cos * signals[at, 1] + signals[at, 0] + sin * signals[at, 2]


@borrowing_kernel
def _rate(signals: np.ndarray, multiple: int, sign: int, angles: np.ndarray, count: int) -> None:
    for column in range(0, count, LANES):
        cos, sin = cos_and_sin(row(angles, RADIANS, column) * multiple)
        highest = lowest = _signal(signals, len(signals) - 1, cos, sin)
        for pair in range(len(signals) // 2):
            even, odd = _signal(signals, 2 * pair, cos, sin), _signal(signals, 2 * pair + 1, cos, sin)
            highest = larger(larger(even, odd), highest)
            lowest = smaller(smaller(even, odd), lowest)
        store_row(angles, VALUE, column, (highest - lowest) * sign)


@borrowing
def _rank_by_promise(grid: np.ndarray, count: int) -> None:
    """A maximum may be a sharp corner, so a step promises its value plus half its larger slope."""
    before = grid[VALUE, count - 1]
    for angle in range(count):
        value, after = grid[VALUE, angle], grid[VALUE, unsigned(angle + 1 if angle + 1 < count else 0)]
        grid[RANK, angle] = value + max(abs(value - before), abs(value - after)) / 2
        before = value
    for spare in range(count, grid.shape[1]):
        grid[RANK, spare] = -math.inf


@borrowing
def _highest_peaks(cells: np.ndarray, cell_count: int, radians: np.ndarray) -> int:
    """Fill in as many as there are and as have room. Returns their number."""
    for column in range(cells.shape[1]):
        cells[RANK, column] = -math.inf
    top = 1
    for cell in range(cell_count):
        for column in range(CELL_ANGLES * cell + 1, CELL_ANGLES * (cell + 1) - 1):
            value = cells[VALUE, unsigned(column)]
            if value >= max(cells[VALUE, unsigned(column - 1)], cells[VALUE, unsigned(column + 1)]):
                cells[RANK, unsigned(column)] = value
            if value > cells[VALUE, unsigned(top)]:
                top = column
    cells[RANK, top] = math.inf
    peaks = 0
    for column in range(CELL_ANGLES * cell_count):
        peaks += cells[RANK, column] > -math.inf
    peaks = min(peaks, len(radians))
    for peak in range(peaks):
        radians[peak] = cells[RADIANS, take_largest(cells, RANK, CELL_ANGLES * cell_count)]
    return peaks


@borrowing
def _top_of_window(windows: np.ndarray, window: int) -> int:
    top = WINDOW * window
    for column in range(top + 1, top + WINDOW):
        if windows[VALUE, column] > windows[VALUE, top]:
            top = column
    return top
