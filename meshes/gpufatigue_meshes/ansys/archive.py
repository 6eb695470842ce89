"""ANSYS archives (.cdb) and Workbench input files (ds.dat), through mapdl-archive."""

import re
import tempfile
from pathlib import Path

from ..errors import InputError
from ..source import Options, Source
from ..text.encodings import content, line_at
from ..text.units import SYSTEMS
from .isolated import Isolated

_BLOCK = re.compile(rb"^ *([NE])BLOCK *,([^\n]*)\n", re.M | re.I)
_END = re.compile(rb"^ *(?:-1\s*$|N *, *(?:R5|UNBL))", re.M | re.I)


def read(path: Path, _: Options) -> Source:
    data = content(path)
    for block in _BLOCK.finditer(data):
        # The first count is the highest label, and either may be somewhat off; only the impossible is refused.
        counts = [int(cell) for cell in block[2].split(b"!")[0].split(b",")[2:4] if cell.strip().isdigit()]
        following, end = _BLOCK.search(data, block.end()), _END.search(data, block.end())
        if len(counts) == 2 and counts[1] * 4 > len(data) - block.end() or counts and max(counts) >= 2**31:
            raise InputError.at(
                path,
                line_at(data, block.start()),
                f"the header announces {counts[-1]} rows, more than the file can hold. Write it again with CDWRITE.",
            )
        if end is None or (following and following.start() < end.start()):
            raise InputError.at(
                path,
                line_at(data, block.start()),
                "this block is never ended: the file is cut short. Write it again with CDWRITE.",
            )
    with tempfile.TemporaryDirectory() as folder:
        # The library wants plain bytes, and allocates by the header's count, so it gets a copy with the true one.
        copy = Path(folder) / "mesh.cdb"
        copy.write_bytes(_BLOCK.sub(_with_true_count, data[:].replace(b"\r\n", b"\n")))
        mesh = Isolated(path, "Write it again with CDWRITE,DB in the blocked format.")("archive", str(copy))
    source = Source(path, "ANSYS archive", mesh=mesh)
    if system := re.search(rb"^ */UNITS *, *(\w+)", data, re.M | re.I):
        source.stress_unit, source.length_unit = SYSTEMS.get(system[1].decode().upper(), (None, None))
    return source


def _with_true_count(block: re.Match[bytes]) -> bytes:
    end = _END.search(block.string, block.end())
    if block[1].upper() != b"N" or end is None:
        return block[0]
    rows = block.string.count(b"\n", block.end(), end.start()) - 1
    return b"NBLOCK,%s,SOLID,%d,%d\n" % (block[2].split(b",")[0].strip(), rows, rows)
