"""The bounded search for εn,a·σn,max + w·εs,a·τa, on the cells of ``bounded_kernel``.

Let A and G be the largest amplitudes of shear stress and strain, and R the largest Mohr radius. As a plane turns by ρ,
each factor is the upper envelope of first and second harmonics of ρ. So its slope is at most 2X, and its curvature at
least −4X, where X is G for both strains, R for σn,max and A for τa. From its maximum, a product ab then falls by at
most (2·Xa·b + 4·Xa·Xb + 2·Xb·a)·ρ². The middle term drops out where b is a multiple of a. Where σn,max is negative, the
corners of εn,a point the wrong way, and add |σn,max|·4Gρ(1 + ρ).
"""

import math
from typing import NamedTuple

import numpy as np

from ..contract import NONE, VALUE_TOLERANCE
from .bounded_kernel import (
    CELL_ROWS,
    DEEPEST,
    PARENT_ROWS,
    ROUGH_SLACKS,
    VALUE,
    VALUE_CELLS,
    best_cell,
    fill_with,
    keep_above,
    largest_shear,
    quarter,
    squared_sine,
    start_from,
    store_score,
)
from .compiling import borrowing, kernel
from .history_kernel import row, table
from .lane_geometry import load_vector, store_vector
from .lanes import LANES, larger, magnitude, root, spread
from .statistics_kernel import (
    LEAST_SHEAR,
    NORMAL_MAX,
    NORMAL_MIN,
    PLANE_ROWS,
    SHEAR_AMPLITUDE,
    Care,
    evaluate,
    in_full,
    load_node,
    room_for,
    start_circles,
    table_of_planes,
)

CURVED_CELLS = 2048
"""Most cells of one level, unless the history is a straight line. With more, the exhaustive search is the quicker."""

ARC_TO_SINE = 1.01
"""At most, for the angles within a cell."""


class _Sizes(NamedTuple):
    """Of one node."""

    weight: float
    compliance: float  # 0 where the shear strain has a path of its own
    shear: float  # A
    shear_strain: float  # G
    mohr_radius: float


@kernel
def best_product(
    stress: np.ndarray,
    strain: np.ndarray,
    weight: np.ndarray,
    compliance: np.ndarray,
    coarse: np.ndarray,
    measure: int,
    curvature: float,
    slack: float,
    normals: np.ndarray,
    values: np.ndarray,
    complete: np.ndarray,
) -> None:
    """The last three arguments receive the ``Peaks``."""
    stress_room, strain_room = room_for(stress), room_for(strain)
    cells = table_of_planes(CELL_ROWS, VALUE_CELLS + LANES, stress)
    strains = table_of_planes(PLANE_ROWS, VALUE_CELLS + LANES, stress)
    parents = table(PARENT_ROWS, VALUE_CELLS + LANES, stress)
    for node in range(stress.shape[0]):
        of_stress, of_strain = load_node(stress, node, stress_room), load_node(strain, node, strain_room)
        capacity = CURVED_CELLS if max(of_stress.steps, of_strain.steps) > 2 else VALUE_CELLS
        ratio = np.float64(compliance[node])
        count = start_from(coarse, cells)
        start_circles(cells, count, of_stress)
        best = -math.inf
        sizes = _Sizes(0.0, 0.0, 0.0, 0.0, 0.0)
        for level in range(DEEPEST + 1):
            level_slack = ROUGH_SLACKS[level] if level < len(ROUGH_SLACKS) else slack
            for column in range(0, count, LANES):
                store_vector(strains, 0, column, load_vector(cells, 0, column))
            start_circles(strains, count, of_strain)
            evaluate(stress_room, of_stress, cells, count, measure, Care(level_slack, 1.0, 1.0, 0.0))
            evaluate(strain_room, of_strain, strains, count, NONE if ratio else measure, in_full(level_slack))
            if level == 0:
                shear = largest_shear(cells, count, curvature)
                shear_strain = ratio * shear if ratio else largest_shear(strains, count, curvature)
                sizes = _Sizes(np.float64(weight[node]), ratio, shear, shear_strain, np.float64(of_stress.mohr_radius))
            top = _score(cells, strains, count, sizes)
            if cells[VALUE, top] > best:
                best = cells[VALUE, top]
                fill_with(cells, top, best, normals[node], values[node])

            alive = keep_above(best + VALUE_TOLERANCE * abs(best), cells, count, parents)
            complete[node] = alive == 0 and math.isfinite(best)
            count = 4 * alive
            if alive == 0 or count > capacity:
                break
            quarter(parents, alive, cells)


@borrowing
def _score(cells: np.ndarray, strains: np.ndarray, count: int, sizes: _Sizes) -> int:
    """Fill in each cell's value and upper bound. Returns the best cell."""
    weight, compliance, a, g, r = sizes
    zero = spread(cells.dtype.type(0))
    for column in range(0, count, LANES):
        angle = root(squared_sine(cells, column)) * ARC_TO_SINE
        opening = row(cells, NORMAL_MAX, column)
        stretch = (row(strains, NORMAL_MAX, column) - row(strains, NORMAL_MIN, column)) * 0.5
        shear, least_shear = row(cells, SHEAR_AMPLITUDE, column), row(cells, LEAST_SHEAR, column)
        sliding = row(strains, SHEAR_AMPLITUDE, column) + shear * compliance
        least_sliding = row(strains, LEAST_SHEAR, column) + least_shear * compliance

        # Each factor as large as it may be anywhere in the cell.
        normal_bend = (
            (magnitude(opening) + angle * (2 * r)) * (2 * g) + (stretch + angle * (2 * g)) * (2 * r) + 4 * g * r
        )
        shear_bend = (shear + angle * (2 * a)) * (2 * g) + (sliding + angle * (2 * g)) * (2 * a)
        shear_bend = shear_bend + (0.0 if compliance else 4 * a * g)
        corners = larger(angle * (2 * r) - opening, zero) * angle * (1 + angle) * (4 * g)
        rise = (normal_bend + shear_bend * weight) * angle * angle + corners

        value = stretch * opening + least_sliding * least_shear * weight
        store_score(cells, count, column, value, stretch * opening + sliding * shear * weight + rise)
    return best_cell(cells, count)
