"""Points and directions that users give."""

import numpy as np

from ..errors import InputError


def as_point(name: str, entry: object) -> np.ndarray:
    vector = _three_numbers(entry)
    if vector is None:
        raise InputError(f"{name} is {entry!r:.60}. Give three numbers.")
    return vector


def as_direction(name: str, entry: object) -> np.ndarray:
    """A unit vector."""
    vector = _three_numbers(entry)
    if vector is None or not vector.any():
        raise InputError(f"{name} is {entry!r:.60}. Give three numbers, not all zero.")
    return vector / np.linalg.norm(vector)


def _three_numbers(entry: object) -> np.ndarray | None:
    try:
        vector = np.asarray(entry, float)
    except (TypeError, ValueError):
        return None
    return vector if vector.shape == (3,) and np.isfinite(vector).all() else None
