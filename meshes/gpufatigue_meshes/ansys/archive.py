"""ANSYS archives (.cdb) and Workbench input files (ds.dat), through mapdl-archive."""

import re
import tempfile
from pathlib import Path

from ..errors import InputError
from ..options import Options
from ..source import Source
from ..text.contents import Content, content, line_at
from ..text.units import SYSTEMS
from . import worker
from .isolated import Isolated

_BLOCK = re.compile(rb"^ *([NE])BLOCK *,([^\n]*)\n", re.M | re.I)
_END = re.compile(rb"^ *(?:-1\s*$|N *, *(?:R5|UNBL))", re.M | re.I)
_UNITS = re.compile(rb"^ */UNITS *, *(\w+)", re.M | re.I)
_SHORTEST_ROW = 4  # bytes


def read(path: Path, options: Options) -> Source:
    data = content(path)
    for heading in _BLOCK.finditer(data):
        _check_counts(path, data, heading)
        _check_end(path, data, heading)
    with tempfile.TemporaryDirectory() as folder:
        # The library wants plain bytes, and allocates by the header's count, so it gets a copy with the true one.
        copy = Path(folder) / "mesh.cdb"
        copy.write_bytes(_BLOCK.sub(_with_true_count, data[:].replace(b"\r\n", b"\n")))
        library = Isolated(path, "Write it again with CDWRITE,DB in the blocked format.")
        mesh = library(worker.archive, str(copy))
    source = Source(path, "ANSYS archive", mesh=mesh)
    if stated := _UNITS.search(data):
        system = stated[1].decode().upper()
        source.stress_unit, source.length_unit = SYSTEMS.get(system, (None, None))
    return source


def _check_counts(path: Path, data: Content, heading: re.Match[bytes]) -> None:
    """A heading gives the highest label, then the number of rows. Either may be off: only the impossible is refused."""
    without_comment = heading[2].split(b"!")[0]
    counts = [int(cell) for cell in without_comment.split(b",")[2:4] if cell.strip().isdigit()]
    bytes_left = len(data) - heading.end()
    exceeds_file = len(counts) == 2 and counts[1] * _SHORTEST_ROW > bytes_left
    overflows = any(count >= 2**31 for count in counts)
    if exceeds_file or overflows:
        message = f"the header announces {counts[-1]} rows, more than the file can hold. Write it again with CDWRITE."
        raise InputError.at(path, line_at(data, heading.start()), message)


def _check_end(path: Path, data: Content, heading: re.Match[bytes]) -> None:
    next_heading = _BLOCK.search(data, heading.end())
    end = _END.search(data, heading.end())
    if end is None or (next_heading and next_heading.start() < end.start()):
        message = "this block is never ended: the file is cut short. Write it again with CDWRITE."
        raise InputError.at(path, line_at(data, heading.start()), message)


def _with_true_count(heading: re.Match[bytes]) -> bytes:
    end = _END.search(heading.string, heading.end())
    if heading[1].upper() != b"N" or end is None:
        return heading[0]
    field_count = heading[2].split(b",")[0].strip()
    row_count = heading.string.count(b"\n", heading.end(), end.start()) - 1  # the first line is the format
    return b"NBLOCK,%s,SOLID,%d,%d\n" % (field_count, row_count, row_count)
