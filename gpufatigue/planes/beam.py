"""Coarse-to-fine search for quantities with no usable bound, over planes and over directions in them."""

import math
from collections.abc import Callable

import numpy as np

from gpufatigue_backends import CHILDREN, Array, Backend, coarse_cells, cross, dot, pick, unit


def beam_search(
    backend: Backend, objective: Callable[[Array, Array], Array], directions: int, widths: tuple[int, ...]
) -> tuple[Array, Array, Array]:
    """Values, normals and directions of the finest cells, best first.

    It starts from 15° cells of planes, each with that many ``directions`` over 180° (1: direction plays no part).
    Each level halves the best ``width`` cells along every axis. Cells of all levels compete, so none is lost.
    """
    xp, cells = backend.xp, _coarse(backend, directions)
    signs = backend.asarray(
        [[*child, way] for child in CHILDREN.tolist() for way in ((1, -1) if directions > 1 else (0,))]
    )
    values = objective(*_frames(backend, cells))
    nodes = values.shape[0]
    cells = xp.broadcast_to(cells, (nodes, *cells.shape[1:]))
    kept = backend.best_of(values, cells)
    for width in widths:
        cells = pick(xp, cells, backend.largest(values, min(width, values.shape[1])))[:, :, None, :]
        centre = cells[..., :4] + cells[..., 4:] * signs / 2
        cells = xp.reshape(
            xp.concat([centre, xp.broadcast_to(cells[..., 4:] / 2, centre.shape)], axis=3), (nodes, -1, 8)
        )
        values = objective(*_frames(backend, cells))
        merged = [xp.concat(pair, axis=1) for pair in zip((values, cells), kept, strict=True)]
        kept = backend.best_of(*merged)
    order = backend.largest(merged[0], merged[0].shape[1])
    return pick(xp, merged[0], order), *_frames(backend, pick(xp, merged[1], order))


def coarse_frames(backend: Backend, directions: int) -> tuple[Array, Array]:
    """The normals and directions that the search starts from."""
    return _frames(backend, _coarse(backend, directions))


def _coarse(backend: Backend, directions: int) -> Array:
    (centres, halves), turn = coarse_cells(), math.pi / directions / 2
    cells = [
        np.column_stack([centres, np.full(len(centres), 2 * turn * k), halves, np.full(len(centres), turn)])
        for k in range(directions)
    ]
    return backend.asarray(np.concatenate(cells)[None])


def _frames(backend: Backend, cells: Array) -> tuple[Array, Array]:
    """Angles count from an edge of the cell's cube face, so they mean the same in a cell and its children."""
    xp, normals = backend.xp, unit(cells[..., :3])
    edge = xp.roll(xp.astype(cells[..., 4:7] == 0, backend.dtype), 1, axis=-1)
    u = unit(edge - dot(edge, normals)[..., None] * normals)
    return normals, xp.cos(cells[..., 3:4]) * u + xp.sin(cells[..., 3:4]) * cross(xp, normals, u)
