"""S-N lines, which carry a material's fatigue limits to other lives."""

from dataclasses import dataclass

import numpy as np

from .curves import HARDNESS_EXPONENT, LIMIT_CYCLES, may_be_steel, strength_from_hardness
from .material import Material, Values

FIRST_CYCLES = 1e3
"""Where S-N lines begin. At shorter lives, the ratio of the two strengths stays as it is there."""


@dataclass(frozen=True)
class SNLines:
    """Basquin lines for bending and torsion, as factors on the material's two fatigue limits.

    Both factors are 1 at ``reference`` cycles. With a knee the lines end there, and lower stress is run-out.
    """

    reference: Values
    slope: Values
    torsion_slope: Values
    has_knee: bool

    @property
    def parallel(self) -> bool:
        return not np.any(np.abs(self.slope - self.torsion_slope) > 0)

    def bending_factor(self, cycles: Values) -> Values:
        return (self.reference / cycles) ** (1 / self.slope)

    def torsion_factor(self, cycles: Values) -> Values:
        """Outside 1,000 cycles to the reference, it follows the bending line."""
        inside = np.minimum(np.maximum(cycles, FIRST_CYCLES), self.reference)
        torsion_over_bending = (self.reference / inside) ** (1 / self.torsion_slope - 1 / self.slope)
        return self.bending_factor(cycles) * torsion_over_bending


def sn_lines(material: Material) -> SNLines | None:
    """Through the fatigue limits, with ``sn_slope`` or else the slope that hardness gives a steel. Else None."""
    slope = material.sn_slope
    if slope is not None:
        reference = material.need("sn_knee_cycles", "an S-N curve")
    elif material.has("hardness") and material.has("bending_limit") and may_be_steel(material):
        slope = -1 / HARDNESS_EXPONENT
        reference = _life_at_limit(material) if material.sn_knee_cycles is None else material.sn_knee_cycles
        return SNLines(reference, slope, slope, material.has("sn_knee_cycles"))
    else:
        if material.has("sn_knee_cycles", "sn_slope_torsion") and not material.has("hardness"):
            material.need("sn_slope", "an S-N curve")
        return None
    torsion_slope = slope if material.sn_slope_torsion is None else material.sn_slope_torsion
    return SNLines(reference, slope, torsion_slope, has_knee=True)


def _life_at_limit(material: Material) -> Values:
    """A million cycles, or fewer if σf′(2N)^b from hardness is down to the limit by then: the weaker line holds."""
    limit_over_strength = material.need("bending_limit") / strength_from_hardness(material.need("hardness"))
    return np.minimum(limit_over_strength ** (1 / HARDNESS_EXPONENT) / 2, LIMIT_CYCLES)


def at_life(material: Material, lines: SNLines, cycles: Values) -> Material:
    """The material with its fatigue strengths at that life in place of its limits."""
    bending = lines.bending_factor(cycles)
    torsion = lines.torsion_factor(cycles)
    return material.scaled(bending_limit=bending, pulsating_limit=bending, torsion_limit=torsion, findley_limit=torsion)
