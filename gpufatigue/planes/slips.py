"""Criteria in which the energy of the resolved shear picks a plane and a direction in it: a slip system.

Swapping normal and direction leaves the shear as it is, so the two always tie. Other ties are as in ``ties``.
"""

import functools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from gpufatigue_backends import (
    FLATTEST_TURN,
    LONGEST_TURN,
    TIE,
    Array,
    Mask,
    Namespace,
    Rivals,
    Selection,
    cross,
    dot,
    pick,
    resolver,
    unit,
)

from . import instants
from .batch import Batch
from .beam import Slips, beam_plan, beam_search, coarse_frames
from .candidates import Planes, at_columns, best, best_few, each, for_all_nodes, joined, leading, split
from .ties import TieBreak, break_tie

OnSlips = Callable[[Batch, Array, Array], Array]
"""From normals and directions to values."""

ENERGY_TIE = 2 * TIE
"""The height is an energy, which a change of stress moves by twice its share."""

DIRECTIONS = 6
WIDTHS = (24, 24, 20, 16, 12, 10, 8, 6)
FINALISTS = 8

RIVALS = 3
RIVAL_SEEDS = 96
RIVAL_SHARE = 0.995
"""A rival with this share of the greatest height sends its node to the thorough search."""

SAME_HILL = 0.85
SAME_PEAK = 0.99
"""Cosines between the shear tensors of two slips."""

RIDGE_SEEDS = 160
RIDGE_ROUNDS = ((6, 3, 1.5, 1, 0.7, 0.5, 0.5), (0.7, 0.5, 0.5, 0.5), (0.7, 0.5, 0.5, 0.5))
"""The radii of each round's climb, in degrees."""


class _Turn(NamedTuple):
    axis: int  # one of the three principal axes of a slip's shear
    radians: float


PATCH = [_Turn(axis, math.radians(1.4 * steps)) for axis in range(3) for steps in range(-7, 8) if steps]


def most_damaging_slip(batch: Batch, value: OnSlips) -> Planes:
    finalists, rivals = _search(batch)

    def thoroughly(nodes: Batch, selection: Selection) -> Planes:
        return _on_ridge(nodes, value, each(selection.take, finalists))

    slips, tie_break = _rate(batch, value, finalists)
    worst = Planes(tie_break.value, pick(batch.xp, slips.normals, tie_break.winner))
    return batch.redo(_has_equals(batch, leading(finalists, 1), rivals), worst, thoroughly)


def _height(batch: Batch, normals: Array, directions: Array) -> Array:
    """The shear energy, up to a factor. It peaks at the extreme of the shear that is farther from zero."""
    shear = batch.backend.extremes(batch.stress, resolver(batch.xp, normals, directions))
    return shear.range * batch.xp.maximum(shear.highest, -shear.lowest)


def _search(batch: Batch) -> tuple[Slips, Slips]:
    """The best slips, and good coarse ones elsewhere."""
    backend, xp = batch.backend, batch.xp
    if fused := backend.fused:
        plan = beam_plan(backend, DIRECTIONS, WIDTHS)
        return fused.slips_of_energy(batch.stress, plan, FINALISTS, Rivals(RIVALS, RIVAL_SEEDS, SAME_HILL))
    ranked = beam_search(backend, functools.partial(_height, batch), DIRECTIONS, WIDTHS)
    coarse = _best_coarse(batch, RIVAL_SEEDS)
    away = ~_alike(coarse, leading(ranked, 1), SAME_HILL)
    seeds = []
    for _rival in range(RIVALS):
        seed = best(backend, coarse._replace(values=xp.where(away, coarse.values, -math.inf)))
        away = away & ~_alike(coarse, seed, SAME_HILL)
        seeds.append(seed)
    return leading(ranked, FINALISTS), joined(xp, *seeds)


def _has_equals(batch: Batch, leader: Slips, starts: Slips) -> Mask:
    """A few climbs from elsewhere show that."""
    xp = batch.xp
    rivals = _climb(batch, starts.normals, starts.directions, (6, 3, 1))
    as_high = rivals.values >= RIVAL_SHARE * leader.values
    return xp.any(as_high & ~_alike(rivals, leader, SAME_PEAK), axis=1)


def _on_ridge(batch: Batch, value: OnSlips, known: Slips) -> Planes:
    """Climb from seeds all along the ridge, then again from patches around the most damaging."""
    xp = batch.xp
    coarse = _best_coarse(batch, RIDGE_SEEDS)
    normals, directions = coarse.normals, coarse.directions
    for history in (batch.stress, instants.about_middle(xp, batch.stress)):
        known = joined(xp, known, _climb(batch, *instants.largest_shear(batch.backend, history), (0.5, 0.3)))
    for radii in RIDGE_ROUNDS:
        known = joined(xp, known, _climb(batch, normals, directions, radii))
        slips, tie_break = _rate(batch, value, known)
        winner = at_columns(xp, slips, tie_break.winner)
        normals, directions = _turned(xp, winner.normals, winner.directions, PATCH)
    return Planes(tie_break.value, winner.normals)


def _best_coarse(batch: Batch, count: int) -> Slips:
    normals, directions = coarse_frames(batch.backend, DIRECTIONS)
    heights = _height(batch, normals, directions)
    slips = Slips(heights, for_all_nodes(batch.xp, normals, heights), for_all_nodes(batch.xp, directions, heights))
    return best_few(batch.backend, slips, count)


def _alike(slips: Slips, other: Slips, cosine: float) -> Mask:
    straight = dot(slips.normals, other.normals) * dot(slips.directions, other.directions)
    swapped = dot(slips.normals, other.directions) * dot(slips.directions, other.normals)
    return abs(straight + swapped) > cosine


def _rate(batch: Batch, value: OnSlips, slips: Slips) -> tuple[Slips, TieBreak]:
    """The slips with their swapped twins, and which of them all counts."""
    xp = batch.xp
    slips = joined(xp, slips, Slips(slips.values, normals=slips.directions, directions=slips.normals))
    scale = xp.max(slips.values, axis=1, keepdims=True) + 1e-20
    values = value(batch, slips.normals, slips.directions)
    return slips, break_tie(xp, slips.values, scale, values, ENERGY_TIE, batch.backend.fused)


def _axes(xp: Namespace, normals: Array, directions: Array) -> list[Array]:
    """The principal axes of the slip's shear. Turns about them are nearly independent at a maximum."""
    return [(normals + directions) / 2**0.5, (normals - directions) / 2**0.5, cross(xp, normals, directions)]


def _rotated(xp: Namespace, half_turn: Array, vectors: Array) -> Array:
    """Cayley's rotation about ``half_turn``, by twice the arc tangent of its length."""
    sideways = cross(xp, half_turn, vectors)
    factor = 2 / (1 + dot(half_turn, half_turn))
    return vectors + (sideways + cross(xp, half_turn, sideways)) * factor[..., None]


def _turned(xp: Namespace, normals: Array, directions: Array, turns: Sequence[_Turn]) -> tuple[Array, Array]:
    """Each slip after each turn."""
    axes = _axes(xp, normals, directions)
    half_turns = xp.concat([axes[turn.axis] * (turn.radians / 2) for turn in turns], axis=1)
    normals = xp.concat([normals] * len(turns), axis=1)
    directions = xp.concat([directions] * len(turns), axis=1)
    return _rotated(xp, half_turns, normals), _rotated(xp, half_turns, directions)


def _climb(batch: Batch, normals: Array, directions: Array, radii: Sequence[float]) -> Slips:
    """To the top of a parabola about each axis. Along a ridge nothing moves."""
    xp = batch.xp
    if fused := batch.backend.fused:
        return fused.climb_slips(batch.stress, normals, directions, list(map(math.radians, radii)))
    for radius in map(math.radians, radii):
        stencil = [_Turn(0, 0.0), *(_Turn(axis, way * radius) for axis in range(3) for way in (1, -1))]
        middle, *sides = split(_height(batch, *_turned(xp, normals, directions, stencil)), len(stencil))
        flattest = FLATTEST_TURN * radius**2 * xp.max(middle, axis=1, keepdims=True) + 1e-30
        half_turn = xp.zeros_like(normals)
        for axis, ahead, behind in zip(_axes(xp, normals, directions), sides[::2], sides[1::2], strict=True):
            curvature = xp.maximum(2 * middle - ahead - behind, flattest)
            move = xp.clip((ahead - behind) / (2 * curvature), -LONGEST_TURN, LONGEST_TURN)
            half_turn = half_turn + axis * (move * radius / 2)[..., None]
        normals = unit(_rotated(xp, half_turn, normals))
        directions = unit(_rotated(xp, half_turn, directions))
    return Slips(_height(batch, normals, directions), normals, directions)
