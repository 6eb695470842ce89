"""An Abaqus field report, beside numpy.loadtxt on the same numbers."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import gpufatigue as gf

from .baseline import Row, seconds
from .isolated import isolated

HEADER = (
    """Field Output Report
   ODB: job.odb
   Step: Step-1
   Frame: Increment      1: Step Time =    1.000
      Node Label           S.S11           S.S22           S.S33           S.S12           S.S13           S.S23
                          @Loc 1          @Loc 1          @Loc 1          @Loc 1          @Loc 1          @Loc 1
"""
    + "-" * 113
)


def read(path: Path) -> float:
    return seconds(lambda: gf.read(path))


def rows() -> Iterator[Row]:
    yield ["rows", "MB", "MB/s", "to numpy.loadtxt", "peak memory (GB)"]
    for count in (500_000, 1_000_000, 2_000_000):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "stress.rpt")
            values = np.random.default_rng(0).normal(0, 100, (count, 6))
            np.savetxt(path, np.c_[np.arange(1, count + 1), values], "%16d" + "%16.5E" * 6, header=HEADER, comments="")
            taken, memory = isolated(read, path)
            plain = seconds(partial(np.loadtxt, path, skiprows=7))
            size = path.stat().st_size / 1e6
        yield [f"{count:,}", f"{size:.0f}", f"{size / taken:.0f}", f"{plain / taken:.2f}×", f"{memory:.2f}"]
