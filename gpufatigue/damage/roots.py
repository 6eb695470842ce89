"""Solving one equation for each node, with all nodes evaluated at once."""

from collections.abc import Callable, Mapping

import numpy as np

Excess = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Takes a guess for each of some rows, and those rows. It rises with the guess, and is zero at the root."""


def find_roots(
    excess: Excess, low: np.ndarray, high: np.ndarray, rows: np.ndarray, tolerances: Mapping[str, float]
) -> np.ndarray:
    """NaN where ``low`` and ``high`` enclose no root."""
    from scipy.optimize.elementwise import find_root

    def function(guess: np.ndarray, open_rows: np.ndarray) -> np.ndarray:
        return excess(guess, open_rows.astype(int))

    return np.asarray(find_root(function, (low, high), args=(rows,), tolerances=dict(tolerances)).x)
