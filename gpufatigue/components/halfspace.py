"""Stress in a half-space under a Hertz pressure and a traction in +x that is proportional to it.

z is the depth, and stresses are in units of the peak pressure. Both fields hold right up to the surface.
"""

import math

import numba
import numpy as np

_POINTS = 56


def line(x: np.ndarray, z: np.ndarray, traction: float, poisson: float) -> np.ndarray:
    """McEwen's closed form in plane strain, with lengths in half-widths."""
    z = np.maximum(z, 1e-12)
    root = np.sqrt(1 + (z + 1j * x) ** 2)
    m, n, size = root.real, root.imag, np.abs(root) ** 2
    along, shear = 2 * z - m * (1 + (z * z + n * n) / size), -n * (m * m - z * z) / size
    xx = along + traction * (n * (2 - (z * z - m * m) / size) - 2 * x)
    zz = traction * shear - m * (1 - (z * z + n * n) / size)
    return np.stack([xx, poisson * (xx + zz), zz, 0 * xx, 0 * xx, shear + traction * along], axis=-1)


@numba.njit(cache=True, error_model="numpy")
def _confocal(xx: float, yy: float, zz: float, bb: float) -> float:
    """λ of the ellipsoid through the point. Newton's method on the reciprocal, which is concave, rises to it."""
    w = max(zz, xx + yy + zz - max(1.0, bb))
    for _ in range(80):
        total = xx / (1 + w) + yy / (bb + w) + zz / w
        step = total * (total - 1) / (xx / (1 + w) ** 2 + yy / (bb + w) ** 2 + zz / w**2)
        if not step > 1e-13 * w:
            break
        w += step
    return w


@numba.guvectorize("f8, f8, f8, f8, f8, f8, f8[:], f8[:]", "(),(),(),(),(),(),(n)->(n)", cache=True, fastmath=True)
def _ellipse(x: float, y: float, z: float, b: float, mu: float, nu: float, _: np.ndarray, out: np.ndarray) -> None:
    """The potentials of Boussinesq and Cerruti, each one integral over the ellipsoids w > λ.

    Their integrands depend on x and y only through L = 1 − x²/(1 + w) − y²/(b² + w). ``n1`` and ``n2`` are the
    derivatives by L for the pressure, ``t2`` and ``t3`` those for the traction. They jump at λ, which gives the
    terms before the loop. The loop is the trapezoidal rule in log(w − λ).
    """
    z = max(z, 1e-8 * min(1.0, b))
    low = _confocal(x * x, y * y, z * z, b * b)
    u0, v0, r = x / (1 + low), y / (b * b + low), z / low
    edge = 4 / ((u0 * u0 + v0 * v0 + r * r) * math.sqrt((1 + low) * (b * b + low) * low))
    load = -edge * (z + mu * low * u0)
    xx, yy, zz, xy, yz, xz = u0 * u0 * load, v0 * v0 * load, r * r * load, u0 * v0 * load, v0 * r * load, u0 * r * load
    s = 1e-7 * z * z
    spacing = math.log(1e6 * max(1.0, b * b, low) / s) / _POINTS
    growth = math.exp(spacing)
    for _point in range(_POINTS + 1):
        w = low + s
        p, q = 1 / (1 + w), 1 / (b * b + w)
        u, v, weight = x * p, y * q, spacing * s * math.sqrt(p * q / w)
        height = math.sqrt(w * (z * r + s * (u * u0 + v * v0)))
        reach = w / height
        n1, n2 = (1 - 2 * nu) * (height - z) - z, (0.5 - nu) * reach
        t2, t3 = nu * w + (0.5 - nu) * z * reach, (nu - 0.5) * z * reach * reach / (2 * height)
        both, level = 4 * n2 - 8 * mu * u * t3, -4 * nu * (z / w + mu * u)
        xx += weight * (level + u * u * both - 2 * p * n1 + mu * u * (12 * p * t2 - 4))
        yy += weight * (level + v * v * both - 2 * q * n1 + mu * u * 4 * q * t2)
        xy += weight * (u * v * both + mu * v * (4 * p * t2 - 2))
        xz += weight * mu * 2 * z * (p - 1 / w)
        s *= growth
    for k, value in enumerate((xx, yy, zz, xy, yz, xz)):
        out[k] = value * b / 4


def ellipse(x: np.ndarray, y: np.ndarray, z: np.ndarray, b: np.ndarray, traction: float, poisson: float) -> np.ndarray:
    """Lengths are in units of the semi-axis along x; ``b`` is the other."""
    return np.asarray(_ellipse(x, y, z, b, traction, poisson, np.zeros(6)))
