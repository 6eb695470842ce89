"""Life at a probability of failure, from the scatter of hardness."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ..criteria.base import LifeCriterion
from ..materials.curves import strength_from_hardness
from ..materials.material import Values
from .life import life_of
from .load_factor import own_degree
from .response import Response, respond
from .trial import Trial


def life_at_probability(trial: Trial, nominal: Response, probability: float) -> np.ndarray:
    """Life grows with hardness in high-cycle fatigue and falls with it in low-cycle fatigue: try both tails."""
    mean = trial.material.need("hardness")
    deviation = NormalDist().inv_cdf(probability) * trial.material.need("hardness_scatter")
    if not isinstance(trial.criterion, LifeCriterion):  # an S-N line has no low-cycle part
        return np.asarray(_life_at_hardness(trial, nominal, mean + deviation))
    lives = np.array([_life_at_hardness(trial, nominal, hardness) for hardness in (mean + deviation, mean - deviation)])
    return lives.min(axis=0) if probability < 0.5 else lives.max(axis=0)


def _life_at_hardness(trial: Trial, nominal: Response, hardness: Values) -> np.ndarray | None:
    """A fatigue limit that anchors the curve scatters as the strength that hardness gives."""
    material = trial.material
    gain = strength_from_hardness(hardness) / strength_from_hardness(material.need("hardness"))
    if isinstance(trial.criterion, LifeCriterion):
        tail = replace(trial, material=material.replace(hardness=hardness).scaled(bending_limit=gain))
        return life_of(tail, respond(tail))
    # To raise every strength, wherever it was given, is to lower the load.
    tail = trial.times(np.broadcast_to(1 / gain, len(trial)))
    degree = own_degree(trial.criterion)
    if degree is None or trial.settings.counts_cycles:
        return life_of(tail, respond(tail))
    return life_of(tail, Response(nominal.value / gain**degree, nominal.utilisation / gain**degree, nominal.plane))
