"""What acts on some nodes: the tensors of each event, and a residual stress."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gpufatigue_backends import Array, Backend, Namespace


@dataclass(frozen=True)
class EventLoad:
    """Histories ``(nodes, steps, 6)``; or, with ``channels`` ``(steps, cases)``, unit cases ``(nodes, cases, 6)``."""

    stress: Array
    strain: Array | None
    channels: Array | None
    repeats: float

    def stress_history(self, xp: Namespace) -> Array:
        return self.stress if self.channels is None else xp.matmul(self.channels, self.stress)

    def map(self, change: Callable[[Array], Array]) -> "EventLoad":
        """With a change to each array that has one row a node."""
        return replace(self, stress=change(self.stress), strain=_changed(self.strain, change))


@dataclass(frozen=True)
class Loads:
    events: tuple[EventLoad, ...]
    residual: Array | None  # (nodes, 6)

    def __len__(self) -> int:
        return int(self.events[0].stress.shape[0])

    def map(self, change: Callable[[Array], Array]) -> "Loads":
        """With a change to each array that has one row a node."""
        return Loads(tuple(event.map(change) for event in self.events), _changed(self.residual, change))

    def on(self, backend: Backend) -> "Loads":
        moved = self.map(backend.asarray)
        events = [replace(event, channels=_changed(event.channels, backend.asarray)) for event in moved.events]
        return replace(moved, events=tuple(events))

    def with_cyclic_part_times(self, factors: Array) -> "Loads":
        """``factors`` has one entry a node."""
        events = [event.map(lambda tensors: tensors * factors[:, None, None]) for event in self.events]
        return replace(self, events=tuple(events))


def _changed(values: Array | None, change: Callable[[Array], Array]) -> Array | None:
    return None if values is None else change(values)
