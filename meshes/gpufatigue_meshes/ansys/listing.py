"""PRNSOL and NLIST listings of ANSYS Mechanical APDL, with or without page banners."""

import re
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..printed import Printed, frame_of
from ..source import LOCAL_AXES, Options, Source, labelled_mesh
from ..text.encodings import content, decode, end_of_numbers, labels, line_at, number, numbers
from ..text.headers import COMPONENTS, Meaning, meaning

_EVENTS = re.compile(
    rb"LOAD STEP= *(?P<step>\d+) +SUBSTEP= *(?P<substep>\d+)|(?P<clock>TIME|FREQ)= *(?P<time>[-+.\dE]+)(?: +LOAD "
    rb"CASE= *(?P<case>\d+))?"
    rb"|VALUES ARE IN (?P<axes>[^\r\n]*)|DSYS= *(?P<dsys>\d+)|^ *(?P<print>PRINT +S +NODAL "
    rb"SOLUTION[^\n]*)\n(?=\s*\d+ +[-\d])"
    rb"|^ *NODE +(?P<header>[A-Z][^\n]*)\n",
    re.M | re.I,
)


def read(path: Path, _: Options) -> Source:
    data, source = content(path), Source(path, "ANSYS listing")
    step, substep, case, time, modal = "", "", "", None, False
    frames: dict[tuple[str, str, str, float | None, bool], list[Printed]] = {}
    points = []
    for event in _EVENTS.finditer(data):
        if event["step"]:
            step, substep = event["step"].decode(), event["substep"].decode()
        elif event["time"]:
            time, modal, case = (
                number(event["time"].decode()),
                event["clock"].upper() == b"FREQ",
                (event["case"] or b"").decode(),
            )
        elif event["axes"]:
            source.warnings = source.warnings if b"GLOBAL" in event["axes"].upper() else [LOCAL_AXES]
        elif event["dsys"]:
            if int(event["dsys"]):
                raise InputError.at(
                    path,
                    line_at(data, event.start()),
                    "the nodes are listed in a local system. Issue DSYS,0 before NLIST.",
                )
        else:
            names = decode(event["header"]).upper().split() if event["header"] else [f"S{name}" for name in COMPONENTS]
            stop = end_of_numbers(data, event.end())
            if names[:3] == ["X", "Y", "Z"]:
                points.append(numbers(path, event.end(), stop, len(names) + 1)[:, :4])
                continue
            found: list[tuple[int, Meaning | None]] = [(k, meaning(name)) for k, name in enumerate(names, 1)]
            if values := [(k, entry._replace(engineering=True), "") for k, entry in found if entry and entry.component]:
                table = Printed(path, event.end(), stop, len(names) + 1, {"node": 0}, values)
                frames.setdefault((step, substep, case, time, modal), []).append(table)
    if points:
        rows = np.concatenate(points)
        rows = rows[np.sort(np.unique(rows[:, 0], return_index=True)[1])]
        source.mesh = labelled_mesh(rows[:, 1:], labels(path, rows[:, 0], "node"))
    elif not frames:
        raise InputError.at(
            path, None, "lists no stress components. Use PRNSOL,S,COMP; principal stresses are not enough."
        )
    for (step, substep, _case, time, modal), tables in frames.items():
        source.frames.append(
            frame_of(tables, step=step, time=time, label=substep and f"substep {substep}", modal=modal)
        )
    return source
