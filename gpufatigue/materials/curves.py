"""Life curves. N is in cycles; 2N in reversals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from .material import Material, Values


@dataclass(frozen=True)
class TwoTermCurve:
    """parameter = A(2N)^B + C(2N)^D: Coffin-Manson, Lu's curve and the life equation of every life criterion."""

    a: Values
    b: Values
    c: Values
    d: Values

    def __post_init__(self) -> None:
        if any(np.any(wrong) for wrong in (self.a <= 0, self.c < 0, self.b >= 0, self.d >= 0)):
            raise InputError("A life curve (A, B, C, D) must fall: A above 0, C not below 0, B and D below 0.")

    def parameter(self, cycles: Values) -> Values:
        return self.a * (2 * cycles) ** self.b + self.c * (2 * cycles) ** self.d

    def cycles(self, parameter: Any, xp: Any = np) -> Any:
        """Infinite for a parameter of zero or less. Works on any backend's arrays."""
        return xp.where(parameter <= 0, np.inf, xp.exp(xp.clip(self.log_reversals(parameter, xp), None, 80.0)) / 2)

    def log_reversals(self, parameter: Any, xp: Any = np) -> Any:
        """Newton's method in logarithms, where the curve is convex: from the left it cannot overshoot."""
        target = xp.log(xp.clip(parameter, 1e-30, None))
        log_a, log_c = (xp.log(xp.zeros_like(target) + factor + 1e-30) for factor in (self.a, self.c))
        x = xp.maximum((target - log_a) / self.b, (target - log_c) / self.d)
        for _ in range(8):
            first, second = xp.exp(log_a + self.b * x - target), xp.exp(log_c + self.d * x - target)
            x = x - xp.log(first + second) * (first + second) / (self.b * first + self.d * second)
        return x


@dataclass(frozen=True)
class StrainLife:
    """Basquin-Coffin-Manson constants: amplitude = strength/modulus·(2N)^b + ductility·(2N)^c."""

    strength: Values
    b: Values
    ductility: Values
    c: Values
    modulus: Values

    def strain_curve(self, elastic: Values = 1.0, plastic: Values = 1.0) -> TwoTermCurve:
        return TwoTermCurve(elastic * self.strength / self.modulus, self.b, plastic * self.ductility, self.c)

    def energy_curve(self, elastic: Values = 1.0, plastic: Values = 1.0) -> TwoTermCurve:
        """Stress amplitude times strain amplitude."""
        first, second = self.strength**2 / self.modulus, self.strength * self.ductility
        return TwoTermCurve(elastic * first, 2 * self.b, plastic * second, self.b + self.c)


AXIAL = (
    "fatigue_strength_coefficient",
    "fatigue_strength_exponent",
    "fatigue_ductility_coefficient",
    "fatigue_ductility_exponent",
)
SHEAR = (
    "shear_strength_coefficient",
    "shear_strength_exponent",
    "shear_ductility_coefficient",
    "shear_ductility_exponent",
)
HARDNESS_EXPONENT = -0.09


def strength_from_hardness(hardness: Values) -> Values:
    """σf′ of a steel from its Brinell hardness (Roessle and Fatemi, 2000)."""
    return 4.25 * hardness + 225


def axial_strain_life(material: Material) -> StrainLife:
    """The material's own constants, or Roessle and Fatemi's estimate from hardness if it has none of them."""
    modulus = material.need("youngs_modulus", "a strain-life curve")
    if material.hardness is not None and all(getattr(material, name) is None for name in AXIAL):
        hardness = material.hardness
        ductility = (0.32 * hardness**2 - 487 * hardness + 191000) / modulus
        return StrainLife(strength_from_hardness(hardness), HARDNESS_EXPONENT, ductility, -0.56, modulus)
    strength, b, ductility, c = (material.need(name, "a strain-life curve without hardness") for name in AXIAL)
    return StrainLife(strength, b, ductility, c, modulus)


def shear_strain_life(material: Material) -> StrainLife:
    """The material's own constants, or von Mises's conversion of the axial ones if it has none of them."""
    modulus = material.need("youngs_modulus", "a strain-life curve") / (2 * (1 + material.poisson_ratio))
    if all(getattr(material, name) is None for name in SHEAR):
        axial = axial_strain_life(material)
        return StrainLife(axial.strength / 3**0.5, axial.b, axial.ductility * 3**0.5, axial.c, modulus)
    strength, b, ductility, c = (material.need(name, "a shear strain-life curve") for name in SHEAR)
    return StrainLife(strength, b, ductility, c, modulus)


@dataclass(frozen=True)
class SNCurves:
    """Basquin lines for bending and torsion, as factors on the material's two fatigue limits.

    Both factors are ``level`` at ``reference`` cycles. With a knee the lines end there, and lower stress is run-out.
    """

    reference: Values
    level: Values
    slope: Values
    torsion_slope: Values
    knee: bool

    def factors(self, cycles: Values) -> tuple[Values, Values]:
        shorter = self.reference / cycles
        return self.level * shorter ** (1 / self.slope), self.level * shorter ** (1 / self.torsion_slope)


def sn_curves(material: Material) -> SNCurves | None:
    """From ``sn_slope`` and ``sn_knee_cycles``; else σf′(2N)^b from hardness; else None."""
    if material.sn_slope is not None:
        torsion = material.sn_slope if material.sn_slope_torsion is None else material.sn_slope_torsion
        return SNCurves(material.need("sn_knee_cycles", "an S-N curve"), 1.0, material.sn_slope, torsion, True)
    if material.hardness is None or material.bending_limit is None:
        if material.sn_knee_cycles is not None or material.sn_slope_torsion is not None:
            material.need("sn_slope", "an S-N curve")
        return None
    reference = 1e6 if material.sn_knee_cycles is None else material.sn_knee_cycles
    strength = strength_from_hardness(material.hardness) * (2 * reference) ** HARDNESS_EXPONENT
    slope = -1 / HARDNESS_EXPONENT
    return SNCurves(reference, strength / material.bending_limit, slope, slope, material.sn_knee_cycles is not None)


def ramberg_osgood_stress(strain: Values, material: Material) -> Values:
    """The stress amplitude at a strain amplitude: ε = σ/E + (σ/K′)^(1/n′).

    Without K′ and n′ they follow from the strain-life constants: n′ = b/c and K′ = σf′/εf′^n′.
    """
    modulus = material.need("youngs_modulus", "the Ramberg-Osgood curve")
    if material.cyclic_strength_coefficient is None:
        life = axial_strain_life(material)
        exponent = life.b / life.c
        strength = life.strength / life.ductility**exponent
    else:
        strength = material.cyclic_strength_coefficient
        exponent = material.need("cyclic_hardening_exponent", "the Ramberg-Osgood curve")
    # In x = K′/σ the curve has the two-term form.
    log_x = TwoTermCurve(strength / modulus, -1.0, 1.0, -1 / exponent).log_reversals(np.asarray(strain, float))
    return np.where(np.asarray(strain) > 0, strength * np.exp(-log_x), 0.0)
