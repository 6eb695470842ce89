"""Streaming a job through a backend, block by block."""

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from gpufatigue_backends import Backend

from ..assessment.chunk import Chunk, Job
from ..assessment.evaluate import Columns, evaluate
from . import cluster
from .checkpoint import Checkpoint

BLOCK_VALUES = 1 << 22
"""Nodes × steps in a block, which is what a checkpoint keeps at a time."""


def block_nodes(job: Job) -> int:
    return int(np.clip(BLOCK_VALUES // job.steps // (8 if job.settings.counting == "rainflow" else 1), 16, 1 << 16))


def run(
    job: Job, backend: Backend | str, advance: Callable[[int], None], folder: Path | None, scheduler: Any
) -> tuple[Columns, dict[str, Any]]:
    """All columns, and facts about the run. On a cluster, ``backend`` is a name that each worker resolves."""
    nodes, block = len(job.model), block_nodes(job)
    checkpoint = None if folder is None else Checkpoint(folder, job, block)
    columns: Columns = {}
    used: set[str] = set()
    resumed = 0

    def load(rows: slice) -> Chunk:
        with backend.active():  # type: ignore[union-attr]
            return job.chunk(rows).on(backend)  # type: ignore[arg-type]

    with contextlib.nullcontext() if scheduler is None else cluster.connect(scheduler) as client:

        def compute(rows: range) -> Iterable[Columns]:
            if isinstance(backend, str):
                return cluster.map_chunks(client, job, backend, rows, used)
            return backend.map_chunks(load, lambda chunk: evaluate(backend, chunk, job.unconfirmed), rows, job.steps)

        for start in range(0, nodes, block):
            rows, at = range(start, min(start + block, nodes)), start
            stored = checkpoint.get(start) if checkpoint else None
            resumed += 0 if stored is None else len(rows)
            for part in compute(rows) if stored is None else [stored]:
                count = len(part["/peak"])
                for key, values in part.items():
                    if key not in columns:
                        columns[key] = np.full((nodes, *values.shape[1:]), np.nan, values.dtype)
                    columns[key][at : at + count] = values
                at += count
                advance(count)
            if checkpoint and stored is None:
                checkpoint.put(start, {key: values[start:at] for key, values in columns.items()})
    if isinstance(backend, str):
        return columns, {
            "backend": "+".join(sorted(used)) or backend,
            "device": "Dask cluster",
            "resumed_nodes": resumed,
        }
    return columns, {"backend": backend.name, "device": backend.device, "resumed_nodes": resumed}
