"""Dang Van's criterion and its two variants for compression."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Array, Namespace, deviator, principal_axes, total

from ..materials.material import Material, Values
from ..planes.batch import Batch, Constants
from .base import Criterion, Evaluation
from .invariants import compression_caution


def mesoscopic_shear(batch: Batch) -> Array:
    """Half the Tresca stress of the deviator less the centre of its smallest ball: ``(nodes, steps)``."""
    xp = batch.xp
    path = [batch.deviatoric_path[:, :, k] - batch.ball.centre[:, k : k + 1] for k in range(5)]
    size = xp.sqrt(total(coordinate * coordinate for coordinate in path))
    # The Lode angle follows from the determinant of the deviator with √J2 = 1.
    axial, transverse, xy, yz, xz = (coordinate / (size + 1e-30) for coordinate in path)
    xx = axial * (2 / 3**0.5)
    yy = transverse - axial / 3**0.5
    zz = -transverse - axial / 3**0.5
    determinant = xx * (yy * zz - yz * yz) + xy * (2 * yz * xz - zz * xy) - yy * xz * xz
    return size * xp.cos(xp.asin(xp.clip(determinant * (27**0.5 / 2), -1.0, 1.0)) / 3)


@dataclass(frozen=True)
class DangVan(Criterion):
    """The largest τ(t) + a·σH(t) over time (Dang Van, 1973). Unsafe under heavy compression."""

    degree = 1

    def constants(self, material: Material) -> dict[str, Values]:
        return {"a": 3 * (self.limit_ratio(material, 0.5) - 0.5)}

    def at_instant(self, xp: Namespace, shear: Array, hydrostatic: Array, material: Constants) -> Array:
        return shear + material.a * hydrostatic

    def evaluate(self, batch: Batch) -> Evaluation:
        xp = batch.xp
        shear = batch.once("mesoscopic", lambda: mesoscopic_shear(batch))
        over_time = self.at_instant(xp, shear, batch.hydrostatic, batch.material)
        value, worst_point = batch.backend.best_of(over_time, batch.deviatoric_path)
        axes = principal_axes(xp, deviator(xp, worst_point[:, 0, :] - batch.ball.centre))
        return Evaluation(value, (axes[:, :1, :] + axes[:, 2:, :]) / 2**0.5)

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        yield from super().cautions(history, material)
        if type(self) is DangVan:
            yield from compression_caution(self.name, history, material)


@dataclass(frozen=True)
class DangVanModified(DangVan):
    """Dang Van with no credit for hydrostatic pressure."""

    degree = 1

    def at_instant(self, xp: Namespace, shear: Array, hydrostatic: Array, material: Constants) -> Array:
        return shear + material.a * xp.clip(hydrostatic, 0.0, None)


@dataclass(frozen=True)
class DangVanDesimone(DangVan):
    """Safe while τ ≤ f/2 up to σH = f/3, and under Dang Van's line beyond (Desimone and others, 2006)."""

    degree = 1

    def at_instant(self, xp: Namespace, shear: Array, hydrostatic: Array, material: Constants) -> Array:
        plateau = shear * (2 * material.torsion_limit / material.bending_limit)
        return xp.maximum(plateau, shear + material.a * hydrostatic)
