"""The tables that ``*EL PRINT`` writes to the .dat file of Abaqus or CalculiX."""

import re
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..options import Options
from ..printed_table import KeyColumns, PrintedColumn, PrintedTable, component_columns, frame_of
from ..source import LOCAL_AXES, Frame, Source
from ..text.contents import Content, content, line_at
from ..text.decoding import decode
from ..text.fortran import end_of_numbers, parse_number
from ..text.headers import ABAQUS_ORDER, Meaning
from .zero_rows import restore_zero_rows

_EVENTS = re.compile(
    rb"S T E P +(?P<step>\d+)"
    rb"|INCREMENT +(?P<increment>\d+) SUMMARY"
    rb"|TOTAL TIME COMPLETED +(?P<time>[-+.\dE]+)"
    rb"|E I G E N V A L U E +N U M B E R +(?P<mode>\d+)"
    rb"|(?P<zero>ALL VALUES IN THIS TABLE ARE ZERO)"
    rb"|^ *(?P<header>(?:ELEMENT|NODE)\b[^\n]*FOOT-[^\n]*)\n[^\n]*NOTE[^\n]*\n"
    rb"|^ *(?P<calculix>stresses|strains) \(elem, integ[^\n]*time +(?P<calculix_time>[-+.\dE]+)[^\n]*\n",
    re.M | re.I,
)
_KEYS = {"ELEMENT": "element", "PT": "point", "ND": "node", "NODE": "node", "SEC": "section_point"}
_FOOTNOTES = r"(?<!\S)[A-Z]{1,2}(?!\S)|(?<=\d )[A-Za-z_]\S*$|(?<=\d)  _\w+"


class _Increment(NamedTuple):
    step: str = ""
    label: str = ""
    time: float | None = None


def read(path: Path, options: Options) -> Source:
    data = content(path)
    tables_at, is_abaqus = _find_tables(path, data)
    tables = [table for increment_tables in tables_at.values() for table in increment_tables]
    if not tables:
        raise InputError.at(path, None, "holds no table of stress components. Add *EL PRINT with S to the step.")
    source = Source(path, "*EL PRINT tables")
    source.frames = [_frame(increment, increment_tables) for increment, increment_tables in tables_at.items()]
    if any(table.keys.section_point is not None for table in tables):
        source.warnings.append(LOCAL_AXES)
    if is_abaqus:
        restore_zero_rows(source, list(tables_at.values()), len(data))
    return source


def _find_tables(path: Path, data: Content) -> tuple[dict[_Increment, list[PrintedTable]], bool]:
    """The tables of each increment, and whether Abaqus printed them."""
    tables_at: dict[_Increment, list[PrintedTable]] = {}
    is_abaqus = False
    now = _Increment()
    for event in _EVENTS.finditer(data):
        if event["step"]:
            now = now._replace(step=event["step"].decode())
        elif event["increment"]:
            now = now._replace(label=f"Increment {int(event['increment'])}")
        elif event["mode"]:
            now = now._replace(label=f"Mode {int(event['mode'])}")
        elif event["time"]:
            now = now._replace(time=parse_number(event["time"].decode()))
        elif event["zero"]:
            tables_at.setdefault(now, [])
        elif event["calculix"]:
            increment = now._replace(time=parse_number(event["calculix_time"].decode()))
            tables_at.setdefault(increment, []).append(_calculix_table(path, data, event))
        elif table := _abaqus_table(path, data, event):
            tables_at.setdefault(now, []).append(table)
            is_abaqus = True
    return tables_at, is_abaqus


def _calculix_table(path: Path, data: Content, heading: re.Match[bytes]) -> PrintedTable:
    quantity = "stress" if heading["calculix"].lower() == b"stresses" else "strain"
    columns = [
        PrintedColumn(place, Meaning(quantity, component, engineering=False))
        for place, component in enumerate(ABAQUS_ORDER, 2)
    ]
    keys = KeyColumns(element=0, point=1)
    stop = end_of_numbers(data, heading.end())
    return PrintedTable(path, heading.end(), stop, 2 + len(columns), keys, columns, footnotes=_FOOTNOTES)


def _abaqus_table(path: Path, data: Content, heading: re.Match[bytes]) -> PrintedTable | None:
    """None if it holds no tensor component. The column of footnotes stands between the keys and the values."""
    key_names, value_names = (half.split() for half in decode(heading["header"]).upper().split("FOOT-"))
    for name in key_names:
        if name not in _KEYS:
            message = f"column {name} is not understood. Print S at integration points or nodes."
            raise InputError.at(path, line_at(data, heading.start()), message)
    columns = component_columns(value_names, len(key_names))
    if not columns:
        return None
    keys = KeyColumns(**{_KEYS[name]: place for place, name in enumerate(key_names)})
    width = len(key_names) + len(value_names)
    stop = end_of_numbers(data, heading.end())
    return PrintedTable(path, heading.end(), stop, width, keys, columns, footnotes=_FOOTNOTES)


def _frame(increment: _Increment, tables: list[PrintedTable]) -> Frame:
    step, label, time = increment
    if not tables:  # all its values are zero
        return Frame(lambda: [], frozenset(), step, time, label)
    return frame_of(tables, step=step, time=time, label=label, modal=label.startswith("Mode"))
