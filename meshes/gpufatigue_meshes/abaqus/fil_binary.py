"""The records of a binary results file: words of eight bytes, 512 to a Fortran record, with no mark of their type."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError
from .fil_records import INCREMENT_END, INCREMENT_START, Item, Record

SIGNATURE = rb"\0\x10\0\0.\0\0\0.{4}\x81\x07"  # the length of a block, then a record with the key 1921

_BLOCK = np.dtype([("length", "<i4"), ("words", "V8", 512), ("length_again", "<i4")])
_BLOCK_LENGTH = 4096
# The types of a record's words: Integer, Double or Alphanumeric. The last one repeats. Other records are not needed.
_TYPES = {
    1: "IIIIAI", 11: "D", 21: "D", 22: "D", 25: "D", 73: "D", 88: "D", 89: "D", 90: "D", 101: "ID",
    1900: "IAI", 1901: "ID", 1931: "AI", 1932: "I", 1940: "IA", 1990: "I", INCREMENT_START: "DDDDIIIIDDDA",
}  # fmt: skip


def is_binary(start: bytes) -> bool:
    return bool(re.match(SIGNATURE, start, re.S))


class BinaryFile:
    """Positions count words."""

    def __init__(self, path: Path) -> None:
        self._path = path
        if path.stat().st_size % _BLOCK.itemsize:
            raise self._damaged()
        blocks = np.memmap(path, _BLOCK, mode="r")
        if (blocks["length"] != _BLOCK_LENGTH).any() or (blocks["length_again"] != _BLOCK_LENGTH).any():
            raise self._damaged()
        self._words = memoryview(blocks["words"].tobytes())
        self._integers = self._words.cast("i")[::2]  # older versions leave the upper half of a word unset
        self._doubles = self._words.cast("d")
        self.length = len(self._doubles)
        self.increment_starts: list[int] = []
        self.is_whole = False
        for position, _, key in self._walk(0, self.length):
            self.is_whole = key == INCREMENT_END
            if key == INCREMENT_START:
                self.increment_starts.append(position)

    def line_of(self, position: int) -> None:
        """It has no lines."""

    def keys(self, start: int, stop: int) -> set[int]:
        return {key for _, _, key in self._walk(start, stop)}

    def records(self, start: int, stop: int) -> Iterator[Record]:
        for position, length, key in self._walk(start, stop):
            if types := _TYPES.get(key):
                places = range(position + 2, position + length)
                padded_types = types.ljust(len(places), types[-1])
                yield key, [self._item(place, letter) for place, letter in zip(places, padded_types, strict=False)]

    def _walk(self, position: int, stop: int) -> Iterator[tuple[int, int, int]]:
        """The position, the length and the key of each record."""
        while position < stop:
            length = self._integers[position]
            if not 2 <= length <= stop - position:
                raise self._damaged()
            yield position, length, self._integers[position + 1]
            position += length

    def _item(self, place: int, letter: str) -> Item:
        if letter == "I":
            return self._integers[place]
        if letter == "D":
            return self._doubles[place]
        return bytes(self._words[8 * place : 8 * place + 8]).decode("latin-1")

    def _damaged(self) -> InputError:
        return InputError.at(self._path, None, "is cut short or damaged. Let the job finish, or copy the file again.")
