"""A path that remembers what its file held when it was read. The file may have changed by the time of the summary."""

import sys
from pathlib import Path

from ..files import checksum

if sys.platform == "win32":  # Path itself can be subclassed only from Python 3.12 on
    from pathlib import WindowsPath as NativePath
else:
    from pathlib import PosixPath as NativePath


class ReadFile(NativePath):
    """It equals the plain path, so it passes through whatever joins the lists of two models' files."""

    sha256: str | None = None


def as_read(path: Path) -> Path:
    """With the checksum of its present content, if it is a file."""
    if not path.is_file():
        return path
    file = ReadFile(path)
    file.sha256 = checksum(path)
    return file


def checksum_as_read(path: Path) -> str | None:
    """Of a plain path, the present checksum; None if that is no file."""
    if isinstance(path, ReadFile) and path.sha256:
        return path.sha256
    return checksum(path) if path.is_file() else None
