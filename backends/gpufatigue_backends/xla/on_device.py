"""JAX on an accelerator. All arrays stay there: the portable primitives are jitted, on a few padded shapes."""

import functools

import jax
import jax.numpy as jnp

from ..arrays import Array
from ..contract import Ball, Cycles, DamageLaw, Extremes, MeanForm, Peaks, Statistics
from ..interface import DamageForm
from ..portable import ball, bounded, rainflow
from ..portable.bounded import Beam
from ..portable.layers import layer_sums
from . import statistics
from .base import JaxBackend
from .running_extremes import RunningExtremes
from .shapes import extended, next_power

CHUNK_SAMPLES = 1 << 19


class JaxOnDevice(JaxBackend):
    tile = 1 << 26

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision, jnp)
        self.device = jax.devices()[0].device_kind

    def asarray(self, values: object) -> Array:
        on_gpu = hasattr(values, "__cuda_array_interface__")
        if on_gpu and not isinstance(values, jax.Array) and hasattr(values, "copy"):
            values = jnp.from_dlpack(values.copy())
        return jnp.asarray(values, dtype=self.dtype)

    def chunk_nodes(self, steps: int) -> int:
        return self.padded(max(1, CHUNK_SAMPLES // steps))

    def padded(self, nodes: int) -> int:
        return max(4, next_power(nodes, 4))

    def largest(self, values: Array, count: int) -> Array:
        """Without the barrier, XLA merges the caller's slices into it and then sorts whole rows."""
        return jax.lax.optimization_barrier(jax.lax.top_k(values, count))[1]

    def layer_sums(self, path: Array, layers: Array) -> Array:
        return _layer_sums(path, layers)

    # Counting meets many lengths of history, so each is made a power of two.

    def rainflow_damage(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        return super().rainflow_damage(_longer(history, axis=1), coefficients, law)

    def listed_damage(self, cycles: Array, coefficients: Array, law: DamageLaw) -> Array:
        count = cycles.shape[0]
        return super().listed_damage(jnp.pad(cycles, ((0, next_power(count, 2) - count), (0, 0))), coefficients, law)

    def rainflow_cycles(self, signals: Array) -> Cycles:
        return super().rainflow_cycles(_longer(signals, axis=2))

    def rainflow_importance(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        """Made longer at its start, since a cycle turns at the last of equal samples."""
        steps = history.shape[1]
        longer = _longer(history[:, ::-1, :], axis=1)[:, ::-1, :]
        return super().rainflow_importance(longer, coefficients, law)[:, -steps:]

    def _tile_statistics(self, history: Array, normals: Array, measure: int, passes: int) -> Statistics:
        return _statistics(history, normals, passes, measure)

    def _tile_extremes(self, history: Array, coefficients: Array) -> Extremes:
        return _extremes(history, coefficients)

    def _tile_damage(self, form: DamageForm, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        return _damage(form, history, coefficients, law.columns(self.xp), law.mean_form)

    def _count(self, counted: Array, carried: list[Array]) -> Cycles:
        return _cycles(counted, carried)

    def _float64_ball(self, points: Array) -> Ball:
        return _smallest_ball(points)

    def _search(self, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
        return _search(self.precision, history, weights, measure, count, beam)


def _longer(values: Array, axis: int) -> Array:
    return extended(jnp, values, next_power(values.shape[axis], 2), axis)


@functools.partial(jax.jit, static_argnames="measure")
def _statistics(history: Array, normals: Array, passes: int, measure: int) -> Statistics:
    return Statistics(*statistics.statistics(statistics.prepare(jnp, history), normals, passes, measure)[:3])


@jax.jit
def _extremes(history: Array, coefficients: Array) -> Extremes:
    return statistics.extremes(jnp.matrix_transpose(history), coefficients)


@jax.jit
def _cycles(counted: Array, carried: list[Array]) -> Cycles:
    return rainflow.cycles(jnp, counted, carried, RunningExtremes)


@functools.partial(jax.jit, static_argnames=("form", "mean_form"))
def _damage(
    form: DamageForm, history: Array, coefficients: Array, columns: tuple[Array, ...], mean_form: MeanForm
) -> Array:
    return form(jnp, history, coefficients, DamageLaw._make((*columns, mean_form)), _cycles)


@jax.jit
def _layer_sums(path: Array, layers: Array) -> Array:
    return layer_sums(jnp, path, layers, jax.lax.scan)


@jax.jit
def _smallest_ball(points: Array) -> Ball:
    return ball.smallest_ball(jnp, points, jax.lax.while_loop)


@functools.partial(jax.jit, static_argnames=("precision", "measure", "count", "beam"))
def _search(precision: str, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
    """Takes the precision and not the backend, so that all instances share what is compiled."""
    return bounded.best_planes(JaxOnDevice(precision), history, weights, measure, count, beam)
