"""The factor on the load at which utilisation is 1."""

import numpy as np

from .roots import find_roots
from .strength import limit_of
from .trial import Trial

LARGEST_FACTOR = 1e6


def cyclic_factor(trial: Trial, value_over_limit: np.ndarray) -> np.ndarray:
    """0 where the residual stress alone is past the limit, and infinite where no load gets there."""

    def excess(factors: np.ndarray, rows: np.ndarray) -> np.ndarray:
        some = trial.take(rows).with_cyclic_part_times(factors)
        utilisation = some.evaluate().value / limit_of(some.criterion, some.material, some.settings)
        return np.asarray(utilisation - 1)[: len(rows)]

    nodes = len(trial)
    margin = -excess(np.zeros(nodes), np.arange(nodes))
    rise = np.maximum(value_over_limit - 1 + margin, 1e-3)
    low = np.zeros(nodes)
    high = np.clip(1.05 * margin / rise, 1e-6, None)
    too_low = np.flatnonzero(margin > 0)
    while len(too_low):
        too_low = too_low[excess(high[too_low], too_low) < 0]
        low[too_low] = high[too_low]
        high[too_low] *= 4
        too_low = too_low[high[too_low] <= LARGEST_FACTOR]
    factor = np.where(margin > 0, np.inf, 0.0)
    enclosed = np.flatnonzero((margin > 0) & (high <= LARGEST_FACTOR))
    if len(enclosed):
        tolerances = {"xrtol": 1e-4, "fatol": 5e-5}
        factor[enclosed] = find_roots(excess, low[enclosed], high[enclosed], enclosed, tolerances)
    return factor
