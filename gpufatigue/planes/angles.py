"""The maxima of a function of one periodic angle."""

import math
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import Array, Backend, Namespace, pick

from .candidates import best, each
from .climb import Objective
from .grid import angle_grid

WINDOWS = 3
"""How many of a scan's maxima get a finer scan, two steps to each side."""

FINER = 6
"""By how much that scan is finer."""


class Angles(NamedTuple):
    values: Array
    radians: Array


class Scan(NamedTuple):
    peaks: Angles  # refined
    grid: Angles  # the first, even scan


def turned(xp: Namespace, start: Array, towards: Array, angles: Array) -> Array:
    """``start``, turned towards a unit vector across it by each of the angles ``(nodes, angles)``."""
    return xp.cos(angles)[:, :, None] * start + xp.sin(angles)[:, :, None] * towards


def scan_angle(
    backend: Backend, objective: Objective, period: float, step: float, keep: int, quarterings: int = 2
) -> Scan:
    """Scan a periodic angle (degrees) and refine the ``keep`` best local maxima.

    Neighbouring time steps make maxima closer together than a step, so a finer scan around the best parts them first.
    ``objective`` takes radians ``(nodes or 1, angles)``.
    """
    xp = backend.xp
    radians = backend.asarray(angle_grid(period, step)[None])
    values = objective(radians)
    grid = Angles(values, xp.broadcast_to(radians, values.shape))
    nodes, count = values.shape

    before = xp.roll(values, 1, axis=1)
    after = xp.roll(values, -1, axis=1)
    centres = _highest_peaks(backend, grid, before, after, WINDOWS)

    spacing = math.radians(period) / count / FINER
    windows = _near(backend, objective, centres, spacing, reach=2 * FINER + 1)
    inside = each(lambda field: field[..., 1:-1], windows)
    centres = _highest_peaks(backend, inside, windows.values[..., :-2], windows.values[..., 2:], keep)

    for _quartering in range(quarterings):
        spacing /= 4
        windows = _near(backend, objective, centres, spacing, reach=3)
        tops = best(backend, each(lambda field: xp.reshape(field, (nodes * keep, -1)), windows))
        peaks = each(lambda field: xp.reshape(field, (nodes, keep)), tops)
        centres = peaks.radians
    return Scan(peaks, grid)


def best_angle(backend: Backend, objective: Objective) -> Array:
    """The angle of the greatest maximum over 180°, refined far enough to rank maxima that are sharp corners."""
    scan = scan_angle(backend, objective, period=180, step=1.5, keep=4, quarterings=4)
    return best(backend, scan.peaks).radians


def _near(backend: Backend, objective: Objective, centres: Array, spacing: float, reach: int) -> Angles:
    """``reach`` steps to each side of each centre: ``(nodes, centres, 2·reach + 1)``."""
    xp = backend.xp
    radians = centres[:, :, None] + backend.asarray(np.arange(-reach, reach + 1) * spacing)
    values = objective(xp.reshape(radians, (centres.shape[0], -1)))
    return Angles(xp.reshape(values, radians.shape), radians)


def _highest_peaks(backend: Backend, angles: Angles, before: Array, after: Array, count: int) -> Array:
    """The radians ``(nodes, count)`` of the highest values that neither neighbour exceeds."""
    xp = backend.xp
    by_node = (angles.values.shape[0], -1)
    is_peak = (angles.values >= before) & (angles.values >= after)
    ranks = xp.reshape(xp.where(is_peak, angles.values, -math.inf), by_node)
    return pick(xp, xp.reshape(angles.radians, by_node), backend.largest(ranks, count))
