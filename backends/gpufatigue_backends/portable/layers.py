"""Nested balls that a moving point drags along: Iwan's model of a material's memory.

A ball stays where it is until the point touches it from within. Then it follows on a tractrix, which has a closed form
for a straight step (as in Krieg and Krieg, 1977), so a step of any length and direction is exact. With x the distance
travelled in contact over the radius, e = exp(−x), c the cosine between the step and the offset d of the point from
the centre at first contact, and R the part of the step that is left then, the offset becomes

    [2e·d + R·(1 − e)/x·(1 + e + c(1 − e))] / [1 + e² + c(1 − e²)]
"""

from ..arrays import Array, Namespace
from ..contract import MEASURED_AXES, SHORT_DRAG, TINY
from .loops import Scan


def layer_sums(xp: Namespace, path: Array, layers: Array, scan: Scan) -> Array:
    """See ``Backend.layer_sums``."""
    radii = layers[:, 0, :, None]
    weights = layers[:, 1:, :]

    def advance(state: tuple[Array, Array], point: Array) -> tuple[tuple[Array, Array], Array]:
        previous, centres = state
        centres = centres + _dragged(xp, previous[:, None, :] - centres, (point - previous)[:, None, :], radii)
        return (point, centres), xp.matmul(weights, centres)

    origin = xp.zeros_like(path[:, 0, :])
    at_rest = (origin, xp.zeros_like(radii) * origin[:, None, :])
    points = xp.permute_dims(path, (1, 0, 2))
    after_one_run, _ = scan(advance, at_rest, points)
    _, sums = scan(advance, after_one_run, points)
    return xp.permute_dims(sums, (2, 1, 0, 3))


def _dragged(xp: Namespace, offset: Array, step: Array, radii: Array) -> Array:
    """How far each centre moves."""
    squared_length = xp.maximum(_dot(xp, step, step), TINY)
    length = xp.sqrt(squared_length)
    outwards = _dot(xp, offset, step) / length
    room = xp.maximum(radii * radii - _dot(xp, offset, offset), 0.0)
    half_chord = xp.sqrt(outwards * outwards + room)
    free_share = xp.minimum((half_chord - outwards) / length, 1.0)
    cosine = xp.minimum(half_chord / radii, 1.0)

    drag = (1 - free_share) * length / radii
    decay = xp.exp(-drag)
    series = 1 - drag * (1 / 2 - drag * (1 / 6 - drag / 24))
    mean_decay = xp.where(drag < SHORT_DRAG, series, (1 - decay) / xp.maximum(drag, SHORT_DRAG))
    denominator = 1 + decay * decay + cosine * (1 - decay * decay)
    of_offset = 1 - 2 * decay / denominator
    of_rest = 1 - mean_decay * (1 + decay + cosine * (1 - decay)) / denominator
    return of_offset * offset + (of_offset * free_share + of_rest * (1 - free_share)) * step


def _dot(xp: Namespace, first: Array, second: Array) -> Array:
    return xp.sum(first[..., :MEASURED_AXES] * second[..., :MEASURED_AXES], axis=-1, keepdims=True)
