"""The bounded search fused with the plane statistics: each node follows just as many cells as it needs.

A cell is a column of a table of planes, as in ``statistics_kernel``, with further rows for its half extents, its value
and its upper bound. Its circle starts from its parent's, and is no more exact than its fate requires.
"""

import math

import numpy as np

from ..contract import CHILDREN, CHORD, CIRCLE, COARSE_RADIUS_SQUARED, PEAK_LEVELS, PEAK_SEPARATION, VALUE_TOLERANCE
from .compiling import borrowing, borrowing_kernel, inline, kernel, unsigned
from .history_kernel import Prepared, place_of_largest, row, store_row, table, whole_lanes
from .lane_geometry import load_vector, squared_norm
from .lanes import (
    LANES,
    LaneMask,
    Lanes,
    bits,
    doubled_tags,
    first_lanes,
    highest,
    larger,
    lowest_bit,
    root,
    select,
    smaller,
    spread,
)
from .plain_geometry import triple
from .shear_kernel import step_tag
from .statistics_kernel import (
    LEAST_SHEAR,
    MARGIN,
    NEEDED,
    NORMAL_BOUND,
    PLANE_ROWS,
    SHEAR_AMPLITUDE,
    SUPPORT,
    Care,
    Node,
    evaluate,
    load_node,
    room_for,
    start_circles,
    weighted,
)
from .thinning_kernel import Thinned, error_of, room_to_thin, thin

HALF_EXTENTS = PLANE_ROWS
VALUE, BOUND, CELL_ROWS = PLANE_ROWS + 3, PLANE_ROWS + 4, PLANE_ROWS + 5
"""Rows of the table of cells."""

PARENT_EXTENTS, PARENT_ROWS = 6, 9
"""The table of parents has a cell's centre and support, and then its half extents."""

VALUE_CELLS, PEAK_CELLS = 16384, 640
"""Most cells of one level, in a search for the best plane and in one for all that tie."""

DEEPEST = 11
"""At this level the bound is below the rounding of the stresses."""

THINNING_ERROR = 0.03
"""The share of the amplitude by which thinning may loosen the first level's bound. It falls as that bound does."""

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
    thinned = room_to_thin(room.alternating, history.shape[1])
    is_one_direction = measure in (CIRCLE, CHORD)  # as opposed to the measures that add up several
    # The cells around tied planes seed their climbs, and every backend is to find the same.
    is_bound_local = is_one_direction and best_only
    for node in range(history.shape[0]):
        whole = load_node(history, node, room)
        on_shear, on_highest, on_lowest = triple(weights, node)
        on_normal, on_error = on_highest + on_lowest, on_shear * (1.0 if is_one_direction else math.sqrt(2))
        allowed = THINNING_ERROR * (on_shear + on_normal) * whole.reach
        halvings = thin(thinned, on_error, on_normal, allowed) if whole.steps > 2 else 0
        count = start_from(coarse, cells)
        start_circles(cells, count, _with_fewer_steps(whole, thinned, halvings))
        best = floor = -math.inf
        most_shear = 0.0  # weighted
        finished = False
        for level in range(DEEPEST + 1):
            is_rough = level < len(ROUGH_SLACKS)
            care = Care(ROUGH_SLACKS[level] if is_rough else slack, on_shear, on_highest, on_lowest)
            while halvings and (not is_rough or error_of(thinned, halvings, on_error, on_normal) > allowed / 4**level):
                halvings -= 1
                _double_supports(cells, count, thinned.steps[halvings])
            shear_error = on_error * thinned.shear_error[halvings]
            # A dropped step's Mohr radius may be larger too.
            most_margin = curvature * COARSE_RADIUS_SQUARED
            normal_error = on_normal * (thinned.normal_error[halvings] + most_margin * thinned.shear_error[halvings])

            _fill_margins(cells, count, curvature, floor - shear_error - normal_error, most_shear)
            at_level = Node(thinned.histories[halvings], room.mean, room.path)
            evaluate(at_level, _with_fewer_steps(whole, thinned, halvings), cells, count, measure, care)
            if level == 0:
                most_shear = on_shear * largest_shear(cells, count, curvature) + shear_error / (1 - most_margin)
            steepest = 2 * min(most_shear, on_normal * whole.mohr_radius) if is_bound_local else math.inf
            _fill_bounds(cells, count, on_shear, most_shear, steepest, shear_error, normal_error)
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
def _fill_bounds(
    cells: np.ndarray,
    count: int,
    on_shear: float,
    most_shear: float,
    steepest: float,
    shear_error: float,
    normal_error: float,
) -> None:
    """The shear may rise by C·A·sin²ρ, or by what the cell's own amplitude allows if that is less.

    A circle or a chord curves with its amplitude τ at the maximum, and A enters only the third order:
    (2τ + 0.52·A·sin ρ)·sin²ρ. There the shear's slope balances that of the normal stress, so ``steepest`` bounds τ.
    """
    for column in range(0, count, LANES):
        squared = squared_sine(cells, column)
        sine = root(squared)
        shear = row(cells, SHEAR_AMPLITUDE, column) * on_shear + shear_error
        anywhere = row(cells, MARGIN, column) * most_shear
        at_maximum = shear + sine * steepest + anywhere
        rise = smaller((2 * at_maximum + sine * (0.52 * most_shear)) * squared, anywhere)
        store_row(cells, BOUND, column, shear + rise + (row(cells, NORMAL_BOUND, column) + normal_error))


@borrowing
def _score(cells: np.ndarray, count: int, care: Care, shear_row: int) -> int:
    """Fill in each cell's value. Returns the best cell."""
    for column in range(0, count, LANES):
        store_score(cells, count, column, weighted(cells, shear_row, column, care), row(cells, BOUND, column))
    return best_cell(cells, count)


@inline
def _with_fewer_steps(whole: Prepared, thinned: Thinned, halvings: int) -> Prepared:
    steps = thinned.steps[halvings] if halvings else whole.steps
    return Prepared(steps, whole.one_end >> halvings, whole.other_end >> halvings, whole.mohr_radius, whole.reach)


@borrowing
def _double_supports(cells: np.ndarray, count: int, steps: int) -> None:
    """For the history that has twice as many steps."""
    last = step_tag(steps - 1, row(cells, SUPPORT, 0))
    for number in range(SUPPORT, SUPPORT + 3):
        for column in range(0, count, LANES):
            store_row(cells, number, column, doubled_tags(row(cells, number, column), last))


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
