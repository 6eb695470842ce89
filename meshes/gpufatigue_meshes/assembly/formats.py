"""Telling a file's format from its content."""

import contextlib
import importlib
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import InputError
from ..source import Options, Source
from ..text.encodings import decode, head, marked_encoding

ODB_SCRIPT = Path(__file__).parents[1] / "abaqus" / "odb_export.py"

_TEXT_FORMATS = (
    (r"\A\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<VTKFile[^>]*Collection", "exchange.vtk.read_series"),
    (r"<VTKFile|\A# vtk DataFile", "exchange.vtk.read"),
    (r"<Xdmf", "exchange.xdmf.read"),
    (r"\A    1[CU]|^    2C +\d+", "calculix.frd.read"),
    (r"\A\s*\*I \d+I 419", "abaqus.fil.read"),
    (r"Field Output Report|@Loc ?\d|^ *Node Label +S\.S11[^\n]*\n[^\n]*\n? *-{20}", "abaqus.report.read"),
    (
        r"FOOT-|E L E M E N T +O U T P U T|\(elem, integ|^ +Abaqus (20\d\d|6\.|3DEXP)[^\n]*Date|S T E P +\d",
        "abaqus.el_print.read",
    ),
    (r"^ *[NE]BLOCK *,", "ansys.archive.read"),
    (
        r"NODAL SOLUTION PER NODE|POST1 NODAL|LIST ALL SELECTED NODES|LOAD STEP=|^ +NODE +X +Y +Z( +THXY|\s*$)",
        "ansys.listing.read",
    ),
    (r"^ *\*(node|part|include|heading|element|material) *(,|$)", "abaqus.deck.read"),
    (r"^ */(prep7|batch|com,)", "ansys.archive.read"),
    (r"\A\s*[-+.\d][-+.\deEdD \t,;]*$\s*[-+.\d]", "exchange.stress_table.read_bare"),
)


def _reader_name(path: Path) -> str:
    start = head(path, 1 << 20)
    if not start.strip():
        raise InputError.at(path, None, "is empty. Export it again.")
    if path.suffix.lower() == ".odb":
        route = f"Run: abaqus python {ODB_SCRIPT} {path.name}  and read the -mesh.inp and -fields.csv that it writes."
        raise InputError.at(path, None, f"only Abaqus itself can open an .odb. {route}")
    if start.startswith(b"\x89HDF"):
        import h5py

        with h5py.File(path, "r") as file:
            if "ENS_MAA" in file or "time_whole" in file or "connect1" in file:
                return "exchange.med.read" if "ENS_MAA" in file else "exchange.exodus.read"
        raise InputError.at(
            path, None, "is an HDF5 file of an unknown layout. If it belongs to an .xdmf file, give that."
        )
    for mark, name in (
        (b"CDF", "exchange.exodus.read"),
        (b"PK", "exchange.stress_table.read"),
        (b"d\0\0\0", "ansys.rst.read"),
    ):
        if start.startswith(mark) and (mark != b"CDF" or start[3:4] < b" ") and (mark != b"PK" or start[2:3] < b" "):
            return name
    encoding = marked_encoding(start)
    text = (
        (start.decode(encoding, errors="replace") if encoding else decode(start))
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    for pattern, name in _TEXT_FORMATS:
        if re.search(pattern, text, re.M | re.I):
            return name
    if "\0" in text:
        advice = {".fil": "Convert it with: abaqus ascfil job=NAME", ".xls": "Save it as .xlsx."}
        raise InputError.at(
            path,
            None,
            "is a binary file of an unknown format. "
            f"{advice.get(path.suffix.lower(), 'See docs/solver-exports.md for what to export.')}",
        )
    return "exchange.stress_table.read"


@contextlib.contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Whatever goes wrong in a library while it reads a file is reported as that file's fault."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}".rstrip(". ")
        raise InputError.at(
            path, None, f"cannot be read ({cause}). It may be cut short or damaged: export it again."
        ) from error


def open_source(path: Path, options: Options) -> Source:
    with blaming(path):
        module, _, function = _reader_name(path).rpartition(".")
        source: Source = getattr(importlib.import_module(f"..{module}", __package__), function)(path, options)
    for frame in source.frames:
        frame.path = path
    return source
