"""The plane on which a quantity is largest."""

import math
from collections.abc import Callable
from typing import NamedTuple

from gpufatigue_backends import Array, Operand, Peaks, Selection

from .batch import Batch
from .candidates import Planes, best, best_few, each, for_all_nodes, joined
from .climb import Objective, climb
from .grid import plane_grid

STARTS = 12
"""How many of the grid's best planes are polished."""

PLANES_AT_ONCE = 640


class Weights(NamedTuple):
    """Of shear·τa + highest·σn,max − lowest·σn,min. None is negative."""

    shear: Operand = 0.0
    highest: Operand = 0.0
    lowest: Operand = 0.0


def stacked(batch: Batch, weights: Weights) -> Array:
    """``(nodes, 3)``, as the backend's search takes them."""
    return batch.xp.concat([batch.column(weight) for weight in weights], axis=1)


def best_on_grid(batch: Batch, objective: Objective, step: float, count: int) -> Planes:
    """Visit every plane of the grid and keep the ``count`` best."""
    backend = batch.backend
    grid = plane_grid(step)
    size = math.ceil(len(grid) / math.ceil(len(grid) / PLANES_AT_ONCE))

    def best_from(first: int) -> Planes:
        normals = backend.asarray(grid[None, first : first + size])
        values = objective(normals)
        return best_few(backend, Planes(values, for_all_nodes(batch.xp, normals, values)), count)

    kept = best_from(0)
    for first in range(size, len(grid), size):
        kept = best_few(backend, joined(batch.xp, kept, best_from(first)), count)
    return kept


def exhaustive(batch: Batch, objective: Objective) -> Planes:
    """Every plane at the settings' step, and then a polish of the best few."""
    step = batch.settings.step
    starts = best_on_grid(batch, objective, step, STARTS)
    scale = batch.xp.max(batch.xp.abs(starts.values), axis=1, keepdims=True)
    coarse_radii = [min(step, 15) / 2, 2.0] if step > 6 else [step / 2]
    polished = climb(batch.backend, objective, starts.normals, [*coarse_radii, 0.5, 0.25], scale)
    return best(batch.backend, polished)


def bounded_search(batch: Batch, weights: Weights, measure: int) -> Peaks | None:
    """For an objective of the form of these weights, unless the settings ask for the exhaustive search."""
    if batch.settings.search == "exhaustive":
        return None
    return batch.backend.best_planes(batch.stress, stacked(batch, weights), measure, 1)


def maximise(batch: Batch, objective: Callable[[Batch, Array], Array], peaks: Peaks | None) -> Planes:
    """The largest value over all planes, and its normal.

    ``peaks`` are those of a bounded search, if the objective allows one. Nodes that it left unsettled, and objectives
    without one, get the exhaustive search.
    """

    def everywhere(nodes: Batch) -> Planes:
        return exhaustive(nodes, lambda normals: objective(nodes, normals))

    if peaks is None:
        return everywhere(batch)
    bounded = Planes(peaks.values, peaks.normals)

    def better_of_both(nodes: Batch, selection: Selection) -> Planes:
        return best(batch.backend, joined(batch.xp, each(selection.take, bounded), everywhere(nodes)))

    return batch.redo(~peaks.complete, bounded, better_of_both)
