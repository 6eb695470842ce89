"""Chunks on Dask distributed. The client reads the input, so workers need no shared disk."""

import contextlib
import logging
import math
import os
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import TYPE_CHECKING, Generic, TypeAlias

from gpufatigue_backends import Backend, cpu_threads, get_backend, gpu_count, slices

from ..errors import FatigueWarning, InputError
from .work import InputT, OutputT, Work

if TYPE_CHECKING:
    from distributed import Client, Future

Scheduler: TypeAlias = "str | Client"
"""A client, an address, or ``"local"`` for a worker on each core here, or on each GPU that the backend uses."""

TASK_VALUES = 1 << 18
"""Most nodes × steps in what is sent to a worker at a time."""

TASKS_A_SLOT = 3
CONNECT_SECONDS = 15
FIRST_WORKER_SECONDS = 5
LOST_WORKERS_SECONDS = 60
"""Time for a cluster to replace the last of its workers."""


class Cluster:
    def __init__(self, client: "Client", backend: str) -> None:
        self.backends_used: set[str] = set()
        self._client = client
        self.backend = backend  # a name, which each worker resolves for itself

    def map_chunks(self, work: Work[InputT, OutputT], blocks: Sequence[range]) -> Generator[OutputT, None, None]:
        """In order, with a few tasks a worker in flight. Dask runs a lost worker's tasks again elsewhere."""
        in_flight: deque[Future] = deque()

        def collect_oldest() -> list[OutputT]:
            outputs: list[OutputT]
            backend, outputs = self._result_of(in_flight.popleft())
            self.backends_used.add(backend)
            return outputs

        for nodes in blocks:
            slots = max(1, sum(self._client.nthreads().values()))  # workers may come and go
            size = max(1, min(TASK_VALUES // work.steps, math.ceil(len(nodes) / (2 * slots))))
            for rows in slices(nodes, size):
                task = _Task(work, rows, self.backend)
                in_flight.append(self._client.submit(task, key=f"gpufatigue-{os.urandom(8).hex()}"))
                while len(in_flight) > TASKS_A_SLOT * slots:
                    yield from collect_oldest()
        while in_flight:
            yield from collect_oldest()

    def _result_of(self, future: "Future") -> tuple[str, list[OutputT]]:
        """Dask itself would wait for ever on a cluster without workers."""
        while True:
            try:
                return future.result(timeout=FIRST_WORKER_SECONDS)
            except TimeoutError:
                if future.done():
                    return future.result()
                _require_worker(self._client, LOST_WORKERS_SECONDS)


class _Task(Generic[InputT, OutputT]):
    """No dataclass: Dask would search one for tasks."""

    def __init__(self, work: Work[InputT, OutputT], rows: slice, backend: str) -> None:
        self._input: InputT = work.chunk(rows)
        self._function: Callable[[Backend, InputT], OutputT] = work.function
        self._steps = work.steps
        self._precision = work.precision
        self._backend = backend

    def __call__(self) -> tuple[str, list[OutputT]]:
        """The backend that this worker took, and the output in chunks of the size that suits it."""
        backend = get_backend(self._backend, self._precision)

        def run(chunks: list[slice]) -> Iterator[OutputT]:
            return (self._function(backend, self._input.part(rows).on(backend)) for rows in chunks)

        with backend.active():
            chunks = slices(range(len(self._input)), backend.chunk_nodes(self._steps))
            outputs = list(backend.within_memory(run, chunks))
        return backend.name, outputs


@contextlib.contextmanager
def connect(scheduler: Scheduler, backend: str) -> Iterator[Cluster]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask: install the extra 'cluster'.") from None
    with contextlib.ExitStack() as stack:
        if isinstance(scheduler, Client):
            client = scheduler
        else:
            client = stack.enter_context(_local_client(backend) if scheduler == "local" else _client_at(scheduler))
        _require_worker(client, FIRST_WORKER_SECONDS)
        yield Cluster(client, backend)


def _require_worker(client: "Client", seconds: float) -> None:
    """A cluster that has asked a queue for workers, or starts them on demand, is worth waiting for."""
    try:
        client.wait_for_workers(1, timeout=seconds)
    except TimeoutError:
        fact = f"The Dask scheduler at {client.scheduler.address} has no workers"
        if not (getattr(client.cluster, "plan", None) or getattr(client.cluster, "_adaptive", None)):
            raise InputError(f"{fact}. Start some with 'dask worker ADDRESS', or use 'local'.") from None
        warnings.warn(f"{fact} yet. Waiting for its cluster to start them.", FatigueWarning, stacklevel=1)


def _client_at(address: str) -> "Client":
    from distributed import Client

    try:
        return Client(address, timeout=CONNECT_SECONDS)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Check the address, or use 'local'."
        ) from None


@contextlib.contextmanager
def _local_client(backend: str) -> Iterator["Client"]:
    from distributed import Client, LocalCluster

    gpus = gpu_count(backend)
    cluster = LocalCluster(
        n_workers=gpus or cpu_threads(),
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        silence_logs=logging.ERROR,
    )
    with cluster, Client(cluster) as client:
        if gpus > 1:
            for device, worker in enumerate(client.nthreads()):
                client.run(_use_gpu, device, workers=[worker])
        yield client


def _use_gpu(device: int) -> None:
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    os.environ["CUDA_VISIBLE_DEVICES"] = visible.split(",")[device] if visible else str(device)
