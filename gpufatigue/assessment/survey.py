"""A look at the stress itself, before any criterion."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from gpufatigue_backends import Array, Backend, Namespace, deviatoric_coordinates

from ..damage.loads import EventLoad, Loads
from ..errors import InputError
from ..materials.material import Material

STIFFEST = 1e8
"""MPa. No material has so little strain for its stress."""

UNRESOLVED = 20.0
"""MPa. A table with few decimals may round the strain of a smaller stress to zero."""


class Gap(IntEnum):
    """What keeps a node that has some stress from being assessed. The first that applies counts."""

    NONE = 0
    STRESS = 1
    RESIDUAL = 2
    PRELOAD = 3
    MATERIAL = 4
    STRAIN = 5


@dataclass(frozen=True)
class Survey:
    """One number a node, and NaN at a node that lacks any of its data."""

    peak: np.ndarray  # the largest component, whatever its sign
    swing: np.ndarray  # the largest change of a component from one step to the next
    mises: np.ndarray  # the largest von Mises stress; zero if there is no strength to compare it with
    static: np.ndarray  # static stress over tensile strength where that is 1 or more; less than 1 elsewhere
    gap: np.ndarray  # a Gap

    @property
    def has_data(self) -> np.ndarray:
        return np.isfinite(self.peak)

    @property
    def static_bound(self) -> np.ndarray:
        """Neither the von Mises stress nor a principal stress exceeds this."""
        return np.maximum(self.mises, self.peak + 2 / 3 * self.mises)


def survey(backend: Backend, loads: Loads, material: Material, needs_mises: bool) -> Survey:
    xp = backend.xp
    peaks, swings, second_invariants = [], [], []
    has_data = np.ones(len(loads), bool)
    end_of_previous = None
    for event in loads.events:
        stress = loads.outline_stress(xp, event)
        ends = loads.whole_stress(xp, event.with_channels(_ends)) if event.outline else stress
        if end_of_previous is not None:
            swings.append(_largest(xp, ends[:, 0, :] - end_of_previous))
        end_of_previous = ends[:, -1, :]
        if event.outline:
            peaks.append(_largest(xp, stress))
            swings.append(_largest(xp, xp.matmul(event.outline.jumps, event.stress)))
        else:
            peak_of_event, swing_of_event = _peak_and_swing(backend, stress)
            peaks.append(peak_of_event)
            swings.append(swing_of_event)
        if needs_mises:
            path = deviatoric_coordinates(xp, stress)
            second_invariant = sum((path[:, :, axis] ** 2 for axis in range(1, 5)), path[:, :, 0] ** 2)
            second_invariants.append(_largest(xp, second_invariant))
        if event.strain is not None:
            has_data &= _has_strain(backend, event, event.strain)
        if event.preload_strain is not None:
            has_data &= np.isfinite(backend.to_host(_largest(xp, event.preload_strain)))

    def over_events(sizes: list[Array]) -> np.ndarray:
        """Asked for only now, so that a GPU sends all in one copy."""
        return np.max([np.zeros(len(loads)), *map(backend.to_host, sizes)], axis=0)

    peak, swing, mises = over_events(peaks), over_events(swings), np.sqrt(3 * over_events(second_invariants))
    for values in (peak, *material.per_node().values()):
        has_data &= np.isfinite(values)
    peak, swing, mises, static = np.where(has_data, [peak, swing, mises, 0 * peak], np.nan).astype(np.float32)
    gap = np.zeros(len(loads)) if has_data.all() else _gaps(backend, loads, material, has_data)
    return Survey(peak, swing, mises, static, gap.astype(np.float32))


def _ends(samples: Array) -> Array:
    return samples[:: max(samples.shape[0] - 1, 1), :]


def _largest(xp: Namespace, values: Array) -> Array:
    flat = xp.reshape(values, (values.shape[0], -1))
    return xp.maximum(xp.max(flat, axis=1), -xp.min(flat, axis=1))


def _swing(xp: Namespace, history: Array) -> Array:
    return _largest(xp, history[:, 1:, :] - history[:, :-1, :])


def _peak_and_swing(backend: Backend, history: Array) -> tuple[Array, Array]:
    if fused := backend.fused:
        return fused.peak_and_swing(history)
    return _largest(backend.xp, history), _swing(backend.xp, history)


def _has_strain(backend: Backend, event: EventLoad, strain: Array) -> np.ndarray:
    """A solver writes zeros for a strain that it was not asked for, and those would give an infinite life."""
    change_of = _swing if event.channels is None else _largest
    changes = [change_of(backend.xp, tensors) for tensors in (event.stress, strain)]
    stress_change, strain_change = map(backend.to_host, changes)
    if np.any(stress_change > STIFFEST * strain_change + UNRESOLVED):
        fix = "Export the strain again, or derive it from the stress with strain='elastic' (--strain elastic)."
        raise InputError(f"The stored strain is zero or constant at nodes whose stress changes. {fix}")
    return np.isfinite(strain_change)


def _gaps(backend: Backend, loads: Loads, material: Material, has_data: np.ndarray) -> np.ndarray:
    def lacking(tensors: Iterable[Array | None]) -> np.ndarray:
        sizes = [backend.to_host(_largest(backend.xp, given)) for given in tensors if given is not None]
        return _any_unknown(len(loads), sizes)

    xp = backend.xp
    known = [xp.abs(xp.reshape(event.stress, (len(loads), -1))) < np.inf for event in loads.events]
    some_known, all_known = ([over(each, axis=1) for each in known] for over in (xp.any, xp.all))
    causes = {
        Gap.NONE: has_data | ~np.any([backend.to_host(each) for each in some_known], axis=0),
        Gap.STRESS: ~np.all([backend.to_host(each) for each in all_known], axis=0),
        Gap.RESIDUAL: lacking([loads.residual]),
        Gap.PRELOAD: lacking(event.preload for event in loads.events),
        Gap.MATERIAL: _any_unknown(len(loads), material.per_node().values()),
        Gap.STRAIN: lacking(strain for event in loads.events for strain in (event.strain, event.preload_strain)),
    }
    return np.select(list(causes.values()), list(causes), Gap.STRESS)


def _any_unknown(nodes: int, columns: Iterable[np.ndarray]) -> np.ndarray:
    return np.asarray(~np.isfinite([np.zeros(nodes), *columns]).all(axis=0))
