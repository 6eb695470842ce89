"""Where one stress does not tell the whole cycle. Every node is looked at: a blind spot is no hot spot."""

from enum import IntEnum

import numpy as np

from gpufatigue_backends import Array, Namespace, inner, pick

from ..criteria.everyday import SignedCriterion, SignedVonMises, StressCriterion
from ..criteria.signed import NEAR_SHEAR, Invariants, invariants, largest_principal
from ..materials.groups import GROUPS
from ..materials.material import WELD, Material, Values
from ..planes.batch import over_time
from .trial import Trial

MATTERS = 1.1
"""Two measures of a cycle disagree if one is this many times the other."""

TENSILE = 0.1
"""A mean stress counts from this share of the amplitude, and of the mean stress of largest size."""


class Spot(IntEnum):
    """Columns of amplitudes over the limit. All but the first are 0 at a node that they do not concern."""

    SEEN = 0  # what the criterion sees
    SHEAR = 1  # what the shear amounts to, where that is more
    SIGN = 2  # where the signed stress does not follow the tensor
    MEAN = 3  # where no rule heeds a tensile mean


def blind_spots(trial: Trial) -> np.ndarray | None:
    """``(nodes, len(Spot))``, or None for a criterion that sees the whole tensor."""
    criterion = trial.criterion
    if not isinstance(criterion, StressCriterion):
        return None
    xp = trial.backend.xp
    histories = [trial.loads.whole_stress(xp, event) for event in trial.loads.events]
    if len(histories) > 1:
        histories.append(xp.concat(histories, axis=1))
    amplitudes = np.max([_amplitudes(trial, criterion, history) for history in histories], axis=0)
    return np.asarray(amplitudes / np.reshape(trial.strength.limit, (-1, 1)), np.float32)


def _amplitudes(trial: Trial, criterion: StressCriterion, stress: Array) -> np.ndarray:
    """The longest chord of the path stands for its largest cycle, and the distance travelled for all the others."""
    xp = trial.backend.xp

    def summed(values: Array) -> np.ndarray:
        """Over the steps, and on the host."""
        return trial.backend.to_host(xp.sum(values, axis=1))

    first, second = _longest_chord(xp, stress)
    swing = invariants(xp, (first - second) / 2)
    steps = invariants(xp, _steps(xp, stress))
    actual = seen = summed(_size(xp, criterion, swing))
    actual_travel = summed(_size(xp, criterion, steps))

    middle = invariants(xp, (first + second) / 2)
    tension = summed(middle.centre + middle.radius)
    is_tensile = tension > TENSILE * np.maximum(actual, summed(largest_principal(xp, middle)))
    heeds_mean = criterion.rule_name(trial.material) != "none"

    misread = np.zeros(len(trial), bool)
    if isinstance(criterion, SignedCriterion):
        signal = criterion.signal(xp, stress)
        extremes = over_time(xp, signal)
        seen = summed(extremes.range) / 2
        travel = summed(xp.abs(_steps(xp, signal)))
        near_shear = summed(xp.abs(swing.centre)) < NEAR_SHEAR * summed(swing.radius)
        hides_tension = heeds_mean & is_tensile & (summed(extremes.mean) < 0)
        misread = near_shear | hides_tension | _disagree(seen, actual) | _disagree(travel, actual_travel)

    weight = _weight_of_shear(trial.material)
    shear = weight * summed(swing.mises)
    underrated = shear > MATTERS * actual
    if trial.settings.counts_cycles:
        underrated |= weight * summed(steps.mises) > MATTERS * actual_travel
        average = invariants(xp, xp.mean(stress, axis=1, keepdims=True))
        tension = np.maximum(tension, summed(average.centre + average.radius))
        is_tensile |= tension > TENSILE * np.maximum(actual, summed(largest_principal(xp, average)))

    ignores_mean = is_tensile & (not heeds_mean) & (trial.material.group != WELD)
    # A small cycle under a high mean can be the worst, so the mean enters as it would by Smith, Watson and Topper.
    with_mean = np.sqrt(seen * (seen + np.maximum(tension, 0)))
    by_spot = {
        Spot.SEEN: seen,
        Spot.SHEAR: np.where(underrated, shear, 0),
        Spot.SIGN: np.where(misread, np.maximum(actual, with_mean), 0),
        Spot.MEAN: np.where(ignores_mean, with_mean, 0),
    }
    return np.column_stack([by_spot[spot] for spot in Spot])


def _longest_chord(xp: Namespace, stress: Array) -> tuple[Array, Array]:
    """Two instants ``(nodes, 1, 6)`` that lie about the farthest apart."""
    ends = [stress[:, :1, :]]
    for _leap in range(3):
        offsets = stress - ends[-1]
        ends.append(pick(xp, stress, xp.argmax(inner(offsets, offsets), axis=1, keepdims=True)))
    return ends[-2], ends[-1]


def _size(xp: Namespace, criterion: StressCriterion, state: Invariants) -> Array:
    """In the criterion's own measure. Under proportional loading, its stress changes by the size of the change."""
    return state.mises if isinstance(criterion, SignedVonMises) else largest_principal(xp, state)


def _steps(xp: Namespace, history: Array) -> Array:
    return history - xp.roll(history, 1, axis=1)


def _disagree(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.maximum(first, second) > MATTERS * np.minimum(first, second))


def _weight_of_shear(material: Material) -> Values:
    """Turns a von Mises amplitude in torsion into the bending amplitude of the same utilisation. At most 1."""
    if material.group == WELD:  # a class is made for the principal stress
        return 0.0
    ratio: Values = GROUPS[material.group].shear_ratio if material.group in GROUPS else 3**-0.5
    known = material.properties()  # looked at for a warning only, which is no use of the property
    if "torsion_limit" in known:
        ratio = known["torsion_limit"] / known["bending_limit"]
    return np.minimum(3**-0.5 / ratio, 1.0)
