"""Criteria in which a quantity of the resolved shear picks a plane and a direction in it: a slip system.

Swapping normal and direction leaves the shear as it is, so the two always tie. Other ties are as in ``ties``.
"""

import math
from collections.abc import Callable, Sequence

from gpufatigue_backends import Array, cross, dot, pick, unit

from .batch import Batch
from .beam import beam_search, coarse_frames
from .ties import worst_surely_tied, worst_tied

OnSlips = Callable[[Batch, Array, Array], Array]
Slips = tuple[Array, Array, Array]
"""Heights, normals and directions."""

WIDTHS, FINALISTS, RIVALS, RIDGE_SEEDS = (24, 24, 20, 16, 12, 10, 8, 6), 8, 3, 160
PATCH = [(axis, math.radians(1.4 * k)) for axis in range(3) for k in range(-7, 8) if k]


def most_damaging_slip(batch: Batch, height: OnSlips, value: OnSlips) -> tuple[Array, Array]:
    backend, xp = batch.backend, batch.xp
    found = beam_search(backend, lambda n, s: height(batch, n, s), 6, WIDTHS)
    best = tuple(part[:, :FINALISTS, ...] for part in found)
    # A few climbs from good places elsewhere show whether the best has equals.
    heights, normals, directions = _coarse(batch, height, 96)
    away, chosen = ~_alike(normals, directions, best[1][:, :1, :], best[2][:, :1, :], 0.85), []
    for _ in range(RIVALS):
        chosen.append(backend.best_of(xp.where(away, heights, -math.inf), normals, directions)[1:])
        away = away & ~_alike(normals, directions, chosen[-1][0], chosen[-1][1], 0.85)
    normals, directions = (xp.concat(parts, axis=1) for parts in zip(*chosen, strict=True))
    rivals = _climb(batch, height, normals, directions, (6, 3, 1))
    apart = ~_alike(*rivals[1:], best[1][:, :1, :], best[2][:, :1, :], 0.99)
    crowded = xp.any(apart & (rivals[0] >= 0.995 * best[0][:, :1]), axis=1)

    def thorough(part: Batch, *known: Array) -> tuple[Array, ...]:
        seeds = _coarse(part, height, RIDGE_SEEDS)[1:]
        for radii in ((6, 3, 1.5, 1, 0.7, 0.5, 0.5), (0.7, 0.5, 0.5, 0.5), (0.7, 0.5, 0.5, 0.5)):
            slips = [xp.concat(pair, axis=1) for pair in zip(known, _climb(part, height, *seeds, radii), strict=True)]
            rated = _rated(part, value, *slips)
            worst, *winner = worst_tied(backend, *rated)
            kept = zip(backend.best_of(*slips), winner, worst_surely_tied(backend, *rated), strict=True)
            known = tuple(xp.concat(parts, axis=1) for parts in kept)
            seeds = _turned(part, winner[1], winner[2], PATCH)
        return worst, winner[1]

    worst, _, normal, _ = worst_tied(backend, *_rated(batch, value, *best))
    worst, normal = batch.redo(crowded, (worst, normal), thorough, *best)
    return worst, normal


def _coarse(batch: Batch, height: OnSlips, count: int) -> Slips:
    xp, frames = batch.xp, coarse_frames(batch.backend, 6)
    heights = height(batch, *frames)
    order = batch.backend.largest(heights, count)
    normals, directions = (pick(xp, xp.broadcast_to(part, (*heights.shape, 3)), order) for part in frames)
    return pick(xp, heights, order), normals, directions


def _alike(n: Array, s: Array, other_n: Array, other_s: Array, cosine: float) -> Array:
    return abs(dot(n, other_n) * dot(s, other_s) + dot(n, other_s) * dot(s, other_n)) > cosine


def _rated(batch: Batch, value: OnSlips, heights: Array, normals: Array, directions: Array) -> tuple[Array, ...]:
    """Heights, scale and values of the slips and of their swapped twins, then those slips."""
    pairs = ((heights, heights), (normals, directions), (directions, normals))
    heights, normals, directions = (batch.xp.concat(pair, axis=1) for pair in pairs)
    scale = batch.xp.max(heights, axis=1, keepdims=True) + 1e-20
    return heights, scale, value(batch, normals, directions), heights, normals, directions


def _axes(batch: Batch, normals: Array, directions: Array) -> list[Array]:
    """The principal axes of the slip's shear. Turns about them are nearly independent at a maximum."""
    return [(normals + directions) / 2**0.5, (normals - directions) / 2**0.5, cross(batch.xp, normals, directions)]


def _turn(batch: Batch, half: Array, vectors: Array) -> Array:
    """Cayley's rotation about ``half``, by twice the arc tangent of its length."""
    side = cross(batch.xp, half, vectors)
    return vectors + (side + cross(batch.xp, half, side)) * (2 / (1 + dot(half, half)))[..., None]


def _turned(batch: Batch, normals: Array, directions: Array, turns: Sequence[tuple[int, float]]) -> tuple[Array, ...]:
    axes, xp = _axes(batch, normals, directions), batch.xp
    half = xp.concat([axes[axis] * (angle / 2) for axis, angle in turns], axis=1)
    return tuple(_turn(batch, half, xp.concat([part] * len(turns), axis=1)) for part in (normals, directions))


def _climb(batch: Batch, height: OnSlips, normals: Array, directions: Array, radii: Sequence[float]) -> Slips:
    """To the top of a parabola about each axis. Along a ridge nothing moves."""
    xp, count = batch.xp, normals.shape[1]
    for radius in map(math.radians, radii):
        stencil = [(0, 0.0), *((axis, way * radius) for axis in range(3) for way in (1, -1))]
        found = height(batch, *_turned(batch, normals, directions, stencil))
        middle, *sides = (found[:, k * count : (k + 1) * count] for k in range(7))
        half, flattest = 0.0, 0.2 * radius**2 * xp.max(middle, axis=1, keepdims=True) + 1e-30
        for axis, ahead, behind in zip(_axes(batch, normals, directions), sides[::2], sides[1::2], strict=True):
            move = xp.clip((ahead - behind) / (2 * xp.maximum(2 * middle - ahead - behind, flattest)), -1.5, 1.5)
            half = half + axis * (move * radius / 2)[..., None]
        normals, directions = (unit(_turn(batch, half, part)) for part in (normals, directions))
    return height(batch, normals, directions), normals, directions
