"""The Numba backend. Kernels release the GIL, and chunks of nodes run on a thread each."""

import numpy as np

from ..arrays import Array
from ..contract import (
    CIRCLE_PASSES,
    CIRCLE_SLACK,
    TIE,
    Ball,
    Cycles,
    DamageLaw,
    Extremes,
    Peaks,
    Statistics,
    coarse_cells,
    curvature,
)
from ..interface import Backend
from . import (
    ball_kernel,
    bounded_kernel,
    layer_kernel,
    miner_kernel,
    rainflow_kernel,
    signal_kernel,
    statistics_kernel,
)
from .fused_steps import FusedSteps
from .lanes import LANES


class NumbaBackend(Backend):
    name = "numba"

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision)
        self._slack = 1 + CIRCLE_SLACK[np.dtype(precision).itemsize]
        self._coarse = self._dense(np.concatenate(coarse_cells(), axis=1).T)
        self.fused = FusedSteps(self._dense, self._slack, self._coarse)

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        out = np.empty((3, history.shape[0], normals.shape[1]), self.dtype)
        statistics_kernel.plane_statistics(self._dense(history), self._dense(normals), measure, self._slack, out)
        return Statistics(*out)

    def extremes(self, history: Array, coefficients: Array) -> Extremes:
        out = np.empty((2, history.shape[0], coefficients.shape[1]), self.dtype)
        signal_kernel.extremes(self._dense(history), self._dense(coefficients), out)
        return Extremes(*out)

    def smallest_ball(self, points: Array) -> Ball:
        if points.shape[2] != ball_kernel.DIMENSIONS:
            return super().smallest_ball(points)
        nodes = points.shape[0]
        centres = np.empty((nodes, ball_kernel.DIMENSIONS), self.dtype)
        radii = np.empty(nodes, self.dtype)
        ball_kernel.smallest_ball(self._dense(points), centres, radii)
        return Ball(centres, radii)

    def best_planes(self, history: Array, weights: Array, measure: int, count: int) -> Peaks:
        nodes = history.shape[0]
        normals = np.ones((nodes, count, 3), self.dtype)
        values = np.zeros((nodes, count), self.dtype)
        complete = np.zeros(nodes, bool)
        bounded_kernel.best_planes(
            self._dense(history),
            self._dense(np.broadcast_to(weights, (nodes, 3))),
            self._coarse,
            measure,
            curvature(measure),
            self._slack,
            TIE,
            normals,
            values,
            complete,
        )
        return Peaks(normals, values, complete)

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        channels, steps = self._along_time(history), history.shape[1]
        laws = self._dense(law.packed(np))
        out = np.empty(coefficients.shape[:2], self.dtype)
        rainflow_kernel.damage(channels, steps, self._dense(coefficients), laws, self._dense(law.table), out)
        return out

    def listed_damage(self, cycles: Array, coefficients: Array, law: DamageLaw) -> Array:
        listed = self._along_time(cycles[None, ...])[0]
        laws = self._dense(law.packed(np))
        out = np.empty(coefficients.shape[:2], self.dtype)
        miner_kernel.listed_damage(
            listed, cycles.shape[0], self._dense(coefficients), laws, self._dense(law.table), out
        )
        return out

    def rainflow_cycles(self, signals: Array) -> Cycles:
        rows, kinds, steps = signals.shape
        out = np.zeros((2 * kinds - 1, rows, steps // 2 + 1), self.dtype)
        ranges, *extremes = out[:, :, : rainflow_kernel.listed_cycles(self._dense(signals), out)]
        return Cycles(ranges, list(map(Extremes, extremes[::2], extremes[1::2])))

    def rainflow_importance(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        steps = history.shape[1]
        laws = self._dense(law.packed(np))
        out = np.zeros((coefficients.shape[0], steps), self.dtype)
        rainflow_kernel.importance(self._along_time(history), steps, self._dense(coefficients), laws, out)
        return out

    def layer_sums(self, path: Array, layers: Array) -> Array:
        sums = np.empty((2, *path.shape), self.dtype)
        layer_kernel.layer_sums(self._dense(path), self._dense(layers), sums)
        return sums

    def _along_time(self, history: Array) -> np.ndarray:
        """``(nodes, C, steps)``, with the last sample repeated to fill the lanes."""
        nodes, steps, count = history.shape
        channels = np.empty((nodes, count, steps + -steps % LANES), self.dtype)
        channels[:, :, :steps] = np.matrix_transpose(history)
        channels[:, :, steps:] = channels[:, :, steps - 1 : steps]
        return channels

    def _dense(self, values: Array | np.ndarray) -> np.ndarray:
        """One memory layout for every call, so that each kernel compiles once."""
        dense = np.asarray(values, self.dtype, order="C")
        return dense if dense.flags.writeable and dense.flags.aligned else dense.copy()
