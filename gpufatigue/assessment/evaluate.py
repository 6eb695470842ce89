"""One chunk, from its tensors on the device to its results on the host."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gpufatigue_backends import Backend

from ..damage.judge import judge
from ..damage.trial import Trial
from ..errors import InputError
from .assessed import Assessed
from .chunk import Chunk
from .survey import survey

IMPLAUSIBLE_STRESS = 5e4


def evaluate(backend: Backend, chunk: Chunk) -> Assessed:
    """Nodes without data are NaN in every array."""
    with backend.active(), np.errstate(invalid="ignore"):
        assessed = Assessed(survey(backend, chunk.loads, chunk.material), {})
        if chunk.unconfirmed:
            refuse_implausible(chunk.unconfirmed, assessed.survey.peak)
        rows = np.flatnonzero(assessed.survey.has_data)
        if len(rows):
            for label, trial in trials(backend, chunk, rows):
                assessed.put_outcome(label, rows, judge(trial))
        return assessed


def trials(backend: Backend, chunk: Chunk, rows: np.ndarray) -> Iterator[tuple[str, Trial]]:
    """Each criterion's trial on those rows. They share whatever does not depend on the criterion."""
    first = next(iter(chunk.criteria.values()))
    shared = Trial(backend, chunk.loads, chunk.material, first, chunk.settings).take(rows)
    for label, criterion in chunk.criteria.items():
        yield label, replace(shared, criterion=criterion.at(shared.filled(rows)))


def refuse_implausible(what: str, peak: np.ndarray) -> None:
    if np.any(peak > IMPLAUSIBLE_STRESS):
        raise InputError(
            f"{what} reaches {np.nanmax(peak):.3g}, which is no value in MPa. Say its unit with units='Pa' "
            "(--units Pa; gf.Model(array, units='Pa') for an array), or confirm it with units='MPa'."
        )
