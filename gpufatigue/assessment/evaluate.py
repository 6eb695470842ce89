"""One chunk, from its tensors on the device to its results on the host."""

from dataclasses import replace

import numpy as np

from gpufatigue_backends import Backend

from ..damage.judge import judge
from ..damage.outcome import Outcome, worse_of
from ..damage.static import StaticStrength
from ..damage.trial import Trial, is_corrected
from ..model.plausibility import refuse_implausible
from .assessed import Assessed
from .chunk import Chunk
from .elastic_input import refuse_plastic_strain
from .reads import recording_reads, watched
from .survey import survey


def evaluate(backend: Backend, chunk: Chunk) -> Assessed:
    """Nodes without data are NaN in every array."""
    with backend.active(), np.errstate(invalid="ignore"), recording_reads() as reads:
        corrects = any(is_corrected(criterion, chunk.settings) for criterion in chunk.criteria.values())
        if corrects:
            refuse_plastic_strain(backend, chunk.loads, chunk.material)
            chunk = replace(chunk, loads=chunk.loads.without_strain())
        needs_mises = corrects or chunk.material.has("yield_strength", "tensile_strength")
        assessed = Assessed(survey(backend, chunk.loads, chunk.material, needs_mises), {}, reads)
        if chunk.unconfirmed:
            refuse_implausible(chunk.unconfirmed, assessed.survey.peak)
        rows = np.flatnonzero(assessed.survey.has_data)
        if len(rows):
            _assess(backend, chunk, rows, assessed)
        return assessed


def _assess(backend: Backend, chunk: Chunk, rows: np.ndarray, assessed: Assessed) -> None:
    any_criterion = next(iter(chunk.criteria.values()))
    whole = Trial(backend, chunk.loads, watched(chunk.material), any_criterion, watched(chunk.settings))
    shared = whole.take(rows).sharing_its_cycle()
    taken = shared.filled(rows)
    bound = assessed.survey.static_bound[taken]
    statics: dict[bool, StaticStrength] = {}  # by whether the criterion is corrected for plasticity
    for label, criterion in chunk.criteria.items():
        trial = replace(shared, criterion=criterion.at(taken))
        if chunk.material.has("tensile_strength") and trial.is_corrected not in statics:
            # Before the criterion, so that what it needs of a GPU comes back in the same copy.
            statics[trial.is_corrected] = StaticStrength(trial, bound, chunk.under_contact)
        outcome = _judge(trial, chunk.torsion_factors.get(label))
        if static := statics.get(trial.is_corrected):
            outcome = static.limit(outcome)
        assessed.put_outcome(label, rows, outcome)
    if elastic := statics.get(False):
        assessed.survey.static[rows] = elastic.ratio(1.0)[: len(rows)]


def _judge(trial: Trial, torsion_factor: float | None) -> Outcome:
    """Two limits settle a criterion's constants. If a third is lower than they imply, the worse pair holds."""
    outcome = judge(trial)
    if torsion_factor is None:
        return outcome
    rival = replace(trial, material=trial.material.scaled(torsion_limit=torsion_factor))
    by_pulsating_limit = judge(rival)
    on_same_scale = by_pulsating_limit.value * trial.strength.limit / rival.strength.limit
    return worse_of(outcome, replace(by_pulsating_limit, value=on_same_scale))
