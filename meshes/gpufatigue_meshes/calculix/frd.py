"""CalculiX results (.frd), ASCII or binary.

pyvista-frd-reader reads the mesh. The result blocks are read here, one at a time and with their node labels, so that
frames with equal times stay apart and nodes without results stay without.
"""

import functools
import mmap
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..grids import from_grid
from ..source import Frame, Options, Piece, Source, supplied, tensor_columns
from ..text.encodings import line_at, number
from ..text.headers import COMPONENTS, Meaning

_BLOCK = re.compile(
    rb"(?:    1PSTEP[^\n]*?(\d+) *\r?\n(?:    1P[^\n]*\n)*)?(  100C[^\n]*)\n -4  (\w+)[^\n]*\n(?: -5[^\n]*\n)+"
)
_QUANTITIES = {b"STRESS": "stress", b"TOSTRAIN": "strain", b"MESTRAIN": "strain"}


def _mapped(path: Path) -> Any:
    with path.open("rb") as stream:
        return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)


def read(path: Path, _: Options) -> Source:
    frames: dict[tuple[str, bytes], dict[str, tuple[int, int, int]]] = {}
    described = {}
    with _mapped(path) as data:
        if not data[-40:].rstrip().endswith(b"9999"):
            raise InputError.at(
                path,
                line_at(data, len(data)),
                "lacks its closing 9999: it is cut short. Let the job finish, or copy it again.",
            )
        first = len(data)
        for block in _BLOCK.finditer(data):
            first, header = min(first, block.start()), block[2]
            if block[3] in _QUANTITIES:
                key = ((block[1] or b"").decode(), header[7:12] + header[58:63])
                described[key] = (
                    number(header[12:24].decode().strip()),
                    int(header[56:58]) in (2, 4) or b"MODAL" in header,
                )
                frames.setdefault(key, {})[_QUANTITIES[block[3]]] = (
                    block.end(),
                    int(header[24:36]),
                    int(header[73:75].strip() or 0),
                )
        mesh = _mesh(path, data[:first])
    source = Source(path, "CalculiX results", mesh=mesh, notes=["CalculiX has averaged the stress at the nodes."])
    for key, blocks in frames.items():
        if "stress" in blocks:
            supplies = supplied(Meaning(quantity, name) for quantity in blocks for name in COMPONENTS)
            source.frames.append(
                Frame(
                    functools.partial(_pieces, path, blocks),
                    supplies,
                    key[0],
                    described[key][0],
                    modal=described[key][1],
                )
            )
    if not source.frames:
        source.notes.append("The file holds no stress: add *EL FILE with S to the step.")
    return source


def _mesh(path: Path, start: bytes) -> Any:
    import pyvista_frd

    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "mesh.frd"
        copy.write_bytes(start if start.rstrip().endswith(b" 9999") else start + b" 9999\n")
        grid = pyvista_frd.read(copy)
    return from_grid(
        grid, np.asarray(grid.point_data["original_node_ids"]).astype(np.int64), np.arange(1, grid.n_cells + 1)
    )


def _pieces(path: Path, blocks: dict[str, tuple[int, int, int]]) -> list[Piece]:
    pieces = []
    with _mapped(path) as data:
        for quantity, (start, count, layout) in blocks.items():
            if layout >= 2:
                row = np.dtype([("node", "<i4"), ("values", "<f4" if layout == 2 else "<f8", 6)])
            else:
                label, length = 10 if layout else 5, data.find(b"\n", start) - start + 1
                width = 12 if length - 3 - label < 78 else 13
                fields = [
                    ("key", "S3"),
                    ("node", f"S{label}"),
                    ("values", f"S{width}", 6),
                    ("end", f"S{max(1, length - 3 - label - 6 * width)}"),
                ]
                row = np.dtype(fields)
            try:
                if start + count * row.itemsize > len(data):
                    raise ValueError
                rows = np.frombuffer(data[start : start + count * row.itemsize], row)
                if layout < 2 and (
                    (rows["key"] != b" -1").any() or data[start + rows.nbytes : start + rows.nbytes + 3] != b" -3"
                ):
                    raise ValueError
                nodes, values = rows["node"].astype(np.int64), rows["values"].astype(float)
            except ValueError:
                raise InputError.at(
                    path, line_at(data, start), f"this block does not hold the {count} rows it announces. Solve again."
                ) from None
            pieces.append(Piece(tensor_columns(quantity, values, COMPONENTS, False), nodes, path=path))
    return pieces
