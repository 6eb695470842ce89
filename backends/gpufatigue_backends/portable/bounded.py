"""Branch and bound over planes with fixed shapes: each level quarters the most promising cells."""

import math
from typing import NamedTuple, Protocol

from ..arrays import Array, Mask, Namespace
from ..contract import (
    CHILDREN,
    CIRCLE_PASSES,
    COARSE_RADIUS_SQUARED,
    PEAK_LEVELS,
    PEAK_SEPARATION,
    TIE,
    VALUE_TOLERANCE,
    Peaks,
    Statistics,
    coarse_cells,
    curvature,
)
from .geometry import deviatoric_coordinates, dot, pick, unit


class Primitives(Protocol):
    """What the search needs of a backend."""

    xp: Namespace

    def asarray(self, values: object) -> Array: ...
    def largest(self, values: Array, count: int) -> Array: ...
    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int) -> Statistics: ...


class Beam(NamedTuple):
    """Cells followed at each level, and how many levels make do with a rough circle, which still bounds from above."""

    widths: tuple[int, ...]
    rough: int = 0

    def circle_passes(self, level: int) -> int:
        return ROUGH_PASSES if level < self.rough else CIRCLE_PASSES


ROUGH_PASSES = 2
VALUE_BEAMS = (Beam((24, 18, 14, 12, 10), rough=4), Beam((48, 40, 32, 32, 32, 24, 16)))
PEAK_BEAMS = (Beam((48,) + (40,) * (PEAK_LEVELS - 1)), Beam((107,) + (128,) * (PEAK_LEVELS - 1)))
"""Tried in turn on the nodes that are still incomplete."""


class _Cells(NamedTuple):
    """Rectangles on the faces of the unit cube, each ``(nodes, cells, 3)``."""

    centres: Array
    half_extents: Array

    def upper_bounds(self, values: Array, bend: Array) -> Array:
        """The most that a maximum inside each cell can be, given the values at the centres."""
        return values + bend * dot(self.half_extents, self.half_extents) / dot(self.centres, self.centres)


def best_planes(backend: Primitives, history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
    """See :meth:`Backend.best_planes`. Dropping a cell that might have won makes a node incomplete."""
    xp = backend.xp
    centres, half_extents = (backend.asarray(vectors[None]) for vectors in coarse_cells())
    signs = backend.asarray(CHILDREN)

    statistics = backend.plane_statistics(history, unit(centres), measure, beam.circle_passes(0))
    values = _weighted(statistics, weights)
    bend = bend_of(xp, history, weights, measure, statistics.shear_amplitude)
    shape = (*values.shape, 3)
    cells = _Cells(xp.broadcast_to(centres, shape), xp.broadcast_to(half_extents, shape))
    best = xp.max(values, axis=1, keepdims=True)
    best_centre = pick(xp, cells.centres, xp.argmax(values, axis=1, keepdims=True))
    highest_dropped = best - math.inf

    for level, width in enumerate(beam.widths, start=1):
        bounds = cells.upper_bounds(values, bend)
        order = backend.largest(bounds, width + 1)
        highest_dropped = xp.maximum(highest_dropped, pick(xp, bounds, order[:, width:]))
        cells = _quarters(xp, cells, order[:, :width], signs)
        statistics = backend.plane_statistics(history, unit(cells.centres), measure, beam.circle_passes(level))
        values = _weighted(statistics, weights)

        top = xp.argmax(values, axis=1, keepdims=True)
        top_value = pick(xp, values, top)
        to_beat = -math.inf if level <= beam.rough else best  # a value from a rough circle may be too high
        better = top_value > to_beat
        best = xp.where(better, top_value, best)
        best_centre = xp.where(better[:, :, None], pick(xp, cells.centres, top), best_centre)

    bounds = cells.upper_bounds(values, bend)
    if count == 1:
        highest_possible = xp.maximum(highest_dropped, xp.max(bounds, axis=1, keepdims=True))
        complete = highest_possible <= best + VALUE_TOLERANCE * xp.abs(best)
        return Peaks(unit(best_centre), best, complete[:, 0])
    lowest_tied = best - TIE * xp.abs(best)
    peaks = distinct(xp, unit(cells.centres), values, bounds >= lowest_tied, count)
    none_dropped = (highest_dropped < lowest_tied)[:, 0]
    return peaks._replace(complete=peaks.complete & none_dropped)


def _weighted(statistics: Statistics, weights: Array) -> Array:
    shear = weights[:, :1] * statistics.shear_amplitude
    return shear + weights[:, 1:2] * statistics.normal_max - weights[:, 2:] * statistics.normal_min


def bend_of(xp: Namespace, history: Array, weights: Array, measure: int, coarse_shear: Array) -> Array:
    """The factor of sin²ρ in the bound of :func:`curvature`, ``(nodes, 1)``."""
    largest_shear = xp.max(coarse_shear, axis=1, keepdims=True) / (1 - curvature(measure) * COARSE_RADIUS_SQUARED)
    j2 = xp.sum(deviatoric_coordinates(xp, history) ** 2, axis=2)
    mohr_radius = xp.sqrt(xp.max(j2, axis=1, keepdims=True))  # √J2 bounds it from above
    normal_weight = weights[:, 1:2] + weights[:, 2:]
    return curvature(measure) * (weights[:, :1] * largest_shear + normal_weight * mohr_radius)


def _quarters(xp: Namespace, cells: _Cells, kept: Array, signs: Array) -> _Cells:
    """The four quarters of each of the cells with the indices ``kept``."""
    half_extents = (pick(xp, cells.half_extents, kept) / 2)[:, :, None, :]
    centres = pick(xp, cells.centres, kept)[:, :, None, :] + half_extents * signs
    half_extents = xp.broadcast_to(half_extents, centres.shape)
    shape = (kept.shape[0], -1, 3)
    return _Cells(xp.reshape(centres, shape), xp.reshape(half_extents, shape))


def distinct(
    xp: Namespace, normals: Array, values: Array, alive: Mask, count: int, cosine: float = PEAK_SEPARATION
) -> Peaks:
    """The best live plane, then the best that is away from it, and so on."""
    best = xp.argmax(values, axis=1, keepdims=True)
    chosen = []
    for _place in range(count):
        best_alive = xp.argmax(xp.where(alive, values, -math.inf), axis=1, keepdims=True)
        index = xp.where(xp.any(alive, axis=1, keepdims=True), best_alive, best)
        chosen.append(index)
        away = xp.abs(dot(normals, pick(xp, normals, index))) < cosine
        alive = alive & away
    indices = xp.concat(chosen, axis=1)
    return Peaks(pick(xp, normals, indices), pick(xp, values, indices), complete=~xp.any(alive, axis=1))
