"""A material's life curves. N is in cycles; 2N in reversals."""

from dataclasses import dataclass, replace

import numpy as np

from gpufatigue_backends import Array, Namespace, Operand

from ..errors import InputError
from .material import Material, Values

NEWTON_STEPS = 8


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

    def cycles(self, parameter: Values) -> np.ndarray:
        """Infinite for a parameter of zero or less."""
        reversals = np.exp(np.minimum(self.log_reversals(parameter), 80.0))
        return np.where(parameter <= 0, np.inf, reversals / 2)

    def with_lives_times(self, factor: float) -> "TwoTermCurve":
        return TwoTermCurve(self.a * factor**-self.b, self.b, self.c * factor**-self.d, self.d)

    def log_reversals(self, parameter: Values) -> np.ndarray:
        return np.asarray(log_reversals(np, np.asarray(parameter), (self.a, self.b, self.c, self.d)))


def log_reversals(xp: Namespace, parameter: Array, curve: tuple[Operand, Operand, Operand, Operand]) -> Array:
    """log 2N on the curve (A, B, C, D), on any backend's arrays.

    Newton's method in logarithms, where the curve is convex: from the left it cannot overshoot.
    """
    a, b, c, d = curve
    target = xp.log(xp.clip(parameter, 1e-30, None))
    log_a = xp.log(xp.zeros_like(target) + a + 1e-30)
    log_c = xp.log(xp.zeros_like(target) + c + 1e-30)
    x = xp.maximum((target - log_a) / b, (target - log_c) / d)
    for _ in range(NEWTON_STEPS):
        first = xp.exp(log_a + x * b - target)
        second = xp.exp(log_c + x * d - target)
        x = x - xp.log(first + second) * (first + second) / (first * b + second * d)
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
        """With a factor on each term."""
        return TwoTermCurve(elastic * self.strength / self.modulus, self.b, plastic * self.ductility, self.c)

    def energy_curve(self, elastic: Values = 1.0, plastic: Values = 1.0) -> TwoTermCurve:
        """Stress amplitude times strain amplitude, with a factor on each term."""
        elastic_energy = self.strength**2 / self.modulus
        plastic_energy = self.strength * self.ductility
        return TwoTermCurve(elastic * elastic_energy, 2 * self.b, plastic * plastic_energy, self.b + self.c)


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
HARDNESS_DUCTILITY_EXPONENT = -0.56

LIMIT_CYCLES = 1e6
"""The life that a fatigue limit stands for, where no knee is given."""

STEEL_MODULI = (160e3, 240e3)


def may_be_steel(material: Material) -> bool:
    """Young's modulus tells, if it is given. The estimates from hardness hold for steels only."""
    modulus = material.properties().get("youngs_modulus", np.nan)
    return not np.any((modulus < STEEL_MODULI[0]) | (modulus > STEEL_MODULI[1]))


def strength_from_hardness(hardness: Values) -> Values:
    """σf′ of a steel from its Brinell hardness (Roessle and Fatemi, 2000)."""
    return 4.25 * hardness + 225


def long_life_shift(material: Material) -> Values:
    """The change of b that gives the elastic line the part factor at the knee, and leaves its start as it is."""
    return 0.0 if material.part_factor is None else shift_for(material.part_factor, material)


def shift_for(factor: Values, material: Material) -> Values:
    """The change of b that multiplies the elastic line by that factor at the material's knee."""
    knee = LIMIT_CYCLES if material.sn_knee_cycles is None else material.sn_knee_cycles
    return np.log(factor) / np.log(2 * knee)


def _of_part(curve: StrainLife, material: Material) -> StrainLife:
    if not material.has("part_factor"):
        return curve
    return replace(curve, b=np.minimum(curve.b + long_life_shift(material), -1e-3))


def axial_strain_life(material: Material) -> StrainLife:
    return _of_part(_axial_of_specimen(material), material)


def _axial_of_specimen(material: Material) -> StrainLife:
    """The material's own constants, or Roessle and Fatemi's estimate from hardness if it has none of them."""
    modulus = material.need("youngs_modulus", "a strain-life curve")
    if material.has("hardness") and not material.has(*AXIAL):
        return _estimated_from_hardness(material, modulus)
    strength, b, ductility, c = (material.need(name, "a strain-life curve without hardness") for name in AXIAL)
    return StrainLife(strength, b, ductility, c, modulus)


def _estimated_from_hardness(material: Material, modulus: Values) -> StrainLife:
    """A fatigue limit under the estimate, as of a rough or large part, steepens the elastic line to meet it."""
    if not may_be_steel(material):
        raise InputError(
            f"Material {material.name!r} has a youngs_modulus that is no steel's, and the strain-life curve from "
            f"hardness holds for steels only. Give {', '.join(AXIAL)}."
        )
    hardness = material.need("hardness")
    ductility = (0.32 * hardness**2 - 487 * hardness + 191000) / modulus
    strength = strength_from_hardness(hardness)
    exponent: Values = HARDNESS_EXPONENT
    if material.bending_limit is not None:
        cycles = LIMIT_CYCLES if material.sn_knee_cycles is None else material.sn_knee_cycles
        exponent = np.minimum(np.log(material.bending_limit / strength) / np.log(2 * cycles), exponent)
    return StrainLife(strength, exponent, ductility, HARDNESS_DUCTILITY_EXPONENT, modulus)


def shear_strain_life(material: Material) -> StrainLife:
    """The material's own constants, or von Mises's conversion of the axial ones if it has none of them."""
    modulus = material.need("youngs_modulus", "a strain-life curve") / (2 * (1 + material.poisson_ratio))
    if not material.has(*SHEAR):
        axial = axial_strain_life(material)
        return StrainLife(axial.strength / 3**0.5, axial.b, axial.ductility * 3**0.5, axial.c, modulus)
    strength, b, ductility, c = (material.need(name, "a shear strain-life curve") for name in SHEAR)
    return _of_part(StrainLife(strength, b, ductility, c, modulus), material)


def cyclic_constants(material: Material) -> tuple[Values, Values]:
    """K′ and n′. If they are not given, they follow from the strain-life constants: n′ = b/c and K′ = σf′/εf′^n′."""
    if material.cyclic_strength_coefficient is not None:
        exponent = material.need("cyclic_hardening_exponent", "the Ramberg-Osgood curve")
        return material.cyclic_strength_coefficient, exponent
    life = _axial_of_specimen(material)
    exponent = life.b / life.c
    return life.strength / life.ductility**exponent, exponent


def fracture_stress(material: Material) -> Values:
    """The true stress that breaks at the first loading: σf′, and never less than the tensile strength."""
    tensile_strength = material.need("tensile_strength")
    if material.fatigue_strength_coefficient is not None:
        return np.maximum(material.fatigue_strength_coefficient, tensile_strength)
    if material.hardness is not None and may_be_steel(material):
        return np.maximum(strength_from_hardness(material.hardness), tensile_strength)
    return tensile_strength


def ramberg_osgood_stress(strain: Values, material: Material) -> np.ndarray:
    """The stress amplitude at a strain amplitude: ε = σ/E + (σ/K′)^(1/n′)."""
    modulus = material.need("youngs_modulus", "the Ramberg-Osgood curve")
    strength, exponent = cyclic_constants(material)
    # In x = K′/σ the curve has the two-term form.
    log_x = TwoTermCurve(strength / modulus, -1.0, 1.0, -1 / exponent).log_reversals(np.asarray(strain, float))
    return np.where(np.asarray(strain) > 0, strength * np.exp(-log_x), 0.0)
