"""The rows of named sets, and sets that are left out of the assessment."""

from collections.abc import Sequence

import numpy as np

from ..errors import InputError, Note
from .model import EXCLUDED_FIELD, Model


def rows_in(model: Model, names: str | Sequence[str]) -> np.ndarray:
    """A mask of all rows of the sets' nodes. Names are as for ``read(sets=)``."""
    from gpufatigue_meshes.assembly.selection import set_members

    if not model.node_sets:
        raise InputError(f"There is no set {names!r}: the model has no sets. Read the solver's input deck too.")
    is_member = np.zeros(len(model), bool)
    is_member[model.site[set_members(model.node_sets, names).astype(int)]] = True
    return is_member[model.site]


def own_rows_in(model: Model, name: str) -> np.ndarray:
    """As :func:`rows_in`, without the rows that hold the stress of an element outside the set."""
    from gpufatigue_meshes.assembly.selection import set_members

    is_member = rows_in(model, name)
    if model.row_elements is None:
        return is_member
    element_sets = {known: model.element_sets.get(known, np.zeros(0, np.int64)) for known in model.node_sets}
    is_own = is_member & np.isin(model.row_elements, set_members(element_sets, name))
    has_own_row = np.bincount(model.site[is_own], minlength=len(model)) > 0
    return is_own | (is_member & ~has_own_row[model.site])


def excluding(model: Model, names: str | Sequence[str], layers: object) -> Model:
    """With those sets, and some layers of elements around them, marked as left out."""
    if not isinstance(layers, int) or isinstance(layers, bool) or layers < 0:
        raise InputError(f"exclude_layers is {layers!r}. Give a whole number of element layers, from 0.")
    if layers and not model.cells:
        raise InputError("exclude_layers needs the elements. Read the mesh file too.")
    is_excluded = rows_in(model, names)
    for _ in range(layers):
        touching = [rows[is_excluded[rows].any(axis=1)] for _, rows in model.cells]
        for rows in touching:
            is_excluded[rows] = True
    is_excluded = is_excluded[model.site]
    nodes = len(np.unique(model.site[is_excluded]))
    is_excluded |= model.excluded
    if is_excluded.all():
        raise InputError(f"exclude {names!r} leaves no node. Exclude less.")
    listed = names if isinstance(names, str) else ", ".join(names)
    around = f", and {layers} {'layer' if layers == 1 else 'layers'} of elements around it" if layers else ""
    note = Note("excluded", f"Left out: {listed}{around} ({nodes} nodes).")
    fields = model.fields | {EXCLUDED_FIELD: is_excluded.astype(np.uint8)}
    return model.replace(fields=fields, notes=[*model.notes, note])
