"""The records of an ASCII results file: a star, then integers, doubles and words of eight letters."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError
from ..text.contents import read_text
from ..text.fortran import parse_number

Item = int | float | str
Record = tuple[Item, list[Item]]  # its key, and what follows

INCREMENT_START = 2000
INCREMENT_END = 2001
LINE_LENGTH = 80
_OUTPUT_KEY = re.compile(r"\*I \d\d+I 2(\d\d)[DE]")
_INTEGERS = [rf"I{digits:2d}[-\d]{{{digits}}}" for digits in range(1, 13)]
_TOKEN = re.compile("|".join([r"\*", "[DE].{22}", "A.{8}", *_INTEGERS]))


class AsciiFile:
    """Positions count characters in the file as one line, since items run over the ends of its lines."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._text = "".join(line.ljust(LINE_LENGTH) for line in read_text(path).rstrip().split("\n"))
        self.length = len(self._text)
        self.increment_starts = [match.start() for match in re.finditer(rf"\*I 2\d\dI 4{INCREMENT_START}", self._text)]
        self.is_whole = self._text.rstrip().endswith(f"I 4{INCREMENT_END}")

    def line_of(self, position: int) -> int:
        return position // LINE_LENGTH + 1

    def keys(self, start: int, stop: int) -> set[int]:
        """Those of element output."""
        return {int(key) for key in _OUTPUT_KEY.findall(self._text, start, stop)}

    def records(self, start: int, stop: int) -> Iterator[Record]:
        items: list[Item] = []
        position = start
        try:
            for match in _TOKEN.finditer(self._text, start, stop):
                if self._text[position : match.start()].strip():
                    raise ValueError("stray characters")
                token = match[0]
                if token != "*":
                    items.append(_item(token))
                elif items:
                    yield _record(items)
                    items = []
                position = match.end()
            if self._text[position:stop].strip():
                raise ValueError("stray characters")
            if items:
                yield _record(items)
        except ValueError:
            message = "this record is cut short or damaged. Copy the .fil file again."
            raise InputError.at(self._path, self.line_of(position), message) from None


def _item(token: str) -> Item:
    if token[0] == "A":
        return token[1:]
    if token[0] == "I":
        return int(token[3:])
    return parse_number(token[1:].strip())


def _record(items: list[Item]) -> Record:
    """The first item is the record's length, which shows where one is damaged."""
    length, key, *rest = items
    if length != len(items):
        raise ValueError("wrong length")
    return key, rest


def words(items: Iterable[Item]) -> str:
    """The text that the items spell."""
    text = ""
    for item in items:
        if not isinstance(item, str):
            raise TypeError(f"{item} stands where a name belongs")
        text += item
    return text.strip()
