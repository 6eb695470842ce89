"""A sparse operator on the nodes' tensors, and histories that it has acted on."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from gpufatigue_backends import to_host

from ...loading.duty_cycle import Sequenced
from ...loading.preload import Preloaded
from ...loading.superposition import Superposed
from ...model.history import History, LazyHistory, Rows, tensors_at
from ...model.model import Model
from .swings import runs_of


@dataclass(frozen=True)
class Operator:
    """``own + taken @ sampled``. It is kept in factors, since many nodes take the samples of one ray."""

    own: csr_array  # (rows, rows)
    taken: csr_array  # (rows, rays)
    sampled: csr_array  # (rays, rows)

    def on_model(self, model: Model) -> Model:
        strain = None if model.strain is None else self.on_history(model.strain)
        return model.replace(stress=self.on_history(model.stress), strain=strain)

    def on_history(self, history: History) -> History:
        """Of the same make, since events, preloads and load cases are each assessed in their own way."""
        if isinstance(history, Sequenced):
            return Sequenced([event._replace(model=self.on_model(event.model)) for event in history.events])
        if isinstance(history, Preloaded):
            return Preloaded(self.on_history(history.cyclic), self.on_field(history.static))
        if isinstance(history, Superposed):
            return Superposed(self._rows(history.cases, slice(None)), history.loads)
        return LazyHistory(history.shape[0], history.shape[1], lambda rows: self._rows(history, rows))

    def on_field(self, tensors: np.ndarray) -> np.ndarray:
        """``(rows, 6)``."""
        return self._rows(tensors[:, None], slice(None))[:, 0]

    def _rows(self, history: History, rows: Rows) -> np.ndarray:
        taken = self.taken[rows]
        rays = np.unique(taken.indices)
        samples = weighted(self.sampled[rays], history)
        return np.asarray(weighted(self.own[rows], history) + weighted(taken[:, rays], samples))


def weighted(weights: csr_array, history: History) -> np.ndarray:
    """``weights @ history``. It reads only the rows that have a weight, and few of them at a time."""
    steps = history.shape[1]
    needed, columns = np.unique(weights.indices, return_inverse=True)
    packed = csr_array((weights.data, columns, weights.indptr), (weights.shape[0], len(needed)))
    total = np.zeros((weights.shape[0], steps * 6))
    for run in runs_of(history, len(needed)):
        total += packed[:, run] @ to_host(tensors_at(history, needed[run])).reshape(-1, steps * 6)
    return total.reshape(-1, steps, 6)
