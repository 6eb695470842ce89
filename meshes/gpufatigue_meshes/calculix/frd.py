"""CalculiX results (.frd), ASCII or binary.

The result blocks are read one at a time and with their node labels, so that frames with equal times stay apart and
nodes without results stay without.
"""

import functools
import mmap
import re
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import Frame, Piece, Source, supplied
from ..text.contents import line_at
from ..text.fortran import parse_number
from ..text.headers import COMPONENTS, Meaning
from .frd_mesh import read_mesh
from .frd_rows import SHORT_ASCII, Block, read_rows

_BLOCK_HEADING = re.compile(
    rb"(?:    1PSTEP[^\n]*?(?P<step>\d+) *\r?\n(?:    1P[^\n]*\n)*)?"
    rb"(?P<header>  100C[^\n]*)\n"
    rb" -4  (?P<name>\w+)[^\n]*\n"
    rb"(?: -5[^\n]*\n)+"
)
_MEANINGS = {
    b"STRESS": [Meaning("stress", name) for name in COMPONENTS],
    b"TOSTRAIN": [Meaning("strain", name, engineering=False, lagrangian=True) for name in COMPONENTS],
    b"MESTRAIN": [Meaning("mechanical_strain", name, engineering=False, lagrangian=True) for name in COMPONENTS],
    b"THSTRAIN": [Meaning("thermal_strain", name, engineering=False, lagrangian=True) for name in COMPONENTS],
    b"PE": [Meaning("equivalent_plastic_strain", "size")],
    b"DISP": [Meaning("displacement", axis) for axis in "xyz"],
}
_IMAGINARY_STRESS = b"STRESSI"

# The fields of a block's 100C line
_SET_NAME = slice(7, 12)
_TIME = slice(12, 24)
_ROW_COUNT = slice(24, 36)
_ANALYSIS = slice(56, 58)
_OUTPUT_NUMBER = slice(58, 63)
_FORMAT = slice(73, 75)

FORMAT = "CalculiX results"
_MODAL_ANALYSES = (2, 4)  # frequency, and user-named

_AVERAGED = Note("averaged_at_nodes", "CalculiX has averaged the stress at the nodes.")
_NO_STRESS = Note("no_stress", "The file holds no stress: add *EL FILE with S to the step.")


@dataclass
class _Increment:
    step: str
    time: float = 0.0
    modal: bool = False
    blocks: dict[bytes, Block] = field(default_factory=dict)  # by name


def read(path: Path, options: Options) -> Source:
    with _mapped(path) as data:
        if not data[-40:].rstrip().endswith(b"9999"):
            message = "lacks its closing 9999: it is cut short. Let the job finish, or copy it again."
            raise InputError.at(path, line_at(data, len(data)), message)
        headings = list(_BLOCK_HEADING.finditer(data))
        increments = _increments(headings)
        end_of_mesh = headings[0].start() if headings else len(data)
        mesh = read_mesh(data[:end_of_mesh])
    source = Source(path, FORMAT, mesh=mesh, notes=[_AVERAGED])
    for increment in increments:
        if b"STRESS" in increment.blocks:
            load = functools.partial(_pieces, path, increment.blocks)
            supplies = supplied(meaning for name in increment.blocks for meaning in _MEANINGS[name])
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
        name = heading["name"]
        if name not in _MEANINGS and name != _IMAGINARY_STRESS:
            continue
        header = heading["header"]
        step = (heading["step"] or b"").decode()
        increment = increments.setdefault((step, header[_SET_NAME] + header[_OUTPUT_NUMBER]), _Increment(step))
        increment.time = parse_number(header[_TIME].decode().strip())
        increment.modal |= int(header[_ANALYSIS]) in _MODAL_ANALYSES or b"MODAL" in header or name == _IMAGINARY_STRESS
        if name in _MEANINGS:
            format_number = int(header[_FORMAT].strip() or SHORT_ASCII)
            increment.blocks[name] = Block(heading.end(), int(header[_ROW_COUNT]), format_number)
    return list(increments.values())


def _pieces(path: Path, blocks: dict[bytes, Block]) -> list[Piece]:
    pieces = []
    with _mapped(path) as data:
        for name, block in blocks.items():
            try:
                nodes, values = read_rows(data, block, len(_MEANINGS[name]))
            except ValueError:
                message = f"this block does not hold the {block.row_count} rows it announces. Solve again."
                raise InputError.at(path, line_at(data, block.start), message) from None
            pieces.append(Piece(list(zip(_MEANINGS[name], values.T, strict=True)), nodes, path=path, axes="global"))
    return pieces
