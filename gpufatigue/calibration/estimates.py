"""Properties that the tests themselves give, for a material that lacks them."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..materials.curves import AXIAL, SHEAR, TwoTermCurve
from ..materials.material import Material
from .specimens import Specimens


def _filled(material: Material, source: str, **values: Any) -> Material:
    """A group of properties is filled only if none of it is given."""
    if any(getattr(material, name) is not None for name in values):
        return material
    values = {name: float(f"{value:.5g}") for name, value in values.items()}
    try:
        return material.replace(**values, sources={**material.sources, **dict.fromkeys(values, source)})
    except InputError:  # the tests give no plausible value; whatever needs one asks for it
        return material


def _strain_life(strain: np.ndarray, cycles: np.ndarray, modulus: float) -> tuple[float, ...]:
    """Strength, b, ductility and c. A weak pull towards the usual exponents settles what the tests leave open."""
    from scipy.optimize import least_squares

    def misfit(x: np.ndarray) -> np.ndarray:
        curve = TwoTermCurve(np.exp(x[0]), x[1], np.exp(x[2]), x[3])
        return np.asarray(np.r_[np.log(curve.parameter(cycles) / strain), (x - start) * [0.1, 3, 0.02, 0.5]])

    start = np.array([np.log(0.006), -0.09, np.log(0.3), -0.56])
    x = least_squares(misfit, start, bounds=([-9, -0.3, -9, -1.5], [-2, -0.02, 4, -0.31])).x
    return np.exp(x[0]) * modulus, x[1], np.exp(x[2]), x[3]


def completed(material: Material, tests: Specimens) -> Material:
    """Adds the modulus, the strain-life constants, the cyclic curve and its 0.2% yield strength."""
    nu = material.poisson_ratio
    stress = np.hypot(tests.sigma_a, 3**0.5 * tests.tau_a)
    secant = stress / np.hypot(tests.eps_a, 3**0.5 * tests.gamma_a / (2 + 2 * nu))
    stiffest = secant >= 0.92 * np.nanmax(secant, initial=0, where=np.isfinite(secant))
    if stiffest.sum() >= 4 and stress[stiffest].max() > 1.4 * stress[stiffest].min():  # a straight line, so elastic
        material = _filled(material, "estimated from the elastic tests", youngs_modulus=np.median(secant[stiffest]))
    material = _filled(material, "ASSUMED, as for steel: give yours", youngs_modulus=210e3)
    tests, modulus = tests.with_strains(material), material.youngs_modulus
    strain = np.hypot(tests.eps_a, tests.gamma_a / 3**0.5)
    straight = ((tests.phase_deg % 180 == 0) & (tests.shear_to_axial_frequency == 1)) | (
        tests.eps_a * tests.gamma_a == 0
    )
    reversed_ = ~tests.runout & ~(np.hypot(tests.sigma_m, tests.tau_m) > 0.1 * stress)
    axial, torsion = reversed_ & (tests.gamma_a == 0), reversed_ & (tests.eps_a == 0)
    for names, rows, amplitudes, stiffness, kind in (
        (AXIAL, axial, strain, modulus, "axial"),
        (AXIAL, reversed_, strain, modulus, "von Mises strain of all"),
        (SHEAR, torsion, tests.gamma_a, modulus / (2 + 2 * nu), "torsion"),
    ):
        if rows.sum() >= 4 and material.hardness is None:
            fitted = _strain_life(amplitudes[rows], tests.cycles[rows], stiffness)
            material = _filled(material, f"fitted to the {kind} tests", **dict(zip(names, fitted, strict=True)))
    plastic = strain - stress / modulus
    if (rows := straight & (plastic > 3e-4) & (stress > 0)).sum() >= 3 and np.ptp(np.log(plastic[rows])) > 0.5:
        exponent, level = np.polyfit(np.log(plastic[rows]), np.log(stress[rows]), 1)
        cyclic = {"cyclic_strength_coefficient": np.exp(level), "cyclic_hardening_exponent": exponent}
        material = _filled(material, "fitted to the in-phase tests", **cyclic)
    if material.cyclic_strength_coefficient and material.cyclic_hardening_exponent:
        strength = material.cyclic_strength_coefficient * 0.002**material.cyclic_hardening_exponent
    elif all(constants := [getattr(material, name) for name in AXIAL]):
        strength = constants[0] * (0.002 / constants[2]) ** (constants[1] / constants[3])
    else:
        return material
    return _filled(material, "the cyclic curve at 0.2% plastic strain", yield_strength=strength)
