"""MED series from code_aster. meshio reads the mesh; the fields are read here, an instant at a time."""

import functools
import io
from pathlib import Path
from typing import Any

import h5py
import meshio
import numpy as np
from meshio.med._med import med_to_meshio_type

from ..source import Frame, Options, Piece, Source, labelled_mesh, supplied
from ..text.headers import ABAQUS_ORDER
from .fields import Field, gather, has_stress, no_stress_note, require_field, tensor_fields


def _mesh(file: Any) -> meshio.Mesh:
    bare = io.BytesIO()
    with h5py.File(bare, "w") as copy:
        for key in {"ENS_MAA", "FAS"} & set(file):
            file.copy(key, copy)
    found = meshio.med.read(bare)
    group = next(iter(file["ENS_MAA"].values()))
    group = group if "NOE" in group else next(iter(group.values()))
    nodes = group["NOE/NUM"][()] if "NUM" in group["NOE"] else np.arange(1, len(found.points) + 1)
    sizes = np.cumsum([0, *(len(block.data) for block in found.cells)])
    mesh = labelled_mesh(
        found.points,
        nodes,
        [(b.type, b.data, start + 1 + np.arange(len(b.data))) for b, start in zip(found.cells, sizes, strict=False)],
    )
    for name in {name for names in found.point_tags.values() for name in names}:
        mesh.point_sets[name] = np.flatnonzero(
            np.isin(found.point_data["point_tags"], [tag for tag, names in found.point_tags.items() if name in names])
        )
    for name in {name for names in found.cell_tags.values() for name in names}:
        tags = [tag for tag, names in found.cell_tags.items() if name in names]
        mesh.cell_sets[name] = [np.flatnonzero(np.isin(block, tags)) for block in found.cell_data["cell_tags"]]
    return mesh


def read(path: Path, options: Options) -> Source:
    with h5py.File(path, "r") as file:
        mesh, stored = _mesh(file), file.get("CHA", {})
        fields = {}
        for name, field in stored.items():
            width, text = int(field.attrs["NCO"]), bytes(field.attrs.get("NOM", b"")).decode(errors="replace")
            fields[name] = Field(width, [text[16 * k : 16 * k + 16].strip() for k in range(width)])
        columns = [
            c._replace(meaning=c.meaning._replace(engineering=False))
            for c in tensor_fields(path, fields, ABAQUS_ORDER, options)
        ]
        source = Source(path, "MED", mesh=mesh)
        require_field(options, list(fields), columns)
        if not has_stress(columns):
            source.notes.append(no_stress_note(list(fields)))
            return source
        stress = next(column.array for column in columns if column.meaning.quantity == "stress")
        instants = {
            key: (int(instant.attrs["NDT"]), float(instant.attrs["PDT"])) for key, instant in stored[stress].items()
        }
        supports = {key: set(instant) for key, instant in stored[stress].items()}
        columns = [
            c
            for c in columns
            if all(key in stored[c.array] and set(stored[c.array][key]) == supports[key] for key in instants)
        ]

    def load(instant: str) -> list[Piece]:
        pieces = []
        with h5py.File(path, "r") as file:
            for array in dict.fromkeys(column.array for column in columns):
                for support, group in file["CHA"][array][instant].items():
                    for profile, data in group.items():
                        rows = (
                            file["PROFILS"][profile]["PFL"][()] - 1
                            if profile in file.get("PROFILS", {})
                            else slice(None)
                        )
                        values = data["CO"][()].reshape(fields[array].width, -1).T
                        found = gather([column for column in columns if column.array == array], {array: values})
                        pieces.append(_piece(mesh, support, rows, found, path))
        return pieces

    source.notes.append(f"The stress is field {stress}.")
    for key, (count, time) in sorted(instants.items(), key=lambda item: item[1]):
        source.frames.append(
            Frame(functools.partial(load, key), supplied(c.meaning for c in columns), str(count), time)
        )
    return source


def _piece(mesh: meshio.Mesh, support: str, rows: Any, columns: list[Any], path: Path) -> Piece:
    labels = mesh.point_data["node_id"]
    if support == "NOE":
        return Piece(columns, labels[rows], path=path)
    block = [block.type for block in mesh.cells].index(med_to_meshio_type[support[4:]])
    ids = mesh.cell_data["element_id"][block][rows]
    elements = np.repeat(ids, len(columns[0][1]) // len(ids))
    return Piece(
        columns,
        labels[mesh.cells[block].data[rows].ravel()] if support.startswith("NOE") else None,
        elements,
        path=path,
    )
