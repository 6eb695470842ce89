"""Events in the form that is counted: channels, and the tensor that a unit of each one gives."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from gpufatigue_backends import Array, Backend, Namespace

from ..criteria.everyday import PROPORTIONAL_SIGNED, SignedCriterion
from .listed import cycles_of
from .loads import EventLoad
from .trial import Trial


@dataclass(frozen=True)
class Channelled:
    """A tensor's history is ``channels`` ``(nodes or 1, steps, C)`` times its basis ``(nodes, C, 6)``."""

    channels: Array
    stress: Array
    strain: Array  # the stress again, for a criterion that uses no strain
    repeats: float
    corners: Array | None = None  # the few samples of the channels that hold every extreme, if they are known
    cycles: Array | None = None
    """Where the channels are one signal and a constant 1: the signal's cycles, as ``listed`` has them."""
    counted_channels: int | None = None
    """How many of the channels make up a counted signal, if the others are only part of the carried ones."""

    @property
    def steps(self) -> int:
        return int(self.channels.shape[1])

    @property
    def identity(self) -> tuple[int, int]:
        """The same for events that hold the same arrays."""
        return id(self.channels), id(self.stress)

    def take(self, xp: Namespace, index: Array) -> "Channelled":
        """Some of the nodes."""
        channels = self.channels if self.channels.shape[0] == 1 else xp.take(self.channels, index, axis=0)
        stress, strain = (xp.take(basis, index, axis=0) for basis in (self.stress, self.strain))
        return replace(self, channels=channels, stress=stress, strain=strain)

    def basis_of(self, signal: str) -> Array:
        return self.strain if signal.endswith("strain") else self.stress

    def history_of(self, xp: Namespace, signal: str) -> Array:
        """The tensor that the signal is resolved from, ``(nodes, steps, 6)``."""
        return xp.matmul(self.channels, self.basis_of(signal))

    def outline_of(self, xp: Namespace, signal: str) -> Array:
        """As :meth:`history_of`, at steps that include those where any convex function of it is largest."""
        return xp.matmul(self.channels if self.corners is None else self.corners, self.basis_of(signal))


def channelled_events(trial: Trial) -> list[Channelled]:
    """Identical events hold the same arrays."""
    first_of_kind: dict[int | None, Channelled] = {}
    events = []
    for event in trial.loads.events:
        if event.kind is None or event.kind not in first_of_kind:
            first_of_kind[event.kind] = channelled(trial, event)
        events.append(replace(first_of_kind[event.kind], repeats=event.repeats))
    return events


def channelled(trial: Trial, event: EventLoad) -> Channelled:
    whole = _with_static_part(trial, event)
    return _listed(trial.backend, whole) if event.outline and event.outline.has_one_signal else whole


def _listed(backend: Backend, event: Channelled) -> Channelled:
    """All channels but the first are a constant 1, so every signal has the first one's cycles."""
    xp = backend.xp

    def of_signal_and_constant(basis: Array) -> Array:
        return xp.concat([basis[:, :1, :], xp.sum(basis[:, 1:, :], axis=1, keepdims=True)], axis=1)

    cycles = cycles_of(backend, event.channels[0, :, 0])
    return Channelled(
        channels=_with_constant(xp, event.channels[:, :, :1]),
        stress=of_signal_and_constant(event.stress),
        strain=of_signal_and_constant(event.strain),
        repeats=event.repeats,
        corners=backend.asarray([[[cycles[:, 1].min(), 1], [cycles[:, 0].max(), 1]]]),
        cycles=backend.asarray(cycles),
    )


def _with_static_part(trial: Trial, event: EventLoad) -> Channelled:
    xp = trial.backend.xp
    uses_strain = trial.criterion.uses_strain
    stored_strain = event.strain if uses_strain else None
    if event.channels is None:
        cyclic = _from_tensors(trial, event.stress, stored_strain, event.repeats)
    else:
        strain = _derived_strain(trial, event.stress) if stored_strain is None else stored_strain
        corners = event.outline.corners[None, ...] if event.outline else None
        cyclic = Channelled(event.channels[None, ...], event.stress, strain, event.repeats, corners)
    static_stress = trial.loads.static_stress(event)
    if static_stress is None:
        return cyclic
    static_strain = trial.static_strain(event) if uses_strain else None
    return Channelled(
        channels=_with_constant(xp, cyclic.channels),
        stress=xp.concat([cyclic.stress, static_stress], axis=1),
        strain=xp.concat([cyclic.strain, static_stress if static_strain is None else static_strain], axis=1),
        repeats=event.repeats,
        corners=None if cyclic.corners is None else _with_constant(xp, cyclic.corners),
    )


def _with_constant(xp: Namespace, channels: Array) -> Array:
    return xp.concat([channels, xp.ones_like(channels[:, :, :1])], axis=2)


def scales_one_channel(trial: Trial) -> bool:
    """Whether the signed stress is in proportion to a channel. A static part would bend it."""
    loads, xp = trial.loads, trial.backend.xp
    if loads.has_static_part or type(trial.criterion) not in PROPORTIONAL_SIGNED:
        return False
    if not all(event.outline and event.stress.shape[1] == 1 for event in loads.events):
        return False
    return all(bool(xp.all(event.stress == loads.events[0].stress)) for event in loads.events[1:])


def _signed_cases(trial: Trial, criterion: SignedCriterion) -> Trial:
    """Its unit case is the signed stress along x. The largest load settles the sign, as in the whole history."""
    backend, xp = trial.backend, trial.backend.xp
    events = trial.loads.events
    corners = np.concatenate([backend.to_host(event.outline.corners)[:, 0] for event in events if event.outline])
    sense = -1.0 if corners[np.argmax(np.abs(corners))] < 0 else 1.0
    signed = sense * criterion.signal(xp, sense * events[0].stress)
    along_x = signed[:, :, None] * backend.asarray(np.eye(1, 6))
    return replace(trial, loads=trial.loads.with_cyclic_part(lambda _: along_x))


def signed_events(trial: Trial, criterion: SignedCriterion) -> list[Channelled]:
    """Each event's signed stress, as a stress along x. They are formed in one piece, so that their signs agree."""
    if scales_one_channel(trial):
        return channelled_events(_signed_cases(trial, criterion))
    xp = trial.backend.xp
    events = trial.loads.events
    histories = [trial.loads.whole_stress(xp, event) for event in events]
    signal = criterion.signal(xp, xp.concat(histories, axis=1))
    along_x = trial.backend.asarray(np.tile(np.eye(1, 6), (len(trial), 1, 1)))
    bounds = pairwise(accumulate((history.shape[1] for history in histories), initial=0))
    return [
        Channelled(signal[:, start:stop, None], along_x, along_x, event.repeats)
        for event, (start, stop) in zip(events, bounds, strict=True)
    ]


def block_of(trial: Trial, events: list[Channelled]) -> list[Channelled]:
    """Histories whose damages add up to that of the events in their order, each repeated in a row.

    One pass through all events holds the steps between them, and each further repeat of an event adds just its own
    cycles. An event that is repeated less than once is part of that share of the passes.
    """
    if len(events) == 1:
        return events
    histories = merged([replace(event, repeats=event.repeats - 1) for event in events if event.repeats > 1])
    shares = sorted({min(event.repeats, 1.0) for event in events})
    for lower, share in zip([0.0, *shares], shares, strict=False):
        present = [event for event in events if event.repeats >= share]
        histories.append(_in_a_row(trial, present, share - lower))
    return histories


def merged(events: list[Channelled]) -> list[Channelled]:
    """Identical events become one, with all their repeats."""
    distinct: dict[tuple[int, int], Channelled] = {}
    for event in events:
        earlier = distinct.get(event.identity)
        distinct[event.identity] = replace(event, repeats=event.repeats + earlier.repeats) if earlier else event
    return list(distinct.values())


def engineering_factor(signal: str) -> int:
    """Shear strain is counted as γ, twice the tensor's component."""
    return 2 if signal == "shear_strain" else 1


def _in_a_row(trial: Trial, events: list[Channelled], repeats: float) -> Channelled:
    xp = trial.backend.xp
    first = events[0]
    if all(_shares_cases(xp, event, first) for event in events):
        channels = xp.concat([event.channels for event in events], axis=1)
        corners = xp.concat([event.channels if event.corners is None else event.corners for event in events], axis=1)
        row = Channelled(channels, first.stress, first.strain, repeats, corners if channels.shape[0] == 1 else None)
        return row if any(event.cycles is None for event in events) else _listed(trial.backend, row)

    def joined(signal: str) -> Array:
        return xp.concat([event.history_of(xp, signal) for event in events], axis=1)

    has_stored_strain = trial.criterion.uses_strain and any(event.strain is not None for event in trial.loads.events)
    return _from_tensors(trial, joined("stress"), joined("strain") if has_stored_strain else None, repeats)


def _shares_cases(xp: Namespace, event: Channelled, other: Channelled) -> bool:
    if event.channels.shape[::2] != other.channels.shape[::2]:
        return False
    return bool(xp.all(event.stress == other.stress)) and bool(xp.all(event.strain == other.strain))


def _from_tensors(trial: Trial, stress: Array, strain: Array | None, repeats: float) -> Channelled:
    """The components themselves are the channels."""
    backend = trial.backend
    if strain is None:
        basis = backend.asarray(np.tile(np.eye(6), (len(trial), 1, 1)))
        return Channelled(stress, basis, _derived_strain(trial, basis), repeats)
    basis = backend.asarray(np.tile(np.eye(12), (len(trial), 1, 1)))
    return Channelled(backend.xp.concat([stress, strain], axis=2), basis[:, :, :6], basis[:, :, 6:], repeats)


def _derived_strain(trial: Trial, stress: Array) -> Array:
    return trial.hooke_strain(stress) if trial.criterion.uses_strain else stress
