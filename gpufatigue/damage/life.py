"""The life under a history that is one cycle."""

from dataclasses import replace

import numpy as np

from ..criteria.base import LifeCriterion
from ..materials.sn_lines import SNLines, at_life, sn_lines
from .roots import find_roots
from .trial import Trial

SHORTEST_LIFE = 0.5


def cycle_life(trial: Trial, value: np.ndarray, utilisation: np.ndarray) -> np.ndarray | None:
    """None if the criterion and the material make no life curve."""
    if isinstance(trial.criterion, LifeCriterion):
        return trial.criterion.life_curve(trial.material).cycles(value)
    lines = sn_lines(trial.material)
    if lines is None:
        return None
    longest = np.broadcast_to(lines.reference if lines.has_knee else trial.settings.runout_cycles, len(trial))
    if not _follows_one_line(trial, lines):
        return _solved_life(trial, longest)
    with np.errstate(divide="ignore", over="ignore"):
        life = lines.reference * (lines.level / utilisation) ** lines.torsion_slope
    return np.where(life >= longest, np.inf, life)


def _follows_one_line(trial: Trial, lines: SNLines) -> bool:
    """Whether the value stays the same at every life, so that only the limit moves."""
    criterion = trial.criterion
    stronger = at_life(trial.material, lines, 1.0)
    has_fixed_limit = np.array_equal(criterion.limit(trial.material), criterion.limit(stronger))
    return has_fixed_limit or (criterion.proportional and lines.parallel)


def _solved_life(trial: Trial, longest: np.ndarray) -> np.ndarray:
    """The life whose fatigue strengths, in place of the limits, give a utilisation of 1."""

    def log_utilisation(log_life: np.ndarray, rows: np.ndarray) -> np.ndarray:
        some = trial.take(rows)
        lines = sn_lines(some.material)
        material = at_life(some.material, lines, np.exp(some.filled(log_life))) if lines else some.material
        utilisation = replace(some, material=material).evaluate().value / some.criterion.limit(material)
        return np.log(np.maximum(utilisation, 1e-30))[: len(rows)]

    life = np.full(len(trial), np.inf)
    failing = np.flatnonzero(log_utilisation(np.log(longest), np.arange(len(trial))) > 0)
    if len(failing):
        shortest = np.full(len(failing), np.log(SHORTEST_LIFE))
        tolerances = {"xatol": 1e-4, "fatol": 1e-5}
        log_life = find_roots(log_utilisation, shortest, np.log(longest[failing]), failing, tolerances)
        life[failing] = np.exp(np.fmax(log_life, shortest))
    return life
