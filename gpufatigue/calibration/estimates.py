"""Properties that the tests themselves give, for a material that lacks them."""

from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..materials.curves import AXIAL, SHEAR, TwoTermCurve
from ..materials.material import Material, Values
from .specimens import Specimens

_STEEL_MODULUS = 210e3
_PROOF_STRAIN = 0.002
_FEWEST_TESTS = 4
"""For the modulus, or for a strain-life curve."""

# The unknowns of a strain-life curve: ln(strength/modulus), b, ln(ductility), c.
_USUAL_CURVE = np.array([np.log(0.006), -0.09, np.log(0.3), -0.56])
_CURVE_BOUNDS = ([-9, -0.3, -9, -1.5], [-2, -0.02, 4, -0.31])
_PULL_TO_USUAL = np.array([0.1, 3, 0.02, 0.5])


def completed(material: Material, tests: Specimens) -> Material:
    """Adds the modulus, the strain-life constants, the cyclic curve and its 0.2% yield strength."""
    material = _with_modulus(material, tests)
    tests = tests.with_strains(material.need("youngs_modulus"), material.poisson_ratio)
    if material.hardness is None:  # else the strain-life constants follow from it
        material = _with_strain_life(material, tests)
    material = _with_cyclic_curve(material, tests)
    return _with_yield_strength(material)


def _filled(material: Material, source: str, estimates: Mapping[str, Values]) -> Material:
    """A group of properties is filled only if none of it is given."""
    if any(getattr(material, name) is not None for name in estimates):
        return material
    rounded = {name: float(f"{value:.5g}") for name, value in estimates.items()}
    sources = {**material.sources, **dict.fromkeys(estimates, source)}
    try:
        return material.replace(**rounded, sources=sources)
    except InputError:  # the tests give no plausible value; whatever needs one asks for it
        return material


def _plastic_equivalent_strain(tests: Specimens) -> np.ndarray:
    """Von Mises's, of the total amplitudes, with Poisson's ratio ½."""
    return np.hypot(tests.eps_a, tests.gamma_a / 3**0.5)


def _with_modulus(material: Material, tests: Specimens) -> Material:
    """The stiffest tests are elastic if they keep that stiffness over a range of stress."""
    stress = tests.equivalent_stress
    secant_modulus = stress / tests.equivalent_strain(material.poisson_ratio)
    highest = np.nanmax(secant_modulus, initial=0, where=np.isfinite(secant_modulus))
    stiffest = secant_modulus >= 0.92 * highest
    if stiffest.sum() >= _FEWEST_TESTS and stress[stiffest].max() > 1.4 * stress[stiffest].min():
        estimate = {"youngs_modulus": float(np.median(secant_modulus[stiffest]))}
        material = _filled(material, "estimated from the elastic tests", estimate)
    return _filled(material, "ASSUMED, as for steel: give yours", {"youngs_modulus": _STEEL_MODULUS})


def _with_strain_life(material: Material, tests: Specimens) -> Material:
    """From the fully reversed failures. Without enough axial ones, the axial constants come from all of them."""
    modulus = material.need("youngs_modulus")
    shear_modulus = modulus / (2 + 2 * material.poisson_ratio)
    has_mean = np.hypot(tests.sigma_m, tests.tau_m) > 0.1 * tests.equivalent_stress
    reversed_tests = tests[tests.failed & ~has_mean]
    axial = reversed_tests[reversed_tests.gamma_a == 0]
    torsion = reversed_tests[reversed_tests.eps_a == 0]

    if len(axial) >= _FEWEST_TESTS:
        constants = _strain_life(AXIAL, axial.eps_a, axial.cycles, modulus)
        material = _filled(material, "fitted to the axial tests", constants)
    if len(reversed_tests) >= _FEWEST_TESTS:
        constants = _strain_life(AXIAL, _plastic_equivalent_strain(reversed_tests), reversed_tests.cycles, modulus)
        material = _filled(material, "fitted to the von Mises strain of all tests", constants)
    if len(torsion) >= _FEWEST_TESTS:
        constants = _strain_life(SHEAR, torsion.gamma_a, torsion.cycles, shear_modulus)
        material = _filled(material, "fitted to the torsion tests", constants)
    return material


def _strain_life(names: tuple[str, ...], strain: np.ndarray, cycles: np.ndarray, modulus: Values) -> dict[str, Values]:
    """Strength, b, ductility and c, under those names.

    A weak pull towards the usual curve settles what the tests leave open.
    """
    from scipy.optimize import least_squares

    def misfit(unknowns: np.ndarray) -> np.ndarray:
        log_elastic, b, log_ductility, c = unknowns
        curve = TwoTermCurve(np.exp(log_elastic), b, np.exp(log_ductility), c)
        errors = np.log(curve.parameter(cycles) / strain)
        return np.concatenate([errors, (unknowns - _USUAL_CURVE) * _PULL_TO_USUAL])

    log_elastic, b, log_ductility, c = least_squares(misfit, _USUAL_CURVE, bounds=_CURVE_BOUNDS).x
    strength = np.exp(log_elastic) * modulus
    return dict(zip(names, (strength, b, np.exp(log_ductility), c), strict=True))


def _with_cyclic_curve(material: Material, tests: Specimens) -> Material:
    """σ = K′·εp^n′, as a straight line in logarithms through the proportional tests that yield."""
    stress = tests.equivalent_stress
    plastic_strain = _plastic_equivalent_strain(tests) - stress / material.need("youngs_modulus")
    in_phase = (tests.phase_deg % 180 == 0) & (tests.shear_to_axial_frequency == 1)
    one_direction = tests.eps_a * tests.gamma_a == 0
    usable = (in_phase | one_direction) & (plastic_strain > 3e-4) & (stress > 0)

    log_plastic_strain = np.log(plastic_strain[usable])
    if usable.sum() < 3 or np.ptp(log_plastic_strain) <= 0.5:
        return material
    exponent, log_strength = np.polyfit(log_plastic_strain, np.log(stress[usable]), 1)
    constants = {"cyclic_strength_coefficient": np.exp(log_strength), "cyclic_hardening_exponent": exponent}
    return _filled(material, "fitted to the in-phase tests", constants)


def _with_yield_strength(material: Material) -> Material:
    """From the cyclic curve, or else from the one that the strain-life constants imply."""
    if material.cyclic_strength_coefficient and material.cyclic_hardening_exponent:
        yield_strength = material.cyclic_strength_coefficient * _PROOF_STRAIN**material.cyclic_hardening_exponent
    elif all(getattr(material, name) for name in AXIAL):
        strength, b, ductility, c = [material.need(name) for name in AXIAL]
        yield_strength = strength * (_PROOF_STRAIN / ductility) ** (b / c)
    else:
        return material
    return _filled(material, "the cyclic curve at 0.2% plastic strain", {"yield_strength": yield_strength})
