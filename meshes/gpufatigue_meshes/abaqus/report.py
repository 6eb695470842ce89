"""Abaqus field output reports in their text layout: nodal, element-nodal and integration-point."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..printed_table import KeyColumns, PrintedTable, component_columns, frame_of
from ..source import LOCAL_AXES, Frame, Source, is_no_history
from ..text.contents import Content, content, line_at
from ..text.decoding import decode
from ..text.fortran import end_of_numbers, parse_number
from ..text.headers import role

_RULE = re.compile(rb"\n[ \t]*-{20,}[ \t\r]*\n")  # between a table's header and its rows
_COLUMN_NAME = re.compile(
    r"Element(?: Label)?|Node(?: Label)?|Int(?:eg\w*)?\.?(?: Pt| Point)?|@Loc\s*\d+|\S+(?: (?![A-Z]+[.:][A-Z]|@)\S+)*",
    re.I,
)
_ORIGIN = re.compile(r"(?:Source (\d+)\s*\n\s*-+\s*)?ODB:(.*)\s*Step:(.*)\s*Frame:(.*)", re.I)
_LOCATION = re.compile(r"^\s*Loc (\d+) *:.*?from source (\d+)\s*?:?(.*)$", re.M | re.I)
_REGION = re.compile(r"reported at .* for (?:part|region|instance)[^:\n]*: *(.*)", re.I)
_NO_STRESS = Note("no_stress", "It holds no tensor components. Report S11 to S23 of S; Mises alone is not enough.")
_CUT_SHORT = Note("cut_short", "The report lacks the blank lines that Abaqus ends a table with: it may be cut short.")


class _Origin(NamedTuple):
    """What the report calls a source."""

    job: str = ""
    step: str = ""
    frame: str = ""


class _Location(NamedTuple):
    """What a column's @Loc mark stands for."""

    origin_number: str = "1"
    side: str = ""


@dataclass
class _Legend:
    """What the text above the tables has said so far."""

    origins: dict[str, _Origin] = field(default_factory=dict)
    locations: dict[str, _Location] = field(default_factory=dict)
    instance: str = ""
    region: str = ""
    has_shell_faces: bool = False
    is_transformed: bool = False

    def update(self, text: str) -> None:
        for number, job, step, frame in _ORIGIN.findall(text):
            self.origins[number or "1"] = _Origin(job.strip(), step.strip(), " ".join(frame.split()))
        for number, origin_number, side in _LOCATION.findall(text):
            self.locations[number] = _Location(origin_number, side.strip(" :"))
        if regions := _REGION.findall(text):
            self.region = regions[-1].strip()
            self.instance = self.region.split(".")[0]
        self.has_shell_faces |= any(location.side for location in self.locations.values())
        self.is_transformed |= bool(re.search("coordinate system|transform", text, re.I))


class _Runs:
    """Sorts tables into frames. A report is appended to, so it may hold a frame twice, or two runs of one job."""

    def __init__(self) -> None:
        self.tables_of: dict[_Origin, list[PrintedTable]] = {}
        self._run = ""
        self._seen: dict[tuple[str, ...], list[tuple[_Origin, PrintedTable]]] = {}

    def add(self, origin: _Origin, region: str, table: PrintedTable) -> None:
        increment = re.sub(r"(?i)^(Increment \d+): Step Time[^,:]*$", r"\1", origin.frame)  # it has one time in a run
        key = (origin.job, origin.step, increment, region)
        for earlier_origin, earlier in self._seen.get(key, []) if origin.frame else []:
            if earlier_origin == origin and earlier.columns == table.columns and table.repeats(earlier):
                return
            if earlier_origin != origin or _overlap(earlier, table):
                self._run = f" again from line {table.line()}"
                self._seen.clear()
                break
        self._seen.setdefault(key, []).append((origin, table))
        self.tables_of.setdefault(origin._replace(job=origin.job + self._run), []).append(table)


def _overlap(earlier: PrintedTable, table: PrintedTable) -> bool:
    """Whether both give one same result at the same places."""
    results = [{(column.meaning, column.side) for column in each.columns} for each in (earlier, table)]
    if not table.has_tensor or earlier.keys != table.keys or results[0].isdisjoint(results[1]):
        return False
    return any(one.has_same_rows(other) for one in earlier.pieces() for other in table.pieces())


def read(path: Path, options: Options) -> Source:
    data = content(path)
    legend = _Legend()
    runs = _Runs()
    position = 0
    while rule := _RULE.search(data, position):
        text_above = decode(data[position : rule.start()]).replace("\r", "")
        position = end_of_numbers(data, rule.end())
        legend.update(text_above)
        header = _parse_header(path, data, rule.start(), text_above)
        for number, table in _tables_by_origin(path, rule.end(), position, header, legend).items():
            runs.add(legend.origins.get(number, _Origin()), legend.region, table)
    if re.search(rb"\*{5}|Field Output|Frame:|Node Label|Element Label", data[position:], re.I):
        message = "the report ends before its table: it is cut short. Export it again."
        raise InputError.at(path, line_at(data, len(data)), message)
    frames = [_frame(origin, tables) for origin, tables in runs.tables_of.items()]
    source = Source(path, "Abaqus field report", frames=frames)
    if not any(frame.tensor_supplies for frame in frames):
        source.notes.append(_NO_STRESS)
    if legend.has_shell_faces or legend.is_transformed:
        source.warnings.append(LOCAL_AXES)
    if position == len(data) and not re.search(rb"\n\s*\n\s*\Z", data[-200:]):
        source.warnings.append(_CUT_SHORT.about(path.name))
    return source


class _Header(NamedTuple):
    names: list[str]
    keys: KeyColumns
    location_numbers: list[str]  # of the value columns, which come last


def _parse_header(path: Path, data: Content, rule_offset: int, text_above: str) -> _Header:
    lines = [line for line in text_above.rstrip().split("\n")[-3:] if line.strip()]
    starts = [index for index, line in enumerate(lines) if re.match(r"\s*(Element|Node)\b", line, re.I)]
    if not starts:
        message = "this table has no node or element column. Write the report with its default layout."
        raise InputError.at(path, line_at(data, rule_offset), message)
    lines = lines[starts[-1] :]
    names = [name for name in _COLUMN_NAME.findall(lines[0]) if not name.startswith("@")]
    key_places = {}
    for place, name in enumerate(names[:3]):
        key = role(name)
        if key in ("node", "element", "point"):
            key_places[key] = place
    value_count = len(names) - len(key_places)
    location_numbers = re.findall(r"@Loc\s*(\d+)", " ".join(lines), re.I) or ["1"] * value_count
    if len(location_numbers) != value_count:
        message = "the header's names and @Loc marks do not pair up. Export the report again."
        raise InputError.at(path, line_at(data, rule_offset), message)
    return _Header(names, KeyColumns(**key_places), location_numbers)


def _tables_by_origin(path: Path, start: int, stop: int, header: _Header, legend: _Legend) -> dict[str, PrintedTable]:
    """The columns of one printed table may come from several frames."""
    width = len(header.names)
    key_count = width - len(header.location_numbers)
    tables: dict[str, PrintedTable] = {}
    for column in component_columns(header.names[key_count:], key_count, with_companions=True):
        location_number = header.location_numbers[column.place - key_count]
        origin_number, side = legend.locations.get(location_number, _Location())
        if origin_number not in tables:
            tables[origin_number] = PrintedTable(path, start, stop, width, header.keys, instance=legend.instance)
            tables[origin_number].axes = "local" if legend.is_transformed else None
        tables[origin_number].columns.append(column._replace(side=side))
    return tables


def _frame(origin: _Origin, tables: list[PrintedTable]) -> Frame:
    stated_time = re.search(r"Time\s*=\s*([-+.\dEe]*\d\.?)", origin.frame, re.I)
    time = parse_number(stated_time[1]) if stated_time else None
    modal = is_no_history(origin.frame)
    return frame_of(tables, step=origin.step, time=time, label=origin.frame, job=origin.job, modal=modal)
