"""Criteria on √J2a, the radius of the smallest ball around the deviatoric path."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import Note
from ..materials.material import Material, Values
from ..planes.batch import Batch
from .base import NOTABLE_MEAN, Criterion, Evaluation, mean_stresses


def compression_caution(name: str, history: np.ndarray, material: Material) -> Iterator[str]:
    """For criteria that take full credit for hydrostatic pressure."""
    hydrostatic = history[:, :3].mean(axis=1)
    pressure = -(hydrostatic.max() + hydrostatic.min()) / 2
    if pressure > 0.25 * np.max(material.need("torsion_limit", name)) and hydrostatic.max() < 0.5 * pressure:
        yield Note(
            "heavy_compression",
            f"{name}: the hot spot is under heavy compression, where this criterion is known to be unsafe. "
            "Compare with dang_van_modified.",
        )


@dataclass(frozen=True)
class Crossland(Criterion):
    """√J2a + c·σH,max (Crossland, 1956)."""

    degree = 1

    def constants(self, material: Material) -> dict[str, Values]:
        return {"c": 3 * self.limit_ratio(material, 3**-0.5) - 3**0.5}

    def evaluate(self, batch: Batch) -> Evaluation:
        return Evaluation(batch.ball.radius[:, None] + batch.material.c * batch.hydrostatic_extremes.highest)


@dataclass(frozen=True)
class Sines(Criterion):
    """√J2a + (3t/f0 − √3)·σH,mean, with f0 the limit amplitude at R = 0 (Sines, 1959)."""

    degree = 1
    proportional = False

    def constants(self, material: Material) -> dict[str, Values]:
        self.require_ductile(material)
        pulsating = material.pulsating_limit
        if pulsating is None:
            bending = material.need("bending_limit", self.name)
            strength = material.need("tensile_strength", self.name)
            pulsating = bending * strength / (bending + strength)  # Goodman's line
        return {"c": 3 * self.limit_ratio(material, 3**-0.5, over=pulsating) - 3**0.5}

    def evaluate(self, batch: Batch) -> Evaluation:
        return Evaluation(batch.ball.radius[:, None] + batch.material.c * batch.hydrostatic_extremes.mean)

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        yield from super().cautions(history, material)
        yield from compression_caution(self.name, history, material)
        if material.pulsating_limit is None and abs(mean_stresses(history).sum()) > NOTABLE_MEAN:
            fact = f"{self.name} takes its mean-stress effect from Goodman's line"
            yield Note("default_constant", f"{fact}, as material {material.name!r} has no pulsating_limit. Give it.")
