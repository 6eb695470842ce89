"""Rainflow damage on every plane: the plane and direction of greatest damage are critical."""

import math
from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Array, tangents

from ..planes.beam import beam_search
from ..planes.grid import angle_grid, plane_grid
from ..records import build, entries_of
from ..settings import Settings
from .counter import Counter
from .miner import MinerCurve
from .signals import channelled
from .trial import Trial

DIRECTIONS = 8
WIDTHS = (24, 16, 12, 8)
WIDER = (96, 64, 48, 24, 12)
"""For a rule that carries a second strain, whose damage is rougher from plane to plane."""

FINALISTS = 32
SIGNALS_AT_ONCE = 1024


@dataclass(frozen=True)
class CountedPlane:
    """Each node's most damaged plane."""

    by_event: np.ndarray  # (nodes, events): damage a block
    elementary_damage: np.ndarray  # what it would be without a knee
    normal: np.ndarray

    @property
    def damage(self) -> np.ndarray:
        return self.by_event.sum(axis=1)


@dataclass(frozen=True)
class Counted:
    value: np.ndarray  # the constant amplitude that does the same damage
    damage: np.ndarray
    normal: np.ndarray
    shares: np.ndarray  # (nodes, events)


def count(trial: Trial, curve: MinerCurve) -> Counted:
    events = [channelled(trial, event) for event in trial.loads.events]
    rules = trial.criterion.counting_rules(trial.material)
    counters = (Counter.of(trial.backend, events, rule, curve, trial.settings.gate) for rule in rules)
    worst = _most_damaging([_critical_plane(counter, trial.settings) for counter in counters])
    damage = worst.damage
    shares = worst.by_event / np.where(damage > 0, damage, 1.0)[:, None]
    return Counted(_equivalent_value(worst, curve), damage, worst.normal, shares)


def _equivalent_value(plane: CountedPlane, curve: MinerCurve) -> np.ndarray:
    damage = plane.damage[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        # Under the original rule, no damage says only that cycles are below the knee; the elementary sum, how far.
        without_knee = curve.curve.parameter(1 / plane.elementary_damage[:, None])
        below_knee = np.minimum(without_knee, curve.knee_parameter)
        return np.where(damage > 0, curve.parameter(1 / damage), below_knee)[:, 0]


def _most_damaging(planes: list[CountedPlane]) -> CountedPlane:
    """Where no rule finds damage, the elementary sum decides."""
    best = np.argmax([plane.damage + 1e-12 * plane.elementary_damage for plane in planes], axis=0)
    nodes = np.arange(len(best))
    stacked = {name: np.stack([getattr(plane, name) for plane in planes]) for name in entries_of(planes[0])}
    return build(CountedPlane, {name: values[best, nodes] for name, values in stacked.items()})


def _critical_plane(counter: Counter, settings: Settings) -> CountedPlane:
    backend = counter.backend
    normals, directions = _candidates(counter, settings)
    _, normal, direction = backend.best_of(counter.damage(normals, directions), normals, directions)
    by_event = backend.xp.concat(counter.by_event(normal, direction), axis=1)
    elementary = counter.without_cutoff("elementary").damage(normal, direction)
    on_host = (backend.to_host(values).astype(float) for values in (by_event, elementary[:, 0], normal[:, 0, :]))
    return CountedPlane(*on_host)


def _candidates(counter: Counter, settings: Settings) -> tuple[Array, Array]:
    """Normals and directions, among which the most damaged one is."""
    xp = counter.backend.xp
    guide = counter.without_cutoff("guide") if counter.curve.rule == "original" else counter
    widths = WIDTHS if len(counter.rule.carried) == 1 else WIDER
    directions_a_plane = DIRECTIONS if counter.has_direction else 1
    _, normals, directions = beam_search(counter.backend, guide.damage, directions_a_plane, widths)
    normals = normals[:, :FINALISTS, ...]
    directions = directions[:, :FINALISTS, ...]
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


def large_cycles(history: np.ndarray) -> int:
    """How often a history ``(steps, 6)``, taken as repeating, swings through the middle half of its main direction."""
    path = history - history.mean(axis=0)
    main_direction = np.linalg.eigh(path.T @ path)[1][:, -1]
    signal = path @ main_direction
    size = np.ptp(signal)
    if not size > 1e-6 * np.abs(history).max():
        return 0
    from_middle = (signal - signal.min()) / size - 0.5
    sides = np.sign(from_middle[np.abs(from_middle) > 0.25])
    return math.ceil(np.count_nonzero(sides != np.roll(sides, 1)) / 2)
