"""Lu's 1-2-3 frame: direction 1 is given, 2 has the largest normal-strain range across it, 3 follows."""

from collections.abc import Callable
from typing import NamedTuple

from gpufatigue_backends import Array, cross, pick, resolver, tangents

from .angles import Take, Turning, scan_angle, scan_range, turned, worst_angle
from .batch import Batch
from .candidates import Planes, joined, leading
from .picking import STATIC_SHARE

FRAME_TIE = 5e-4
"""Wider than for planes, since the error of direction 1 enters the ranges across it."""

PEAKS_ACROSS = 4

Height = Callable[[Batch, Array, Array], Array]
OnDirections = Callable[[Batch, Array, Array], Planes]
"""Both take an axis and directions across it."""


class Frame(NamedTuple):
    """Three unit vectors, each ``(nodes, frames, 3)``."""

    first: Array
    second: Array
    third: Array


def signal_range(batch: Batch, history: Array, first: Array, second: Array) -> Array:
    """Of the component first·tensor·second."""
    return batch.backend.extremes(history, resolver(batch.xp, first, second)).range


def strain_range(batch: Batch, axis: Array, direction: Array) -> Array:
    """The height that picks direction 2."""
    return signal_range(batch, batch.strain, direction, direction)


def strain_scale(batch: Batch) -> Array:
    return 2 * batch.size("strain", centred=True) + STATIC_SHARE * batch.size("strain") + 1e-20


def worst_across(batch: Batch, axis: Array, height: Height, on_directions: OnDirections, scale: Array) -> Planes:
    """The criterion for the direction across ``axis`` ``(nodes, 1, 3)`` of greatest ``height``."""
    xp = batch.xp
    u, v = tangents(xp, axis)

    def height_at(angles: Array) -> Array:
        return height(batch, axis, turned(xp, u, v, angles))

    def rate(nodes: Batch, take: Take, angles: Array) -> Planes:
        directions = turned(xp, take(u), take(v), angles)
        return on_directions(nodes, xp.broadcast_to(take(axis), directions.shape), directions)

    step = min(batch.settings.step, 3.0)
    if height is strain_range:
        scan = scan_range(batch.backend, Turning(batch.strain, u, v), step, PEAKS_ACROSS)
    else:
        scan = scan_angle(batch.backend, height_at, period=180, step=step, keep=PEAKS_ACROSS)
    return worst_angle(batch, scan, scale, FRAME_TIE, rate)


def in_worst_frame(batch: Batch, firsts: Array, in_frame: Callable[[Batch, Frame], Array]) -> Planes:
    """The value in the frame that each direction 1 of ``(nodes, candidates, 3)`` leads to."""

    def from_two(nodes: Batch, first: Array, second: Array) -> Planes:
        return Planes(in_frame(nodes, Frame(first, second, cross(batch.xp, first, second))), first)

    def from_one(nodes: Batch, first: Array) -> Planes:
        return worst_across(nodes, first, strain_range, from_two, strain_scale(nodes))

    return for_each_candidate(batch, from_one, firsts)


def for_each_candidate(batch: Batch, on_one: Callable[..., Planes], *vectors: Array) -> Planes:
    """Run ``on_one(batch, *vectors)``, which takes one candidate a node, on vectors ``(nodes, candidates, 3)``.

    The nodes are repeated for a few candidates at a time.
    """
    xp = batch.xp
    nodes, count = vectors[0].shape[:2]
    if count == 1:
        return on_one(batch, *vectors)
    room = batch.backend.chunk_nodes(batch.stress.shape[1]) // nodes
    group = max(1, min(count, room))
    rows = xp.broadcast_to(xp.arange(nodes)[:, None], (nodes, group))
    repeated = batch.take(xp.reshape(rows, (-1,)))

    def on_group(start: int) -> Planes:
        wrapped = xp.arange(start, start + group) % count  # so that all groups have one shape
        columns = xp.broadcast_to(wrapped[None, :], (nodes, group))
        rated = on_one(repeated, *(xp.reshape(pick(xp, vector, columns), (-1, 1, 3)) for vector in vectors))
        return Planes(xp.reshape(rated.values, (nodes, group)), xp.reshape(rated.normals, (nodes, group, 3)))

    return leading(joined(xp, *map(on_group, range(0, count, group))), count)
