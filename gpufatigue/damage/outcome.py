"""What one criterion finds at some nodes."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Outcome:
    """Arrays on the host, with one row a node. What a criterion or a run does not give is None."""

    value: np.ndarray
    utilisation: np.ndarray
    normal: np.ndarray | None = None  # (nodes, 3)
    life: np.ndarray | None = None
    counted_damage: np.ndarray | None = None
    shares: np.ndarray | None = None  # (nodes, events)
    cyclic_factor: np.ndarray | None = None
    life_at: np.ndarray | None = None  # (nodes, probabilities)
