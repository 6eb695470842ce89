"""PRNSOL and NLIST listings of ANSYS Mechanical APDL, with or without page banners."""

import re
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from ..errors import InputError
from ..labels import labelled_mesh
from ..options import Options
from ..printed_table import KeyColumns, PrintedTable, component_columns, frame_of
from ..source import LOCAL_AXES, Frame, Source
from ..text.contents import content, line_at
from ..text.decoding import decode
from ..text.fortran import as_labels, end_of_numbers, parse_number, read_block
from ..text.headers import COMPONENTS

_EVENTS = re.compile(
    rb"LOAD STEP= *(?P<step>\d+) +SUBSTEP= *(?P<substep>\d+)"
    rb"|(?P<clock>TIME|FREQ)= *(?P<time>[-+.\dE]+)(?: +LOAD CASE= *(?P<case>\d+))?"
    rb"|VALUES ARE IN (?P<axes>[^\r\n]*)"
    rb"|DSYS= *(?P<display_system>\d+)"
    rb"|^ *PRINT +S +NODAL SOLUTION[^\n]*\n(?=\s*\d+ +[-\d])"  # stresses with no header
    rb"|^ *NODE +(?P<header>[A-Z][^\n]*)\n",
    re.M | re.I,
)


class _ResultSet(NamedTuple):
    step: str = ""
    substep: str = ""
    load_case: str = ""
    time: float | None = None
    modal: bool = False


def read(path: Path, options: Options) -> Source:
    data = content(path)
    source = Source(path, "ANSYS listing")
    tables_of: dict[_ResultSet, list[PrintedTable]] = {}
    node_pages = []
    current = _ResultSet()
    for event in _EVENTS.finditer(data):
        if event["step"]:
            current = current._replace(step=event["step"].decode(), substep=event["substep"].decode())
        elif event["time"]:
            current = _at_time(current, event)
        elif event["axes"]:
            if b"GLOBAL" not in event["axes"].upper():
                source.warnings = [LOCAL_AXES]
        elif event["display_system"]:
            if int(event["display_system"]) != 0:
                message = "the nodes are listed in a local system. Issue DSYS,0 before NLIST."
                raise InputError.at(path, line_at(data, event.start()), message)
        else:
            names = _value_names(event["header"])
            width = 1 + len(names)
            stop = end_of_numbers(data, event.end())
            if names[:3] == ["X", "Y", "Z"]:
                node_pages.append(read_block(path, event.end(), stop, width)[:, :4])
            elif columns := component_columns(names, 1):
                table = PrintedTable(path, event.end(), stop, width, KeyColumns(node=0), columns)
                tables_of.setdefault(current, []).append(table)
    if node_pages:
        source.mesh = _mesh(path, np.concatenate(node_pages))
    elif not tables_of:
        raise InputError.at(
            path, None, "lists no stress components. Use PRNSOL,S,COMP; principal stresses are not enough."
        )
    source.frames = [_frame(result_set, tables) for result_set, tables in tables_of.items()]
    return source


def _at_time(result_set: _ResultSet, event: re.Match[bytes]) -> _ResultSet:
    return result_set._replace(
        time=parse_number(event["time"].decode()),
        modal=event["clock"].upper() == b"FREQ",
        load_case=(event["case"] or b"").decode(),
    )


def _value_names(header: bytes | None) -> list[str]:
    if header is None:
        return [f"S{component}" for component in COMPONENTS]
    return decode(header).upper().split()


def _mesh(path: Path, rows: np.ndarray) -> meshio.Mesh:
    """From rows of label, x, y and z. A node that is listed twice keeps its first place."""
    _, first_rows = np.unique(rows[:, 0], return_index=True)
    rows = rows[np.sort(first_rows)]
    return labelled_mesh(rows[:, 1:], as_labels(path, rows[:, 0], "node"))


def _frame(result_set: _ResultSet, tables: list[PrintedTable]) -> Frame:
    label = f"substep {result_set.substep}" if result_set.substep else ""
    return frame_of(tables, step=result_set.step, time=result_set.time, label=label, modal=result_set.modal)
