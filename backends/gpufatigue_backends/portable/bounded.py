"""Branch and bound over planes with fixed shapes: each level quarters the most promising cells."""

import math
from typing import TYPE_CHECKING, Any, NamedTuple

from ..contract import (
    CHILDREN,
    CIRCLE_PASSES,
    COARSE_RADIUS_SQUARED,
    PEAK_LEVELS,
    PEAK_SEPARATION,
    TIE,
    VALUE_TOLERANCE,
    Array,
    Peaks,
    coarse_cells,
    curvature,
)
from .geometry import deviatoric_coordinates, dot, pick, unit

if TYPE_CHECKING:
    from ..base import Backend


class Beam(NamedTuple):
    """Cells followed at each level, and how many levels make do with a rough circle, which still bounds from above."""

    widths: tuple[int, ...]
    rough: int = 0


ROUGH_PASSES = 2
VALUE_BEAMS = (Beam((24, 18, 14, 12, 10), rough=4), Beam((48, 40, 32, 32, 32, 24, 16)))
PEAK_BEAMS = (Beam((48,) + (40,) * (PEAK_LEVELS - 1)), Beam((107,) + (128,) * (PEAK_LEVELS - 1)))
"""Tried in turn on the nodes that are still incomplete."""


def best_planes(backend: "Backend", history: Array, weights: Array, measure: int, count: int, beam: Beam) -> Peaks:
    """See :meth:`Backend.best_planes`. Dropping a cell that might have won makes a node incomplete."""
    xp, nodes = backend.xp, history.shape[0]
    centres, halves = (backend.asarray(part[None]) for part in coarse_cells())
    signs = backend.asarray(CHILDREN)

    def evaluate(centres: Array, level: int) -> tuple[Array, Array]:
        passes = ROUGH_PASSES if level < beam.rough else CIRCLE_PASSES
        found = backend.plane_statistics(history, unit(centres), measure, passes)
        values = weights[:, :1] * found.shear_amplitude + weights[:, 1:2] * found.normal_max
        return values - weights[:, 2:] * found.normal_min, found.shear_amplitude

    values, shear = evaluate(centres, 0)
    centres, halves = (xp.broadcast_to(part, (nodes, *part.shape[1:])) for part in (centres, halves))
    amplitude = xp.max(shear, axis=1, keepdims=True) / (1 - curvature(measure) * COARSE_RADIUS_SQUARED)
    mohr = xp.sqrt(xp.max(xp.sum(deviatoric_coordinates(xp, history) ** 2, axis=2), axis=1, keepdims=True))
    bend = curvature(measure) * (weights[:, :1] * amplitude + (weights[:, 1:2] + weights[:, 2:]) * mohr)

    def hope(values: Array, centres: Array, halves: Array) -> Array:
        return values + bend * dot(halves, halves) / dot(centres, centres)

    best = xp.max(values, axis=1, keepdims=True)
    best_centre = pick(xp, centres, xp.argmax(values, axis=1, keepdims=True))
    dropped = best - math.inf
    for level, kept in enumerate(beam.widths, start=1):
        upper = hope(values, centres, halves)
        order = backend.largest(upper, kept + 1)
        dropped = xp.maximum(dropped, pick(xp, upper, order[:, kept:]))
        centres, halves = pick(xp, centres, order[:, :kept]), pick(xp, halves, order[:, :kept]) / 2
        centres = xp.reshape(centres[:, :, None, :] + halves[:, :, None, :] * signs, (nodes, -1, 3))
        halves = xp.reshape(xp.broadcast_to(halves[:, :, None, :], (nodes, kept, 4, 3)), (nodes, -1, 3))
        values, _ = evaluate(centres, level)
        top = xp.argmax(values, axis=1, keepdims=True)
        better = pick(xp, values, top) > (-math.inf if level <= beam.rough else best)
        best = xp.where(better, pick(xp, values, top), best)
        best_centre = xp.where(better[:, :, None], pick(xp, centres, top), best_centre)
    upper = hope(values, centres, halves)
    if count == 1:
        remaining = xp.maximum(dropped, xp.max(upper, axis=1, keepdims=True))
        return Peaks(unit(best_centre), best, (remaining <= best + VALUE_TOLERANCE * xp.abs(best))[:, 0])
    floor = best - TIE * xp.abs(best)
    peaks = distinct(xp, unit(centres), values, upper >= floor, count)
    return peaks._replace(complete=peaks.complete & (dropped < floor)[:, 0])


def distinct(
    xp: Any, normals: Array, values: Array, alive: Array, count: int, cosine: float = PEAK_SEPARATION
) -> Peaks:
    """The best live plane, then the best that is away from it, and so on."""
    first = xp.argmax(values, axis=1, keepdims=True)
    chosen = []
    for _ in range(count):
        index = xp.argmax(xp.where(alive, values, -math.inf), axis=1, keepdims=True)
        chosen.append(xp.where(xp.any(alive, axis=1, keepdims=True), index, first))
        alive = alive & (xp.abs(dot(normals, pick(xp, normals, chosen[-1]))) < cosine)
    index = xp.concat(chosen, axis=1)
    return Peaks(pick(xp, normals, index), pick(xp, values, index), ~xp.any(alive, axis=1))
