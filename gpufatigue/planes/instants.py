"""Planes in closed form from single steps of a history.

Where planes nearly tie, each step makes a small peak of its own, and a climb from a grid finds only some of them.
These planes lie on or beside those peaks, and turn with the axes.
"""

from gpufatigue_backends import Array, Backend, Namespace, matrices, pick, shear_path, unit

from .batch import over_time

MOST_STEPS = 48

SHIFTS = [(first, second) for first in (0, -1, 1) for second in (0, -1, 1)]
"""Of a chord's two ends, in steps."""


def about_middle(xp: Namespace, history: Array) -> Array:
    """The history less its mid-range, which is its centre of symmetry if it has one, however it is sampled."""
    return history - over_time(xp, history).mean


def largest_normal(backend: Backend, history: Array, either_sign: bool) -> Array:
    """The principal planes of the steps with the largest principal value."""
    xp = backend.xp
    values, axes = _eigh(backend, history)
    heights = values[..., 2]
    normals = axes[..., 2]
    if either_sign:
        heights = xp.concat([heights, -values[..., 0]], axis=1)
        normals = xp.concat([normals, axes[..., 0]], axis=1)
    return pick(xp, normals, _highest(backend, heights))


def largest_shear(backend: Backend, history: Array) -> tuple[Array, Array]:
    """The two planes of largest shear of the steps where that is largest. Each is the other's direction of shear."""
    xp = backend.xp
    values, axes = _eigh(backend, history)
    return _between_axes(pick(xp, axes, _highest(backend, values[..., 2] - values[..., 0])))


def near_longest_chord(backend: Backend, history: Array, normal: Array) -> tuple[Array, Array]:
    """The two planes of largest shear of the longest chord on one plane a node, then those of the chords beside it.

    A chord's two planes tie, however well the one given was polished.
    """
    fused = backend.fused
    chords = fused.chords_near_longest(history, normal, SHIFTS) if fused else _chords(backend.xp, history, normal)
    return _between_axes(_eigh(backend, chords)[1])


def _chords(xp: Namespace, history: Array, normal: Array) -> Array:
    x, y = (coordinate[:, :, 0] for coordinate in shear_path(xp, history, normal))
    ends = [xp.argmax(x * x + y * y, axis=1, keepdims=True)]
    for _leap in range(3):
        dx = x - pick(xp, x, ends[-1])
        dy = y - pick(xp, y, ends[-1])
        ends.append(xp.argmax(dx * dx + dy * dy, axis=1, keepdims=True))
    steps = history.shape[1]
    firsts = xp.concat([(ends[-1] + shift) % steps for shift, _ in SHIFTS], axis=1)
    seconds = xp.concat([(ends[-2] + shift) % steps for _, shift in SHIFTS], axis=1)
    return pick(xp, history, firsts) - pick(xp, history, seconds)


def _eigh(backend: Backend, tensors: Array) -> tuple[Array, Array]:
    if fused := backend.fused:
        return fused.eigh(tensors)
    values, axes = backend.xp.linalg.eigh(matrices(backend.xp, tensors))
    return values, axes


def _between_axes(eigenvectors: Array) -> tuple[Array, Array]:
    least, greatest = eigenvectors[..., 0], eigenvectors[..., 2]
    return unit(greatest + least), unit(greatest - least)


def _highest(backend: Backend, heights: Array) -> Array:
    return backend.largest(heights, min(MOST_STEPS, heights.shape[1]))
