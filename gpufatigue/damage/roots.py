"""Finding, for every node at once, the factor at which a utilisation is 1.

Each evaluation may be a whole plane search. So this is the secant method in logarithms, where utilisation is nearly a
straight line, held inside a bracket; a general solver would spend several evaluations on finding that bracket.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

Utilisation = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""Takes a factor for each of some rows, and those rows. It rises with the factor."""

TOLERANCE = 3e-5
SHORT_STEP = 2e-3
"""On a measured slope, a last step this short errs by about the tolerance, and needs no evaluation to confirm it."""

NARROW_BRACKET = 5e-4
LONGEST_STRIDE = np.log(16.0)
SECANT_STEPS = 8
"""After these, every other step halves the bracket."""

MOST_STEPS = 80
ON_PLATEAU = -1e-2
"""Stands for the log of a utilisation of exactly 1, which holds for a range of loads under a knee."""


class Root(NamedTuple):
    factor: np.ndarray
    slope: np.ndarray
    """d log(utilisation) / d log(factor) near it, or NaN where that was not measured."""


def find_limit(
    utilisation: Utilisation,
    start: np.ndarray,
    at_start: np.ndarray,
    bounds: tuple[float, float],
    slope: float = 1.0,
    measured: np.ndarray | None = None,
    last_step: float = SHORT_STEP,
    may_be_level: bool = True,
) -> Root:
    """0 where utilisation is over 1 at the lower bound, and infinite where it is not at the upper one.

    ``slope`` is a guess, for where none is ``measured``. Where utilisation jumps past 1, the result is the factor just
    before the jump. Unless it ``may_be_level`` at 1, a utilisation of exactly 1 is the root.
    """
    lowest, highest = np.log(bounds)
    factor = np.full(len(start), np.nan)
    rows = np.flatnonzero(np.isfinite(at_start) | np.isposinf(at_start))
    guess = np.log(start[rows])
    excess = _log(at_start[rows], may_be_level)
    measured = np.full(len(start), np.nan) if measured is None else measured.copy()
    slopes = np.where(np.isnan(measured[rows]), slope, measured[rows])
    passing = np.full(len(rows), -np.inf)
    failing = np.full(len(rows), np.inf)
    for step in range(MOST_STEPS):
        passing = np.where(excess <= 0, guess, passing)
        failing = np.where(excess <= 0, failing, guess)
        is_near = np.abs(excess) < last_step * np.minimum(measured[rows], 1)
        is_root = is_near | (np.abs(excess) < TOLERANCE)
        factor[rows] = np.exp(np.where(is_root, guess - excess / slopes, passing))
        factor[rows[passing >= highest]] = np.inf
        going_on = ~is_root & (failing - passing > NARROW_BRACKET) & (passing < highest) & (failing > lowest)
        if not going_on.any():
            break
        rows, guess, excess, slopes, passing, failing = (
            values[going_on] for values in (rows, guess, excess, slopes, passing, failing)
        )
        must_halve = step >= SECANT_STEPS and step % 2 == 0
        next_guess = np.clip(_next_guess(guess - excess / slopes, passing, failing, must_halve), lowest, highest)
        next_excess = _log(utilisation(np.exp(next_guess), rows), may_be_level)
        with np.errstate(invalid="ignore", divide="ignore"):
            secant = (next_excess - excess) / (next_guess - guess)
        slopes = np.where(np.isfinite(secant), np.maximum(secant, 1e-3 * slope), slope)
        is_measured = np.isfinite(secant) & (excess != ON_PLATEAU) & (next_excess != ON_PLATEAU)
        measured[rows] = np.where(is_measured, slopes, np.nan)
        guess, excess = next_guess, next_excess
    return Root(factor, measured)


def _log(utilisation: np.ndarray, may_be_level: bool) -> np.ndarray:
    """A utilisation that is no number fails."""
    with np.errstate(divide="ignore"):
        logs = np.log(np.maximum(utilisation, 0))
    return np.where((utilisation == 1) & may_be_level, ON_PLATEAU, np.where(np.isnan(logs), np.inf, logs))


def _next_guess(secant: np.ndarray, passing: np.ndarray, failing: np.ndarray, must_halve: bool) -> np.ndarray:
    upwards = np.minimum(secant, passing + LONGEST_STRIDE)
    downwards = np.maximum(secant, failing - LONGEST_STRIDE)
    is_inside = (secant > passing) & (secant < failing)
    with np.errstate(invalid="ignore"):
        between = np.where(is_inside & (not must_halve), secant, (passing + failing) / 2)
    return np.select([np.isinf(failing), np.isinf(passing)], [upwards, downwards], between)
