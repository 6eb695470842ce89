"""Łagoda's strain-energy-density criterion for the fatigue limit."""

from dataclasses import dataclass

from gpufatigue_backends import Array, project, resolver

from ..materials.material import Material, Values
from ..planes.batch import Batch, elastic_strain, span
from ..planes.slips import most_damaging_slip
from .base import Criterion


@dataclass(frozen=True)
class Lagoda(Criterion):
    """√(2E·max(β·Wns + κ·Wn)) on the plane and direction of the largest shear energy Wns (Łagoda and Macha).

    The criterion is elastic: strain follows from stress, and E cancels.
    """

    def limit(self, material: Material) -> Values:
        return material.need("bending_limit", self.name)

    def constants(self, material: Material) -> dict[str, Values]:
        square, nu = self.limit_ratio(material, 0.5) ** -2, material.poisson_ratio
        return {"beta": square / (1 + nu), "kappa": (4 - square) / (1 - nu)}

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        return most_damaging_slip(batch, self._shear_energy, self._value)

    @staticmethod
    def _shear_energy(batch: Batch, normals: Array, directions: Array) -> Array:
        """Up to a factor. It peaks at the extreme of the shear that is farther from zero."""
        highest, lowest = batch.backend.extremes(batch.stress, resolver(batch.xp, normals, directions))
        return (highest - lowest) * batch.xp.maximum(highest, -lowest)

    def _value(self, batch: Batch, normals: Array, directions: Array) -> Array:
        backend, xp = batch.backend, batch.xp
        strain = elastic_strain(xp, batch.stress, 1.0, batch.material.poisson_ratio)
        beta, kappa = (batch.column(factor)[:, :, None] for factor in (batch.material.beta, batch.material.kappa))

        def equivalent(both: Array, frames: Array, beta: Array, kappa: Array) -> list[Array]:
            n, s = frames[..., :3], frames[..., 3:]
            normal, shear = (self._energy(batch, both, resolver(xp, n, along)) for along in (n, s))
            # A direction and its opposite are one slip system: the worse sense counts.
            return [xp.max(beta * xp.abs(shear) + kappa * normal, axis=1)]

        energy = backend.tiled(
            equivalent, xp.concat([batch.stress, strain], axis=2), xp.concat([normals, directions], axis=2), beta, kappa
        )[0]
        return xp.sqrt(xp.clip(2 * energy, 0.0, None))

    @staticmethod
    def _energy(batch: Batch, both: Array, coefficients: Array) -> Array:
        xp = batch.xp
        stress, strain = project(xp, both[..., :6], coefficients), project(xp, both[..., 6:], coefficients)
        highest, lowest = span(xp, strain)
        strain = strain - (highest + lowest) / 2
        return stress * strain * (xp.sign(stress) + xp.sign(strain)) / 4
