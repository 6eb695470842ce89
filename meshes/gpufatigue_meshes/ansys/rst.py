"""ANSYS structural results (.rst), through ansys-mapdl-reader."""

import functools
import struct
from pathlib import Path

from ..errors import InputError
from ..source import LOCAL_AXES, Frame, Options, Piece, Source, supplied, tensor_columns
from ..text.encodings import head
from ..text.headers import COMPONENTS, Meaning
from ..text.units import SYSTEMS
from .isolated import Isolated

_NOT_A_HISTORY = (1, 2, 3, 6, 8)  # buckling, modal, harmonic, reduced harmonic, spectrum
SHELLS = "Reading shell faces from an .rst has not been checked on a real file: compare a few nodes with PRNSOL."


def read(path: Path, _: Options) -> Source:
    _check_length(path)
    library = Isolated(path, "If the file is whole, list the stresses with PRNSOL or export them from Workbench.")
    found = library("contents")
    if "stress" not in found["quantities"]:
        raise InputError.at(path, None, "holds no stress. Solve again with OUTRES,STRS,ALL.")
    source = Source(path, "ANSYS results", mesh=found["mesh"], warnings=[LOCAL_AXES, SHELLS] * found["shells"])
    source.stress_unit, source.length_unit = SYSTEMS.get(found["units"].upper().split()[-1], (None, None))
    source.notes.append("Stress is averaged at corner nodes within each material; ANSYS stores none at mid-side nodes.")
    if found["sectors"] > 1:
        source.warnings.append("The model has cyclic symmetry; only its base sector is read.")

    def load(index: int) -> list[Piece]:
        return [
            Piece(tensor_columns(quantity, values, COMPONENTS, True), nodes, elements, side=side, path=path)
            for quantity in found["quantities"]
            for side, nodes, elements, values in library("frame", index, quantity)
        ]

    supplies = supplied(Meaning(quantity, name) for quantity in found["quantities"] for name in COMPONENTS)
    for index, (time, (step, _substep, _count)) in enumerate(zip(found["times"], found["steps"], strict=False)):
        frame = Frame(functools.partial(load, index), supplies, str(step), float(time), f"set {index + 1}")
        frame.modal = found["analysis"] in _NOT_A_HISTORY
        source.frames.append(frame)
    return source


def _check_length(path: Path) -> None:
    """The results header says where the file ends; the library would read past a cut without noticing."""
    start = head(path, 1024)
    if len(start) == 1024:
        words = struct.unpack("<256i", start)
        short, low, high = words[114], words[127], words[128]  # the old 32-bit pointer, and the 64-bit one
        if 4 * max(short, (high << 32) + (low & 0xFFFFFFFF)) <= path.stat().st_size + 8:
            return
    raise InputError.at(path, None, "is shorter than its header says: it is cut short. Copy it again.")
