"""Duty cycles: a block of service made of events, each repeated some number of times."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gpufatigue_backends import to_host

from ..errors import InputError, require_positive
from ..model.history import LazyHistory, Rows
from ..model.matching import matching_rows
from ..model.model import Model, as_model


class Event(NamedTuple):
    name: str
    model: Model
    repeats: float


class Sequenced(LazyHistory):
    """The events of a duty cycle, each shown once."""

    def __init__(self, events: list[Event]) -> None:
        def form(rows: Rows) -> np.ndarray:
            return np.concatenate([to_host(event.model.stress[rows]) for event in events], axis=1)

        super().__init__(len(events[0].model), sum(len(event.model.times) for event in events), form)
        self.events = events


def duty_cycle(events: Mapping[str, tuple[Model | ArrayLike, float]]) -> Model:
    """One block made of events, each given as ``name: (model or array, repeats)``. Analyse it with rainflow counting.

    Each event is counted as a repeating block of its own, so a cycle that spans two events is not seen.
    """
    try:
        listed = [Event(str(name), as_model(model), repeats) for name, (model, repeats) in events.items()]
        first = listed[0]
    except (AttributeError, TypeError, IndexError):
        raise InputError("events must map each name to (model, repeats), such as {'curve': (model, 40)}.") from None
    for event in listed:
        _check(event, first)
    history = Sequenced(listed)
    files = [path for event in listed for path in event.model.files]
    return first.model.replace(stress=history, strain=None, times=None, files=dict.fromkeys(files))


def _check(event: Event, first: Event) -> None:
    name, model, repeats = event
    require_positive(**{f"repeats of event {name!r}": repeats})
    if model.problem:
        raise InputError(model.problem)
    if len(model.times) < 2:
        raise InputError(f"Event {name!r} has a single frame. Give it a history.")
    same_count = len(model) == len(first.model)
    if not same_count or not np.array_equal(
        matching_rows(model, first.model, f"event {name!r}"), np.arange(len(model))
    ):
        raise InputError(f"Event {name!r} has other nodes than event {first.name!r}. Give all events on one mesh.")


def events_of(model: Model) -> list[Event]:
    """Any other history is one event."""
    return model.stress.events if isinstance(model.stress, Sequenced) else [Event("history", model, 1.0)]
