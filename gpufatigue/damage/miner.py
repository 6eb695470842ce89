"""The damage that one cycle does, under the three forms of Miner's rule."""

from dataclasses import dataclass

import numpy as np

from ..criteria.base import Criterion, LifeCriterion
from ..errors import InputError
from ..materials.curves import TwoTermCurve, sn_curves
from ..materials.material import Material, Values
from ..settings import Settings

SPACING, HALF = 0.025, 320
"""The table of log damage has this step in the log of the parameter, and this many entries on each side of the knee."""


@dataclass(frozen=True)
class MinerCurve:
    """Above the knee the curve holds. Below, ``original`` does no damage, ``elementary`` carries the curve on, and
    ``haibach`` turns its slope m into 2m − 1. Arrays have one row a node."""

    curve: TwoTermCurve
    knee: Values
    rule: str

    @property
    def knee_parameter(self) -> Values:
        return self.curve.parameter(self.knee)

    @property
    def flatter_slope(self) -> Values:
        return 2 * np.log(1.001) / np.log(self.knee_parameter / self.curve.parameter(1.001 * self.knee)) - 1

    def table(self, rule: str) -> np.ndarray:
        """``guide`` is ``original`` with a trace of damage below the knee, so that a search can find its way up."""
        offsets = SPACING * np.arange(-HALF, HALF + 1)[None, :]
        log_damage = np.log(2) - self.curve.log_reversals(self.knee_parameter * np.exp(offsets))
        if rule == "haibach":
            return np.where(offsets < 0, self.flatter_slope * offsets - np.log(self.knee), log_damage)
        return np.asarray(log_damage - 12.0 * (offsets < 0) * (rule == "guide"))

    def parameter(self, cycles: Values) -> Values:
        """The constant-amplitude parameter that gives that life."""
        if self.rule == "elementary":
            return self.curve.parameter(cycles)
        beyond = self.knee_parameter * (
            (self.knee / cycles) ** (1 / self.flatter_slope) if self.rule == "haibach" else 1.0
        )
        return np.where(cycles > self.knee, beyond, self.curve.parameter(cycles))


def miner_curve(criterion: Criterion, material: Material, settings: Settings) -> MinerCurve:
    if isinstance(criterion, LifeCriterion):
        curve = criterion.life_curve(material)
        knee = (
            1e6
            if settings.miner == "elementary"
            else material.need("sn_knee_cycles", f"Miner's rule in its {settings.miner} form")
        )
    else:
        lines = sn_curves(material)
        if lines is None or not (lines.knee or settings.miner == "elementary"):
            raise InputError(
                f"Counting with {criterion.name} needs an S-N curve: give material {material.name!r} sn_slope and "
                "sn_knee_cycles."
            )
        if np.any(np.abs(lines.slope - lines.torsion_slope) > 0):
            raise InputError(f"Counting with {criterion.name} uses one S-N slope. Leave sn_slope_torsion out.")
        knee, exponent = lines.reference, -1 / lines.slope
        curve = TwoTermCurve(criterion.limit(material) * lines.level * (2 * knee) ** -exponent, exponent, 0.0, exponent)
    return MinerCurve(
        TwoTermCurve(*(np.reshape(entry, (-1, 1)) for entry in vars(curve).values())),
        np.reshape(knee, (-1, 1)),
        settings.miner,
    )
