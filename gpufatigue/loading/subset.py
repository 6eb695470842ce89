"""Some of a model's nodes, under the same loading. No history is copied."""

import numpy as np

from ..model.history import History, LazyHistory, Rows, tensors_at
from ..model.model import Model
from .duty_cycle import Sequenced
from .preload import Preloaded
from .superposition import Superposed


def nodes_of(model: Model, rows: np.ndarray) -> Model:
    """Without the mesh. ``rows`` rise."""
    return Model(
        _history_of(model.stress, rows),
        node_ids=model.node_ids[rows],
        times=model.times,
        strain=None if model.strain is None else _history_of(model.strain, rows),
        units=model.units,
        notes=model.notes,
        warnings=model.warnings,
        files=model.files,
        strain_problem=model.strain_problem,
        duration=model.duration,
        unused=model.unused,
    )


def _history_of(history: History, rows: np.ndarray) -> History:
    if isinstance(history, Sequenced):
        return Sequenced([event._replace(model=nodes_of(event.model, rows)) for event in history.events])
    if isinstance(history, Preloaded):
        return Preloaded(_history_of(history.cyclic, rows), history.static[rows])
    if isinstance(history, Superposed):
        return Superposed(history.cases[rows], history.loads)

    def form(some: Rows) -> np.ndarray:
        return tensors_at(history, rows[some]) if isinstance(some, slice) else history[rows[some], ...]

    return LazyHistory(len(rows), history.shape[1], form)
