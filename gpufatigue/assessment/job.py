"""A whole analysis, as work that can be cut into chunks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Backend

from ..criteria.base import Criterion
from ..damage.loads import EventLoad, Loads
from ..loading.duty_cycle import Event, events_of
from ..loading.superposition import Superposed
from ..materials.material import Material
from ..model.model import Model
from ..settings import Settings
from . import fingerprints
from .assessed import Assessed
from .chunk import Chunk, criteria_at
from .evaluate import evaluate

COUNTED_SIGNALS = 1024
"""About how many signals counting holds for a node, however short they are."""

COUNTING_EFFORT = 8
HASHED_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Job:
    model: Model
    residual: np.ndarray | None
    material: Material
    criteria: dict[str, Criterion]
    settings: Settings

    @property
    def uses_strain(self) -> bool:
        return any(criterion.uses_strain for criterion in self.criteria.values())

    @property
    def stored_strain(self) -> bool:
        wanted = self.settings.strain == "auto" and self.uses_strain
        return wanted and all(event.model.strain is not None for event in events_of(self.model))

    @property
    def nodes(self) -> int:
        return len(self.model)

    @property
    def steps(self) -> int:
        return max(len(self.model.times), COUNTED_SIGNALS if self.settings.counts_cycles else 1)

    @property
    def effort(self) -> int:
        return self.steps * (COUNTING_EFFORT if self.settings.counts_cycles else 1)

    @property
    def precision(self) -> str:
        return self.settings.precision

    @property
    def function(self) -> Callable[[Backend, Chunk], Assessed]:
        return evaluate

    def chunk(self, rows: slice) -> Chunk:
        criteria = criteria_at(self.criteria, rows)
        return Chunk(self.loads(rows), self.material.at(rows), criteria, self.settings, self._unconfirmed())

    def loads(self, rows: slice) -> Loads:
        events = tuple(self._event_load(event, rows) for event in events_of(self.model))
        return Loads(events, None if self.residual is None else self.residual[rows])

    def blank(self, nodes: int) -> Assessed:
        return Assessed.blank(nodes)

    def from_arrays(self, arrays: Mapping[str, np.ndarray]) -> Assessed:
        return Assessed.from_arrays(arrays)

    def fingerprints(self) -> dict[str, str]:
        size = max(1, HASHED_AT_ONCE // self.steps)
        loads = (self.loads(slice(start, start + size)) for start in range(0, self.nodes, size))
        return {
            "stress": fingerprints.of_loads(loads),
            "material": fingerprints.of_material(self.material),
            "criteria": fingerprints.of_criteria(self.criteria),
            "settings": fingerprints.digest([self.settings]),
        }

    def _event_load(self, event: Event, rows: slice) -> EventLoad:
        stress = event.model.stress
        strain = event.model.strain if self.stored_strain else None
        repeats = float(event.repeats)
        # Counting works on the channels themselves, so their sum need never be formed.
        if self.settings.counts_cycles and isinstance(stress, Superposed) and isinstance(strain, Superposed | None):
            return EventLoad(stress.cases[rows], None if strain is None else strain.cases[rows], stress.loads, repeats)
        return EventLoad(stress[rows, ...], None if strain is None else strain[rows, ...], None, repeats)

    def _unconfirmed(self) -> str | None:
        if self.model.units:
            return None
        return f"{self.model.files[-1]}: the stress" if self.model.files else "The stress"
