"""Notch support against Kirsch's closed form for a hole in a wide plate."""

import numpy as np

import gpufatigue as gf

from .meshing import mapped_mesh

LOAD = 100.0
LENGTH = 0.2
STEEL = gf.Material(group="steel", bending_limit=300, tensile_strength=800, sources={"bending_limit": "axial"})
NORMAL_STRESS = gf.criterion("principal_stress", mean="none")


def stress_at(points: np.ndarray, radius: float) -> np.ndarray:
    """``(points, 6)`` under a unit stress along y, in plane stress."""
    near = radius**2 / (points[:, 0] ** 2 + points[:, 1] ** 2)
    twice = 2 * np.arctan2(points[:, 1], points[:, 0])
    cosine, sine = np.cos(twice), np.sin(twice)
    radial = (1 - near) / 2 - (1 - 4 * near + 3 * near**2) * cosine / 2
    hoop = (1 + near) / 2 + (1 + 3 * near**2) * cosine / 2
    shear = (1 + 2 * near - 3 * near**2) * sine / 2
    stress = np.zeros((len(points), 6))
    along_x = (radial - hoop) / 2 * cosine - shear * sine
    stress[:, 0], stress[:, 1] = (radial + hoop) / 2 + along_x, (radial + hoop) / 2 - along_x
    stress[:, 3] = (radial - hoop) / 2 * sine + shear * cosine
    return stress


def exact(method: str, radius: float, length: float = LENGTH) -> float:
    """The stress beside the hole over that far from it; for ``gradient``, the relative gradient."""
    if method == "gradient":
        return 7 / (3 * radius)
    if method == "ball":
        return _mean_in_ball(radius, length)
    if method == "point":
        near = radius / (radius + length / 2)
        return 1 + near**2 / 2 + 1.5 * near**4
    near = radius / (radius + 2 * length)
    return 1 + radius * (2 - near - near**3) / (4 * length)


def _mean_in_ball(radius: float, length: float) -> float:
    """By the midpoint rule, in a thick plate."""
    steps = (np.arange(600) + 0.5) / 300 - 1
    offsets = length * np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    points = offsets + [radius, 0]
    chord = np.sqrt(np.maximum(length**2 - (offsets**2).sum(axis=1), 0)) * (np.hypot(*points.T) > radius)
    return float(np.average(stress_at(points, radius)[:, 1], weights=chord))


def plate(
    kind: str, radius: float = 1.0, size: float = 0.08, outer: float = 3.0, turn: float = 0.25, layers: int = 1
) -> gf.Model:
    """A ring around the hole, or the share ``turn`` of it, with the exact stress.

    ``size``, of the first cell, and ``outer`` are in radii. Solids have ``layers`` of cells, each L thick.
    """

    def place(natural: np.ndarray) -> np.ndarray:
        distance, angle = radius * outer ** natural[:, 0], 2 * np.pi * turn * natural[:, 1]
        return np.column_stack([distance * np.cos(angle), distance * np.sin(angle), natural[:, 2:] * layers * LENGTH])

    counts = (round(np.log(outer) / np.log(1 + size)), round(np.pi * turn / size), layers)
    points, cells = mapped_mesh(kind, counts, place)
    return gf.Model(LOAD * stress_at(points, radius)[:, None], points, cells=[(kind, cells)], units="MPa")


def part_for(method: str, length: float = LENGTH) -> gf.Part:
    return gf.Part(support="gradient") if method == "gradient" else gf.Part(critical_distance=length, method=method)
