"""The coarse-to-fine search for the largest energy, of the resolved shear or of the normal component.

A table of cells is one of slips, as in ``slip_kernel``, with further rows for the cells of a ``BeamPlan``.
"""

import math

import numpy as np

from .compiling import borrowing, borrowing_kernel, kernel, unsigned
from .history_kernel import row, store_row, table, take_largest
from .lane_geometry import Vector, cos_and_sin, cross, dot, load_vector, moved, store_vector, times, unit
from .lanes import LANES, larger, magnitude, select, spread, summed
from .signal_kernel import energy_extremes, resolver
from .slip_kernel import DIRECTION, HEIGHT, NORMAL, SLIP_ROWS, rate_slips, store_height
from .statistics_kernel import Node, load_node, room_for

POINT, ANGLE, HALF_EXTENTS, RANK, CELL_ROWS = (SLIP_ROWS + offset for offset in (0, 3, 4, 8, 9))
AXES = 4
"""Of a cell: three of its point, and its angle."""


@kernel
def search(
    stress: np.ndarray,
    strain: np.ndarray,
    coarsest: np.ndarray,
    signs: np.ndarray,
    widths: np.ndarray,
    rival_seeds: int,
    rival_cosine: float,
    found: np.ndarray,
    rivals: np.ndarray,
) -> None:
    """For the shear if ``strain`` has no nodes. ``found`` and ``rivals`` receive ``(nodes, slips, SLIP_ROWS)``."""
    coarse_count = len(coarsest)
    widest = 0
    for width in widths:
        widest = max(widest, width)
    room = room_for(stress)
    coarse = table(CELL_ROWS, coarse_count, stress)
    fine = table(CELL_ROWS, max(len(signs) * widest, found.shape[1]) + LANES, stress)
    parents = table(2 * AXES, widest, stress)
    leader = np.empty(SLIP_ROWS, stress.dtype)  # of the earlier levels
    for cell in range(coarse_count):
        for number in range(2 * AXES):
            coarse[POINT + number, cell] = coarsest[cell, number]
    _fill_frames(coarse, coarse_count)

    for node in range(stress.shape[0]):
        steps = 0 if len(strain) else load_node(stress, node, room).steps
        cells, count = coarse, coarse_count
        _rate(stress, strain, node, room, steps, cells, count)
        for level, width in enumerate(widths):
            for parent in range(width):
                cell = take_largest(cells, RANK, count)
                if parent == 0 and (level == 0 or cells[HEIGHT, cell] >= leader[HEIGHT]):
                    _copy_slip(cells, cell, leader)
                for number in range(2 * AXES):
                    parents[number, parent] = cells[POINT + number, unsigned(cell)]
            cells, count = fine, len(signs) * width
            _halve(parents, width, signs, cells)
            _fill_frames(cells, count)
            _rate(stress, strain, node, room, steps, cells, count)
        _give_best(cells, count, leader, found[node])
        _give_rivals(coarse, coarse_count, found[node, 0], rival_seeds, rival_cosine, rivals[node])


@borrowing_kernel
def _rate(
    stress: np.ndarray, strain: np.ndarray, node: int, room: Node, steps: int, cells: np.ndarray, count: int
) -> None:
    """Fill in the heights, and a copy of them that ranking may use up."""
    if len(strain):
        for column in range(0, count, LANES):
            normal = load_vector(cells, NORMAL, column)
            highest, lowest = energy_extremes(resolver(normal, normal), stress, strain, node)
            store_height(cells, count, column, larger(highest, 0 - lowest))
    else:
        rate_slips(room, steps, cells, count)
    _rank_by_height(cells, count)


@borrowing
def _rank_by_height(cells: np.ndarray, count: int) -> None:
    for column in range(0, count, LANES):
        store_row(cells, RANK, column, row(cells, HEIGHT, column))


@borrowing_kernel
def _fill_frames(cells: np.ndarray, count: int) -> None:
    """Angles count from an edge of the cell's cube face, across which it has no extent."""
    zero = spread(cells.dtype.type(0))
    one = zero + 1
    for column in range(0, count, LANES):
        normal = unit(load_vector(cells, POINT, column))
        x, y, z = load_vector(cells, HALF_EXTENTS, column)
        edge = Vector(select(z > 0, zero, one), select(x > 0, zero, one), select(y > 0, zero, one))
        start = unit(moved(edge, normal, 0 - dot(edge, normal)))
        cos, sin = cos_and_sin(row(cells, ANGLE, column))
        store_vector(cells, NORMAL, column, normal)
        store_vector(cells, DIRECTION, column, moved(times(start, cos), cross(normal, start), sin))


@borrowing
def _halve(parents: np.ndarray, count: int, signs: np.ndarray, cells: np.ndarray) -> None:
    """All first children, then all second ones. Each run of lanes overwrites what the last left over."""
    for child in range(len(signs)):
        for parent in range(0, count, LANES):
            column = child * count + parent
            for axis in range(AXES):
                half_extent = row(parents, AXES + axis, parent) * 0.5
                store_row(cells, POINT + axis, column, row(parents, axis, parent) + half_extent * signs[child, axis])
                store_row(cells, HALF_EXTENTS + axis, column, half_extent)


@borrowing
def _copy_slip(cells: np.ndarray, cell: int, slip: np.ndarray) -> None:
    for number in range(SLIP_ROWS):
        slip[number] = cells[number, unsigned(cell)]


@borrowing
def _give_best(cells: np.ndarray, count: int, leader: np.ndarray, found: np.ndarray) -> None:
    """The leader of the earlier levels competes with the last."""
    for column in range(count, count + LANES):
        cells[RANK, column] = -math.inf
    for number in range(SLIP_ROWS):
        cells[number, count] = leader[number]
    cells[RANK, count] = leader[HEIGHT]
    for place in range(len(found)):
        _copy_slip(cells, take_largest(cells, RANK, count + 1), found[place])


@borrowing
def _give_rivals(
    coarse: np.ndarray, count: int, winner: np.ndarray, seeds: int, cosine: float, rivals: np.ndarray
) -> None:
    """Each is the best cell that is unlike those before. The best of all stands in for one that is not a seed."""
    _rank_by_height(coarse, count)
    top = take_largest(coarse, RANK, count)
    _rank_by_height(coarse, count)
    for place in range(len(rivals)):
        _rule_out_alike(coarse, count, winner if place == 0 else rivals[place - 1], cosine)
        cell = take_largest(coarse, RANK, count)
        _copy_slip(coarse, cell if _higher_cells(coarse, count, cell) < seeds else top, rivals[place])


@borrowing
def _rule_out_alike(cells: np.ndarray, count: int, slip: np.ndarray, cosine: float) -> None:
    other_normal = Vector(spread(slip[NORMAL]), spread(slip[NORMAL + 1]), spread(slip[NORMAL + 2]))
    other_direction = Vector(spread(slip[DIRECTION]), spread(slip[DIRECTION + 1]), spread(slip[DIRECTION + 2]))
    nothing = spread(cells.dtype.type(-math.inf))
    for column in range(0, count, LANES):
        normal, direction = load_vector(cells, NORMAL, column), load_vector(cells, DIRECTION, column)
        straight = dot(normal, other_normal) * dot(direction, other_direction)
        swapped = dot(normal, other_direction) * dot(direction, other_normal)
        store_row(
            cells, RANK, column, select(magnitude(straight + swapped) > cosine, nothing, row(cells, RANK, column))
        )


@borrowing
def _higher_cells(cells: np.ndarray, count: int, cell: int) -> float:
    zero = higher = spread(cells.dtype.type(0))
    for column in range(0, count, LANES):
        higher = higher + select(row(cells, HEIGHT, column) > cells[HEIGHT, cell], zero + 1, zero)
    return summed(higher)
