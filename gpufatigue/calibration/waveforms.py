"""The stress and strain of axial-torsion tests over one period. Stress is in phase with strain."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..materials.curves import ramberg_osgood_stress
from ..materials.material import Material
from .specimens import Specimens, known_or

_PLASTIC_POISSON_RATIO = 0.5
_ITERATIONS = 12
_STEPS_AT_ONE_FREQUENCY = 72
_STEPS_AT_TWO_FREQUENCIES = 144


class Waveforms(NamedTuple):
    """Each ``(tests, steps, 6)``, with x along the specimen."""

    stress: np.ndarray
    strain: np.ndarray


class _Response(NamedTuple):
    """The stress amplitudes, and the ratio of lateral to axial strain, between the elastic and the plastic one."""

    sigma_a: np.ndarray
    tau_a: np.ndarray
    contraction: np.ndarray


def waveforms(tests: Specimens, material: Material) -> Waveforms:
    """A strain that a test does not report is elastic, and a stress is from the Ramberg-Osgood curve."""
    modulus = material.need("youngs_modulus")
    nu = material.poisson_ratio
    tests = tests.with_strains(modulus, nu)
    response = _response(tests, material)
    axial_wave, shear_wave = _unit_waves(tests)
    zero = 0 * axial_wave

    stress_xx = tests.sigma_m + response.sigma_a * axial_wave
    stress_xy = tests.tau_m + response.tau_a * shear_wave

    mean_strain = known_or(tests.eps_m, tests.sigma_m / modulus)
    strain_xx = mean_strain + tests.eps_a * axial_wave
    # The mean strain keeps the volume, but for its elastic part.
    mean_dilatation = (_PLASTIC_POISSON_RATIO - nu) * tests.sigma_m / modulus
    cyclic_lateral = -response.contraction * tests.eps_a * axial_wave
    strain_lateral = cyclic_lateral - _PLASTIC_POISSON_RATIO * mean_strain + mean_dilatation
    strain_xy = tests.gamma_a * shear_wave / 2 + (1 + nu) * tests.tau_m / modulus

    return Waveforms(
        stress=np.transpose([stress_xx, zero, zero, stress_xy, zero, zero]),
        strain=np.transpose([strain_xx, strain_lateral, strain_lateral, strain_xy, zero, zero]),
    )


def _response(tests: Specimens, material: Material) -> _Response:
    """By iteration, since the contraction and the secant modulus depend on each other."""
    modulus = material.need("youngs_modulus")
    nu = material.poisson_ratio
    has_stress = np.isfinite(tests.sigma_a + tests.tau_a)
    contraction = np.full(len(tests), nu)
    for _iteration in range(_ITERATIONS):
        strain = tests.equivalent_strain(contraction)
        stress = tests.equivalent_stress
        if not has_stress.all():
            stress = np.where(has_stress, stress, ramberg_osgood_stress(strain, material))
        secant_modulus = stress / strain
        sigma_a = known_or(tests.sigma_a, secant_modulus * tests.eps_a)
        tau_a = known_or(tests.tau_a, secant_modulus * tests.gamma_a / (2 + 2 * contraction))
        elastic_share = np.minimum(secant_modulus / modulus, 1)
        contraction = _PLASTIC_POISSON_RATIO - (_PLASTIC_POISSON_RATIO - nu) * elastic_share
    return _Response(sigma_a, tau_a, contraction)


def _unit_waves(tests: Specimens) -> tuple[np.ndarray, np.ndarray]:
    """The axial and the shear sine, ``(steps, tests)``, over the shortest period that they have in common."""
    ratios = [Fraction(ratio).limit_denominator(8) for ratio in tests.shear_to_axial_frequency]
    axial_cycles = np.array([ratio.denominator for ratio in ratios])
    shear_cycles = np.array([ratio.numerator for ratio in ratios])
    is_one_frequency = all(ratio == 1 for ratio in ratios)
    steps = _STEPS_AT_ONE_FREQUENCY if is_one_frequency else _STEPS_AT_TWO_FREQUENCIES
    time = np.linspace(0, 2 * np.pi, steps, endpoint=False)[:, None]
    return np.sin(axial_cycles * time), np.sin(shear_cycles * time - np.radians(tests.phase_deg))
