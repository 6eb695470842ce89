"""An event in the form that is counted: channels, and the tensor that a unit of each one gives."""

from dataclasses import dataclass

import numpy as np

from gpufatigue_backends import Array

from .loads import EventLoad
from .trial import Trial


@dataclass(frozen=True)
class Channelled:
    """A tensor's history is ``channels`` ``(nodes or 1, steps, C)`` times its basis ``(nodes, C, 6)``."""

    channels: Array
    stress: Array
    strain: Array  # the stress again, for a criterion that uses no strain
    repeats: float

    def basis_of(self, signal: str) -> Array:
        return self.strain if signal.endswith("strain") else self.stress


def channelled(trial: Trial, event: EventLoad) -> Channelled:
    xp = trial.backend.xp

    def elastic(stress: Array) -> Array:
        return trial.hooke_strain(stress) if trial.criterion.uses_strain else stress

    if event.channels is None:
        channels, stress, stored_strain = _components_as_channels(trial, event)
    else:
        channels, stress, stored_strain = event.channels[None, ...], event.stress, event.strain
    strain = elastic(stress) if stored_strain is None else stored_strain
    if trial.loads.residual is not None:
        residual = trial.loads.residual[:, None, :]
        channels = xp.concat([channels, xp.ones_like(channels[:, :, :1])], axis=2)
        stress = xp.concat([stress, residual], axis=1)
        strain = xp.concat([strain, elastic(residual)], axis=1)
    return Channelled(channels, stress, strain, event.repeats)


def _components_as_channels(trial: Trial, event: EventLoad) -> tuple[Array, Array, Array | None]:
    backend = trial.backend
    if event.strain is None:
        return event.stress, backend.asarray(np.tile(np.eye(6), (len(trial), 1, 1))), None
    basis = backend.asarray(np.tile(np.eye(12), (len(trial), 1, 1)))
    return backend.xp.concat([event.stress, event.strain], axis=2), basis[:, :, :6], basis[:, :, 6:]


def engineering_factor(signal: str) -> int:
    """Shear strain is counted as γ, twice the tensor's component."""
    return 2 if signal == "shear_strain" else 1
