"""The nodes, elements and sets of one part of a deck."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple

import numpy as np

from ..errors import suggestion
from ..labels import find
from .coordinates import GLOBAL_AXES, Axes
from .keywords import Keyword

NO_LABELS = np.zeros(0, np.int64)
LARGEST_LABEL = 999_999_999  # that Abaqus allows
MOST_GENERATED = 5_000_000
"""Generated nodes and elements past this count in one part are taken for a mistake."""

Members = list[np.ndarray | range]
"""Those of a set. A range is never spelt out: it stands for the labels in it that exist."""


class Elements(NamedTuple):
    """Those that one keyword defines."""

    keyword: Keyword
    element_type: str
    rows: np.ndarray  # an element's label, then those of its nodes unless it has no shape


@dataclass
class Part:
    labels: list[np.ndarray] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    elements: list[Elements] = field(default_factory=list)
    node_sets: dict[str, Members] = field(default_factory=dict)
    element_sets: dict[str, Members] = field(default_factory=dict)
    unsorted_sets: set[str] = field(default_factory=set)
    sections: list[Keyword] = field(default_factory=list)
    axes: Axes = GLOBAL_AXES  # in which nodes are given at present
    generated_count: int = 0

    def copy(self) -> "Part":
        """One that can be added to without changing this one. The arrays are shared."""
        return replace(self, **{entry.name: copy.copy(getattr(self, entry.name)) for entry in fields(self)})

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Labels and points in the deck's order. A label given twice keeps its last position, as in Abaqus."""
        labels = np.concatenate([NO_LABELS, *self.labels])
        points = np.concatenate([np.zeros((0, 3)), *self.points])
        _, from_the_end = np.unique(labels[::-1], return_index=True)
        last = np.sort(len(labels) - 1 - from_the_end)
        return labels[last], points[last]

    def points_of(self, keyword: Keyword, wanted: np.ndarray) -> np.ndarray:
        labels, points = self.nodes()
        place = find(labels, wanted)
        if (place < 0).any():
            cause = f"*{keyword.name} uses node {wanted[place < 0][0]}, which is not defined above it"
            raise keyword.error(f"{cause}. Define it first.")
        return points[place]

    def add_nodes(self, keyword: Keyword, labels: np.ndarray, points: np.ndarray, set_parameter: str = "NSET") -> None:
        are_whole = (np.abs(labels) < 2**53).all() and (labels == np.rint(labels)).all()
        if not (are_whole and np.isfinite(points).all()):
            raise keyword.error("a node here has a label that is no whole number, or no finite place. Correct it.")
        self.labels.append(labels.astype(np.int64))
        self.points.append(points)
        self.add_to_set("NSET", keyword.setting(set_parameter), [self.labels[-1]])

    def move_nodes(self, moved_labels: np.ndarray, moved_points: np.ndarray) -> None:
        labels, points = self.nodes()
        points[find(labels, moved_labels)] = moved_points
        self.labels = [labels]
        self.points = [points]

    def count_generated(self, keyword: Keyword, count: float) -> None:
        """Call this before so many items are made."""
        if not 0 <= count <= MOST_GENERATED - self.generated_count:
            cause = f"*{keyword.name} would generate {count:g} items, and a part may have {MOST_GENERATED:,} such"
            raise keyword.error(f"{cause}. Check its labels, counts and increments.")
        self.generated_count += int(count)

    def sets(self, kind: str) -> dict[str, Members]:
        """By name. ``kind`` is NSET or ELSET."""
        return self.node_sets if kind == "NSET" else self.element_sets

    def add_to_set(self, kind: str, name: str, members: Sequence[np.ndarray | range]) -> None:
        """Unless the name is empty."""
        if name:
            sets = self.sets(kind)
            distinct = {id(group): group for group in [*sets.get(name, []), *members]}  # a set may name itself
            sets[name] = list(distinct.values())

    def labels_of(self, kind: str, members: Members) -> np.ndarray:
        groups = [group for group in members if isinstance(group, np.ndarray)]
        spans = [group for group in members if isinstance(group, range)]
        existing = self._existing(kind) if spans else NO_LABELS
        for span in spans:
            within = existing[(existing >= span.start) & (existing < span.stop)]
            groups.append(within[(within - span.start) % span.step == 0])
        return np.concatenate([NO_LABELS, *groups])

    def set_labels(self, kind: str, name: str) -> np.ndarray:
        """Empty if there is no such set."""
        return self.labels_of(kind, self.sets(kind).get(name.upper(), []))

    def required_set(self, keyword: Keyword, kind: str, name: str) -> np.ndarray:
        """The labels of a set that a keyword works on: those that exist, each once and in rising order."""
        if name.upper() not in self.sets(kind):
            cause = f"*{keyword.name} uses set {name!r}, which is not defined above it"
            raise keyword.error(f"{cause}. {suggestion(name, self.sets(kind))}")
        return np.intersect1d(self.set_labels(kind, name), self._existing(kind))

    def _existing(self, kind: str) -> np.ndarray:
        groups = self.labels if kind == "NSET" else [elements.rows[:, 0] for elements in self.elements]
        return np.concatenate([NO_LABELS, *groups])

    def members(self, keyword: Keyword) -> Members:
        """Those that a ``*NSET`` or ``*ELSET`` gives."""
        if keyword.name == "NSET" and "ELSET" in keyword.parameters:
            return self._nodes_of_elements(keyword.setting("ELSET"))
        if any(parameter.startswith("GEN") for parameter in keyword.parameters):
            return [_label_range(keyword, row) for row in keyword.numeric_rows(2)]
        return self._listed_members(keyword)

    def _nodes_of_elements(self, set_name: str) -> Members:
        members = self.set_labels("ELSET", set_name)
        groups: Members = []
        for elements in self.elements:
            in_set = np.isin(elements.rows[:, 0], members)
            groups.append(np.unique(elements.rows[in_set, 1:]))
        return groups

    def _listed_members(self, keyword: Keyword) -> Members:
        """Each cell is a label, or the name of another set."""
        cells = keyword.cells()
        groups: Members = [np.array([int(cell) for cell in cells if cell.isdecimal()], np.int64)]
        for cell in cells:
            if not cell.isdecimal():
                groups += self.sets(keyword.name).get(cell.upper(), [])
        return groups


def label_increment(row: list[float]) -> int:
    """Of a data line of first, last and increment; 1 where it is left out or zero."""
    stated = int(row[2]) if len(row) > 2 else 0
    return stated or 1


def _label_range(keyword: Keyword, row: list[float]) -> range:
    first, last = int(row[0]), int(row[1])
    increment = label_increment(row)
    if max(abs(first), abs(last), abs(increment)) > LARGEST_LABEL:
        cause = f"*{keyword.name} would generate labels beyond {LARGEST_LABEL:,}"
        raise keyword.error(f"{cause}. Check its first, last and increment.")
    labels = range(first, last + (1 if increment > 0 else -1), increment)
    if not labels and first != last + increment:
        raise keyword.error(f"*{keyword.name} cannot count from {first} to {last} by {increment}. Correct it.")
    return labels if increment > 0 else labels[::-1]
