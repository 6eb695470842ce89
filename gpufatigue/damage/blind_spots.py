"""Where one stress does not tell the whole cycle. Every node is looked at: a blind spot is no hot spot."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import Array, Namespace, inner, pick

from ..criteria.everyday import SignedCriterion, SignedVonMises, StressCriterion
from ..criteria.signed import NEAR_SHEAR, Invariants, invariants, largest_principal
from ..materials.groups import GROUPS
from ..materials.material import WELD, Material, Values
from ..planes.batch import over_time
from .loads import EventLoad
from .signals import scales_one_channel
from .trial import Trial

MATTERS = 1.1
"""Two measures of a cycle disagree if one is this many times the other."""

TENSILE = 0.1
"""A mean stress counts from this share of the amplitude, and of the mean stress of largest size."""

SKETCHED_STEPS = 2048
"""That many steps, scattered over a longer record, tell the ratio of two distances travelled."""


class _Path(NamedTuple):
    """Tensors ``(nodes, count, 6)``."""

    outer: Array  # the states, or at least the outermost
    steps: Array  # the changes between states, or fewer that go as far
    average: Array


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
    paths = _sketched_paths(trial) if _can_sketch(trial) else _whole_paths(trial)
    amplitudes = np.max([_amplitudes(trial, criterion, path) for path in paths], axis=0)
    return np.asarray(amplitudes / np.reshape(trial.strength.limit, (-1, 1)), np.float32)


def _whole_paths(trial: Trial) -> list[_Path]:
    """Of each event, and of all in a row."""
    xp = trial.backend.xp
    histories = [trial.loads.whole_stress(xp, event) for event in trial.loads.events]
    if len(histories) > 1:
        histories.append(xp.concat(histories, axis=1))
    return [_Path(stress, _steps(xp, stress), xp.mean(stress, axis=1, keepdims=True)) for stress in histories]


def _can_sketch(trial: Trial) -> bool:
    """A signed stress can jump at any step, unless it follows one channel."""
    if isinstance(trial.criterion, SignedCriterion) and not scales_one_channel(trial):
        return False
    lengths = [0 if event.channels is None else event.channels.shape[0] for event in trial.loads.events]
    return all(lengths) and sum(lengths) > SKETCHED_STEPS // 2


def _sketched_paths(trial: Trial) -> list[_Path]:
    """Likewise, from the channels and without their sum."""
    xp = trial.backend.xp
    events = trial.loads.events
    paths = [_sketch(trial, event) for event in events]
    if len(paths) > 1:
        outer, steps, averages = (xp.concat(tensors, axis=1) for tensors in zip(*paths, strict=True))
        lengths = np.array([[event.channels.shape[0] for event in events if event.channels is not None]])
        paths.append(_Path(outer, steps, xp.matmul(trial.backend.asarray(lengths / lengths.sum()), averages)))
    return paths


def _sketch(trial: Trial, event: EventLoad) -> _Path:
    backend, xp = trial.backend, trial.backend.xp
    assert event.channels is not None
    channels = backend.to_host(event.channels)
    jumps = channels - np.roll(channels, 1, axis=0)
    if event.outline and event.outline.has_one_signal:
        jumps = np.abs(jumps).sum(axis=0, keepdims=True)
    elif len(jumps) > SKETCHED_STEPS:
        jumps = np.random.default_rng(0).choice(jumps, SKETCHED_STEPS) * (len(jumps) / SKETCHED_STEPS)
    at_average = event.with_channels(lambda _: backend.asarray(channels.mean(axis=0, keepdims=True, dtype=float)))
    steps = xp.matmul(backend.asarray(jumps), event.stress)
    return _Path(trial.loads.outline_stress(xp, event), steps, trial.loads.whole_stress(xp, at_average))


def _amplitudes(trial: Trial, criterion: StressCriterion, path: _Path) -> np.ndarray:
    """The longest chord of the path stands for its largest cycle, and the distance travelled for all the others."""
    xp = trial.backend.xp

    def summed(values: Array) -> np.ndarray:
        """Over the steps, and on the host."""
        return trial.backend.to_host(xp.sum(values, axis=1))

    first, second = _longest_chord(xp, path.outer)
    swing = invariants(xp, (first - second) / 2)
    steps = invariants(xp, path.steps)
    actual = seen = summed(_size(xp, criterion, swing))
    actual_travel = summed(_size(xp, criterion, steps))

    middle = invariants(xp, (first + second) / 2)
    tension = summed(middle.centre + middle.radius)
    is_tensile = tension > TENSILE * np.maximum(actual, summed(largest_principal(xp, middle)))
    heeds_mean = criterion.rule_name(trial.material) != "none"

    misread = np.zeros(len(trial), bool)
    if isinstance(criterion, SignedCriterion):
        signal = criterion.signal(xp, path.outer)
        extremes = over_time(xp, signal)
        seen = summed(extremes.range) / 2
        travel = actual_travel if scales_one_channel(trial) else summed(xp.abs(_steps(xp, signal)))
        near_shear = summed(xp.abs(swing.centre)) < NEAR_SHEAR * summed(swing.radius)
        hides_tension = heeds_mean & is_tensile & (summed(extremes.mean) < 0)
        misread = near_shear | hides_tension | _disagree(seen, actual) | _disagree(travel, actual_travel)

    weight = _weight_of_shear(trial.material)
    shear = weight * summed(swing.mises)
    underrated = shear > MATTERS * actual
    if trial.settings.counts_cycles:
        underrated |= weight * summed(steps.mises) > MATTERS * actual_travel
        average = invariants(xp, path.average)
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
