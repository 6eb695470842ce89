"""The one entry point: a model, a material and criteria in, a result out."""

import time
import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from gpufatigue_backends import Backend, to_host

from .assessment.assessed import Assessed
from .assessment.cautions import cautions
from .assessment.job import Job
from .assessment.launch import backend_here, launch
from .assessment.refusals import refuse
from .assessment.unused import unused
from .criteria import as_criteria
from .criteria.base import Criterion
from .criteria.critical_plane import Findley
from .errors import FatigueWarning, InputError, Note
from .execution.cluster import Scheduler
from .execution.runner import Finished, Progress
from .loading.ratio import as_cycle
from .materials.library import load_material
from .materials.material import Material
from .materials.treatment import Treatment
from .model.by_label import keeping_labels, on_nodes
from .model.matching import static_field
from .model.model import Model, as_model
from .model.plausibility import check_static_unit
from .records import changed, entries_of
from .result import Result
from .results.coverage import GAP_FIELD
from .results.criterion_result import from_outcome
from .results.data import RunFacts
from .settings import Settings

ByNode = TypeVar("ByNode", Material, Criterion)
OneCriterion = str | Criterion | type[Criterion]
Criteria = OneCriterion | Iterable[OneCriterion] | Mapping[str, OneCriterion]


def analyse(
    model: Model | ArrayLike,
    material: Material | str | PathLike[str],
    criteria: Criteria = "findley",
    *,
    backend: str | Backend = "auto",
    step: float = 3.0,
    search: str = "bounded",
    shear: str = "circle",
    precision: str = "float32",
    ratio: float | None = None,
    residual: Model | ArrayLike | None = None,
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
    scheduler: "Scheduler | None" = None,
    progress: bool | Progress = False,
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
        The life at which utilisation is 1, and the life that counts as infinite. By default the first is 1e6 for a
        life criterion, and that of the fatigue limit for the others.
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
    settings = Settings(
        step=step,
        search=search,
        shear=shear,
        precision=precision,
        strain=strain,
        design_life=design_life,
        runout_cycles=runout_cycles,
        probabilities=tuple(np.atleast_1d(probabilities).tolist()),
        counting=counting or "none",
        miner=miner,
        gate=gate,
        block_km=block_km,
        block_hours=block_hours,
    )
    material = _as_material(material)
    job = _job(_load_history(model, ratio), material, criteria, residual, treatment, settings)
    refuse(job)
    finished = launch(job, backend, scheduler, progress, None if checkpoint is None else Path(checkpoint))
    result = _result(job, finished, _facts(job, finished, ratio))
    local_backend = backend_here(backend, finished.backend, settings.precision)
    result.warnings += dict.fromkeys(cautions(job, finished.output, local_backend))
    if local_backend.precision != settings.precision != Settings.precision:
        result.unused.append("precision (option: the backend object that was given has its own)")
    if treatment is not None:
        _add_treatment(result, treatment, job.criteria, material)
    for caution in result.warnings:
        warnings.warn(caution, FatigueWarning, stacklevel=2)
    result.run["seconds"] = round(time.perf_counter() - started, 3)
    return result


def _load_history(source: Model | ArrayLike, ratio: float | None) -> Model:
    model = as_model(source)
    if model.problem:
        raise InputError(model.problem)
    return as_cycle(model, ratio)


def _as_material(source: object) -> Material:
    if isinstance(source, Material):
        return source
    if isinstance(source, str | PathLike):
        return load_material(source)
    raise InputError(f"material is {source!r:.60}. Give a gf.Material, a library name or a material file.")


def _job(
    model: Model,
    material: Material,
    criteria: Criteria,
    residual: Model | ArrayLike | None,
    treatment: Treatment | None,
    settings: Settings,
) -> Job:
    material = _on_nodes(material, model)
    chosen = as_criteria(criteria).items()
    configured = {label: _on_nodes(criterion, model).configured(material) for label, criterion in chosen}
    residual_stress = None
    if residual is not None:
        residual_stress = static_field(residual, model, "The residual stress")
        check_static_unit(residual, residual_stress, "The residual stress")
    if isinstance(residual, Model):
        model = model.with_records_of([residual])
    if treatment is not None:
        model, material, treatment_stress = treatment.apply(model, material)
        residual_stress = _sum_of_given(residual_stress, treatment_stress)
    return Job(model, residual_stress, material, configured, settings)


def _on_nodes(record: ByNode, model: Model) -> ByNode:
    """With each pandas Series in it matched to the model's nodes by label."""
    matched = {}
    for name, entry in entries_of(record).items():
        if getattr(entry, "ndim", 0) == 1 and type(entry) is not np.ndarray:
            matched[name] = on_nodes(keeping_labels(to_host(entry), entry), model, name)
    return changed(record, matched) if matched else record


def _sum_of_given(first: np.ndarray | None, second: np.ndarray | None) -> np.ndarray | None:
    if first is None:
        return second
    return first if second is None else first + second


def _facts(job: Job, finished: Finished[Assessed], ratio: float | None) -> RunFacts:
    facts = RunFacts(
        backend=finished.backend,
        device=finished.device,
        resumed_nodes=finished.resumed_nodes,
        ratio=ratio,
        steps=len(job.model.times),
        seconds=0.0,
        unused=unused(job, finished.output),
    )
    if job.uses_strain:
        facts["strain"] = _source_of_strain(job)
    return facts


def _source_of_strain(job: Job) -> str:
    derived = job.events_without_strain
    if not derived:
        return "stored"
    by_hooke = "derived from stress by Hooke's law"
    return by_hooke if len(derived) == len(job.events) else f"stored, and {by_hooke} in {', '.join(derived)}"


def _result(job: Job, finished: Finished[Assessed], facts: RunFacts) -> Result:
    assessed = finished.output
    events = [event.name for event in job.events]
    by_label = {
        label: from_outcome(criterion, assessed.outcome(label), job.settings, events)
        for label, criterion in job.criteria.items()
    }
    notes = [*job.model.notes, *finished.notes, *_strength_notes(job)]
    model = job.model.replace(notes=notes, fields=dict(job.model.fields))
    if assessed.survey.gap.any():
        model.fields[GAP_FIELD] = assessed.survey.gap.astype(np.uint8)
    return Result(by_label, model, job.material, job.settings, facts, [], job.residual)


def _strength_notes(job: Job) -> list[Note]:
    fact = "overrates the material's pulsating_limit, so it was also fitted to that limit; the worse result holds."
    return [Note("pulsating_limit", f"{label} {fact}") for label in job.torsion_factors]


def _add_treatment(result: Result, treatment: Treatment, criteria: Mapping[str, Criterion], given: Material) -> None:
    result.findings["treatment"] = treatment.describe()
    if "findley" in result:
        result.model.fields["cirf"] = result["findley"].utilisation
    if treatment.core_critical_stress:
        replaced = [name for name in ("findley_limit", "findley_sensitivity") if given.has(name)]
        result.unused.extend(f"{name} (material: the treatment's takes its place)" for name in replaced)
    others = [label for label, criterion in criteria.items() if not isinstance(criterion, Findley)]
    if treatment.core_critical_stress and others:
        text = f"Only findley's strength follows the hardness profile, not that of {', '.join(others)}."
        result.warnings.append(Note("ungraded_strength", text))
