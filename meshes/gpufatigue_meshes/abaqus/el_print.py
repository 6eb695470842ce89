"""The tables that ``*EL PRINT`` and ``*NODE PRINT`` write to the .dat file of Abaqus."""

import functools
import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..printed_table import KeyColumns, PrintedTable, component_columns, frame_of
from ..source import LOCAL_AXES, Piece, Source
from ..text.contents import Content, content, line_at
from ..text.decoding import decode
from ..text.fortran import end_of_numbers, parse_number
from .label_maps import LabelMaps, read_label_maps
from .zero_rows import restore_zero_rows

_EVENTS = re.compile(
    rb"S T E P +(?P<step>\d+)(?P<procedure>[^\n]*)"
    rb"|INCREMENT +(?P<increment>\d+) SUMMARY"
    rb"|INCREMENT NUMBER +(?P<frequency>\d+) +AT FREQUENCY"
    rb"|TOTAL TIME COMPLETED +(?P<time>[-+.\dE]+)"
    rb"|E I G E N V A L U E +N U M B E R +(?P<mode>\d+)"
    rb"|^ *(?P<header>(?:ELEMENT|NODE)\b[^\n]*FOOT-[^\n]*)\n[^\n]*NOTE[^\n]*\n",
    re.M | re.I,
)
_NO_HISTORY = re.compile(rb"EIGENVALUE|BUCKL|SPECTRUM|RANDOM|HARMONIC|STEADY-?STATEDYNAMIC")
_KEYS = {"ELEMENT": "element", "PT": "point", "ND": "node", "NODE": "node", "SEC": "section_point"}
_FOOTNOTES = r"(?<!\S)[A-Z]{1,2}(?!\S)"
_UNFINISHED = Note(
    "cut_short", "The .dat file does not say that the analysis was completed: it may be cut short, and lack results."
)


class _Increment(NamedTuple):
    run: str = ""
    step: str = ""
    label: str = ""
    time: float | None = None
    modal: bool = False


def read(path: Path, options: Options) -> Source:
    data = content(path)
    tables_at = _find_tables(path, data)
    source = Source(path, "*EL PRINT tables")
    if not any(table.has_tensor for tables in tables_at.values() for table in tables):
        source.notes.append(
            Note("no_stress", "It holds no table of stress components. Add *EL PRINT with S to the step.")
        )
    for (run, step, label, time, modal), tables in tables_at.items():
        source.frames.append(frame_of(tables, step=step, time=time, label=label, modal=modal, job=run))
    if not tables_at:
        return source
    if any(_is_in_local_axes(table) for tables in tables_at.values() for table in tables):
        source.warnings.append(LOCAL_AXES)
    if data.rfind(b"ANALYSIS HAS BEEN COMPLETED") < max(tables[-1].start for tables in tables_at.values()):
        source.warnings.append(_UNFINISHED.about(path.name))
    restore_zero_rows(source, list(tables_at.values()), len(data))
    if maps := read_label_maps(data):
        for frame in source.frames:
            frame.load = functools.partial(_with_local_labels, frame.load, maps)
    source.has_global_labels = maps is None
    return source


def _find_tables(path: Path, data: Content) -> dict[_Increment, list[PrintedTable]]:
    tables_at: dict[_Increment, list[PrintedTable]] = {}
    increments_seen: set[tuple[str, str]] = set()
    now = _Increment(run="the first run")
    for event in _EVENTS.finditer(data):
        if event["step"]:
            modal = bool(_NO_HISTORY.search(event["procedure"].replace(b" ", b"").upper()))
            now = _Increment(now.run, event["step"].decode(), modal=modal)
        elif event["increment"]:
            now = now._replace(label=f"Increment {int(event['increment'])}")
            if (now.step, now.label) in increments_seen:
                now = now._replace(run=f"the run from line {line_at(data, event.start())}")
                increments_seen.clear()
            increments_seen.add((now.step, now.label))
        elif number := event["mode"] or event["frequency"]:
            now = now._replace(label=f"Mode {int(number)}", modal=True)
        elif event["time"]:
            now = now._replace(time=parse_number(event["time"].decode()))
        elif table := _table(path, data, event):
            tables_at.setdefault(now, []).append(table)
    return tables_at


def _table(path: Path, data: Content, heading: re.Match[bytes]) -> PrintedTable | None:
    """None if it holds nothing of use. The column of footnotes stands between the keys and the values."""
    key_names, value_names = (half.split() for half in decode(heading["header"]).upper().split("FOOT-"))
    columns = component_columns(value_names, len(key_names), with_companions=True)
    if not columns:
        return None
    for name in key_names:
        if name not in _KEYS:
            message = f"column {name} is not understood. Print S at integration points or nodes."
            raise InputError.at(path, line_at(data, heading.start()), message)
    keys = KeyColumns(**{_KEYS[name]: place for place, name in enumerate(key_names)})
    width = len(key_names) + len(value_names)
    stop = end_of_numbers(data, heading.end())
    table = PrintedTable(path, heading.end(), stop, width, keys, columns, footnotes=_FOOTNOTES)
    is_transformed_displacement = keys.element is None and not table.has_tensor and table.holds(rb"\s[A-Z]+\s")
    return None if is_transformed_displacement else table


def _is_in_local_axes(table: PrintedTable) -> bool:
    return table.has_tensor and (table.keys.section_point is not None or table.holds(rb" OR "))


def _with_local_labels(load: Callable[[], list[Piece]], maps: LabelMaps) -> list[Piece]:
    return [local for piece in load() for local in maps.localised(piece)]
