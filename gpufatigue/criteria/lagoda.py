"""Łagoda's strain-energy-density criterion for the fatigue limit."""

from dataclasses import dataclass

from gpufatigue_backends import Array, Namespace, project, resolver

from ..materials.material import Material, Values
from ..planes.batch import Batch, elastic_strain, over_time
from ..planes.slips import most_damaging_slip
from .base import Criterion, Evaluation


@dataclass(frozen=True)
class Lagoda(Criterion):
    """√(2E·max(β·Wns + κ·Wn)) on the plane and direction of the largest shear energy Wns (Łagoda and Macha).

    The criterion is elastic: strain follows from stress, and E cancels.
    """

    degree = 1

    def limit(self, material: Material) -> Values:
        return material.need("bending_limit", self.name)

    def constants(self, material: Material) -> dict[str, Values]:
        squared_ratio = self.limit_ratio(material, 0.5) ** -2
        nu = material.poisson_ratio
        return {"beta": squared_ratio / (1 + nu), "kappa": (4 - squared_ratio) / (1 - nu)}

    def evaluate(self, batch: Batch) -> Evaluation:
        return Evaluation(*most_damaging_slip(batch, _shear_energy, _equivalent_stress))


def _shear_energy(batch: Batch, normals: Array, directions: Array) -> Array:
    """Up to a factor. It peaks at the extreme of the shear that is farther from zero."""
    shear = batch.backend.extremes(batch.stress, resolver(batch.xp, normals, directions))
    return shear.range * batch.xp.maximum(shear.highest, -shear.lowest)


def _equivalent_stress(batch: Batch, normals: Array, directions: Array) -> Array:
    xp = batch.xp

    def on_tile(stress_and_strain: Array, slips: Array, beta: Array, kappa: Array) -> list[Array]:
        normals, directions = slips[..., :3], slips[..., 3:]
        normal = _energy(xp, stress_and_strain, resolver(xp, normals, normals))
        shear = _energy(xp, stress_and_strain, resolver(xp, normals, directions))
        # A direction and its opposite are one slip system: the worse sense counts.
        return [xp.max(beta * xp.abs(shear) + kappa * normal, axis=1)]

    strain = elastic_strain(xp, batch.stress, 1.0, batch.material.poisson_ratio)
    stress_and_strain = xp.concat([batch.stress, strain], axis=2)
    slips = xp.concat([normals, directions], axis=2)
    beta = batch.column(batch.material.beta)[:, :, None]
    kappa = batch.column(batch.material.kappa)[:, :, None]
    (energy,) = batch.backend.tiled(on_tile, stress_and_strain, slips, beta, kappa)
    return xp.sqrt(xp.clip(2 * energy, 0.0, None))


def _energy(xp: Namespace, stress_and_strain: Array, coefficients: Array) -> Array:
    """Half the stress times the alternating strain, with their sign, and 0 where their signs differ."""
    stress = project(xp, stress_and_strain[..., :6], coefficients)
    strain = project(xp, stress_and_strain[..., 6:], coefficients)
    strain = strain - over_time(xp, strain).mean
    return stress * strain * (xp.sign(stress) + xp.sign(strain)) / 4
