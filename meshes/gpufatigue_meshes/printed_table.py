"""A table in a solver's printed output, parsed only when its frame is wanted."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .errors import InputError
from .source import Frame, Piece, supplied
from .text.contents import content, line_at
from .text.fortran import as_labels, read_block
from .text.headers import Meaning, meaning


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
            pieces.append(Piece(values, nodes, elements, points, self.instance, side, path=self.path, line=self.line))
        return pieces

    def _labels(self, rows: np.ndarray, place: int | None, what: str) -> np.ndarray | None:
        return None if place is None else as_labels(self.path, rows[:, place], what)


def component_columns(names: Sequence[str], first_place: int) -> list[PrintedColumn]:
    """The columns that name a tensor component. Abaqus and ANSYS print engineering shear strain."""
    columns = []
    for place, name in enumerate(names, first_place):
        named = meaning(name)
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
    if not pieces:
        message = "this table has no rows: the file is cut short. Export it again."
        raise InputError.at(tables[0].path, tables[0].line(), message)
    return pieces
