"""The nodes, elements and sets of one part of a deck."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .keywords import Keyword

NO_LABELS = np.zeros(0, np.int64)


class Elements(NamedTuple):
    """Those that one keyword defines."""

    keyword: Keyword
    element_type: str
    rows: np.ndarray  # an element's label, then those of its nodes


@dataclass
class Part:
    labels: list[np.ndarray] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    elements: list[Elements] = field(default_factory=list)
    node_sets: dict[str, np.ndarray] = field(default_factory=dict)
    element_sets: dict[str, np.ndarray] = field(default_factory=dict)
    skipped_types: set[str] = field(default_factory=set)

    def copy(self) -> "Part":
        """One that can be added to without changing this one. The arrays are shared."""
        return Part(*(collection.copy() for collection in vars(self).values()))

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Labels and points in the deck's order. A label given twice keeps its last position, as in Abaqus."""
        labels = np.concatenate([NO_LABELS, *self.labels])
        points = np.concatenate([np.zeros((0, 3)), *self.points])
        _, from_the_end = np.unique(labels[::-1], return_index=True)
        last = np.sort(len(labels) - 1 - from_the_end)
        return labels[last], points[last]

    def sets(self, kind: str) -> dict[str, np.ndarray]:
        """Labels by the set's name. ``kind`` is NSET or ELSET."""
        return self.node_sets if kind == "NSET" else self.element_sets

    def add_nodes(self, keyword: Keyword, labels: np.ndarray, points: np.ndarray) -> None:
        are_whole = (np.abs(labels) < 2**53).all() and (labels == np.rint(labels)).all()
        if not (are_whole and np.isfinite(points).all()):
            raise keyword.error("a node here has a label that is no whole number, or no finite place. Correct it.")
        self.labels.append(labels.astype(np.int64))
        self.points.append(points)
        self.add_to_set(keyword, "NSET", self.labels[-1])

    def add_to_set(self, keyword: Keyword, kind: str, labels: np.ndarray) -> None:
        """To the set that the keyword names, if it names one."""
        if name := keyword.setting(kind):
            sets = self.sets(kind)
            sets[name] = np.concatenate([sets.get(name, NO_LABELS), labels])

    def members(self, keyword: Keyword) -> np.ndarray:
        """The labels that a ``*NSET`` or ``*ELSET`` gives."""
        if keyword.name == "NSET" and "ELSET" in keyword.parameters:
            groups = self._nodes_of_elements(keyword.setting("ELSET"))
        elif "GENERATE" in keyword.parameters:
            groups = [_label_range(keyword, row) for row in keyword.numeric_rows(2)]
        else:
            groups = self._listed_members(keyword)
        return np.concatenate([NO_LABELS, *groups])

    def _nodes_of_elements(self, set_name: str) -> list[np.ndarray]:
        members = self.element_sets.get(set_name, NO_LABELS)
        groups = []
        for elements in self.elements:
            in_set = np.isin(elements.rows[:, 0], members)
            groups.append(np.unique(elements.rows[in_set, 1:]))
        return groups

    def _listed_members(self, keyword: Keyword) -> list[np.ndarray]:
        """Each cell is a label, or the name of another set."""
        sets = self.sets(keyword.name)
        cells = keyword.cells()
        labels = np.array([int(cell) for cell in cells if cell.isdecimal()], np.int64)
        names = [cell.upper() for cell in cells if not cell.isdecimal()]
        return [labels, *(sets[name] for name in names if name in sets)]


def label_increment(row: list[float]) -> int:
    """Of a data line of first, last and increment; 1 where it is left out or zero."""
    stated = int(row[2]) if len(row) > 2 else 0
    return stated or 1


def _label_range(keyword: Keyword, row: list[float]) -> np.ndarray:
    first, last = row[:2]
    increment = label_increment(row)
    count = keyword.checked_count((last - first) // increment + 1)
    return int(first) + increment * np.arange(count)
