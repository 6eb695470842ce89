"""Lu's crack plane for a general history.

In phase, it is the plane of the peak principal stress. Out of phase, that plane is turned by the share 1 − s of its way
to the loading axis. Each choice on the way can tie, and then the most damaging outcome counts.
"""

import functools
import math

from gpufatigue_backends import Array, Selection, dot, inner, pick, shear_path, tangents, unit

from ..planes.angles import Scan, Take, Turning, scan_range, turned, worst_angle
from ..planes.batch import Batch
from ..planes.candidates import Planes, each
from ..planes.frames import FRAME_TIE, for_each_candidate
from ..planes.picking import STATIC_SHARE, OnPicked
from ..planes.ties import across_threshold

IN_PHASE = 0.02
"""A path that strays from a straight line by less than this share of its size is in phase."""

PHASE_BAND = 0.002
"""Within this of ``IN_PHASE``, both readings count."""

SENSE_BAND = math.radians(1)
"""With the loading axis within this of a right angle to the principal direction, both ways round count."""

QUIET_TIE = 2e-3
"""Wider still than for a frame, since the errors of two directions enter the ranges to first order."""

POLISH = math.cos(math.radians(0.2))
"""A chord this near to a direction is the one that gives its range."""


def on_crack_plane(batch: Batch, principal: Array, on_crack: OnPicked, across: Array | None = None) -> Planes:
    """``on_crack`` for the plane that one ``principal`` direction a node leads to.

    The loading axis lies towards ``across``, by default the direction of largest shear range on the principal plane.
    """
    excess = (_straying(batch) - IN_PHASE) / PHASE_BAND
    may_be_out_of_phase = excess[:, 0] > -1
    if batch.backend.fused:  # there, leaving nodes out costs less than rating them
        unrated = Planes(batch.column(0.0), principal)
        in_phase = batch.redo(excess[:, 0] < 1, unrated, lambda nodes, some: on_crack(nodes, some.take(principal)))
    else:
        in_phase = on_crack(batch, principal)

    def out_of_phase(nodes: Batch, selection: Selection) -> Planes:
        if across is None:
            inclined = _towards_largest_shear(nodes, selection.take(principal), on_crack)
        else:
            inclined = _towards_axis(nodes, selection.take(principal), selection.take(across), on_crack)
        return across_threshold(batch.xp, each(selection.take, in_phase), inclined, selection.take(excess))

    return batch.redo(may_be_out_of_phase, in_phase, out_of_phase)


def _straying(batch: Batch) -> Array:
    """How far the path strays from the line through its farthest point, as a share of its size."""
    xp = batch.xp
    path = batch.centred("stress")
    squared_sizes = inner(path, path)
    farthest = pick(xp, path, xp.argmax(squared_sizes, axis=1, keepdims=True))
    largest = inner(farthest, farthest) + 1e-20
    squared_strays = squared_sizes - inner(path, farthest) ** 2 / largest
    return xp.sqrt(xp.clip(xp.max(squared_strays, axis=1, keepdims=True), 0.0, None) / largest)


def _towards_largest_shear(batch: Batch, principal: Array, on_crack: OnPicked) -> Planes:
    xp = batch.xp
    u, v = tangents(xp, principal)

    def rate(nodes: Batch, take: Take, angles: Array) -> Planes:
        across = _along_chord(nodes, take(principal), angles)
        principals = xp.broadcast_to(take(principal), across.shape)
        return for_each_candidate(nodes, functools.partial(_towards_axis, on_crack=on_crack), principals, across)

    scan = _scan(batch, Turning(batch.stress, u, v, normal=principal), sign=1)
    return worst_angle(batch, scan, _range_scale(batch), FRAME_TIE, rate)


def _along_chord(batch: Batch, principal: Array, angles: Array) -> Array:
    """The directions at these angles. A scan finds a flat maximum only roughly, but it lies along a chord exactly."""
    xp = batch.xp
    u, v = tangents(xp, principal)
    x, y = shear_path(xp, batch.centred("stress"), principal)
    resolved = x * xp.cos(angles)[:, None, :] + y * xp.sin(angles)[:, None, :]
    path = x * u + y * v
    chords = pick(xp, path, xp.argmax(resolved, axis=1)) - pick(xp, path, xp.argmin(resolved, axis=1))
    chords = chords / (xp.sqrt(dot(chords, chords)) + 1e-20)[:, :, None]
    scanned = turned(xp, u, v, angles)
    return xp.where((dot(chords, scanned) > POLISH)[:, :, None], chords, scanned)


def _towards_axis(batch: Batch, principal: Array, across: Array, on_crack: OnPicked) -> Planes:
    """The loading axis is at a right angle to the direction of least normal stress range."""
    xp = batch.xp

    def rate(nodes: Batch, take: Take, angles: Array) -> Planes:
        return _either_way(nodes, take(principal), take(across), xp.atan(xp.tan(angles)), on_crack)

    quietness = _scan(batch, Turning(batch.stress, across, -principal), sign=-1)
    return worst_angle(batch, quietness, _range_scale(batch), QUIET_TIE, rate)


def _either_way(batch: Batch, principal: Array, across: Array, to_axis: Array, on_crack: OnPicked) -> Planes:
    """Turn the shorter way round, ``to_axis``, or where the two ways are about as long, the more damaging one."""
    xp = batch.xp

    def rate(nodes: Batch, take: Take, angles: Array) -> Planes:
        turn = (1 - nodes.material.s) * take(angles)
        return on_crack(nodes, unit(turned(xp, take(principal), take(across), turn)))

    shorter = rate(batch, lambda values: values, to_axis)
    excess = (xp.abs(to_axis) - math.pi / 2) / SENSE_BAND

    def both_ways(nodes: Batch, selection: Selection) -> Planes:
        longer = rate(nodes, selection.take, to_axis - math.pi * xp.sign(to_axis))
        return across_threshold(xp, each(selection.take, shorter), longer, selection.take(excess))

    return batch.redo(xp.any(excess > -1, axis=1), shorter, both_ways)


def _scan(batch: Batch, signal: Turning, sign: int) -> Scan:
    """Refined far enough to rank maxima that are sharp corners."""
    return scan_range(batch.backend, signal, step=1.5, keep=4, quarterings=4, sign=sign)


def _range_scale(batch: Batch) -> Array:
    return batch.size("stress", centred=True) + STATIC_SHARE * batch.size("stress") + 1e-20
