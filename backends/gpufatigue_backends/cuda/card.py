"""The GPU: its kernels, and launches that are too short for a display driver's watchdog to end them."""

from collections.abc import Sequence

import cupy
import numpy as np

from ..contract import BackendError
from .source import BLOCK, KERNELS, OPTIONS, RESIDENT_BLOCKS, WARP, kernel_source

LONGEST_THREAD = {"float32": 10_000_000, "float64": 2_500_000}
"""Instructions of one thread in one launch. Most cards are far slower in float64.

With 512 threads on a multiprocessor that issues 64 instructions a cycle at 1 GHz, that is an estimated 0.08 s, or
0.8 s at a tenth of that rate. Windows allows 2 s.
"""

MOST_SCRATCH_BYTES = 1 << 29


class Card:
    def __init__(self, precision: str) -> None:
        if cupy.cuda.runtime.getDeviceCount() < 1:
            raise BackendError("CuPy finds no CUDA device")
        self.number: int = cupy.cuda.runtime.getDevice()
        properties = cupy.cuda.runtime.getDeviceProperties(self.number)
        self.name: str = properties["name"].decode()
        self.multiprocessors: int = properties["multiProcessorCount"]
        self.resident_threads = self.multiprocessors * RESIDENT_BLOCKS * BLOCK
        self.longest_thread = LONGEST_THREAD[precision]
        self.real = np.dtype(precision)
        self._kernels = {name: cupy.RawKernel(kernel_source(name, precision), name, OPTIONS) for name in KERNELS}

    def free_bytes(self) -> int:
        return int(cupy.cuda.runtime.memGetInfo()[0] + cupy.get_default_memory_pool().free_bytes())

    def threads_for(self, groups: int) -> int:
        """A warp wastes the fewest threads on a small operation. Few groups need more to fill the card."""
        return WARP if groups * BLOCK > self.resident_threads else BLOCK

    def stretches(self, count: int, length: int) -> list[range]:
        """A loop of ``count`` turns of ``length`` instructions, in pieces that are short enough for a launch."""
        turns = max(1, self.longest_thread // length)
        return [range(first, min(first + turns, count)) for first in range(0, count, turns)]

    def launch(
        self,
        kernel: str,
        groups: int,
        threads: int,
        length: int,
        arguments: Sequence[object],
        scratch: int | None = None,
    ) -> None:
        """Run a block of ``threads`` on each group, where that takes a thread up to ``length`` instructions.

        The kernel gets its range of groups, then ``scratch`` bytes for each block if any are named, then the arguments.
        """
        blocks = min(groups, self.resident_threads // threads)
        if scratch is not None:
            blocks = min(blocks, max(1, MOST_SCRATCH_BYTES // max(scratch, 1)))
            arguments = [cupy.empty(blocks * scratch, np.uint8), *arguments]
        arguments = [np.int32(argument) if isinstance(argument, int) else argument for argument in arguments]
        at_once = blocks * max(1, self.longest_thread // length)
        for first in range(0, groups, at_once):
            end = min(first + at_once, groups)
            grid = (min(blocks, end - first),)
            self._kernels[kernel](grid, (threads,), (np.int32(first), np.int32(end), *arguments))
