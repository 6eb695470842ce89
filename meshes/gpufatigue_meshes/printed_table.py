"""A table in a solver's printed output, parsed only when its frame is wanted."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .errors import InputError
from .source import Axes, Frame, Piece, resolve_no_value, supplied
from .text.contents import content, line_at
from .text.fortran import as_labels, read_block
from .text.headers import COMPANIONS, Meaning, companion, meaning


class PrintedColumn(NamedTuple):
    place: int
    meaning: Meaning
    side: str = ""


class KeyColumns(NamedTuple):
    """The places of the columns that say where a row's values are."""

    node: int | None = None
    element: int | None = None
    point: int | None = None
    section_point: int | None = None


@dataclass
class PrintedTable:
    path: Path
    start: int  # offset of the first row
    stop: int
    width: int
    keys: KeyColumns
    columns: list[PrintedColumn] = field(default_factory=list)
    instance: str = ""
    footnotes: str | None = None  # a pattern for the words that may stand among the numbers
    axes: Axes = None
    through_thickness: bool = False

    @property
    def has_tensor(self) -> bool:
        return any(column.meaning.quantity not in COMPANIONS for column in self.columns)

    def holds(self, pattern: bytes) -> bool:
        """Whether the pattern is found among its rows."""
        return bool(re.compile(pattern).search(content(self.path), self.start, self.stop))

    def repeats(self, other: "PrintedTable") -> bool:
        """Whether it is the other once more, to the letter."""
        data = content(self.path)
        return data[self.start : self.stop].strip() == data[other.start : other.stop].strip()

    def line(self) -> int:
        return line_at(content(self.path), self.start)

    def pieces(self) -> list[Piece]:
        rows = read_block(self.path, self.start, self.stop, self.width, self.footnotes)
        if not len(rows):
            return []
        if self.keys.section_point is None:
            return self._pieces_by_side(rows)
        pieces = []
        section_points = rows[:, self.keys.section_point]
        for section_point in np.unique(section_points):
            for piece in self._pieces_by_side(rows[section_points == section_point]):
                piece.side = f"section point {section_point:g}"
                pieces.append(piece)
        return pieces

    def _pieces_by_side(self, rows: np.ndarray) -> list[Piece]:
        nodes = self._labels(rows, self.keys.node, "node")
        elements = self._labels(rows, self.keys.element, "element")
        points = self._labels(rows, self.keys.point, "point")
        pieces = []
        for side in dict.fromkeys(column.side for column in self.columns):
            values = [(column.meaning, rows[:, column.place]) for column in self.columns if column.side == side]
            piece = Piece(values, nodes, elements, points, self.instance, side, path=self.path, line=self.line)
            piece.axes = self.axes
            piece.through_thickness = self.through_thickness
            gaps = [np.isnan(column) for _, column in values]
            is_no_value = any(gap.any() for gap in gaps) and not self.holds(rb"(?i)nan")
            pieces += resolve_no_value(piece, gaps) if is_no_value else [piece]
        return pieces

    def _labels(self, rows: np.ndarray, place: int | None, what: str) -> np.ndarray | None:
        return None if place is None else as_labels(self.path, rows[:, place], what)


def component_columns(names: Sequence[str], first_place: int, with_companions: bool = False) -> list[PrintedColumn]:
    """The columns that name a tensor component. Abaqus and ANSYS print engineering shear strain."""
    columns = []
    for place, name in enumerate(names, first_place):
        named = (companion(name) if with_companions else None) or meaning(name)
        if named and named.component:
            columns.append(PrintedColumn(place, named._replace(engineering=True)))
    return columns


def frame_of(
    tables: list[PrintedTable], *, step: str, time: float | None, label: str, modal: bool, job: str = ""
) -> Frame:
    supplies = supplied(column.meaning for table in tables for column in table.columns)
    instances = frozenset(table.instance for table in tables)
    return Frame(functools.partial(_load, tables), supplies, step, time, label, job, instances, modal)


def _load(tables: list[PrintedTable]) -> list[Piece]:
    pieces = [piece for table in tables for piece in table.pieces()]
    if not pieces and any(table.has_tensor for table in tables):
        message = "this table has no rows: the file is cut short. Export it again."
        raise InputError.at(tables[0].path, tables[0].line(), message)
    return pieces
