"""Exodus II series, a time step at a time. meshio reads only the first, and drops the labels."""

import functools
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from ..job_setup import JobSetup, plain_block
from ..labels import ElementBlock, labelled_mesh
from ..options import Options
from ..source import Frame, Piece, Source
from ..text.contents import head
from ..text.headers import COMPONENTS
from .fields import (
    ArrayColumn,
    Field,
    companion_fields,
    gather,
    has_stress,
    no_stress_note,
    require_field,
    supplied_by,
    tensor_fields,
)
from .netcdf_size import stated_size

if TYPE_CHECKING:
    from netCDF4 import Dataset

_CELLS = {
    ("TRI", 3): "triangle", ("TRI", 6): "triangle6", ("QUA", 4): "quad", ("QUA", 8): "quad8", ("QUA", 9): "quad9",
    ("SHE", 4): "quad", ("SHE", 8): "quad8", ("TET", 4): "tetra", ("TET", 10): "tetra10", ("PYR", 5): "pyramid",
    ("WED", 6): "wedge", ("WED", 15): "wedge15", ("HEX", 8): "hexahedron", ("HEX", 20): "hexahedron20",
    ("HEX", 27): "hexahedron20",
}  # fmt: skip
_TO_VTK = {"hexahedron20": [*range(12), 16, 17, 18, 19, 12, 13, 14, 15], "wedge15": [*range(9), 12, 13, 14, 9, 10, 11]}


def read(path: Path, options: Options) -> Source:
    _check_length(path)
    with _open(path) as file:
        points = _points(file)
        node_ids = _node_ids(file, len(points))
        blocks = _element_blocks(file)
        node_sets = _node_sets(file)
        nodal_names = _names(file, "name_nod_var")
        element_names = _names(file, "name_elem_var")
        times = np.array(file["time_whole"][:], float) if "time_whole" in file.variables else np.zeros(0)
    mesh = labelled_mesh(points, node_ids, list(blocks.values()), node_sets)
    source = Source(path, "Exodus", mesh=mesh)
    # Blocks mostly are materials.
    mesh.info["setup"] = JobSetup(
        [plain_block(len(block.cells), materials=np.full(len(block.cells), key)) for key, block in blocks.items()]
    )
    nodal = _tensor_variables(path, nodal_names, options)
    if has_stress(nodal.columns):
        elemental = _companion_variables(path, element_names)
    else:
        elemental = _tensor_variables(path, element_names, options)
        nodal = _companion_variables(path, nodal_names)
    columns = nodal.columns + elemental.columns
    require_field(options, nodal_names + element_names, columns)
    if not has_stress(columns):
        source.notes.append(no_stress_note(nodal_names + element_names))
        return source
    element_ids = {number: block.labels.astype(np.int64) for number, block in blocks.items()}

    def load(step: int) -> list[Piece]:
        return nodal.at_nodes(node_ids, step) + elemental.in_elements(element_ids, step)

    for step, time in enumerate(times):
        source.frames.append(Frame(functools.partial(load, step), supplied_by(columns), time=float(time)))
    return source


def _open(path: Path) -> "Dataset":
    import netCDF4

    return netCDF4.Dataset(path)


def _check_length(path: Path) -> None:
    """Classic netCDF reads what lies beyond a cut as zeros."""
    if head(path, 3) == b"CDF" and path.stat().st_size < stated_size(path):
        raise InputError.at(path, None, "is shorter than its header says: it is cut short. Copy it again.")


def _names(file: "Dataset", key: str) -> list[str]:
    if key not in file.variables:
        return []
    padded_names = [np.ma.filled(letters, b"").tobytes() for letters in file[key][:]]
    return [name.split(b"\0")[0].decode(errors="replace").strip() for name in padded_names]


def _points(file: "Dataset") -> np.ndarray:
    if "coord" in file.variables:
        return np.array(file["coord"][:]).T
    coordinates = [file[key][:] for key in ("coordx", "coordy", "coordz") if key in file.variables]
    return np.asarray(np.column_stack(coordinates))


def _node_ids(file: "Dataset", count: int) -> np.ndarray:
    if "node_num_map" in file.variables:
        return np.array(file["node_num_map"][:], np.int64)
    return np.arange(1, count + 1)


def _element_blocks(file: "Dataset") -> dict[int, ElementBlock]:
    """By their numbers; those of unknown cell types are left out."""
    numbers = [int(key.removeprefix("connect")) for key in file.variables if key.startswith("connect")]
    blocks = {}
    start = 0
    for number in sorted(numbers):
        connectivity = file.variables[f"connect{number}"]
        cells = np.array(connectivity[:]) - 1
        stop = start + len(cells)
        if "elem_num_map" in file.variables:
            labels = np.array(file["elem_num_map"][start:stop])
        else:
            labels = np.arange(start, stop) + 1
        start = stop
        if cell_type := _CELLS.get((connectivity.elem_type.upper()[:3], cells.shape[1])):
            blocks[number] = ElementBlock(cell_type, cells[:, _TO_VTK.get(cell_type, slice(None))], labels)
    return blocks


def _node_sets(file: "Dataset") -> dict[str, np.ndarray]:
    sets = {}
    for number, name in enumerate(_names(file, "ns_names"), 1):
        if f"node_ns{number}" in file.variables:
            sets[name or f"set {number}"] = np.array(file[f"node_ns{number}"][:]) - 1
    return sets


@dataclass
class _Variables:
    """The nodal or the element variables of a file, and those of them that make up tensors."""

    path: Path
    names: list[str]
    columns: list[ArrayColumn]

    def at_nodes(self, node_ids: np.ndarray, step: int) -> list[Piece]:
        with _open(self.path) as file:
            if "vals_nod_var" in file.variables:  # all variables in one array
                stacked = file["vals_nod_var"]
                arrays = {column.array: stacked[step, self.names.index(column.array)] for column in self.columns}
            else:
                arrays = self._arrays(file, step, "vals_nod_var")
        return [Piece(gather(self.columns, arrays), node_ids, path=self.path)]

    def in_elements(self, element_ids: dict[int, np.ndarray], step: int) -> list[Piece]:
        pieces = []
        with _open(self.path) as file:
            for block_number, labels in element_ids.items():
                if arrays := self._arrays(file, step, "vals_elem_var", f"eb{block_number}"):
                    present = [column for column in self.columns if column.array in arrays]
                    pieces.append(Piece(gather(present, arrays), elements=labels, path=self.path))
        return pieces

    def _arrays(self, file: "Dataset", step: int, prefix: str, suffix: str = "") -> dict[str, np.ndarray]:
        arrays = {}
        for column in self.columns:
            key = f"{prefix}{self.names.index(column.array) + 1}{suffix}"
            if key in file.variables:
                arrays[column.array] = np.ma.filled(file[key][step], np.nan)
        return arrays


def _tensor_variables(path: Path, names: list[str], options: Options) -> _Variables:
    scalars = dict.fromkeys(names, Field(width=1))
    return _Variables(path, names, tensor_fields(path, scalars, COMPONENTS, options))


def _companion_variables(path: Path, names: list[str]) -> _Variables:
    return _Variables(path, names, companion_fields(dict.fromkeys(names, Field(width=1))))
