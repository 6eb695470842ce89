"""How the kernels are compiled."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numpy as np
from numba import njit

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

unsigned = cast(Callable[[int], int], np.uintp)
signed = cast(Callable[[int], int], np.intp)
"""An unsigned index spares Numba's check for a negative one. Keep the two kinds apart: their sum may become a float."""


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compiled at its first call and cached on disk. It releases the GIL, and divides by zero as NumPy does."""
    return _cached(function, counts_references=True)


def inline(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compiled into each kernel that calls it, so that its lanes and tuples stay in registers."""
    return njit(nogil=True, error_model="numpy", forceinline=True)(function)


def borrowing(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """As :func:`inline`, for a function that neither makes nor returns an array.

    It counts no references to the arrays that it is given. Numba would do so inside loops, by atomic instructions.
    """
    without_wrappers = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}  # only kernels call it
    return njit(nogil=True, error_model="numpy", forceinline=True, _nrt=False, **without_wrappers)(function)


def borrowing_kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Likewise, and compiled once for all kernels that call it."""
    return _cached(function, counts_references=False)


def _cached(function: Callable[Arguments, Returned], counts_references: bool) -> Callable[Arguments, Returned]:
    options = {"nogil": True, "error_model": "numpy", "_nrt": counts_references, "no_cfunc_wrapper": True}
    try:
        return njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written, as in a read-only install: each process compiles for itself
        return njit(**options)(function)
