"""One criterion on some loaded nodes, which can be asked again for fewer nodes, another load or another material."""

from dataclasses import dataclass, replace

import numpy as np

from gpufatigue_backends import Array, Backend

from ..criteria.base import Criterion
from ..materials.material import Material
from ..planes.batch import Batch, Constants, elastic_strain
from ..settings import Settings
from .loads import Loads


@dataclass(frozen=True)
class Evaluated:
    value: np.ndarray
    normal: np.ndarray | None


@dataclass(frozen=True)
class Trial:
    """The loads are on the backend's device. Trials that differ in criterion or strength alone share ``cycle``."""

    backend: Backend
    loads: Loads
    material: Material
    criterion: Criterion
    settings: Settings
    cycle: Batch | None = None

    def __post_init__(self) -> None:
        if self.cycle is None and not self.settings.counts_cycles:
            object.__setattr__(self, "cycle", self._as_one_cycle())

    def __len__(self) -> int:
        return len(self.loads)

    def take(self, rows: np.ndarray) -> "Trial":
        """Some of the nodes, repeated up to a number that the backend likes."""
        rows = np.resize(rows, self.backend.padded(len(rows)))
        if np.array_equal(rows, np.arange(len(self))):
            return self
        xp = self.backend.xp
        index = xp.asarray(rows.astype(np.int32))
        loads = self.loads.map(lambda tensors: xp.take(tensors, index, axis=0))
        return Trial(self.backend, loads, self.material.at(rows), self.criterion.at(rows), self.settings)

    def filled(self, values: np.ndarray) -> np.ndarray:
        """Values for the rows that were taken, repeated as those are."""
        return np.resize(values, len(self))

    def with_cyclic_part_times(self, factors: np.ndarray) -> "Trial":
        loads = self.loads.with_cyclic_part_times(self.backend.asarray(self.filled(factors)))
        return replace(self, loads=loads, cycle=None)

    def evaluate(self) -> Evaluated:
        """The criterion on the history as one cycle."""
        backend = self.backend
        constants = Constants(backend, self.material, self.criterion.constants(self.material))
        value, normal = self.criterion.evaluate(replace(self.cycle or self._as_one_cycle(), material=constants))
        host_normal = None if normal is None else backend.to_host(normal)[:, 0]
        return Evaluated(backend.to_host(value)[:, 0].astype(float), host_normal)

    def hooke_strain(self, stress: Array) -> Array:
        properties = Constants(self.backend, self.material, {})
        return elastic_strain(self.backend.xp, stress, properties.youngs_modulus, properties.poisson_ratio)

    def _as_one_cycle(self) -> Batch:
        event = self.loads.events[0]
        stress = event.stress
        strain = event.strain
        if self.loads.residual is not None:
            residual = self.loads.residual[:, None, :]
            stress = stress + residual
            strain = None if strain is None else strain + self.hooke_strain(residual)
        return Batch(self.backend, self.settings, Constants(self.backend, self.material, {}), stress, strain)
