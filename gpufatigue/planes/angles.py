"""The maxima of a function of one periodic angle, and which of them counts where they tie."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import SCAN_CELLS, SCAN_FINER, Array, Backend, Namespace, Selection, pick, resolver

from .batch import Batch
from .candidates import Planes, best, each, joined
from .climb import Objective
from .grid import angle_grid
from .ties import SURE, worst_tied

RIDGE_SHARE = 1 / 15
"""Where more than this share of the period ties with the highest peak, every angle of the scan is a candidate."""


class Angles(NamedTuple):
    values: Array
    radians: Array


class Scan(NamedTuple):
    peaks: Angles  # refined; unused places repeat the first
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

    # A maximum may be a sharp corner, so a step promises its value plus half its larger slope.
    slopes = [xp.abs(values - xp.roll(values, shift, axis=1)) for shift in (1, -1)]
    promise = values + xp.maximum(*slopes) / 2
    centres = pick(xp, grid.radians, backend.largest(promise, min(SCAN_CELLS, count)))

    spacing = math.radians(period) / count / SCAN_FINER
    cells = _near(backend, objective, centres, spacing * np.arange(-SCAN_FINER // 2 - 1, SCAN_FINER // 2 + 1))
    centres = _highest_peaks(backend, cells, keep)

    for _quartering in range(quarterings):
        spacing /= 4
        windows = _near(backend, objective, centres, spacing * np.arange(-3, 4))
        tops = best(backend, each(lambda field: xp.reshape(field, (nodes * keep, -1)), windows))
        peaks = each(lambda field: xp.reshape(field, (nodes, keep)), tops)
        centres = peaks.radians
    return Scan(peaks, grid)


class Turning(NamedTuple):
    """A component of a history, along a direction that turns from ``start`` towards a unit vector across it."""

    history: Array
    start: Array  # (nodes, 1, 3)
    towards: Array
    normal: Array | None = None  # the component is the shear on this plane; or else the normal one


def scan_range(backend: Backend, signal: Turning, step: float, keep: int, quarterings: int = 2, sign: int = 1) -> Scan:
    """:func:`scan_angle` over half a turn, for ``sign`` times the range of the signal."""
    xp = backend.xp
    history, start, towards, normal = signal

    def signed_range(angles: Array) -> Array:
        direction = turned(xp, start, towards, angles)
        return sign * backend.extremes(history, resolver(xp, direction if normal is None else normal, direction)).range

    if (fused := backend.fused) is None:
        return scan_angle(backend, signed_range, 180, step, keep, quarterings)
    if normal is None:
        along, across = resolver(xp, start, start), resolver(xp, towards, towards)
        multiple, terms = 2, [(along + across) / 2, (along - across) / 2, resolver(xp, start, towards)]
    else:
        along = resolver(xp, normal, start)
        multiple, terms = 1, [0 * along, along, resolver(xp, normal, towards)]
    grid = backend.asarray(angle_grid(180, step)[None])
    coefficients = xp.concat(terms, axis=1)
    values, radians, on_grid = fused.scan_range(history, coefficients, multiple, sign, grid.shape[1], keep, quarterings)
    return Scan(Angles(values, radians), Angles(on_grid, xp.broadcast_to(grid, on_grid.shape)))


Take = Callable[[Array], Array]
"""Cuts an array of all nodes down to those in hand."""


def worst_angle(
    batch: Batch, scan: Scan, scale: Array, tie: float, rate: Callable[[Batch, Take, Array], Planes]
) -> Planes:
    """``rate(nodes, take, radians)`` at the highest peak of a scan. Of tied angles the most damaging counts."""
    xp = batch.xp
    top = best(batch.backend, scan.peaks)
    elsewhere = xp.abs(scan.peaks.radians - top.radians) > 0
    has_rival = xp.any(elsewhere & (scan.peaks.values > top.values - tie * scale), axis=1)
    level = scan.grid.values >= top.values - 2 * SURE * tie * scale
    on_ridge = xp.mean(xp.astype(level, batch.backend.dtype), axis=1) > RIDGE_SHARE + 1e-4
    among_peaks = has_rival & ~on_ridge

    def among(candidates: Angles) -> Callable[[Batch, Selection], Planes]:
        def compute(nodes: Batch, selection: Selection) -> Planes:
            angles = each(selection.take, candidates)
            rated = rate(nodes, selection.take, angles.radians)
            return worst_tied(batch.backend, angles.values, selection.take(scale), rated, tie)

        return compute

    worst = rate(batch, lambda values: values, top.radians)
    worst = batch.redo(among_peaks, worst, among(scan.peaks))
    return batch.redo(on_ridge, worst, among(joined(xp, scan.peaks, scan.grid)))


def _near(backend: Backend, objective: Objective, centres: Array, offsets: np.ndarray) -> Angles:
    """``(nodes, centres, offsets)``."""
    xp = backend.xp
    radians = centres[:, :, None] + backend.asarray(offsets)
    values = objective(xp.reshape(radians, (centres.shape[0], -1)))
    return Angles(xp.reshape(values, radians.shape), radians)


def _highest_peaks(backend: Backend, cells: Angles, count: int) -> Array:
    """The radians ``(nodes, count)`` of the highest peaks. The two ends of a cell belong to its neighbours."""
    xp = backend.xp

    def by_node(field: Array) -> Array:
        return xp.reshape(field, (field.shape[0], -1))

    values = by_node(cells.values[..., 1:-1])
    is_peak = (values >= by_node(cells.values[..., :-2])) & (values >= by_node(cells.values[..., 2:]))
    is_highest = values == xp.max(values, axis=1, keepdims=True)
    ranks = xp.where(is_peak | is_highest, values, -math.inf)
    order = backend.largest(ranks, count)
    radians = pick(xp, by_node(cells.radians[..., 1:-1]), order)
    return xp.where(pick(xp, ranks, order) > -math.inf, radians, radians[:, :1])
