"""A measured pulsating limit that is lower than the one a criterion derives from the two fully reversed limits."""

from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Backend

from ..criteria.base import Criterion, LifeCriterion
from ..criteria.everyday import StressCriterion
from ..errors import InputError
from ..materials.material import Material
from ..settings import Settings
from .loads import EventLoad, Loads
from .response import evaluate_cycle
from .trial import Trial

AGREES = 0.995
"""A criterion that gives this utilisation at a measured limit, or more, does not overrate it."""


@dataclass(frozen=True)
class PulsatingConflict:
    utilisation: float
    """What the criterion gives under the measured pulsating limit, with that factor."""
    torsion_factor: float | None
    """With the torsion limit times this, the criterion meets the bending limit and is nearest the pulsating one."""

    @property
    def is_resolved(self) -> bool:
        return self.utilisation >= AGREES


def pulsating_conflict(criterion: Criterion, material: Material) -> PulsatingConflict | None:
    if material.pulsating_limit is None or isinstance(criterion, LifeCriterion):
        return None
    weakest = np.atleast_1d(material.pulsating_limit / criterion.limit(material))
    if np.isnan(weakest).all():
        return None
    node = [int(np.nanargmin(weakest))]
    specimen = _Specimen(criterion.at(node), material.at(node))
    utilisation = specimen.pulsating()
    if not utilisation < AGREES:
        return None
    can_be_fitted = _has_one_shape(material) and not isinstance(criterion, StressCriterion)
    factor = specimen.torsion_factor() if can_be_fitted else None
    return PulsatingConflict(utilisation if factor is None else specimen.pulsating(factor), factor)


def _has_one_shape(material: Material) -> bool:
    """Whether the three limits have the same ratios at all nodes."""
    if material.bending_limit is None or material.torsion_limit is None:
        return False
    limits = (material.torsion_limit, material.need("pulsating_limit"))
    return all(np.nanstd(limit / material.bending_limit) < 1e-6 for limit in limits)


@dataclass(frozen=True)
class _Specimen:
    criterion: Criterion
    material: Material

    def pulsating(self, torsion_factor: float = 1.0) -> float:
        return self._utilisation(0.0, 2 * self._limit("pulsating_limit"), torsion_factor)

    def torsion_factor(self) -> float | None:
        """These criteria take their sensitivity to mean stress from t/f, so a higher t stands for a lower f0."""
        from scipy.optimize import brentq

        bending = self._limit("bending_limit")
        highest = 0.999 * bending / self._limit("torsion_limit")
        try:
            factor = highest
            if self.pulsating(highest) > 1:
                factor = float(brentq(lambda factor: self.pulsating(factor) - 1, 1.0, highest, xtol=1e-5))
            meets_bending = abs(self._utilisation(-bending, bending, factor) - 1) < 1 - AGREES
        except InputError:  # outside the criterion's range
            return None
        return factor if meets_bending else None

    def _limit(self, name: str) -> float:
        return float(np.ravel(self.material.need(name))[0])

    def _utilisation(self, lowest: float, highest: float, torsion_factor: float) -> float:
        history = np.zeros((1, 2, 6))
        history[0, :, 0] = lowest, highest
        material = self.material.scaled(torsion_limit=torsion_factor)
        loads = Loads((EventLoad(history, None, None, 1.0),), None)
        value, _ = evaluate_cycle(Trial(Backend("float64"), loads, material, self.criterion, Settings()), material)
        return float((value / self.criterion.limit(material))[0])
