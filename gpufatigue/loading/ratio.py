"""A cycle from a single load case."""

import math
from numbers import Real

import numpy as np

from ..errors import InputError
from ..model.history import scaled
from ..model.model import Model


def as_cycle(model: Model, ratio: float | None) -> Model:
    """With a ratio R, the one frame is taken as the load's peak, and the load swings between it and R times it."""
    steps, where = len(model.times), f"{model.files[-1]}: " if model.files else ""
    if ratio is None:
        if steps < 2:
            fix = "Give its load ratio (ratio=, --ratio): -1 for fully reversed, 0 for on and off."
            raise InputError(
                f"{where}a single frame is no cycle. {fix}" if steps else f"{where}there is no frame of stress."
            )
        return model
    if not isinstance(ratio, Real) or not math.isfinite(ratio) or ratio == 1:
        raise InputError(
            f"ratio is {ratio!r}. Give the other end of the load over the solved load: -1, 0, 0.1, ... but not 1."
        )
    if steps != 1:
        raise InputError(
            f"{where}a load ratio is for a single frame, and there are {steps}. Leave it out, or choose one "
            "with frames=."
        )
    factors = np.array([1.0, ratio])
    strain = None if model.strain is None else scaled(model.strain, factors)
    notes = [*model.notes, f"The cycle runs between the solved load and {ratio:g} times it."]
    return model.replace(stress=scaled(model.stress, factors), strain=strain, times=np.arange(2.0), notes=notes)
