"""Tables of results: Workbench text exports, Abaqus CSV reports, and users' own CSV and Excel files."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source, ValueColumn, is_no_history, resolve_no_value, supplied
from ..text import Table, units
from ..text.cells import is_number
from ..text.contents import content
from ..text.fortran import as_labels, read_block
from ..text.headers import split_unit
from ..text.reader import read_tables
from .row_groups import RowGroup, group_rows, in_time_order, number_in
from .sheets import joined
from .stated_unit import with_stated_unit
from .stress_header import ASK_ORDER, Roles, StressHeader, identify_columns

_NUMBERED = Note("numbered_points", "The table has no node labels: its points are numbered as they first appear.")
_SINGLE_POINT = Note("single_point", "The table has no node column: it is the history of a single point, a row a step.")
_IN_GLOBAL_AXES = "global"  # the section point that odb_export.py gives what it has turned to global axes


def read(path: Path, options: Options) -> Source:
    table = joined(read_tables(path, StressHeader(path, options), options.decimal, has_decimal_option=True))
    roles, components = identify_columns(table, options)
    components = with_stated_unit(table, components, options)
    source = Source(path, "table", notes=table.remarks.notes, warnings=table.remarks.warnings)
    if "x" in roles:
        _, unit = split_unit(table.names[roles["x"]])
        source.length_unit = units.known(unit, units.LENGTH)
    columns = [(meaning, table.numbers(place, gaps=True)) for place, meaning in components.items()]
    no_value = [_no_value(table, place, values) for place, (_, values) in zip(components, columns, strict=True)]
    _warn_of_gaps(table, columns, no_value)
    labels = _labels(table, roles)
    coordinates = _coordinates(table, roles)
    if not labels and coordinates is not None:
        labels["node"] = _numbered_by_position(coordinates)
        source.notes.append(_NUMBERED)
    if labels:
        source.frames = _Results(table, roles, columns, no_value, labels, coordinates).frames()
    else:
        _add_single_point(source, table, roles, columns)
    return source


def _no_value(table: Table, place: int, values: np.ndarray) -> np.ndarray:
    return table.marked(place, "NoValue") if np.isnan(values).any() else np.zeros(len(values), bool)


def _warn_of_gaps(table: Table, columns: list[ValueColumn], no_value: list[np.ndarray]) -> None:
    has_gap = np.zeros(len(table), bool)
    for (meaning, values), is_absent in zip(columns, no_value, strict=True):
        if meaning.quantity == "stress":
            has_gap |= np.isnan(values) & ~is_absent
    if has_gap.any():
        first_line = table.lines[np.argmax(has_gap)]
        cause = f"{has_gap.sum()} rows have an empty stress cell, the first in line {first_line}"
        text = f"{cause}. Their nodes have no result."
        table.remarks.warn(Note("gaps", text).about(table.path.name))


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
    no_value: list[np.ndarray]  # of each of those
    labels: dict[str, np.ndarray]  # by role: node, element or point
    coordinates: np.ndarray | None

    def frames(self) -> list[Frame]:
        clocks = ("job", "step", "mode", "frame", "time")
        groups = group_rows(self.table, self.roles, clocks, np.arange(len(self.table)))
        second_run = self._start_of_second_run(groups)
        if second_run is None:
            return [self._frame(group) for group in in_time_order(groups, self.table.decimal)]
        frames = []
        for rows in np.split(np.arange(len(self.table)), [second_run]):
            for group in group_rows(self.table, self.roles, clocks, rows):
                frames.append(self._frame(group))
                frames[-1].job += f" from line {self.table.lines[rows[0]]}"
        return frames

    def _start_of_second_run(self, groups: list[RowGroup]) -> int | None:
        """The row at which the first frame comes again with other values, after other frames.

        Only a report of Abaqus is taken for two runs. In a user's table it may be a shell's other face.
        """
        rows = groups[0].rows
        breaks = np.flatnonzero(np.diff(rows) > 1) + 1
        if len(breaks) != 1 or 2 * breaks[0] != len(rows):
            return None
        first, second = np.split(rows, 2)
        places = [self.roles[role] for role in ("instance", "side") if role in self.roles]
        keys = [*self.labels.values(), *(self.table.cells[place] for place in places)]
        has_same_rows = all(np.array_equal(key[first], key[second]) for key in keys)
        is_copy = all(np.array_equal(values[first], values[second], equal_nan=True) for _, values in self.columns)
        if not has_same_rows or is_copy:
            return None
        if "job" in self.roles:
            return int(second[0])
        text = (
            f"From line {self.table.lines[second[0]]}, the same nodes and steps come again. They are kept as second "
            "values of those nodes, not as later steps. If they are later steps, number them on."
        )
        self.table.remarks.warn(Note("repeated_steps", text).about(self.table.path.name))
        return None

    def _frame(self, group: RowGroup) -> Frame:
        label = group.texts.get("frame", "")
        return Frame(
            functools.partial(self._pieces, group.rows),
            supplied(meaning for meaning, _ in self.columns),
            step=group.texts.get("step", ""),
            time=number_in(_time_text(group.texts), self.table.decimal),
            label=label,
            job=group.texts.get("job", ""),
            modal=is_no_history(label) or "mode" in group.texts,
        )

    def _pieces(self, rows: np.ndarray) -> list[Piece]:
        pieces = []
        for group in group_rows(self.table, self.roles, ("instance", "side"), rows):
            no_value = [mask[group.rows] for mask in self.no_value]
            piece = self._piece(group)
            pieces += resolve_no_value(piece, no_value) if np.any(no_value) else [piece]
        return pieces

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
            axes="global" if group.texts.get("side", "").startswith(_IN_GLOBAL_AXES) else None,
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
    source.frames = [Frame(lambda: [piece], supplied(piece.meanings), modal="mode" in roles)]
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
