"""Telling a file's format from its content."""

import contextlib
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ..abaqus import deck, el_print, fil, fil_binary, report
from ..ansys import archive, listing, rst
from ..calculix import dat, frd
from ..errors import InputError
from ..exchange import exodus, med, stress_table, vtk, xdmf
from ..options import Options
from ..source import Source
from ..text.contents import NO_LINE_END, content, ends_in_a_number, head
from ..text.decoding import decode, marked_encoding

Reader = Callable[[Path, Options], Source]

ODB_SCRIPT = Path(__file__).parents[1] / "abaqus" / "odb_export.py"

# A control character follows CDF and PK, which tells them from a text that begins with those letters.
_BINARY_FORMATS: tuple[tuple[bytes, Reader], ...] = (
    (rb"CDF(?![ -\xff])", exodus.read),
    (rb"PK(?![ -\xff])", stress_table.read),
    (rb"d\0\0\0", rst.read),
    (fil_binary.SIGNATURE, fil.read),
)
# The first pattern that is found decides.
_TEXT_FORMATS: tuple[tuple[str, Reader], ...] = (
    (r"\A\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<VTKFile[^>]*Collection", vtk.read_series),
    (r"<VTKFile|\A# vtk DataFile", vtk.read),
    (r"<Xdmf", xdmf.read),
    (r"\A    1[CU]|^    2C +\d+", frd.read),
    (r"\A\s*\*I \d+I 419", fil.read),
    (r"Field Output Report|@Loc ?\d|^ *Node Label +S\.S11[^\n]*\n[^\n]*\n? *-{20}", report.read),
    (r"\(elem, integ|displacements \(vx", dat.read),
    (
        r"FOOT-|E L E M E N T +O U T P U T|^ +Abaqus (20\d\d|6\.|3DEXP)[^\n]*Date|S T E P +\d",
        el_print.read,
    ),
    (r"^ *[NE]BLOCK *,", archive.read),
    (
        r"NODAL SOLUTION PER NODE|POST1 NODAL|LIST ALL SELECTED NODES|LOAD STEP=|^ +NODE +X +Y +Z( +THXY|\s*$)",
        listing.read,
    ),
    (r"^ *\*(node|part|include|heading|element|material) *(,|$)", deck.read),
    (r"^ */(prep7|batch|com,)", archive.read),
    (r"\A\s*[-+.\d][-+.\deEdD \t,;]*$\s*([-+.\d]|\Z)", stress_table.read_bare),
)
_ADVICE_BY_SUFFIX = {".fil": "If it is whole, convert it with: abaqus ascfil job=NAME", ".xls": "Save it as .xlsx."}


def open_source(path: Path, options: Options) -> Source:
    with blaming(path):
        read = _reader_for(path)
        source = read(path, options)
        if _lacks_line_end(path, read):
            source.warnings.append(NO_LINE_END.about(path.name))
    for frame in source.frames:
        frame.path = path
    return source


def _lacks_line_end(path: Path, read: Reader) -> bool:
    """For the formats that have no closing mark. A solver ends every line; a person may not end the last."""
    if read in (dat.read, listing.read):
        return not content(path)[-200:].rstrip(b" ").endswith(b"\n")
    return read in (deck.read, archive.read, stress_table.read_bare, vtk.read) and ends_in_a_number(path)


@contextlib.contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Whatever goes wrong in a library while it reads a file is reported as that file's fault."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}".rstrip(". ")
        message = f"cannot be read ({cause}). It may be cut short or damaged: export it again."
        raise InputError.at(path, None, message) from error


def _reader_for(path: Path) -> Reader:
    start = head(path, 1 << 20)
    if not start.strip():
        raise InputError.at(path, None, "is empty. Export it again.")
    if path.suffix.lower() == ".odb":
        route = f"Run: abaqus python {ODB_SCRIPT} {path.name}  and read the -mesh.inp and -fields.csv that it writes."
        raise InputError.at(path, None, f"only Abaqus itself can open an .odb. {route}")
    if start.startswith(b"\x89HDF"):
        return _hdf5_reader(path)
    for signature, reader in _BINARY_FORMATS:
        if re.match(signature, start, re.S):
            return reader
    return _text_reader(path, start)


def _hdf5_reader(path: Path) -> Reader:
    import h5py

    with h5py.File(path, "r") as file:
        if "ENS_MAA" in file:
            return med.read
        if "time_whole" in file or "connect1" in file:
            return exodus.read
    raise InputError.at(path, None, "is an HDF5 file of an unknown layout. If it belongs to an .xdmf file, give that.")


def _text_reader(path: Path, start: bytes) -> Reader:
    encoding = marked_encoding(start)
    text = start.decode(encoding, errors="replace") if encoding else decode(start)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    for pattern, reader in _TEXT_FORMATS:
        if re.search(pattern, text, re.M | re.I):
            return reader
    if "\0" in text:
        advice = _ADVICE_BY_SUFFIX.get(path.suffix.lower(), "See docs/solver-exports.md for what to export.")
        raise InputError.at(path, None, f"is a binary file of an unknown format. {advice}")
    return stress_table.read
