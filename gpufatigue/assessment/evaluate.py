"""One chunk, from its tensors on the device to its results on the host."""

from dataclasses import replace

import numpy as np

from gpufatigue_backends import Backend

from ..damage.judge import judge
from ..damage.outcome import Outcome, worse_of
from ..damage.static import StaticStrength
from ..damage.trial import Trial
from ..model.plausibility import refuse_implausible
from .assessed import Assessed
from .chunk import Chunk
from .reads import recording_reads, watched
from .survey import survey


def evaluate(backend: Backend, chunk: Chunk) -> Assessed:
    """Nodes without data are NaN in every array."""
    with backend.active(), np.errstate(invalid="ignore"), recording_reads() as reads:
        assessed = Assessed(survey(backend, chunk.loads, chunk.material), {}, reads)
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
    static = None
    if chunk.material.has("tensile_strength"):
        static = StaticStrength(shared, assessed.survey.static_bound[taken], chunk.under_contact)
        assessed.survey.static[rows] = static.ratio(1.0)[: len(rows)]
    for label, criterion in chunk.criteria.items():
        outcome = _judge(replace(shared, criterion=criterion.at(taken)), chunk.torsion_factors.get(label))
        assessed.put_outcome(label, rows, static.limit(outcome) if static else outcome)


def _judge(trial: Trial, torsion_factor: float | None) -> Outcome:
    """Two limits settle a criterion's constants. If a third is lower than they imply, the worse pair holds."""
    outcome = judge(trial)
    if torsion_factor is None:
        return outcome
    rival = replace(trial, material=trial.material.scaled(torsion_limit=torsion_factor))
    by_pulsating_limit = judge(rival)
    on_same_scale = by_pulsating_limit.value * trial.strength.limit / rival.strength.limit
    return worse_of(outcome, replace(by_pulsating_limit, value=on_same_scale))
