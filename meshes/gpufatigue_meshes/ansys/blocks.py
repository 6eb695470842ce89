"""The blocks of an archive, in which a Fortran format line gives the width of each field."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..text.contents import Content, line_at
from ..text.fortran import parse_number

_ITEM = re.compile(r"(\d*)([iefgda])(\d+)(?:\.\d+(?:e\d+)?)?")
_GROUP = re.compile(r"(\d{0,2})\(([^()]*)\)")
_SCALE_FACTOR = re.compile(r"\d+p,?")
_NEXT_COMMAND = re.compile(rb"\n[ \t]*+(?:-1[ \t\r]*+(?:!.*)?$|[A-Za-z/*_])", re.M)
_TERMINATOR = re.compile(rb"[ \t]*(?:-1|N *, *(?:R5|UNBL))", re.I)
_WIDEST_LINE = 1000
_WIDEST_INTEGER = 18
_REWRITE = "Write it again with CDWRITE,DB in the blocked format."


class Field(NamedTuple):
    is_integer: bool
    start: int
    stop: int


class Block:
    """The lines between a block's format line and the next command."""

    def __init__(self, path: Path, data: Content, heading_start: int, heading_end: int, needs_terminator: bool) -> None:
        self._path = path
        self._data = data
        self._heading_start = heading_start
        format_end = data.find(b"\n", heading_end + 1)
        if format_end < 0:
            raise self.cut_short()
        self.fields = self._parse_format(data[heading_end:format_end].decode("latin-1"))
        following = _NEXT_COMMAND.search(data, format_end)
        self.end = following.start() + 1 if following else len(data)
        if needs_terminator and not _TERMINATOR.match(data, self.end):
            raise self.cut_short()
        self._all_lines = data[format_end + 1 : self.end].splitlines()
        self.lines = [bare for line in self._all_lines if (bare := line.partition(b"!")[0].rstrip())]

    def error(self, cause: str, row: int | None = None) -> InputError:
        line = line_at(self._data, self._heading_start)
        if row is not None:
            filled = [place for place, text in enumerate(self._all_lines) if text.partition(b"!")[0].strip()]
            line += 2 + filled[row]
        return InputError.at(self._path, line, f"{cause}. {_REWRITE}")

    def cut_short(self) -> InputError:
        return self.error("this block is never ended: the file is cut short")

    def _parse_format(self, line: str) -> list[Field]:
        text = _SCALE_FACTOR.sub("", re.sub(r"\s", "", line.partition("!")[0]).lower())
        refusal = self.error(f"the next line, {line.strip()[:40]!r}, is no format such as (3i9,6e21.13e3)")
        if not re.fullmatch(r"\(.{1,200}\)", text):
            raise refusal
        flat = _GROUP.sub(lambda group: ",".join([group[2]] * int(group[1] or 1)), text[1:-1])
        fields: list[Field] = []
        position = 0
        for entry in flat.split(","):
            item = _ITEM.fullmatch(entry)
            if not item:
                raise refusal
            count, is_integer, width = int(item[1] or 1), item[2] == "i", int(item[3])
            if not 0 < count * width <= _WIDEST_LINE - position or (is_integer and width > _WIDEST_INTEGER):
                raise refusal
            fields += [Field(is_integer, at, at + width) for at in range(position, position + count * width, width)]
            position += count * width
        return fields

    def characters(self) -> np.ndarray:
        """A row for each line, as wide as the format, filled up with spaces."""
        width = self.fields[-1].stop
        if max(map(len, self.lines), default=0) > width:
            raise self._misfit(np.array([len(line) > width for line in self.lines]))
        characters = np.array(self.lines, f"S{width}").view(np.uint8).reshape(-1, width)
        characters[characters == 0] = ord(" ")
        return characters

    def integers(self, characters: np.ndarray, fields: list[Field]) -> tuple[np.ndarray, np.ndarray]:
        """``(lines, fields)``, and which of the fields are filled. A blank one is 0."""
        values = np.zeros((len(fields), len(characters)), np.int64)
        is_filled = np.zeros(values.shape, bool)
        for place, field in enumerate(fields):
            is_negative = np.zeros(len(characters), bool)
            is_bad = is_negative.copy()
            for column in np.ascontiguousarray(characters[:, field.start : field.stop].T):
                digits = column - np.uint8(ord("0"))
                is_digit = digits < 10
                is_sign = column == ord("-")
                is_bad |= ~is_digit & (is_filled[place] | ~(is_sign | (column == ord(" "))))
                is_negative |= is_sign
                is_filled[place] |= is_digit | is_sign
                values[place] = 10 * values[place] + digits * is_digit
            is_bad |= values[place] >= 2**31
            if is_bad.any():
                raise self._misfit(is_bad)
            values[place, is_negative] *= -1
        return values.T, is_filled.T

    def reals(self, characters: np.ndarray, field: Field) -> np.ndarray:
        """A blank field is 0: ANSYS leaves out the zeros at the end of a line."""
        own = characters[:, field.start : field.stop].copy()
        own[(own == ord(" ")).all(axis=1), -1] = ord("0")
        cells = own.view(f"S{field.stop - field.start}")[:, 0]
        try:
            values = cells.astype(float)
        except ValueError:
            values = np.array([_number_or_nan(cell) for cell in cells.tolist()])
        if not np.isfinite(values).all():
            raise self._misfit(~np.isfinite(values))
        return values

    def _misfit(self, is_bad: np.ndarray) -> InputError:
        row = int(np.argmax(is_bad))
        text = self.lines[row].decode("latin-1").strip()[:90]
        return self.error(f"{text!r} does not fit the format line of its block", row)


def _number_or_nan(cell: bytes) -> float:
    try:
        return parse_number(cell.decode("latin-1").strip())
    except ValueError:
        return np.nan
