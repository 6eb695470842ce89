"""Solves one elastic load case of steel with CalculiX."""

import subprocess
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import gpufatigue as gf

MODULUS, POISSON = 200e3, 0.3
TYPES = {
    "triangle6": "CPE6",
    "quad": "CPE4",
    "quad8": "CPE8",
    "tetra": "C3D4",
    "tetra10": "C3D10",
    "hexahedron": "C3D8",
    "hexahedron20": "C3D20R",
}


def held(rows: np.ndarray, axis: int, displacement: np.ndarray | float = 0.0) -> Iterator[str]:
    yield "*BOUNDARY"
    for row, value in zip(rows, np.broadcast_to(displacement, len(rows)), strict=True):
        yield f"{row + 1}, {axis + 1}, {axis + 1}, {value:.9e}"


def solve(points: np.ndarray, kind: str, cells: np.ndarray, loads: Iterable[str]) -> gf.Model:
    lines = ["*NODE", *(", ".join([str(n), *(f"{x:.10f}" for x in point)]) for n, point in enumerate(points, 1))]
    lines.append(f"*ELEMENT, TYPE={TYPES[kind]}, ELSET=ALL")
    for number, rows in enumerate(cells + 1, 1):
        entries = [str(entry) for entry in (number, *rows)]
        lines.append(",\n".join(", ".join(entries[start : start + 16]) for start in range(0, len(entries), 16)))
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{MODULUS}, {POISSON}", "*SOLID SECTION, ELSET=ALL, MATERIAL=STEEL"]
    output = "*EL FILE, OUTPUT=2D" if points.shape[1] == 2 else "*EL FILE"
    lines += ["*STEP", "*STATIC", *loads, output, "S", "*END STEP", ""]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.inp").write_text("\n".join(lines))
        subprocess.run(["ccx", "job"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        model = gf.read(Path(folder, "job.inp"), Path(folder, "job.frd"), units="MPa")
        return model.replace(stress=np.asarray(model.stress))
