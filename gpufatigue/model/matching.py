"""Putting one model's values on the rows of another, by instance and node label."""

import numpy as np
from numpy.typing import ArrayLike

from gpufatigue_backends import to_host

from ..errors import InputError
from .by_label import keeping_labels, on_nodes
from .model import Model


def static_field(field: Model | ArrayLike, model: Model, what: str) -> np.ndarray:
    """One tensor for each of the model's rows, from a model (by instance and label) or an array (by row).

    Nodes that the field does not cover are NaN, and so get no result.
    """
    if not isinstance(field, Model):
        tensors = to_host(field)
        if tensors.ndim == 2:
            tensors = on_nodes(keeping_labels(tensors, field), model, what)
        return _by_row(tensors, len(model), what)
    if field.problem:
        raise InputError(field.problem)
    if len(field.times) != 1:
        raise InputError(f"{what} has {len(field.times)} frames. Choose one when reading it, such as frames=-1.")
    rows = matching_rows(field, model, what)
    return np.where(rows[:, None] < 0, np.nan, field.frame(0)[rows])


def _by_row(tensors: np.ndarray, nodes: int, what: str) -> np.ndarray:
    if tensors.shape[1:] == (1, 6):
        tensors = tensors[:, 0]
    if tensors.shape not in ((6,), (nodes, 6)) or tensors.dtype.kind not in "iuf":
        raise InputError(f"{what} has the shape {tensors.shape}. Give (6,) or ({nodes}, 6), or a model from gf.read.")
    return np.broadcast_to(tensors.astype(float), (nodes, 6))


def matching_rows(source: Model, target: Model, what: str) -> np.ndarray:
    """For each row of ``target``, the row of ``source`` with its instance and label, or -1."""
    from gpufatigue_meshes.source import find

    if np.array_equal(source.node_ids, target.node_ids) and np.array_equal(source.instances, target.instances):
        return np.arange(len(target))
    by_instance = any(source.instance_names) and any(target.instance_names)
    instances = sorted({name.upper() for name in source.instance_names + target.instance_names}) if by_instance else []
    source_keys = _node_keys(source, instances)
    target_keys = _node_keys(target, instances)
    source_repeats = len(np.unique(source_keys)) < len(source)
    target_repeats = not by_instance and len(np.unique(target_keys)) < len(np.unique(target.site))
    if source_repeats or target_repeats:
        raise InputError(
            f"{what} cannot be matched by label, since labels repeat. Export it just as the load results were."
        )
    rows = find(source_keys, target_keys)
    if (rows < 0).all():
        raise InputError(f"{what} shares no node label with the model. Give a field on the same mesh.")
    return rows


def _node_keys(model: Model, instances: list[str]) -> np.ndarray:
    """One number for each row's label and its place among ``instances``, or for its label alone."""
    labels = model.node_ids.astype(np.int64)
    if not instances:
        return labels
    places = np.array([instances.index(name.upper()) for name in model.instance_names])
    return labels * len(instances) + places[model.instance_index]
