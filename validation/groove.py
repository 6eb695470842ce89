"""The correction for plasticity against elastic-plastic FE, on a bar of Ø8 with a 60° groove to Ø5."""

import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpufatigue as gf
from gpufatigue.views.hysteresis import LocalHistory, local_history

from . import table
from .meshing import mapped_mesh

MODULUS, STRENGTH, EXPONENT = 204e3, 839.0, 0.138
STEEL = gf.Material(youngs_modulus=MODULUS, cyclic_strength_coefficient=STRENGTH, cyclic_hardening_exponent=EXPONENT)
RULES = ("neuber", "esed")
NET_RADIUS, RADIUS, HALF_LENGTH = 2.5, 4.0, 12.0
NET_STRESSES = {1.25: (200, 299, 380, 450), 0.2: (100, 169, 260, 380)}
AXIAL = 1


class Cycled(NamedTuple):
    """Amplitudes at the root under reversed tension and torsion, from a model with twist and Masing's plasticity."""

    root_radius: float
    phase: float
    elastic: tuple[float, float, float]  # axial, hoop, shear
    stress: tuple[float, float]  # axial, shear
    microstrain: tuple[float, float]


CYCLED = (
    Cycled(1.25, 0, (408.1, 96.0, 168.2), (295, 122), (2317, 2982)),
    Cycled(1.25, 90, (408.1, 96.0, 168.2), (322, 144), (2104, 2479)),
    Cycled(0.2, 0, (491.6, 148.6, 152.6), (342, 92), (2603, 2346)),
    Cycled(0.2, 90, (491.6, 148.6, 152.6), (353, 136), (2507, 2083)),
    Cycled(0.2, 90, (567.3, 171.5, 289.0), (356, 181), (3209, 5275)),
)


def _mesh(root_radius: float) -> tuple[np.ndarray, np.ndarray]:
    """Half the bar, with x the radius. Its lines run from the outline to the axis."""
    flank = np.radians(60)

    def place(unit: np.ndarray) -> np.ndarray:
        along, inwards = unit.T
        angle = flank * np.minimum(2 * along, 1)
        on_arc = np.column_stack([NET_RADIUS + root_radius * (1 - np.cos(angle)), root_radius * np.sin(angle)])
        rise = RADIUS - NET_RADIUS - root_radius / 2
        on_flank = np.clip(4 * along - 2, 0, 1)[:, None] ** 1.5 * [rise, rise / np.tan(flank)]
        on_cylinder = np.clip(4 * along - 3, 0, 1) * (HALF_LENGTH - root_radius * np.sin(flank) - rise / np.tan(flank))
        outline = on_arc + on_flank + np.outer(on_cylinder, [0, 1])
        on_axis = np.outer(np.interp(along, [0, 0.5, 0.75, 1], [0, 2, 4.5, HALF_LENGTH]), [0, 1])
        grading = np.log(40 * NET_RADIUS / root_radius)
        return outline + (np.expm1(grading * inwards) / np.expm1(grading))[:, None] * (on_axis - outline)

    return mapped_mesh("quad8", (24, 20), place)


def _deck(root_radius: float, net_stresses: tuple[int, ...], yields: bool) -> str:
    points, cells = _mesh(root_radius)
    lines = ["*NODE", *(f"{label}, {x:.8f}, {y:.8f}" for label, (x, y) in enumerate(points, 1))]
    lines += [
        "*ELEMENT, TYPE=CAX8R, ELSET=BAR",
        *(f"{n}, {str(row)[1:-1]}" for n, row in enumerate((cells + 1).tolist(), 1)),
    ]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{MODULUS}, 0.3"]
    if yields:
        lines += ["*PLASTIC", f"{STRENGTH * 5e-6**EXPONENT:.3f}, 0"]
        lines += [f"{STRENGTH * strain**EXPONENT:.3f}, {strain:.4e}" for strain in np.geomspace(2e-5, 0.08, 30)]
    lines += ["*SOLID SECTION, ELSET=BAR, MATERIAL=STEEL", "*BOUNDARY"]
    lines += [f"{row + 1}, 2, 2" for row in np.flatnonzero(points[:, 1] < 1e-9)]
    lines += [f"{row + 1}, 1, 1" for row in np.flatnonzero(points[:, 0] < 1e-9)]
    at_end = np.flatnonzero(points[cells[:, 1:3], 1].min(axis=1) > HALF_LENGTH - 1e-6)
    for stress in net_stresses:
        pressure = -stress * (NET_RADIUS / RADIUS) ** 2
        lines += ["*STEP, INC=500", "*STATIC", "0.25, 1", "*DLOAD", *(f"{cell + 1}, P2, {pressure}" for cell in at_end)]
        lines += ["*EL PRINT, ELSET=BAR, FREQUENCY=500", "S, E", "*END STEP"]
    return "\n".join([*lines, ""])


def solved(root_radius: float, net_stresses: tuple[int, ...], yields: bool) -> LocalHistory:
    """At the integration point nearest the root, under each load in turn."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "bar.inp").write_text(_deck(root_radius, net_stresses, yields))
        subprocess.run(["ccx", "bar"], cwd=folder, check=True, stdout=subprocess.DEVNULL)
        model = gf.read(Path(folder, "bar.inp"), Path(folder, "bar.dat"), units="MPa", integration_points="nearest")
    root = int(np.argmin(np.linalg.norm(model.points - [NET_RADIUS, 0, 0], axis=1)))
    return LocalHistory(np.asarray(model.stress)[root], np.asarray(model.strain)[root])


def _beside(found: np.ndarray, expected: np.ndarray) -> str:
    return ", ".join(f"{difference:+.0%}" for difference in np.ravel(found / expected - 1))


def _in_tension(root_radius: float) -> list[list[object]]:
    net_stresses = NET_STRESSES[root_radius]
    elastic, plastic = (solved(root_radius, net_stresses, yields) for yields in (False, True))
    rows = []
    for net_stress, tensor, stress, strain in zip(net_stresses, elastic.stress, *plastic, strict=True):
        row: list[object] = [
            root_radius,
            net_stress,
            f"{tensor[AXIAL]:.0f}",
            f"{stress[AXIAL]:.0f}; {1e6 * strain[AXIAL]:.0f}",
        ]
        for rule in RULES:
            local = local_history(np.array([tensor, -tensor]), STEEL, rule)
            row.append(
                f"{_beside(local.stress[0, AXIAL], stress[AXIAL])}; {_beside(local.strain[0, AXIAL], strain[AXIAL])}"
            )
        rows.append(row)
    return rows


def _cycled(case: Cycled) -> list[object]:
    angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    elastic = np.zeros((len(angles), 6))
    elastic[:, [0, 1, 3]] = np.sin(angles[:, None] - np.radians([0, 0, case.phase])) * case.elastic
    reference = "{}, {}; {}, {}".format(*case.stress, *case.microstrain)
    row: list[object] = [case.root_radius, f"{case.phase}°", f"{case.elastic[0]:.0f}, {case.elastic[2]:.0f}", reference]
    for rule in RULES:
        stress, strain = (np.ptp(tensors, axis=0)[[0, 3]] / 2 for tensors in local_history(elastic, STEEL, rule))
        row.append(
            f"{_beside(stress, np.array(case.stress))}; {_beside(strain * [1e6, 2e6], np.array(case.microstrain))}"
        )
    return row


def section() -> str:
    in_tension = [row for root_radius in NET_STRESSES for row in _in_tension(root_radius)]
    return f"""## Plasticity at a groove

A bar of Ø8 has a 60° groove to Ø5, with E = 204,000, K′ = 839 and n′ = 0.138, so its cyclic yield strength is 356 MPa. CalculiX
solves it in tension with and without plasticity, and the elastic stress is corrected. Cells are axial stress; axial strain, in
MPa and µε, at the integration point nearest the root. Above a net stress of 356 MPa the yielding is no longer confined.

{table(["root radius", "net stress", "elastic", "CalculiX", *RULES], in_tension)}

Under reversed tension and torsion, the reference is an axisymmetric model with twist and Masing's plasticity, which is not part of this
project and is not solved again here. Cells are amplitudes in the second cycle: axial and shear stress; axial and shear strain.

{table(["root radius", "phase", "elastic", "FE", *RULES], map(_cycled, CYCLED))}"""
