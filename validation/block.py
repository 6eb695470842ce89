"""Steady rolling from one CalculiX solution: a quarter block of irregular tetrahedra under a Hertz pressure."""

import itertools
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import skfem

import gpufatigue as gf
from gpufatigue.components.cross_section import Grading

from . import table

CRITERIA = ["findley", "dang_van_modified", "crossland"]
CONTACT = gf.hertz_contact(3000, (100, np.inf), (100, np.inf))


def deck(cells: int) -> str:
    side = Grading(0.45 * float(CONTACT.a), cells).up_to(9 * CONTACT.a)
    mesh = skfem.MeshTet.init_tensor(side, side, -side[::-1])
    corners, tetrahedra, inside = mesh.p.T.copy(), mesh.t.T.copy(), mesh.interior_nodes()
    sizes = np.interp(np.abs(corners[inside]), side[1:], np.diff(side))
    corners[inside] += sizes * np.random.default_rng(0).uniform(-0.12, 0.12, sizes.shape)
    inverted = np.linalg.det(corners[tetrahedra[:, 1:]] - corners[tetrahedra[:, :1]]) < 0
    tetrahedra[inverted] = tetrahedra[inverted][:, [1, 0, 2, 3]]
    ends = np.sort(tetrahedra[:, [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]], axis=2).reshape(-1, 2)
    edges, middles = np.unique(ends, axis=0, return_inverse=True)
    points, elements = (
        np.vstack([corners, corners[edges].mean(axis=1)]),
        np.c_[tetrahedra, len(corners) + middles.reshape(-1, 6)],
    )
    forces = np.zeros(len(points))
    for element in elements[(points[tetrahedra, 2] == 0).sum(axis=1) == 3]:
        face = element[points[element, 2] == 0]  # a third of its area goes to each mid-side node
        area = abs(np.linalg.det(points[face[1:3], :2] - points[face[0], :2])) / 2
        forces[face[3:]] += area / 3 * np.sqrt(np.maximum(1 - (points[face[3:]] ** 2).sum(axis=1) / CONTACT.a**2, 0))
    forces *= -CONTACT.force / 4 / forces.sum()
    held = [(axis, np.flatnonzero(points[:, axis] == at)) for axis, at in enumerate((0, 0, -side[-1]))]
    lines = itertools.chain(
        ["*NODE", *(f"{n}, {x:.8f}, {y:.8f}, {z:.8f}" for n, (x, y, z) in enumerate(points, 1))],
        ["*ELEMENT, TYPE=C3D10, ELSET=ALL", *(", ".join(map(str, [n, *row])) for n, row in enumerate(elements + 1, 1))],
        ["*MATERIAL, NAME=STEEL", "*ELASTIC", "210000, 0.3", "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL", "*BOUNDARY"],
        (f"{n + 1}, {axis + 1}, {axis + 1}" for axis, nodes in held for n in nodes),
        ["*STEP", "*STATIC", "*CLOAD", *(f"{n + 1}, 3, {forces[n]:.8f}" for n in np.flatnonzero(forces))],
        ["*EL FILE", "S", "*END STEP", ""],
    )
    return "\n".join(lines)


def compared(cells: int = 12) -> dict[str, tuple[float, ...]]:
    """For each criterion: the highest utilisation and its depth, from CalculiX and then from the half-space."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "block.inp").write_text(deck(cells))
        subprocess.run(["ccx", "block"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        model = gf.steady_rolling(gf.read(Path(folder, "block.frd")), (1, 0, 0), symmetry=((0, 0, 0), (1, 0, 0)))
    across, depth = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1.2, 13), np.linspace(0, 1.2, 61)))
    exact = CONTACT.passage(across * CONTACT.a, depth * CONTACT.a)
    runs = [
        (gf.analyse(model, "30CrNiMo8", CRITERIA), -model.points[:, 2] / CONTACT.a),
        (gf.analyse(exact, "30CrNiMo8", CRITERIA), depth),
    ]
    return {
        name: tuple(v for run, at in runs for v in (run[name].utilisation.max(), at[run[name].utilisation.argmax()]))
        for name in CRITERIA
    }


def section() -> str:
    rows = [
        (f"`{name}`", f"{a:.3f} at {b:.2f}a", f"{c:.3f} at {d:.2f}a", f"{a / c - 1:+.1%}")
        for name, (a, b, c, d) in compared().items()
    ]
    return f"""## Steady rolling from one FE solution

CalculiX solves a quarter of a block of irregular quadratic tetrahedra under a circular Hertz pressure of radius a.
`gf.steady_rolling` mirrors it and samples it along the path. The highest utilisation, and its depth:

{table(["criterion", "from CalculiX", "half-space", "difference"], rows)}"""
