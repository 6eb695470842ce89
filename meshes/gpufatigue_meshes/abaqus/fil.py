"""Abaqus results files in ASCII (``*FILE FORMAT, ASCII``)."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..source import Frame, Options, Piece, Source, find, labelled_mesh, supplied
from ..text.encodings import number, read_text
from ..text.headers import Meaning
from .elements import cell_type, is_plane_stress

_ITEM = re.compile("|".join([r"\*", "[DE].{22}", "A.{8}", *(rf"I{n:2d}[-\d]{{{n}}}" for n in range(1, 13))]))
_INCREMENT = re.compile(r"\*I 2\d\dI 42000")
_QUANTITIES = {11: "stress", 21: "strain", 89: "strain", 25: "elastic_strain", 22: "plastic_strain"}
_MODAL_PROCEDURES = (41, 42)


def _records(path: Path, text: str, start: int, stop: int) -> Iterator[list[Any]]:
    """Each record from its key on. The first item of a record is its length, which shows where one is damaged."""
    record: list[Any] = []
    position = start
    for item in [*_ITEM.finditer(text, start, stop), None]:
        token, gap = (item[0], text[position : item.start()]) if item else ("*", text[position:stop])
        try:
            if gap.strip() or (token == "*" and record and record[0] != len(record)):
                raise ValueError
            if token == "*" and record:
                yield record[1:]
                record = []
            elif token != "*":
                record.append(
                    token[1:] if token[0] == "A" else int(token[3:]) if token[0] == "I" else number(token[1:].strip())
                )
        except ValueError:
            raise InputError.at(
                path, position // 80 + 1, "this record is cut short or damaged. Copy the .fil file again."
            ) from None
        position = item.end() if item else stop


def read(path: Path, _: Options) -> Source:
    text = "".join(line.ljust(80) for line in read_text(path).rstrip().split("\n"))
    starts = [found.start() for found in _INCREMENT.finditer(text)]
    source = Source(
        path, "Abaqus results file", mesh=_mesh(path, list(_records(path, text, 0, starts[0] if starts else len(text))))
    )
    if not text.rstrip().endswith("I 42001"):
        raise InputError.at(
            path, len(text) // 80, "the last increment is cut short. Let the job finish, or copy the file again."
        )
    for start, stop in zip(starts, [*starts[1:], len(text)], strict=False):
        keys = set(map(int, re.findall(r"\*I \d\d+I 2(11|21|89|25|22)[DE]", text[start:stop])))
        if 11 in keys:
            header = next(_records(path, text, start, stop))
            supplies = supplied(Meaning(_QUANTITIES[key]) for key in keys)
            frame = Frame(
                functools.partial(_pieces, path, text, start, stop),
                supplies,
                str(header[6]),
                header[1],
                f"Increment {header[7]}",
            )
            frame.modal = header[5] in _MODAL_PROCEDURES
            source.frames.append(frame)
    return source


def _mesh(path: Path, records: list[list[Any]]) -> Any:
    nodes = [[*record[1:5], 0.0][:4] for record in records if record[0] == 1901]
    if not nodes:
        raise InputError.at(path, None, "holds no nodes. Copy the whole .fil file.")
    labels = np.array([node[0] for node in nodes])
    names = {str(record[1]): "".join(record[2:]).strip() for record in records if record[0] == 1940}
    by_type: dict[str, list[list[int]]] = {}
    sets: dict[str, list[int]] = {}
    for key, *items in records:
        if key == 1900:
            open_list = [items[0], *items[2:]]
            by_type.setdefault(items[1].strip(), []).append(open_list)
        elif key == 1931:
            open_list = sets[names.get(items[0].strip(), items[0].strip())] = items[1:]
        elif key in (1990, 1932):
            open_list += items
    blocks = []
    for name, rows in by_type.items():
        if (known := cell_type(name)) and (
            place := find(labels, np.array([row[1 : known[1] + 1] for row in rows]))
        ).min() >= 0:
            blocks.append((known[0], place, np.array([row[0] for row in rows])))
    mesh = labelled_mesh(
        np.array(nodes)[:, 1:],
        labels,
        blocks,
        {name: np.flatnonzero(np.isin(labels, members)) for name, members in sets.items()},
    )
    mesh.info["plane_stress"] = all(map(is_plane_stress, by_type))
    return mesh


def _pieces(path: Path, text: str, start: int, stop: int) -> list[Piece]:
    groups: dict[tuple[int, int, int, int, int], list[list[float]]] = {}
    header = None
    for key, *items in _records(path, text, start, stop):
        if key == 1:
            header = items
        elif key in _QUANTITIES and header and header[3] in (0, 1, 2, 4):
            element, point, section, location, _, direct, shear = header[:7]
            groups.setdefault((key, location, section, direct, shear), []).append(
                [element, point, *items[: direct + shear]]
            )
    pieces = []
    for (key, location, section, direct, shear), rows in groups.items():
        if key == 21 and any(other[0] == 89 for other in groups):
            continue
        table = np.array(rows)
        first, second = table[:, 0].astype(np.int64), table[:, 1].astype(np.int64)
        order = ("xx", "yy", "zz")[:direct] + ("xy", "xz", "yz")[:shear]
        where = {0: (None, first, second), 1: (None, first, None), 2: (second, first, None), 4: (first, None, None)}[
            location
        ]
        columns = [(Meaning(_QUANTITIES[key], name, True), table[:, 2 + k]) for k, name in enumerate(order)]
        pieces.append(
            Piece(
                columns,
                *where,
                side=f"section point {section}" if section else "",
                path=path,
                line=lambda: start // 80 + 1,
            )
        )
    return pieces
