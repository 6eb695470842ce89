"""Polishing picked planes. All stencils of a node lie side by side in the lanes."""

import math

import numpy as np

from ..fused import FLATTEST, LONGEST_STEP, STENCIL
from .compiling import borrowing, kernel
from .history_kernel import Prepared, store_row
from .lanes import LANES
from .plain_geometry import along, put, tangents, triple, unit
from .statistics_kernel import (
    PLANE_ROWS,
    SHEAR_AMPLITUDE,
    SUPPORT,
    Care,
    Node,
    evaluate,
    load_node,
    room_for,
    start_circles,
    table_of_planes,
    weighted,
)

HEIGHT = PLANE_ROWS
POINTS = len(STENCIL)


@kernel
def climb(
    history: np.ndarray,
    weights: np.ndarray,
    measure: int,
    slack: float,
    seeds: np.ndarray,
    radii: np.ndarray,
    scale: np.ndarray,
    values: np.ndarray,
    normals: np.ndarray,
) -> None:
    """The last two arguments receive the ``Planes``. Seeds that repeat the first are not climbed again."""
    places = seeds.shape[1]
    room = room_for(history)
    planes = table_of_planes(HEIGHT + 1, POINTS * places, history)
    current = np.empty((places, 3), history.dtype)
    for node in range(history.shape[0]):
        prepared = load_node(history, node, room)
        care = Care(slack, np.float64(weights[node, 0]), np.float64(weights[node, 1]), np.float64(weights[node, 2]))
        noise = 2 * np.finfo(history.dtype).eps * scale[node]
        count = places
        while count > 1 and triple(seeds[node], count - 1) == triple(seeds[node], 0):
            count -= 1
        for seed in range(count):
            put(current, seed, triple(seeds[node], seed))
            put(normals[node], seed, triple(seeds[node], seed))
            values[node, seed] = -math.inf

        start_circles(planes, POINTS * count, prepared)
        for radius in radii:
            _lay_stencils(current, count, radius, planes)
            _rate(room, prepared, planes, POINTS * count, measure, care)
            _keep_highest(planes, count, noise, values[node], normals[node])
            _step(planes, count, radius, FLATTEST * radius**2 * scale[node] + 1e-30, current)
        for seed in range(count):
            for axis in range(3):
                planes[axis, seed] = current[seed, axis]
                planes[SUPPORT + axis, seed] = planes[SUPPORT + axis, POINTS * seed]
        _rate(room, prepared, planes, count, measure, care)

        # Newton's point is the more exact even where rounding makes it look a little lower.
        for seed in range(count):
            if planes[HEIGHT, seed] >= values[node, seed] - 2 * noise:
                values[node, seed] = planes[HEIGHT, seed]
                put(normals[node], seed, triple(current, seed))
        for seed in range(count, places):
            values[node, seed] = values[node, 0]
            put(normals[node], seed, triple(normals[node], 0))


@borrowing
def _rate(room: Node, prepared: Prepared, planes: np.ndarray, count: int, measure: int, care: Care) -> None:
    evaluate(room, prepared, planes, count, measure, care)
    for column in range(0, count, LANES):
        store_row(planes, HEIGHT, column, weighted(planes, SHEAR_AMPLITUDE, column, care))


@borrowing
def _lay_stencils(centres: np.ndarray, count: int, radius: float, planes: np.ndarray) -> None:
    for seed in range(count):
        centre = triple(centres, seed)
        u, v = tangents(centre)
        for point in range(POINTS):
            column = POINTS * seed + point
            a, b = STENCIL[point]
            planes[0, column], planes[1, column], planes[2, column] = along(along(centre, u, radius * a), v, radius * b)


@borrowing
def _keep_highest(planes: np.ndarray, count: int, noise: float, values: np.ndarray, normals: np.ndarray) -> None:
    for seed in range(count):
        winner = -1
        for column in range(POINTS * seed, POINTS * (seed + 1)):
            if planes[HEIGHT, column] > values[seed] + noise:
                values[seed] = planes[HEIGHT, column]
                winner = column
        if winner >= 0:
            put(normals, seed, unit((planes[0, winner], planes[1, winner], planes[2, winner])))


@borrowing
def _step(planes: np.ndarray, count: int, radius: float, flattest: float, centres: np.ndarray) -> None:
    for seed in range(count):
        along_u, along_v = _newton_step(planes[HEIGHT, POINTS * seed :], flattest)
        centre = triple(centres, seed)
        u, v = tangents(centre)
        put(centres, seed, unit(along(along(centre, u, radius * along_u), v, radius * along_v)))


@borrowing
def _newton_step(on_stencil: np.ndarray, flattest: float) -> tuple[float, float]:
    """Along the two tangents, in units of the stencil's radius."""
    centre = on_stencil[0]
    gain = 1 / max(flattest, 1e-12 * POINTS * abs(centre))
    east, west = (on_stencil[1] - centre) * gain, (on_stencil[2] - centre) * gain
    north, south = (on_stencil[3] - centre) * gain, (on_stencil[4] - centre) * gain
    diagonal = ((on_stencil[5] - centre) + (on_stencil[6] - centre)) * gain
    slope_x = (east - west) / 2
    slope_y = (north - south) / 2

    # The negative of the Hessian, raised until it curves by at least 1 in every direction.
    xx = -east - west
    yy = -north - south
    xy = (-diagonal - xx - yy) / 2
    least_curvature = (xx + yy) / 2 - math.sqrt((xx - yy) ** 2 / 4 + xy * xy)
    damping = max(1 + 1e-4 * (abs(xx) + abs(yy)) - least_curvature, 0.0)
    xx += damping
    yy += damping

    determinant = xx * yy - xy * xy
    x = (yy * slope_x - xy * slope_y) / determinant
    y = (xx * slope_y - xy * slope_x) / determinant
    too_long = max(math.sqrt(x * x + y * y) / LONGEST_STEP, 1.0)
    return x / too_long, y / too_long
