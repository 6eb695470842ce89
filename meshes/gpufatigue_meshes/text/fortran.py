"""Numbers, and blocks of them, as solvers print them."""

import io
import re
import warnings
from pathlib import Path

import numpy as np

from ..errors import InputError
from .contents import Content, content, line_at
from .decoding import decode

_NEXT_WORD = re.compile(rb"\n[ \t\r]*+[A-Za-z*#\f]")
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=[-+]\d*\.)")
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?=[-+]\d{3}(?![\d.]))")
_PAGE_BREAK = "1"  # Fortran's carriage control


def parse_number(token: str) -> float:
    """A Fortran number: also ``1.5D+03`` and ``1.5-103``."""
    if "_" in token:  # Python would read 1_000
        raise ValueError(token)
    try:
        return float(token)
    except ValueError:
        if token.lower() == "novalue":
            return np.nan
        with_exponent = _BARE_EXPONENT.sub("e", re.sub("[dD]", "e", token))
        return float(with_exponent)


def end_of_numbers(data: Content, start: int) -> int:
    """Where the next line that begins with a word, or the next page, starts."""
    word = _NEXT_WORD.search(data, start - 1)
    return word.start() + 1 if word else len(data)


def read_block(path: Path, start: int, stop: int, width: int | None, footnotes: str | None = None) -> np.ndarray:
    """The rows of ``width`` numbers between two offsets of a file. Words that match ``footnotes`` are skipped."""
    data = content(path)
    block = data[start:stop]
    if stop >= len(data) and _ends_inside_row(block):
        raise InputError.at(path, line_at(data, stop), "the file ends in the middle of a row. Export it again.")
    rows = _regular_rows(block)
    if rows is not None and width in (None, rows.shape[1]):
        return rows
    return _read_line_by_line(path, start, block, width, footnotes)


def _ends_inside_row(block: bytes) -> bool:
    """A file that ends inside its last number would read as another number."""
    lines = block[-2000:].split(b"\n")
    if len(lines) < 2 or not lines[-1].strip():
        return False
    *earlier, last = (line.rstrip() for line in lines[-6:])
    lengths = {len(line) for line in earlier}
    if len(last) >= min(lengths):
        return False
    is_fixed_width = len(lengths) == 1
    return is_fixed_width or len(last.split()[-1]) < 4


def _regular_rows(block: bytes) -> np.ndarray | None:
    """The quick way, for a block with nothing odd about it."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return np.loadtxt(io.BytesIO(block), ndmin=2, comments=None, encoding="latin-1")
    except ValueError:
        return None


def _read_line_by_line(path: Path, start: int, block: bytes, width: int | None, footnotes: str | None) -> np.ndarray:
    rows = []
    for lines_before, line in enumerate(decode(block).split("\n")):
        bare = re.sub(footnotes, " ", line) if footnotes else line
        tokens = _RUN_TOGETHER.sub(" ", bare).split()
        if not tokens or line.rstrip() == _PAGE_BREAK:
            continue
        if width is None:
            width = len(tokens)
        try:
            rows.append(_parse_row(tokens, width))
        except ValueError:
            cause = f"expected {width} numbers, found {line.strip()[:90]!r}"
            fix = "The file is cut short or damaged: export it again."
            raise InputError.at(path, line_at(content(path), start) + lines_before, f"{cause}. {fix}") from None
    return np.array(rows, dtype=float).reshape(-1, width or 0)


def _parse_row(tokens: list[str], width: int) -> list[float]:
    if len(tokens) != width:
        raise ValueError(tokens)
    return [parse_number(token) for token in tokens]


def as_labels(path: Path, values: np.ndarray, what: str, line: int | None = None) -> np.ndarray:
    """Numbers as the labels of ``what``, such as "node". They must be whole, and small enough to be exact."""
    is_label = (np.abs(values) < 2**53) & (values == np.rint(values))
    if not is_label.all():
        raise InputError.at(path, line, f"{values[~is_label][0]:g} is no {what} label. Check the columns.")
    return values.astype(np.int64)
