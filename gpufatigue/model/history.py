"""Histories ``(nodes, steps, 6)``: arrays of any library, or formed a few nodes at a time and never held whole."""

from collections.abc import Callable, Sequence
from types import EllipsisType
from typing import TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from gpufatigue_backends import to_host

from ..errors import InputError

Rows: TypeAlias = slice | np.ndarray
"""Some of the nodes: a slice with step 1, or their row numbers."""

_Index: TypeAlias = int | slice | EllipsisType | None | Sequence[int] | np.ndarray


class LazyHistory:
    """Stands in for an array ``(nodes, steps, 6)``. Index it as one, or call ``np.asarray`` on it."""

    ndim = 3
    dtype = np.dtype(np.float64)

    def __init__(self, nodes: int, steps: int, form: Callable[[Rows], np.ndarray]) -> None:
        self.shape = (nodes, steps, 6)
        self._form = form

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: _Index | tuple[_Index, ...]) -> np.ndarray:
        rows, *other_axes = key if isinstance(key, tuple) else (key,)
        if rows is Ellipsis:
            return self[:][key]
        if isinstance(rows, slice) and rows.step in (None, 1):
            start, stop, _ = rows.indices(len(self))
            return self._form(slice(start, stop))[:, *other_axes]
        chosen = np.arange(len(self))[rows]
        block = self._form(np.atleast_1d(chosen))
        return block[0, *other_axes] if np.ndim(chosen) == 0 else block[:, *other_axes]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(to_host(self[:]), dtype)

    def __repr__(self) -> str:
        return f"<history of {self.shape[0]} nodes and {self.shape[1]} steps, formed on demand>"


History: TypeAlias = np.ndarray | LazyHistory
"""A JAX or CuPy array stands in for a NumPy one, and stays on its device: take values from it with ``to_host``."""


def as_history(name: str, tensors: ArrayLike) -> History:
    """Checks the kind of number and the shape."""
    history = tensors if _stays_as_it_is(tensors) else _real_array(name, tensors)
    shape = tuple(history.shape)
    if len(shape) != 3 or shape[2] != 6 or shape[0] == 0:
        advice = "Give (nodes, steps, 6), ordered xx yy zz xy yz xz."
        if shape[1:] == (6,):
            advice += " For one point use array[None]; for one load case array[:, None] and a ratio."
        raise InputError(f"{name} has the shape {shape}. {advice}")
    return history


def _stays_as_it_is(tensors: object) -> TypeGuard[History]:
    of_another_library = hasattr(tensors, "__dlpack__") and not isinstance(tensors, np.ndarray)
    return of_another_library or isinstance(tensors, LazyHistory)


def _real_array(name: str, tensors: ArrayLike) -> np.ndarray:
    try:
        if isinstance(tensors, np.ma.MaskedArray):
            array = np.ma.filled(tensors.astype(float), np.nan)
        else:
            array = np.asarray(tensors)
    except ValueError:
        raise InputError(f"{name} is ragged. Give an array (nodes, steps, 6).") from None
    if array.dtype.kind not in "iuf":
        raise InputError(
            f"{name} holds {array.dtype}, not real numbers. Give an array (nodes, steps, 6), or read files "
            "with gf.read."
        )
    return array


def node_history(history: History, row: int) -> np.ndarray:
    """One node's tensors ``(steps, 6)``, on the host."""
    return np.asarray(to_host(history[row : row + 1, ...])[0], float)


def scaled(history: History, factors: np.ndarray | float) -> LazyHistory:
    """Every step times one factor, or a single frame times each of several."""
    nodes, steps, _ = history.shape
    if np.ndim(factors) == 0:
        return LazyHistory(nodes, steps, lambda rows: history[rows] * factors)
    factor_by_step = np.reshape(factors, (-1, 1))
    return LazyHistory(nodes, len(factor_by_step), lambda rows: to_host(history[rows]) * factor_by_step)


def partly(history: History, is_taken: np.ndarray, otherwise: History) -> LazyHistory:
    """One history at the rows of a mask, and another at the rest."""

    def form(rows: Rows) -> np.ndarray:
        return np.where(is_taken[rows, None, None], to_host(history[rows]), to_host(otherwise[rows]))

    return LazyHistory(history.shape[0], history.shape[1], form)


def tensors_at(history: History, rows: np.ndarray) -> np.ndarray:
    """``rows`` rise. A store gives a run of rows much faster than scattered ones."""
    if not len(rows) or rows[-1] - rows[0] >= 4 * len(rows):
        return history[rows, ...]
    run = history[rows[0] : rows[-1] + 1, ...]
    return run if run.shape[0] == len(rows) else run[rows - rows[0], ...]
