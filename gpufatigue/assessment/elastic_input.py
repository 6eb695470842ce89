"""Whether a result is elastic, as a correction for plasticity needs it to be."""

from typing import NamedTuple

import numpy as np

from gpufatigue_backends import Array, Backend, deviatoric_coordinates

from ..damage.loads import Loads
from ..errors import InputError
from ..materials.material import Material
from ..model.model import Model
from ..planes.batch import Constants, elastic_strain

PLASTIC_NOTES = ("plastic_result", "plastic_strain")
"""A reader gives these kinds to a result that has yielded."""

BEYOND_HOOKE = 1.12
"""The solver's Young's modulus may differ from the material's by nearly this factor."""

LEAST_STRAIN = 1e-4
TWICE = "plasticity= corrects an elastic result, and would count this one's yielding twice."


def is_known_as_plastic(model: Model) -> bool:
    return any(note.kind in PLASTIC_NOTES for note in (*model.notes, *model.warnings))


def as_residual(model: Model) -> Model:
    """A residual stress comes from yielding, which says nothing of the load's result. Its strain is never read."""
    notes = [note for note in model.notes if note.kind not in PLASTIC_NOTES]
    warnings = [warning for warning in model.warnings if warning.kind not in PLASTIC_NOTES]
    return model.replace(notes=notes, warnings=warnings)


class StrainSizes(NamedTuple):
    """Each node's largest √J2 of strain. Both are zero where none is stored."""

    stored: np.ndarray
    by_hooke: np.ndarray


def strain_sizes(backend: Backend, loads: Loads, material: Material) -> StrainSizes:
    stored, by_hooke = np.zeros((2, len(loads)))
    properties = Constants(backend, material, {})
    for event in loads.events:
        for stress, strain in ((event.stress, event.strain), (event.preload, event.preload_strain)):
            if stress is not None and strain is not None:
                derived = elastic_strain(backend.xp, stress, properties.youngs_modulus, properties.poisson_ratio)
                stored = np.maximum(stored, _size(backend, strain))
                by_hooke = np.maximum(by_hooke, _size(backend, derived))
    return StrainSizes(stored, by_hooke)


def refuse_plastic_strain(backend: Backend, loads: Loads, material: Material) -> None:
    sizes = strain_sizes(backend, loads, material)
    if np.any(sizes.stored > BEYOND_HOOKE * sizes.by_hooke + LEAST_STRAIN):
        cause = "The stored strain is well beyond what Hooke's law gives with this material's youngs_modulus."
        fix = "Leave plasticity out; or, if the result is elastic, add strain='elastic' (--strain elastic)."
        raise InputError(f"{cause} {TWICE} {fix}")


def _size(backend: Backend, strain: Array) -> np.ndarray:
    """The largest √J2 over the steps."""
    xp = backend.xp
    path = deviatoric_coordinates(xp, strain)
    return np.sqrt(backend.to_host(xp.max(xp.sum(path * path, axis=2), axis=1)))
