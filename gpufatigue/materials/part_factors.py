"""The factors between a polished specimen's strength and a part's. docs/parts.md gives their sources."""

from statistics import NormalDist

import numpy as np

from .groups import Group
from .material import Values

SIZE_RULES = {
    "structural": (0.23, 100.0, 300.0),
    "tempered": (0.26, 16.0, 300.0),
    "case_hardening": (0.41, 16.0, 150.0),
}
"""For steel: the fall for each decade of diameter, and the diameters between which it falls."""

CAST_DIAMETERS = {"cast_steel": 100.0, "nodular_iron": 60.0, "malleable_iron": 15.0}
"""Up to which the tensile strength is that of the standard's test piece."""


def steel_size_factor(diameter: float, rule: str) -> float:
    fall, smallest, largest = SIZE_RULES[rule]
    return float(1 - fall * np.log10(np.clip(diameter, smallest, largest) / smallest))


def cast_size_factor(diameter: float, group: str) -> float:
    def relative_strength(size: float) -> float:
        return float(1 - 0.7686 * 0.15 * np.log10(size / 7.5))

    nominal = CAST_DIAMETERS[group]
    return relative_strength(max(diameter, nominal)) / relative_strength(nominal)


def grey_iron_size_factor(diameter: float) -> float:
    return float(1.207 * (max(diameter, 7.5) / 7.5) ** -0.1922)


def roughness_factor(roughness: float, tensile_strength: Values, group: Group) -> Values:
    """KR, from Rz in µm. A surface of 1 µm or finer counts as polished."""
    strength_term = np.maximum(np.log10(2 * tensile_strength / group.least_strength), 0)
    return 1 - group.roughness_constant * np.log10(max(roughness, 1.0)) * strength_term


def roughness_at_notch(factor: Values, notch_factor: float) -> Values:
    """Roughness matters less at a notch that is sharp already."""
    return 1 / (1 + (1 / factor - 1) / notch_factor)


def grey_iron_factor(tensile_strength: Values) -> Values:
    """KNL, for the curved stress-strain line of the grades 100 and 150, 200 and 250, and 300 and 350."""
    return np.select([tensile_strength < 175, tensile_strength < 275], [1.075, 1.05], 1.025)[()]


def survival_factor(survival: float, scatter: float) -> float:
    """Strength is log-normal, and ``scatter`` is TS: its value at 10% survival over that at 90%."""
    normal = NormalDist()
    log_deviation = np.log10(scatter) / (2 * normal.inv_cdf(0.9))
    return float(10 ** (-normal.inv_cdf(survival) * log_deviation))


def weld_thickness_factor(thickness: float) -> float:
    """With the largest of the usual exponents."""
    return float(min(25 / thickness, 1.0) ** 0.3)
