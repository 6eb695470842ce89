"""Make shaft.frd with CalculiX, and the load records of the axle example.

    python -m gpufatigue.examples.make_shaft FOLDER

The shaft is hollow, Ø40 × Ø12 × 80 mm along x, with a groove 5 mm deep. One end is held; the other takes a bending
moment and a torque, 90° apart, in 16 static steps.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

BENDING, TORQUE = 500e3, 600e3  # amplitudes, N·mm
OUTER, BORE, GROOVE = 20.0, 6.0, 5.0
AROUND, STEPS = 16, 16
_HEXAHEDRON = [
    (0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2), (1, 0, 0), (2, 1, 0),
    (1, 2, 0), (0, 1, 0), (1, 0, 2), (2, 1, 2), (1, 2, 2), (0, 1, 2), (0, 0, 1), (2, 0, 1), (2, 2, 1), (0, 2, 1),
]  # fmt: skip


def _with_middles(corners: list[float]) -> np.ndarray:
    return np.interp(np.arange(2 * len(corners) - 1) / 2, np.arange(len(corners)), corners)


def _section() -> np.ndarray:
    """(x, radius) on a grid of (along, outwards). The groove is a circular arc that meets the outside at 60°."""
    radius = 2 * GROOVE
    angles = np.radians(_with_middles([0, 12, 26, 42, 60]))
    flat = _with_middles([radius * np.sin(angles[-1]), 14, 25, 40])[1:]
    x = np.concatenate([radius * np.sin(angles), flat])
    r = np.concatenate([OUTER - GROOVE + radius * (1 - np.cos(angles)), np.full(len(flat), OUTER)])
    x, r = np.concatenate([-x[:0:-1], x]), np.concatenate([r[:0:-1], r])
    shares = _with_middles([0, 0.55, 0.86, 1])
    return np.stack([np.outer(x, np.ones_like(shares)), BORE + np.outer(r - BORE, shares)], axis=2)


def deck() -> str:
    section, labels, elements = _section(), dict[tuple[int, int, int], int](), []
    for i, j, k in np.ndindex(section.shape[0] // 2, section.shape[1] // 2, AROUND):
        places = [(2 * i + a, 2 * j + b, (2 * k + c) % (2 * AROUND)) for a, b, c in _HEXAHEDRON]
        elements.append([labels.setdefault(place, len(labels) + 1) for place in places])
    lines = ["*NODE, NSET=SHAFT"]
    for (i, j, k), label in labels.items():
        (x, r), angle = section[i, j], np.pi * k / AROUND
        lines.append(f"{label}, {x:.6f}, {r * np.cos(angle):.6f}, {r * np.sin(angle):.6f}")
    centre, turn = len(labels) + 1, len(labels) + 2
    lines += ["*NODE", f"{centre}, 40, 0, 0", f"{turn}, 40, 0, 0", "*ELEMENT, TYPE=C3D20R, ELSET=SHAFT"]
    for label, nodes in enumerate(elements, 1):
        lines += [", ".join(map(str, [label, *nodes[:15]])) + ",", ", ".join(map(str, nodes[15:]))]
    for name, end in (("HELD", 0), ("LOADED", section.shape[0] - 1)):
        lines += [f"*NSET, NSET={name}", *(str(label) for place, label in labels.items() if place[0] == end)]
    lines += [f"*RIGID BODY, NSET=LOADED, REF NODE={centre}, ROT NODE={turn}", "*MATERIAL, NAME=STEEL", "*ELASTIC"]
    lines += ["210000, 0.3", "*SOLID SECTION, ELSET=SHAFT, MATERIAL=STEEL", "*BOUNDARY", "HELD, 1, 3"]
    for phase in np.arange(STEPS) * 2 * np.pi / STEPS:
        lines += ["*STEP", "*STATIC", "*CLOAD", f"{turn}, 1, {TORQUE * np.cos(phase):.3f}"]
        lines += [f"{turn}, 2, {BENDING * np.sin(phase):.3f}", "*ELEMENT OUTPUT", "S, NOE", "*END STEP"]
    return "\n".join(lines) + "\n"


def write_records(folder: Path) -> None:
    """Made-up moments in N·m: smoothed noise about a mean."""
    from scipy.ndimage import gaussian_filter1d

    rng = np.random.default_rng(0)
    for name, means, spreads in (("straight", (0, 150), (230, 60)), ("curve", (150, 250), (270, 300))):
        noise = gaussian_filter1d(rng.normal(size=(300, 2)), 1.5, axis=0, mode="wrap")
        rows = np.column_stack([np.arange(300) * 0.02, means + spreads * noise / noise.std(axis=0)])
        np.savetxt(folder / f"axle-{name}.csv", rows, "%.2f,%.0f,%.0f", header="time,bending,torque", comments="")


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        Path(work, "shaft.inp").write_text(deck())
        subprocess.run(["ccx", "shaft"], cwd=work, check=True, stdout=subprocess.DEVNULL)
        shutil.copy(Path(work, "shaft.frd"), folder)
    write_records(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
