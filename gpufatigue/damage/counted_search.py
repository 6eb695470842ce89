"""The search for the plane and direction that a counter finds most damaged."""

import numpy as np

from gpufatigue_backends import Array, tangents

from ..planes.beam import Slips
from ..planes.candidates import joined, leading
from ..planes.grid import angle_grid, plane_grid
from ..planes.slip_climb import Rated, side_by_side
from ..settings import Settings
from .counter import Counter
from .plane_space import NO_DAMAGE, PlaneSpace
from .short_search import Effort, short_search
from .shortener import Shortener

FINALISTS = 32
SIGNALS_AT_ONCE = 1024

FIRST_SHARE, FEWEST_FIRST = 0.006, 600
"""The length of the first short history, as a share of the whole one and in samples. The second is four times that."""

WORTH_SHORTENING = 6
"""A short history is tried only if the whole one is this many times as long."""

FEWEST_BINNED = 256
"""Listed cycles. Fewer are not worth binning."""

FOR_LISTED_CYCLES = Effort(FEWEST_FIRST, samples_for_spikes=0, near_finalists=1, rival_starts=0, trusts_excerpt=False)


def finalists(counter: Counter, settings: Settings) -> Slips:
    """Some planes and directions with their damage on the whole history. The most damaged of all is among them."""
    backend = counter.backend
    xp = backend.xp
    space = PlaneSpace.of(counter)
    guides = counter.guides()
    efforts = _efforts(counter)
    if efforts and settings.search != "exhaustive":
        shortener = Shortener.of(counter, efforts[0].samples)
        found = side_by_side(*(_search(space, guide, shortener, efforts) for guide in guides))
        normals, directions = backend.asarray(found.normals), backend.asarray(found.directions)
        if guides[0] is counter and np.all(found.heights > NO_DAMAGE):  # the whole history has been counted there
            return Slips(backend.asarray(np.exp(found.heights)), normals, directions)
    else:
        _, normals, directions = joined(xp, *(leading(space.search(guide.damage), FINALISTS) for guide in guides))
    if settings.search == "exhaustive":
        grid_normal, grid_direction = _best_on_grid(counter, settings.step)
        normals = xp.concat([normals, grid_normal], axis=1)
        directions = xp.concat([directions, grid_direction], axis=1)
    return Slips(counter.damage(normals, directions), normals, directions)


def _efforts(counter: Counter) -> list[Effort]:
    """The short searches that are tried in turn."""
    listed = sum(event.cycles.shape[0] for event in counter.events if event.cycles is not None)
    samples = sum(event.steps for event in counter.events if event.cycles is None)
    if not samples:
        return [FOR_LISTED_CYCLES] if listed >= FEWEST_BINNED * len(counter.events) else []
    first = max(FEWEST_FIRST, round(FIRST_SHARE * samples))
    efforts = [
        Effort(first, samples_for_spikes=4 * first, near_finalists=1, rival_starts=3, trusts_excerpt=False),
        Effort(4 * first, samples_for_spikes=8 * first, near_finalists=6, rival_starts=8, trusts_excerpt=True),
    ]
    return [effort for effort in efforts if WORTH_SHORTENING * effort.samples <= samples]


def _search(space: PlaneSpace, guide: Counter, shortener: Shortener, efforts: list[Effort]) -> Rated:
    """A node that one short history leaves in doubt gets the next, and in the end the whole one."""
    nodes = guide.nodes
    best = Rated(np.full((nodes, 1), -np.inf), np.zeros((nodes, 1, 3)), np.zeros((nodes, 1, 3)))
    is_open = np.ones(nodes, bool)
    for effort in [*efforts, None]:
        is_due = is_open & ~shortener.has_many_dimensions() if effort is efforts[0] else is_open
        if not is_due.any():
            continue
        rows = np.flatnonzero(is_due)
        rows = guide.backend.padded_rows(rows)
        if effort is None:
            found = space.on_host(leading(space.take(rows).search(guide.take(rows).damage), 1))
        else:
            found, is_open[rows] = short_search(space.take(rows), guide.take(rows), shortener.take(rows), effort)
        best = best.with_rows(rows, side_by_side(best.take(rows), found).best())
    return best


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
