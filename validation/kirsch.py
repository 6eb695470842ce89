"""Notch support against Kirsch's closed form for a hole in a wide plate."""

import numpy as np

import gpufatigue as gf

from . import findings, table
from .calculix import MODULUS, POISSON, held, solve
from .meshing import mapped_mesh

LOAD = 100.0
LENGTH = 0.2
METHODS = ("gradient", "point", "line", "ball")
SIZES = [
    *((kind, 0.1) for kind in ("tetra10", "hexahedron20", "triangle6", "quad8")),
    *((kind, size) for kind in ("tetra", "hexahedron", "quad") for size in (0.1, 0.05)),
]
"""The depth of the first cell, in radii."""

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


def solved(model: gf.Model, radius: float = 1.0) -> gf.Model:
    """The same quarter ring in plane strain, with Kirsch's displacements on its outer rim."""
    ((kind, cells),) = model.cells
    x, y, _ = model.points.T
    distance, angle = np.hypot(x, y), np.arctan2(y, x)
    near, kolosov = (radius / distance) ** 2, 3 - 4 * POISSON
    scale = LOAD * distance * (1 + POISSON) / (2 * MODULUS)
    outward = scale * ((kolosov - 1) / 2 + near - (1 + (1 + kolosov) * near - near**2) * np.cos(2 * angle))
    around = scale * (1 + (kolosov - 1) * near + near**2) * np.sin(2 * angle)
    moved = outward * np.exp(1j * angle) + 1j * around * np.exp(1j * angle)
    rim = np.flatnonzero(np.isclose(distance, distance.max()))
    loads = [*held(np.flatnonzero(x < 1e-9), 0), *held(np.flatnonzero(y < 1e-9), 1)]
    loads += [*held(rim, 0, moved.real[rim]), *held(rim, 1, moved.imag[rim])]
    if not model.points[:, 2].any():
        return solve(model.points[:, :2], kind, cells, loads)
    return solve(model.points, kind, cells, [*loads, *held(np.arange(len(model)), 2)])


def errors(model: gf.Model) -> list[float]:
    """Of each method at its own hot spot, and of the peak itself."""
    shares = []
    for method in (*METHODS, None):
        result = gf.analyse(model, STEEL, NORMAL_STRESS, ratio=-1, part=part_for(method) if method else None)
        found = np.nanmax(result[result.label()].value) / LOAD
        if method == "gradient":
            found = findings(result)["strength at the hot spot"]["relative stress gradient (1/mm)"]
        shares.append(found / (exact(method, 1) if method else 3) - 1)
    return shares


def section() -> str:
    rows = []
    for kind, size in SIZES:
        model = plate(kind, size=size, layers=3)
        of_exact, of_solved = errors(model), errors(solved(model))
        both = (f"{first:+.1%}, {second:+.1%}" for first, second in zip(of_exact[:-1], of_solved[:-1], strict=True))
        rows.append((f"`{kind}`", f"a/{1 / size:.0f}", *both, f"{of_solved[-1]:+.1%}"))
    return f"""## A hole in a plate

Notch support on a quarter of a plate with a hole of radius a = 1 mm, and L = {LENGTH} mm. Kirsch's closed form gives a gradient of
7/(3a), and {exact("point", 1):.3f}, {exact("line", 1):.3f} and {exact("ball", 1):.3f} times the far stress by the point, line and ball methods. Each entry has two errors
at the model's hot spot: with the exact stress at the nodes, and with that of CalculiX in plane strain.
The aim is 10% for the gradient, and 2% for point and line. Too low a gradient is safe; too low a stress is not.

{table(["cells", "first cell", *METHODS, "CalculiX's peak"], rows)}"""
