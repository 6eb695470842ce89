"""Plane statistics as XLA runs them fastest: with time as the last axis, and with compiled loops."""

import math
from typing import NamedTuple

import jax
import jax.numpy as jnp

from ..arrays import Array, Mask, Namespace, Operand
from ..contract import CHORD, CIRCLE, DIRECTIONS, NONE, Extremes
from ..portable import shear
from ..portable.geometry import resolver, tangents
from ..portable.shear import Point
from .gathering import along_rows

MOST_STEP_BITS = 7
"""With more bits of a key given to the step, too few would be left to rank float32 distances."""

LEAST_NORMAL, INFINITY = 0x0080_0000, 0x7F80_0000
"""Integers between these bit patterns are in the same order when they are read as float32."""


class Prepared(NamedTuple):
    """Histories in a form in which neither the mean nor the pressure costs a shear amplitude any digits."""

    alternating: Array  # (nodes, 6, steps): less the mean, and with xx − zz and yy − zz in place of xx and yy
    mean: Array  # (nodes, 6)
    largest_j2: Array  # (nodes,): of the alternating part


class OnPlanes(NamedTuple):
    """``Statistics``, and where they are final. Elsewhere the shear amplitude is too high."""

    normal_max: Array
    normal_min: Array
    shear_amplitude: Array
    is_exact: Mask


def prepare(xp: Namespace, history: Array) -> Prepared:
    along_time = xp.matrix_transpose(history)
    xx, yy, zz, xy, yz, xz = (along_time[:, part, :] - along_time[:, part, :1] for part in range(6))
    from_first_step = xp.stack([xx - zz, yy - zz, zz, xy, yz, xz], axis=1)
    shift = xp.mean(from_first_step, axis=2)
    alternating = from_first_step - shift[:, :, None]
    mean = history[:, 0, :] + xp.concat([shift[:, :2] + shift[:, 2:3], shift[:, 2:]], axis=1)
    xx, yy, _, xy, yz, xz = (alternating[:, part, :] for part in range(6))
    j2 = (xx * xx + yy * yy - xx * yy) / 3 + xy * xy + yz * yz + xz * xz
    return Prepared(alternating, mean, xp.max(j2, axis=1))


def extremes(along_time: Array, coefficients: Array) -> Extremes:
    """Of channels ``(nodes, C, steps)``."""
    signals = _signals(along_time, coefficients)
    return Extremes(jnp.max(signals, axis=2), jnp.min(signals, axis=2))


def statistics(history: Prepared, normals: Array, passes: Operand, measure: int) -> OnPlanes:
    across = resolver(jnp, normals, normals)
    mean = jnp.sum(across * history.mean[:, None, :], axis=2)
    highest, lowest = extremes(history.alternating, _with_pressure(across, 1.0))
    amplitude, is_exact = jnp.zeros_like(highest), jnp.ones(highest.shape, bool)
    if measure != NONE:
        along_tangents = (_with_pressure(resolver(jnp, normals, tangent), 0.0) for tangent in tangents(jnp, normals))
        x, y = (_signals(history.alternating, coefficients) for coefficients in along_tangents)
        if measure == CIRCLE:
            farthest_from = _farthest(x, y, history.largest_j2)
            amplitude, is_exact = shear.smallest_circle(jnp, farthest_from, amplitude, jax.lax.while_loop, passes)
        elif measure == CHORD:
            amplitude = _half_longest_chord(x, y, amplitude)
        else:
            amplitude = _resolved_amplitude(x, y, amplitude, measure)
    return OnPlanes(mean + highest, mean + lowest, amplitude, is_exact)


def _with_pressure(coefficients: Array, share: float) -> Array:
    """For a prepared history, whose zz acts alike in all directions: wholly across a plane, and not at all along it."""
    return jnp.where(jnp.arange(6) == 2, share, coefficients)


def _signals(along_time: Array, coefficients: Array) -> Array:
    """Resolved signals, ``(nodes, signals, steps)``."""
    # Shared coefficients are copied to every node: XLA would otherwise transpose the far larger product.
    nodes = max(along_time.shape[0], coefficients.shape[0])
    coefficients = jnp.broadcast_to(coefficients, (nodes, *coefficients.shape[1:]))
    return jnp.matmul(coefficients, along_time, precision="highest")


def _farthest(x: Array, y: Array, largest_j2: Array) -> shear.Farthest:
    """XLA's maximum of floats is ten times as fast as its argmax, so the step goes into the low bits of a float."""
    steps = x.shape[2]
    step_bits = max(1, (steps - 1).bit_length())
    step_numbers = jnp.arange(steps, dtype=jnp.int32)

    def step_of_largest(squared_distances: Array) -> Array:
        if step_bits > MOST_STEP_BITS or x.dtype != jnp.float32:
            is_largest = squared_distances == jnp.max(squared_distances, axis=2, keepdims=True)
            return jnp.max(jnp.where(is_largest, step_numbers.astype(x.dtype), 0), axis=2).astype(jnp.int32)
        # The centre stays within the path's hull, and no shear exceeds √J2: no squared distance exceeds four times J2.
        to_rank = ((INFINITY - LEAST_NORMAL) >> step_bits) / (4.1 * largest_j2[:, None, None] + 1e-25)
        ranks = jnp.astype(squared_distances * to_rank, jnp.int32)
        keys = (ranks << step_bits) + (LEAST_NORMAL + step_numbers)
        largest = jnp.max(jax.lax.bitcast_convert_type(keys, jnp.float32), axis=2)
        return jax.lax.bitcast_convert_type(largest, jnp.int32) & ((1 << step_bits) - 1)

    def farthest_from(centre: Point) -> tuple[Point, Array]:
        step = step_of_largest((x - centre.x[..., None]) ** 2 + (y - centre.y[..., None]) ** 2)
        point = Point(along_rows(x, step[..., None])[..., 0], along_rows(y, step[..., None])[..., 0])
        return point, point.minus(centre).squared_length()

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
