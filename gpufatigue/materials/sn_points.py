"""An S-N curve that is given as a table of points."""

import numpy as np

from ..errors import InputError

Points = tuple[tuple[float, float], ...]
"""Cycles, and the fully reversed amplitude of normal stress."""


def checked_points(what: str, table: object) -> Points:
    """By rising life. Points past the knee, which repeat its amplitude, are left out."""
    fix = "Give two or more pairs [cycles, amplitude in MPa], with the amplitude falling as the life grows."
    try:
        points = np.array(table, float)
    except (TypeError, ValueError):
        raise InputError(f"{what} is {table!r:.60}. {fix}") from None
    if points.ndim != 2 or points.shape[1] != 2 or not (np.isfinite(points) & (points > 0)).all():
        raise InputError(f"{what} is {table!r:.60}. {fix}")
    if points[:, 0].max() < points[:, 1].max() or points[:, 1].max() > 2e4:
        raise InputError(f"{what} has an amplitude of {points[:, 1].max():g}. The cycles come first. {fix}")
    points = points[np.argsort(points[:, 0])]
    while len(points) > 1 and points[-1, 1] == points[-2, 1]:
        points = points[:-1]
    steps = np.diff(points, axis=0)
    if len(points) < 2 or (steps[:, 0] <= 0).any() or (steps[:, 1] >= 0).any():
        raise InputError(f"{what} does not fall from point to point. {fix}")
    return tuple((cycles, amplitude) for cycles, amplitude in points.tolist())
