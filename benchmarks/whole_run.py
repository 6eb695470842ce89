"""``gpufatigue run`` on a stored mesh, beside ``gf.analyse`` on the same store. Needs 5 GB of disk."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import gpufatigue as gf
from gpufatigue.model.history import LazyHistory
from gpufatigue.model.store import write_store

from .baseline import Row, histories, seconds
from .isolated import isolated

MATERIAL = "30CrNiMo8"
STEPS = 64
PATTERN = 10_007

RUNS = (((100, 100, 100), False), ((100, 100, 267), True))
"""Nodes along each edge of a block of hexahedra, and whether there are pictures."""


def write(path: Path, shape: tuple[int, int, int]) -> None:
    labels = np.arange(np.prod(shape)).reshape(shape)
    corners = ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1))
    cells = labels[:-1, :-1, :-1].reshape(-1, 1) + [labels[corner] for corner in corners]
    points = np.indices(shape, float).reshape(3, -1).T
    size = (0.3 + np.exp(-np.sum((points - [50, 50, 0]) ** 2, axis=1) / 800)).astype(np.float32)[:, None, None]
    pattern = histories(PATTERN, STEPS)
    rows = labels.ravel() % PATTERN
    stress = LazyHistory(len(points), STEPS, lambda chosen: pattern[rows[chosen]] * size[chosen])
    model = gf.Model(stress, points, cells=[("hexahedron", cells)], units="MPa")
    write_store(path, model, ((pattern[rows, step : step + 1] * size, None) for step in range(STEPS)))


def analysis_seconds(path: Path) -> float:
    """With the kernels loaded and the store open."""
    gf.analyse(histories(100), MATERIAL)
    model = gf.read(path)
    return seconds(lambda: gf.analyse(model, MATERIAL), 2)


def command_seconds(path: Path, has_pictures: bool) -> float:
    command = [sys.executable, "-m", "gpufatigue", "run", str(path), "--material", MATERIAL]
    command += ["-o", str(path.with_name("results")), *([] if has_pictures else ["--no-pictures"])]
    # As in a usual installation, Python keeps its compiled modules. The first run writes them.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(path.with_name("modules"))}
    return seconds(partial(subprocess.run, command, env=environment, check=True, capture_output=True), 3)


def rows() -> Iterator[Row]:
    yield ["nodes", "pictures", "`gf.analyse` (s)", "`gpufatigue run` (s)", "ratio"]
    for shape, has_pictures in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "store.h5")
            write(path, shape)
            analysis, _memory = isolated(analysis_seconds, path)
            command = command_seconds(path, has_pictures)
        times = [f"{analysis:.1f}", f"{command:.1f}", f"{command / analysis:.2f}×"]
        yield [f"{np.prod(shape):,}", "yes" if has_pictures else "no", *times]
