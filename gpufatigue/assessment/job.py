"""A whole analysis, as work that can be cut into chunks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpufatigue_backends import Backend

from ..criteria.base import Criterion
from ..criteria.everyday import PROPORTIONAL_SIGNED, SignedCriterion
from ..damage.loads import EventLoad, Loads
from ..damage.pulsating import PulsatingConflict, pulsating_conflict
from ..damage.trial import is_corrected
from ..loading.duty_cycle import Event, events_of
from ..loading.preload import split_preload
from ..loading.superposition import Superposed
from ..materials.material import Material
from ..model.history import History
from ..model.model import Model
from ..settings import Settings
from . import fingerprints
from .assessed import Assessed
from .chunk import Chunk, criteria_at
from .evaluate import evaluate
from .shared_loads import EventHistory, SharedLoads

COUNTED_SIGNALS = 1024
"""About how many signals counting holds for a node, however short they are."""

CHANNEL_SAMPLES_A_STEP = 32
"""Counting on shared channels holds as much for this many samples as work on a whole history does for one."""

HASHED_AT_ONCE = 1 << 18

CONTACT_NOTES = ("rolling", "half_space")
"""A model with a note of these kinds is a rolling contact."""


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
    def corrected(self) -> list[str]:
        """The labels of the criteria that are corrected for plasticity."""
        return [label for label, criterion in self.criteria.items() if is_corrected(criterion, self.settings)]

    @property
    def uncorrected(self) -> list[str]:
        return [label for label in self.criteria if label not in self.corrected]

    @property
    def events(self) -> list[Event]:
        return events_of(self.model)

    @property
    def wants_stored_strain(self) -> bool:
        return self.uses_strain and self.settings.strain == "auto"

    @property
    def events_without_strain(self) -> list[str]:
        """Those whose strain is needed, and is derived from the stress."""
        if not self.uses_strain:
            return []
        return [event.name for event in self.events if event.model.strain is None or not self.wants_stored_strain]

    @property
    def under_contact(self) -> bool:
        return any(note.kind in CONTACT_NOTES for note in self.model.notes)

    @cached_property
    def pulsating_conflicts(self) -> dict[str, PulsatingConflict]:
        conflicts = {label: pulsating_conflict(criterion, self.material) for label, criterion in self.criteria.items()}
        return {label: conflict for label, conflict in conflicts.items() if conflict}

    @property
    def torsion_factors(self) -> dict[str, float]:
        factors = {label: conflict.torsion_factor for label, conflict in self.pulsating_conflicts.items()}
        return {label: factor for label, factor in factors.items() if factor}

    @property
    def nodes(self) -> int:
        return len(self.model)

    @property
    def steps(self) -> int:
        """What a node takes in memory, in steps of a tensor."""
        samples = len(self.model.times)
        if not self.settings.counts_cycles:
            return samples
        if self._shared.are_outlined and not self._forms_signed_histories and not self.corrected:
            if self.has_one_signal:  # it needs no search for the direction
                return COUNTED_SIGNALS // 4
            samples //= CHANNEL_SAMPLES_A_STEP
        return max(samples, COUNTED_SIGNALS)

    @property
    def precision(self) -> str:
        return self.settings.precision

    @property
    def function(self) -> Callable[[Backend, Chunk], Assessed]:
        return evaluate

    def chunk(self, rows: slice) -> Chunk:
        return Chunk(
            loads=self.loads(rows),
            material=self.material.at(rows),
            criteria=criteria_at(self.criteria, rows),
            settings=self.settings,
            unconfirmed=self._unconfirmed(),
            under_contact=self.under_contact,
            torsion_factors=self.torsion_factors,
        )

    def loads(self, rows: slice) -> Loads:
        events = tuple(self._event_load(number, event.repeats, rows) for number, event in enumerate(self.events))
        return Loads(events, _static_rows(self.residual, rows))

    def blank(self, nodes: int) -> Assessed:
        return Assessed.blank(nodes)

    def from_arrays(self, arrays: Mapping[str, np.ndarray]) -> Assessed:
        return Assessed.from_arrays(arrays)

    def fingerprints(self) -> dict[str, str]:
        size = max(1, HASHED_AT_ONCE // self.steps)
        loads = (self.loads(slice(start, start + size)) for start in range(0, self.nodes, size))
        of_inputs = {
            "stress": fingerprints.of_loads(loads),
            "material": fingerprints.of_material(self.material),
            "criteria": fingerprints.of_criteria(self.criteria),
            "settings": fingerprints.digest([self.settings, self.under_contact]),
        }
        # A checkpoint without this entry has blocks of another size, from a search on the whole history.
        return of_inputs | ({"counting": "short search"} if self.settings.counts_cycles else {})

    @property
    def has_one_signal(self) -> bool:
        """Whether one load signal scales the whole history, so that no cycle has another direction."""
        return self._shared.have_one_signal

    @property
    def _forms_signed_histories(self) -> bool:
        signed = {type(criterion) for criterion in self.criteria.values() if isinstance(criterion, SignedCriterion)}
        has_static_part = self.residual is not None or any(event.preload is not None for event in self._histories)
        is_scaled = self._shared.have_one_channel and not has_static_part
        return bool(signed - PROPORTIONAL_SIGNED if is_scaled else signed)

    @cached_property
    def _histories(self) -> list[EventHistory]:
        histories = []
        for event in self.events:
            strain = event.model.strain if self.wants_stored_strain else None
            strain_parts = (None, None) if strain is None else split_preload(strain)
            histories.append(EventHistory(*split_preload(event.model.stress), *strain_parts))
        return histories

    @cached_property
    def _shared(self) -> SharedLoads:
        return SharedLoads.of(self._histories) if self.settings.counts_cycles else SharedLoads.of_one_cycle()

    def _event_load(self, number: int, repeats: float, rows: slice) -> EventLoad:
        stress, preload, strain, preload_strain = self._histories[number]
        record = self._shared.records[number]

        def tensors(history: History) -> np.ndarray:
            if record and isinstance(history, Superposed):
                return record.cases_of(history.cases[rows, ...])
            return history[rows, ...]

        return EventLoad(
            stress=tensors(stress),
            strain=None if strain is None else tensors(strain),
            channels=record.channels if record else None,
            repeats=float(repeats),
            preload=_static_rows(preload, rows),
            preload_strain=_static_rows(preload_strain, rows),
            outline=record.outline if record else None,
            kind=self._shared.kinds[number],
        )

    def _unconfirmed(self) -> str | None:
        if self.model.units:
            return None
        return f"{self.model.files[-1]}: the stress" if self.model.files else "The stress"


def _static_rows(tensors: np.ndarray | None, rows: slice) -> np.ndarray | None:
    """As a history of one step."""
    return None if tensors is None else tensors[rows, None]
