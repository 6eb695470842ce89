"""What acts on some nodes: the tensors of each event, its preload, and a residual stress."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from gpufatigue_backends import Array, Backend, Namespace

from .record import Outline

Change = Callable[[Array], Array]


@dataclass(frozen=True)
class EventLoad:
    """Histories ``(nodes, steps, 6)``; or, with ``channels`` ``(steps, cases)``, unit cases ``(nodes, cases, 6)``."""

    stress: Array
    strain: Array | None
    channels: Array | None
    repeats: float
    preload: Array | None = None  # (nodes, 1, 6)
    preload_strain: Array | None = None
    outline: Outline | None = None  # of the channels
    kind: int | None = None  # events of one kind are identical

    def with_channels(self, change: Change) -> "EventLoad":
        outline = self.outline and self.outline.map(change)
        return replace(self, channels=_changed(self.channels, change), outline=outline)

    def with_cyclic_part(self, change: Change) -> "EventLoad":
        return replace(self, stress=change(self.stress), strain=_changed(self.strain, change))

    def with_preload(self, change: Change) -> "EventLoad":
        stress = _changed(self.preload, change)
        return replace(self, preload=stress, preload_strain=_changed(self.preload_strain, change))


@dataclass(frozen=True)
class Loads:
    events: tuple[EventLoad, ...]
    residual: Array | None  # (nodes, 1, 6)

    def __len__(self) -> int:
        return int(self.events[0].stress.shape[0])

    @property
    def has_static_part(self) -> bool:
        return self.residual is not None or any(event.preload is not None for event in self.events)

    def static_stress(self, event: EventLoad) -> Array | None:
        return sum_of_given(event.preload, self.residual)

    def whole_stress(self, xp: Namespace, event: EventLoad) -> Array:
        """``(nodes, steps, 6)``."""
        cyclic = event.stress if event.channels is None else xp.matmul(event.channels, event.stress)
        static = self.static_stress(event)
        return cyclic if static is None else cyclic + static

    def outline_stress(self, xp: Namespace, event: EventLoad) -> Array:
        """The whole stress at steps that include those where any convex function of it is largest."""
        return self.whole_stress(xp, replace(event, channels=event.outline.corners) if event.outline else event)

    def map(self, change: Change) -> "Loads":
        """With a change to each array that has one row a node."""
        events = tuple(event.with_cyclic_part(change).with_preload(change) for event in self.events)
        return Loads(events, _changed(self.residual, change))

    def with_cyclic_part(self, change: Change) -> "Loads":
        return replace(self, events=tuple(event.with_cyclic_part(change) for event in self.events))

    def without_strain(self) -> "Loads":
        return replace(self, events=tuple(replace(event, strain=None, preload_strain=None) for event in self.events))

    def on(self, backend: Backend) -> "Loads":
        moved = self.map(backend.asarray)
        events = [event.with_channels(backend.asarray) for event in moved.events]
        return replace(moved, events=tuple(events))


def sum_of_given(first: Array | None, second: Array | None) -> Array | None:
    if first is None:
        return second
    return first if second is None else first + second


def _changed(values: Array | None, change: Change) -> Array | None:
    return None if values is None else change(values)
