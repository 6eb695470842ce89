"""S-N lines, which carry a material's fatigue limits to other lives."""

from dataclasses import dataclass, replace

import numpy as np

from .broken_line import BrokenLine
from .curves import HARDNESS_EXPONENT, LIMIT_CYCLES, may_be_steel, strength_from_hardness
from .material import Material, Values

FIRST_CYCLES = 1e3
"""Where S-N lines begin. At shorter lives, the ratio of the two strengths stays as it is there."""


@dataclass(frozen=True)
class SNLines:
    """The lines for bending and torsion, as factors on the two fatigue limits. Both are 1 at ``reference``."""

    reference: Values
    kinks: tuple[Values, ...]
    slopes: tuple[Values, ...]
    torsion_slopes: tuple[Values, ...]
    end: Values | None
    """The life past which the strength falls no further, so that a lower stress is run-out."""

    @property
    def parallel(self) -> bool:
        pairs = zip(self.slopes, self.torsion_slopes, strict=True)
        return not any(np.any(np.abs(bending - torsion) > 0) for bending, torsion in pairs)

    def bending_factor(self, cycles: Values) -> Values:
        return BrokenLine(1.0, self.reference, self.kinks, self.slopes).parameter(cycles)

    def torsion_factor(self, cycles: Values) -> Values:
        """Under 1,000 cycles, it follows the bending line."""
        inside = np.maximum(cycles, np.minimum(FIRST_CYCLES, self.reference))
        in_torsion = BrokenLine(1.0, self.reference, self.kinks, self.torsion_slopes).parameter(inside)
        return in_torsion * self.bending_factor(cycles) / self.bending_factor(inside)

    def blended(self, shear_share: Values) -> "SNLines":
        """With one slope a piece: that of bending for a share of 0, and that of torsion for 1."""
        pairs = zip(self.slopes, self.torsion_slopes, strict=True)
        slopes = tuple(bending + shear_share * (torsion - bending) for bending, torsion in pairs)
        return replace(self, slopes=slopes, torsion_slopes=slopes)


def sn_lines(material: Material, beyond_knee: bool = True) -> SNLines | None:
    """Through the fatigue limits: by ``sn_points``, ``sn_slope``, or the slope that hardness gives a steel.

    ``beyond_knee`` lets a second slope go on from the knee.
    """
    lines = _up_to_knee(material)
    if lines is None or lines.end is None or not (beyond_knee and material.has("sn_slope_beyond_knee")):
        return lines
    slope = material.need("sn_slope_beyond_knee")
    torsion_slope = material.sn_slope_torsion_beyond_knee
    return SNLines(
        reference=lines.reference,
        kinks=(*lines.kinks, lines.reference),
        slopes=(*lines.slopes, slope),
        torsion_slopes=(*lines.torsion_slopes, slope if torsion_slope is None else torsion_slope),
        end=material.sn_endurance_cycles,
    )


def _up_to_knee(material: Material) -> SNLines | None:
    if material.sn_points is not None:
        return _through_points(material.sn_points)
    slope = material.sn_slope
    if slope is not None:
        knee = material.need("sn_knee_cycles", "an S-N curve")
        torsion_slope = slope if material.sn_slope_torsion is None else material.sn_slope_torsion
        return SNLines(knee, (), (slope,), (torsion_slope,), end=knee)
    if material.has("hardness") and material.has("bending_limit") and may_be_steel(material):
        slopes = (-1 / HARDNESS_EXPONENT,)
        end = material.sn_knee_cycles
        return SNLines(_life_at_limit(material) if end is None else end, (), slopes, slopes, end)
    if material.has("sn_knee_cycles", "sn_slope_torsion") and not material.has("hardness"):
        material.need("sn_slope", "an S-N curve")
    return None


def _through_points(points: tuple[tuple[float, float], ...]) -> SNLines:
    cycles, amplitudes = np.array(points).T
    slopes = tuple((-np.diff(np.log(cycles)) / np.diff(np.log(amplitudes))).tolist())
    return SNLines(cycles[-1], tuple(cycles[1:-1].tolist()), slopes, slopes, end=cycles[-1])


def _life_at_limit(material: Material) -> Values:
    """A million cycles, or fewer if σf′(2N)^b from hardness is down to the limit by then: the weaker line holds."""
    limit_over_strength = material.need("bending_limit") / strength_from_hardness(material.need("hardness"))
    return np.minimum(limit_over_strength ** (1 / HARDNESS_EXPONENT) / 2, LIMIT_CYCLES)


def at_life(material: Material, lines: SNLines, cycles: Values) -> Material:
    """The material with the part's fatigue strengths at that life in place of its limits."""
    if lines.end is not None:
        cycles = np.minimum(cycles, lines.end)
    return of_part(material, lines.bending_factor(cycles), lines.torsion_factor(cycles))


def of_part(material: Material, bending: Values = 1.0, torsion: Values = 1.0) -> Material:
    """The material with its limits multiplied by its part factor, and by these."""
    if material.part_factor is not None:
        bending = bending * material.part_factor
        torsion = torsion * material.part_factor
    return material.scaled(bending_limit=bending, pulsating_limit=bending, torsion_limit=torsion, findley_limit=torsion)
