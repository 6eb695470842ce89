"""A look at the stress itself, before any criterion."""

from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Array, Backend, deviatoric_coordinates

from ..damage.loads import Loads
from ..materials.material import Material


@dataclass(frozen=True)
class Survey:
    """One number a node, and NaN at a node that lacks any of its data."""

    peak: np.ndarray  # the largest component, whatever its sign
    swing: np.ndarray  # the largest change of a component from one step to the next
    mises: np.ndarray  # the largest von Mises stress; zero if there is no strength to compare it with

    @property
    def has_data(self) -> np.ndarray:
        return np.isfinite(self.peak)


def survey(backend: Backend, loads: Loads, material: Material) -> Survey:
    xp = backend.xp

    def largest(values: Array) -> np.ndarray:
        flat = xp.reshape(values, (len(loads), -1))
        return backend.to_host(xp.maximum(xp.max(flat, axis=1), -xp.min(flat, axis=1)))

    peak = np.zeros(len(loads)) if loads.residual is None else largest(loads.residual)
    swing = np.zeros(len(loads))
    mises = np.zeros(len(loads))
    has_data = np.ones(len(loads), bool)
    for event in loads.events:
        stress = event.stress_history(xp)
        peak = np.maximum(peak, largest(stress))
        swing = np.maximum(swing, largest(stress[:, 1:, :] - stress[:, :-1, :]))
        if event.strain is not None:
            has_data &= np.isfinite(largest(event.strain))
        if material.has("yield_strength"):
            total = stress if loads.residual is None else stress + loads.residual[:, None, :]
            path = deviatoric_coordinates(xp, total)
            second_invariant = sum((path[:, :, axis] ** 2 for axis in range(1, 5)), path[:, :, 0] ** 2)
            mises = np.maximum(mises, np.sqrt(3 * largest(second_invariant)))
    for values in (peak, *material.per_node().values()):
        has_data &= np.isfinite(values)
    return Survey(*(np.where(has_data, values, np.nan).astype(np.float32) for values in (peak, swing, mises)))
