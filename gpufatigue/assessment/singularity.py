"""Whether a hot spot is a peak that its neighbours do not support."""

from collections.abc import Iterator

import numpy as np

from ..errors import Note
from ..model.model import Model

SUPPORTED = 0.8
"""On a mesh that resolves a peak, the better quarter of its neighbours have at least this share of its load."""

FEWEST_CELLS = 8


def about_peak(model: Model, safety_factor: np.ndarray, row: int, label: str) -> Iterator[Note]:
    """Neighbours along a singular edge are few, and those inside a bent part are about half: hence the quarter."""
    from gpufatigue_meshes.grids import CORNERS, dimension, family

    blocks = [(kind, rows) for kind, rows in model.cells if dimension(kind) > 1]
    if sum(len(rows) for _, rows in blocks) < FEWEST_CELLS or not 0 < safety_factor[row] < np.inf:
        return
    site = model.site[row]
    around = [rows[(rows == site).any(axis=1), : CORNERS[family(kind)]].ravel() for kind, rows in blocks]
    neighbours = np.setdiff1d(np.concatenate(around), [site])
    rows = np.flatnonzero(np.isin(model.site, neighbours))
    lowest = np.full(len(neighbours), np.nan)
    np.fmin.at(lowest, np.searchsorted(neighbours, model.site[rows]), safety_factor[rows])
    if np.count_nonzero(lowest > 0) < 3:
        return
    support = np.quantile(safety_factor[row] / lowest[lowest > 0], 0.75)
    if support < SUPPORTED:
        fact = f"The hot spot of {label} at node {model.node_ids[row]} stands alone"
        measure = f"most of its neighbours have under {support:.0%} of its load"
        fix = "Refine the mesh there; if the peak keeps rising, round the corner or leave the place out with exclude=."
        yield Note("singularity", f"{fact}: {measure}. It may be a singularity, or the mesh is too coarse. {fix}")
