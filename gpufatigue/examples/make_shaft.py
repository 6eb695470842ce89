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
from typing import NamedTuple

import numpy as np

BENDING = 500e3  # amplitude, N·mm
TORQUE = 600e3  # amplitude, N·mm
OUTER_RADIUS = 20.0
BORE_RADIUS = 6.0
GROOVE_DEPTH = 5.0
HALF_LENGTH = 40
ELEMENTS_AROUND = 16
STEPS = 16

# The nodes of a C3D20 in the solver's order, on a grid that has two intervals to an element.
_HEXAHEDRON = [
    (0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0), (0, 0, 2), (2, 0, 2), (2, 2, 2), (0, 2, 2), (1, 0, 0), (2, 1, 0),
    (1, 2, 0), (0, 1, 0), (1, 0, 2), (2, 1, 2), (1, 2, 2), (0, 1, 2), (0, 0, 1), (2, 0, 1), (2, 2, 1), (0, 2, 1),
]  # fmt: skip


class Place(NamedTuple):
    """A node's indices on that grid."""

    along: int
    outwards: int
    around: int


def _with_middles(corners: list[float]) -> np.ndarray:
    """The corners, and between each two the place of a mid-side node."""
    halves = np.arange(2 * len(corners) - 1) / 2
    return np.interp(halves, np.arange(len(corners)), corners)


def _outline() -> tuple[np.ndarray, np.ndarray]:
    """x and radius along the outside. The groove is a circular arc that meets the cylinder at 60°."""
    arc_radius = 2 * GROOVE_DEPTH
    angles = np.radians(_with_middles([0, 12, 26, 42, 60]))
    arc_x = arc_radius * np.sin(angles)
    groove_radii = OUTER_RADIUS - GROOVE_DEPTH + arc_radius * (1 - np.cos(angles))
    cylinder_x = _with_middles([arc_x[-1], 14, 25, HALF_LENGTH])[1:]

    right_x = np.concatenate([arc_x, cylinder_x])
    right_radii = np.concatenate([groove_radii, np.full(len(cylinder_x), OUTER_RADIUS)])
    left_x = -right_x[:0:-1]
    left_radii = right_radii[:0:-1]
    return np.concatenate([left_x, right_x]), np.concatenate([left_radii, right_radii])


def _section() -> np.ndarray:
    """(x, radius) on a grid of (along, outwards), which is finer towards the outside."""
    x, outer_radii = _outline()
    wall_shares = _with_middles([0, 0.55, 0.86, 1])
    radii = BORE_RADIUS + np.outer(outer_radii - BORE_RADIUS, wall_shares)
    return np.stack([np.broadcast_to(x[:, None], radii.shape), radii], axis=2)


def _mesh(section: np.ndarray) -> tuple[dict[Place, int], list[list[int]]]:
    """The label of each node, in the order of first use, and the labels of each element's nodes."""
    labels: dict[Place, int] = {}
    elements = []
    for along, outwards, around in np.ndindex(section.shape[0] // 2, section.shape[1] // 2, ELEMENTS_AROUND):
        element = []
        for offset in map(Place._make, _HEXAHEDRON):
            wrapped = (2 * around + offset.around) % (2 * ELEMENTS_AROUND)
            place = Place(2 * along + offset.along, 2 * outwards + offset.outwards, wrapped)
            if place not in labels:
                labels[place] = len(labels) + 1
            element.append(labels[place])
        elements.append(element)
    return labels, elements


def _node_lines(section: np.ndarray, labels: dict[Place, int]) -> list[str]:
    lines = ["*NODE, NSET=SHAFT"]
    for place, label in labels.items():
        x, radius = section[place.along, place.outwards]
        angle = np.pi * place.around / ELEMENTS_AROUND
        lines.append(f"{label}, {x:.6f}, {radius * np.cos(angle):.6f}, {radius * np.sin(angle):.6f}")
    return lines


def _element_lines(elements: list[list[int]]) -> list[str]:
    lines = ["*ELEMENT, TYPE=C3D20R, ELSET=SHAFT"]
    for label, nodes in enumerate(elements, 1):
        numbers = [str(number) for number in (label, *nodes)]
        lines.append(", ".join(numbers[:16]) + ",")  # a line holds 16 at most
        lines.append(", ".join(numbers[16:]))
    return lines


def _end_face_lines(name: str, along: int, labels: dict[Place, int]) -> list[str]:
    members = [str(label) for place, label in labels.items() if place.along == along]
    return [f"*NSET, NSET={name}", *members]


def _step_lines(rotation_node: int, phase: float) -> list[str]:
    return [
        "*STEP",
        "*STATIC",
        "*CLOAD",
        f"{rotation_node}, 1, {TORQUE * np.cos(phase):.3f}",
        f"{rotation_node}, 2, {BENDING * np.sin(phase):.3f}",
        "*ELEMENT OUTPUT",
        "S, NOE",
        "*END STEP",
    ]


def deck() -> str:
    """The CalculiX input. The loaded end is rigid, and forces on its rotation node are moments."""
    section = _section()
    labels, elements = _mesh(section)
    reference_node = len(labels) + 1
    rotation_node = len(labels) + 2
    lines = [
        *_node_lines(section, labels),
        "*NODE",
        f"{reference_node}, {HALF_LENGTH}, 0, 0",
        f"{rotation_node}, {HALF_LENGTH}, 0, 0",
        *_element_lines(elements),
        *_end_face_lines("HELD", 0, labels),
        *_end_face_lines("LOADED", len(section) - 1, labels),
        f"*RIGID BODY, NSET=LOADED, REF NODE={reference_node}, ROT NODE={rotation_node}",
        "*MATERIAL, NAME=STEEL",
        "*ELASTIC",
        "210000, 0.3",
        "*SOLID SECTION, ELSET=SHAFT, MATERIAL=STEEL",
        "*BOUNDARY",
        "HELD, 1, 3",
    ]
    for step in range(STEPS):
        lines += _step_lines(rotation_node, step * 2 * np.pi / STEPS)
    return "\n".join(lines) + "\n"


def write_records(folder: Path) -> None:
    """Made-up bending moments and torques in N·m: smoothed noise about a mean."""
    from scipy.ndimage import gaussian_filter1d

    random = np.random.default_rng(0)
    times = np.arange(300) * 0.02
    for name, means, deviations in (("straight", (0, 150), (230, 60)), ("curve", (150, 250), (270, 300))):
        noise = gaussian_filter1d(random.normal(size=(len(times), 2)), 1.5, axis=0, mode="wrap")
        moments = means + deviations * noise / noise.std(axis=0)
        rows = np.column_stack([times, moments])
        np.savetxt(folder / f"axle-{name}.csv", rows, "%.2f,%.0f,%.0f", header="time,bending,torque", comments="")


def main(folder: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        Path(work, "shaft.inp").write_text(deck())
        subprocess.run(["ccx", "shaft"], cwd=work, check=True, stdout=subprocess.DEVNULL)
        shutil.copy(Path(work, "shaft.frd"), folder)
    write_records(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
