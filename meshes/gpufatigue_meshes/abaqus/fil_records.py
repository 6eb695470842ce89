"""The records of an ASCII results file: a star, then integers, doubles and words of eight letters."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError
from ..text.contents import read_text
from ..text.fortran import parse_number

Item = int | float | str
Record = tuple[Item, list[Item]]  # its key, and what follows

LINE_LENGTH = 80
_INTEGERS = [rf"I{digits:2d}[-\d]{{{digits}}}" for digits in range(1, 13)]
_TOKEN = re.compile("|".join([r"\*", "[DE].{22}", "A.{8}", *_INTEGERS]))


def joined_lines(path: Path) -> str:
    """The file as one line, since items run over the ends of its lines."""
    return "".join(line.ljust(LINE_LENGTH) for line in read_text(path).rstrip().split("\n"))


def line_of(position: int) -> int:
    return position // LINE_LENGTH + 1


def records(path: Path, text: str, start: int, stop: int) -> Iterator[Record]:
    """Those between two positions in the joined lines."""
    items: list[Item] = []
    position = start
    try:
        for match in _TOKEN.finditer(text, start, stop):
            if text[position : match.start()].strip():
                raise ValueError("stray characters")
            token = match[0]
            if token != "*":
                items.append(_item(token))
            elif items:
                yield _record(items)
                items = []
            position = match.end()
        if text[position:stop].strip():
            raise ValueError("stray characters")
        if items:
            yield _record(items)
    except ValueError:
        message = "this record is cut short or damaged. Copy the .fil file again."
        raise InputError.at(path, line_of(position), message) from None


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
