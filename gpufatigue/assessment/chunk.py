"""Everything that a chunk of nodes needs, cut out of the whole job."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gpufatigue_backends import Array, Backend

from ..criteria.base import Criterion
from ..loading.superposition import Superposed, events_of
from ..materials.material import Material
from ..model.model import Model
from ..settings import Settings


class EventChunk(NamedTuple):
    """Tensor histories or, with ``loads``, the unit cases that those multiply."""

    stress: Array
    strain: Array | None
    loads: Array | None
    repeats: float


@dataclass(frozen=True)
class Chunk:
    events: list[EventChunk]
    residual: Array | None
    material: Material
    criteria: dict[str, Criterion]
    settings: Settings

    def __len__(self) -> int:
        return int(self.events[0].stress.shape[0])

    def on(self, backend: Backend) -> "Chunk":
        events = [
            EventChunk._make([*(a if a is None else backend.asarray(a) for a in event[:3]), event.repeats])
            for event in self.events
        ]
        return replace(self, events=events, residual=None if self.residual is None else backend.asarray(self.residual))

    def take(self, backend: Backend, rows: np.ndarray) -> "Chunk":
        """Some nodes of a chunk that is on the backend, repeated up to a size that it likes."""
        rows = np.resize(rows, backend.padded(len(rows)))
        if len(rows) == len(self) and np.array_equal(rows, np.arange(len(self))):
            return self
        index = backend.xp.asarray(rows.astype(np.int32))

        def cut(values: Any) -> Any:
            return None if values is None else backend.xp.take(values, index, axis=0)

        events = [event._replace(stress=cut(event.stress), strain=cut(event.strain)) for event in self.events]
        criteria = {label: criterion.at(rows) for label, criterion in self.criteria.items()}
        return Chunk(events, cut(self.residual), self.material.at(rows), criteria, self.settings)


@dataclass(frozen=True)
class Job:
    model: Model
    residual: np.ndarray | None
    material: Material
    criteria: dict[str, Criterion]
    settings: Settings

    @property
    def stored_strain(self) -> bool:
        wanted = self.settings.strain == "auto" and any(criterion.uses_strain for criterion in self.criteria.values())
        return wanted and all(event.model.strain is not None for event in events_of(self.model))

    @property
    def unconfirmed(self) -> str | None:
        """What to call the stress in an error, if nothing has said its unit."""
        files = self.model.files
        return None if self.model.units else f"{files[-1]}: the stress" if files else "The stress"

    @property
    def steps(self) -> int:
        """What chunks are sized by. Counting holds about a thousand signals a node, however short they are."""
        return max(len(self.model.times), 1024 if self.settings.counting == "rainflow" else 1)

    def chunk(self, rows: slice) -> Chunk:
        events = []
        for _, model, repeats in events_of(self.model):
            tensors = [model.stress, model.strain if self.stored_strain else None]
            unit_cases = self.settings.counting == "rainflow" and all(
                t is None or isinstance(t, Superposed) for t in tensors
            )
            stress, strain = (t if t is None else (t.cases if unit_cases else t)[rows, ...] for t in tensors)
            events.append(EventChunk(stress, strain, model.stress.loads if unit_cases else None, float(repeats)))
        criteria = {label: criterion.at(rows) for label, criterion in self.criteria.items()}
        return Chunk(
            events,
            None if self.residual is None else self.residual[rows],
            self.material.at(rows),
            criteria,
            self.settings,
        )
