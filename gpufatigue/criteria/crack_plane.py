"""The orientation of a fatigue crack in a surface under plane stress."""

from typing import Any

import numpy as np

from ..errors import InputError, choose
from ..materials.material import Material
from ..model.model import as_model
from .lu_energy import IN_PHASE

METHODS = ("lu", "mcdiarmid", "w1", "w2", "w3", "w4", "w5")


def crack_angle(model: Any, material: Material, method: str = "lu") -> np.ndarray:
    """Degrees, from 0 to 90, between the loading axis x and the crack plane's normal, for stress in the x-y plane.

    ``mcdiarmid`` gives ω, the direction of the largest principal stress at its peak. ``lu`` gives ω in phase and
    (t/f)·ω out of phase. ``w1`` to ``w5`` average the principal direction over the cycle with the weights in
    docs/criteria.md, so they need even time steps; they are NaN where no instant has weight.
    """
    method, stress = choose("method", method, METHODS), np.asarray(as_model(model).stress, float)
    if (np.abs(stress[..., [2, 4, 5]]).max(axis=(1, 2)) > 0.02 * np.abs(stress).max(axis=(1, 2))).any():
        raise InputError("crack_angle is for plane stress in x and y. In 3D, use the normal of lu_energy_simplified.")
    mean, along, across = (stress[..., 0] + stress[..., 1]) / 2, (stress[..., 0] - stress[..., 1]) / 2, stress[..., 3]
    radius, angles = np.hypot(along, across), np.degrees(np.arctan2(across, along)) / 2
    principal = mean + radius
    if method.startswith("w"):
        weights = _weights(method, principal, np.maximum(radius, (np.abs(mean) + radius) / 2), material)
        with np.errstate(invalid="ignore"):
            return np.asarray((weights * np.abs(angles)).sum(axis=1) / weights.sum(axis=1))
    # A parabola through the three steps at the peak finds the instant between them.
    near = (np.argmax(principal, axis=1)[:, None] + [-1, 0, 1]) % stress.shape[1]
    before, top, after = np.take_along_axis(principal, near, axis=1).T
    shift = (after - before) / np.maximum(2 * (2 * top - before - after), 1e-30)
    blend = np.column_stack([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])
    y, x = ((np.take_along_axis(part, near, axis=1) * blend).sum(axis=1) for part in (across, along))
    omega = np.abs(np.degrees(np.arctan2(y, x)) / 2)
    if method == "mcdiarmid":
        return np.asarray(omega)
    sizes = np.linalg.svdvals(np.nan_to_num(stress - stress.mean(axis=1, keepdims=True)))
    ratio = material.need("torsion_limit", "Lu's crack plane") / material.need("bending_limit", "Lu's crack plane")
    return np.asarray(omega * np.where(sizes[:, 1] <= IN_PHASE * sizes[:, 0], 1, ratio))


def _weights(method: str, principal: np.ndarray, shear: np.ndarray, material: Material) -> np.ndarray:
    def damaging(stress: np.ndarray, limit: str, slope: str) -> np.ndarray:
        level, exponent = (np.reshape(material.need(name, method), (-1, 1)) for name in (limit, slope))
        return np.where(stress >= level / 2, np.abs(stress / level) ** exponent, 0)

    if method in ("w1", "w2"):
        return np.ones_like(principal) if method == "w1" else principal - principal.min(axis=1, keepdims=True)
    normal = damaging(principal, "bending_limit", "sn_slope") if method != "w4" else 0
    return np.asarray(normal + (damaging(shear, "torsion_limit", "sn_slope_torsion") if method != "w3" else 0))
