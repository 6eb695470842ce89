"""Life criteria on products of stress and strain."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gpufatigue_backends import Array

from ..materials.curves import TwoTermCurve, axial_strain_life, shear_strain_life
from ..materials.material import Material, Values
from ..planes.batch import Batch
from ..planes.statistics import PlaneStatistics
from ..planes.ties import PICKERS, most_damaging
from .base import CountingRule, LifeCriterion
from .strain import PlaneLifeCriterion


def _shear_energy(plane: PlaneStatistics) -> Array:
    """Δγ·Δτ."""
    return 4 * plane.shear_strain_amplitude * plane.shear_amplitude


def _normal_energy(plane: PlaneStatistics) -> Array:
    """Δεn·Δσn."""
    return 4 * plane.normal_strain_amplitude * plane.normal_amplitude


@dataclass(frozen=True)
class SmithWatsonTopper(PlaneLifeCriterion):
    """σn,max·εa on the plane of the largest normal strain amplitude εa (Smith, Watson and Topper, 1970)."""

    unit = "MPa"
    picked_by = "normal_strain_amplitude"

    def on_plane(self, plane: PlaneStatistics, material: Any) -> Array:
        return plane.normal_max * plane.normal_strain_amplitude

    def life_equation(self, material: Material) -> TwoTermCurve:
        return axial_strain_life(material).energy_curve()

    def counting_rules(self, material: Material) -> tuple[CountingRule, ...]:
        return (CountingRule("normal_strain", ("normal",), (0.0, 0.0, 1.0)),)


@dataclass(frozen=True)
class ChenXuHuang(LifeCriterion):
    """Δεn·Δσn + Δγ·Δτ on the plane of largest Δεn or Δγ, whichever life is shorter (Chen, Xu and Huang, 1999).

    The shear type has its own curve; its value is reported as the tensile-type value of the same life.
    """

    unit = "MPa"

    def life_equation(self, material: Material) -> TwoTermCurve:
        return axial_strain_life(material).energy_curve(4, 4)

    def constants(self, material: Material) -> dict[str, Values]:
        if self.curve is not None:
            return {}
        curves = {"tensile": self.life_equation(material), "shear": shear_strain_life(material).energy_curve(4, 4)}
        return {f"{kind}_{key}": value for kind, curve in curves.items() for key, value in vars(curve).items()}

    def on_planes(self, batch: Batch, normals: Array) -> Array:
        plane = PlaneStatistics(batch, normals)
        return _shear_energy(plane) + _normal_energy(plane)

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        xp = batch.xp
        (tensile, first), (shear, second) = (
            most_damaging(batch, PICKERS[name], lambda part, normals: (self.on_planes(part, normals), normals))
            for name in ("normal_strain_amplitude", "shear_strain_amplitude")
        )
        if self.curve is None:
            (a, b, c, d), own = (
                [getattr(batch.material, f"{kind}_{key}") for key in "abcd"] for kind in ("tensile", "shear")
            )
            x = TwoTermCurve(*own).log_reversals(shear, xp)
            shear = xp.where(shear > 0, a * xp.exp(b * x) + c * xp.exp(d * x), 0.0)
        value, normal = batch.backend.best_of(xp.concat([tensile, shear], axis=1), xp.concat([first, second], axis=1))
        return value, normal


@dataclass(frozen=True)
class JiangSehitoglu(PlaneLifeCriterion):
    """The largest εa·σn,max + J·Δγ·Δτ over all planes (Jiang and Sehitoglu, 1999).

    Its life equation is the value it takes in a reversed axial test on the strain-life curve.
    """

    unit = "MPa"
    fitted = {"j": (0.0, 2.0)}

    j: Values = 0.2

    def constants(self, material: Material) -> dict[str, Values]:
        return {"j": self.argument("j")}

    def on_plane(self, plane: PlaneStatistics, material: Any) -> Array:
        return material.j * _shear_energy(plane) + plane.normal_strain_amplitude * plane.normal_max

    def life_equation(self, material: Material) -> TwoTermCurve:
        def uniaxial(nu: Values) -> Values:
            """The largest of q((1 + ν)q − ν) + 8J(1 + ν)q(1 − q), where q is cos² of the plane's angle."""
            square, linear = (1 + nu) * (1 - 8 * self.argument("j")), 8 * self.argument("j") * (1 + nu) - nu
            q = np.where(square < 0, np.clip(linear / np.maximum(-2 * square, 1e-12), 0, 1), 1.0)
            return square * q**2 + linear * q

        return axial_strain_life(material).energy_curve(uniaxial(material.poisson_ratio), uniaxial(0.5))

    def counting_rules(self, material: Material) -> tuple[CountingRule, ...]:
        """Counting only one of its two strains would miss all the damage on planes where the other acts alone."""
        j = self.argument("j")
        return (
            CountingRule("normal_strain", ("normal", "shear", "shear_strain"), (0.0, 0.0, 1.0, 0.0, j)),
            CountingRule("shear_strain", ("normal", "shear", "normal_strain"), (0.0, 0.0, 0.0, 0.0, 0.0, 2 * j, 0.5)),
        )


@dataclass(frozen=True)
class VarvaniFarahani(PlaneLifeCriterion):
    """ΔσnΔεn/(σf′εf′) + (1 + σn,mean/σf′)ΔτΔγ/(τf′γf′) on the plane of largest Δγ (Varvani-Farahani, 2000).

    Its life equation is the value it takes in a reversed axial test on the strain-life curve.
    """

    picked_by = "shear_strain_amplitude"

    def constants(self, material: Material) -> dict[str, Values]:
        axial, shear = axial_strain_life(material), shear_strain_life(material)
        return {
            "strength": axial.strength,
            "axial": axial.strength * axial.ductility,
            "shear": shear.strength * shear.ductility,
        }

    def on_plane(self, plane: PlaneStatistics, material: Any) -> Array:
        shear = _shear_energy(plane) * (1 + plane.normal_mean / material.strength)
        return shear / material.shear + _normal_energy(plane) / material.axial

    def life_equation(self, material: Material) -> TwoTermCurve:
        known = self.constants(material)
        factors = ((1 - nu) / known["axial"] + 2 * (1 + nu) / known["shear"] for nu in (material.poisson_ratio, 0.5))
        return axial_strain_life(material).energy_curve(*factors)
