"""Plane statistics of one tile of histories and planes."""

import functools

from ..arrays import Array, Namespace
from ..contract import CHORD, CIRCLE, NONE, Extremes, Statistics
from . import shear
from .geometry import deviator, deviatoric_coordinates, resolver, tangents


def project(xp: Namespace, history: Array, coefficients: Array) -> Array:
    """``(nodes, steps, C)`` and ``(nodes, signals, C)`` to ``(nodes, steps, signals)``."""
    return xp.matmul(history, xp.matrix_transpose(coefficients))


def extremes(xp: Namespace, history: Array, coefficients: Array) -> Extremes:
    signals = project(xp, history, coefficients)
    return Extremes(xp.max(signals, axis=1), xp.min(signals, axis=1))


def alternating_deviator(xp: Namespace, history: Array) -> Array:
    """The history without its mean and its pressure, which change no shear amplitude but would cost digits."""
    from_first_step = history - history[:, :1, :]
    alternating = from_first_step - xp.mean(from_first_step, axis=1, keepdims=True)
    return deviator(xp, deviatoric_coordinates(xp, alternating))


def shear_path(xp: Namespace, history: Array, normals: Array) -> tuple[Array, Array]:
    """The shear along two directions in each plane, each ``(nodes, steps, planes)``."""
    u, v = tangents(xp, normals)
    return project(xp, history, resolver(xp, normals, u)), project(xp, history, resolver(xp, normals, v))


def statistics(xp: Namespace, history: Array, normals: Array, measure: int, passes: int) -> Statistics:
    """See :meth:`Backend.plane_statistics`."""
    highest, lowest = extremes(xp, history, resolver(xp, normals, normals))
    zero = xp.zeros_like(highest)
    if measure == NONE:
        return Statistics(highest, lowest, zero)
    x, y = shear_path(xp, alternating_deviator(xp, history), normals)
    if measure == CIRCLE:
        amplitude = shear.smallest_circle(xp, functools.partial(shear.farthest, xp, x, y), zero, passes=passes).radius
    elif measure == CHORD:
        amplitude = shear.half_longest_chord(xp, x, y)
    else:
        amplitude = shear.resolved_amplitude(xp, x, y, measure)
    return Statistics(highest, lowest, amplitude)
