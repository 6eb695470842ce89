"""The one entry point: a model, a material and criteria in, a result out."""

import contextlib
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gpufatigue_backends import NAMES, Backend, BackendError, get_backend

from .assessment import checks
from .assessment.chunk import Job
from .criteria import as_criteria
from .criteria.critical_plane import Findley
from .errors import FatigueWarning, InputError, choose
from .execution import runner
from .loading.ratio import as_cycle
from .loading.superposition import events_of
from .materials.library import load_material
from .materials.material import Material
from .materials.treatment import Treatment
from .model.model import as_model, static_field
from .result import Result
from .results.criterion_result import from_columns
from .settings import Settings


def analyse(
    model: Any,
    material: Material | str,
    criteria: Any = "findley",
    *,
    backend: str | Backend = "auto",
    step: float = 3.0,
    search: str = "bounded",
    shear: str = "circle",
    precision: str = "float32",
    ratio: float | None = None,
    residual: Any = None,
    treatment: Treatment | None = None,
    strain: str = "auto",
    design_life: float | None = None,
    runout_cycles: float = 1e15,
    probabilities: Sequence[float] = (),
    counting: str | None = None,
    miner: str = "elementary",
    gate: float = 0.0,
    block_km: float | None = None,
    block_hours: float | None = None,
    checkpoint: str | PathLike[str] | None = None,
    scheduler: Any = None,
    progress: bool | Callable[[int], None] = False,
) -> Result:
    """Evaluate fatigue criteria at every node.

    Parameters
    ----------
    model
        From :func:`read`, or an array ``(nodes, steps, 6)`` in MPa (NumPy, JAX or CuPy).
    material
        A :class:`Material`, a library name or a material file.
    criteria
        Names or criterion objects: one, a list, or a mapping from labels to them.
    backend
        ``auto``, ``numba``, ``numpy``, ``jax`` or ``cupy``. Only ``auto`` ever falls back.
    step, search
        ``exhaustive`` visits every plane, ``step`` degrees apart. ``bounded`` skips planes that cannot be critical.
    shear
        The shear amplitude: smallest ``circle``, half the longest ``chord``, or largest rectangular ``hull``.
    precision
        ``float32`` or ``float64``.
    ratio
        For a single frame: the load swings between it and ``ratio`` times it.
    residual
        A static stress to add: a one-frame model (matched by node label) or an array ``(nodes, 6)``.
    treatment
        A hardened or peened surface. Its residual stress is added to ``residual``.
    strain
        ``auto`` uses the stored strain if there is one; ``elastic`` always derives it from the stress.
    design_life, runout_cycles
        The life at which a life criterion's utilisation is 1 (default 1e6), and the life that counts as infinite.
    probabilities
        Probabilities of failure at which to give the life too, from the scatter of hardness.
    counting, miner, gate
        ``rainflow`` counts cycles on every plane and sums them by Miner's rule: ``original``, ``elementary`` or
        ``haibach``. ``gate`` drops cycles under that share of a node's largest amplitude.
    block_km, block_hours
        The length of one pass of the history, to give the life in those units too.
    checkpoint
        A folder that keeps finished blocks of nodes, so that the same call goes on after an interruption.
    scheduler
        A Dask address or client, or ``"local"``.
    progress
        True for a progress bar, or a function that is told how many more nodes are done.
    """
    started = time.perf_counter()
    chances = tuple(np.atleast_1d(probabilities).tolist())
    settings = Settings(
        step,
        search,
        shear,
        precision,
        strain,
        design_life,
        runout_cycles,
        chances,
        counting or "none",
        miner,
        gate,
        block_km,
        block_hours,
    )
    model = as_model(model)
    if model.problem:
        raise InputError(model.problem)
    model = as_cycle(model, ratio)
    if not isinstance(material, Material | str | PathLike):
        raise InputError(f"material is {material!r:.60}. Give a gf.Material, a library name or a material file.")
    material = material if isinstance(material, Material) else load_material(material)
    chosen = {label: criterion.configured(material) for label, criterion in as_criteria(criteria).items()}
    static = None if residual is None else static_field(residual, model, "The residual stress")
    if treatment is not None:
        model, material, added = treatment.apply(model, material)
        static = static if added is None else added + (0 if static is None else static)
    job = Job(model, static, material, chosen, settings)
    checks.refuse(job)
    try:
        if not isinstance(backend, Backend):
            backend = choose("backend", backend, ("auto", *NAMES))
            backend = (
                get_backend(_home(model.stress) if backend == "auto" else backend, settings.precision)
                if scheduler is None
                else backend
            )
        with _progress(progress, len(model)) as advance:
            columns, run = runner.run(
                job, backend, advance, None if checkpoint is None else Path(checkpoint), scheduler
            )
    except BackendError as error:
        raise InputError(str(error)) from error
    cautions = list(dict.fromkeys(checks.cautions(job, columns)))
    if (
        treatment
        and treatment.core_critical_stress
        and (others := [k for k, c in chosen.items() if not isinstance(c, Findley)])
    ):
        cautions.append(f"Only findley's strength follows the hardness profile, not that of {', '.join(others)}.")
    for caution in cautions:
        warnings.warn(caution, FatigueWarning, stacklevel=2)
    if any(criterion.uses_strain for criterion in chosen.values()):
        run["strain"] = "stored" if job.stored_strain else "derived from stress by Hooke's law"
    files = [*model.files, *getattr(residual, "files", [])]
    events = [event.name for event in events_of(model)]
    by_label = {label: from_columns(label, criterion, columns, settings, events) for label, criterion in chosen.items()}
    run |= {"ratio": ratio, "steps": len(model.times), "seconds": round(time.perf_counter() - started, 3)}
    fields = model.fields | ({"cirf": by_label["findley"].utilisation} if treatment and "findley" in chosen else {})
    model = model.replace(files=list(dict.fromkeys(files)), fields=fields)
    findings = {"treatment": treatment.describe()} if treatment else {}
    return Result(by_label, model, material, settings, run, cautions, static, findings)


def _home(stress: Any) -> str:
    """An array that is on a GPU already is analysed there, by its own library."""
    library = type(stress).__module__.split(".")[0]
    if library in ("jax", "jaxlib") and any(device.platform != "cpu" for device in stress.devices()):
        return "jax"
    return "cupy" if library == "cupy" else "auto"


@contextlib.contextmanager
def _progress(wanted: bool | Callable[[int], None], nodes: int) -> Iterator[Callable[[int], None]]:
    if wanted is not True:
        yield wanted if callable(wanted) else lambda count: None
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    console = Console(stderr=True)
    with Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=console, transient=console.is_terminal
    ) as bar:
        task = bar.add_task("nodes", total=nodes)
        yield lambda count: bar.advance(task, count)
