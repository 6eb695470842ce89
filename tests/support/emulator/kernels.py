"""Building a translated kernel, and running it."""

import ctypes
import hashlib
import os
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from .memory import SPAN
from .translation import translate

CACHE = Path(tempfile.gettempdir(), f"gpufatigue-emulator-{os.getuid() if hasattr(os, 'getuid') else 0}")
FLAGS = "-Og -pipe -w -march=native -ffp-contract=off -fwrapv -fno-strict-aliasing -fno-math-errno -shared -fPIC"
FAULTS = {1: "a divergent barrier", 2: "an access out of bounds", 3: "a misaligned access", 4: "a trap"}


class Launch(NamedTuple):
    kernel: str
    blocks: int
    threads: int  # of all blocks
    instructions: int  # PTX instructions, summed over the threads
    longest_thread: int  # the instructions of the thread that has the most


class Kernel:
    def __init__(self, ptx, name):
        self.name = name
        self._launch = ctypes.PyDLL(_built(translate(ptx, name))).launch
        self._launch.argtypes = [ctypes.c_size_t] * 7 + [ctypes.c_void_p]

    def run(self, grid, block, parameters, memory):
        is_allowed = 0 < grid[0] < 2**31 and 0 < grid[1] < 2**16 and 0 < block[0] <= 1024
        if not is_allowed or (grid[2], *block[1:]) != (1, 1, 1):
            raise RuntimeError(f"{self.name} cannot run on a grid of {grid} blocks of {block} threads")
        counts = (ctypes.c_uint64 * 2)()
        if fault := self._launch(*grid[:2], block[0], parameters, memory.start, SPAN, memory.flags, counts):
            raise RuntimeError(f"{self.name} has {FAULTS[fault]}")
        blocks = grid[0] * grid[1]
        return Launch(self.name, blocks, blocks * block[0], *counts)


def _built(source):
    """Once for all test processes."""
    import fcntl

    library = CACHE / f"{hashlib.sha256((FLAGS + source).encode()).hexdigest()[:32]}.so"
    with open(library.with_suffix(".lock"), "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not library.exists():
            unfinished = library.with_suffix(".tmp")
            subprocess.run(
                ["gcc", *FLAGS.split(), "-xc", "-", "-o", unfinished, "-lm"], input=source.encode(), check=True
            )
            unfinished.rename(library)
    return library
