"""Plane statistics of one tile of histories and planes."""

from typing import Any

from ..contract import CHORD, CIRCLE, NONE, Array, Statistics
from . import shear
from .geometry import deviator, deviatoric_coordinates, resolver, tangents


def project(xp: Any, history: Array, coefficients: Array) -> Array:
    """``(nodes, steps, C)`` and ``(nodes, signals, C)`` to ``(nodes, steps, signals)``."""
    return xp.matmul(history, xp.matrix_transpose(coefficients))


def extremes(xp: Any, history: Array, coefficients: Array) -> tuple[Array, Array]:
    signals = project(xp, history, coefficients)
    return xp.max(signals, axis=1), xp.min(signals, axis=1)


def alternating_deviator(xp: Any, history: Array) -> Array:
    """The history without its mean and its pressure, which change no shear amplitude but would cost digits."""
    moved = history - history[:, :1, :]
    return deviator(xp, deviatoric_coordinates(xp, moved - xp.mean(moved, axis=1, keepdims=True)))


def plane_statistics(xp: Any, history: Array, normals: Array, measure: int, passes: int) -> Statistics:
    highest, lowest = extremes(xp, history, resolver(xp, normals, normals))
    zero = xp.zeros_like(highest)
    if measure == NONE:
        return Statistics(highest, lowest, zero)
    alternating = alternating_deviator(xp, history)
    x, y = (project(xp, alternating, resolver(xp, normals, along)) for along in tangents(xp, normals))
    if measure == CIRCLE:
        _, amplitude = shear.smallest_circle(xp, lambda centre: shear.farthest(xp, x, y, centre), zero, limit=passes)
    elif measure == CHORD:
        amplitude = shear.half_longest_chord(xp, x, y)
    else:
        amplitude = shear.resolved_amplitude(xp, x, y, measure)
    return Statistics(highest, lowest, amplitude)
