"""XDMF files and time series, through meshio."""

import functools
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from ..labels import in_three_dimensions, labelled_mesh, numbered_blocks
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source
from ..text.contents import read_text
from .fields import (
    ArrayColumn,
    Field,
    companion_fields,
    gather,
    has_stress,
    label_array,
    no_stress_note,
    require_field,
    supplied_by,
    tensor_fields,
)

TENSOR6 = ("xx", "xy", "xz", "yy", "yz", "zz")
_ORDER_NOTE = Note(
    "component_order", "Six components are in XDMF's order xx xy xz yy yz zz, unless columns= says otherwise."
)


class _Arrays(NamedTuple):
    at_points: dict[str, np.ndarray]
    in_cells: dict[str, np.ndarray]


class _Series(NamedTuple):
    points: np.ndarray
    cells: list[meshio.CellBlock]
    times: list[float | None]
    arrays: Callable[[int], _Arrays]  # of one step


def read(path: Path, options: Options) -> Source:
    text = read_text(path)
    series = _time_series(path) if re.search(r"CollectionType=.Temporal", text) else _single_step(path)
    first = series.arrays(0)
    node_ids = label_array(first.at_points, "node", len(series.points))
    if node_ids is None:
        node_ids = np.arange(len(series.points))
    blocks = numbered_blocks(series.cells, first_label=0)
    element_ids = np.arange(sum(len(block.cells) for block in blocks))
    heavy_files = sorted({path.parent / name.strip() for name in re.findall(r">([^<>]+?):/", text)})
    source = Source(path, "XDMF", mesh=labelled_mesh(series.points, node_ids, blocks), files=heavy_files)

    columns = _tensor_columns(path, first.at_points, options)
    are_at_points = has_stress(columns)
    if not are_at_points:
        columns = _tensor_columns(path, first.in_cells, options)
    array_names = [*first.at_points, *first.in_cells]
    require_field(options, array_names, columns)
    if not has_stress(columns):
        source.notes.append(no_stress_note(array_names))
        return source

    points = in_three_dimensions(series.points)

    def load(step: int) -> list[Piece]:
        arrays = series.arrays(step)
        at_points = columns if are_at_points else companion_fields(_fields(arrays.at_points))
        in_cells = companion_fields(_fields(arrays.in_cells)) if are_at_points else columns
        return [
            Piece(gather(at_points, arrays.at_points), nodes=node_ids, coordinates=points, path=path),
            Piece(gather(in_cells, arrays.in_cells), elements=element_ids, path=path),
        ]

    source.notes.append(_ORDER_NOTE)
    for step, time in enumerate(series.times):
        source.frames.append(Frame(functools.partial(load, step), supplied_by(columns), time=time))
    return source


def _single_step(path: Path) -> _Series:
    mesh = meshio.xdmf.read(path)
    return _Series(mesh.points, mesh.cells, [None], lambda step: _Arrays(mesh.point_data, _joined(mesh.cell_data)))


def _time_series(path: Path) -> _Series:
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        points, cells = reader.read_points_cells()
        stamps = [child for step in reader.collection for child in step if child.tag == "Time"]
    times: list[float | None] = [float(stamp.attrib["Value"]) for stamp in stamps]
    return _Series(points, cells, times, functools.partial(_arrays_of_step, path))


def _arrays_of_step(path: Path, step: int) -> _Arrays:
    with meshio.xdmf.TimeSeriesReader(path) as reader:
        reader.read_points_cells()  # meshio reads no data before the cells
        _, point_data, cell_data = reader.read_data(step)
    return _Arrays(point_data, _joined(cell_data))


def _joined(cell_data: Mapping[str, list[np.ndarray]]) -> dict[str, np.ndarray]:
    return {name: np.concatenate(blocks) for name, blocks in cell_data.items()}


def _tensor_columns(path: Path, arrays: Mapping[str, np.ndarray], options: Options) -> list[ArrayColumn]:
    return tensor_fields(path, _fields(arrays), TENSOR6, options)


def _fields(arrays: Mapping[str, np.ndarray]) -> dict[str, Field]:
    return {name: Field(width=int(np.prod(values.shape[1:]))) for name, values in arrays.items()}
