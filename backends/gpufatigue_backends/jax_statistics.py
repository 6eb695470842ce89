"""Plane statistics as XLA runs them fastest: with time as the last axis, and with compiled loops."""

import functools
import math

import jax
import jax.numpy as jnp

from .arrays import Array
from .contract import CHORD, CIRCLE, DIRECTIONS, NONE, Extremes, Statistics
from .portable import shear
from .portable.geometry import resolver, tangents
from .portable.plane_statistics import alternating_deviator
from .portable.shear import Point

MOST_STEP_BITS = 7
"""With more bits of an int32 given to the step, too few would be left to rank float32 distances."""

J2_WEIGHTS = (0.5, 0.5, 0.5, 1, 1, 1)


@jax.jit
def extremes(history: Array, coefficients: Array) -> Extremes:
    signals = _signals(history, coefficients)
    return Extremes(jnp.max(signals, axis=2), jnp.min(signals, axis=2))


@functools.partial(jax.jit, static_argnames=("measure", "passes"))
def statistics(history: Array, normals: Array, measure: int, passes: int) -> Statistics:
    highest, lowest = extremes(history, resolver(jnp, normals, normals))
    zero = jnp.zeros_like(highest)
    if measure == NONE:
        return Statistics(highest, lowest, zero)
    alternating = alternating_deviator(jnp, history)
    u, v = tangents(jnp, normals)
    x = _signals(alternating, resolver(jnp, normals, u))
    y = _signals(alternating, resolver(jnp, normals, v))
    if measure == CIRCLE:
        amplitude = shear.smallest_circle(jnp, _farthest(x, y, alternating), zero, jax.lax.while_loop, passes)
    elif measure == CHORD:
        amplitude = _half_longest_chord(x, y, zero)
    else:
        amplitude = _resolved_amplitude(x, y, zero, measure)
    return Statistics(highest, lowest, amplitude)


def _signals(history: Array, coefficients: Array) -> Array:
    """Resolved signals, ``(nodes, signals, steps)``."""
    # Shared coefficients are copied to every node: XLA would otherwise transpose the far larger product.
    coefficients = jnp.broadcast_to(coefficients, (history.shape[0], *coefficients.shape[1:]))
    return jnp.matmul(coefficients, jnp.matrix_transpose(history), precision="highest")


def _farthest(x: Array, y: Array, alternating: Array) -> shear.Farthest:
    """XLA's argmax is many times slower than its maximum, so short paths carry the step in a key's low bits."""
    steps = x.shape[2]
    step_bits = max(1, (steps - 1).bit_length())
    # The centre stays within the path's hull, and no shear exceeds √J2: no squared distance exceeds four times J2.
    j2 = jnp.sum(alternating**2 * jnp.asarray(J2_WEIGHTS, x.dtype), axis=2)
    largest_j2 = jnp.max(j2, axis=1)
    to_integer = 2.0 ** (31 - step_bits) / (4.1 * largest_j2[:, None, None] + 1e-25)

    def step_of_largest(squared_distances: Array) -> Array:
        if step_bits > MOST_STEP_BITS or x.dtype != jnp.float32:
            return jnp.argmax(squared_distances, axis=2, keepdims=True)
        ranks = jnp.astype(squared_distances * to_integer, jnp.int32)
        keys = (ranks << step_bits) | jnp.arange(steps, dtype=jnp.int32)
        return jnp.max(keys, axis=2, keepdims=True) & ((1 << step_bits) - 1)

    def farthest_from(centre: Point) -> tuple[Point, Array]:
        step = step_of_largest((x - centre.x[..., None]) ** 2 + (y - centre.y[..., None]) ** 2)
        far_x = jnp.take_along_axis(x, step, axis=2, mode="clip")[..., 0]
        far_y = jnp.take_along_axis(y, step, axis=2, mode="clip")[..., 0]
        return Point(far_x, far_y), (far_x - centre.x) ** 2 + (far_y - centre.y) ** 2

    return farthest_from


def _half_longest_chord(x: Array, y: Array, zero: Array) -> Array:
    def with_chords_from(step: Array, longest: Array) -> Array:
        squared_chords = (x - x[:, :, step, None]) ** 2 + (y - y[:, :, step, None]) ** 2
        return jnp.maximum(longest, jnp.max(squared_chords, axis=2))

    return jnp.sqrt(jax.lax.fori_loop(0, x.shape[2], with_chords_from, zero)) / 2


def _resolved_amplitude(x: Array, y: Array, zero: Array, measure: int) -> Array:
    directions = DIRECTIONS[measure]

    def with_direction(index: Array, total: Array) -> Array:
        angle = jnp.asarray(index * (math.pi / directions), x.dtype)
        cos, sin = jnp.cos(angle), jnp.sin(angle)
        squared_diagonal = jnp.ptp(cos * x + sin * y, axis=2) ** 2 + jnp.ptp(cos * y - sin * x, axis=2) ** 2
        return shear.with_rectangle(jnp, total, squared_diagonal, measure)

    return jnp.sqrt(jax.lax.fori_loop(0, directions // 2, with_direction, zero)) / 2
