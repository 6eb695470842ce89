"""What was found at some nodes, and how chunks of it are joined and stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import TypeVar

import numpy as np

from ..damage.outcome import Outcome
from ..records import build, entries_of
from .survey import Survey

Record = TypeVar("Record", Survey, Outcome)


@dataclass(frozen=True)
class Assessed:
    survey: Survey
    outcomes: dict[str, Outcome]
    """By label. Empty while no node has data."""
    reads: set[str]
    """The properties and options that were read."""

    @classmethod
    def blank(cls, nodes: int) -> "Assessed":
        return cls(Survey(*np.full((len(fields(Survey)), nodes), np.nan, np.float32)), {}, set())

    def __len__(self) -> int:
        return len(self.survey.peak)

    @property
    def is_left_unassessed(self) -> np.ndarray:
        """The nodes that have some stress, and no result from one of the criteria."""
        without_number = np.any([np.isnan(outcome.utilisation) for outcome in self.outcomes.values()], axis=0)
        return np.asarray((self.survey.gap > 0) | (self.survey.has_data & without_number))

    def put(self, start: int, part: "Assessed") -> None:
        rows = np.arange(start, start + len(part))
        _copy_rows(self.survey, rows, part.survey)
        self.reads.update(part.reads)
        for label, outcome in part.outcomes.items():
            self.put_outcome(label, rows, outcome)

    def put_outcome(self, label: str, rows: np.ndarray, outcome: Outcome) -> None:
        """Rows of ``outcome`` beyond those asked for are padding."""
        if label not in self.outcomes:
            self.outcomes[label] = _mapped(outcome, lambda values: _without_data(len(self), values))
        _copy_rows(self.outcomes[label], rows, outcome)

    def outcome(self, label: str) -> Outcome:
        nothing = np.broadcast_to(np.nan, len(self))
        return self.outcomes.get(label, Outcome(nothing, nothing, nothing))

    def to_arrays(self) -> dict[str, np.ndarray]:
        arrays = _arrays_of(self.survey) | {"reads": np.array(sorted(self.reads), str)}
        for label, outcome in self.outcomes.items():
            arrays |= {f"{label}/{name}": values for name, values in _arrays_of(outcome).items()}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, np.ndarray]) -> "Assessed":
        groups: dict[str, dict[str, np.ndarray]] = {}
        for key, values in arrays.items():
            label, _, name = key.rpartition("/")
            groups.setdefault(label, {})[name] = values
        reads = set(groups[""].pop("reads").tolist())
        survey = build(Survey, groups.pop(""))
        return cls(survey, {label: build(Outcome, group) for label, group in groups.items()}, reads)


def _arrays_of(record: Survey | Outcome) -> dict[str, np.ndarray]:
    return {name: values for name, values in entries_of(record).items() if isinstance(values, np.ndarray)}


def _mapped(record: Record, change: Callable[[np.ndarray], np.ndarray]) -> Record:
    return build(type(record), {name: change(values) for name, values in _arrays_of(record).items()})


def _without_data(nodes: int, like: np.ndarray) -> np.ndarray:
    return np.full((nodes, *like.shape[1:]), np.nan, like.dtype)


def _copy_rows(target: Record, rows: np.ndarray, source: Record) -> None:
    targets = _arrays_of(target)
    for name, values in _arrays_of(source).items():
        targets[name][rows] = values[: len(rows)]
