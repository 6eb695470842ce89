"""VTK files and PVD series, with tensors at points or cells."""

import functools
import xml.etree.ElementTree as ElementTree
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..grids import from_grid
from ..source import Frame, Options, Piece, Source, supplied
from ..text.encodings import content, head
from ..text.headers import COMPONENTS
from .fields import Column, Field, gather, has_stress, label_array, no_stress_note, require_field, tensor_fields


def open_grid(path: Path) -> Any:
    """Any VTK dataset as an unstructured grid, whatever the file is called."""
    import pyvista as pv

    start = head(path, 2000)
    kinds = {
        b"PUnstructuredGrid": ".pvtu",
        b"UnstructuredGrid": ".vtu",
        b"PolyData": ".vtp",
        b"StructuredGrid": ".vts",
        b"ImageData": ".vti",
    }
    suffix = (
        ".vtk"
        if start.startswith(b"# vtk")
        else next((end for kind, end in kinds.items() if b'"' + kind in start), path.suffix)
    )
    with pv.VtkErrorCatcher(send_to_logging=False) as caught, pv.vtk_verbosity("off"):
        grid = pv.read(path, force_ext=suffix)
    grid = grid.combine() if isinstance(grid, pv.MultiBlock) else grid
    with path.open("rb") as stream:
        stream.seek(max(0, path.stat().st_size - 200))
        ended = suffix == ".vtk" or b"</VTKFile>" in stream.read()
    if not grid.n_points or not ended or any(event.kind == "ERROR" for event in caught.events):
        raise InputError.at(path, None, "is no complete VTK file: it is cut short or damaged. Write it again.")
    return grid if isinstance(grid, pv.UnstructuredGrid) else grid.cast_to_unstructured_grid()


def _fields(data: Any) -> dict[str, Field]:
    found = {}
    for name in data.keys():
        array = data.VTKObject.GetAbstractArray(name)
        width = array.GetNumberOfComponents()
        found[name] = Field(
            width, [array.GetComponentName(k) or "" for k in range(width)] if array.HasAComponentName() else None
        )
    return found


def _labels(grid: Any) -> tuple[np.ndarray, np.ndarray]:
    nodes, elements = (
        label_array(grid.point_data, "node", grid.n_points),
        label_array(grid.cell_data, "element", grid.n_cells),
    )
    return np.arange(grid.n_points) if nodes is None else nodes, np.arange(
        grid.n_cells
    ) if elements is None else elements


def _columns(path: Path, grid: Any, options: Options) -> tuple[bool, list[Column]]:
    """Whether the stress is at the points, and its columns."""
    at_points = tensor_fields(path, _fields(grid.point_data), COMPONENTS, options)
    if has_stress(at_points) and (
        options.field is None or options.field not in grid.cell_data or options.field in grid.point_data
    ):
        return True, at_points
    return False, tensor_fields(path, _fields(grid.cell_data), COMPONENTS, options)


def _pieces(path: Path, options: Options, first: Any) -> list[Piece]:
    grid = open_grid(path)
    (nodes, elements), (at_points, columns) = _labels(grid), _columns(path, grid, options)
    if not has_stress(columns):
        raise InputError.at(path, None, "holds no stress, though the first file of its series does. Write it again.")
    labelled = label_array(grid.point_data, "node", grid.n_points) is not None
    if not labelled and not np.array_equal(grid.cell_connectivity, first):
        raise InputError.at(
            path,
            None,
            "has another mesh than the first file of its series, and no node labels to join by. Add a node_id array.",
        )
    if at_points:
        return [Piece(gather(columns, grid.point_data), nodes, path=path)]
    repeats = range(max(column.repeat for column in columns) + 1)
    return [
        Piece(gather(columns, grid.cell_data, k), None, elements, np.full(len(elements), k + 1), path=path)
        for k in repeats
    ]


def _source(path: Path, name: str, members: list[tuple[float | None, Path]], options: Options) -> Source:
    grid = open_grid(members[0][1])
    source = Source(
        path, name, mesh=from_grid(grid, *_labels(grid)), files=[member for _, member in members if member != path]
    )
    names, (_, columns) = [*grid.point_data.keys(), *grid.cell_data.keys()], _columns(path, grid, options)
    require_field(options, names, columns)
    source.mesh.info["labelled"] = label_array(grid.point_data, "node", grid.n_points) is not None  # type: ignore[union-attr]
    if not has_stress(columns):
        source.notes.append(no_stress_note(names))
        return source
    source.notes.append(
        "Arrays: " + ", ".join(f"{c.array}[{c.place}] = {c.meaning.component}" for c in columns if not c.repeat) + "."
    )
    connectivity, supplies = np.array(grid.cell_connectivity), supplied(column.meaning for column in columns)
    source.frames = [
        Frame(functools.partial(_pieces, member, options, connectivity), supplies, time=time, label=member.name)
        for time, member in members
    ]
    return source


def read(path: Path, options: Options) -> Source:
    return _source(path, "VTK", [(None, path)], options)


def read_series(path: Path, options: Options) -> Source:
    try:
        entries = list(ElementTree.fromstring(content(path)[:]).iter("DataSet"))
        members = sorted(
            (
                (float(e.get("timestep", k)), path.parent / e.attrib["file"].replace("\\", "/"))
                for k, e in enumerate(entries)
            ),
            key=lambda m: m[0],
        )
    except (ElementTree.ParseError, KeyError, ValueError) as error:
        raise InputError.at(path, None, f"is no valid PVD file ({error}). Write it again.") from None
    if not members or len({entry.get("part") or "0" for entry in entries}) > 1:
        raise InputError.at(
            path, None, "must list one file for each time. Merge the blocks in ParaView and save the series again."
        )
    for _, member in members:
        head(member, 1)
    return _source(path, "VTK series", list(members), options)
