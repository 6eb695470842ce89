"""The JAX backend, on whatever device JAX has: the portable primitives, jitted, on a few padded shapes."""

import contextlib
import functools

import jax
import jax.numpy as jnp
import numpy as np

from . import jax_statistics
from .arrays import Array
from .contract import Ball, DamageLaw, Extremes, MeanForm, Peaks, Statistics
from .interface import Backend, DamageForm, cpu_threads
from .portable import ball, bounded
from .portable.bounded import Beam
from .portable.layers import layer_sums


class JaxBackend(Backend):
    name = "jax"

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision, jnp)
        device = jax.devices()[0]
        if device.platform == "cpu":
            self.tile = 1 << 22
            self._chunk_samples = 1 << 12
            self.threads = cpu_threads() + 1  # one more, since each waits for XLA at times
        else:
            self.device = device.device_kind
            self.tile = 1 << 26
            self._chunk_samples = 1 << 19

    def asarray(self, values: object) -> Array:
        on_gpu = hasattr(values, "__cuda_array_interface__")
        if on_gpu and not isinstance(values, jax.Array) and hasattr(values, "copy"):
            values = jnp.from_dlpack(values.copy())
        return jnp.asarray(values, dtype=self.dtype)

    def active(self) -> contextlib.ExitStack:
        """No TF32, and 64 bits where asked for: on this thread and for this long only."""
        stack = contextlib.ExitStack()
        stack.enter_context(jax.default_matmul_precision("highest"))
        stack.enter_context(jax.enable_x64(self.precision == "float64"))
        stack.enter_context(jax.numpy_rank_promotion("allow"))
        return stack

    def chunk_nodes(self, steps: int) -> int:
        return self.padded(max(1, self._chunk_samples // steps))

    def padded(self, nodes: int) -> int:
        """The next power of four."""
        exponent = np.ceil(np.log2(nodes) / 2)
        return int(4 ** max(1, exponent))

    def largest(self, values: Array, count: int) -> Array:
        """Without the barrier, XLA merges the caller's slices into it and then sorts whole rows."""
        return jax.lax.optimization_barrier(jax.lax.top_k(values, count))[1]

    def smallest_ball(self, points: Array) -> Ball:
        with jax.enable_x64(True):
            return super().smallest_ball(points)

    def layer_sums(self, path: Array, layers: Array) -> Array:
        return _compiled_layer_sums(path, layers)

    def _tile_statistics(self, history: Array, normals: Array, measure: int, passes: int) -> Statistics:
        return jax_statistics.statistics(history, normals, measure, passes)

    def _tile_extremes(self, history: Array, coefficients: Array) -> Extremes:
        return jax_statistics.extremes(history, coefficients)

    def _tile_damage(self, form: DamageForm, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        return _compiled_damage(form, history, coefficients, law.columns(self.xp), law.mean_form)

    def _float64_ball(self, points: Array) -> Ball:
        return _compiled_ball(points)

    def _search(self, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
        return _compiled_search(self.precision, history, weights, measure, count, beam)


@functools.partial(jax.jit, static_argnames=("form", "mean_form"))
def _compiled_damage(
    form: DamageForm, history: Array, coefficients: Array, columns: tuple[Array, ...], mean_form: MeanForm
) -> Array:
    return form(jnp, history, coefficients, DamageLaw._make((*columns, mean_form)))


@jax.jit
def _compiled_layer_sums(path: Array, layers: Array) -> Array:
    return layer_sums(jnp, path, layers, jax.lax.scan)


@jax.jit
def _compiled_ball(points: Array) -> Ball:
    return ball.smallest_ball(jnp, points, jax.lax.while_loop)


@functools.partial(jax.jit, static_argnames=("precision", "measure", "count", "beam"))
def _compiled_search(precision: str, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
    """Takes the precision and not the backend, so that all instances share what is compiled."""
    return bounded.best_planes(JaxBackend(precision), history, weights, measure, count, beam)
