"""The worst value of each cross-section along a direction."""

import numpy as np

from ..model.model import Cells

EDGES_AT_ONCE = 50_000


def element_edges(points: np.ndarray, cells: Cells) -> np.ndarray:
    """The rows of the two corner nodes of each edge."""
    from gpufatigue_meshes.grids import CORNERS, family, to_grid

    linear = [(family(kind), rows[:, : CORNERS[family(kind)]]) for kind, rows in cells if kind != "vertex"]
    if not linear:
        return np.zeros((0, 2), int)
    grid = to_grid(points, linear)
    grid.point_data["row"] = np.arange(len(points))
    lines = grid.extract_all_edges()
    return np.asarray(lines["row"][lines.lines.reshape(-1, 3)[:, 1:]])


def envelope(positions: np.ndarray, along: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The largest value at each position: of the nodes nearest to it, and of the element edges that cross it."""
    largest = np.full(len(positions), np.nan)
    station = (along - positions[0]) / (positions[1] - positions[0])
    np.fmax.at(largest, np.rint(station).astype(int), values)
    for some_edges in np.array_split(edges, 1 + len(edges) // EDGES_AT_ONCE):
        crossed, between = _at_crossings(station, values, some_edges)
        np.fmax.at(largest, np.minimum(crossed, len(largest) - 1), between)
    known = np.isfinite(largest)
    return np.interp(positions, positions[known], largest[known])


def _at_crossings(station: np.ndarray, values: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each whole station that an edge passes, and the edge's value there."""
    start, end = np.take_along_axis(edges, np.argsort(station[edges], axis=1), axis=1).T
    first = np.floor(station[start]).astype(int) + 1
    counts = np.maximum(np.ceil(station[end]).astype(int) - first, 0)
    place_on_edge = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    crossed = np.repeat(first, counts) + place_on_edge
    start = np.repeat(start, counts)
    end = np.repeat(end, counts)
    share = (crossed - station[start]) / (station[end] - station[start])
    return crossed, values[start] + share * (values[end] - values[start])
