"""Numba's form of each step of ``Fused``, which says what they do."""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import Array
from ..contract import Extremes, Peaks, curvature
from ..fused import BeamPlan, Planes, Rivals, Slips
from . import (
    beam_kernel,
    chord_kernel,
    climb_kernel,
    product_kernel,
    scan_kernel,
    signal_kernel,
    slip_kernel,
    tensor_kernel,
    tie_kernel,
)
from .slip_kernel import DIRECTION, HEIGHT, SLIP_ROWS

NO_RIVALS = Rivals(0, 0, 0.0)


class FusedSteps:
    def __init__(self, dense: Callable[[Array | np.ndarray], np.ndarray], slack: float, coarse: np.ndarray) -> None:
        self._dense = dense
        self._slack = slack
        self._coarse = coarse

    def _empty(self, *shape: int) -> np.ndarray:
        return np.empty(shape, self._coarse.dtype)

    def _by_node(self, values: Array, history: Array) -> np.ndarray:
        """With a row for each node of the history, as the kernels check no bounds."""
        shape = (history.shape[0], *values.shape[1:])
        return self._dense(values if values.shape == shape else np.broadcast_to(values, shape))

    def _column(self, values: Array, history: Array) -> np.ndarray:
        return self._by_node(values[:, 0], history)

    def _like(self, values: Array, other: Array) -> np.ndarray:
        return self._dense(values if values.shape == other.shape else np.broadcast_to(values, other.shape))

    def elastic_strain(self, stress: Array, modulus: Array, poisson: Array) -> Array:
        strain = self._empty(*stress.shape)
        constants = self._column(modulus, stress), self._column(poisson, stress)
        tensor_kernel.elastic_strain(self._dense(stress), *constants, strain)
        return strain

    def centred(self, history: Array) -> Array:
        out = self._empty(*history.shape)
        tensor_kernel.centred(self._dense(history), out)
        return out

    def largest_norm(self, history: Array, centred: bool) -> Array:
        out = self._empty(history.shape[0])
        tensor_kernel.largest_norm(self._dense(history), centred, out)
        return out[:, None]

    def peak_and_swing(self, history: Array) -> tuple[Array, Array]:
        peak, swing = self._empty(2, history.shape[0])
        tensor_kernel.peak_and_swing(self._dense(history).reshape(history.shape[0], -1), peak, swing)
        return peak, swing

    def eigh(self, tensors: Array) -> tuple[Array, Array]:
        listed = self._dense(tensors).reshape(-1, 6)
        values, axes = self._empty(len(listed), 3), self._empty(len(listed), 3, 3)
        tensor_kernel.eigh(listed, values, axes)
        return values.reshape(*tensors.shape[:-1], 3), axes.reshape(*tensors.shape[:-1], 3, 3)

    def climb(
        self, history: Array, weights: Array, measure: int, normals: Array, radii: Sequence[float], scale: Array
    ) -> Planes:
        seeds = self._by_node(normals, history)
        values, ends = self._empty(*seeds.shape[:2]), self._empty(*seeds.shape)
        climb_kernel.climb(
            self._dense(history),
            self._by_node(weights, history),
            measure,
            self._slack,
            seeds,
            np.array(radii, float),
            self._column(scale, history),
            values,
            ends,
        )
        return Planes(values, ends)

    def tied_first(self, peaks: Planes, band: Array, usual: int, cosine: float) -> tuple[Planes, Array]:
        values, normals = map(self._dense, peaks)
        tied = np.empty_like(values), np.empty_like(normals)
        counts: np.ndarray = np.empty(len(values), np.intp)
        tie_kernel.tied_first(values, normals, self._column(band, values), usual, cosine, *tied, counts)
        return Planes(*tied), counts

    def break_tie(self, fade: Array, values: Array) -> tuple[Array, Array, Array]:
        value = self._empty(values.shape[0])
        columns: np.ndarray = np.empty((2, values.shape[0]), np.intp)
        winner, anchor = columns
        tie_kernel.break_tie(self._like(fade, values), self._dense(values), value, winner, anchor)
        return value[:, None], winner[:, None], anchor[:, None]

    def chords_near_longest(self, history: Array, normal: Array, shifts: Sequence[tuple[int, int]]) -> Array:
        out = self._empty(history.shape[0], len(shifts), 6)
        chord_kernel.chords_near_longest(self._dense(history), self._by_node(normal, history), np.array(shifts), out)
        return out

    def normal_excursion(self, strain: Array, normals: Array, stride: int, normal_share: float) -> Array:
        out = self._empty(strain.shape[0], normals.shape[1])
        chord_kernel.normal_excursion(self._dense(strain), self._by_node(normals, strain), stride, normal_share, out)
        return out

    def scan_range(
        self, history: Array, coefficients: Array, multiple: int, sign: int, angles: int, keep: int, quarterings: int
    ) -> tuple[Array, Array, Array]:
        nodes = history.shape[0]
        out = self._empty(nodes, keep), self._empty(nodes, keep), self._empty(nodes, angles)
        signals = self._by_node(coefficients, history)
        scan_kernel.scan_range(self._dense(history), signals, multiple, sign, quarterings, *out)
        return out

    def energy_extremes(self, stress: Array, strain: Array, coefficients: Array) -> Extremes:
        out = self._empty(2, stress.shape[0], coefficients.shape[1])
        signal_kernel.energies(self._dense(stress), self._like(strain, stress), self._dense(coefficients), out)
        return Extremes(*out)

    def largest_work(self, stress: Array, strain: Array, on_normal: Array, on_shear: Array, weights: Array) -> Array:
        out = self._empty(stress.shape[0], on_normal.shape[1])
        signals = self._dense(on_normal), self._dense(on_shear), self._by_node(weights, stress)
        signal_kernel.largest_work(self._dense(stress), self._like(strain, stress), *signals, out)
        return out

    def planes_of_energy(self, stress: Array, strain: Array, plan: BeamPlan, count: int) -> Planes:
        best, _no_rivals = self._beam(stress, self._like(strain, stress), plan, count, NO_RIVALS)
        return Planes(best.values, best.normals)

    def slips_of_energy(self, stress: Array, plan: BeamPlan, count: int, rivals: Rivals) -> tuple[Slips, Slips]:
        return self._beam(stress, self._empty(0, 0, 6), plan, count, rivals)

    def _beam(
        self, stress: Array, strain: np.ndarray, plan: BeamPlan, count: int, rivals: Rivals
    ) -> tuple[Slips, Slips]:
        best, others = (self._empty(stress.shape[0], slips, SLIP_ROWS) for slips in (count, rivals.number))
        levels = self._dense(plan.cells), self._dense(plan.signs), np.array(plan.widths)
        beam_kernel.search(self._dense(stress), strain, *levels, rivals.among, rivals.cosine, best, others)
        return _as_slips(best), _as_slips(others)

    def climb_slips(self, stress: Array, normals: Array, directions: Array, radii: Sequence[float]) -> Slips:
        slips = self._empty(stress.shape[0], normals.shape[1], SLIP_ROWS)
        slips[..., :DIRECTION] = normals
        slips[..., DIRECTION:HEIGHT] = directions
        slip_kernel.climb_slips(self._dense(stress), np.array(radii, float), slips)
        return _as_slips(slips)

    def best_product(
        self, stress: Array, strain: Array, weight: Array, compliance: Array | None, measure: int
    ) -> Peaks:
        nodes = stress.shape[0]
        normals = np.ones((nodes, 1, 3), self._coarse.dtype)
        values = np.zeros((nodes, 1), self._coarse.dtype)
        complete = np.zeros(nodes, bool)
        product_kernel.best_product(
            self._dense(stress),
            self._like(strain, stress),
            self._column(weight, stress),
            self._column(0 * weight if compliance is None else compliance, stress),
            self._coarse,
            measure,
            curvature(measure),
            self._slack,
            normals,
            values,
            complete,
        )
        return Peaks(normals, values, complete)


def _as_slips(columns: np.ndarray) -> Slips:
    return Slips(columns[..., HEIGHT], columns[..., :DIRECTION], columns[..., DIRECTION:HEIGHT])
