"""VTK files and PVD series, with tensors at points or cells."""

import functools
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..errors import InputError
from ..grids import from_grid
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source
from ..text.contents import content, head
from ..text.headers import COMPANIONS, COMPONENTS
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
from .legacy_vtk import lacks_numbers

if TYPE_CHECKING:
    import pyvista as pv

_INCOMPLETE = "is no complete VTK file: it is cut short or damaged. Write it again."
_XML_SUFFIXES = {
    b'"PUnstructuredGrid': ".pvtu",
    b'"UnstructuredGrid': ".vtu",
    b'"PolyData': ".vtp",
    b'"StructuredGrid': ".vts",
    b'"ImageData': ".vti",
}


class _Member(NamedTuple):
    """One file of a series."""

    path: Path
    time: float | None


def read(path: Path, options: Options) -> Source:
    return _source(path, "VTK", [_Member(path, None)], options)


def read_series(path: Path, options: Options) -> Source:
    try:
        entries = list(ElementTree.fromstring(content(path)[:]).iter("DataSet"))
        times = [float(entry.get("timestep", index)) for index, entry in enumerate(entries)]
        files = [path.parent / entry.attrib["file"].replace("\\", "/") for entry in entries]
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError.at(path, None, f"is no valid PVD file ({error}). Write it again.") from None
    block_numbers = {entry.get("part") or "0" for entry in entries}
    if len(block_numbers) != 1:
        message = "must list one file for each time. Merge the blocks in ParaView and save the series again."
        raise InputError.at(path, None, message)
    in_time_order = sorted(range(len(entries)), key=lambda index: times[index])
    members = [_Member(files[index], times[index]) for index in in_time_order]
    for member in members:
        head(member.path, 1)  # refuses a missing file before any is loaded
    return _source(path, "VTK series", members, options)


def open_grid(path: Path) -> "pv.UnstructuredGrid":
    """Any VTK dataset as an unstructured grid, whatever the file is called."""
    import pyvista as pv

    suffix = _true_suffix(path)
    is_cut = lacks_numbers(content(path)) if suffix == ".vtk" else not _has_closing_tag(path)
    if is_cut:
        raise InputError.at(path, None, _INCOMPLETE)
    with pv.VtkErrorCatcher(send_to_logging=False) as caught, pv.vtk_verbosity("off"):
        grid = pv.read(path, force_ext=suffix)
    if isinstance(grid, pv.MultiBlock):
        grid = grid.combine()
    has_errors = any(event.kind == "ERROR" for event in caught.events)
    if not grid.n_points or has_errors:
        raise InputError.at(path, None, _INCOMPLETE)
    return grid if isinstance(grid, pv.UnstructuredGrid) else grid.cast_to_unstructured_grid()


def _true_suffix(path: Path) -> str:
    start = head(path, 2000)
    if start.startswith(b"# vtk"):
        return ".vtk"
    for dataset_type, suffix in _XML_SUFFIXES.items():
        if dataset_type in start:
            return suffix
    return path.suffix


def _has_closing_tag(path: Path) -> bool:
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - 200))
        return b"</VTKFile>" in stream.read()


def _source(path: Path, format_name: str, members: list[_Member], options: Options) -> Source:
    grid = open_grid(members[0].path)
    node_ids, is_labelled = _node_ids(grid)
    mesh = from_grid(grid, node_ids, _element_ids(grid))
    mesh.info["labelled"] = is_labelled
    source = Source(path, format_name, mesh=mesh, files=[member.path for member in members if member.path != path])
    array_names = [*grid.point_data.keys(), *grid.cell_data.keys()]
    columns, _ = _tensor_columns(path, grid, options)
    require_field(options, array_names, columns)
    if not has_stress(columns):
        source.notes.append(no_stress_note(array_names))
        return source
    source.notes.append(_component_order_note(columns))
    connectivity = np.array(grid.cell_connectivity)
    supplies = supplied_by(columns)
    for member in members:
        load = functools.partial(_pieces, member.path, options, connectivity)
        source.frames.append(Frame(load, supplies, time=member.time, label=member.path.name))
    return source


def _component_order_note(columns: list[ArrayColumn]) -> Note:
    firsts = [column for column in columns if not column.repeat and column.meaning.quantity not in COMPANIONS]
    pairs = [f"{column.array}[{column.place}] = {column.meaning.component}" for column in firsts]
    return Note("component_order", f"Arrays: {', '.join(pairs)}.")


def _node_ids(grid: "pv.UnstructuredGrid") -> tuple[np.ndarray, bool]:
    """The labels, and whether the file gives them. If not, points count from 0, as ParaView shows them."""
    labels = label_array(grid.point_data, "node", grid.n_points)
    if labels is None:
        return np.arange(grid.n_points), False
    return labels, True


def _element_ids(grid: "pv.UnstructuredGrid") -> np.ndarray:
    labels = label_array(grid.cell_data, "element", grid.n_cells)
    return np.arange(grid.n_cells) if labels is None else labels


def _fields(data: "pv.DataSetAttributes") -> dict[str, Field]:
    fields = {}
    for name in data.keys():
        array = data.VTKObject.GetAbstractArray(name)
        width = array.GetNumberOfComponents()
        if array.HasAComponentName():
            fields[name] = Field(width, [array.GetComponentName(place) or "" for place in range(width)])
        else:
            fields[name] = Field(width)
    return fields


def _tensor_columns(path: Path, grid: "pv.UnstructuredGrid", options: Options) -> tuple[list[ArrayColumn], bool]:
    """The columns, and whether they are at the points."""
    at_points = tensor_fields(path, _fields(grid.point_data), COMPONENTS, options)
    field = options.field
    cell_field_is_chosen = field is not None and field in grid.cell_data and field not in grid.point_data
    if has_stress(at_points) and not cell_field_is_chosen:
        return at_points, True
    return tensor_fields(path, _fields(grid.cell_data), COMPONENTS, options), False


def _pieces(path: Path, options: Options, first_connectivity: np.ndarray) -> list[Piece]:
    grid = open_grid(path)
    node_ids, is_labelled = _node_ids(grid)
    columns, are_at_points = _tensor_columns(path, grid, options)
    if not has_stress(columns):
        raise InputError.at(path, None, "holds no stress, though the first file of its series does. Write it again.")
    if not is_labelled and not np.array_equal(grid.cell_connectivity, first_connectivity):
        cause = "has another mesh than the first file of its series, and no node labels to join by"
        raise InputError.at(path, None, f"{cause}. Add a node_id array.")
    at_points = columns if are_at_points else companion_fields(_fields(grid.point_data))
    pieces = [Piece(gather(at_points, grid.point_data), node_ids, coordinates=np.array(grid.points), path=path)]
    if are_at_points:
        in_cells = companion_fields(_fields(grid.cell_data))
        return [*pieces, Piece(gather(in_cells, grid.cell_data), elements=_element_ids(grid), path=path)]
    element_ids = _element_ids(grid)
    for repeat in range(max(column.repeat for column in columns) + 1):
        points = np.full(len(element_ids), repeat + 1)
        pieces.append(Piece(gather(columns, grid.cell_data, repeat), elements=element_ids, points=points, path=path))
    return pieces
