"""The search for the plane and direction that a counter finds most damaged."""

import numpy as np

from gpufatigue_backends import Array, tangents

from ..planes.beam import Slips, beam_search
from ..planes.grid import angle_grid, plane_grid
from ..settings import Settings
from .counter import Counter

DIRECTIONS = 8
WIDTHS = (24, 16, 12, 8)
WIDER = (96, 64, 48, 24, 12)
"""For a rule that carries a second strain, whose damage is rougher from plane to plane."""

FINALISTS = 32
SIGNALS_AT_ONCE = 1024


def finalists(counter: Counter, settings: Settings) -> Slips:
    """Some planes and directions with their damage on the whole history. The most damaged of all is among them."""
    normals, directions = _candidates(counter, settings)
    return Slips(counter.damage(normals, directions), normals, directions)


def _candidates(counter: Counter, settings: Settings) -> tuple[Array, Array]:
    """Normals and directions, among which the most damaged one is."""
    xp = counter.backend.xp
    widths = WIDER if len(set(counter.rule.carried)) == 3 else WIDTHS
    directions_a_plane = DIRECTIONS if counter.has_direction else 1
    searches = [beam_search(counter.backend, guide, directions_a_plane, widths) for guide in counter.guides()]
    normals = xp.concat([search.normals[:, :FINALISTS, ...] for search in searches], axis=1)
    directions = xp.concat([search.directions[:, :FINALISTS, ...] for search in searches], axis=1)
    if settings.search != "exhaustive":
        return normals, directions
    grid_normal, grid_direction = _best_on_grid(counter, settings.step)
    return xp.concat([normals, grid_normal], axis=1), xp.concat([directions, grid_direction], axis=1)


def _best_on_grid(counter: Counter, step: float) -> tuple[Array, Array]:
    backend = counter.backend
    xp = backend.xp
    frames = _grid_frames(step, counter.has_direction)
    winners = []
    for first in range(0, len(frames[0]), SIGNALS_AT_ONCE):
        chosen = first + np.arange(SIGNALS_AT_ONCE)  # the last lot wraps round, to keep the shape
        vectors = [backend.asarray(np.take(axis, chosen, axis=0, mode="wrap")[None]) for axis in frames]
        damage = counter.damage(*vectors)
        winners.append(backend.best_of(damage, *(xp.broadcast_to(axis, (*damage.shape, 3)) for axis in vectors)))
        winners = [backend.best_of(*(xp.concat(rivals, axis=1) for rivals in zip(*winners, strict=True)))]
    _, normal, direction = winners[0]
    return normal, direction


def _grid_frames(step: float, has_direction: bool) -> tuple[np.ndarray, np.ndarray]:
    """Every plane's normal with every direction in it."""
    normals = plane_grid(step)
    angles = angle_grid(180, step) if has_direction else np.zeros(1)
    u, v = tangents(np, normals)
    directions = u[:, None] * np.cos(angles)[:, None] + v[:, None] * np.sin(angles)[:, None]
    return np.repeat(normals, len(angles), axis=0), np.reshape(directions, (-1, 3))
