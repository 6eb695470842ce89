"""CalculiX results (.frd), ASCII or binary.

pyvista-frd-reader reads the mesh. The result blocks are read here, one at a time and with their node labels, so that
frames with equal times stay apart and nodes without results stay without.
"""

import functools
import mmap
import re
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import meshio
import numpy as np

from ..errors import InputError
from ..grids import from_grid
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source, tensor_columns, whole_tensors
from ..text.contents import line_at
from ..text.fortran import parse_number
from ..text.headers import COMPONENTS

_BLOCK_HEADING = re.compile(
    rb"(?:    1PSTEP[^\n]*?(?P<step>\d+) *\r?\n(?:    1P[^\n]*\n)*)?"
    rb"(?P<header>  100C[^\n]*)\n"
    rb" -4  (?P<name>\w+)[^\n]*\n"
    rb"(?: -5[^\n]*\n)+"
)
_QUANTITIES = {b"STRESS": "stress", b"TOSTRAIN": "strain", b"MESTRAIN": "strain"}

# The fields of a block's 100C line
_SET_NAME = slice(7, 12)
_TIME = slice(12, 24)
_ROW_COUNT = slice(24, 36)
_ANALYSIS = slice(56, 58)
_OUTPUT_NUMBER = slice(58, 63)
_FORMAT = slice(73, 75)

_SHORT_ASCII = 0
_BINARY_SINGLE = 2  # formats from here on are binary
_MODAL_ANALYSES = (2, 4)  # frequency, and user-named

_AVERAGED = Note("averaged_at_nodes", "CalculiX has averaged the stress at the nodes.")
_NO_STRESS = Note("no_stress", "The file holds no stress: add *EL FILE with S to the step.")


class _Block(NamedTuple):
    start: int
    row_count: int
    format: int


@dataclass
class _Increment:
    step: str
    time: float = 0.0
    modal: bool = False
    blocks: dict[str, _Block] = field(default_factory=dict)  # by quantity


def read(path: Path, options: Options) -> Source:
    with _mapped(path) as data:
        if not data[-40:].rstrip().endswith(b"9999"):
            message = "lacks its closing 9999: it is cut short. Let the job finish, or copy it again."
            raise InputError.at(path, line_at(data, len(data)), message)
        headings = list(_BLOCK_HEADING.finditer(data))
        increments = _increments(headings)
        end_of_mesh = headings[0].start() if headings else len(data)
        mesh = _mesh(data[:end_of_mesh])
    source = Source(path, "CalculiX results", mesh=mesh, notes=[_AVERAGED])
    for increment in increments:
        if "stress" in increment.blocks:
            load = functools.partial(_pieces, path, increment.blocks)
            supplies = whole_tensors(increment.blocks)
            source.frames.append(Frame(load, supplies, increment.step, increment.time, modal=increment.modal))
    if not source.frames:
        source.notes.append(_NO_STRESS)
    return source


def _mapped(path: Path) -> mmap.mmap:
    with path.open("rb") as stream:
        return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)


def _increments(headings: list[re.Match[bytes]]) -> list[_Increment]:
    increments: dict[tuple[str, bytes], _Increment] = {}
    for heading in headings:
        if heading["name"] not in _QUANTITIES:
            continue
        header = heading["header"]
        step = (heading["step"] or b"").decode()
        increment = increments.setdefault((step, header[_SET_NAME] + header[_OUTPUT_NUMBER]), _Increment(step))
        increment.time = parse_number(header[_TIME].decode().strip())
        increment.modal = int(header[_ANALYSIS]) in _MODAL_ANALYSES or b"MODAL" in header
        block = _Block(heading.end(), int(header[_ROW_COUNT]), int(header[_FORMAT].strip() or _SHORT_ASCII))
        increment.blocks[_QUANTITIES[heading["name"]]] = block
    return list(increments.values())


def _mesh(definition: bytes) -> meshio.Mesh:
    """The library gets a copy without the results, all of which it would load."""
    import pyvista_frd

    if not definition.rstrip().endswith(b" 9999"):
        definition += b" 9999\n"
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "mesh.frd"
        copy.write_bytes(definition)
        grid = pyvista_frd.read(copy)
    node_ids = np.asarray(grid.point_data["original_node_ids"]).astype(np.int64)
    return from_grid(grid, node_ids, np.arange(1, grid.n_cells + 1))


def _pieces(path: Path, blocks: dict[str, _Block]) -> list[Piece]:
    pieces = []
    with _mapped(path) as data:
        for quantity, block in blocks.items():
            try:
                nodes, values = _read_block(data, block)
            except ValueError:
                message = f"this block does not hold the {block.row_count} rows it announces. Solve again."
                raise InputError.at(path, line_at(data, block.start), message) from None
            pieces.append(Piece(tensor_columns(quantity, values, COMPONENTS, engineering=False), nodes, path=path))
    return pieces


def _read_block(data: mmap.mmap, block: _Block) -> tuple[np.ndarray, np.ndarray]:
    """Node labels and six columns of values. Raises ValueError for a damaged block."""
    is_binary = block.format >= _BINARY_SINGLE
    row_type = _binary_row(block) if is_binary else _ascii_row(data, block)
    stop = block.start + block.row_count * row_type.itemsize
    if stop > len(data):
        raise ValueError("the file ends within the block")
    rows = np.frombuffer(data[block.start : stop], row_type)
    if not is_binary:
        end = block.start + rows.nbytes
        if (rows["key"] != b" -1").any() or data[end : end + 3] != b" -3":
            raise ValueError("the rows are not where they should be")
    return rows["node"].astype(np.int64), rows["values"].astype(float)


def _binary_row(block: _Block) -> np.dtype[np.void]:
    precision = "<f4" if block.format == _BINARY_SINGLE else "<f8"
    return np.dtype([("node", "<i4"), ("values", precision, 6)])


def _ascii_row(data: mmap.mmap, block: _Block) -> np.dtype[np.void]:
    """The columns have fixed widths, which the length of the first row gives away."""
    row_length = data.find(b"\n", block.start) - block.start + 1
    label_width = 5 if block.format == _SHORT_ASCII else 10
    after_label = row_length - len(b" -1") - label_width
    value_width = 12 if after_label < 6 * 13 else 13  # 13 where exponents have three digits
    line_end = max(1, after_label - 6 * value_width)
    return np.dtype(
        [("key", "S3"), ("node", f"S{label_width}"), ("values", f"S{value_width}", 6), ("end", f"S{line_end}")]
    )
