"""Papadopoulos's criteria, which average the resolved shear amplitude over directions and planes."""

from dataclasses import dataclass

from gpufatigue_backends import RMS, Array

from ..materials.material import Material, Values
from ..planes.batch import Batch, span
from ..planes.grid import sphere_quadrature
from ..planes.search import maximise
from ..planes.statistics import PlaneStatistics
from .base import Criterion


@dataclass(frozen=True)
class PapadopoulosP1(Criterion):
    """√(5·mean of Tχ² over planes and directions) + c·σH,max, for hard metals (Papadopoulos, 1994)."""

    def constants(self, material: Material) -> dict[str, Values]:
        return {"c": 3 * self.limit_ratio(material, 3**-0.5, 0.8) - 3**0.5}

    def evaluate(self, batch: Batch) -> tuple[Array, None]:
        xp, (normals, weights) = batch.xp, (batch.backend.asarray(part[None]) for part in sphere_quadrature())
        amplitude = PlaneStatistics(batch, normals, RMS).shear_amplitude
        mean = xp.sum(weights * amplitude * amplitude, axis=1, keepdims=True) / 2
        return xp.sqrt(5 * mean) + batch.material.c * span(xp, batch.hydrostatic)[0], None


@dataclass(frozen=True)
class PapadopoulosP2(Criterion):
    """The largest √(2·mean of Tχ² over directions) of any plane, + a·σH,max (Papadopoulos, 2001)."""

    def constants(self, material: Material) -> dict[str, Values]:
        return {"a": 3 * (self.limit_ratio(material, 0.5) - 0.5)}

    def on_planes(self, batch: Batch, normals: Array) -> Array:
        return self._amplitude(batch, normals) + batch.material.a * span(batch.xp, batch.hydrostatic)[0]

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        amplitude, normal = maximise(batch, self._amplitude, (1.0, 0.0, 0.0), RMS)
        return amplitude + batch.material.a * span(batch.xp, batch.hydrostatic)[0], normal

    @staticmethod
    def _amplitude(batch: Batch, normals: Array) -> Array:
        return PlaneStatistics(batch, normals, RMS).shear_amplitude
