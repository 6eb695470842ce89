"""Hertz contact: the patch from radii and load, and the stress under it.

x is the rolling direction, y runs across, and z points out of the body, whose surface is z = 0.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError, require_positive
from ..materials.material import Material, Values

INSIDE, OUTSIDE = 41, 24
"""Steps of a passage while the contact is over a point, and on each side of that."""


@dataclass(frozen=True)
class Contact:
    """Semi-axes ``a`` along and ``b`` across the rolling direction (infinite for a line), and the peak ``pressure``."""

    a: Values
    b: Values
    pressure: Values
    force: Values
    approach: Values
    poisson_ratio: float

    @property
    def is_line(self) -> bool:
        return bool(np.isinf(self.b).all())

    @property
    def size(self) -> float:
        """The smaller semi-axis, which sets the depth of the stress."""
        return float(np.max(np.minimum(self.a, self.b)))

    def stress(self, x: Values, y: Values, depth: Values, traction: float = 0.0) -> np.ndarray:
        """Tensors ``(..., 6)`` at points measured from the centre. ``traction`` times the pressure acts in +x."""
        from . import halfspace

        if np.any(np.asarray(depth) < 0):
            raise InputError("depth is below zero. Measure it from the surface into the body.")
        x, y, z = np.broadcast_arrays(*(np.asarray(length, float) / self.a for length in (x, y, depth)))
        if self.is_line:
            found = halfspace.line(x, z, traction, self.poisson_ratio)
        else:
            found = halfspace.ellipse(x, y, z, self.b / self.a, traction, self.poisson_ratio)
        return found * np.asarray(self.pressure)[..., None] * [1, 1, 1, 1, -1, -1]

    def offsets(self, y: Values, depth: Values) -> np.ndarray:
        """x of each point as the contact passes, ``(points, steps)``: closest together where its edges cross it."""
        y, depth = (np.ravel(part)[:, None] for part in np.broadcast_arrays(np.abs(y), depth))
        chord = self.a**2 * np.maximum(1 - (y / self.b) ** 2, 1e-4)
        edge = np.sqrt(chord + depth**2 + np.maximum(y - self.b, 0) ** 2)
        beyond = np.cosh(np.arange(1, OUTSIDE + 1) / OUTSIDE * np.arccosh(10 + 10 * self.a / edge))
        inside = np.broadcast_to(np.cos(np.linspace(0, np.pi, INSIDE)), (len(edge), INSIDE))
        return np.asarray(edge * np.hstack([beyond[:, ::-1], inside, -beyond]))

    def passage(self, y: Values, depth: Values, traction: float = 0.0) -> np.ndarray:
        """Histories ``(points, steps, 6)`` as the contact rolls by in +x, from rest to rest."""
        y, depth = (np.ravel(part) for part in np.broadcast_arrays(y, depth))
        return at_rest(self.stress(self.offsets(y, depth), y[:, None], depth[:, None], traction))

    def describe(self) -> dict[str, float]:
        across = {} if self.is_line else {"semi_axis_across": float(self.b)}
        return {"force": float(self.force), "pressure": float(self.pressure), "semi_axis_along": float(self.a)} | across

    def cautions(self, material: Material) -> Iterator[str]:
        known = (material.yield_strength, material.tensile_strength, 2000.0)
        limit = (1.79 if self.is_line else 1.61) * np.min(next(entry for entry in known if entry is not None))
        if self.pressure > limit:
            yield (
                f"The contact pressure of {self.pressure:.0f} MPa is beyond the elastic range, which ends near "
                f"{limit:.0f} MPa. The Hertz stresses leave out plastic flow and the residual stress it makes."
            )


def at_rest(histories: np.ndarray) -> np.ndarray:
    return np.pad(histories, ((0, 0), (1, 1), (0, 0)))


def hertz_contact(
    force: Values,
    along: tuple[Values, Values],
    across: tuple[Values, Values] = (np.inf, np.inf),
    *,
    length: float | None = None,
    youngs_modulus: float = 210e3,
    poisson_ratio: float = 0.3,
) -> Contact:
    """The contact of two bodies of one material.

    Parameters
    ----------
    force
        In N.
    along, across
        The two bodies' radii in the rolling plane and across it: negative if concave, infinite if flat.
    length
        Of a line contact, in place of ``across``.
    """
    from scipy.special import elliprd, elliprf

    require_positive(force=float(np.min(force)), length=length, youngs_modulus=youngs_modulus)
    modulus, bend = youngs_modulus / (2 * (1 - poisson_ratio**2)), _curvature(along, "along")
    if length is not None:
        if np.isfinite(across).any():
            raise InputError("A line contact is straight across. Give length, or the radii across, but not both.")
        a = np.sqrt(4 * force / (np.pi * length * modulus * bend))
        return Contact(a, np.inf, 2 * force / (np.pi * a * length), force, np.nan, poisson_ratio)
    square = _squared_aspect(bend / _curvature(across, "across"))
    a = np.cbrt(force * elliprd(0, square, 1) / (np.pi * modulus * bend))
    b, approach = a * np.sqrt(square), 1.5 * force * elliprf(0, square, 1) / (np.pi * modulus * a)
    return Contact(a, b, 1.5 * force / (np.pi * a * b), force, approach, poisson_ratio)


def _curvature(radii: tuple[Values, Values], way: str) -> Values:
    with np.errstate(divide="ignore"):
        total = sum(1 / np.asarray(radius, float) for radius in radii)
    if not np.all(np.isfinite(total) & (total > 0)):
        listed = " and ".join(f"{np.ravel(radius)[np.argmin(total) % np.size(radius)]:g}" for radius in radii)
        raise InputError(
            f"The radii {way} the rolling direction, {listed} mm, make no Hertz contact. A concave radius must be "
            "larger than the convex one in it, and two straight profiles need a length."
        )
    return total


def _squared_aspect(ratio: Values) -> Values:
    """(b/a)² from the ratio of the curvatures along and across."""
    from scipy.optimize.elementwise import find_root
    from scipy.special import elliprd

    def excess(log_square: Any, log_ratio: Any) -> Any:
        return np.log(elliprd(0, np.exp(log_square), 1) / elliprd(0, 1, np.exp(log_square))) - log_ratio

    return np.exp(find_root(excess, (-60.0, 60.0), args=(np.log(ratio),)).x)
