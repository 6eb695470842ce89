"""Static failure: a stress above the tensile strength breaks the part at once, whatever a criterion says."""

from dataclasses import replace

import numpy as np

from gpufatigue_backends import Array, Namespace, deviatoric_coordinates, matrices, pick

from ..materials.curves import fracture_stress
from ..materials.material import Values
from ..notches.notch_curve import NotchCurve
from .life import SHORTEST_LIFE
from .load_factor import BOUNDS
from .loads import EventLoad
from .outcome import Outcome
from .roots import find_limit
from .trial import Trial

CONFINED = -0.36
"""Hydrostatic over von Mises stress, below which a state is more confined than uniaxial compression (−1/3)."""

SURELY_FREE = 1e-5
ROUNDING = 1e-4
STEPS_ON_LINE = 1025
"""Stand for the samples of a single signal, which all lie on one line."""


def static_stress(tensors: np.ndarray, under_contact: bool) -> np.ndarray:
    """The larger of von Mises and largest principal stress; only the latter under pressure, which breaks nothing."""
    return _static_stress_and_bound(tensors, under_contact)[0]


def _static_stress_and_bound(tensors: np.ndarray, under_contact: bool) -> tuple[np.ndarray, np.ndarray]:
    """The bound gives no credit for pressure, which makes it convex."""
    xx, yy, zz, xy, yz, xz = np.moveaxis(tensors.astype(float), -1, 0)
    hydrostatic = (xx + yy + zz) / 3
    xx, yy, zz = xx - hydrostatic, yy - hydrostatic, zz - hydrostatic
    mises = np.sqrt(1.5 * (xx**2 + yy**2 + zz**2) + 3 * (xy**2 + yz**2 + xz**2))
    third_invariant = xx * yy * zz + 2 * xy * yz * xz - xx * yz**2 - yy * xz**2 - zz * xy**2
    lode_angle = np.arccos(np.clip(13.5 * third_invariant / (mises**3 + 1e-100), -1, 1)) / 3
    tension = np.maximum(hydrostatic + 2 / 3 * mises * np.cos(lode_angle), 0)
    bound = tension if under_contact else np.maximum(tension, mises)
    return np.where(hydrostatic < CONFINED * mises, tension, bound), bound


def worst_instant(xp: Namespace, stress: Array, under_contact: bool) -> Array:
    """Each node's tensor ``(nodes, 1, 6)`` of the largest static stress, found on the backend's device."""
    principal = xp.linalg.eigh(matrices(xp, stress))[0]
    size = principal[:, :, 2]
    if not under_contact:
        mises = xp.sqrt(3 * xp.sum(deviatoric_coordinates(xp, stress) ** 2, axis=2))
        # By a margin, or rounding could pick an instant for a von Mises stress that :func:`static_stress` leaves out.
        is_free = xp.mean(principal, axis=2) > (CONFINED + SURELY_FREE) * mises
        size = xp.where(is_free, xp.maximum(size, mises), size)
    return pick(xp, stress, xp.argmax(size, axis=1, keepdims=True))


def breaking_stress(trial: Trial) -> Values:
    """The tensile strength; or, at a notch that yields, the elastic stress whose local stress breaks the material."""
    if not trial.is_corrected:
        return trial.material.need("tensile_strength")
    return NotchCurve.of(trial.material, trial.settings.plasticity).elastic_stress(fracture_stress(trial.material))


class StaticStrength:
    """Each node's static stress over its breaking stress. ``bound`` is a stress that no node's exceeds."""

    def __init__(self, trial: Trial, bound: np.ndarray, under_contact: bool) -> None:
        self._trial = trial
        self._under_contact = under_contact
        self._ratio = np.asarray(bound / breaking_stress(trial), float)
        self._is_exact = np.zeros(len(trial), bool)
        self._worst_instants: list[Array] = []  # by event. They spare a GPU from sending whole histories
        xp, loads = trial.backend.xp, trial.loads
        if trial.backend.device != "CPU" and not any(event.outline for event in loads.events):
            histories = (loads.whole_stress(xp, event) for event in loads.events)
            self._worst_instants = [worst_instant(xp, stress, under_contact) for stress in histories]

    def ratio(self, of_interest: np.ndarray | float) -> np.ndarray:
        """Exact wherever it reaches ``of_interest``. Elsewhere the bound is enough, which saves most of the work."""
        rows = np.flatnonzero((self._ratio >= of_interest) & ~self._is_exact)
        if len(rows):
            self._ratio[rows] = self._exact_ratio_at(rows)
            self._is_exact[rows] = True
        return self._ratio

    def limit(self, outcome: Outcome) -> Outcome:
        """The outcome with static failure where it occurs, and no load factor that would lead to it."""
        with np.errstate(divide="ignore"):
            ratio = self.ratio(np.minimum(1 / outcome.safety_factor, 1 - ROUNDING))
            safety_factor = np.minimum(outcome.safety_factor, 1 / ratio)
        utilisation = np.where(ratio >= 1 - ROUNDING, np.maximum(outcome.utilisation, ratio), outcome.utilisation)
        outcome = replace(outcome, utilisation=utilisation, safety_factor=safety_factor)
        longest = np.where(ratio > 1, SHORTEST_LIFE, np.inf)
        if outcome.life is not None:
            outcome = replace(outcome, life=np.minimum(outcome.life, longest))
        if outcome.life_at is not None:
            outcome = replace(outcome, life_at=np.minimum(outcome.life_at, longest[:, None]))
        if outcome.counted_damage is not None:
            outcome = replace(outcome, counted_damage=np.maximum(outcome.counted_damage, 1 / longest))
        if outcome.cyclic_factor is not None:
            outcome = replace(outcome, cyclic_factor=self._cyclic_factor(outcome.cyclic_factor))
        return outcome

    def _cyclic_factor(self, in_fatigue: np.ndarray) -> np.ndarray:
        start = np.clip(in_fatigue, *BOUNDS)
        at_start = self._exact_ratio(self._trial.cyclic_part_times(start))
        breaking = np.flatnonzero(at_start > 1)

        def ratio(factors: np.ndarray, rows: np.ndarray) -> np.ndarray:
            return self._exact_ratio(self._trial.take(breaking[rows]).cyclic_part_times(factors))[: len(rows)]

        factor = in_fatigue.copy()
        factor[breaking] = find_limit(ratio, start[breaking], at_start[breaking], BOUNDS).factor
        return factor

    def _exact_ratio_at(self, rows: np.ndarray) -> np.ndarray:
        if not self._worst_instants:
            return self._exact_ratio(self._trial.take(rows))[: len(rows)]
        instants = np.concatenate([self._trial.backend.to_host(each)[rows] for each in self._worst_instants], axis=1)
        breaking = np.broadcast_to(breaking_stress(self._trial), len(self._trial))
        return np.asarray(static_stress(instants, self._under_contact).max(axis=1) / breaking[rows])

    def _exact_ratio(self, trial: Trial) -> np.ndarray:
        by_event = [self._largest_in(trial, event) for event in trial.loads.events]
        return np.max(by_event, axis=0) / breaking_stress(trial)

    def _largest_in(self, trial: Trial, event: EventLoad) -> np.ndarray:
        """The outline settles it, unless the state that reaches the bound is under pressure."""
        backend, loads = trial.backend, trial.loads
        outline = backend.to_host(loads.outline_stress(backend.xp, event))
        largest, bound = np.max(_static_stress_and_bound(outline, self._under_contact), axis=2)
        if event.outline is None or event.channels is None:
            return np.asarray(largest)
        path = backend.to_host(event.channels)
        if event.outline.has_one_signal:
            one_end, other_end = backend.to_host(event.outline.corners)
            path = np.linspace(one_end, other_end, STEPS_ON_LINE)
        cases = backend.to_host(event.stress)
        static = loads.static_stress(event)
        offsets = np.zeros(len(loads)) if static is None else backend.to_host(static)
        for row in np.flatnonzero(bound > largest):
            largest[row] = max(largest[row], static_stress(path @ cases[row] + offsets[row], self._under_contact).max())
        return np.asarray(largest)
