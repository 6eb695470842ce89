"""How much of the section through a notch has yielded."""

import numpy as np

from gpufatigue_backends import matrices

from ..model.model import Model

BESIDE = 0.01
"""To miss a symmetry plane, the cut passes beside the node: by this share of the way to its cell's middle."""


def yielded_share(model: Model, load_over_yield: np.ndarray, row: int, history: np.ndarray) -> float | None:
    """Of the section through that row, across its largest principal stress. None where the elements do not tell."""
    from gpufatigue_meshes.grids import to_grid

    by_site = np.full(len(model), np.nan)
    np.fmax.at(by_site, model.site, load_over_yield)
    cells = _corners_with_data(model, np.isfinite(by_site))
    site = model.site[row]
    own_cells = [rows[(rows == site).any(axis=1)] for _, rows in cells]
    own_cell = next((rows[0] for rows in own_cells if len(rows)), None)
    if own_cell is None or not model.has_geometry:
        return None
    inwards = model.points[own_cell].mean(axis=0) - model.points[site]
    origin = model.points[site] + BESIDE * inwards
    normal = _across(history, model.points[own_cell] - model.points[site])
    height = (model.points - origin) @ normal
    cut_cells = [(kind, rows[(height[rows].min(axis=1) < 0) & (height[rows].max(axis=1) > 0)]) for kind, rows in cells]
    grid = to_grid(model.points, cut_cells)
    grid.point_data["load"] = np.nan_to_num(by_site)
    pieces = grid.slice(normal=normal, origin=origin)
    if not pieces.n_cells:
        return None
    section = pieces.connectivity("closest", closest_point=origin)
    yielded = section.clip_scalar(scalars="load", value=1.0, invert=False)
    whole = section.compute_cell_sizes(volume=False)
    measure = "Area" if whole["Area"].any() else "Length"
    if not yielded.n_cells:
        return 0.0
    return float(yielded.compute_cell_sizes(volume=False)[measure].sum() / whole[measure].sum())


def _corners_with_data(model: Model, has_data: np.ndarray) -> list[tuple[str, np.ndarray]]:
    from gpufatigue_meshes.grids import CORNERS, dimension, family

    highest = max([2, *(dimension(kind) for kind, _ in model.cells)])
    blocks = [(family(kind), rows) for kind, rows in model.cells if dimension(kind) == highest]
    corners = [(kind, rows[:, : CORNERS[kind]]) for kind, rows in blocks]
    return [(kind, rows[has_data[rows].all(axis=1)]) for kind, rows in corners]


def _across(history: np.ndarray, cell: np.ndarray) -> np.ndarray:
    """The direction of the principal stress of the largest size. In a flat cell, only what lies in its plane counts."""
    _, extents, axes = np.linalg.svd(cell)
    basis = axes[extents > 1e-6 * extents[0]]
    stresses, directions = np.linalg.eigh(basis @ matrices(np, history) @ basis.T)
    step, axis = np.unravel_index(np.argmax(np.abs(stresses)), stresses.shape)
    return np.asarray(directions[step, :, axis] @ basis)
