"""MED series from code_aster. meshio reads the mesh; the fields are read here, an instant at a time."""

import functools
import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import meshio
import numpy as np
from meshio.med._med import med_to_meshio_type

from ..labels import labelled_mesh, numbered_blocks, rows_among
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source, ValueColumn
from ..text.headers import ABAQUS_ORDER, COMPANIONS
from .fields import ArrayColumn, Field, gather, has_stress, no_stress_note, require_field, supplied_by, tensor_fields

if TYPE_CHECKING:
    import h5py

_NAME_LENGTH = 16


class _Instant(NamedTuple):
    number: int
    time: float
    key: str  # of its group in a field


def read(path: Path, options: Options) -> Source:
    import h5py

    with h5py.File(path, "r") as file:
        mesh = _mesh(file)
        source = Source(path, "MED", mesh=mesh)
        stored = file.get("CHA", {})
        fields = {name: _field(group) for name, group in stored.items()}
        columns = [_with_tensor_shear(column) for column in tensor_fields(path, fields, ABAQUS_ORDER, options)]
        require_field(options, list(fields), columns)
        if not has_stress(columns):
            source.notes.append(no_stress_note(list(fields)))
            return source
        stress_name = next(column.array for column in columns if column.meaning.quantity == "stress")
        stress = stored[stress_name]
        instants = [_Instant(int(group.attrs["NDT"]), float(group.attrs["PDT"]), key) for key, group in stress.items()]
        columns = [column for column in columns if _goes_with(column, stored[column.array], stress)]
    source.notes.append(Note("stress_field", f"The stress is field {stress_name}."))
    for instant in sorted(instants, key=lambda instant: (instant.number, instant.time)):
        load = functools.partial(_pieces, path, mesh, fields, columns, instant.key)
        source.frames.append(Frame(load, supplied_by(columns), str(instant.number), instant.time))
    return source


def _mesh(file: "h5py.File") -> meshio.Mesh:
    bare = _without_fields(file)
    blocks = numbered_blocks(bare.cells, first_label=1)
    mesh = labelled_mesh(bare.points, _node_ids(file, len(bare.points)), blocks)
    for name, tags in _tags_by_group(bare.point_tags).items():
        mesh.point_sets[name] = rows_among(bare.point_data["point_tags"], tags)
    for name, tags in _tags_by_group(bare.cell_tags).items():
        mesh.cell_sets[name] = [rows_among(block_tags, tags) for block_tags in bare.cell_data["cell_tags"]]
    return mesh


def _without_fields(file: "h5py.File") -> meshio.Mesh:
    """meshio gets a copy of the mesh and its families alone, since it would load every field."""
    import h5py

    memory = io.BytesIO()
    with h5py.File(memory, "w") as copy:
        for key in {"ENS_MAA", "FAS"} & set(file):
            file.copy(key, copy)
    return meshio.med.read(memory)


def _node_ids(file: "h5py.File", count: int) -> np.ndarray:
    group = next(iter(file["ENS_MAA"].values()))
    if "NOE" not in group:  # the mesh is one level down, under its time step
        group = next(iter(group.values()))
    return group["NOE/NUM"][()] if "NUM" in group["NOE"] else np.arange(1, count + 1)


def _tags_by_group(groups_by_tag: Mapping[int, list[str]]) -> dict[str, list[int]]:
    tags: dict[str, list[int]] = {}
    for tag, names in groups_by_tag.items():
        for name in names:
            tags.setdefault(name, []).append(tag)
    return tags


def _field(group: "h5py.Group") -> Field:
    width = int(group.attrs["NCO"])
    names = bytes(group.attrs.get("NOM", b"")).decode(errors="replace")
    starts = range(0, width * _NAME_LENGTH, _NAME_LENGTH)
    return Field(width, [names[start : start + _NAME_LENGTH].strip() for start in starts])


def _with_tensor_shear(column: ArrayColumn) -> ArrayColumn:
    return column._replace(meaning=column.meaning._replace(engineering=False))


def _goes_with(column: ArrayColumn, field: "h5py.Group", stress: "h5py.Group") -> bool:
    """Whether a field has every instant of the stress, and a tensor has them on the same kinds of node or cell."""
    if column.meaning.quantity in COMPANIONS:
        return all(key in field for key in stress)
    return all(key in field and set(field[key]) == set(instant) for key, instant in stress.items())


def _pieces(
    path: Path, mesh: meshio.Mesh, fields: Mapping[str, Field], columns: list[ArrayColumn], instant: str
) -> list[Piece]:
    import h5py

    pieces = []
    with h5py.File(path, "r") as file:
        for array in dict.fromkeys(column.array for column in columns):
            array_columns = [column for column in columns if column.array == array]
            for support, profiles in file["CHA"][array][instant].items():
                for profile, data in profiles.items():
                    rows = _profile_rows(file, profile)
                    values = data["CO"][()].reshape(fields[array].width, -1).T
                    pieces.append(_piece(path, mesh, support, rows, gather(array_columns, {array: values})))
    return pieces


def _profile_rows(file: "h5py.File", profile: str) -> np.ndarray | slice:
    """The nodes or cells that a field covers."""
    if profile in file.get("PROFILS", {}):
        return file["PROFILS"][profile]["PFL"][()] - 1
    return slice(None)


def _piece(path: Path, mesh: meshio.Mesh, support: str, rows: np.ndarray | slice, columns: list[ValueColumn]) -> Piece:
    """``support`` is NOE for nodes, and for a cell type NOE.HE8 at its nodes or MAI.HE8 within it."""
    node_ids = mesh.point_data["node_id"]
    piece = Piece(columns, path=path)
    if support == "NOE":
        piece.nodes = node_ids[rows]
        return piece
    cell_types = [block.type for block in mesh.cells]
    block_index = cell_types.index(med_to_meshio_type[support[4:]])
    element_ids = mesh.cell_data["element_id"][block_index][rows]
    piece.elements = np.repeat(element_ids, piece.row_count // len(element_ids))
    if support.startswith("NOE"):
        piece.nodes = node_ids[mesh.cells[block_index].data[rows].ravel()]
    return piece
