"""Life at a probability of failure, from the scatter of hardness."""

from collections.abc import Callable
from statistics import NormalDist

import numpy as np

from ..materials.material import Material


def life_at_probability(
    probability: float, material: Material, life_of: Callable[[Material], np.ndarray]
) -> np.ndarray:
    """Life grows with hardness in high-cycle fatigue and falls with it in low-cycle fatigue: try both tails."""
    mean = material.need("hardness")
    deviation = NormalDist().inv_cdf(probability) * material.need("hardness_scatter")
    lives = [life_of(material.replace(hardness=hardness)) for hardness in (mean + deviation, mean - deviation)]
    return np.min(lives, axis=0) if probability < 0.5 else np.max(lives, axis=0)
