"""Findley streamed from a store, up to the 2.67 million nodes of a switch panel. Needs 4.3 GB of disk."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import gpufatigue as gf
from gpufatigue.model.history import LazyHistory
from gpufatigue.model.store import write_store

from .baseline import STEEL, Row, histories, seconds
from .isolated import isolated


def write(path: Path, nodes: int, steps: int) -> None:
    pattern = histories(10_000, steps)
    rows = np.arange(nodes) % 10_000
    stress = LazyHistory(nodes, steps, lambda chosen: pattern[rows[chosen]])
    model = gf.Model(stress, np.random.default_rng(0).random((nodes, 3)), units="MPa")
    write_store(path, model, ((pattern[rows, step : step + 1], None) for step in range(steps)))


def run(path: Path, repeats: int) -> float:
    gf.analyse(histories(100), STEEL)
    return seconds(lambda: gf.analyse(gf.read(path), STEEL), repeats)


def rows() -> Iterator[Row]:
    yield ["nodes", "steps", "seconds", "node-steps/s, to the first row", "peak memory (GB)"]
    first = None
    for nodes, steps in ((100_000, 64), (1_000_000, 64), (2_670_000, 64), (100_000, 640)):
        with tempfile.TemporaryDirectory() as folder:
            write(Path(folder, "store.h5"), nodes, steps)
            taken, memory = isolated(run, Path(folder, "store.h5"), 1 if first else 3)
        first = first or nodes * steps / taken
        yield [f"{nodes:,}", steps, f"{taken:.1f}", f"{nodes * steps / taken / first:.2f}", f"{memory:.2f}"]
