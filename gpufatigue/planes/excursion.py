"""The range of normal strain between the turning points of the shear strain."""

import math

from gpufatigue_backends import Array, Mask, Namespace, alternating_deviator, project, resolver, shear_path

CHORD_STARTS = 96
"""The search for the longest chord starts from at most this many steps."""

NORMAL_SHARE = 0.01
"""The weight of normal strain in a chord's length: of equal chords, the one with the most normal strain wins."""


def normal_excursion(xp: Namespace, strain: Array, normals: Array) -> list[Array]:
    """For one tile of nodes and planes."""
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

    def squared_distances(point: list[Array]) -> Array:
        x, y, z = ((coordinate - at) ** 2 for coordinate, at in zip(path, point, strict=True))
        return x + y + z

    def farthest_from(step: Array) -> Array:
        point = [xp.take_along_axis(coordinate, step, axis=1) for coordinate in path]
        return xp.argmax(squared_distances(point), axis=1, keepdims=True)

    stride = math.ceil(steps / CHORD_STARTS)
    longest = []
    for step in range(0, steps, stride):
        point = [coordinate[:, step : step + 1] for coordinate in path]
        longest.append(xp.max(squared_distances(point), axis=1))
    start = stride * xp.argmax(xp.stack(longest, axis=1), axis=1, keepdims=True)
    one_end = farthest_from(start)
    other_end = farthest_from(one_end)
    return xp.minimum(one_end, other_end), xp.maximum(one_end, other_end)
