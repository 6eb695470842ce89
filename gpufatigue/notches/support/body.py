"""The cells of one material that have stress, with one value a node."""

import numpy as np
from scipy.sparse import coo_array, csr_array

from ...errors import InputError
from ...model.history import History, LazyHistory
from ...model.model import Model
from ..solid import Sampler, Solid
from .operator import weighted
from .swings import amplitude_of, extremes_of, runs_of, swing_of, swings


class Body:
    """Arrays have a row for each of the model's, and hold a node's value at the row that the cells use."""

    def __init__(self, model: Model, is_inside: np.ndarray) -> None:
        """``is_inside`` masks the rows that may be read."""
        self.solid = _solid_of(model)
        self.site = model.site
        self.history = extremes_of(model.stress)
        self.swing = swings(self.history)
        self.has_data = is_inside & np.isfinite(self.swing[:, 0]) & self.solid.is_node[model.site]

        rows = np.flatnonzero(self.has_data)
        self.rows_a_node = np.bincount(model.site[rows], minlength=len(model))
        shares = 1 / self.rows_a_node[model.site[rows]]
        indices = (model.site[rows].astype(np.int32), rows.astype(np.int32))
        self.mean: csr_array = coo_array((shares, indices), (len(model), len(model))).tocsr()

        not_own_value = np.unique(model.site[rows[model.site[rows] != rows]])
        self.swing[not_own_value] = self.swings_of(self.mean[not_own_value], self.history)
        self.amplitude = np.where(self.rows_a_node > 0, amplitude_of(self.swing), 0)
        self.sampler = Sampler(self.solid, self.rows_a_node > 0)

    @staticmethod
    def swings_of(weights: csr_array, history: History) -> np.ndarray:
        """Of the histories that some weights on the rows give."""
        formed = LazyHistory(weights.shape[0], history.shape[1], lambda rows: weighted(weights[rows], history))
        return np.concatenate([np.zeros((0, 6)), *(swing_of(formed[run]) for run in runs_of(formed, len(formed)))])


def _solid_of(model: Model) -> Solid:
    solid = Solid(model)
    need = "Notch support reads the stress under the surface, so it needs solid, plane or axisymmetric elements"
    if not solid.blocks:
        fix = "Read the whole mesh too, without surface=True; or leave support and critical_distance out."
        raise InputError(f"{need}, and this model has none. {fix}")
    rows_a_node = np.bincount(model.site, minlength=len(model))[solid.is_node]
    is_flat_shell = solid.dimension == 2 and np.all(rows_a_node == 2)  # a row for each face
    if not solid.has_inside or is_flat_shell:
        fix = "Use solids at the notch, read without surface=True; or leave support and critical_distance out."
        raise InputError(f"{need}, and this model has shells, or only a skin. {fix}")
    return solid
