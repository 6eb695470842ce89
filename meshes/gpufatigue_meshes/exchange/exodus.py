"""Exodus II series, a time step at a time. meshio reads only the first, and drops the labels."""

import functools
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..source import Frame, Options, Piece, Source, labelled_mesh, supplied
from ..text.headers import COMPONENTS
from .fields import Field, gather, has_stress, no_stress_note, require_field, tensor_fields

_CELLS = {
    ("TRI", 3): "triangle", ("TRI", 6): "triangle6", ("QUA", 4): "quad", ("QUA", 8): "quad8", ("QUA", 9): "quad9",
    ("SHE", 4): "quad", ("SHE", 8): "quad8", ("TET", 4): "tetra", ("TET", 10): "tetra10", ("PYR", 5): "pyramid",
    ("WED", 6): "wedge", ("WED", 15): "wedge15", ("HEX", 8): "hexahedron", ("HEX", 20): "hexahedron20",
    ("HEX", 27): "hexahedron20",
}  # fmt: skip
_TO_VTK = {"hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15], "wedge15": [*range(9), 12, 13, 14, 9, 10, 11]}


def _open(path: Path) -> Any:
    import netCDF4

    return netCDF4.Dataset(path)


def _names(file: Any, key: str) -> list[str]:
    if key not in file.variables:
        return []
    return [np.ma.filled(row, b"").tobytes().split(b"\0")[0].decode(errors="replace").strip() for row in file[key][:]]


def _check_length(path: Path, file: Any) -> None:
    """Classic netCDF reads what lies beyond a cut as zeros."""
    needed = sum(variable.size * variable.dtype.itemsize for variable in file.variables.values())
    if file.data_model.startswith("NETCDF3") and path.stat().st_size < needed + 30 * len(file.variables):
        raise InputError.at(path, None, "is shorter than its header says: it is cut short. Copy it again.")


def read(path: Path, options: Options) -> Source:
    with _open(path) as file:
        _check_length(path, file)
        known = file.variables
        points = (
            np.array(known["coord"][:]).T
            if "coord" in known
            else np.column_stack([known[f"coord{a}"][:] for a in "xyz" if f"coord{a}" in known])
        )
        nodes = (
            np.array(known["node_num_map"][:], np.int64) if "node_num_map" in known else np.arange(1, len(points) + 1)
        )
        blocks, owned, start = [], {}, 0
        for block in sorted(int(name[7:]) for name in known if name.startswith("connect")):
            cells = np.array(known[f"connect{block}"][:]) - 1
            ids = (
                np.array(known["elem_num_map"][start : start + len(cells)])
                if "elem_num_map" in known
                else start + 1 + np.arange(len(cells))
            )
            start += len(cells)
            if kind := _CELLS.get((known[f"connect{block}"].elem_type.upper()[:3], cells.shape[1])):
                blocks.append((kind, cells[:, _TO_VTK.get(kind, slice(None))], ids))
                owned[block] = ids.astype(np.int64)
        sets = {
            name or f"set {k}": np.array(known[f"node_ns{k}"][:]) - 1
            for k, name in enumerate(_names(file, "ns_names"), 1)
            if f"node_ns{k}" in known
        }
        nodal, elemental = _names(file, "name_nod_var"), _names(file, "name_elem_var")
        times = np.array(known["time_whole"][:], float) if "time_whole" in known else np.zeros(0)
    source = Source(path, "Exodus", mesh=labelled_mesh(np.asarray(points), nodes, blocks, sets))
    for names in (nodal, elemental):
        if has_stress(columns := tensor_fields(path, dict.fromkeys(names, Field(1)), COMPONENTS, options)):
            break
    require_field(options, nodal + elemental, columns)
    if not has_stress(columns):
        source.notes.append(no_stress_note(nodal + elemental))
        return source

    def load(step: int) -> list[Piece]:
        with _open(path) as file:

            def values(pattern: str) -> dict[str, np.ndarray]:
                keys = {c.array: pattern.format(names.index(c.array) + 1) for c in columns}
                return {
                    name: np.ma.filled(file[key][step], np.nan) for name, key in keys.items() if key in file.variables
                }

            if names is nodal:
                stacked = (
                    {c.array: file["vals_nod_var"][step, names.index(c.array)] for c in columns}
                    if "vals_nod_var" in file.variables
                    else None
                )
                return [Piece(gather(columns, stacked or values("vals_nod_var{}")), nodes, path=path)]
            found = {block: values(f"vals_elem_var{{}}eb{block}") for block in owned}
            return [
                Piece(gather([c for c in columns if c.array in found[b]], found[b]), None, ids, path=path)
                for b, ids in owned.items()
                if found[b]
            ]

    source.frames = [
        Frame(functools.partial(load, k), supplied(c.meaning for c in columns), time=float(t))
        for k, t in enumerate(times)
    ]
    return source
