"""Rainflow damage on every plane: the plane and direction of greatest damage are critical."""

from dataclasses import dataclass, replace

import numpy as np

from gpufatigue_backends import Array, tangents

from ..criteria.everyday import SignedCriterion
from ..planes.beam import beam_search
from ..planes.grid import angle_grid, plane_grid
from ..records import build, entries_of
from ..settings import Settings
from .counter import Counter
from .miner import MinerCurve
from .signals import Channelled, block_of, channelled, signed_events
from .trial import Trial

DIRECTIONS = 8
WIDTHS = (24, 16, 12, 8)
WIDER = (96, 64, 48, 24, 12)
"""For a rule that carries a second strain, whose damage is rougher from plane to plane."""

FINALISTS = 32
SIGNALS_AT_ONCE = 1024


@dataclass(frozen=True)
class Plane:
    """One plane a node, ``(nodes, 3)``. Counting has a direction of shear in it too."""

    normal: np.ndarray
    direction: np.ndarray | None = None

    def take(self, rows: np.ndarray) -> "Plane":
        return Plane(self.normal[rows], None if self.direction is None else self.direction[rows])

    def filled(self, nodes: int) -> "Plane":
        """Repeated as the rows of a trial are."""
        return self.take(np.arange(nodes) % len(self.normal))

    def where(self, keep: np.ndarray, other: "Plane") -> "Plane":
        normal = np.where(keep[:, None], self.normal, other.normal)
        if self.direction is None or other.direction is None:
            return Plane(normal)
        return Plane(normal, np.where(keep[:, None], self.direction, other.direction))


@dataclass(frozen=True)
class CountedPlane:
    """Each node's most damaged plane."""

    damage: np.ndarray  # a block
    by_event: np.ndarray  # (nodes, events): that of each event's own cycles
    largest_cycle: np.ndarray  # its parameter, where a cutoff leaves no damage; else 0
    normal: np.ndarray
    direction: np.ndarray


@dataclass(frozen=True)
class Counted:
    value: np.ndarray  # the constant amplitude that does the same damage
    damage: np.ndarray
    plane: Plane | None
    shares: np.ndarray  # (nodes, events + 1); the last is that of the steps between events


def count(trial: Trial, curve: MinerCurve, plane: Plane | None = None) -> Counted:
    """On that plane, or else on the most damaged one. A signed stress has no plane."""
    if isinstance(trial.criterion, SignedCriterion):
        across_x = Plane(np.eye(3)[:1], np.eye(3)[1:2]).filled(len(trial))
        return replace(_count(trial, signed_events(trial, trial.criterion), curve, across_x), plane=None)
    return _count(trial, [channelled(trial, event) for event in trial.loads.events], curve, plane)


def _count(trial: Trial, events: list[Channelled], curve: MinerCurve, plane: Plane | None) -> Counted:
    block = block_of(trial, events)
    rules = trial.criterion.counting_rules(trial.material)
    counters = (Counter.of(trial.backend, block, rule, curve, trial.settings.gate) for rule in rules)
    worst = _most_damaging([_count_on(counter, events, plane, trial.settings) for counter in counters])
    return Counted(_equivalent_value(worst, curve), worst.damage, Plane(worst.normal, worst.direction), _shares(worst))


def _shares(plane: CountedPlane) -> np.ndarray:
    between_events = np.maximum(plane.damage - plane.by_event.sum(axis=1), 0)
    damages = np.column_stack([plane.by_event, between_events])
    total = damages.sum(axis=1, keepdims=True)
    return damages / np.where(total > 0, total, 1.0)


def _equivalent_value(plane: CountedPlane, curve: MinerCurve) -> np.ndarray:
    """No damage says only that all cycles are below the knee. The largest says how far."""
    damage = plane.damage[:, None]
    below_knee = np.minimum(plane.largest_cycle[:, None], curve.knee_parameter)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(damage > 0, curve.parameter(1 / damage), below_knee)[:, 0]


def _most_damaging(planes: list[CountedPlane]) -> CountedPlane:
    """Where no rule finds damage, the largest cycle decides."""
    damages = np.stack([plane.damage for plane in planes])
    largest_cycles = np.stack([plane.largest_cycle for plane in planes])
    best = np.argmax(np.where(np.any(damages != 0, axis=0), damages, largest_cycles), axis=0)
    nodes = np.arange(len(best))
    stacked = {name: np.stack([getattr(plane, name) for plane in planes]) for name in entries_of(planes[0])}
    return build(CountedPlane, {name: values[best, nodes] for name, values in stacked.items()})


def _count_on(counter: Counter, events: list[Channelled], plane: Plane | None, settings: Settings) -> CountedPlane:
    backend = counter.backend
    if plane is None or plane.direction is None:
        normals, directions = _candidates(counter, settings)
    else:
        normals, directions = (backend.asarray(axis[:, None, :]) for axis in (plane.normal, plane.direction))
    damage, normal, direction = backend.best_of(counter.damage(normals, directions), normals, directions)
    by_event = [damage] if len(events) == 1 else replace(counter, events=events).by_event(normal, direction)
    is_cut_off = counter.curve.rule == "original" and bool(backend.xp.any(damage == 0))
    largest_cycle = counter.largest_cycle(normal, direction) if is_cut_off else backend.xp.zeros_like(damage)
    on_device = (
        damage[:, 0],
        backend.xp.concat(by_event, axis=1),
        largest_cycle[:, 0],
        normal[:, 0, :],
        direction[:, 0, :],
    )
    return CountedPlane(*(backend.to_host(values).astype(float) for values in on_device))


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
