"""PRNSOL and NLIST listings of ANSYS Mechanical APDL, with or without page banners."""

import re
from pathlib import Path

import meshio
import numpy as np

from ..errors import InputError
from ..labels import labelled_mesh
from ..notes import Note
from ..options import Options
from ..printed_table import KeyColumns, PrintedTable, component_columns, frame_of
from ..source import LOCAL_AXES, Axes, Frame, Source
from ..text.contents import content, line_at
from ..text.decoding import decode
from ..text.fortran import as_labels, end_of_numbers, parse_number, read_block
from ..text.headers import COMPONENTS
from .listed_runs import ListedSet, Printout, runs_of

_EVENTS = re.compile(
    rb"LOAD STEP= *(?P<step>\d+) +SUBSTEP= *(?P<substep>\d+)"
    rb"|(?P<clock>TIME|FREQ)= *(?P<time>[-+.\dE]+)(?: +LOAD CASE= *(?P<case>\d+))?"
    rb"|(?:VALUES|FREEDOM RESULTS) ARE IN (?P<axes>[^\r\n]*)"
    rb"|DSYS= *(?P<display_system>\d+)"
    rb"|RESULTS ARE (?P<part>(?:AT|FOR) [^\r\n]*)"
    rb"|^ *PRINT +S +NODAL SOLUTION[^\n]*\n(?=\s*\d+ +[-\d])"  # stresses with no header
    rb"|^ *NODE +(?P<header>[A-Z][^\n]*)\n",
    re.M | re.I,
)
_SUMS = ("strain", "mechanical_strain")
_NO_STRESS = Note("no_stress", "Use PRNSOL,S,COMP; principal stresses are not enough.")
_CREEP = Note("creep_strain", "Listed creep strain is not used. List the mechanical strain, with PRNSOL,EPTO,COMP.")


def read(path: Path, options: Options) -> Source:
    data = content(path)
    source = Source(path, "ANSYS listing")
    printouts: list[Printout] = []
    part = ""
    is_local = False
    lists_creep = False
    node_pages = []
    current = ListedSet()
    for event in _EVENTS.finditer(data):
        if event["step"]:
            current = current._replace(step=event["step"].decode(), substep=event["substep"].decode())
            part = ""
        elif event["part"]:
            part += " ".join(decode(event["part"]).split())
        elif event["time"]:
            current = _at_time(current, event)
        elif event["axes"]:
            is_local = b"GLOBAL" not in event["axes"].upper()
        elif event["display_system"]:
            if int(event["display_system"]) != 0:
                message = "the nodes are listed in a local system. Issue DSYS,0 before NLIST."
                raise InputError.at(path, line_at(data, event.start()), message)
        else:
            names = _value_names(event["header"])
            lists_creep |= "EPCRX" in names
            width = 1 + len(names)
            stop = end_of_numbers(data, event.end())
            if names[:3] == ["X", "Y", "Z"]:
                node_pages.append(read_block(path, event.end(), stop, width)[:, :4])
            elif columns := component_columns(names, 1, with_companions=not is_local):
                axes: Axes = "local" if is_local else None
                table = PrintedTable(path, event.end(), stop, width, KeyColumns(node=0), columns, axes=axes)
                _add_page(printouts, Printout(current, part, [table]))
    if node_pages:
        source.mesh = _mesh(path, np.concatenate(node_pages))
    elif not printouts:
        raise InputError.at(path, None, f"lists no stress components. {_NO_STRESS}")
    tables = [page for printout in printouts for page in printout.pages]
    if any(table.axes == "local" for table in tables):
        source.warnings.append(LOCAL_AXES)
    if tables and not any(table.has_tensor for table in tables):
        source.notes.append(_NO_STRESS)
    if lists_creep and not any(column.meaning.quantity in _SUMS for table in tables for column in table.columns):
        source.warnings.append(_CREEP)
    runs = runs_of(printouts)
    for number, run in enumerate(runs, 1):
        name = f"run {number}, from line {run[0].pages[0].line()}" if len(runs) > 1 else ""
        source.frames += _frames(run, name)
    return source


def _add_page(printouts: list[Printout], page: Printout) -> None:
    if printouts and printouts[-1].goes_on_with(page):
        printouts[-1].pages += page.pages
    else:
        printouts.append(page)


def _at_time(result_set: ListedSet, event: re.Match[bytes]) -> ListedSet:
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


def _frames(run: list[Printout], job: str) -> list[Frame]:
    tables_of: dict[ListedSet, list[PrintedTable]] = {}
    for printout in run:
        tables_of.setdefault(printout.listed_set, []).extend(printout.pages)
    frames = []
    for (step, substep, _, time, modal), tables in tables_of.items():
        label = f"substep {substep}" if substep else ""
        frames.append(frame_of(tables, step=step, time=time, label=label, modal=modal, job=job))
    return frames
