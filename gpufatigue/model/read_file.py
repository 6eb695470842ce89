"""A path that remembers what its file held when it was read. The file may have changed by the time of the summary."""

import contextlib
import sys
import threading
from collections.abc import Callable
from pathlib import Path

from ..files import checksum, stream_checksum

if sys.platform == "win32":  # Path itself can be subclassed only from Python 3.12 on
    from pathlib import WindowsPath as NativePath
else:
    from pathlib import PosixPath as NativePath


class ReadFile(NativePath):
    """It equals the plain path, so it passes through whatever joins the lists of two models' files."""

    sha256: Callable[[], str | None] | None = None


def as_read(path: Path) -> Path:
    """With the checksum of its present content, if it is a file."""
    if not path.is_file():
        return path
    file = ReadFile(path)
    present = checksum(path)
    file.sha256 = lambda: present
    return file


def as_opened(path: Path) -> Path:
    """Likewise, for a large file that stays open and is read later: its checksum is taken meanwhile."""
    stream = path.open("rb")  # now, since another file may take its name
    found: list[str] = []

    def take_checksum() -> None:
        with contextlib.suppress(OSError), stream:  # whoever reads its data reports the damage
            found.append(stream_checksum(stream))

    def when_ready() -> str | None:
        thread.join()
        return found[0] if found else None

    thread = threading.Thread(target=take_checksum, daemon=True)
    thread.start()
    file = ReadFile(path)
    file.sha256 = when_ready
    return file


def checksum_as_read(path: Path) -> str | None:
    """Of a plain path, the present checksum; None if that is no file."""
    if isinstance(path, ReadFile) and path.sha256 and (taken := path.sha256()):
        return taken
    return checksum(path) if path.is_file() else None
