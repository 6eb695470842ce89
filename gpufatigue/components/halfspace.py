"""Stress in a half-space under a Hertz pressure and a traction in +x that is proportional to it.

z is the depth, and stresses are in units of the peak pressure. Both fields hold right up to the surface.
"""

import math

import numba
import numpy as np

from ..materials.material import Values

_QUADRATURE_STEPS = 56
_MOST_NEWTON_STEPS = 80


def line(x: np.ndarray, z: np.ndarray, traction: float, poisson: float) -> np.ndarray:
    """McEwen's closed form in plane strain, with lengths in half-widths: m + i·n = √(1 + (z + i·x)²)."""
    z = np.maximum(z, 1e-12)
    root = np.sqrt(1 + (z + 1j * x) ** 2)
    m = root.real
    n = root.imag
    squared_size = np.abs(root) ** 2

    pressure_xx = 2 * z - m * (1 + (z * z + n * n) / squared_size)
    pressure_zz = -m * (1 - (z * z + n * n) / squared_size)
    pressure_xz = -n * (m * m - z * z) / squared_size

    traction_xx = n * (2 - (z * z - m * m) / squared_size) - 2 * x
    traction_zz = pressure_xz
    traction_xz = pressure_xx

    xx = pressure_xx + traction * traction_xx
    zz = pressure_zz + traction * traction_zz
    xz = pressure_xz + traction * traction_xz
    yy = poisson * (xx + zz)
    zero = 0 * xx
    return np.stack([xx, yy, zz, zero, zero, xz], axis=-1)


def ellipse(x: np.ndarray, y: np.ndarray, z: np.ndarray, b: Values, traction: float, poisson: float) -> np.ndarray:
    """Lengths are in units of the semi-axis along x; ``b`` is the other."""
    # A gufunc takes the length of its output from one of its inputs.
    tensor_shape = np.zeros(6)
    return np.asarray(_ellipse_at_point(x, y, z, b, traction, poisson, tensor_shape))


def _can_cache() -> bool:
    """Numba refuses to where it finds no folder to write in, as in a read-only install."""
    try:
        numba.njit(cache=True)(line)
    except RuntimeError:
        return False
    return True


_CACHED = _can_cache()


@numba.njit(cache=_CACHED, error_model="numpy")
def _confocal_parameter(x2: float, y2: float, z2: float, b2: float) -> float:
    """λ of the ellipsoid through the point, x²/(1 + λ) + y²/(b² + λ) + z²/λ = 1, from the squares of the lengths.

    The reciprocal of the left side is concave, so Newton's method on it rises to the root.
    """
    w = max(z2, x2 + y2 + z2 - max(1.0, b2))
    for _step in range(_MOST_NEWTON_STEPS):
        left_side = x2 / (1 + w) + y2 / (b2 + w) + z2 / w
        descent = x2 / (1 + w) ** 2 + y2 / (b2 + w) ** 2 + z2 / w**2
        correction = left_side * (left_side - 1) / descent
        if not correction > 1e-13 * w:
            break
        w += correction
    return w


@numba.guvectorize("f8, f8, f8, f8, f8, f8, f8[:], f8[:]", "(),(),(),(),(),(),(n)->(n)", cache=_CACHED, fastmath=True)
def _ellipse_at_point(
    x: float, y: float, z: float, b: float, mu: float, nu: float, tensor_shape: np.ndarray, stress: np.ndarray
) -> None:
    """The potentials of Boussinesq and Cerruti, each one integral over the ellipsoids w > λ.

    ``mu`` is the traction coefficient and ``nu`` Poisson's ratio. The integrands depend on x and y only through
    L = 1 − x²/(1 + w) − y²/(b² + w). ``n1`` and ``n2`` are the first and second derivatives by L for the pressure,
    ``t2`` and ``t3`` the second and third for the traction.
    """
    z = max(z, 1e-8 * min(1.0, b))
    lam = _confocal_parameter(x * x, y * y, z * z, b * b)

    # The derivatives jump at w = λ, which gives a uniaxial stress along that ellipsoid's normal (u0, v0, r0).
    u0 = x / (1 + lam)
    v0 = y / (b * b + lam)
    r0 = z / lam
    jump_weight = 4 / ((u0 * u0 + v0 * v0 + r0 * r0) * math.sqrt((1 + lam) * (b * b + lam) * lam))
    jump = -jump_weight * (z + mu * lam * u0)
    xx = u0 * u0 * jump
    yy = v0 * v0 * jump
    zz = r0 * r0 * jump
    xy = u0 * v0 * jump
    yz = v0 * r0 * jump
    xz = u0 * r0 * jump

    # The integral itself, by the trapezoidal rule in log s, where s = w − λ.
    s = 1e-7 * z * z
    log_spacing = math.log(1e6 * max(1.0, b * b, lam) / s) / _QUADRATURE_STEPS
    growth = math.exp(log_spacing)
    for _step in range(_QUADRATURE_STEPS + 1):
        w = lam + s
        p = 1 / (1 + w)
        q = 1 / (b * b + w)
        u = x * p
        v = y * q
        weight = log_spacing * s * math.sqrt(p * q / w)
        height = math.sqrt(w * (z * r0 + s * (u * u0 + v * v0)))  # √(w·L), written so that nothing cancels
        reach = w / height

        n1 = (1 - 2 * nu) * (height - z) - z
        n2 = (0.5 - nu) * reach
        t2 = nu * w + (0.5 - nu) * z * reach
        t3 = (nu - 0.5) * z * reach * reach / (2 * height)
        directional = 4 * n2 - 8 * mu * u * t3
        isotropic = -4 * nu * (z / w + mu * u)

        xx += weight * (isotropic + u * u * directional - 2 * p * n1 + mu * u * (12 * p * t2 - 4))
        yy += weight * (isotropic + v * v * directional - 2 * q * n1 + mu * u * 4 * q * t2)
        xy += weight * (u * v * directional + mu * v * (4 * p * t2 - 2))
        xz += weight * mu * 2 * z * (p - 1 / w)
        s *= growth

    for index, component in enumerate((xx, yy, zz, xy, yz, xz)):
        stress[index] = component * b / 4
