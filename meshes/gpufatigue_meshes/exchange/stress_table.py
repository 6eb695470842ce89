"""Tables of results: Workbench text exports, Abaqus CSV reports, and users' own CSV and Excel files."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source, ValueColumn, supplied
from ..text import Table, read_table, units
from ..text.cells import is_number
from ..text.contents import content
from ..text.fortran import as_labels, read_block
from ..text.headers import split_unit
from .row_groups import RowGroup, group_rows, in_time_order, number_in
from .stress_header import ASK_ORDER, Roles, StressHeader, identify_columns

_NUMBERED = Note("numbered_points", "The table has no node labels: its points are numbered as they first appear.")
_SINGLE_POINT = Note("single_point", "The table has no node column: it is the history of a single point, a row a step.")


def read(path: Path, options: Options) -> Source:
    table = read_table(path, StressHeader(path, options), options.decimal)
    roles, components = identify_columns(table, options)
    source = Source(path, "table")
    if "x" in roles:
        _, unit = split_unit(table.names[roles["x"]])
        source.length_unit = units.known(unit, units.LENGTH)
    columns = [(meaning, table.numbers(place, gaps=True)) for place, meaning in components.items()]
    labels = _labels(table, roles)
    coordinates = _coordinates(table, roles)
    if not labels and coordinates is not None:
        labels["node"] = _numbered_by_position(coordinates)
        source.notes.append(_NUMBERED)
    if labels:
        source.frames = _Results(table, roles, columns, labels, coordinates).frames()
    else:
        _add_single_point(source, table, roles, columns)
    return source


def _labels(table: Table, roles: Roles) -> dict[str, np.ndarray]:
    present = [role for role in ("node", "element", "point") if role in roles]
    return {role: as_labels(table.path, table.numbers(roles[role]), role) for role in present}


def _coordinates(table: Table, roles: Roles) -> np.ndarray | None:
    if "x" not in roles or "y" not in roles:
        return None
    x = table.numbers(roles["x"])
    y = table.numbers(roles["y"])
    z = table.numbers(roles["z"]) if "z" in roles else np.zeros(len(table))
    return np.column_stack([x, y, z])


def _numbered_by_position(coordinates: np.ndarray) -> np.ndarray:
    import pandas as pd

    codes, _ = pd.MultiIndex.from_arrays(list(coordinates.T)).factorize()
    return codes + 1


@dataclass
class _Results:
    """The parsed columns of a table whose rows say where they belong."""

    table: Table
    roles: Roles
    columns: list[ValueColumn]
    labels: dict[str, np.ndarray]  # by role: node, element or point
    coordinates: np.ndarray | None

    def frames(self) -> list[Frame]:
        groups = group_rows(self.table, self.roles, ("job", "step", "frame", "time"), np.arange(len(self.table)))
        return [self._frame(group) for group in in_time_order(groups, self.table.decimal)]

    def _frame(self, group: RowGroup) -> Frame:
        label = group.texts.get("frame", "")
        return Frame(
            functools.partial(self._pieces, group.rows),
            supplied(meaning for meaning, _ in self.columns),
            step=group.texts.get("step", ""),
            time=number_in(_time_text(group.texts), self.table.decimal),
            label=label,
            job=group.texts.get("job", ""),
            modal=bool(re.match(r"mode\s", label, re.I)),
        )

    def _pieces(self, rows: np.ndarray) -> list[Piece]:
        return [self._piece(group) for group in group_rows(self.table, self.roles, ("instance", "side"), rows)]

    def _piece(self, group: RowGroup) -> Piece:
        rows = group.rows
        labels = {role: values[rows] for role, values in self.labels.items()}
        first_line = int(self.table.lines[rows[0]])
        return Piece(
            [(meaning, values[rows]) for meaning, values in self.columns],
            nodes=labels.get("node"),
            elements=labels.get("element"),
            points=labels.get("point"),
            instance=group.texts.get("instance", ""),
            side=group.texts.get("side", ""),
            coordinates=None if self.coordinates is None else self.coordinates[rows],
            path=self.table.path,
            line=lambda: first_line,
        )


def _time_text(texts: dict[str, str]) -> str:
    """The time column; else the time in the frame's description; else the frame or the step itself."""
    if "time" in texts:
        return texts["time"]
    label = texts.get("frame", "")
    if stated := re.search(r"Time\s*=\s*(\S+)", label, re.I):
        return stated[1]
    return label or texts.get("step", "")


def _add_single_point(source: Source, table: Table, roles: Roles, columns: list[ValueColumn]) -> None:
    places = [roles[role] for role in ("step", "frame", "time") if role in roles]
    clocks = [table.numbers(place) for place in places if is_number(table.cells[place][0])]
    if not clocks:
        clocks = [np.arange(len(table), dtype=float)]
    order = np.lexsort(clocks[::-1])
    sorted_columns = [(meaning, values[order]) for meaning, values in columns]
    piece = Piece(sorted_columns, np.arange(len(order)), path=table.path, line=lambda: table.header_line)
    source.frames = [Frame(lambda: [piece], supplied(piece.meanings))]
    source.step_times = clocks[-1][order]
    source.notes.append(_SINGLE_POINT)


def read_bare(path: Path, options: Options) -> Source:
    """Numbers with no header: a label (or, for one point's history, nothing) and the columns the user names."""
    meanings = options.meanings(path)
    if meanings is None:
        raise InputError.at(path, 1, f"has no header, so the order of its columns is unknown. {ASK_ORDER}")
    data = content(path)
    if re.search(rb"[,;]", data[:2000]):
        raise InputError.at(
            path, 1, "is a table without a header. Add a first row such as: node,sxx,syy,szz,sxy,syz,sxz"
        )
    rows = read_block(path, 0, len(data), None)
    width = rows.shape[1]
    source = Source(path, "table without a header")
    if width == len(meanings) + 1:
        nodes = as_labels(path, rows[:, 0], "node", 1)
        rows = rows[:, 1:]
    elif width == len(meanings):
        nodes = np.arange(len(rows))
        source.step_times = np.arange(len(rows), dtype=float)
    else:
        message = f"has {width} columns, and columns names {len(meanings)}. Name all but the node label."
        raise InputError.at(path, 1, message)
    piece = Piece(list(zip(meanings, rows.T, strict=True)), nodes, path=path)
    source.frames = [Frame(lambda: [piece], supplied(meanings))]
    return source
