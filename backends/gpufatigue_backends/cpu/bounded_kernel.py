"""The bounded search fused with the plane statistics: each node follows just as many cells as it needs.

A cell is a column of a table of planes, as in ``statistics_kernel``, with further rows for its half extents, its value
and its upper bound. Its circle starts from its parent's, and is no more exact than its fate requires.
"""

import math

import numpy as np

from ..contract import CHILDREN, CHORD, CIRCLE, COARSE_RADIUS_SQUARED, PEAK_LEVELS, PEAK_SEPARATION, VALUE_TOLERANCE
from .compiling import borrowing, borrowing_kernel, kernel, unsigned
from .history_kernel import place_of_largest, row, store_row, table, whole_lanes
from .lane_geometry import load_vector, squared_norm
from .lanes import LANES, LaneMask, Lanes, bits, first_lanes, highest, larger, lowest_bit, root, select, smaller, spread
from .statistics_kernel import (
    LEAST_SHEAR,
    MARGIN,
    NEEDED,
    NORMAL_BOUND,
    PLANE_ROWS,
    SHEAR_AMPLITUDE,
    SUPPORT,
    Care,
    evaluate,
    load_node,
    room_for,
    start_circles,
    weighted,
)

HALF_EXTENTS = PLANE_ROWS
VALUE, BOUND, CELL_ROWS = PLANE_ROWS + 3, PLANE_ROWS + 4, PLANE_ROWS + 5
"""Rows of the table of cells."""

PARENT_EXTENTS, PARENT_ROWS = 6, 9
"""The table of parents has a cell's centre and support, and then its half extents."""

VALUE_CELLS, PEAK_CELLS = 16384, 640
"""Most cells of one level, in a search for the best plane and in one for all that tie."""

DEEPEST = 11
"""At this level the bound is below the rounding of the stresses."""

ROUGH_SLACKS = (1.08, 1.01, 1.002, 1.0005)
"""For the circles of the first levels. Each adds a fraction to what the size of a cell adds to its bound."""


@kernel
def best_planes(
    history: np.ndarray,
    weights: np.ndarray,
    coarse: np.ndarray,
    measure: int,
    curvature: float,
    slack: float,
    tie: float,
    normals: np.ndarray,
    values: np.ndarray,
    complete: np.ndarray,
) -> None:
    """``coarse`` is ``(6, cells)``: centres, then half extents. The last three arguments receive the ``Peaks``."""
    best_only = values.shape[1] == 1
    capacity = VALUE_CELLS if best_only else PEAK_CELLS
    room = room_for(history)
    cells = table(CELL_ROWS, capacity + LANES, history)
    parents = table(PARENT_ROWS, capacity + LANES, history)
    for node in range(history.shape[0]):
        prepared = load_node(history, node, room)
        count = start_from(coarse, cells)
        start_circles(cells, count, prepared)
        on_shear, on_highest, on_lowest = (
            np.float64(weights[node, 0]),
            np.float64(weights[node, 1]),
            np.float64(weights[node, 2]),
        )
        best = floor = -math.inf
        most_shear = 0.0  # weighted
        finished = False
        for level in range(DEEPEST + 1):
            is_rough = level < len(ROUGH_SLACKS)
            care = Care(ROUGH_SLACKS[level] if is_rough else slack, on_shear, on_highest, on_lowest)
            _fill_margins(cells, count, curvature, floor, most_shear)
            evaluate(room, prepared, cells, count, measure, care)
            if level == 0:
                most_shear = on_shear * largest_shear(cells, count, curvature)
            steepest = 2 * min(most_shear, (on_highest + on_lowest) * prepared.mohr_radius)
            _fill_shear_rise(cells, count, on_shear, most_shear, steepest if measure in (CIRCLE, CHORD) else math.inf)
            top = _score(cells, count, care, LEAST_SHEAR if is_rough else SHEAR_AMPLITUDE)
            if cells[VALUE, top] > best:
                best = cells[VALUE, top]
                fill_with(cells, top, best, normals[node], values[node])

            # A cell stays if it may beat the best, or if it may tie with it.
            floor = best + VALUE_TOLERANCE * abs(best) if best_only else best - tie * abs(best)
            if not best_only and level == PEAK_LEVELS:
                finished = _distinct(cells, count, floor, normals[node], values[node])
                break
            alive = keep_above(floor, cells, count, parents)
            finished = best_only and (alive == 0 or level == DEEPEST)
            count = 4 * alive
            if alive == 0 or count > capacity:
                break
            quarter(parents, alive, cells)
        complete[node] = finished


@borrowing
def start_from(coarse: np.ndarray, cells: np.ndarray) -> int:
    count = coarse.shape[1]
    for axis in range(3):
        for cell in range(count):
            cells[axis, unsigned(cell)] = coarse[axis, unsigned(cell)]
            cells[HALF_EXTENTS + axis, unsigned(cell)] = coarse[3 + axis, unsigned(cell)]
    return count


@borrowing
def largest_shear(cells: np.ndarray, count: int, curvature: float) -> float:
    """From the coarse cells, an amplitude that no plane exceeds."""
    zero = coarse_shear = spread(cells.dtype.type(0))
    for column in range(0, count, LANES):
        amplitude = row(cells, SHEAR_AMPLITUDE, column)
        coarse_shear = larger(select(first_lanes(count - column), amplitude, zero), coarse_shear)
    return highest(coarse_shear) / (1 - curvature * COARSE_RADIUS_SQUARED)


@borrowing
def squared_sine(cells: np.ndarray, column: int) -> Lanes:
    """Of the angle from a cell's centre to its corners, at most."""
    return squared_norm(load_vector(cells, HALF_EXTENTS, column)) / squared_norm(load_vector(cells, 0, column))


@borrowing
def _fill_margins(cells: np.ndarray, count: int, curvature: float, floor: float, most_shear: float) -> None:
    """C·sin²ρ of ``contract.curvature``, and the value with which each cell would just stay."""
    for column in range(0, count, LANES):
        margin = squared_sine(cells, column) * curvature
        store_row(cells, MARGIN, column, margin)
        store_row(cells, NEEDED, column, floor - margin * most_shear)


@borrowing
def _fill_shear_rise(cells: np.ndarray, count: int, on_shear: float, most_shear: float, steepest: float) -> None:
    """Start each bound with the shear's rise: C·A·sin²ρ, or what the cell's own amplitude allows if that is less.

    A circle or a chord curves with its amplitude τ at the maximum, and A enters only the third order:
    (2τ + 0.52·A·sin ρ)·sin²ρ. There the shear's slope balances that of the normal stress, so ``steepest`` bounds τ.
    """
    for column in range(0, count, LANES):
        squared = squared_sine(cells, column)
        sine = root(squared)
        anywhere = row(cells, MARGIN, column) * most_shear
        at_maximum = row(cells, SHEAR_AMPLITUDE, column) * on_shear + sine * steepest + anywhere
        store_row(cells, BOUND, column, smaller((2 * at_maximum + sine * (0.52 * most_shear)) * squared, anywhere))


@borrowing
def _score(cells: np.ndarray, count: int, care: Care, shear_row: int) -> int:
    """Fill in each cell's value and upper bound. Returns the best cell."""
    for column in range(0, count, LANES):
        from_shear = row(cells, SHEAR_AMPLITUDE, column) * care.shear + row(cells, BOUND, column)
        bound = from_shear + row(cells, NORMAL_BOUND, column)
        store_score(cells, count, column, weighted(cells, shear_row, column, care), bound)
    return best_cell(cells, count)


@borrowing
def store_score(cells: np.ndarray, count: int, column: int, value: Lanes, bound: Lanes) -> None:
    nothing = spread(cells.dtype.type(-math.inf))
    in_use = first_lanes(count - column)
    store_row(cells, VALUE, column, select(in_use, value, nothing))
    store_row(cells, BOUND, column, select(in_use, bound, nothing))


@borrowing
def best_cell(cells: np.ndarray, count: int) -> int:
    return place_of_largest(cells, VALUE * cells.shape[1], whole_lanes(count - 1))


@borrowing
def keep_above(floor: float, cells: np.ndarray, count: int, parents: np.ndarray) -> int:
    """Give each cell with a bound above the floor a column of ``parents``."""
    alive = 0
    for column in range(0, count, LANES):
        staying = bits(row(cells, BOUND, column) > floor)
        while staying:
            cell = unsigned(column) + lowest_bit(staying)
            staying &= staying - unsigned(1)
            for axis in range(3):
                parents[axis, unsigned(alive)] = cells[axis, cell]
                parents[SUPPORT + axis, unsigned(alive)] = cells[SUPPORT + axis, cell]
                parents[PARENT_EXTENTS + axis, unsigned(alive)] = cells[HALF_EXTENTS + axis, cell]
            alive += 1
    return alive


@borrowing
def quarter(parents: np.ndarray, count: int, cells: np.ndarray) -> None:
    """All first quarters, then all second ones. Each run of lanes overwrites what the last left over."""
    for child in range(4):
        for parent in range(0, count, LANES):
            column = child * count + parent
            for axis in range(3):
                half_extent = row(parents, PARENT_EXTENTS + axis, parent) * 0.5
                store_row(cells, axis, column, row(parents, axis, parent) + half_extent * CHILDREN[child, axis])
                store_row(cells, HALF_EXTENTS + axis, column, half_extent)
                store_row(cells, SUPPORT + axis, column, row(parents, SUPPORT + axis, parent))


@borrowing
def _squared_length(cells: np.ndarray, cell: int) -> float:
    return cells[0, cell] ** 2 + cells[1, cell] ** 2 + cells[2, cell] ** 2


@borrowing
def _unit_normal(cells: np.ndarray, cell: int) -> tuple[float, float, float]:
    length = math.sqrt(_squared_length(cells, cell))
    return cells[0, cell] / length, cells[1, cell] / length, cells[2, cell] / length


@borrowing
def fill_with(cells: np.ndarray, cell: int, value: float, normals: np.ndarray, values: np.ndarray) -> None:
    """Report one cell in all of these places."""
    normal = _unit_normal(cells, cell)
    for place in range(len(values)):
        values[place] = value
        normals[place, 0], normals[place, 1], normals[place, 2] = normal


@borrowing
def _retire(cells: np.ndarray, column: int, retired: LaneMask) -> None:
    nothing = spread(cells.dtype.type(-math.inf))
    store_row(cells, VALUE, column, select(retired, nothing, row(cells, VALUE, column)))


@borrowing_kernel
def _distinct(cells: np.ndarray, count: int, floor: float, normals: np.ndarray, values: np.ndarray) -> bool:
    """Pick cells whose bound reaches the floor, best first, each away from those before. False if some are left."""
    for column in range(0, count, LANES):
        _retire(cells, column, row(cells, BOUND, column) < floor)
    for place in range(len(values)):
        top = best_cell(cells, count)
        if not cells[VALUE, top] > -math.inf:
            return True
        end = len(values) if place == 0 else place + 1  # unused places repeat the best
        fill_with(cells, top, cells[VALUE, top], normals[place:end], values[place:end])
        x, y, z = _unit_normal(cells, top)
        for column in range(0, count, LANES):
            centre = load_vector(cells, 0, column)
            along = centre.x * x + centre.y * y + centre.z * z
            _retire(cells, column, along * along >= squared_norm(centre) * PEAK_SEPARATION**2)
    return not cells[VALUE, best_cell(cells, count)] > -math.inf
