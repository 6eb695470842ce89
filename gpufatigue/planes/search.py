"""The plane on which a quantity is largest."""

import math
from collections.abc import Callable

from gpufatigue_backends import Array, pick

from .batch import Batch
from .climb import Objective, climb
from .grid import plane_grid

STARTS = 12
PLANES_AT_ONCE = 640


def best_on_grid(batch: Batch, objective: Objective, step: float, count: int) -> tuple[Array, Array]:
    """Visit every plane of the grid and keep the ``count`` best values and normals."""
    backend, xp, grid = batch.backend, batch.xp, plane_grid(step)
    size = math.ceil(len(grid) / math.ceil(len(grid) / PLANES_AT_ONCE))
    kept: list[Array] = []
    for first in range(0, len(grid), size):
        normals = backend.asarray(grid[None, first : first + size])
        values = objective(normals)
        order = backend.largest(values, min(count, values.shape[1]))
        found = [pick(xp, values, order), pick(xp, xp.broadcast_to(normals, (*values.shape, 3)), order)]
        if kept:
            found = [xp.concat(pair, axis=1) for pair in zip(kept, found, strict=True)]
            order = backend.largest(found[0], min(count, found[0].shape[1]))
            found = [pick(xp, entry, order) for entry in found]
        kept = found
    return kept[0], kept[1]


def exhaustive(batch: Batch, objective: Objective) -> tuple[Array, Array]:
    """Every plane at the settings' step, and then a polish of the best few."""
    step = batch.settings.step
    values, normals = best_on_grid(batch, objective, step, STARTS)
    scale = batch.xp.max(batch.xp.abs(values), axis=1, keepdims=True)
    radii = [min(step, 15) / 2, *([2.0] if step > 6 else []), 0.5, 0.25]
    best, normal = batch.backend.best_of(*climb(batch.backend, objective, normals, radii, scale))
    return best, normal


def maximise(
    batch: Batch, objective: Callable[[Batch, Array], Array], weights: tuple[Array, ...] | None, measure: int
) -> tuple[Array, Array]:
    """The largest value over all planes, and its normal.

    ``weights`` says that the objective is w0·τa + w1·σn,max − w2·σn,min, which allows the bounded search. Nodes that
    it cannot settle, and objectives without weights, get the exhaustive one.
    """

    def everywhere(part: Batch) -> tuple[Array, Array]:
        return exhaustive(part, lambda normals: objective(part, normals))

    if weights is None or batch.settings.search == "exhaustive":
        return everywhere(batch)
    stacked = batch.xp.concat([batch.column(weight) for weight in weights], axis=1)
    peaks = batch.backend.best_planes(batch.stress, stacked, measure, 1)

    def unsettled(part: Batch, values: Array, normals: Array) -> tuple[Array, ...]:
        pairs = zip((values, normals), everywhere(part), strict=True)
        return part.backend.best_of(*(part.xp.concat(pair, axis=1) for pair in pairs))

    values, normals = batch.redo(~peaks.complete, (peaks.values, peaks.normals), unsettled, peaks.values, peaks.normals)
    return values, normals
