"""Streaming work through a backend or a cluster, block by block."""

import contextlib
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from gpufatigue_backends import Backend

from ..errors import Note
from .checkpoint import Checkpoint, open_checkpoint
from .cluster import Cluster
from .work import InputT, Output, OutputT, Work

Rows = TypeVar("Rows", bound=Output)

BLOCK_VALUES = 1 << 22
"""Nodes × steps in a block, which is what a checkpoint keeps at a time."""

Progress = Callable[[int], None]
"""Is told how many more nodes are done."""

Compute = Callable[[list[range]], Generator[OutputT, None, None]]
"""From blocks of nodes to their chunks, in order. No chunk reaches into the next block."""


@dataclass(frozen=True)
class Finished(Generic[OutputT]):
    output: OutputT
    backend: str
    device: str
    resumed_nodes: int
    notes: list[Note]


def run_here(
    work: Work[InputT, OutputT], backend: Backend, progress: Progress, checkpoint: Path | None
) -> Finished[OutputT]:
    def load(rows: slice) -> InputT:
        with backend.active():
            return work.chunk(rows).on(backend)

    def compute(blocks: list[range]) -> Generator[OutputT, None, None]:
        return backend.map_chunks(load, lambda chunk: work.function(backend, chunk), blocks, work.steps)

    output, resumed, notes = _by_blocks(work, compute, progress, checkpoint)
    return Finished(output, backend.name, backend.device, resumed, notes)


def run_on_cluster(
    work: Work[InputT, OutputT], cluster: Cluster, progress: Progress, checkpoint: Path | None
) -> Finished[OutputT]:
    output, resumed, notes = _by_blocks(work, lambda blocks: cluster.map_chunks(work, blocks), progress, checkpoint)
    backends = "+".join(sorted(cluster.backends_used)) or cluster.backend
    return Finished(output, backends, "Dask cluster", resumed, notes)


def _by_blocks(
    work: Work[InputT, OutputT], compute: Compute[OutputT], progress: Progress, folder: Path | None
) -> tuple[OutputT, int, list[Note]]:
    """The whole output, the number of nodes that the checkpoint held, and what there is to say about that."""
    size = int(np.clip(BLOCK_VALUES // work.steps, 16, 1 << 16))
    if folder is None:
        return *_fill(work, size, compute, progress, None), []
    with open_checkpoint(folder, work.fingerprints(), size) as checkpoint:
        return *_fill(work, size, compute, progress, checkpoint), checkpoint.notes


def _fill(
    work: Work[InputT, OutputT],
    size: int,
    compute: Compute[OutputT],
    progress: Progress,
    checkpoint: Checkpoint | None,
) -> tuple[OutputT, int]:
    whole = work.blank(work.nodes)
    missing = []
    for start in range(0, work.nodes, size):
        rows = range(start, min(start + size, work.nodes))
        stored = checkpoint.get(start) if checkpoint else None
        if stored is None:
            missing.append(rows)
        else:
            whole.put(start, work.from_arrays(stored))
            progress(len(rows))
    # One stream for all blocks, so that the next is read while this one is computed and stored.
    with contextlib.closing(compute(missing)) as chunks:
        for rows in missing:
            block = _filled(work.blank(len(rows)), chunks, progress)
            if checkpoint:
                checkpoint.put(rows.start, block.to_arrays())
            whole.put(rows.start, block)
    return whole, work.nodes - sum(map(len, missing))


def _filled(block: Rows, chunks: Iterator[Rows], progress: Progress) -> Rows:
    done = 0
    while done < len(block):
        chunk = next(chunks)
        block.put(done, chunk)
        done += len(chunk)
        progress(len(chunk))
    return block
