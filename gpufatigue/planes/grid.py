"""Sets of planes and angles. A normal and its opposite are one plane, so a hemisphere holds them all."""

import functools
import math
from typing import NamedTuple

import numpy as np


class Quadrature(NamedTuple):
    normals: np.ndarray
    weights: np.ndarray  # their sum is 1


def angle_grid(period: float, step: float) -> np.ndarray:
    """Radians, at most ``step`` degrees apart, over ``period`` degrees."""
    count = max(4, math.ceil(period / step - 1e-9))
    return np.linspace(0, math.radians(period), count, endpoint=False)


@functools.lru_cache(maxsize=8)
def plane_grid(step: float) -> np.ndarray:
    """Unit normals ``(planes, 3)`` on rings of latitude, no farther than ``step`` degrees apart along and across."""
    rings = []
    for polar in np.linspace(0, np.pi / 2, math.ceil(90 / step - 1e-9) + 1):
        widest = np.sin(min(polar + np.radians(step) / 2, np.pi / 2))
        count = 4 * math.ceil(90 * widest / step - 1e-9) if polar else 1
        distinct = count // 2 if polar == np.pi / 2 else count  # on the equator, opposite normals are on one ring
        azimuths = np.arange(distinct) * 2 * np.pi / count
        rings.append(_ring(np.sin(polar), np.cos(polar), azimuths))
    return np.concatenate(rings)


@functools.cache
def sphere_quadrature(rings: int = 8) -> Quadrature:
    """For a mean over all planes: Gauss-Legendre in z, even steps in azimuth."""
    heights, ring_weights = np.polynomial.legendre.leggauss(2 * rings)
    normals = []
    weights = []
    for ring, (height, ring_weight) in enumerate(zip(heights[rings:], ring_weights[rings:], strict=True)):
        radius = np.sqrt(1 - height**2)
        count = math.ceil(3.5 * rings * radius) + 4
        azimuths = (np.arange(count) + ring / 2) * 2 * np.pi / count
        normals.append(_ring(radius, height, azimuths))
        weights.append(np.full(count, ring_weight / count))
    return Quadrature(np.concatenate(normals), np.concatenate(weights))


def _ring(radius: float, height: float, azimuths: np.ndarray) -> np.ndarray:
    return np.column_stack([radius * np.cos(azimuths), radius * np.sin(azimuths), np.full(len(azimuths), height)])
