"""VTK's XML format for an unstructured grid, with zlib on all cores. VTK's own writer uses one, and is slow to load."""

import base64
import zlib
from collections.abc import Mapping
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO
from xml.sax.saxutils import quoteattr

import numpy as np

from gpufatigue_backends import cpu_threads

from ..errors import InputError
from ..model.model import Cells

Arrays = Mapping[str, np.ndarray]

BLOCK_BYTES = 1 << 18
"""Each block is compressed by itself."""

HEAD = """<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64" \
compressor="vtkZLibDataCompressor">
<UnstructuredGrid>
"""

NUMBERS = {"f": "Float", "i": "Int", "u": "UInt"}


def write_grid(path: Path, points: np.ndarray, cells: Cells, on_points: Arrays, whole: Arrays, shown: str) -> None:
    """``whole`` is the field data, and ``shown`` names the array that a viewer shows first."""
    from gpufatigue_meshes.grids import vtk_cells

    for name, values in on_points.items():
        if np.shape(values)[:1] != (len(points),):
            fact = f"The field {name!r} has shape {np.shape(values)}, and the model has {len(points)} nodes"
            raise InputError(f"{fact}. Give it one row a node.")
    cell_arrays = vtk_cells(cells, len(points))
    with path.open("wb") as stream, ThreadPoolExecutor(cpu_threads()) as pool:

        def section(tag: str, arrays: Arrays, attributes: str = "") -> None:
            stream.write(f"<{tag}{attributes}>\n".encode())
            for name, values in arrays.items():
                _write_array(stream, pool, name, np.asarray(values))
            stream.write(f"</{tag}>\n".encode())

        stream.write(HEAD.encode())
        section("FieldData", whole)
        stream.write(f'<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(cell_arrays["types"])}">\n'.encode())
        section("PointData", on_points, f" Scalars={quoteattr(shown)}")
        section("Points", {"Points": np.nan_to_num(np.asarray(points, float))})
        section("Cells", cell_arrays)
        stream.write(b"</Piece>\n</UnstructuredGrid>\n</VTKFile>\n")


def _write_array(stream: BinaryIO, pool: Executor, name: str, values: np.ndarray) -> None:
    kind, content = _encoded(values)
    blocks = [content[start : start + BLOCK_BYTES] for start in range(0, len(content), BLOCK_BYTES)]
    packed = list(pool.map(lambda block: zlib.compress(block, 1), blocks))
    sizes = np.array([len(blocks), BLOCK_BYTES, len(content) % BLOCK_BYTES, *map(len, packed)], "<u8")

    tag = "Array" if kind == "String" else "DataArray"
    components = "" if values.ndim == 1 else f' NumberOfComponents="{np.prod(values.shape[1:])}"'
    shape = f'NumberOfTuples="{len(values)}"{components}'
    stream.write(f'<{tag} type="{kind}" Name={quoteattr(name)} {shape} format="binary">\n'.encode())
    stream.write(base64.b64encode(sizes.tobytes()))
    stream.write(base64.b64encode(b"".join(packed)))
    stream.write(f"\n</{tag}>\n".encode())


def _encoded(values: np.ndarray) -> tuple[str, memoryview]:
    """VTK's name for the type, and the bytes. What is no real number is written as text."""
    dtype = np.dtype(np.uint8) if values.dtype == bool else values.dtype
    if dtype.kind not in NUMBERS:
        return "String", memoryview("".join(f"{text}\0" for text in values.astype(str).flat).encode())
    size = min(max(dtype.itemsize, 4), 8) if dtype.kind == "f" else dtype.itemsize
    numbers = np.ascontiguousarray(values, f"<{dtype.kind}{size}")
    return f"{NUMBERS[dtype.kind]}{8 * size}", numbers.reshape(-1).view(np.uint8).data
