"""The stress-strain loops of a node that was corrected for plasticity."""

from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from gpufatigue_backends import Backend, resolver, tangents, to_host

from ..materials.material import Material
from ..notches.plasticity import yielded
from ..planes.batch import elastic_strain
from .figures import style_axes

POINTS = 600
"""A shorter history gets points between its steps, so that the loops are drawn as curves."""

NEGLIGIBLE = 0.02


class LocalHistory(NamedTuple):
    """Each ``(steps, 6)``."""

    stress: np.ndarray
    strain: np.ndarray


def local_history(elastic: np.ndarray, material: Material, rule: str) -> LocalHistory:
    local = yielded(Backend("float64"), elastic[None], material, rule)
    stress = elastic[None] if local is None else to_host(local.stress)
    strain = to_host(elastic_strain(np, stress, material.need("youngs_modulus"), material.poisson_ratio))
    if local is not None:
        strain = strain + to_host(local.plastic_strain)
    return LocalHistory(stress[0], strain[0])


def draw_loops(axes: Axes, elastic: np.ndarray, material: Material, rule: str, normal: np.ndarray) -> None:
    """Across the plane, and along the direction in it where the shear strain varies most."""
    stress, strain = local_history(_closed_and_refined(elastic), material, rule)
    in_plane = np.array(tangents(np, normal))
    shear_strain = strain @ resolver(np, normal[None], in_plane).T
    direction = np.linalg.eigh(np.cov(shear_strain.T))[1][:, -1] @ in_plane
    across = resolver(np, normal, normal)
    along = resolver(np, normal, direction)
    loops = {
        "σ and ε, normal": (strain @ across, stress @ across),
        "τ and γ, shear": (2 * strain @ along, stress @ along),
    }

    style_axes(axes, f"Hysteresis on that plane ({rule})", "strain (%)", "local stress (MPa)")
    largest = max(np.abs(loop_stress).max() for _, loop_stress in loops.values())
    for label, (loop_strain, loop_stress) in loops.items():
        if np.abs(loop_stress).max() >= NEGLIGIBLE * largest:
            axes.plot(100 * loop_strain, loop_stress, linewidth=1, label=label)
    axes.legend(fontsize=8, loc="lower right")


def _closed_and_refined(history: np.ndarray) -> np.ndarray:
    closed = np.vstack([history, history[:1]])
    places = np.linspace(0, len(history), len(history) * max(1, POINTS // len(history)) + 1)
    return np.column_stack([np.interp(places, np.arange(len(closed)), component) for component in closed.T])
