"""Warnings that come from a closer look at the nodes that matter most."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpufatigue_backends import Backend, deviatoric_coordinates

from ..damage.extra_cycles import extra_cycles
from ..damage.loads import sum_of_given
from ..damage.outcome import Outcome
from ..damage.response import respond
from ..damage.trial import Trial
from ..errors import InputError, Note, as_note
from ..materials.curves import ramberg_osgood_stress
from ..materials.material import Material
from ..model.history import node_history
from .job import Job

SEVERAL_CYCLES = Note(
    "several_cycles",
    "The history holds several cycles, and the life takes it as one. Use counting='rainflow' (--counting rainflow).",
)
MATTERS = 1.05
"""A utilisation that would be this much higher is worth a warning."""

SOFTENING = 0.98
"""Where the cyclic curve gives less than this share of Hooke's stress, plastic strain shortens the life."""


def about_critical_nodes(job: Job, label: str, outcome: Outcome, swing: np.ndarray, backend: Backend) -> Iterator[Note]:
    """Credit for pressure can hide the most loaded place, so that is looked at as well as the worst."""
    worst = int(np.nanargmax(outcome.utilisation))
    notes: list[Note] = []
    for row in dict.fromkeys([worst, int(np.nanargmax(swing))]):
        history = node_history(job.model.stress, row)
        if job.residual is not None:
            history = history + job.residual[row]
        material = job.material.at([row])
        notes += map(as_note, job.criteria[label].at([row]).cautions(history, material))
        if outcome.life is not None and not job.settings.counts_cycles and extra_cycles(history) > 0.1:
            notes.append(SEVERAL_CYCLES)
        if job.criteria[label].uses_strain and job.events_without_strain:
            notes += _about_hooke(job, row, material)
        notes += _about_pressure(job, label, row, history, outcome.utilisation[worst], backend)
    first_of_each_kind = {note if note.kind == "other" else note.kind: note for note in reversed(notes)}
    yield from reversed(first_of_each_kind.values())


def _about_hooke(job: Job, row: int, material: Material) -> Iterator[Note]:
    """A strain-life curve holds total strain, and cyclic plasticity begins well under the yield strength."""
    events = [event for event in job.events if event.name in job.events_without_strain]
    amplitude = max(_mises_amplitude(node_history(event.model.stress, row)) for event in events)
    try:
        strain = amplitude / material.need("youngs_modulus")
        stress = float(np.ravel(ramberg_osgood_stress(strain, material))[0])
    except InputError:  # the material has no cyclic curve to compare with
        return
    if stress < SOFTENING * amplitude:
        fact = f"At an amplitude of {amplitude:.0f} MPa the material's cyclic curve has left Hooke's law"
        effect = "so the strain derived from the stress is too low and the life too long"
        yield Note("cyclic_plasticity", f"{fact}, {effect}. Give the strain of an elastic-plastic analysis.")


def _mises_amplitude(history: np.ndarray) -> float:
    _, radius = Backend("float64").smallest_ball(deviatoric_coordinates(np, history[None]))
    return float(np.sqrt(3) * np.asarray(radius)[0])


def _about_pressure(
    job: Job, label: str, row: int, history: np.ndarray, highest: float, backend: Backend
) -> Iterator[Note]:
    """Tests under pressure show little gain, so say where a result rests on a pressure that never lets up."""
    pressure = -history[:, :3].mean(axis=1).max()
    if not pressure > 0.02 * np.ptp(history, axis=0).max() > 0:
        return
    with backend.active(), np.errstate(invalid="ignore"):
        chunk = job.chunk(slice(row, row + 1)).on(backend)
        relief = backend.asarray(pressure * np.array([[[1.0, 1, 1, 0, 0, 0]]]))
        loads = replace(chunk.loads, residual=sum_of_given(chunk.loads.residual, relief))
        relieved = Trial(backend, loads, chunk.material, chunk.criteria[label], job.settings)
        try:
            without_credit = respond(relieved.take(np.zeros(1, int))).utilisation[0]
        except InputError:  # a stored strain, and no modulus to give that of the relief
            return
    if without_credit > MATTERS * highest:
        fact = f"{label} takes credit for a steady pressure of {pressure:.0f} MPa at node {job.model.node_ids[row]}"
        effect = f"without it, utilisation there is {without_credit:.3g}"
        yield Note("pressure_credit", f"{fact}: {effect}. Under heavy compression that credit is unsafe.")
