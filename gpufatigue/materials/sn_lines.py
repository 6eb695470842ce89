"""S-N lines, which carry a material's fatigue limits to other lives."""

from dataclasses import dataclass

import numpy as np

from .curves import HARDNESS_EXPONENT, strength_from_hardness
from .material import Material, Values

FIRST_CYCLES = 1e3
"""Where S-N lines begin. At shorter lives, the ratio of the two strengths stays as it is there."""

DEFAULT_REFERENCE = 1e6


@dataclass(frozen=True)
class SNLines:
    """Basquin lines for bending and torsion, as factors on the material's two fatigue limits.

    Both factors are ``level`` at ``reference`` cycles. With a knee the lines end there, and lower stress is run-out.
    """

    reference: Values
    level: Values
    slope: Values
    torsion_slope: Values
    has_knee: bool

    @property
    def parallel(self) -> bool:
        return bool(np.all(self.slope == self.torsion_slope))

    def bending_factor(self, cycles: Values) -> Values:
        return self.level * (self.reference / cycles) ** (1 / self.slope)

    def torsion_factor(self, cycles: Values) -> Values:
        """Outside 1,000 cycles to the reference, it follows the bending line."""
        inside = np.clip(cycles, FIRST_CYCLES, self.reference)
        torsion_over_bending = (self.reference / inside) ** (1 / self.torsion_slope - 1 / self.slope)
        return self.bending_factor(cycles) * torsion_over_bending


def sn_lines(material: Material) -> SNLines | None:
    """From ``sn_slope`` and ``sn_knee_cycles``; else σf′(2N)^b from hardness; else None."""
    if material.sn_slope is not None:
        torsion_slope = material.sn_slope if material.sn_slope_torsion is None else material.sn_slope_torsion
        knee = material.need("sn_knee_cycles", "an S-N curve")
        return SNLines(knee, 1.0, material.sn_slope, torsion_slope, has_knee=True)
    if material.hardness is None or material.bending_limit is None:
        if material.has("sn_knee_cycles", "sn_slope_torsion"):
            material.need("sn_slope", "an S-N curve")
        return None
    reference = DEFAULT_REFERENCE if material.sn_knee_cycles is None else material.sn_knee_cycles
    strength = strength_from_hardness(material.hardness) * (2 * reference) ** HARDNESS_EXPONENT
    slope = -1 / HARDNESS_EXPONENT
    return SNLines(reference, strength / material.bending_limit, slope, slope, material.has("sn_knee_cycles"))


def at_life(material: Material, lines: SNLines, cycles: Values) -> Material:
    """The material with its fatigue strengths at that life in place of its limits."""
    bending = lines.bending_factor(cycles)
    torsion = lines.torsion_factor(cycles)
    return material.scaled(bending_limit=bending, pulsating_limit=bending, torsion_limit=torsion, findley_limit=torsion)
