"""Everything that a chunk of nodes needs."""

from dataclasses import dataclass, replace

import numpy as np

from gpufatigue_backends import Backend

from ..criteria.base import Criterion
from ..damage.loads import Loads
from ..materials.material import Material
from ..settings import Settings


@dataclass(frozen=True)
class Chunk:
    loads: Loads
    material: Material
    criteria: dict[str, Criterion]
    settings: Settings
    unconfirmed: str | None
    """What to call the stress in an error, if nothing has said its unit."""
    under_contact: bool
    torsion_factors: dict[str, float]
    """By label: the factor on the torsion limit with which a criterion meets the pulsating limit."""

    def __len__(self) -> int:
        return len(self.loads)

    def on(self, backend: Backend) -> "Chunk":
        return replace(self, loads=self.loads.on(backend))

    def part(self, rows: slice) -> "Chunk":
        loads = self.loads.map(lambda tensors: tensors[rows, ...])
        return replace(self, loads=loads, material=self.material.at(rows), criteria=criteria_at(self.criteria, rows))


def criteria_at(criteria: dict[str, Criterion], rows: slice | np.ndarray) -> dict[str, Criterion]:
    return {label: criterion.at(rows) for label, criterion in criteria.items()}
