"""Quick screens of a rolling contact, which need no stress field. None is checked against its first publication."""

from typing import Any

import numpy as np

from ..materials.material import Material
from .hertz import Contact


def shakedown_limit(traction: Any, line: bool) -> Any:
    """The largest p0/k at which the response settles to an elastic one."""
    return 1 / np.maximum(np.abs(traction), 1 / (4.0 if line else 4.7))


def t_gamma_damage(wear_number: float) -> float:
    """Damage for each axle that passes, from the product of traction force (N) and creepage."""
    return float(np.interp(wear_number, [15, 65, 175], [0, 1e-5, 0]))


def screens(
    contact: Contact, material: Material, traction: float, creepage: float | None, residual_hydrostatic: float = 0.0
) -> dict[str, float]:
    """An ellipse that is wider than long gets the lower shakedown limit, that of a line."""
    found: dict[str, Any] = {}
    if material.yield_strength is not None:
        level = contact.pressure / (np.min(material.yield_strength) / 3**0.5)
        found |= {"pressure_over_shear_yield": level}
        found |= {"shakedown_limit": shakedown_limit(traction, contact.b > 1.001 * contact.a)}
        found |= {"surface_index": abs(traction) - 1 / level}
    if not contact.is_line and material.torsion_limit is not None and material.bending_limit is not None:
        shear = contact.force * (1 + traction**2) / (4 * np.pi * contact.a * contact.b)
        slope = 3 * np.max(material.torsion_limit / material.bending_limit - 0.5)
        found |= {"subsurface_index": shear + slope * residual_hydrostatic}
    if creepage is not None:
        wear_number = abs(traction * contact.force * creepage)
        found |= {"t_gamma": wear_number, "t_gamma_damage_per_axle": t_gamma_damage(wear_number)}
    return {name: float(value) for name, value in found.items()}
