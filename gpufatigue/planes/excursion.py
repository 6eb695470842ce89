"""The range of normal strain between the turning points of the shear strain."""

import functools
import math

from gpufatigue_backends import (
    Array,
    Backend,
    Mask,
    Namespace,
    alternating_deviator,
    project,
    resolver,
    shear_path,
    total,
)

CHORD_STARTS = 96
"""The search for the longest chord starts from at most this many steps."""

PAIRS_AT_ONCE = 2048
"""Of a start and a step, for one path."""

NORMAL_SHARE = 0.01
"""The weight of normal strain in a chord's length: of equal chords, the one with the most normal strain wins."""


def normal_excursion(backend: Backend, strain: Array, normals: Array) -> Array:
    if fused := backend.fused:
        return fused.normal_excursion(strain, normals, _stride(strain.shape[1]), NORMAL_SHARE)
    return backend.tiled(functools.partial(_on_tile, backend.xp), strain, normals)[0]


def _stride(steps: int) -> int:
    return math.ceil(steps / CHORD_STARTS)


def _on_tile(xp: Namespace, strain: Array, normals: Array) -> list[Array]:
    x, y = shear_path(xp, alternating_deviator(xp, strain), normals)
    nodes, steps, planes = x.shape

    def by_plane(signal: Array) -> Array:
        return xp.reshape(xp.matrix_transpose(signal), (nodes * planes, steps))

    normal = by_plane(project(xp, strain, resolver(xp, normals, normals)))
    first, last = _longest_chord(xp, [by_plane(x), by_plane(y), NORMAL_SHARE * (normal - normal[:, :1])])
    at_first = xp.take_along_axis(normal, first, axis=1)

    def range_during(stretch: Mask) -> Array:
        signal = xp.where(stretch, normal, at_first)
        return xp.max(signal, axis=1) - xp.min(signal, axis=1)

    time = xp.arange(steps)[None, :]
    there = range_during((time >= first) & (time <= last))
    back = range_during((time <= first) | (time >= last))
    return [xp.reshape(xp.maximum(there, back), (nodes, planes))]


def _longest_chord(xp: Namespace, path: list[Array]) -> tuple[Array, Array]:
    """The earlier and the later step at its ends, for a path with coordinates ``(rows, steps)``."""
    steps = path[0].shape[1]

    def farthest_from(step: Array) -> Array:
        x, y, z = ((coordinate - xp.take_along_axis(coordinate, step, axis=1)) ** 2 for coordinate in path)
        return xp.argmax(x + y + z, axis=1, keepdims=True)

    stride = _stride(steps)
    start = stride * xp.argmax(_squared_reaches(xp, path, stride), axis=1, keepdims=True)
    one_end = farthest_from(start)
    other_end = farthest_from(one_end)
    return xp.minimum(one_end, other_end), xp.maximum(one_end, other_end)


def _squared_reaches(xp: Namespace, path: list[Array], stride: int) -> Array:
    """From every ``stride``-th step to the step farthest from it, by |a − b|² = |a|² + (|b|² − 2a·b).

    The bracket is one product of matrices. It loses no digits that matter, as the path lies around the origin.
    """
    squared_lengths = total(coordinate * coordinate for coordinate in path)
    ends = xp.stack([squared_lengths, *path], axis=1)
    doubled = [-2 * coordinate[:, ::stride] for coordinate in path]
    starts = xp.stack([xp.ones_like(doubled[0]), *doubled], axis=1)
    count = starts.shape[2]
    at_once = max(1, PAIRS_AT_ONCE // ends.shape[2])
    brackets = []
    for first in range(0, count, at_once):
        some = starts[:, :, first : min(first + at_once, count)]
        brackets.append(xp.max(xp.matmul(xp.matrix_transpose(some), ends), axis=2))
    return squared_lengths[:, ::stride] + xp.concat(brackets, axis=1)
