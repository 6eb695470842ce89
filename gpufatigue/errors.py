"""Errors and warnings."""

import math
from numbers import Real

from gpufatigue_meshes.errors import InputError, choose, suggestion
from gpufatigue_meshes.notes import Note, as_note

__all__ = ["FatigueWarning", "InputError", "Note", "as_note", "choose", "require_positive", "suggestion"]


class FatigueWarning(UserWarning):
    """The result stands, but something about it needs an engineer's eye. Also kept in ``result.warnings``."""


def require_positive(**values: object) -> None:
    for name, value in values.items():
        if value is not None and not (isinstance(value, Real) and math.isfinite(value) and float(value) > 0):
            raise InputError(f"{name} is {value!r}: give a number above zero.")
