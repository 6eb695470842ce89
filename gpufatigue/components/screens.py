"""Quick screens of a rolling contact, which need no stress field. None is checked against its first publication.

p0 is the peak pressure, k the yield strength in shear, and μ the traction coefficient.
"""

from typing import TypedDict

import numpy as np

from ..materials.material import Material, Values
from .hertz import Contact

_SHAKEDOWN_UNDER_LINE = 4.0
_SHAKEDOWN_UNDER_CIRCLE = 4.7


class Screens(TypedDict, total=False):
    """``findings["screens"]``. A screen is absent if what it needs is not given."""

    pressure_over_shear_yield: float
    shakedown_limit: float
    surface_index: float
    subsurface_index: float
    t_gamma: float
    t_gamma_damage_per_axle: float


def shakedown_limit(traction: Values, line: bool) -> Values:
    """The largest p0/k at which the response settles to an elastic one: that of free rolling, and at most 1/μ."""
    free_rolling = _SHAKEDOWN_UNDER_LINE if line else _SHAKEDOWN_UNDER_CIRCLE
    return 1 / np.maximum(np.abs(traction), 1 / free_rolling)


def t_gamma_damage(wear_number: float) -> float:
    """Damage for each axle that passes, from the product of traction force (N) and creepage."""
    return float(np.interp(wear_number, [15, 65, 175], [0, 1e-5, 0]))


def screens(
    contact: Contact, material: Material, traction: float, creepage: float | None, residual_hydrostatic: float = 0.0
) -> Screens:
    """Every screen for which enough is known."""
    screened = Screens()
    if material.yield_strength is not None:
        shear_yield = np.min(material.yield_strength) / 3**0.5
        load_factor = float(contact.pressure / shear_yield)
        # An ellipse that is wider than long gets the lower limit, that of a line.
        is_wide = bool(contact.b > 1.001 * contact.a)
        screened["pressure_over_shear_yield"] = load_factor
        screened["shakedown_limit"] = float(shakedown_limit(traction, line=is_wide))
        screened["surface_index"] = abs(traction) - 1 / load_factor
    if not contact.is_line and material.torsion_limit is not None and material.bending_limit is not None:
        shear_amplitude = contact.force * (1 + traction**2) / (4 * np.pi * contact.a * contact.b)
        dang_van_slope = 3 * np.max(material.torsion_limit / material.bending_limit - 0.5)
        screened["subsurface_index"] = float(shear_amplitude + dang_van_slope * residual_hydrostatic)
    if creepage is not None:
        wear_number = abs(traction * float(contact.force) * creepage)
        screened["t_gamma"] = wear_number
        screened["t_gamma_damage_per_axle"] = t_gamma_damage(wear_number)
    return screened
