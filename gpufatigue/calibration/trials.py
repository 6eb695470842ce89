"""A criterion's value in each test, for trial values of the constants that are to be fitted."""

import warnings
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import TypeVar

import numpy as np

from ..analysis import analyse
from ..criteria.base import Criterion, LifeCriterion
from ..errors import FatigueWarning
from ..materials.material import Material
from ..model.model import Model
from .waveforms import Waveforms

_ASSUMED = {"h": 2.0, "k": 1.0}
_ASSUMED_OTHERWISE = 0.5
"""For constants that have no default."""
_STAND_IN_CURVE = (1, -0.1, 1, -0.5)
"""An analysis needs a life curve, but the criterion's value does not depend on it."""

SomeCriterion = TypeVar("SomeCriterion", bound=Criterion)


def with_arguments(criterion: SomeCriterion, arguments: Mapping[str, object]) -> SomeCriterion:
    """A copy with arguments that only some criteria have."""
    return replace(criterion, **arguments)


class Trials:
    """A trial is a row of values, one for each of ``names``: the criterion's constants that the user left open."""

    def __init__(self, criterion: LifeCriterion, material: Material, waveforms: Waveforms) -> None:
        self._criterion = criterion
        self._material = material
        self._waveforms = waveforms
        self._log_values: dict[bytes, np.ndarray] = {}

        defaults = {argument.name: argument.default for argument in fields(criterion)}
        self.names = [name for name in criterion.fitted if getattr(criterion, name) == defaults[name]]
        self.low = np.array([criterion.fitted[name][0] for name in self.names], float)
        self.high = np.array([criterion.fitted[name][1] for name in self.names], float)
        self.assumed = np.array([_assumed_value(name, defaults[name]) for name in self.names])

    def spread_out(self, count: int = 32) -> np.ndarray:
        """Trials all over the constants' ranges, closest together at the low ends."""
        from scipy.stats import qmc

        if not self.names:
            return np.zeros((1, 0))
        in_unit_cube = qmc.Sobol(len(self.names), rng=0).random(count)
        return qmc.scale(in_unit_cube**2, self.low, self.high)

    def log_values(self, trials: np.ndarray) -> np.ndarray:
        """``(trials, tests)``: the logarithm of the criterion's value. Each trial is analysed only once."""
        new_trials = [trial for trial in trials if trial.tobytes() not in self._log_values]
        if new_trials:
            values = self._values(np.array(new_trials))
            # A value of zero or less has no logarithm.
            floors = 1e-3 * np.median(np.abs(values), axis=1, keepdims=True) + 1e-20
            for trial, logs in zip(new_trials, np.log(np.maximum(values, floors)), strict=True):
                self._log_values[trial.tobytes()] = logs
        return np.array([self._log_values[trial.tobytes()] for trial in trials])

    def _values(self, trials: np.ndarray) -> np.ndarray:
        """All in one analysis, with a node for each test under each trial."""
        stress, strain = self._waveforms
        copies = (len(trials), 1, 1)
        model = Model(np.tile(stress, copies), strain=np.tile(strain, copies), units="MPa")
        by_node = np.repeat(trials, len(stress), axis=0)
        constants = dict(zip(self.names, by_node.T, strict=True))
        criterion = with_arguments(self._criterion, {"curve": _STAND_IN_CURVE, **constants})
        with warnings.catch_warnings(action="ignore", category=FatigueWarning):
            result = analyse(model, self._material, criterion)
        return result[criterion.name].value.reshape(len(trials), -1)


def _assumed_value(name: str, default: object) -> object:
    """At which a constant is held if the tests cannot determine it."""
    if default is None:
        return _ASSUMED.get(name, _ASSUMED_OTHERWISE)
    return default
