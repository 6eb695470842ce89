"""From a trial to its outcome: the one place where utilisation, life and load factor are put together."""

from dataclasses import replace

import numpy as np

from ..criteria.base import LifeCriterion
from ..materials.material import Material
from .counting import count
from .life import cycle_life
from .load_factor import cyclic_factor
from .miner import miner_curve
from .outcome import Outcome
from .probability import life_at_probability
from .strength import DEFAULT_DESIGN_LIFE, limit_of
from .trial import Trial


def judge(trial: Trial) -> Outcome:
    outcome = _nominal(trial)
    if trial.loads.residual is not None and not trial.settings.counts_cycles:
        limit = limit_of(trial.criterion, trial.material, trial.settings)
        outcome = replace(outcome, cyclic_factor=cyclic_factor(trial, outcome.value / limit))
    if trial.settings.probabilities:
        outcome = replace(outcome, life_at=_lives_by_probability(trial))
    return outcome


def _nominal(trial: Trial) -> Outcome:
    outcome = _counted(trial) if trial.settings.counts_cycles else _one_cycle(trial)
    if outcome.life is None:
        return outcome
    return replace(outcome, life=np.where(outcome.life >= trial.settings.runout_cycles, np.inf, outcome.life))


def _one_cycle(trial: Trial) -> Outcome:
    evaluated = trial.evaluate()
    limit = limit_of(trial.criterion, trial.material, trial.settings)
    utilisation = np.maximum(evaluated.value / limit, 0)
    return Outcome(evaluated.value, utilisation, evaluated.normal, cycle_life(trial, evaluated.value, utilisation))


def _counted(trial: Trial) -> Outcome:
    curve = miner_curve(trial.criterion, trial.material, trial.settings)
    counted = count(trial, curve)
    default_life = DEFAULT_DESIGN_LIFE if isinstance(trial.criterion, LifeCriterion) else curve.knee
    limit = np.ravel(curve.parameter(trial.settings.design_life or default_life))
    with np.errstate(divide="ignore"):
        life = 1 / counted.damage
    return Outcome(counted.value, counted.value / limit, counted.normal, life, counted.damage, counted.shares)


def _lives_by_probability(trial: Trial) -> np.ndarray:
    def life_of(material: Material) -> np.ndarray:
        return np.asarray(_nominal(replace(trial, material=material)).life)

    probabilities = trial.settings.probabilities
    return np.column_stack([life_at_probability(chance, trial.material, life_of) for chance in probabilities])
