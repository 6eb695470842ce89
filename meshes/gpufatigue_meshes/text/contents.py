"""The bytes or the text of a file, whatever its encoding, line ends and size."""

import functools
import mmap
import re
from pathlib import Path

from ..errors import InputError
from ..notes import Note
from .decoding import decode, marked_encoding

Content = bytes | mmap.mmap

_CACHED_ABOVE = 1 << 20
_MAPPED_ABOVE = 1 << 24
_CHUNK = 1 << 24
_DOS_END_OF_FILE = b"\x1a"

NO_LINE_END = Note("cut_short", "The last line has no line end: the file may be cut short, even inside a number.")


def head(path: Path, size: int = 1 << 16) -> bytes:
    """The first bytes of a file."""
    try:
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise InputError.at(path, None, f"cannot be read ({error.strerror}). Check the path.") from None


def content(path: Path) -> Content:
    """The file's bytes, in an encoding that keeps ASCII. Large files are mapped, not loaded."""
    head(path, 1)  # refuses a file that cannot be read
    status = path.stat()
    if status.st_size > _CACHED_ABOVE:
        return _load_once(path, status.st_size, status.st_mtime_ns)
    return _load(path, status.st_size)


@functools.lru_cache(maxsize=1)
def _load_once(path: Path, size: int, modified: int) -> Content:
    """``modified`` is part of the cache's key, so that a file which changes is read again."""
    return _load(path, size)


def _load(path: Path, size: int) -> Content:
    start = head(path)
    encoding = marked_encoding(start)
    has_old_mac_line_ends = b"\r" in start and b"\n" not in start
    if size > _MAPPED_ABOVE and not encoding and not has_old_mac_line_ends:
        with path.open("rb") as stream:
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    data = path.read_bytes()
    if encoding:
        data = data.decode(encoding, errors="replace").encode()
    if has_old_mac_line_ends:
        data = data.replace(b"\r", b"\n")
    return data.rstrip(_DOS_END_OF_FILE)


def release() -> None:
    """Let go of the file that was read last."""
    _load_once.cache_clear()


def read_text(path: Path) -> str:
    return decode(content(path)[:]).replace("\r\n", "\n")


def ends_in_a_number(path: Path) -> bool:
    """Whether the last line has no line end, and could have gone on."""
    return bool(re.search(rb"[\d.,;+-][eEdD]?[ \t]*\Z", content(path)[-200:]))


def line_at(data: Content, offset: int) -> int:
    """The number of the line that holds ``offset``. A mapped file is never copied whole."""
    line = 1
    for start in range(0, offset, _CHUNK):
        stop = min(start + _CHUNK, offset)
        line += data[start:stop].count(b"\n")
    return line
