"""Runs a function in a fresh process, to see its own peak memory."""

import multiprocessing
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

Returned = TypeVar("Returned")


def _measured(function: Callable[..., Returned], arguments: tuple[object, ...]) -> tuple[Returned, float]:
    warnings.simplefilter("ignore")
    returned = function(*arguments)
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return returned, int(peak.split()[1]) * 1024 / 1e9


def isolated(function: Callable[..., Returned], *arguments: object) -> tuple[Returned, float]:
    """What the function returns, and the peak resident memory in GB. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, function, arguments).result()
