"""What Lu's criteria share: they are evaluated in a 1-2-3 frame that a two-stage search finds."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Array, cross, matrices

from ..errors import InputError, Note
from ..materials.material import Material, Values, as_values
from ..planes.batch import Batch
from ..planes.candidates import Planes
from ..planes.frames import Frame, in_worst_frame, signal_range, strain_range, strain_scale, worst_across
from ..planes.picking import PICKERS, most_damaging
from .base import Evaluation, LifeCriterion

SMALL_TRACTION = 0.05
"""The share of the largest stress range up to which a surface counts as free."""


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
        lowest = {"h": 0.5}
        return {name: self.argument(name, lowest.get(name, 0.0)) for name in self.fitted}

    def first_picker(self) -> str:
        return "normal_strain_amplitude"

    def height_in_surface(self, batch: Batch, axis: Array, direction: Array) -> Array:
        if self.first_picker() == "normal_strain_amplitude":
            return strain_range(batch, axis, direction)
        return signal_range(batch, batch.strain, direction, cross(batch.xp, axis, direction))

    def evaluate(self, batch: Batch) -> Evaluation:
        return Evaluation(*(self.in_surface(batch) if self.dimensions == 2 else self.in_space(batch)))

    def in_space(self, batch: Batch) -> Planes:
        picker = PICKERS[self.first_picker()]
        return most_damaging(batch, picker, lambda nodes, firsts: in_worst_frame(nodes, firsts, self.in_frame))

    def second_axis(self, batch: Batch, first: Array) -> Array:
        """That of the frame in which :meth:`in_space` found its value."""

        def from_two(nodes: Batch, first: Array, second: Array) -> Planes:
            return Planes(self.in_frame(nodes, Frame(first, second, cross(batch.xp, first, second))), second)

        return worst_across(batch, first, strain_range, from_two, strain_scale(batch)).normals

    def in_surface(self, batch: Batch) -> Planes:
        axis = self.surface_axis(batch)
        return worst_across(batch, axis, self.height_in_surface, self.from_first, self.height_scale(batch))

    def height_scale(self, batch: Batch) -> Array:
        return strain_scale(batch)

    def surface_axis(self, batch: Batch) -> Array:
        """``(nodes, 1, 3)``."""
        return batch.column(0.0)[:, :, None] + batch.backend.asarray(self._surface())

    def from_first(self, batch: Batch, third: Array, first: Array) -> Planes:
        return Planes(self.in_frame(batch, Frame(first, cross(batch.xp, third, first), third)), first)

    def pairs(self, frame: Frame) -> list[tuple[Array, Array]]:
        return list(itertools.combinations(frame[: self.dimensions], 2))

    def idle_arguments(self) -> dict[str, str]:
        return {} if self.dimensions == 2 else {"surface_normal": "it is for dimensions=2"}

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        yield from super().cautions(history, material)
        traction = matrices(np, history) @ self._surface()
        is_loaded = np.ptp(traction, axis=0).max() > SMALL_TRACTION * np.ptp(history, axis=0).max()
        if self.dimensions == 2 and is_loaded:
            yield Note(
                "loaded_surface",
                f"{self.name}: the 2D form leaves out the stress on the surface {self.surface_normal}, which is not "
                "small here. Use dimensions=3.",
            )

    def _surface(self) -> np.ndarray:
        normal = as_values(f"{self.name}: surface_normal", self.surface_normal)
        if np.shape(normal) != (3,) or not np.linalg.norm(normal) > 0:
            raise InputError(f"{self.name}: surface_normal is {self.surface_normal!r}. Give three numbers, not all 0.")
        return np.asarray(normal / np.linalg.norm(normal))
