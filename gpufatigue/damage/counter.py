"""Miner's sum on given planes, for one counting rule."""

from dataclasses import dataclass, replace

import numpy as np

from gpufatigue_backends import Array, Backend, DamageLaw, deviatoric_coordinates, inner, resolver

from ..criteria.base import CountingRule
from ..materials.material import Values
from .miner import HALF, SPACING, MinerCurve
from .signals import Channelled, engineering_factor

RIPPLE_OF_PEAK = 0.005
RIPPLE_OF_AMPLITUDE = 0.05
"""A cycle under both shares, of a node's largest stress and of its largest amplitude, is ripple."""


@dataclass(frozen=True)
class Counter:
    """Normals and directions are ``(nodes or 1, planes, 3)``, and damage is ``(nodes, planes)``."""

    backend: Backend
    events: list[Channelled]
    rule: CountingRule
    curve: MinerCurve
    law: DamageLaw

    @classmethod
    def of(
        cls, backend: Backend, events: list[Channelled], rule: CountingRule, curve: MinerCurve, gate: float
    ) -> "Counter":
        """``gate`` is a share of each node's largest amplitude."""
        nodes = events[0].stress.shape[0]
        weights = _columns(nodes, rule.weights)
        law = DamageLaw(
            weights=backend.asarray(weights),
            start=_per_node(backend, nodes, np.log(curve.knee_parameter) - HALF * SPACING),
            spacing=_per_node(backend, nodes, SPACING),
            table=_table(backend, nodes, curve, curve.rule),
            cutoff=_per_node(backend, nodes, curve.knee_parameter if curve.rule == "original" else 0.0),
            gate=gate * _largest_amplitude(backend, events, rule.counted) if gate else _per_node(backend, nodes, 0.0),
            a_ref=_ripple_amplitude(backend, events) if weights[:, 1].any() else None,
            mean_constants=backend.asarray(_columns(nodes, rule.mean.padded())),
            mean_form=rule.mean.form,
        )
        return cls(backend, events, rule, curve, law)

    def without_cutoff(self, form: str) -> "Counter":
        """The same count under the ``elementary`` rule, or as the ``guide`` of a search."""
        nodes = self.law.cutoff.shape[0]
        table = _table(self.backend, nodes, self.curve, form)
        return replace(self, law=self.law._replace(table=table, cutoff=0 * self.law.cutoff))

    @property
    def signals(self) -> tuple[str, ...]:
        return (self.rule.counted, *self.rule.carried)

    @property
    def has_direction(self) -> bool:
        return any(signal.startswith("shear") for signal in self.signals)

    def damage(self, normals: Array, directions: Array) -> Array:
        first, *others = self.by_event(normals, directions)
        return sum(others, first)

    def by_event(self, normals: Array, directions: Array) -> list[Array]:
        xp = self.backend.xp
        resolvers = {"normal": resolver(xp, normals, normals), "shear": resolver(xp, normals, directions)}

        def coefficients(event: Channelled, signal: str) -> Array:
            basis = xp.matrix_transpose(event.basis_of(signal))
            return engineering_factor(signal) * xp.matmul(resolvers[signal.removesuffix("_strain")], basis)

        damages = []
        for event in self.events:
            signals = xp.stack([coefficients(event, signal) for signal in self.signals], axis=2)
            damages.append(event.repeats * self.backend.rainflow_damage(event.channels, signals, self.law))
        return damages


def _columns(nodes: int, constants: tuple[Values, ...]) -> np.ndarray:
    return np.column_stack([np.broadcast_to(np.asarray(constant, float), nodes) for constant in constants])


def _per_node(backend: Backend, nodes: int, values: Values) -> Array:
    return backend.asarray(np.broadcast_to(np.ravel(values), nodes).copy())


def _table(backend: Backend, nodes: int, curve: MinerCurve, form: str) -> Array:
    return backend.asarray(np.broadcast_to(curve.table(form), (nodes, 2 * HALF + 1)).copy())


def _largest_amplitude(backend: Backend, events: list[Channelled], signal: str) -> Array:
    """√J2a of the tensor that the signal comes from, in the event where it is largest."""
    xp = backend.xp
    histories = (event.history_of(xp, signal) for event in events)
    radii = [backend.smallest_ball(deviatoric_coordinates(xp, history))[1] for history in histories]
    return engineering_factor(signal) * xp.max(xp.stack(radii, axis=0), axis=0)


def _ripple_amplitude(backend: Backend, events: list[Channelled]) -> Array:
    """A term for the normal stress alone would give a cycle of no size the damage of a large one, so it fades here."""
    xp = backend.xp
    histories = (event.history_of(xp, "stress") for event in events)
    squared_peaks = [xp.max(inner(history, history), axis=1) for history in histories]
    peak = xp.sqrt(xp.max(xp.stack(squared_peaks, axis=0), axis=0))
    return xp.minimum(RIPPLE_OF_PEAK * peak, RIPPLE_OF_AMPLITUDE * _largest_amplitude(backend, events, "stress"))
