"""MackAldener's residual stress: that of a case which swells as it hardens."""

from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...materials.profiles import lang_residual, transformation_strain
from ...materials.treatment import Treatment
from ...model.tensors import mean_along
from .gear_pair import GearPair

if TYPE_CHECKING:
    from .plane_strain import ToothSolver


class Transformation(NamedTuple):
    stress: np.ndarray  # (nodes, 6)
    strains: list[float]  # at the surface, and halfway through the case


def transformation(gear: GearPair, solver: "ToothSolver", treatment: Treatment) -> Transformation:
    """With the treatment's two strains, or else with fitted ones."""
    unit_at_surface = partial(transformation_strain, treatment.boundary, 1.0, 0.0)
    unit_halfway = partial(transformation_strain, treatment.boundary, 0.0, 1.0)
    unit_stresses = solver.swollen([unit_at_surface, unit_halfway])
    if treatment.transformation_strains is None:
        strains = _fitted_strains(gear, solver.points, unit_stresses, treatment)
    else:
        strains = list(treatment.transformation_strains)
    return Transformation(np.einsum("nkc,k->nc", unit_stresses, strains), strains)


def _fitted_strains(gear: GearPair, points: np.ndarray, unit_stresses: np.ndarray, treatment: Treatment) -> list[float]:
    """Those that best give the measured residual stress, or else Lang's, through the case at mid-flank."""
    from scipy.interpolate import LinearNDInterpolator

    mid_flank = (gear.form_radius + gear.tip_radius) / 2
    normal = gear.flank_normal(mid_flank)
    depths = np.linspace(0.02, 0.7, 35) * treatment.boundary
    probes = gear.flank_point(mid_flank) - np.outer(depths, normal)
    along_surface = mean_along(unit_stresses, np.r_[normal, 0])
    unit_profiles = LinearNDInterpolator(points, along_surface)(probes)

    target = treatment.measured("residual", depths)
    if target is None:
        target = lang_residual(treatment.hardness(depths) - treatment.core)
    return np.linalg.lstsq(unit_profiles, target)[0].tolist()
