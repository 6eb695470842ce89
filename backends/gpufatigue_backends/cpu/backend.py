"""The Numba backend. Kernels release the GIL, and chunks of nodes run on a thread each."""

from typing import Any

import numpy as np

from ..base import Backend
from ..contract import CIRCLE_PASSES, CIRCLE_SLACK, Array, DamageLaw, Peaks, Statistics, coarse_cells, curvature
from . import ball, bounded, rainflow, statistics
from .lanes import LANES


class NumbaBackend(Backend):
    name = "numba"

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision)
        self._slack = 1 + CIRCLE_SLACK[np.dtype(precision).itemsize]
        self._coarse = self._dense(np.concatenate(coarse_cells(), axis=1).T)

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        out = np.empty((3, len(history), normals.shape[1]), self.dtype)
        statistics.plane_statistics(self._dense(history), self._dense(normals), measure, self._slack, out)
        return Statistics(*out)

    def extremes(self, history: Array, coefficients: Array) -> tuple[Array, Array]:
        out = np.empty((2, len(history), coefficients.shape[1]), self.dtype)
        statistics.extremes(self._dense(history), self._dense(coefficients), out)
        return out[0], out[1]

    def smallest_ball(self, points: Array) -> tuple[Array, Array]:
        if points.shape[2] != ball.D:
            return super().smallest_ball(points)
        centres, radii = np.empty((len(points), ball.D), self.dtype), np.empty(len(points), self.dtype)
        ball.smallest_ball(self._dense(points), centres, radii)
        return centres, radii

    def best_planes(self, history: Array, weights: Array, measure: int, count: int) -> Peaks:
        nodes = len(history)
        peaks = Peaks(
            np.ones((nodes, count, 3), self.dtype), np.zeros((nodes, count), self.dtype), np.zeros(nodes, bool)
        )
        history, weights = self._dense(history), self._dense(np.broadcast_to(weights, (nodes, 3)))
        bounded.best_planes(history, weights, self._coarse, measure, curvature(measure), self._slack, *peaks)
        return peaks

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        out = np.empty(coefficients.shape[:2], self.dtype)
        laws = np.column_stack([law.weights, law.start, law.spacing, law.cutoff, law.gate])
        steps = history.shape[1]
        channels = self._dense(np.pad(history.transpose(0, 2, 1), ((0, 0), (0, 0), (0, -steps % LANES)), "edge"))
        rainflow.damage(channels, steps, *map(self._dense, (coefficients, laws, law.table)), out)
        return out

    def _dense(self, values: Any) -> np.ndarray:
        """One memory layout for every call, so that each kernel compiles once."""
        return np.require(values, self.dtype, ("C", "W", "A", "E"))
