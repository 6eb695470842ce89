"""Hot spots as distinct places: local maxima that lie apart."""

import numpy as np

from ..model.model import Cells

SEPARATION = 0.03
"""Of the diagonal of the nodes that have data."""

NO_DATA = -1.0
"""Ranks under every utilisation."""

CELLS_AT_ONCE = 1 << 14
CLOUD_CANDIDATES = 50_000
CLOUD_NEIGHBOURS = 12


def worst_rows_by_site(site: np.ndarray, utilisation: np.ndarray) -> np.ndarray:
    """For each row, the worst row of its node. A node counts as without data only if all its rows are."""
    rows = np.arange(len(site))
    if np.array_equal(site, rows):
        return rows
    by_site_then_utilisation = np.lexsort((np.nan_to_num(utilisation, nan=NO_DATA), site))
    is_last_of_site = np.append(np.diff(site[by_site_then_utilisation]) != 0, True)
    worst = by_site_then_utilisation[is_last_of_site]
    rows[site[worst]] = worst
    return rows[site]


def hotspot_rows(
    utilisation: np.ndarray,
    site: np.ndarray,
    points: np.ndarray | None,
    cells: Cells,
    count: int,
    separation: float | None = None,
) -> list[int]:
    """Worst first. A node qualifies if no neighbour is worse and no earlier hot spot is within ``separation`` mm."""
    worst = worst_rows_by_site(site, utilisation)
    is_site = site == np.arange(len(site))
    level = np.where(is_site, np.nan_to_num(utilisation[worst], nan=NO_DATA), NO_DATA)
    has_data = level >= 0
    if count == 1 and has_data.any():
        return [int(worst[np.argmax(level)])]
    ranked = np.argsort(-level, kind="stable")[: np.count_nonzero(has_data)]
    if not len(ranked) or points is None:
        return [int(row) for row in worst[ranked[:count]]]
    if separation is None:
        separation = SEPARATION * float(np.linalg.norm([np.ptp(along[has_data]) for along in points.T]))
    peaks = _local_maxima(ranked, points, cells)
    return [int(worst[row]) for row in _spaced(peaks, points, count, separation)]


def with_shortest_life(rows: list[int], life: np.ndarray, count: int) -> list[int]:
    """The node that cracks first need not be the most utilised. If a list of several lacks it, it comes last."""
    if count == 1 or not rows or not np.isfinite(life).any():
        return rows
    first_to_crack = int(np.nanargmin(life))
    is_listed = np.any(life[rows] <= life[first_to_crack] * (1 + 1e-6))
    return rows if is_listed else [*rows[: count - 1], first_to_crack]


def _local_maxima(ranked: np.ndarray, points: np.ndarray, cells: Cells) -> np.ndarray:
    """Those of the rows, worst first, that share no cell with a worse one."""
    rank = np.full(len(points), len(points), np.int32)
    rank[ranked] = np.arange(len(ranked))
    beaten = np.zeros(len(points), bool)
    for _, block in cells:
        for start in range(0, len(block), CELLS_AT_ONCE):
            corners = np.ascontiguousarray(block[start : start + CELLS_AT_ONCE].T)  # NumPy is slow along a short axis
            ranks = rank[corners]
            beaten[corners[ranks > ranks.min(axis=0)]] = True
    if not beaten.any() and len(ranked) > 16:
        return _maxima_of_cloud(ranked, points)
    return ranked[~beaten[ranked]]


def _maxima_of_cloud(ranked: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Without cells, the nearest points are the neighbours."""
    from scipy.spatial import KDTree

    candidates = ranked[:CLOUD_CANDIDATES]
    tree = KDTree(points[ranked], balanced_tree=False)
    _, neighbour_ranks = tree.query(points[candidates], k=min(CLOUD_NEIGHBOURS, len(ranked) // 4))
    return candidates[neighbour_ranks.min(axis=1) >= np.arange(len(candidates))]


def _spaced(candidates: np.ndarray, points: np.ndarray, count: int, separation: float) -> list[int]:
    chosen: list[int] = []
    while len(candidates) and len(chosen) < count:
        worst, others = candidates[0], candidates[1:]
        chosen.append(int(worst))
        candidates = others[np.linalg.norm(points[others] - points[worst], axis=1) >= separation]
    return chosen
