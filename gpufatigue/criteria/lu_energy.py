"""Lu's energy criteria. An energy is stress times tensor strain, with the sign of the strain.

The papers are 2D. In 3D the terms of direction 2 are summed over directions 2 and 3.
"""

from dataclasses import dataclass
from typing import ClassVar

from gpufatigue_backends import Array, cross, distinct, inner, pick, project, resolver, tangents, unit

from ..materials.material import Material, Values
from ..planes.batch import Batch
from ..planes.beam import beam_search
from ..planes.climb import best_angle, climb
from ..planes.frames import Frame, for_each_candidate, in_worst_frame, signal_range, turned
from ..planes.ties import PICKERS, most_damaging, worst_tied
from .lu import FrameCriterion, Signal

IN_PHASE = 0.02
"""A path that strays from a straight line by less than this share of its size is in phase."""


def energy(batch: Batch, first: Array, second: Array) -> Signal:
    xp = batch.xp

    def extremes(both: Array, coefficients: Array) -> tuple[Array, Array]:
        signed = xp.abs(project(xp, both[..., :6], coefficients)) * project(xp, both[..., 6:], coefficients)
        return xp.max(signed, axis=1), xp.min(signed, axis=1)

    both = batch.once("both", lambda: xp.concat([batch.stress, batch.strain], axis=2))
    return Signal(*batch.backend.tiled(extremes, both, resolver(xp, first, second)))


@dataclass(frozen=True, kw_only=True)
class LuEnergy(FrameCriterion):
    """E1 + b·E2 + 2c·ΔES with Ei = (1 − a)·max − a·min, on the plane of the largest normal energy (Lu's paper B)."""

    unit = "MPa"
    fitted: ClassVar[dict[str, tuple[float, float]]] = {"a": (0.0, 0.5), "b": (0.0, 3.0), "c": (0.0, 3.0)}
    for_means = ("a",)

    a: Values = 0.5
    b: Values = None
    c: Values = None

    def height_in_surface(self, batch: Batch, axis: Array, direction: Array) -> Array:
        normal = energy(batch, direction, direction)
        return batch.xp.maximum(normal.highest, -normal.lowest)

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        backend, xp = batch.backend, batch.xp
        scale = batch.size("stress") * batch.size("strain") + 1e-20
        if self.dimensions == 2:
            return self.in_surface(batch, scale)

        def height(normals: Array, _: Array = None) -> Array:
            return self.height_in_surface(batch, normals, normals)

        heights, normals, _ = beam_search(backend, height, 1, (10, 8, 8, 8))
        peaks = distinct(xp, normals, heights, heights >= heights[:, :1] - 1e-3 * scale, 3)
        heights, normals = climb(backend, height, peaks.normals, (0.5, 0.25), scale)
        value, normal = worst_tied(backend, heights, scale, *in_worst_frame(batch, normals, self.in_frame))
        return value, normal

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        m, axes = batch.material, frame[: self.dimensions]
        normals = [(1 - m.a) * e.highest - m.a * e.lowest for e in (energy(batch, axis, axis) for axis in axes)]
        shear = sum(energy(batch, axes[0], axis).range for axis in axes[1:])
        return normals[0] + m.b * sum(normals[1:]) + 2 * m.c * shear


@dataclass(frozen=True, kw_only=True)
class LuEnergySimplified(FrameCriterion):
    """ΔEN1 + ξ·ΔEN2 + ζ·ΔES on Lu's crack plane (Lu's papers C and A).

    In phase, that is the plane of the peak principal stress. Out of phase, its angle from the loading axis is
    multiplied by s = t/f. The loading axis is found from the history, across the direction of least normal stress
    range, which is exact for a bar under tension or bending and torsion.
    """

    unit = "MPa"
    fitted: ClassVar[dict[str, tuple[float, float]]] = {"xi": (0.0, 3.0), "zeta": (0.0, 6.0)}

    xi: Values = None
    zeta: Values = None
    s: Values = None

    def constants(self, material: Material) -> dict[str, Values]:
        ratio = self.limit_ratio(material, 0.3, 1.2) if self.s is None else self.argument("s", 0.3, 1.2)
        return super().constants(material) | {"s": ratio}

    def height_in_surface(self, batch: Batch, axis: Array, direction: Array) -> Array:
        return batch.backend.extremes(batch.stress, resolver(batch.xp, direction, direction))[0]

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        if self.dimensions == 2:
            return self.in_surface(batch, batch.size("stress") + 1e-20)
        return most_damaging(
            batch, PICKERS["normal_max"], lambda part, firsts: for_each_candidate(part, firsts, self._from_peak)
        )

    def from_first(self, batch: Batch, third: Array, first: Array) -> tuple[Array, Array]:
        def single(part: Batch, principal: Array) -> tuple[Array, Array]:
            axis = part.column(0.0)[:, :, None] + part.backend.asarray(self._surface())
            crack = self._crack(part, principal, cross(part.xp, axis, principal))
            return FrameCriterion.from_first(self, part, axis, crack)

        return for_each_candidate(batch, first, single)

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        m, axes = batch.material, frame[: self.dimensions]
        others = (
            m.xi * energy(batch, axis, axis).range + m.zeta * energy(batch, axes[0], axis).range for axis in axes[1:]
        )
        return energy(batch, axes[0], axes[0]).range + sum(others)

    def _from_peak(self, batch: Batch, principal: Array) -> tuple[Array, Array]:
        u, v = tangents(batch.xp, principal)
        angle = best_angle(
            batch.backend, lambda a: signal_range(batch, batch.stress, principal, turned(batch, u, v, a))
        )
        return in_worst_frame(batch, self._crack(batch, principal, turned(batch, u, v, angle)), self.in_frame)

    def _crack(self, batch: Batch, principal: Array, across: Array) -> Array:
        xp = batch.xp

        def quietness(angles: Array) -> Array:
            direction = turned(batch, across, -principal, angles)
            return -signal_range(batch, batch.stress, direction, direction)

        angle = best_angle(batch.backend, quietness)
        to_axis = xp.atan(xp.tan(angle))
        return unit(turned(batch, principal, across, xp.where(_in_phase(batch), 0.0, (1 - batch.material.s) * to_axis)))


def _in_phase(batch: Batch) -> Array:
    xp, path = batch.xp, batch.centred("stress")
    size = inner(path, path)
    far = pick(xp, path, xp.argmax(size, axis=1, keepdims=True))
    largest = inner(far, far) + 1e-20
    return xp.max(size - inner(path, far) ** 2 / largest, axis=1, keepdims=True) <= IN_PHASE**2 * largest
