"""The damage that one cycle does, under the three forms of Miner's rule."""

from dataclasses import dataclass

import numpy as np

from ..criteria.base import Criterion, LifeCriterion
from ..errors import InputError
from ..materials.curves import TwoTermCurve
from ..materials.material import Material, Values
from ..materials.sn_lines import sn_lines
from ..settings import Settings

SPACING = 0.025
"""The table of log damage has this step in the log of the parameter."""

HALF = 320
"""Its entries on each side of the knee."""

GUIDE_DROP = 12.0
"""By how much the guide's log damage falls at the knee."""


@dataclass(frozen=True)
class MinerCurve:
    """Above the knee the curve holds. Below, ``original`` does no damage, ``elementary`` carries the curve on, and
    ``haibach`` turns its slope m into 2m − 1. Arrays are ``(nodes or 1, 1)``."""

    curve: TwoTermCurve
    knee: Values
    rule: str

    @property
    def knee_parameter(self) -> Values:
        return self.curve.parameter(self.knee)

    @property
    def flatter_slope(self) -> Values:
        slope_at_knee = np.log(1.001) / np.log(self.knee_parameter / self.curve.parameter(1.001 * self.knee))
        return 2 * slope_at_knee - 1

    def table(self, form: str) -> np.ndarray:
        """``guide`` is ``original`` with a trace of damage below the knee, so that a search can find its way up."""
        offsets = SPACING * np.arange(-HALF, HALF + 1)[None, :]
        log_damage = np.log(2) - self.curve.log_reversals(self.knee_parameter * np.exp(offsets))
        below_knee = offsets < 0
        if form == "haibach":
            return np.where(below_knee, self.flatter_slope * offsets - np.log(self.knee), log_damage)
        if form == "guide":
            return np.where(below_knee, log_damage - GUIDE_DROP, log_damage)
        return np.asarray(log_damage)

    def parameter(self, cycles: Values) -> Values:
        """The constant-amplitude parameter that gives that life."""
        on_curve = self.curve.parameter(cycles)
        if self.rule == "elementary":
            return on_curve
        fall = (self.knee / cycles) ** (1 / self.flatter_slope) if self.rule == "haibach" else 1.0
        return np.where(cycles > self.knee, self.knee_parameter * fall, on_curve)


def miner_curve(criterion: Criterion, material: Material, settings: Settings) -> MinerCurve:
    if not isinstance(criterion, LifeCriterion):
        curve, knee = _from_sn_lines(criterion, material, settings.miner)
    elif settings.miner == "elementary":
        curve, knee = criterion.life_curve(material), 1e6  # which only centres the table
    else:
        curve = criterion.life_curve(material)
        knee = material.need("sn_knee_cycles", f"Miner's rule in its {settings.miner} form")
    columns = [np.reshape(constant, (-1, 1)) for constant in (curve.a, curve.b, curve.c, curve.d)]
    return MinerCurve(TwoTermCurve(*columns), np.reshape(knee, (-1, 1)), settings.miner)


def _from_sn_lines(criterion: Criterion, material: Material, rule: str) -> tuple[TwoTermCurve, Values]:
    lines = sn_lines(material)
    if lines is None or not (lines.has_knee or rule == "elementary"):
        fix = f"give material {material.name!r} sn_slope and sn_knee_cycles."
        raise InputError(f"Counting with {criterion.name} needs an S-N curve: {fix}")
    if np.any(np.abs(lines.slope - lines.torsion_slope) > 0):
        raise InputError(f"Counting with {criterion.name} uses one S-N slope. Leave sn_slope_torsion out.")
    exponent = -1 / lines.slope
    at_one_reversal = criterion.limit(material) * lines.level * (2 * lines.reference) ** -exponent
    return TwoTermCurve(at_one_reversal, exponent, 0.0, exponent), lines.reference
