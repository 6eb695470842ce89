"""Which nodes should have a result and have none."""

from collections.abc import Iterable

import numpy as np

from ..model.model import Cells

GAP_FIELD = "history_has_gap"
"""A field of the model, present only if some node has some stress and no result."""


def missing_rows(
    utilisations: Iterable[np.ndarray], site: np.ndarray, cells: Cells, has_gap: np.ndarray | None
) -> np.ndarray:
    """The row of each such node. Solvers write no stress at mid-side nodes, reference nodes or those of beams."""
    rows = len(site)
    without_result = np.zeros(rows, bool)
    for utilisation in utilisations:
        is_known = np.bincount(site[~np.isnan(utilisation)], minlength=rows) > 0
        without_result |= ~is_known & (site == np.arange(rows))
    if without_result.any():
        without_result &= _is_corner(cells, rows)
    if has_gap is not None:
        without_result[site[has_gap > 0]] = True
    return np.flatnonzero(without_result)


def _is_corner(cells: Cells, rows: int) -> np.ndarray:
    """Of a solid, shell or plane element. Without any such elements, every node counts."""
    from gpufatigue_meshes.grids import CORNERS, dimension, family

    is_corner = np.zeros(rows, bool)
    for kind, block in cells:
        if dimension(kind) > 1:
            is_corner[block[:, : CORNERS[family(kind)]]] = True
    return is_corner if is_corner.any() else ~is_corner
