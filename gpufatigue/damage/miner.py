"""The damage that one cycle does, under the three forms of Miner's rule."""

from dataclasses import dataclass

import numpy as np

from ..materials.broken_line import BrokenLine
from ..materials.curves import TwoTermCurve
from ..materials.material import Values

SPACING = 0.025
"""The table of log damage has this step in the log of the parameter."""

HALF = 320
"""Its entries on each side of the knee."""

GUIDE_DEPTH = 70.0
GUIDE_POWER = 0.7
"""The guide's log damage falls steeply under the knee, and levels off at a depth that single precision still holds."""

OFFSETS = SPACING * np.arange(-HALF, HALF + 1)[None, :]
"""The log of the parameter at each entry, from the middle one."""


@dataclass(frozen=True)
class MinerCurve:
    """Above the knee the curve holds. Below, ``original`` does no damage, ``elementary`` carries the curve on, and
    ``haibach`` turns its slope m into 2m − 1. Arrays are ``(nodes or 1, 1)``."""

    curve: TwoTermCurve | BrokenLine
    knee: Values
    rule: str

    @classmethod
    def of(cls, curve: TwoTermCurve | BrokenLine, knee: Values, rule: str) -> "MinerCurve":
        """From numbers, or arrays with one entry a node."""
        if isinstance(curve, TwoTermCurve):
            curve = TwoTermCurve(*_columns((curve.a, curve.b, curve.c, curve.d)))
        else:
            strength, reference = _columns((curve.strength, curve.reference))
            curve = BrokenLine(strength, reference, _columns(curve.kinks), _columns(curve.slopes))
        return cls(curve, np.reshape(knee, (-1, 1)), rule)

    def with_lives_times(self, factor: float) -> "MinerCurve":
        """For a part that fails at that Miner sum."""
        return MinerCurve(self.curve.with_lives_times(factor), self.knee * factor, self.rule)

    @property
    def is_one_power_law(self) -> bool:
        is_straight = not (self.curve.kinks if isinstance(self.curve, BrokenLine) else np.any(self.curve.c))
        return self.rule == "elementary" and is_straight

    @property
    def knee_parameter(self) -> Values:
        return self.curve.parameter(self.knee)

    @property
    def flatter_slope(self) -> Values:
        slope_at_knee = np.log(1.001) / np.log(self.knee_parameter / self.curve.parameter(1.001 * self.knee))
        return 2 * slope_at_knee - 1

    def table(self) -> np.ndarray:
        """The cutoff of the ``original`` rule is not in it."""
        log_damage = np.log(2) - self.curve.log_reversals(self.knee_parameter * np.exp(OFFSETS))
        if self.rule == "haibach":
            return np.where(OFFSETS < 0, self.flatter_slope * OFFSETS - np.log(self.knee), log_damage)
        return np.asarray(log_damage)

    def guide_table(self) -> np.ndarray:
        """Damage over that at the knee, with a trace of it below, so that a search can find its way up."""
        trace = GUIDE_DEPTH * np.expm1(GUIDE_POWER * OFFSETS)
        return np.where(OFFSETS < 0, trace, self.table() + np.log(self.knee))

    def parameter(self, cycles: Values) -> Values:
        """The constant-amplitude parameter that gives that life."""
        on_curve = self.curve.parameter(cycles)
        if self.rule == "elementary":
            return on_curve
        fall = (self.knee / cycles) ** (1 / self.flatter_slope) if self.rule == "haibach" else 1.0
        return np.where(cycles > self.knee, self.knee_parameter * fall, on_curve)

    def cycles(self, parameter: np.ndarray) -> np.ndarray:
        """The life at a constant amplitude."""
        on_curve = self.curve.cycles(parameter)
        if self.rule == "elementary":
            return on_curve
        with np.errstate(divide="ignore", over="ignore"):
            flatter = self.knee * (self.knee_parameter / np.maximum(parameter, 0)) ** self.flatter_slope
        return np.where(parameter > self.knee_parameter, on_curve, flatter if self.rule == "haibach" else np.inf)


def _columns(constants: tuple[Values, ...]) -> tuple[Values, ...]:
    return tuple(np.reshape(constant, (-1, 1)) for constant in constants)
