"""Abaqus field output reports in their text layout: nodal, element-nodal and integration-point."""

import re
from pathlib import Path

from ..errors import InputError
from ..printed import Printed, frame_of
from ..source import LOCAL_AXES, Options, Source
from ..text.encodings import content, decode, end_of_numbers, line_at, number
from ..text.headers import meaning, role

_RULE = re.compile(rb"\n[ \t]*-{20,}[ \t\r]*\n")
_NAME = re.compile(
    r"Element(?: Label)?|Node(?: Label)?|Int(?:eg\w*)?\.?(?: Pt| Point)?|@Loc\s*\d+|\S+(?: (?![A-Z]+[.:][A-Z]|@)\S+)*",
    re.I,
)


def read(path: Path, _: Options) -> Source:
    data, source, position = content(path), Source(path, "Abaqus field report"), 0
    origins: dict[str, tuple[str, str, str]] = {}  # by source number: job, step, frame
    places: dict[str, tuple[str, str]] = {}  # by Loc number: source number, side
    frames: dict[tuple[str, str, str], list[Printed]] = {}
    instance = ""
    while rule := _RULE.search(data, position):
        above = decode(data[position : rule.start()]).replace("\r", "")
        position = end_of_numbers(data, rule.end())
        for found in re.finditer(r"(?:Source (\d+)\s*\n\s*-+\s*)?ODB:(.*)\s*Step:(.*)\s*Frame:(.*)", above, re.I):
            origins[found[1] or "1"] = (found[2].strip(), found[3].strip(), " ".join(found[4].split()))
        for found in re.finditer(r"^\s*Loc (\d+) *:.*?from source (\d+)\s*?:?(.*)$", above, re.M | re.I):
            places[found[1]] = (found[2], found[3].strip(" :"))
        if owners := re.findall(r"reported at .* for (?:part|region|instance)[^:\n]*: *(.*)", above, re.I):
            instance = owners[-1].strip().split(".")[0]
        if re.search("coordinate system|transform", above, re.I) or any(side for _, side in places.values()):
            source.warnings = [LOCAL_AXES]
        header = [line for line in above.rstrip().split("\n")[-3:] if line.strip()]
        top = max((k for k, line in enumerate(header) if re.match(r"\s*(Element|Node)\b", line, re.I)), default=None)
        if top is None:
            raise InputError.at(
                path,
                line_at(data, rule.start()),
                "this table has no node or element column. Write the report with its default layout.",
            )
        names = [name for name in _NAME.findall(header[top]) if not name.startswith("@")]
        keys = {key: k for k, name in enumerate(names[:3]) if (key := role(name)) in ("node", "element", "point")}
        locs = re.findall(r"@Loc\s*(\d+)", " ".join(header[top:]), re.I) or ["1"] * (len(names) - len(keys))
        if len(locs) != len(names) - len(keys):
            raise InputError.at(
                path,
                line_at(data, rule.start()),
                "the header's names and @Loc marks do not pair up. Export the report again.",
            )
        tables: dict[str, Printed] = {}
        for column, loc in enumerate(locs, len(keys)):
            if (entry := meaning(names[column])) and entry.component:
                origin, side = places.get(loc, ("1", ""))
                table = tables.setdefault(origin, Printed(path, rule.end(), position, len(names), keys, [], instance))
                table.values.append((column, entry._replace(engineering=True), side))
        for origin, table in tables.items():
            frames.setdefault(origins.get(origin, ("", "", "")), []).append(table)
    if re.search(rb"Field Output Report|Frame:", data[position:], re.I):
        raise InputError.at(
            path, line_at(data, len(data)), "the report ends before its table: it is cut short. Export it again."
        )
    if not frames:
        raise InputError.at(
            path, None, "holds no tensor components. Report S11 to S23 of S; Mises alone is not enough."
        )
    for (job, step, label), found_tables in frames.items():
        timed = re.search(r"Time\s*=\s*([-+.\dEe]*\d\.?)", label, re.I)
        modal = bool(re.match(r"mode\s", label, re.I))
        source.frames.append(
            frame_of(
                found_tables, step=step, time=number(timed[1]) if timed else None, label=label, job=job, modal=modal
            )
        )
    return source
