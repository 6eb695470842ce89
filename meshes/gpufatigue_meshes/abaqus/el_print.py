"""The tables that ``*EL PRINT`` writes to the .dat file of Abaqus or CalculiX."""

import functools
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..printed import Printed, frame_of
from ..source import LOCAL_AXES, Frame, Options, Piece, Source
from ..text.encodings import content, decode, end_of_numbers, line_at, number
from ..text.headers import ABAQUS_ORDER, Meaning, meaning

_EVENTS = re.compile(
    rb"S T E P +(?P<step>\d+)|INCREMENT +(?P<increment>\d+) SUMMARY|TOTAL TIME COMPLETED +(?P<time>[-+.\dE]+)"
    rb"|E I G E N V A L U E +N U M B E R +(?P<mode>\d+)|(?P<zero>ALL VALUES IN THIS TABLE ARE ZERO)"
    rb"|^ *(?P<header>(?:ELEMENT|NODE)\b[^\n]*FOOT-[^\n]*)\n[^\n]*NOTE[^\n]*\n"
    rb"|^ *(?P<calculix>stresses|strains) \(elem, integ[^\n]*time +(?P<at>[-+.\dE]+)[^\n]*\n",
    re.M | re.I,
)
_KEYS = {"ELEMENT": "element", "PT": "point", "ND": "node", "NODE": "node", "SEC": "side"}
_FOOTNOTES = r"(?<!\S)[A-Z]{1,2}(?!\S)|(?<=\d )[A-Za-z_]\S*$|(?<=\d)  _\w+"


def read(path: Path, _: Options) -> Source:
    data, source = content(path), Source(path, "*EL PRINT tables")
    step, label, time, abaqus = "", "", None, False
    frames: dict[tuple[str, str, float | None], list[Printed]] = {}
    for event in _EVENTS.finditer(data):
        if event["step"]:
            step = event["step"].decode()
        elif event["increment"] or event["mode"]:
            label = f"Increment {int(event['increment'])}" if event["increment"] else f"Mode {int(event['mode'])}"
        elif event["time"]:
            time = number(event["time"].decode())
        elif event["zero"]:
            frames.setdefault((step, label, time), [])
        elif event["calculix"]:
            quantity = "stress" if event["calculix"].lower() == b"stresses" else "strain"
            values = [(2 + k, Meaning(quantity, name, False), "") for k, name in enumerate(ABAQUS_ORDER)]
            table = Printed(
                path,
                event.end(),
                end_of_numbers(data, event.end()),
                8,
                {"element": 0, "point": 1},
                values,
                "",
                _FOOTNOTES,
            )
            frames.setdefault((step, label, number(event["at"].decode())), []).append(table)
        else:
            before, after = (part.split() for part in decode(event["header"]).upper().split("FOOT-"))
            if unknown := [name for name in before if name not in _KEYS]:
                raise InputError.at(
                    path,
                    line_at(data, event.start()),
                    f"column {unknown[0]} is not understood. Print S at integration points or nodes.",
                )
            values = [
                (k, entry._replace(engineering=True), "")
                for k, name in enumerate(after, len(before))
                if (entry := meaning(name)) and entry.component
            ]
            if values:
                keys, stop, abaqus = (
                    {_KEYS[name]: k for k, name in enumerate(before)},
                    end_of_numbers(data, event.end()),
                    True,
                )
                frames.setdefault((step, label, time), []).append(
                    Printed(path, event.end(), stop, len(before) + len(after), keys, values, "", _FOOTNOTES)
                )
                if "side" in keys:
                    source.warnings = [LOCAL_AXES]
    if not any(frames.values()):
        raise InputError.at(path, None, "holds no table of stress components. Add *EL PRINT with S to the step.")
    for (step, label, time), tables in frames.items():
        source.frames.append(
            frame_of(tables, step=step, time=time, label=label, modal=label.startswith("Mode"))
            if tables
            else Frame(list, frozenset(), step, time, label)
        )
    if abaqus:
        _restore_zero_rows(
            source, [table for tables in frames.values() for table in tables], list(frames.values()), len(data)
        )
    return source


def _restore_zero_rows(source: Source, tables: list[Printed], by_frame: list[list[Printed]], size: int) -> None:
    """Abaqus leaves out rows, and whole tables, that are all zero. Only a table that is cut short loses others."""
    loaded = [[piece for table in own for piece in table.pieces()] for own in by_frame]

    def kind(piece: Piece) -> tuple[object, ...]:
        return piece.side, tuple(entry for entry, _ in piece.columns), *(key is None for key in _where(piece))

    everywhere: dict[tuple[object, ...], list[Piece]] = {}
    for piece in (piece for pieces in loaded for piece in pieces):
        everywhere.setdefault(kind(piece), []).append(piece)
    added = 0
    for key, alike in everywhere.items():
        rows = dict.fromkeys(row for piece in alike for row in _rows(piece))
        for pieces in loaded:
            present = {row for piece in pieces if kind(piece) == key for row in _rows(piece)}
            if absent := [row for row in rows if row not in present]:
                if pieces is loaded[-1] and tables[-1].stop >= size:
                    raise InputError.at(
                        source.path,
                        tables[-1].line(),
                        "the last table is cut short. Let the job finish, or copy the file again.",
                    )
                columns = iter(np.array(absent).T)
                nodes, elements, points = (None if key is None else next(columns) for key in _where(alike[0]))
                zeros = [(entry, np.zeros(len(absent))) for entry, _ in alike[0].columns]
                pieces.append(replace(alike[0], columns=zeros, nodes=nodes, elements=elements, points=points))
                added += len(absent)
    supplies = frozenset().union(*(frame.supplies for frame in source.frames))
    for frame, pieces in zip(source.frames, loaded, strict=True):
        frame.load, frame.supplies = functools.partial(list, pieces), supplies
    if added:
        source.warnings.append(
            f"{added} rows are absent from some increments and taken as zero, since Abaqus does not print zero rows."
        )


def _where(piece: Piece) -> tuple[np.ndarray | None, ...]:
    return piece.nodes, piece.elements, piece.points


def _rows(piece: Piece) -> list[tuple[int, ...]]:
    return list(zip(*(key.tolist() for key in _where(piece) if key is not None), strict=True))
