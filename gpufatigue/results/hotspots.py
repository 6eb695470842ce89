"""Hot spots as distinct places: local maxima that lie apart."""

import numpy as np

from ..model.model import Model

SEPARATION = 0.03
"""Of the diagonal of the nodes that have data."""


def worst_rows(model: Model, utilisation: np.ndarray) -> np.ndarray:
    """For each row, the worst row of its node. A node counts as without data only if all its rows are."""
    rows = np.arange(len(model))
    if np.array_equal(model.site, rows):
        return rows
    order = np.lexsort((np.nan_to_num(utilisation, nan=-1.0), model.site))
    last = order[np.append(np.diff(model.site[order]) != 0, True)]
    rows[model.site[last]] = last
    return rows[model.site]


def hotspot_rows(model: Model, utilisation: np.ndarray, count: int, separation: float | None = None) -> list[int]:
    """Worst first. A node qualifies if no neighbour is worse and no earlier hot spot is within ``separation`` mm."""
    worst = worst_rows(model, utilisation)
    level = np.where(model.site == np.arange(len(model)), np.nan_to_num(utilisation[worst], nan=-1.0), -1.0)
    order = np.argsort(-level, kind="stable")[: int((level >= 0).sum())]
    if count == 1 or not len(order) or not model.has_geometry:
        return [int(row) for row in worst[order[:count]]]
    rank = np.full(len(model), len(model), np.int32)
    rank[order] = np.arange(len(order))
    beaten = np.zeros(len(model), bool)
    for _, cells in (block for block in model.cells if block[1].shape[1] > 1):
        for part in np.split(cells, range(1 << 18, len(cells), 1 << 18)):
            beaten[part[rank[part] > rank[part].min(axis=1, keepdims=True)]] = True
    if not beaten.any() and len(order) > 16:
        from scipy.spatial import KDTree

        near = KDTree(model.points[order], balanced_tree=False).query(
            model.points[order[:50_000]], k=min(12, len(order) // 4)
        )[1]
        order = order[:50_000][near.min(axis=1) >= np.arange(len(near))]
    if separation is None:
        separation = SEPARATION * float(np.linalg.norm(np.ptp(model.points[level >= 0], axis=0)))
    candidates, found = order[~beaten[order]], list[int]()
    while len(candidates) and len(found) < count:
        found.append(int(worst[candidates[0]]))
        candidates = candidates[1:][
            np.linalg.norm(model.points[candidates[1:]] - model.points[candidates[0]], axis=1) >= separation
        ]
    return found
