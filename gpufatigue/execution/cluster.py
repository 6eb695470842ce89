"""Chunks on Dask distributed. The client reads the input, so workers need no shared disk."""

import contextlib
import logging
import os
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from gpufatigue_backends import BackendError, cpu_threads, get_backend

from ..assessment.chunk import Chunk, Job
from ..assessment.evaluate import Columns, evaluate
from ..errors import InputError


@contextlib.contextmanager
def connect(scheduler: Any) -> Iterator[Any]:
    """``scheduler`` is a client, an address, or ``"local"`` for a worker on each core (or each GPU) of this machine."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise InputError("A scheduler needs Dask: install the extra 'cluster'.") from None
    with contextlib.ExitStack() as stack:
        if scheduler == "local":
            options = {
                "threads_per_worker": 1,
                "host": "127.0.0.1",
                "dashboard_address": None,
                "silence_logs": logging.ERROR,
            }
            scheduler = stack.enter_context(LocalCluster(n_workers=_gpus() or cpu_threads(), **options))
            client = stack.enter_context(Client(scheduler))
            for device, worker in enumerate(client.nthreads() if _gpus() > 1 else []):
                client.run(_use_gpu, device, workers=[worker])
        else:
            try:
                client = (
                    scheduler if isinstance(scheduler, Client) else stack.enter_context(Client(scheduler, timeout=15))
                )
            except (OSError, ValueError, TypeError) as error:
                raise InputError(
                    f"No Dask scheduler answers at {scheduler!r} ({error}). Check the address, or use 'local'."
                ) from None
        yield client


def _gpus() -> int:
    try:
        return int(get_backend("cupy").xp.cuda.runtime.getDeviceCount())
    except BackendError:
        return 0


def _use_gpu(device: int) -> None:
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    os.environ["CUDA_VISIBLE_DEVICES"] = visible.split(",")[device] if visible else str(device)


def _on_worker(name: str, chunk: Chunk, unconfirmed: str | None, steps: int) -> tuple[str, list[Columns]]:
    backend = get_backend(name, chunk.settings.precision)
    with backend.active():
        chunk, size = chunk.on(backend), backend.chunk_nodes(steps)
        parts = np.split(np.arange(len(chunk)), range(size, len(chunk), size))
        found = [evaluate(backend, chunk.take(backend, rows), unconfirmed) for rows in parts]
    return backend.name, [
        {key: values[: len(rows)] for key, values in columns.items()}
        for rows, columns in zip(parts, found, strict=True)
    ]


def map_chunks(client: Any, job: Job, backend: str, nodes: range, used: set[str]) -> Iterable[Columns]:
    """In order, with a few chunks a worker in flight. Dask runs a lost worker's chunks again elsewhere."""
    slots = max(1, sum(client.nthreads().values()))
    size = max(1, min((1 << 18) // job.steps, -(-len(nodes) // (2 * slots))))
    running: deque[Any] = deque()

    def oldest() -> list[Columns]:
        name, found = running.popleft().result()
        used.add(name)
        return found

    for start in nodes[::size]:
        chunk = job.chunk(slice(start, min(start + size, nodes.stop)))
        task = _Task(backend, chunk, job.unconfirmed, job.steps)
        running.append(client.submit(task, key=f"gpufatigue-{os.urandom(8).hex()}"))
        if len(running) > 3 * slots:
            yield from oldest()
    while running:
        yield from oldest()


class _Task:
    """Opaque to Dask, which would otherwise search the chunk's dataclasses for tasks."""

    def __init__(self, *arguments: Any) -> None:
        self._arguments = arguments

    def __call__(self) -> tuple[str, list[Columns]]:
        return _on_worker(*self._arguments)
