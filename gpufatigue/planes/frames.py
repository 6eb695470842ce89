"""Lu's 1-2-3 frame: direction 1 is given, 2 has the largest normal-strain range across it, 3 follows."""

from collections.abc import Callable
from typing import NamedTuple

from gpufatigue_backends import Array, cross, pick, resolver, tangents

from .batch import Batch
from .climb import angle_grid, scan_angle
from .ties import worst_tied

TIE = 1e-4
"""Wider than for planes, since the error of direction 1 enters the ranges across it."""


class Frame(NamedTuple):
    """Three unit vectors, each ``(nodes, frames, 3)``."""

    first: Array
    second: Array
    third: Array


def turned(batch: Batch, u: Array, v: Array, angles: Array) -> Array:
    return batch.xp.cos(angles)[:, :, None] * u + batch.xp.sin(angles)[:, :, None] * v


def signal_range(batch: Batch, history: Array, first: Array, second: Array) -> Array:
    highest, lowest = batch.backend.extremes(history, resolver(batch.xp, first, second))
    return highest - lowest


def worst_across(
    batch: Batch,
    axis: Array,
    height: Callable[[Batch, Array, Array], Array],
    value: Callable[[Batch, Array, Array], tuple[Array, ...]],
    scale: Array,
) -> tuple[Array, ...]:
    """``value(batch, axis, direction)`` for the direction across ``axis`` ``(nodes, 1, 3)`` of greatest ``height``.

    Of tied directions the most damaging counts; where many tie, all those of the scan are tried.
    """
    backend, xp, step = batch.backend, batch.xp, min(batch.settings.step, 3.0)
    u, v = tangents(xp, axis)
    heights, angles, scanned = scan_angle(backend, lambda a: height(batch, axis, turned(batch, u, v, a)), 180, step, 4)

    def among(part: Batch, axis: Array, heights: Array, angles: Array, scale: Array) -> tuple[Array, ...]:
        across = turned(part, *tangents(xp, axis), angles)
        return worst_tied(backend, heights, scale, *value(part, xp.broadcast_to(axis, across.shape), across), tie=TIE)

    def everywhere(
        part: Batch, axis: Array, heights: Array, angles: Array, scale: Array, scanned: Array
    ) -> tuple[Array, ...]:
        grid = xp.broadcast_to(backend.asarray(angle_grid(180, step)[None]), scanned.shape)
        return among(part, axis, xp.concat([heights, scanned], axis=1), xp.concat([angles, grid], axis=1), scale)

    level = xp.sum(xp.astype(scanned >= xp.max(heights, axis=1, keepdims=True) - TIE * scale, backend.dtype), axis=1)
    return batch.redo(
        level > 4, among(batch, axis, heights, angles, scale), everywhere, axis, heights, angles, scale, scanned
    )


def strain_scale(batch: Batch) -> Array:
    return 2 * batch.size("strain", centred=True) + 0.02 * batch.size("strain") + 1e-20


def strain_range(batch: Batch, _: Array, direction: Array) -> Array:
    return signal_range(batch, batch.strain, direction, direction)


def in_worst_frame(batch: Batch, firsts: Array, value: Callable[[Batch, Frame], Array]) -> tuple[Array, Array]:
    """The value in the frame that each direction 1 of ``(nodes, candidates, 3)`` leads to."""
    xp = batch.xp

    def in_frame(part: Batch, first: Array, second: Array) -> tuple[Array]:
        return (value(part, Frame(first, second, cross(xp, first, second))),)

    def single(part: Batch, first: Array) -> Array:
        return worst_across(part, first, strain_range, in_frame, strain_scale(part))[0]

    return for_each_candidate(batch, firsts, lambda part, first: (single(part, first), first))


def for_each_candidate(
    batch: Batch, normals: Array, single: Callable[[Batch, Array], tuple[Array, Array]]
) -> tuple[Array, Array]:
    """Run a function of one normal a node on several, by repeating the nodes a few candidates at a time."""
    xp, (nodes, count, _) = batch.xp, normals.shape
    if count == 1:
        return single(batch, normals)
    group = max(1, min(count, batch.backend.chunk_nodes(batch.stress.shape[1]) // nodes))
    repeated = batch.take(xp.reshape(xp.broadcast_to(xp.arange(nodes)[:, None], (nodes, group)), (-1,)))
    found = []
    for first in range(0, count, group):
        index = xp.broadcast_to((xp.arange(first, first + group) % count)[None, :], (nodes, group))
        values, reported = single(repeated, xp.reshape(pick(xp, normals, index), (-1, 1, 3)))
        found.append((xp.reshape(values, (nodes, group)), xp.reshape(reported, (nodes, group, 3))))
    values, reported = (xp.concat(column, axis=1) for column in zip(*found, strict=True))
    return values[:, :count], reported[:, :count, :]
