"""Rainflow damage on every plane: the plane and direction of greatest damage are critical."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpufatigue_backends import TERMS, Array, Backend, DamageLaw, deviatoric_coordinates, resolver, tangents

from ..criteria.base import CountingRule
from ..planes.beam import beam_search
from ..planes.climb import angle_grid
from ..planes.grid import plane_grid
from ..settings import Settings
from .miner import HALF, SPACING, MinerCurve

DIRECTIONS, WIDTHS, FINALISTS = 8, (24, 16, 12, 8), 32
WIDER = (96, 64, 48, 24, 12)
"""For a rule that carries a second strain, whose damage is rougher from plane to plane."""

SIGNALS_AT_ONCE = 1024


@dataclass(frozen=True)
class Loads:
    """One event: a tensor is ``channels`` ``(nodes or 1, steps, C)`` times a basis ``(nodes, C, 6)``."""

    channels: Array
    stress: Array
    strain: Array
    repeats: float


@dataclass(frozen=True)
class Counter:
    backend: Backend
    events: list[Loads]
    rule: CountingRule
    law: DamageLaw

    def by_event(self, normals: Array, directions: Array) -> list[Array]:
        xp, found = self.backend.xp, []
        on = {"normal": resolver(xp, normals, normals), "shear": resolver(xp, normals, directions)}
        for event in self.events:
            signals = [
                xp.matmul(
                    on[name.removesuffix("_strain")],
                    xp.matrix_transpose(event.strain if name.endswith("strain") else event.stress),
                )
                * (2 if name == "shear_strain" else 1)
                for name in (self.rule.counted, *self.rule.carried)
            ]
            found.append(
                event.repeats * self.backend.rainflow_damage(event.channels, xp.stack(signals, axis=2), self.law)
            )
        return found

    def damage(self, normals: Array, directions: Array) -> Array:
        return sum(self.by_event(normals, directions))

    @property
    def has_direction(self) -> bool:
        return any(name.startswith("shear") for name in (self.rule.counted, *self.rule.carried))

    def every_plane(self, step: float) -> tuple[Array, ...]:
        backend, xp = self.backend, self.backend.xp
        grid, angles = plane_grid(step), angle_grid(180, step) if self.has_direction else np.zeros(1)
        u, v = tangents(np, grid)
        frames = (
            np.repeat(grid, len(angles), axis=0),
            (u[:, None] * np.cos(angles)[:, None] + v[:, None] * np.sin(angles)[:, None]).reshape(-1, 3),
        )
        best: tuple[Array, ...] = ()
        for first in range(0, len(frames[0]), SIGNALS_AT_ONCE):
            chosen = [
                backend.asarray(np.take(part, first + np.arange(SIGNALS_AT_ONCE), axis=0, mode="wrap")[None])
                for part in frames
            ]
            damage = self.damage(*chosen)
            found = backend.best_of(damage, *(xp.broadcast_to(part, (*damage.shape, 3)) for part in chosen))
            best = (
                backend.best_of(*(xp.concat(pair, axis=1) for pair in zip(best, found, strict=True))) if best else found
            )
        return best


def count(
    backend: Backend, events: list[Loads], rules: tuple[CountingRule, ...], curve: MinerCurve, settings: Settings
) -> dict[str, np.ndarray]:
    """Damage a block, the plane, each event's share, and the constant-amplitude value that does that damage."""
    xp, found = backend.xp, []
    for rule in rules:
        exact = Counter(backend, events, rule, _law(backend, events, rule, curve, settings, curve.rule))
        guide = (
            replace(exact, law=_law(backend, events, rule, curve, settings, "guide"))
            if curve.rule == "original"
            else exact
        )
        widths = WIDTHS if len(rule.carried) == 1 else WIDER
        candidates = [
            part[:, :FINALISTS, ...]
            for part in beam_search(backend, guide.damage, DIRECTIONS if exact.has_direction else 1, widths)
        ]
        if settings.search == "exhaustive":
            candidates = [
                xp.concat(pair, axis=1) for pair in zip(candidates, exact.every_plane(settings.step), strict=True)
            ]
        _, normal, direction = backend.best_of(exact.damage(*candidates[1:]), *candidates[1:])
        unlimited = replace(exact, law=_law(backend, events, rule, curve, settings, "elementary")).damage(
            normal, direction
        )
        parts = [*exact.by_event(normal, direction), unlimited, normal[:, 0, :]]
        found.append(backend.to_host(xp.concat(parts, axis=1)).astype(float))
    stacked, count_ = np.stack(found), len(events)
    worst = stacked[
        np.argmax(stacked[:, :, :count_].sum(axis=2) + 1e-12 * stacked[:, :, count_], axis=0),
        np.arange(stacked.shape[1]),
    ]
    damage = worst[:, :count_].sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        # Under the original rule, no damage says only that cycles are below the knee; the elementary sum, how far.
        below = np.minimum(curve.curve.parameter(1 / worst[:, count_ : count_ + 1]), curve.knee_parameter)
        value = np.where(damage > 0, curve.parameter(1 / damage), below)
        shares = worst[:, :count_] / np.where(damage > 0, damage, 1.0)
    return {"value": np.ravel(value), "damage": damage[:, 0], "normal": worst[:, -3:], "shares": shares}


def _law(
    backend: Backend, events: list[Loads], rule: CountingRule, curve: MinerCurve, settings: Settings, form: str
) -> DamageLaw:
    xp, nodes = backend.xp, events[0].stress.shape[0]

    def rows(values: Any, width: int = 1) -> Array:
        return backend.asarray(np.broadcast_to(values, (nodes, width)).copy())

    weights = np.column_stack([np.broadcast_to(weight, nodes) for weight in (*rule.weights, *[0.0] * TERMS)[:TERMS]])
    knee, gate = curve.knee_parameter, rows(0.0)[:, 0]
    for event in events if settings.gate else []:
        tensors = xp.matmul(event.channels, event.strain if rule.counted.endswith("strain") else event.stress)
        radius = backend.smallest_ball(deviatoric_coordinates(xp, tensors))[1]
        gate = xp.maximum(gate, settings.gate * (2 if rule.counted == "shear_strain" else 1) * radius)
    start, cutoff = rows(np.log(knee) - HALF * SPACING)[:, 0], rows(knee * (form == "original"))[:, 0]
    return DamageLaw(
        rows(weights, TERMS), start, rows(SPACING)[:, 0], rows(curve.table(form), 2 * HALF + 1), cutoff, gate
    )


def large_cycles(history: np.ndarray) -> int:
    """How often a history ``(steps, 6)``, taken as repeating, swings through the middle half of its main direction."""
    path = history - history.mean(axis=0)
    signal = path @ np.linalg.eigh(path.T @ path)[1][:, -1]
    if not (size := np.ptp(signal)) > 1e-6 * np.abs(history).max():
        return 0
    level = (signal - signal.min()) / size
    sides = np.sign(level - 0.5)[np.abs(level - 0.5) > 0.25]
    return math.ceil(np.count_nonzero(sides != np.roll(sides, 1)) / 2)
