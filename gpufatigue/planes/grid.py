"""Sets of planes. A normal and its opposite are one plane, so a hemisphere holds them all."""

import functools

import numpy as np


@functools.lru_cache(maxsize=8)
def plane_grid(step: float) -> np.ndarray:
    """Unit normals ``(planes, 3)`` on rings of latitude, no farther than ``step`` degrees apart along and across."""
    rings = []
    for polar in np.linspace(0, np.pi / 2, int(np.ceil(90 / step - 1e-9)) + 1):
        widest = np.sin(min(polar + np.radians(step) / 2, np.pi / 2))
        count = 4 * int(np.ceil(90 * widest / step - 1e-9)) if polar else 1
        azimuth = np.arange(count // 2 if polar == np.pi / 2 else count) * 2 * np.pi / count
        radius = np.sin(polar)
        rings.append(np.stack([radius * np.cos(azimuth), radius * np.sin(azimuth), np.cos(polar) + 0 * azimuth], 1))
    return np.concatenate(rings)


@functools.cache
def sphere_quadrature(rings: int = 8) -> tuple[np.ndarray, np.ndarray]:
    """Normals and weights (sum 1) for a mean over all planes: Gauss-Legendre in z, even steps in azimuth."""
    heights, weights = (part[rings:] for part in np.polynomial.legendre.leggauss(2 * rings))
    normals, shares = [], []
    for ring, (height, weight) in enumerate(zip(heights, weights, strict=True)):
        radius = np.sqrt(1 - height**2)
        count = int(np.ceil(3.5 * rings * radius)) + 4
        azimuth = (np.arange(count) + ring / 2) * 2 * np.pi / count
        normals.append(np.stack([radius * np.cos(azimuth), radius * np.sin(azimuth), height + 0 * azimuth], 1))
        shares.append(np.full(count, weight / count))
    return np.concatenate(normals), np.concatenate(shares)
