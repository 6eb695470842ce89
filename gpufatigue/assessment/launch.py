"""Starting a job where the user asked for it: on a backend here, or on a cluster."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from gpufatigue_backends import NAMES, Backend, BackendError, get_backend

from ..errors import InputError, choose
from ..execution.checkpoint import checkpoint_folders
from ..execution.cluster import Scheduler, connect
from ..execution.runner import Finished, Progress, run_here, run_on_cluster
from .assessed import Assessed
from .job import Job


def launch(
    jobs: Sequence[Job],
    backend: str | Backend,
    scheduler: "Scheduler | None",
    progress: bool | Progress,
    checkpoint: Path | None,
) -> list[Finished[Assessed]]:
    """One job after the other, each with a checkpoint of its own."""
    folders = checkpoint_folders(checkpoint, len(jobs))
    name = backend.name if isinstance(backend, Backend) else _checked(backend)
    try:
        with _progress(progress, sum(job.nodes for job in jobs)) as advance:
            if scheduler is not None:
                with connect(scheduler, name) as cluster:
                    return [run_on_cluster(job, cluster, advance, at) for job, at in zip(jobs, folders, strict=True)]
            here = backend if isinstance(backend, Backend) else get_backend(name, jobs[0].precision)
            return [run_here(job, here, advance, at) for job, at in zip(jobs, folders, strict=True)]
    except BackendError as error:
        raise InputError(str(error)) from error


def backend_here(asked_for: str | Backend, used: str, precision: str) -> Backend:
    """For a closer look at single nodes after the run, which may have been on a cluster."""
    if isinstance(asked_for, Backend):
        return asked_for
    try:
        return get_backend(used if used in NAMES else "auto", precision)
    except BackendError:
        return get_backend("auto", precision)


def _checked(name: str) -> str:
    return choose("backend", name, ("auto", *NAMES))


def home_of(stress: object) -> str:
    """An array that is on a GPU already is analysed there, by its own library."""
    library = type(stress).__module__.split(".")[0]
    if library in ("jax", "jaxlib") and hasattr(stress, "devices"):
        return "jax" if any(device.platform != "cpu" for device in stress.devices()) else "auto"
    return "cupy" if library == "cupy" else "auto"


@contextlib.contextmanager
def _progress(wanted: bool | Progress, nodes: int) -> Iterator[Progress]:
    if wanted is not True:
        yield wanted if callable(wanted) else lambda count: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    with Bar(*Bar.get_default_columns(), MofNCompleteColumn(), console=console, transient=console.is_terminal) as bar:
        task = bar.add_task("nodes", total=nodes)
        yield lambda count: bar.advance(task, count)
