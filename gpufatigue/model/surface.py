"""Which nodes lie on the surface of the part."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from .model import Model
from .sets import rows_in


def on_surface(model: Model, sets: str | Sequence[str] | None = None) -> np.ndarray:
    """A mask of the rows. All are on the surface but those that the elements, or a depth, put inside the part."""
    if model.depth is not None and not model.cells:
        is_surface = model.depth <= 0
    else:
        is_surface = ~_is_inside(model)[model.site]
    if sets is None:
        return is_surface
    is_surface &= rows_in(model, sets)
    if not is_surface.any():
        raise InputError(f"surfaces {sets!r} holds no node of the surface. Give a set that does.")
    return is_surface


def _is_inside(model: Model) -> np.ndarray:
    from gpufatigue_meshes.grids import boundary, dimension, is_corner

    is_inside = np.zeros(len(model), bool)
    highest = max((dimension(kind) for kind, _ in model.cells), default=0)
    if highest < 2 or not model.has_geometry:
        return is_inside
    for kind, rows in model.cells:
        is_inside[rows] |= dimension(kind) == highest
    is_inside[boundary(model.points, model.cells)] = False
    rows_a_node = np.bincount(model.site, minlength=len(model))
    # A flat shell has a row for each face, even where a node has one element only.
    has_two_faces = np.all(rows_a_node[is_inside] == 2) or np.all(rows_a_node[is_corner(model.cells, len(model))] >= 2)
    if highest == 2 and has_two_faces:
        is_inside[:] = False
    return is_inside
