"""Events in the form that is counted: channels, and the tensor that a unit of each one gives."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from gpufatigue_backends import Array, Namespace

from ..criteria.everyday import SignedCriterion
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

    def basis_of(self, signal: str) -> Array:
        return self.strain if signal.endswith("strain") else self.stress

    def history_of(self, xp: Namespace, signal: str) -> Array:
        """The tensor that the signal is resolved from, ``(nodes, steps, 6)``."""
        return xp.matmul(self.channels, self.basis_of(signal))

    def outline_of(self, xp: Namespace, signal: str) -> Array:
        """As :meth:`history_of`, at steps that include those where any convex function of it is largest."""
        return xp.matmul(self.channels if self.corners is None else self.corners, self.basis_of(signal))


def channelled(trial: Trial, event: EventLoad) -> Channelled:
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


def signed_events(trial: Trial, criterion: SignedCriterion) -> list[Channelled]:
    """Each event's signed stress, as a stress along x. They are formed in one piece, so that their signs agree."""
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
    histories = [replace(event, repeats=event.repeats - 1) for event in events if event.repeats > 1]
    shares = sorted({min(event.repeats, 1.0) for event in events})
    for lower, share in zip([0.0, *shares], shares, strict=False):
        present = [event for event in events if event.repeats >= share]
        histories.append(_in_a_row(trial, present, share - lower))
    return histories


def engineering_factor(signal: str) -> int:
    """Shear strain is counted as γ, twice the tensor's component."""
    return 2 if signal == "shear_strain" else 1


def _in_a_row(trial: Trial, events: list[Channelled], repeats: float) -> Channelled:
    xp = trial.backend.xp

    def joined(signal: str) -> Array:
        return xp.concat([event.history_of(xp, signal) for event in events], axis=1)

    has_stored_strain = trial.criterion.uses_strain and any(event.strain is not None for event in trial.loads.events)
    return _from_tensors(trial, joined("stress"), joined("strain") if has_stored_strain else None, repeats)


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
