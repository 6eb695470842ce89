"""How the kernels are compiled."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar

from numba import njit

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compiled at its first call and cached on disk. It releases the GIL, and divides by zero as NumPy does."""
    try:
        return njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # no folder can be written, as in a read-only install: each process compiles for itself
        return njit(nogil=True, error_model="numpy")(function)


def inline(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compiled into each kernel that calls it, so that its lanes and tuples stay in registers."""
    return njit(nogil=True, error_model="numpy", forceinline=True)(function)
