"""Dang Van's criterion and its two variants for compression."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufatigue_backends import Array, deviator, matrices

from ..materials.material import Material, Values
from ..planes.batch import Batch
from .base import Criterion
from .invariants import compression_caution


def mesoscopic_shear(batch: Batch) -> Array:
    """Half the Tresca stress of the deviator less the centre of its smallest ball: ``(nodes, steps)``."""
    xp = batch.xp
    path = [batch.deviatoric_path[:, :, k] - batch.ball[0][:, k : k + 1] for k in range(5)]
    size = xp.sqrt(sum(part * part for part in path))
    a, b, xy, yz, xz = (part / (size + 1e-30) for part in path)
    xx, yy, zz = a * (2 / 3**0.5), b - a / 3**0.5, -b - a / 3**0.5
    determinant = xx * (yy * zz - yz * yz) + xy * (2 * yz * xz - zz * xy) - yy * xz * xz
    return size * xp.cos(xp.asin(xp.clip(determinant * (27**0.5 / 2), -1.0, 1.0)) / 3)


@dataclass(frozen=True)
class DangVan(Criterion):
    """The largest τ(t) + a·σH(t) over time (Dang Van, 1973). Unsafe under heavy compression."""

    def constants(self, material: Material) -> dict[str, Values]:
        return {"a": 3 * (self.limit_ratio(material, 0.5) - 0.5)}

    def at_instant(self, xp: Any, shear: Array, hydrostatic: Array, material: Any) -> Array:
        return shear + material.a * hydrostatic

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        xp, shear = batch.xp, batch.once("mesoscopic", lambda: mesoscopic_shear(batch))
        value, point = batch.backend.best_of(
            self.at_instant(xp, shear, batch.hydrostatic, batch.material), batch.deviatoric_path
        )
        axes = xp.linalg.eigh(matrices(xp, deviator(xp, point[:, 0, :] - batch.ball[0])))[1]
        return value, ((axes[:, :, 0] + axes[:, :, 2]) / 2**0.5)[:, None, :]

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        return compression_caution(self.name, history, material) if type(self) is DangVan else iter(())


@dataclass(frozen=True)
class DangVanModified(DangVan):
    """Dang Van with no credit for hydrostatic pressure."""

    def at_instant(self, xp: Any, shear: Array, hydrostatic: Array, material: Any) -> Array:
        return shear + material.a * xp.clip(hydrostatic, 0.0, None)


@dataclass(frozen=True)
class DangVanDesimone(DangVan):
    """Safe while τ ≤ f/2 up to σH = f/3, and under Dang Van's line beyond (Desimone and others, 2006)."""

    def at_instant(self, xp: Any, shear: Array, hydrostatic: Array, material: Any) -> Array:
        return xp.maximum(
            shear * (2 * material.torsion_limit / material.bending_limit), shear + material.a * hydrostatic
        )
