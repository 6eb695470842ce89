"""Runs a function in a fresh process, to see its own peak memory."""

import multiprocessing
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path


def _measured(function, arguments):
    warnings.simplefilter("ignore")
    found = function(*arguments)
    peak = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return found, int(peak.split()[1]) * 1024 / 1e9


def isolated(function, *arguments):
    """What the function returns, and the peak resident memory in GB. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, function, arguments).result()
