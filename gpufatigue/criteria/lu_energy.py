"""Lu's energy criteria. An energy is stress times tensor strain, with the sign of the strain.

The papers are 2D. In 3D the terms of direction 2 are summed over directions 2 and 3.
"""

from dataclasses import dataclass
from typing import ClassVar

from gpufatigue_backends import (
    CHILDREN,
    Array,
    Extremes,
    cross,
    distinct,
    project,
    resolver,
    total,
)

from ..materials.material import Material, Values
from ..planes.batch import Batch
from ..planes.beam import beam_plan, beam_search
from ..planes.candidates import Planes
from ..planes.climb import Objective, climb
from ..planes.frames import Frame, for_each_candidate, in_worst_frame
from ..planes.picking import PICKERS, most_damaging
from ..planes.tiers import Tier, tiers_of_all, worst_of_tiers
from .lu_crack import on_crack_plane
from .lu_frame import FrameCriterion

BEAM_WIDTHS = (10, 8, 8, 8)


def energy(batch: Batch, first: Array, second: Array) -> Extremes:
    """Of the component first·tensor·second."""
    xp = batch.xp
    if fused := batch.backend.fused:
        return fused.energy_extremes(batch.stress, batch.strain, resolver(xp, first, second))

    def on_tile(stress_and_strain: Array, coefficients: Array) -> Extremes:
        stress = project(xp, stress_and_strain[..., :6], coefficients)
        strain = project(xp, stress_and_strain[..., 6:], coefficients)
        signed = xp.abs(stress) * strain
        return Extremes(xp.max(signed, axis=1), xp.min(signed, axis=1))

    stress_and_strain = batch.once("stress and strain", lambda: xp.concat([batch.stress, batch.strain], axis=2))
    return Extremes(*batch.backend.tiled(on_tile, stress_and_strain, resolver(xp, first, second)))


@dataclass(frozen=True, kw_only=True)
class LuEnergy(FrameCriterion):
    """E1 + b·E2 + 2c·ΔES with Ei = (1 − a)·max − a·min, on the plane of the largest normal energy (Lu's paper B)."""

    degree = 2
    unit = "MPa"
    fitted: ClassVar[dict[str, tuple[float, float]]] = {"a": (0.0, 0.5), "b": (0.0, 3.0), "c": (0.0, 3.0)}
    for_means = ("a",)

    a: Values = 0.5
    b: Values | None = None
    c: Values | None = None

    def for_phase(self) -> tuple[str, ...]:
        return ("c",)

    def height_in_surface(self, batch: Batch, axis: Array, direction: Array) -> Array:
        normal = energy(batch, direction, direction)
        return batch.xp.maximum(normal.highest, -normal.lowest)

    def height_scale(self, batch: Batch) -> Array:
        return batch.size("stress") * batch.size("strain") + 1e-20

    def in_space(self, batch: Batch) -> Planes:
        def height(normals: Array) -> Array:
            return self.height_in_surface(batch, normals, normals)

        scale = self.height_scale(batch)
        cells = self._best_cells(batch, height)
        near_top = cells.values >= cells.values[:, :1] - 1e-3 * scale
        seeds = distinct(batch.xp, cells.normals, cells.values, near_top, 3).normals
        peaks = climb(batch.backend, height, seeds, (0.5, 0.25), scale)

        def rate(nodes: Batch, tier: Tier) -> Planes:
            return in_worst_frame(nodes, tier.peaks.normals, self.in_frame)

        tiers = tiers_of_all(batch.backend, peaks, scale)
        return worst_of_tiers(batch, tiers, rate)

    def _best_cells(self, batch: Batch, height: Objective) -> Planes:
        fused = batch.backend.fused
        if fused and self._inherits(LuEnergy, "height_in_surface"):
            plan = beam_plan(batch.backend, 1, BEAM_WIDTHS)
            return fused.planes_of_energy(batch.stress, batch.strain, plan, len(CHILDREN) * BEAM_WIDTHS[-1] + 1)
        cells = beam_search(batch.backend, lambda normals, _directions: height(normals), 1, BEAM_WIDTHS)
        return Planes(cells.values, cells.normals)

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        m = batch.material
        across = frame[1 : self.dimensions]

        def normal(axis: Array) -> Array:
            extremes = energy(batch, axis, axis)
            return (1 - m.a) * extremes.highest - m.a * extremes.lowest

        shear = total(energy(batch, frame.first, axis).range for axis in across)
        return normal(frame.first) + m.b * total(map(normal, across)) + 2 * m.c * shear


@dataclass(frozen=True, kw_only=True)
class LuEnergySimplified(FrameCriterion):
    """ΔEN1 + ξ·ΔEN2 + ζ·ΔES on Lu's crack plane (Lu's papers C and A).

    In phase, that is the plane of the peak principal stress. Out of phase, its angle from the loading axis is
    multiplied by s = t/f. The loading axis is found from the history, across the direction of least normal stress
    range, which is exact for a bar under tension or bending and torsion.
    """

    degree = 2
    unit = "MPa"
    fitted: ClassVar[dict[str, tuple[float, float]]] = {"xi": (0.0, 3.0), "zeta": (0.0, 6.0)}

    xi: Values | None = None
    zeta: Values | None = None
    s: Values | None = None

    def for_phase(self) -> tuple[str, ...]:
        return ("zeta",)

    def constants(self, material: Material) -> dict[str, Values]:
        ratio = self.limit_ratio(material, 0.3, 1.2) if self.s is None else self.argument("s", 0.3, 1.2)
        return super().constants(material) | {"s": ratio}

    def height_in_surface(self, batch: Batch, axis: Array, direction: Array) -> Array:
        return batch.backend.extremes(batch.stress, resolver(batch.xp, direction, direction)).highest

    def height_scale(self, batch: Batch) -> Array:
        return batch.size("stress") + 1e-20

    def in_space(self, batch: Batch) -> Planes:
        def on_crack(nodes: Batch, cracks: Array) -> Planes:
            return in_worst_frame(nodes, cracks, self.in_frame)

        def from_peak(nodes: Batch, principal: Array) -> Planes:
            return on_crack_plane(nodes, principal, on_crack)

        def from_peaks(nodes: Batch, principals: Array) -> Planes:
            return for_each_candidate(nodes, from_peak, principals)

        return most_damaging(batch, PICKERS["normal_max"], from_peaks)

    def from_first(self, batch: Batch, third: Array, first: Array) -> Planes:
        def on_crack(nodes: Batch, cracks: Array) -> Planes:
            axes = nodes.xp.broadcast_to(self.surface_axis(nodes), cracks.shape)
            return FrameCriterion.from_first(self, nodes, axes, cracks)

        def from_peak(nodes: Batch, principal: Array) -> Planes:
            across = cross(nodes.xp, self.surface_axis(nodes), principal)
            return on_crack_plane(nodes, principal, on_crack, across)

        return for_each_candidate(batch, from_peak, first)

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        m = batch.material

        def across(axis: Array) -> Array:
            return m.xi * energy(batch, axis, axis).range + m.zeta * energy(batch, frame.first, axis).range

        return energy(batch, frame.first, frame.first).range + total(map(across, frame[1 : self.dimensions]))
