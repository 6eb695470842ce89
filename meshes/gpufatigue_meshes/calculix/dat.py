"""The tables that ``*EL PRINT`` and ``*NODE PRINT`` write to the .dat file of CalculiX."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from ..notes import Note
from ..options import Options
from ..printed_table import KeyColumns, PrintedColumn, PrintedTable, frame_of
from ..source import LOCAL_AXES, Source
from ..text.contents import Content, content
from ..text.fortran import end_of_numbers, parse_number
from ..text.headers import ABAQUS_ORDER, Meaning

FORMAT = "*EL PRINT tables"
_EVENTS = re.compile(
    rb"S T E P +(?P<step>\d+)"
    rb"|(?P<mode>E I G E N V A L U E +N U M B E R|F O R +F R E Q U E N C Y)"
    rb"|^ *(?P<name>stresses|strains|mechanical strains|equivalent plastic strain|displacements) "
    rb"\((?:elem|v)[^\n]*set +(?P<set>\S+) +and time +(?P<time>[-+.\dE]+)[^\n]*\n",
    re.M | re.I,
)
_MEANINGS = {
    b"stresses": [Meaning("stress", name) for name in ABAQUS_ORDER],
    b"strains": [Meaning("strain", name, engineering=False, lagrangian=True) for name in ABAQUS_ORDER],
    b"mechanical strains": [Meaning("mechanical_strain", name, False, lagrangian=True) for name in ABAQUS_ORDER],
    b"equivalent plastic strain": [Meaning("equivalent_plastic_strain", "size")],
    b"displacements": [Meaning("displacement", axis) for axis in "xyz"],
}
_AXES_NAME = r"(?<=\d) +[A-Za-z_]\S*\s*$"  # it ends a row that is in local axes
_HAS_AXES_NAME = rb"\d +[A-Za-z_]"
_CUT_SHORT = Note("cut_short", "The last element has fewer rows than the one before it: the file may be cut short.")


@dataclass
class _Increment:
    step: str
    time: float
    modal: bool
    tables: dict[tuple[bytes, bytes], PrintedTable] = field(default_factory=dict)  # by quantity and set


def read(path: Path, options: Options) -> Source:
    data = content(path)
    source = Source(path, FORMAT)
    tables: list[PrintedTable] = []
    for increment in _increments(path, data):
        increment_tables = list(increment.tables.values())
        source.frames.append(
            frame_of(increment_tables, step=increment.step, time=increment.time, label="", modal=increment.modal)
        )
        tables += increment_tables
    if not any(table.has_tensor for table in tables):
        source.notes.append(Note("no_stress", "It holds no table of stress. Add *EL PRINT with S to the step."))
    if any(table.axes == "local" for table in tables):
        source.warnings.append(LOCAL_AXES)
    if tables and tables[-1].stop == len(data) and _ends_within_element(tables[-1], data):
        source.warnings.append(_CUT_SHORT.about(path.name))
    return source


def _increments(path: Path, data: Content) -> list[_Increment]:
    """A new one begins where the time changes, or where a table comes again with other values."""
    increments: list[_Increment] = []
    step = ""
    mode_begins = False
    for event in _EVENTS.finditer(data):
        if event["step"]:
            step = event["step"].decode()
        elif event["mode"]:
            mode_begins = True
        elif table := _table(path, data, event):
            time = parse_number(event["time"].decode())
            key = (event["name"].lower(), event["set"])
            last = increments[-1] if increments else None
            if last is None or mode_begins or (last.step, last.time) != (step, time):
                increments.append(_Increment(step, time, mode_begins))
            elif key in last.tables and not table.repeats(last.tables[key]):
                increments.append(_Increment(step, time, last.modal))  # such as the imaginary part
            increments[-1].tables[key] = table
            mode_begins = False
    return increments


def _table(path: Path, data: Content, heading: re.Match[bytes]) -> PrintedTable | None:
    """None for displacements in local axes."""
    meanings = _MEANINGS[heading["name"].lower()]
    at_nodes = meanings[0].quantity == "displacement"
    keys = KeyColumns(node=0) if at_nodes else KeyColumns(element=0, point=1)
    key_count = 1 if at_nodes else 2
    columns = [PrintedColumn(place, meaning) for place, meaning in enumerate(meanings, key_count)]
    stop = end_of_numbers(data, heading.end())
    table = PrintedTable(path, heading.end(), stop, key_count + len(columns), keys, columns, footnotes=_AXES_NAME)
    table.axes = "local" if table.holds(_HAS_AXES_NAME) else "global"
    table.through_thickness = True
    return None if at_nodes and table.axes == "local" else table


def _ends_within_element(table: PrintedTable, data: Content) -> bool:
    tail = data[max(table.start, table.stop - 20_000) : table.stop]
    elements = [line.split()[0] for line in tail.splitlines() if line.strip()]
    if table.keys.element is None or not elements:
        return False
    last_count = elements.count(elements[-1])
    if last_count == len(elements):
        return last_count not in (1, 2, 4, 8, 9, 27)  # the numbers of integration points that there are
    return last_count < elements.count(elements[-1 - last_count])
