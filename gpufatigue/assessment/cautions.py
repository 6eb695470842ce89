"""What is warned of after a run."""

from collections.abc import Iterator

import numpy as np

from ..damage.counting import large_cycles
from ..damage.outcome import Outcome
from ..errors import Note, as_note
from ..materials.material import Values
from ..model.history import node_history
from .assessed import Assessed
from .job import Job
from .survey import Survey

NO_DATA = Note("no_data", "No node has data: every history, residual stress or property holds NaN.")
NO_CYCLE = Note(
    "no_cycle",
    "The stress does not change from frame to frame, so nothing here is a cycle. Check the frames, or give one with "
    "a ratio.",
)
SEVERAL_CYCLES = Note(
    "several_cycles",
    "The history holds several cycles, and the life takes it as one. Use counting='rainflow' (--counting rainflow).",
)


def cautions(job: Job, assessed: Assessed) -> Iterator[Note]:
    survey = assessed.survey
    yield from job.model.warnings
    if not survey.has_data.any():
        yield NO_DATA
        return
    if not np.nanmax(survey.swing) > 0:
        yield NO_CYCLE
    if job.residual is not None and (uncovered := np.count_nonzero(np.isnan(job.residual[:, 0]))):
        yield Note("residual_gaps", f"The residual stress does not cover {uncovered} nodes; they have no result.")
    if job.material.yield_strength is not None:
        yield from _yielding(survey.mises, job.material.yield_strength, job.uses_strain and not job.stored_strain)
    if gate := job.settings.gate:
        yield Note("gate", f"Cycles with an amplitude under {gate:.3g} of a node's largest (√J2a) were left out.")
    for label in job.criteria:
        yield from _about_criterion(job, label, assessed.outcome(label), survey)


def _yielding(mises: np.ndarray, yield_strength: Values, strain_is_derived: bool) -> Iterator[Note]:
    nodes = np.count_nonzero(mises > yield_strength)
    if not nodes:
        return
    fact = f"The von Mises stress exceeds the yield strength at {nodes} nodes, up to {np.nanmax(mises):.0f} MPa."
    if strain_is_derived:
        yield Note("yielding", f"{fact} Strain derived from it by Hooke's law is too low there.")
    else:
        yield Note("yielding", f"{fact} An elastic analysis does not hold there.")


def _about_criterion(job: Job, label: str, outcome: Outcome, survey: Survey) -> Iterator[Note]:
    without_number = np.isnan(outcome.utilisation)
    if lost := np.count_nonzero(survey.has_data & without_number):
        yield Note("no_number", f"{label} gives no number at {lost} nodes that have data; they count as without data.")
    if without_number.all():
        return
    # Credit for pressure can hide the most loaded place, so that is looked at as well as the worst.
    for row in dict.fromkeys([int(np.nanargmax(outcome.utilisation)), int(np.nanargmax(survey.swing))]):
        history = node_history(job.model.stress, row)
        if job.residual is not None:
            history = history + job.residual[row]
        yield from map(as_note, job.criteria[label].at([row]).cautions(history, job.material.at([row])))
        if outcome.life is not None and not job.settings.counts_cycles and large_cycles(history) > 1:
            yield SEVERAL_CYCLES
