"""Launching the rainflow kernel."""

import math

import cupy
import numpy as np

from ..contract import BackendError
from .deferred.elementwise import apply, dense
from .deferred.functions import reduce
from .deferred.tape import Tape
from .deferred.views import View
from .source import BLOCK, MOST_CHANNELS, WARP, Reduction

FIRST_STACK_DEPTH = 48
"""Open reversals that the kernel has room for at its first try."""

STACK_FIELDS = 7
"""A reversal, and the maximum and minimum of three carried signals."""


def damage(tape: Tape, history: View, coefficients: View, laws: View, tables: View) -> View:
    nodes, signals, kinds, channels = coefficients.shape
    if channels > MOST_CHANNELS:
        raise BackendError(f"the CUDA kernel counts at most {MOST_CHANNELS} load channels: use 'numba'")
    steps = history.shape[1]
    signals_last = coefficients.permuted((0, 2, 3, 1))  # neighbouring threads read neighbouring numbers
    inputs = [dense(tape, view) for view in (history, signals_last, laws, tables)]
    block = min(BLOCK, math.ceil(signals / WARP) * WARP)
    depth = FIRST_STACK_DEPTH

    def launch(*arrays: np.uint64) -> None:
        stacks = cupy.empty((depth, STACK_FIELDS, nodes, signals), tape.real)
        sizes = (steps, channels, signals, kinds, tables.shape[1], depth, history.shape[0] > 1)
        grid = (nodes, math.ceil(signals / block))
        tape.card._kernels["rainflow"](grid, (block,), (*arrays[:-1], stacks, arrays[-1], *map(np.int32, sizes)))

    while True:
        result = tape.blank((nodes, signals), tape.real)
        tape.run_kernel(launch, inputs, [result])
        if depth > steps or not tape.download(reduce(tape, Reduction.MAX, apply(tape, "less", result, 0.0))):
            return result
        depth = min(4 * depth, steps + 1)
