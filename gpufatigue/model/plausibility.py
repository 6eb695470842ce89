"""Stress that is too large to be in MPa."""

import numpy as np

from ..errors import InputError
from .model import Model

IMPLAUSIBLE_STRESS = 5e4


def refuse_implausible(what: str, stress: np.ndarray) -> None:
    """For a stress whose unit nothing has said."""
    sizes = np.abs(stress[np.isfinite(stress)])
    if np.any(sizes > IMPLAUSIBLE_STRESS):
        raise InputError(
            f"{what} reaches {sizes.max():.3g}, which is no value in MPa. Say its unit with units='Pa' "
            "(--units Pa; gf.Model(array, units='Pa') for an array), or confirm it with units='MPa'."
        )


def check_static_unit(source: object, stress: np.ndarray, what: str) -> None:
    """A residual stress or preload comes on its own, so the unit of the load says nothing about it."""
    if not isinstance(source, Model):
        refuse_implausible(what, stress)
    elif not source.units:
        refuse_implausible(f"{source.files[-1]}: {what.lower()}" if source.files else what, stress)
