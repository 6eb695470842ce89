"""Coarse-to-fine search for quantities with no usable bound, over planes and over directions in them.

A cell is eight numbers: a point on a face of the unit cube and an angle in that plane, then the half extents of both.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import CHILDREN, Array, Backend, BeamPlan, coarse_cells, cross, dot, unit
from gpufatigue_backends import Slips as Slips

from .candidates import best, best_few, for_all_nodes, joined


class _Cells(NamedTuple):
    values: Array
    cells: Array


def beam_search(
    backend: Backend,
    objective: Callable[[Array, Array], Array],
    directions: int,
    widths: tuple[int, ...],
    coarse_values: Array | None = None,
) -> Slips:
    """The finest cells, best first, for an objective of normals and directions.

    It starts from 15° cells of planes, each with that many ``directions`` over 180° (1: direction plays no part).
    Each level halves the best ``width`` cells along every axis. Cells of all levels compete, so none is lost.
    ``coarse_values`` stand for the objective on :func:`coarse_frames`, where those have been rated already.
    """
    xp = backend.xp
    plan = beam_plan(backend, directions, widths)

    def rated(cells: Array, known: Array | None = None) -> _Cells:
        values = objective(*_frames(backend, cells)) if known is None else known
        return _Cells(values, for_all_nodes(xp, cells, values))

    level = contenders = rated(plan.cells[None, ...], coarse_values)
    for width in widths:
        parents = best_few(backend, level, width).cells
        level = rated(_halved(backend, parents, plan.signs))
        contenders = joined(xp, level, best(backend, contenders))
    ranked = best_few(backend, contenders, contenders.values.shape[1])
    return Slips(ranked.values, *_frames(backend, ranked.cells))


def beam_plan(backend: Backend, directions: int, widths: tuple[int, ...]) -> BeamPlan:
    turns = (1, -1) if directions > 1 else (0,)
    signs = backend.asarray([[*child, turn] for child in CHILDREN.tolist() for turn in turns])
    return BeamPlan(_coarse(backend, directions)[0, ...], signs, widths)


def coarse_frames(backend: Backend, directions: int) -> tuple[Array, Array]:
    """The normals and directions that the search starts from."""
    return _frames(backend, _coarse(backend, directions))


def _coarse(backend: Backend, directions: int) -> Array:
    centres, half_extents = coarse_cells()
    half_turn = np.full(len(centres), math.pi / directions / 2)
    cells = [np.column_stack([centres, 2 * half_turn * index, half_extents, half_turn]) for index in range(directions)]
    return backend.asarray(np.concatenate(cells)[None])


def _halved(backend: Backend, parents: Array, signs: Array) -> Array:
    xp = backend.xp
    half_extents = parents[:, :, None, 4:] / 2
    centres = parents[:, :, None, :4] + half_extents * signs
    children = xp.concat([centres, xp.broadcast_to(half_extents, centres.shape)], axis=3)
    return xp.reshape(children, (parents.shape[0], -1, 8))


def _frames(backend: Backend, cells: Array) -> tuple[Array, Array]:
    """Angles count from an edge of the cell's cube face, so they mean the same in a cell and its children."""
    xp = backend.xp
    normals = unit(cells[..., :3])
    angles = cells[..., 3:4]
    face = xp.astype(cells[..., 4:7] == 0, backend.dtype)  # a cell has no extent across its face
    edge = xp.roll(face, 1, axis=-1)
    start = unit(edge - dot(edge, normals)[..., None] * normals)
    return normals, xp.cos(angles) * start + xp.sin(angles) * cross(xp, normals, start)
