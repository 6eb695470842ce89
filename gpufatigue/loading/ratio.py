"""A cycle from a single load case."""

import math
from numbers import Real

import numpy as np

from ..errors import InputError, Note
from ..model.history import scaled
from ..model.model import Model


def as_cycle(model: Model, ratio: float | None) -> Model:
    """With a ratio R, the one frame is taken as the load's peak, and the load swings between it and R times it."""
    _check(ratio, len(model.times), where=f"{model.files[-1]}: " if model.files else "")
    if ratio is None:
        return model
    factors = np.array([1.0, ratio])
    note = Note("ratio", f"The cycle runs between the solved load and {ratio:g} times it.")
    return model.replace(
        stress=scaled(model.stress, factors),
        strain=None if model.strain is None else scaled(model.strain, factors),
        times=np.arange(2.0),
        notes=[*model.notes, note],
    )


def _check(ratio: object, steps: int, where: str) -> None:
    if ratio is None:
        if steps == 0:
            raise InputError(f"{where}there is no frame of stress.")
        if steps == 1:
            advice = "Give its load ratio (ratio=, --ratio): -1 for fully reversed, 0 for on and off."
            raise InputError(f"{where}a single frame is no cycle. {advice}")
    elif not isinstance(ratio, Real) or not math.isfinite(ratio) or ratio == 1:
        advice = "Give the other end of the load over the solved load: -1, 0, 0.1, ... but not 1."
        raise InputError(f"ratio is {ratio!r}. {advice}")
    elif steps != 1:
        advice = "Leave it out, or choose one with frames=."
        raise InputError(f"{where}a load ratio is for a single frame, and there are {steps}. {advice}")
