"""Text files as users save them, and blocks of numbers as solvers print them."""

import codecs
import functools
import io
import mmap
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_MAPPED = 1 << 24


def head(path: Path, size: int = 1 << 16) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(size)
    except OSError as error:
        raise InputError.at(path, None, f"cannot be read ({error.strerror}). Check the path.") from None


def marked_encoding(start: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, name in _MARKS:
        if start.startswith(mark):
            return name
    even, odd = start[0:400:2], start[1:400:2]
    for name, zeros, letters in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if zeros.count(0) > 0.7 * len(zeros) and letters.count(0) < 0.05 * len(letters):
            return name
    return None


def decode(data: bytes) -> str:
    """UTF-8; else Windows-1252, unless the bytes are plainly an East Asian or Cyrillic code page."""
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    if re.search(rb"[\x80-\xff]{4}", data[: 1 << 16]):
        import charset_normalizer

        if (guess := charset_normalizer.from_bytes(data[: 1 << 16]).best()) is not None:
            return data.decode(guess.encoding, errors="replace")
    return data.decode("cp1252", errors="replace")


def content(path: Path) -> Any:
    """The file's bytes, in an encoding that keeps ASCII. Large files are mapped, not loaded."""
    head(path, 1)
    status = path.stat()
    return (
        _content(path, status.st_mtime_ns, status.st_size)
        if status.st_size > 1 << 20
        else _content.__wrapped__(path, 0, 0)
    )


@functools.lru_cache(maxsize=1)
def _content(path: Path, _changed: int, size: int) -> Any:
    start = head(path)
    encoding, old_mac = marked_encoding(start), b"\r" in start and b"\n" not in start
    if size > _MAPPED and not encoding and not old_mac:
        with path.open("rb") as stream:
            return mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    data = path.read_bytes()
    data = data.decode(encoding, errors="replace").encode() if encoding else data
    return (data.replace(b"\r", b"\n") if old_mac else data).rstrip(b"\x1a")


def release() -> None:
    """Let go of the file that was read last."""
    _content.cache_clear()


def read_text(path: Path) -> str:
    return decode(content(path)[:]).replace("\r\n", "\n")


def line_at(data: Any, offset: int) -> int:
    return 1 + sum(data[start : min(start + _MAPPED, offset)].count(b"\n") for start in range(0, offset, _MAPPED))


def end_of_numbers(data: Any, start: int) -> int:
    """Where the next line that begins with a word, or the next page, starts."""
    found = _NEXT_WORD.search(data, start - 1)
    return found.start() + 1 if found else len(data)


_NEXT_WORD = re.compile(rb"\n[ \t\r]*+[A-Za-z*#\f]")
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+]\d*\.)")
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+]\d{3}(?![\d.]))")


def number(token: str) -> float:
    """A Fortran number: also ``1.5D+03`` and ``1.5-103``."""
    if "_" in token:
        raise ValueError(token)
    try:
        return float(token)
    except ValueError:
        return np.nan if token.lower() == "novalue" else float(_BARE_EXPONENT.sub("e", re.sub("[dD]", "e", token)))


def numbers(path: Path, start: int, stop: int, columns: int | None, skip: str | None = None) -> np.ndarray:
    """The rows of numbers between two offsets of a file. Words that match ``skip`` are footnotes."""
    data = content(path)
    block = data[start:stop]
    _check_last_line(path, data, block, stop)
    try:
        with warnings.catch_warnings(action="ignore"):
            rows = np.loadtxt(io.BytesIO(block), ndmin=2, comments=None, encoding="latin-1")
        if columns in (None, rows.shape[1]):
            return rows
    except ValueError:
        pass
    found = []
    for offset, line in enumerate(decode(block).split("\n")):
        tokens = _RUN_TOGETHER.sub(" ", re.sub(skip, " ", line) if skip else line).split()
        if not tokens or line.rstrip() == "1":  # a lone 1 is Fortran's page break
            continue
        columns = len(tokens) if columns is None else columns
        try:
            if len(tokens) != columns:
                raise ValueError
            found.append([number(token) for token in tokens])
        except ValueError:
            cause = f"expected {columns} numbers, found {line.strip()[:90]!r}"
            fix = "The file is cut short or damaged: export it again."
            raise InputError.at(path, line_at(data, start) + offset, f"{cause}. {fix}") from None
    return np.array(found, dtype=float).reshape(-1, columns or 0)


def _check_last_line(path: Path, data: Any, block: bytes, stop: int) -> None:
    """A file that ends inside its last number would read as another number."""
    lines = block[-2000:].split(b"\n")
    if stop < len(data) or len(lines) < 2 or not lines[-1].strip():
        return
    *earlier, last = (line.rstrip() for line in lines[-6:])
    widths = {len(line) for line in earlier}
    if len(last) < min(widths) and (len(widths) == 1 or len(last.split()[-1]) < 4):
        raise InputError.at(path, line_at(data, stop), "the file ends in the middle of a row. Export it again.")


def labels(path: Path, values: np.ndarray, what: str, line: int | None = None) -> np.ndarray:
    wrong = ~(np.abs(values) < 2**53) | (values != np.rint(values))
    if wrong.any():
        raise InputError.at(path, line, f"{values[wrong][0]:g} is no {what} label. Check the columns.")
    return values.astype(np.int64)


def natural_key(path: Path) -> list[tuple[int, Any]]:
    """Sorts frame_2 before frame_10, and t_0.25 before t_0.5."""
    parts = re.split(r"(\d+(?:\.\d+)?)", str(path).lower())
    return [(0, float(part)) if index % 2 else (1, part) for index, part in enumerate(parts)]
