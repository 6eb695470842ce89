"""The planes and directions among which a counting rule has to search."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gpufatigue_backends import Array, Backend, dot, matrices, unit

from ..planes.beam import Slips, beam_search, coarse_frames
from ..planes.slip_climb import Rated, Rating, side_by_side
from .counter import Counter

Objective = Callable[[Array, Array], Array]

DIRECTIONS = 8
WIDTHS = (24, 16, 12, 8)
WIDER = (96, 64, 48, 24, 12)
"""For a rule that carries a second strain, whose damage is rougher from plane to plane."""

NO_DAMAGE = -85.0
"""Stands for the log of 0."""

NO_SHEAR = 1e-4
"""On a plane with less than this share of its tensor as shear, rounding would decide the direction."""


@dataclass(frozen=True)
class PlaneSpace:
    backend: Backend
    widths: tuple[int, ...]
    has_direction: bool
    """Whether the direction in a plane has to be searched for."""
    sheared: Array | None = None
    """``(nodes, 3, 3)``: under a single signal, the tensor whose shear on each plane gives the direction."""

    @classmethod
    def of(cls, counter: Counter) -> Self:
        backend = counter.backend
        widths = WIDER if len(set(counter.rule.carried)) == 3 else WIDTHS
        shears = {signal for signal in counter.signals if signal.startswith("shear")}
        if len(shears) != 1 or any(event.cycles is None for event in counter.events):
            return cls(backend, widths, bool(shears))
        first, *others = (event.basis_of(*shears)[:, 0, :] for event in counter.events)
        if not all(bool(backend.xp.all(other == first)) for other in others):
            return cls(backend, widths, True)
        return cls(backend, widths, False, matrices(backend.xp, first))

    def take(self, rows: np.ndarray) -> Self:
        if self.sheared is None:
            return self
        xp = self.backend.xp
        return replace(self, sheared=xp.take(self.sheared, xp.asarray(rows.astype(np.int32)), axis=0))

    def narrowed(self) -> Self:
        """Its search follows fewer cells, and stops a level earlier."""
        return replace(self, widths=self.widths[1:])

    def widened(self) -> Self:
        """Its search follows twice as many cells."""
        return replace(self, widths=tuple(2 * width for width in self.widths))

    def search(self, objective: Objective, coarse_values: Array | None = None) -> Slips:
        """The finest cells, best first."""

        def aimed(normals: Array, directions: Array) -> Array:
            return objective(normals, self._aimed(normals, directions))

        values, normals, directions = beam_search(self.backend, aimed, self._directions, self.widths, coarse_values)
        return Slips(values, normals, self._aimed(normals, directions))

    def refined(self, coarse: Rated, objective: Objective) -> Rated:
        """The planes of :meth:`coarse`, and every one that the search rates from there on."""
        visited = [coarse]

        def recorded(normals: Array, directions: Array) -> Array:
            values = objective(normals, directions)
            visited.append(self.on_host(Slips(values, normals, directions)))
            return values

        self.search(recorded, self.backend.asarray(np.exp(coarse.heights)))
        return side_by_side(*visited)

    def coarse(self, objective: Objective) -> Rated:
        return self._rated(objective, *coarse_frames(self.backend, self._directions))

    def rating(self, objective: Objective) -> Rating:
        return lambda normals, directions: self._rated(objective, *map(self.backend.asarray, (normals, directions)))

    def on_host(self, slips: Slips) -> Rated:
        damage, *axes = map(self.backend.to_host, slips)
        with np.errstate(divide="ignore", invalid="ignore"):
            heights = np.fmax(np.log(np.minimum(damage.astype(float), 1e300)), NO_DAMAGE)
        return Rated(heights, *(np.broadcast_to(axis, (*damage.shape, 3)) for axis in axes))

    @property
    def _directions(self) -> int:
        return DIRECTIONS if self.has_direction else 1

    def _rated(self, objective: Objective, normals: Array, directions: Array) -> Rated:
        directions = self._aimed(normals, directions)
        return self.on_host(Slips(objective(normals, directions), normals, directions))

    def _aimed(self, normals: Array, directions: Array) -> Array:
        if self.sheared is None:
            return directions
        xp = self.backend.xp
        traction = xp.matmul(normals, self.sheared)
        shear = traction - dot(traction, normals)[..., None] * normals
        is_sheared = dot(shear, shear) > NO_SHEAR**2 * dot(traction, traction) + 1e-30
        return unit(xp.where(is_sheared[..., None], shear, directions))
