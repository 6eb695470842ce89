"""Life at a probability of failure, from the scatter of hardness."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ..criteria.base import LifeCriterion
from ..materials.curves import strength_from_hardness
from ..materials.material import Values
from .life import life_of
from .response import respond
from .trial import Trial


def life_at_probability(trial: Trial, probability: float) -> np.ndarray:
    """Life grows with hardness in high-cycle fatigue and falls with it in low-cycle fatigue: try both tails."""
    mean = trial.material.need("hardness")
    deviation = NormalDist().inv_cdf(probability) * trial.material.need("hardness_scatter")
    tails = [_at_hardness(trial, hardness) for hardness in (mean + deviation, mean - deviation)]
    lives = np.array([life_of(tail, respond(tail)) for tail in tails])
    return lives.min(axis=0) if probability < 0.5 else lives.max(axis=0)


def _at_hardness(trial: Trial, hardness: Values) -> Trial:
    """A fatigue limit that anchors the curve scatters as the strength that hardness gives."""
    material = trial.material
    gain = strength_from_hardness(hardness) / strength_from_hardness(material.need("hardness"))
    if isinstance(trial.criterion, LifeCriterion):
        return replace(trial, material=material.replace(hardness=hardness).scaled(bending_limit=gain))
    # To raise every strength, wherever it was given, is to lower the load.
    return trial.times(np.broadcast_to(1 / gain, len(trial)))
