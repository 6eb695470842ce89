"""The JAX backend, on whatever device JAX has: the portable primitives, jitted, on a few padded shapes."""

import contextlib
import functools
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from .base import Backend, cpu_threads
from .contract import CIRCLE, CIRCLE_PASSES, DIRECTIONS, HULL, NONE, RMS, Array, DamageLaw, Peaks, Statistics
from .portable import ball, bounded, rainflow, shear, statistics
from .portable.bounded import Beam
from .portable.geometry import resolver, tangents


def _signals(history: Array, coefficients: Array) -> Array:
    """Resolved signals with time last, ``(nodes, signals, steps)``: the layout XLA reduces fastest."""
    # Shared coefficients are copied to every node: XLA would otherwise transpose the far larger product.
    coefficients = jnp.broadcast_to(coefficients, (len(history), *coefficients.shape[1:]))
    return jnp.matmul(coefficients, jnp.matrix_transpose(history), precision="highest")


@jax.jit
def _extremes(history: Array, coefficients: Array) -> tuple[Array, Array]:
    signals = _signals(history, coefficients)
    return signals.max(axis=2), signals.min(axis=2)


def _farthest(x: Array, y: Array, alternating: Array) -> Callable[[shear.Point], tuple[shear.Point, Array]]:
    """XLA's argmax is many times slower than its maximum, so short paths carry the step in a key's low bits."""
    steps = x.shape[2]
    bits = max(1, (steps - 1).bit_length())
    # The centre stays within the path's hull, and no shear exceeds √J2: no squared distance exceeds four times J2.
    largest = (alternating**2 * jnp.asarray([0.5, 0.5, 0.5, 1, 1, 1], x.dtype)).sum(axis=2).max(axis=1)
    scale = 2.0 ** (31 - bits) / (4.1 * largest[:, None, None] + 1e-25)

    def farthest(centre: shear.Point) -> tuple[shear.Point, Array]:
        distance = (x - centre[0][..., None]) ** 2 + (y - centre[1][..., None]) ** 2
        if bits <= 7 and x.dtype == jnp.float32:
            key = ((distance * scale).astype(jnp.int32) << bits) | jnp.arange(steps, dtype=jnp.int32)
            index = key.max(axis=2, keepdims=True) & ((1 << bits) - 1)
        else:
            index = jnp.argmax(distance, axis=2, keepdims=True)
        px, py = (jnp.take_along_axis(a, index, axis=2, mode="clip")[..., 0] for a in (x, y))
        return (px, py), (px - centre[0]) ** 2 + (py - centre[1]) ** 2

    return farthest


@functools.partial(jax.jit, static_argnums=(2, 3))
def _statistics(history: Array, normals: Array, measure: int, passes: int) -> Statistics:
    highest, lowest = _extremes(history, resolver(jnp, normals, normals))
    zero = jnp.zeros_like(highest)
    if measure == NONE:
        return Statistics(highest, lowest, zero)
    alternating = statistics.alternating_deviator(jnp, history)
    x, y = (_signals(alternating, resolver(jnp, normals, along)) for along in tangents(jnp, normals))
    if measure == CIRCLE:
        radius = shear.smallest_circle(jnp, _farthest(x, y, alternating), zero, jax.lax.while_loop, passes)[1]
        return Statistics(highest, lowest, radius)

    def chord(step: Array, longest: Array) -> Array:
        return jnp.maximum(longest, ((x - x[:, :, step, None]) ** 2 + (y - y[:, :, step, None]) ** 2).max(axis=2))

    def diagonal(index: Array, total: Array) -> Array:
        angle = jnp.asarray(index * (math.pi / DIRECTIONS[measure]), x.dtype)
        c, s = jnp.cos(angle), jnp.sin(angle)
        square = jnp.ptp(c * x + s * y, axis=2) ** 2 + jnp.ptp(c * y - s * x, axis=2) ** 2
        return jnp.maximum(total, square) if measure == HULL else total + square * (2 / DIRECTIONS[measure])

    count, visit = (DIRECTIONS[measure] // 2, diagonal) if measure in (HULL, RMS) else (x.shape[2], chord)
    return Statistics(highest, lowest, jnp.sqrt(jax.lax.fori_loop(0, count, visit, zero)) / 2)


_ball = jax.jit(lambda points: ball.smallest_ball(jnp, points, jax.lax.while_loop))
_damage = jax.jit(functools.partial(rainflow.damage, jnp))


@functools.partial(jax.jit, static_argnums=(0, 3, 4, 5))
def _search(precision: str, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
    return bounded.best_planes(JaxBackend(precision), history, weights, measure, count, beam)


class JaxBackend(Backend):
    name = "jax"

    def __init__(self, precision: str = "float32") -> None:
        super().__init__(precision, jnp)
        device = jax.devices()[0]
        self.on_cpu = device.platform == "cpu"
        self.device = "CPU" if self.on_cpu else device.device_kind
        self.tile = 1 << (22 if self.on_cpu else 26)
        self.threads = cpu_threads() + 1 if self.on_cpu else 1  # one more, since each waits for XLA at times

    def asarray(self, values: Any) -> Array:
        if hasattr(values, "__cuda_array_interface__") and not isinstance(values, jax.Array):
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
        return self.padded(max(1, (1 << (12 if self.on_cpu else 19)) // steps))

    def padded(self, nodes: int) -> int:
        return int(4 ** max(1, np.ceil(np.log2(nodes) / 2)))

    def largest(self, values: Array, count: int) -> Array:
        """Without the barrier, XLA merges the caller's slices into it and then sorts whole rows."""
        return jax.lax.optimization_barrier(jax.lax.top_k(values, count))[1]

    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        return Statistics(*self.tiled(lambda h, n, _: _statistics(h, n, measure, passes), history, normals))

    def extremes(self, history: Array, coefficients: Array) -> tuple[Array, Array]:
        highest, lowest = self.tiled(lambda h, c, _: _extremes(h, c), history, coefficients)
        return highest, lowest

    def smallest_ball(self, points: Array) -> tuple[Array, Array]:
        with jax.enable_x64(True):
            centre, radius = _ball(points.astype(jnp.float64))
            return centre.astype(self.dtype), radius.astype(self.dtype)

    def _beam(self, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
        return _search(self.precision, history, weights, measure, count, beam)

    def _count(self, history: Array, coefficients: Array, law: DamageLaw) -> Array:
        return _damage(history, coefficients, law)
