"""What the events of a counted run have in common: between their nodes, and with each other."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ..damage.record import Record, records_of
from ..loading.superposition import Superposed
from ..model.history import History


class EventHistory(NamedTuple):
    """The cyclic and the static part of its stress, and of its strain where a stored one is used."""

    stress: History
    preload: np.ndarray | None
    strain: History | None
    preload_strain: np.ndarray | None

    @property
    def superposed(self) -> Superposed | None:
        """The stress, if all that is cyclic comes from channels."""
        has_channels = isinstance(self.stress, Superposed) and isinstance(self.strain, Superposed | None)
        return self.stress if has_channels and isinstance(self.stress, Superposed) else None


@dataclass(frozen=True)
class SharedLoads:
    records: list[Record | None]
    """Of each event that has channels. Counting works on those, so their sum need never be formed."""
    kinds: list[int]
    """Identical events have the same."""
    have_same_cases: bool

    @classmethod
    def of(cls, events: Sequence[EventHistory]) -> Self:
        stresses = [event.superposed for event in events]
        given = [stress for stress in stresses if stress]
        have_same_cases = len(given) == len(events) and all(_have_same_cases(event, events[0]) for event in events)
        records: list[Record | None] = []
        if have_same_cases:
            records += records_of([stress.loads for stress in given], given[0].cases)
        else:
            records += [records_of([stress.loads], stress.cases)[0] if stress else None for stress in stresses]
        kinds = [next(kind for kind, other in enumerate(events) if _are_identical(event, other)) for event in events]
        return cls(records, kinds, have_same_cases)

    @classmethod
    def of_one_cycle(cls) -> Self:
        """Without counting, there is one event, and its history is formed."""
        return cls([None], [0], False)

    @property
    def are_outlined(self) -> bool:
        return self.have_same_cases and all(record and record.outline for record in self.records)

    @property
    def have_one_signal(self) -> bool:
        outlines = (record and record.outline for record in self.records)
        return self.have_same_cases and all(outline and outline.has_one_signal for outline in outlines)

    @property
    def have_one_channel(self) -> bool:
        """One signal, and no constant beside it."""
        return self.have_same_cases and all(record and record.channels.shape[1] == 1 for record in self.records)


def _have_same_cases(event: EventHistory, other: EventHistory) -> bool:
    """And the same static part."""
    return all(map(_equal, _cases(event), _cases(other)))


def _are_identical(event: EventHistory, other: EventHistory) -> bool:
    """Histories that are not superposed are not compared, since that would form them."""
    stress, other_stress = event.superposed, other.superposed
    if stress and other_stress:
        return _equal(stress.loads, other_stress.loads) and _have_same_cases(event, other)
    has_same_preload = _equal(event.preload, other.preload) and _equal(event.preload_strain, other.preload_strain)
    return event.stress is other.stress and event.strain is other.strain and has_same_preload


def _cases(event: EventHistory) -> list[np.ndarray | None]:
    cyclic = [history.cases if isinstance(history, Superposed) else None for history in (event.stress, event.strain)]
    return [*cyclic, event.preload, event.preload_strain]


def _equal(first: np.ndarray | None, second: np.ndarray | None) -> bool:
    if first is second or first is None or second is None:
        return first is second
    return np.array_equal(first, second, equal_nan=True)
