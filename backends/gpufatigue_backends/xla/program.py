"""Programs for the CPU. Each runs on one core, since chunks have a thread each."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import jax
import numpy as np

Returned = TypeVar("Returned")

ON_ONE_CORE = {"xla_disable_hlo_passes": "cpu-parallel-task-assigner"}
"""Handing parts of so small a loop to other threads costs more than the loop."""


class Program(Generic[Returned]):
    """A jitted function. Arrays are its positional arguments, and ``options`` name those that are compiled in."""

    def __init__(self, function: Callable[..., Returned], *options: str) -> None:
        self._jitted = jax.jit(function, static_argnames=options, compiler_options=ON_ONE_CORE)
        self._compiling = threading.Lock()
        self._known: set[object] = set()

    def __call__(self, *arrays: object, **options: int) -> Returned:
        shapes = tuple((np.shape(array), np.result_type(array)) for array in jax.tree.leaves(arrays))
        signature = (shapes, *options.values())
        if signature in self._known:
            return self._jitted(*arrays, **options)
        with self._compiling:  # or each thread would compile the same
            returned: Returned = self._jitted(*arrays, **options)
            self._known.add(signature)
            return returned
