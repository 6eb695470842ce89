"""Lu's strain criteria, evaluated in a 1-2-3 frame that a two-stage search finds.

Constants fitted with one form (2D or 3D, normal or shear type) hold for that form only.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from gpufatigue_backends import Array, cross, matrices, resolver

from ..errors import InputError, choose
from ..materials.material import Material, Values, as_values
from ..planes.batch import Batch
from ..planes.frames import Frame, in_worst_frame, signal_range, strain_range, strain_scale, worst_across
from ..planes.ties import PICKERS, most_damaging
from .base import LifeCriterion


class Signal(NamedTuple):
    highest: Array
    lowest: Array

    @property
    def range(self) -> Array:
        return self.highest - self.lowest

    @property
    def mean(self) -> Array:
        return (self.highest + self.lowest) / 2


def strain_signals(batch: Batch, coefficients: list[Array]) -> list[Signal]:
    count = coefficients[0].shape[1]
    highest, lowest = batch.backend.extremes(batch.strain, batch.xp.concat(coefficients, axis=1))
    return [Signal(highest[:, k : k + count], lowest[:, k : k + count]) for k in range(0, highest.shape[1], count)]


@dataclass(frozen=True, kw_only=True)
class FrameCriterion(LifeCriterion):
    """``dimensions=2`` keeps axes 1 and 2 in the surface with that ``surface_normal``, as for a test specimen."""

    dimensions: int = 3
    surface_normal: tuple[float, float, float] = (0.0, 0.0, 1.0)

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        raise NotImplementedError

    def constants(self, material: Material) -> dict[str, Values]:
        if self.dimensions not in (2, 3):
            raise InputError(f"{self.name}: dimensions is {self.dimensions!r}. Give 2 or 3.")
        self._surface()
        return {name: self.argument(name, 0.5 if name == "h" else 0.0) for name in self.fitted}

    def first_picker(self) -> str:
        return "normal_strain_amplitude"

    def height_in_surface(self, batch: Batch, axis: Array, direction: Array) -> Array:
        if self.first_picker() == "normal_strain_amplitude":
            return strain_range(batch, axis, direction)
        return signal_range(batch, batch.strain, direction, cross(batch.xp, axis, direction))

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        if self.dimensions == 2:
            return self.in_surface(batch, strain_scale(batch))
        picker = PICKERS[self.first_picker()]
        return most_damaging(batch, picker, lambda part, firsts: in_worst_frame(part, firsts, self.in_frame))

    def in_surface(self, batch: Batch, scale: Array) -> tuple[Array, Array]:
        axis = batch.column(0.0)[:, :, None] + batch.backend.asarray(self._surface())
        value, normal = worst_across(batch, axis, self.height_in_surface, self.from_first, scale)
        return value, normal

    def from_first(self, batch: Batch, third: Array, first: Array) -> tuple[Array, Array]:
        return self.in_frame(batch, Frame(first, cross(batch.xp, third, first), third)), first

    def pairs(self, frame: Frame) -> list[tuple[Array, Array]]:
        return [(frame[i], frame[j]) for i, j in ((0, 1), (0, 2), (1, 2))[: 1 if self.dimensions == 2 else 3]]

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        traction = matrices(np, history) @ self._surface()
        if self.dimensions == 2 and np.ptp(traction, axis=0).max() > 0.05 * np.ptp(history, axis=0).max():
            yield (
                f"{self.name}: the 2D form leaves out the stress on the surface {self.surface_normal}, which is not "
                "small here. Use dimensions=3."
            )

    def _surface(self) -> np.ndarray:
        normal = as_values(f"{self.name}: surface_normal", self.surface_normal)
        if np.shape(normal) != (3,) or not np.linalg.norm(normal) > 0:
            raise InputError(f"{self.name}: surface_normal is {self.surface_normal!r}. Give three numbers, not all 0.")
        return np.asarray(normal / np.linalg.norm(normal))


@dataclass(frozen=True, kw_only=True)
class TypedCriterion(FrameCriterion):
    """``failure`` is ``normal`` or ``shear``. ``m`` weighs a mean strain, relative to the yield strain W."""

    failure: str = "normal"
    m: Values = 0.0

    @property
    def shear_type(self) -> bool:
        return choose("failure type", self.failure, ("normal", "shear")) == "shear"

    def constants(self, material: Material) -> dict[str, Values]:
        own = super().constants(material)
        mean = own["m"]
        if np.any(mean):
            mean = mean * material.need("youngs_modulus", self.name) / material.need("yield_strength", self.name)
        return own | {"mean": mean}

    def with_mean(self, batch: Batch, signal: Signal, weight: Array = 1.0) -> Array:
        """1 + m·Qmean/W, not below zero."""
        return batch.xp.clip(1 + batch.material.mean * weight * signal.mean, 0.0, None)

    def pair_signals(self, batch: Batch, frame: Frame) -> Iterator[tuple[Signal, ...]]:
        """For each pair of axes: the state signal, the mean normal strain and the out-of-phase signal.

        The normal type reads the difference of normal strains and the shear on the frame's axes. The shear type
        reads the shear and the difference of normal strains on the axes at 45° to them.
        """
        xp, wanted = batch.xp, []
        for i, j in self.pairs(frame):
            if self.shear_type:
                i, j = (i - j) / 2**0.5, (i + j) / 2**0.5
            on_i, on_j, shear = resolver(xp, i, i), resolver(xp, j, j), 2 * resolver(xp, i, j)
            state, out_of_phase = (shear, on_i - on_j) if self.shear_type else (on_i - on_j, shear)
            wanted += [state, (on_i + on_j) / 2, out_of_phase]
        signals = strain_signals(batch, wanted)
        return zip(signals[::3], signals[1::3], signals[2::3], strict=True)


@dataclass(frozen=True, kw_only=True)
class Lu(TypedCriterion):
    """The unified form: [(ΔD^h + (kΔM)^h)^(1/h) + ζΔγ](1 + m·Mmean/W), over the pairs of axes (Lu's papers H, I)."""

    fitted: ClassVar[dict[str, tuple[float, float]]] = {
        "k": (0.0, 10.0),
        "h": (1.0, 6.0),
        "zeta": (0.0, 3.0),
        "m": (0.0, 5.0),
    }

    k: Values = None
    h: Values = None
    zeta: Values = None

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        xp, m, total = batch.xp, batch.material, 0.0
        for state, normal, out_of_phase in self.pair_signals(batch, frame):
            first, second = state.range, m.k * normal.range
            larger = xp.maximum(first, second) + 1e-30
            combined = larger * ((first / larger) ** m.h + (second / larger) ** m.h) ** (1 / m.h)
            total = total + (combined + m.zeta * out_of_phase.range) * self.with_mean(batch, normal)
        return total


@dataclass(frozen=True, kw_only=True)
class LuOutOfPhase(TypedCriterion):
    """A state term plus ζ times an out-of-phase term, times mean-value factors (Lu's paper F); in 3D, over pairs.

    Normal type: (ΔN + kΔN* + ζΔγ)(1 + m·Nmean/W)(1 + m·k·N*mean/W), with the worse of the two planes as N.
    Shear type: (ΔS + kΔM + ζΔD)(1 + m·Mmean/W).
    """

    fitted: ClassVar[dict[str, tuple[float, float]]] = {"k": (0.0, 3.0), "zeta": (0.0, 3.0), "m": (0.0, 5.0)}

    k: Values = None
    zeta: Values = None

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        xp, m = batch.xp, batch.material
        if self.shear_type:
            return sum(
                (state.range + m.k * normal.range + m.zeta * other.range) * self.with_mean(batch, normal)
                for state, normal, other in self.pair_signals(batch, frame)
            )
        total = 0.0
        for i, j in self.pairs(frame):
            first, second, shear = strain_signals(
                batch, [resolver(xp, i, i), resolver(xp, j, j), 2 * resolver(xp, i, j)]
            )
            either = [
                (a.range + m.k * b.range + m.zeta * shear.range)
                * self.with_mean(batch, a)
                * self.with_mean(batch, b, m.k)
                for a, b in ((first, second), (second, first))
            ]
            total = total + xp.maximum(*either)
        return total


@dataclass(frozen=True, kw_only=True)
class LuStrain(TypedCriterion):
    """Normal type N1 + a(N2 + N3) + b(S12 + S13); shear type √(S12² + S13²) + a·N1 + b(N2 + N3) (Lu's papers D, E).

    Each term is an equivalent parameter of its strain: ``equivalent="extremes"`` is ξ·Qmax − (1 − ξ)·Qmin, and
    ``"range"`` is ΔQ(1 + m·Qmean/W). A mean shear has no effect. For the shear type, direction 1 is the normal of the
    plane of largest shear strain.
    """

    fitted: ClassVar[dict[str, tuple[float, float]]] = {
        "a": (0.0, 3.0),
        "b": (0.0, 3.0),
        "xi": (0.5, 1.0),
        "m": (0.0, 5.0),
    }

    for_means = ("m", "xi")

    a: Values = None
    b: Values = None
    xi: Values = 0.5
    equivalent: str = "extremes"

    def first_picker(self) -> str:
        return "shear_strain_amplitude" if self.shear_type else "normal_strain_amplitude"

    def in_frame(self, batch: Batch, frame: Frame) -> Array:
        xp, m, axes = batch.xp, batch.material, frame[: self.dimensions]
        wanted = [resolver(xp, axis, axis) for axis in axes] + [2 * resolver(xp, axes[0], axis) for axis in axes[1:]]
        signals = strain_signals(batch, wanted)
        if choose("equivalent parameter", self.equivalent, ("extremes", "range")) == "extremes":
            normals = [m.xi * signal.highest - (1 - m.xi) * signal.lowest for signal in signals[: len(axes)]]
            shears = [signal.range / 2 for signal in signals[len(axes) :]]
        else:
            normals = [signal.range * self.with_mean(batch, signal) for signal in signals[: len(axes)]]
            shears = [signal.range for signal in signals[len(axes) :]]
        if self.shear_type:
            return xp.sqrt(sum(shear * shear for shear in shears)) + m.a * normals[0] + m.b * sum(normals[1:])
        return normals[0] + m.a * sum(normals[1:]) + m.b * sum(shears)
