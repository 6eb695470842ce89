"""Histories that are formed a few nodes at a time, and never held whole unless asked."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gpufatigue_backends import to_host


class LazyHistory:
    """Stands in for an array ``(nodes, steps, 6)``. Index it as one, or call ``np.asarray`` on it."""

    ndim = 3
    dtype = np.dtype(np.float64)

    def __init__(self, nodes: int, steps: int, form: Callable[[Any], Any]) -> None:
        """``form`` takes a slice with step 1, or an array of rows."""
        self.shape, self._form = (nodes, steps, 6), form

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Any:
        rows, *rest = key if isinstance(key, tuple) else (key,)
        if rows is Ellipsis:
            return self[:][key]
        if isinstance(rows, slice) and rows.step in (None, 1):
            return self._form(slice(*rows.indices(len(self))[:2]))[(slice(None), *rest)]
        chosen = np.arange(len(self))[rows]
        block = self._form(np.atleast_1d(chosen))
        return block[(0 if np.ndim(chosen) == 0 else slice(None), *rest)]

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return np.asarray(to_host(self[:]), dtype)

    def __repr__(self) -> str:
        return f"<history of {self.shape[0]} nodes and {self.shape[1]} steps, formed on demand>"


def scaled(history: Any, factors: np.ndarray | float) -> LazyHistory:
    """Every step times one factor, or a single frame times each of several."""
    if np.ndim(factors) == 0:
        return LazyHistory(len(history), history.shape[1], lambda rows: history[rows] * factors)
    return LazyHistory(
        len(history), np.size(factors), lambda rows: to_host(history[rows]) * np.reshape(factors, (-1, 1))
    )
