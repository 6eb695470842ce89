"""Abaqus results files (.fil), binary or ASCII."""

import functools
import itertools
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from ..errors import InputError
from ..job_setup import JobSetup, plain_block
from ..labels import ElementBlock, find, labelled_mesh, rows_among
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source, supplied, tensor_columns
from ..text.contents import head
from ..text.headers import Meaning
from .elements import shape_of
from .fil_binary import BinaryFile, is_binary
from .fil_records import AsciiFile, Item, Record, words

# Record keys
_ELEMENT_HEADER = 1
_STRESS = 11
_NOMINAL_STRAIN = 90
_STRAIN = 21
_LOGARITHMIC_STRAIN = 89
_ELEMENT = 1900
_NODE = 1901
_NODE_SET = 1931
_LONG_NAME = 1940
_CONTINUATIONS = (1932, 1990)
_QUANTITIES: dict[Item, str] = {
    _STRESS: "stress",
    _STRAIN: "strain",
    _LOGARITHMIC_STRAIN: "strain",
    _NOMINAL_STRAIN: "strain",
    25: "elastic_strain",
    22: "plastic_strain",
    88: "thermal_strain",
}
_EQUIVALENT_PLASTIC_STRAIN = 73
_DISPLACEMENT = 101

# Where an element header says that the values are
_AT_INTEGRATION_POINT = 0
_AT_CENTROID = 1
_AT_ELEMENT_NODE = 2
_AVERAGED_AT_NODE = 4
_LOCATIONS = (_AT_INTEGRATION_POINT, _AT_CENTROID, _AT_ELEMENT_NODE, _AVERAGED_AT_NODE)

# Frequency, buckling, response spectrum, steady-state dynamics by modes, random response, direct steady state
_MODAL_PROCEDURES = (41, 42, 91, 93, 94, 95)

_File = AsciiFile | BinaryFile


def read(path: Path, options: Options) -> Source:
    file = BinaryFile(path) if is_binary(head(path, 16)) else AsciiFile(path)
    bounds = [*file.increment_starts, file.length]
    definitions = list(file.records(0, bounds[0]))
    if not file.is_whole:
        message = "the last increment is cut short. Let the job finish, or copy the file again."
        raise InputError.at(path, file.line_of(file.length - 1), message)
    source = Source(path, "Abaqus results file", mesh=_mesh(path, definitions), has_global_labels=True)
    for start, stop in itertools.pairwise(bounds):
        keys = file.keys(start, stop)
        if _STRESS in keys:
            source.frames.append(_frame(path, file, start, stop, keys))
    if not source.frames:
        source.notes.append(Note("no_stress", "The file holds no stress: add *EL FILE with S to the step."))
    return source


def _frame(path: Path, file: _File, start: int, stop: int, keys: set[int]) -> Frame:
    _, header = next(file.records(start, stop))
    return Frame(
        functools.partial(_pieces, path, file, start, stop),
        supplied(Meaning(_QUANTITIES[key]) for key in keys if key in _QUANTITIES),
        step=str(header[5]),
        time=float(header[0]),
        label=f"Increment {header[6]}",
        modal=header[4] in _MODAL_PROCEDURES,
    )


def _mesh(path: Path, definitions: list[Record]) -> meshio.Mesh:
    nodes = [[*items[:4], 0.0][:4] for key, items in definitions if key == _NODE]  # label, x, y, z
    if not nodes:
        raise InputError.at(path, None, "holds no nodes. Copy the whole .fil file.")
    labels = np.array([node[0] for node in nodes])
    elements_by_type, node_sets = _elements_and_sets(definitions)
    blocks = []
    setup = JobSetup([])
    for element_type, rows in elements_by_type.items():
        shape = shape_of(element_type)
        element_labels = np.array([row[0] for row in rows])
        if shape is None:
            setup.shapeless[element_type] = element_labels
            continue
        cells = find(labels, np.array([row[1 : 1 + shape.node_count] for row in rows]))[:, shape.order]
        if cells.min() >= 0:
            blocks.append(ElementBlock(shape.cell_type, cells, element_labels))
            setup.blocks.append(plain_block(len(cells), element_type))
    point_sets = {name: rows_among(labels, np.array(members)) for name, members in node_sets.items()}
    mesh = labelled_mesh(np.array(nodes)[:, 1:], labels, blocks, point_sets)
    mesh.info["setup"] = setup
    return mesh


def _elements_and_sets(definitions: list[Record]) -> tuple[dict[str, list[list[Item]]], dict[str, list[Item]]]:
    """Rows of an element's label and its nodes by element type, and the members of each node set."""
    long_names = {str(items[0]): words(items[1:]) for key, items in definitions if key == _LONG_NAME}
    elements_by_type: dict[str, list[list[Item]]] = {}
    node_sets: dict[str, list[Item]] = {}
    for key, items in definitions:
        if key == _ELEMENT:
            label, element_type, *nodes = items
            open_list = [label, *nodes]
            elements_by_type.setdefault(words([element_type]), []).append(open_list)
        elif key == _NODE_SET:
            name = words(items[:1])
            open_list = items[1:]
            node_sets[long_names.get(name, name)] = open_list
        elif key in _CONTINUATIONS:
            open_list += items
    return elements_by_type, node_sets


class _Output(NamedTuple):
    """What the rows of one piece have in common."""

    key: Item
    location: Item
    section_point: Item
    direct_count: int
    shear_count: int


def _pieces(path: Path, file: _File, start: int, stop: int) -> list[Piece]:
    increment = list(file.records(start, stop))
    rows_of = _rows_by_output(increment)
    keys = {output.key for output in rows_of}
    total_strains = [key for key in (_LOGARITHMIC_STRAIN, _STRAIN, _NOMINAL_STRAIN) if key in keys]
    pieces = [
        _piece(output, np.array(rows), path, file.line_of(start))
        for output, rows in rows_of.items()
        if output.key not in total_strains[1:]
    ]
    return pieces + _companions(increment, path)


def _companions(increment: list[Record], path: Path) -> list[Piece]:
    pieces = []
    moved = np.array([[*items[:4], 0.0][:4] for key, items in increment if key == _DISPLACEMENT], float)
    if len(moved):
        columns = tensor_columns("displacement", moved[:, 1:], "xyz", engineering=False)
        pieces.append(Piece(columns, moved[:, 0].astype(np.int64), path=path))
    yielded = np.array([items[0] for key, items in increment if key == _EQUIVALENT_PLASTIC_STRAIN], float)
    if len(yielded):
        pieces.append(Piece([(Meaning("equivalent_plastic_strain", "size"), yielded)], path=path))
    return pieces


def _rows_by_output(increment: Iterable[Record]) -> dict[_Output, list[list[Item]]]:
    """Each row is the first two items of the element header, then the components."""
    rows_of: dict[_Output, list[list[Item]]] = {}
    header: list[Item] = []
    for key, items in increment:
        if key == _ELEMENT_HEADER:
            header = items
        elif key in _QUANTITIES and header and header[3] in _LOCATIONS:
            element, point, section_point, location, _rebar, direct_count, shear_count = header[:7]
            output = _Output(key, location, section_point, int(direct_count), int(shear_count))
            components = items[: output.direct_count + output.shear_count]
            rows_of.setdefault(output, []).append([element, point, *components])
    return rows_of


def _piece(output: _Output, rows: np.ndarray, path: Path, line: int | None) -> Piece:
    order = ("xx", "yy", "zz")[: output.direct_count] + ("xy", "xz", "yz")[: output.shear_count]
    columns = tensor_columns(_QUANTITIES[output.key], rows[:, 2:], order, engineering=True)
    side = f"section point {output.section_point}" if output.section_point else ""
    piece = Piece(columns, side=side, path=path, line=lambda: line)
    labels = rows[:, 0].astype(np.int64)
    within_element = rows[:, 1].astype(np.int64)
    if output.location == _AVERAGED_AT_NODE:
        piece.nodes = labels
    else:
        piece.elements = labels
    if output.location == _AT_INTEGRATION_POINT:
        piece.points = within_element
    elif output.location == _AT_ELEMENT_NODE:
        piece.nodes = within_element
    return piece
