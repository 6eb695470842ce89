"""ANSYS structural results (.rst), through ansys-mapdl-reader."""

import functools
import struct
from pathlib import Path

from ..errors import InputError
from ..notes import Note
from ..options import Options
from ..source import LOCAL_AXES, Frame, Piece, Source, tensor_columns, whole_tensors
from ..text.contents import head
from ..text.headers import COMPONENTS
from ..text.units import SYSTEMS
from . import worker
from .isolated import Isolated

_NOT_A_HISTORY = (1, 2, 3, 6, 8)  # buckling, modal, harmonic, reduced harmonic, spectrum

# The places, among a file's first 32-bit words, of the pointers to its end
_HEADER_WORDS = 256
_END_32_BIT = 114
_END_LOW = 127
_END_HIGH = 128

_SHELLS = Note(
    "unchecked_shells",
    "Reading shell faces from an .rst has not been checked on a real file: compare a few nodes with PRNSOL.",
)
_AVERAGED = Note(
    "averaged_at_corners",
    "Stress is averaged at corner nodes within each material; ANSYS stores none at mid-side nodes.",
)
_CYCLIC = Note("cyclic_symmetry", "The model has cyclic symmetry; only its base sector is read.")


def read(path: Path, options: Options) -> Source:
    _check_length(path)
    library = Isolated(path, "If the file is whole, list the stresses with PRNSOL or export them from Workbench.")
    contents = library(worker.contents)
    quantities = contents["quantities"]
    if "stress" not in quantities:
        raise InputError.at(path, None, "holds no stress. Solve again with OUTRES,STRS,ALL.")
    source = Source(path, "ANSYS results", mesh=contents["mesh"], notes=[_AVERAGED])
    system = contents["units"].upper().split()[-1]
    source.stress_unit, source.length_unit = SYSTEMS.get(system, (None, None))
    if contents["shells"]:
        source.warnings += [LOCAL_AXES, _SHELLS]
    if contents["sectors"] > 1:
        source.warnings.append(_CYCLIC)
    supplies = whole_tensors(quantities)
    modal = contents["analysis"] in _NOT_A_HISTORY
    for index, (time, (step, _substep, _count)) in enumerate(zip(contents["times"], contents["steps"], strict=False)):
        load = functools.partial(_pieces, path, library, quantities, index)
        source.frames.append(Frame(load, supplies, str(step), float(time), f"set {index + 1}", modal=modal))
    return source


def _pieces(path: Path, library: Isolated, quantities: list[str], index: int) -> list[Piece]:
    pieces = []
    for quantity in quantities:
        for side, nodes, elements, values in library(worker.frame, index, quantity):
            columns = tensor_columns(quantity, values, COMPONENTS, engineering=True)
            pieces.append(Piece(columns, nodes, elements, side=side, path=path))
    return pieces


def _check_length(path: Path) -> None:
    """The results header says where the file ends; the library would read past a cut without noticing."""
    header = head(path, 4 * _HEADER_WORDS)
    if len(header) < 4 * _HEADER_WORDS or _stated_size(header) > path.stat().st_size + 8:
        raise InputError.at(path, None, "is shorter than its header says: it is cut short. Copy it again.")


def _stated_size(header: bytes) -> int:
    """In bytes. Old files have only the 32-bit pointer."""
    words = struct.unpack(f"<{_HEADER_WORDS}i", header)
    end_64_bit = (words[_END_HIGH] << 32) + (words[_END_LOW] & 0xFFFFFFFF)
    return 4 * max(words[_END_32_BIT], end_64_bit)
