"""Values that come in a pandas Series or DataFrame, whose index says which node each belongs to."""

import sys

import numpy as np

from gpufatigue_meshes.labels import find

from ..errors import InputError
from .model import Model


class Labelled(np.ndarray):
    """An array that remembers the node label of each row until it meets a model."""

    labels: np.ndarray | None = None

    def __array_finalize__(self, source: object) -> None:
        if isinstance(source, Labelled) and source.shape == self.shape:  # as in arithmetic on it
            self.labels = source.labels


def keeping_labels(values: np.ndarray, source: object) -> np.ndarray:
    """The values that were taken from ``source``, with its labels if it has any."""
    labels = _labels_of(source)
    if labels is None:
        return values
    labelled = values.view(Labelled)
    labelled.labels = labels
    return labelled


def on_nodes(values: np.ndarray, model: Model, what: str) -> np.ndarray:
    """Labelled values in the order of the model's rows, with NaN for a node that has none. Others stay as they are."""
    labels = _labels_of(values)
    plain = np.asarray(values)
    if labels is None or np.array_equal(labels, model.node_ids):
        return plain
    if labels.dtype.kind not in "iuf" or len(np.unique(labels)) < len(labels):
        raise InputError(f"{what} needs each node's label once as its index. Or give an array, in the model's order.")
    if len(np.unique(model.node_ids)) < len(np.unique(model.site)):
        raise InputError(f"{what} cannot be matched by label, since instances share labels. Give an array instead.")
    rows = find(labels.astype(np.int64), model.node_ids)
    if (rows < 0).all():
        raise InputError(f"The index of {what} has no node label of the model. Index it by label, or give an array.")
    matched = plain[rows].astype(float)
    matched[rows < 0] = np.nan
    return matched


def _labels_of(source: object) -> np.ndarray | None:
    """The index that pandas gives to unlabelled rows holds positions, not labels."""
    if isinstance(source, Labelled):
        return source.labels
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(source, pandas.Series | pandas.DataFrame):
        return None
    index = source.index
    is_default = isinstance(index, pandas.RangeIndex) and index.name is None and (index.start, index.step) == (0, 1)
    return None if is_default else np.asarray(index)
