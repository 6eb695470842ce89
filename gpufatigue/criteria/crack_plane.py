"""The orientation of a fatigue crack in a surface under plane stress."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, choose
from ..materials.material import Material
from ..model.model import Model, as_model
from .lu_crack import IN_PHASE

METHODS = ("lu", "mcdiarmid", "liu", "w1", "w2", "w3", "w4", "w5")

OUT_OF_PLANE = 0.02
"""The share of the largest stress up to which zz, yz and xz count as zero."""

SCAN_STEP = 0.25
"""In degrees, for the plane of the largest normal amplitude."""


class _MohrCircle(NamedTuple):
    """At each node and step. ``along`` and ``across`` lead from its centre to the point of the x plane."""

    centre: np.ndarray
    along: np.ndarray
    across: np.ndarray

    @property
    def radius(self) -> np.ndarray:
        return np.hypot(self.along, self.across)

    @property
    def principal(self) -> np.ndarray:
        return self.centre + self.radius

    @property
    def largest_shear(self) -> np.ndarray:
        """In the surface or inclined to it."""
        return np.maximum(self.radius, (np.abs(self.centre) + self.radius) / 2)

    @property
    def degrees(self) -> np.ndarray:
        """From x towards y, to the principal direction."""
        return np.asarray(np.degrees(np.arctan2(self.across, self.along)) / 2)


def crack_angle(
    model: Model | ArrayLike, material: Material, method: str = "lu", *, signed: bool = False
) -> np.ndarray:
    """Degrees, from 0 to 90, between the loading axis x and the crack plane's normal, for stress in the x-y plane.

    ``mcdiarmid`` gives ω, the direction of the largest principal stress at its peak. ``lu`` gives ω in phase and
    (t/f)·ω out of phase. ``liu`` gives the plane of the largest normal amplitude. ``w1`` to ``w5`` average the
    principal direction over the cycle with the weights in docs/criteria.md, so they need even time steps; they are NaN
    where no instant has weight.

    With ``signed``, the angle is from −90 to 90, and positive from x towards y. Of two mirror images that tie, as in
    reversed torsion, it gives one. An average has no sign.
    """
    method = choose("method", method, METHODS)
    if signed and method.startswith("w"):
        raise InputError(f"{method} averages angles without their sign. With signed=True, use lu, mcdiarmid or liu.")
    stress = np.asarray(as_model(model).stress, float)
    out_of_plane = np.abs(stress[..., [2, 4, 5]]).max(axis=(1, 2))
    if (out_of_plane > OUT_OF_PLANE * np.abs(stress).max(axis=(1, 2))).any():
        raise InputError("crack_angle is for plane stress in x and y. In 3D, use the normal of lu_energy_simplified.")
    xx, yy, xy = stress[..., 0], stress[..., 1], stress[..., 3]
    circle = _MohrCircle(centre=(xx + yy) / 2, along=(xx - yy) / 2, across=xy)

    if method.startswith("w"):
        weights = _weights(method, circle, material)
        with np.errstate(invalid="ignore"):
            return np.asarray((weights * np.abs(circle.degrees)).sum(axis=1) / weights.sum(axis=1))
    angle = _of_largest_amplitude(circle) if method == "liu" else _at_peak(circle).degrees
    if method == "lu":
        ratio = material.need("torsion_limit", "Lu's crack plane") / material.need("bending_limit", "Lu's crack plane")
        angle = angle * np.where(_in_phase(stress), 1, ratio)
    return angle if signed else np.abs(angle)


def _of_largest_amplitude(circle: _MohrCircle) -> np.ndarray:
    angles = 90 - np.arange(0, 180, SCAN_STEP)
    ranges = [
        np.ptp(circle.centre + circle.along * np.cos(double) + circle.across * np.sin(double), axis=1)
        for double in np.radians(2 * angles)
    ]
    return np.asarray(np.where(np.max(ranges, axis=0) > 0, angles[np.argmax(ranges, axis=0)], np.nan))


def _at_peak(circle: _MohrCircle) -> _MohrCircle:
    """At the peak of the principal stress. A parabola through three steps finds the instant between them."""
    principal = circle.principal
    near = (np.argmax(principal, axis=1)[:, None] + [-1, 0, 1]) % principal.shape[1]
    before, top, after = np.take_along_axis(principal, near, axis=1).T
    shift = (after - before) / np.maximum(2 * (2 * top - before - after), 1e-30)
    blend = np.column_stack([shift * (shift - 1) / 2, 1 - shift**2, shift * (shift + 1) / 2])
    return _MohrCircle(*((np.take_along_axis(signal, near, axis=1) * blend).sum(axis=1) for signal in circle))


def _in_phase(stress: np.ndarray) -> np.ndarray:
    extents = np.linalg.svdvals(np.nan_to_num(stress - stress.mean(axis=1, keepdims=True)))
    return extents[:, 1] <= IN_PHASE * extents[:, 0]


def _weights(method: str, circle: _MohrCircle, material: Material) -> np.ndarray:
    def damage(stress: np.ndarray, limit_name: str, slope_name: str) -> np.ndarray:
        limit = np.reshape(material.need(limit_name, method), (-1, 1))
        slope = np.reshape(material.need(slope_name, method), (-1, 1))
        return np.where(stress >= limit / 2, np.abs(stress / limit) ** slope, 0)

    principal = circle.principal
    if method == "w1":
        return np.ones_like(principal)
    if method == "w2":
        return principal - principal.min(axis=1, keepdims=True)
    weights = np.zeros_like(principal)
    if method in ("w3", "w5"):
        weights = weights + damage(principal, "bending_limit", "sn_slope")
    if method in ("w4", "w5"):
        weights = weights + damage(circle.largest_shear, "torsion_limit", "sn_slope_torsion")
    return weights
