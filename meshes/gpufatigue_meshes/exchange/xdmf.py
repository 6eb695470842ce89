"""XDMF files and time series, through meshio."""

import contextlib
import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from ..source import Frame, Options, Piece, Source, labelled_mesh, supplied
from ..text.encodings import read_text
from .fields import Field, gather, has_stress, label_array, no_stress_note, require_field, tensor_fields

TENSOR6 = ("xx", "xy", "xz", "yy", "yz", "zz")


@contextlib.contextmanager
def _series(path: Path) -> Iterator[Any]:
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        reader.geometry = reader.read_points_cells()
        yield reader


def read(path: Path, options: Options) -> Source:
    text = read_text(path)
    times: list[float | None] = [None]
    if is_series := bool(re.search(r"CollectionType=.Temporal", text)):
        with _series(path) as reader:
            points, cells = reader.geometry
            times = [float(time.attrib["Value"]) for step in reader.collection for time in step if time.tag == "Time"]
    else:
        single = meshio.xdmf.read(path)
        points, cells = single.points, single.cells

    def arrays(index: int) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
        if is_series:
            with _series(path) as reader:
                _, at_points, at_cells = reader.read_data(index)
        else:
            at_points, at_cells = single.point_data, single.cell_data
        return at_points, {name: np.concatenate(blocks) for name, blocks in at_cells.items()}

    first = arrays(0)
    sizes = np.cumsum([len(block.data) for block in cells], dtype=int)
    given = label_array(first[0], "node", len(points))
    nodes, elements = np.arange(len(points)) if given is None else given, np.arange(sizes[-1] if len(sizes) else 0)
    blocks = [(block.type, block.data, ids) for block, ids in zip(cells, np.split(elements, sizes[:-1]), strict=False)]
    heavy = sorted({path.parent / name.strip() for name in re.findall(r">([^<>]+?):/", text)})
    source = Source(path, "XDMF", mesh=labelled_mesh(points, nodes, blocks), files=heavy)
    for place in (0, 1):
        data = first[place]
        columns = tensor_fields(
            path, {name: Field(int(np.prod(values.shape[1:]))) for name, values in data.items()}, TENSOR6, options
        )
        if has_stress(columns):
            break
    require_field(options, [*first[0], *first[1]], columns)
    if not has_stress(columns):
        source.notes.append(no_stress_note([*first[0], *first[1]]))
        return source

    def load(index: int) -> list[Piece]:
        return [
            Piece(
                gather(columns, arrays(index)[place]), None if place else nodes, elements if place else None, path=path
            )
        ]

    source.notes.append("Six components are in XDMF's order xx xy xz yy yz zz, unless columns= says otherwise.")
    source.frames = [
        Frame(functools.partial(load, k), supplied(c.meaning for c in columns), time=time)
        for k, time in enumerate(times)
    ]
    return source
