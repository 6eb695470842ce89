"""The records of an ANSYS binary file, read through a memory map.

Pointers count words of 4 bytes. A record is its length, a word of flags, its data, and its length again.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..errors import InputError
from . import sparse

_FRAMING = 3  # words
_TYPES = (np.dtype("<f8"), np.dtype("<f4"), np.dtype("<i4"), np.dtype("<i2"))  # by the two highest flags
_ITEM_BYTES = np.array([dtype.itemsize for dtype in _TYPES])
_BITS = 0x08
_WINDOWS = 0x10
_ZLIB = 0x20
_VALUES_AT_ONCE = 1 << 22
_UNCOMPRESS = "Solve again with /FCOMP,RST,0 (in Workbench, in a Commands object), which turns compression off."


class RecordFile:
    """The map lasts as long as this object, and so do the pages that were read: keep it for one frame only."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.word_count = path.stat().st_size // 4
        if self.word_count < _FRAMING:
            raise self.cut_short()
        self._words = np.asarray(np.memmap(path, "<i4", "r", shape=self.word_count))

    def cut_short(self) -> InputError:
        return InputError.at(self.path, None, "is shorter than its header says: it is cut short. Copy it again.")

    def damaged(self, cause: str) -> InputError:
        return InputError.at(self.path, None, f"is damaged: {cause}. Copy it again, or solve again.")

    def integers(self, pointer: int, most: int) -> np.ndarray:
        """One record of at most that many values."""
        return self._one(pointer, most, "i").astype(np.int64)

    def reals(self, pointer: int, most: int) -> np.ndarray:
        return self._one(pointer, most, "f").astype(float)

    def long_integers(self, pointer: int, count: int) -> np.ndarray:
        """One record of exactly that many integers of two words each."""
        halves = self.integers(pointer, 2 * count)
        if len(halves) != 2 * count:
            raise self._bad_record(pointer)
        return halves.astype("<i4").view("<i8")

    def after(self, pointer: int) -> int:
        """The pointer to the next record."""
        return int(self.chain(pointer, 2)[1])

    def chain(self, pointer: int, count: int) -> np.ndarray:
        """The pointers to records that follow each other."""
        words = self._words.astype(np.int32, copy=False).data
        pointers = []
        for _ in range(count):
            if not 0 <= pointer < self.word_count or words[pointer] < 0:
                raise self._bad_record(pointer)
            pointers.append(pointer)
            pointer += words[pointer] + _FRAMING
        return np.array(pointers, np.int64)

    def groups(self, pointers: np.ndarray, most: int, kind: str) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Many records, those that are alike together: their places among ``pointers``, and a row of values for each.

        ``kind`` is "i" for integers and "f" for reals. No record may hold more than ``most`` values.
        """
        if not len(pointers):
            return
        self._check(pointers, (pointers < 0) | (pointers > self.word_count - _FRAMING))
        heads = sliding_window_view(self._words, _FRAMING)[pointers]
        lengths = heads[:, 0].astype(np.int64)
        flags = heads[:, 1] >> 24 & 0xFF
        if (flags & _ZLIB).any():
            raise InputError.at(self.path, None, f"is compressed with zlib, or damaged. {_UNCOMPRESS}")
        is_sparse = flags & (_BITS | _WINDOWS) != 0
        sizes = np.where(is_sparse, heads[:, 2], lengths * 4 // _ITEM_BYTES[flags >> 6])
        overruns = pointers + lengths + _FRAMING > self.word_count
        self._check(pointers, overruns | (lengths < 2 * is_sparse) | (sizes < 0) | (sizes > most))
        for alike in _alike(flags, lengths, sizes):
            flag, length, size = int(flags[alike[0]]), int(lengths[alike[0]]), int(sizes[alike[0]])
            if _TYPES[flag >> 6].kind != kind:
                raise self._bad_record(pointers[alike[0]])
            count = max(1, _VALUES_AT_ONCE // max(size, length, 1))
            for start in range(0, len(alike), count):
                places = alike[start : start + count]
                yield places, self._decode(pointers[places], flag, length, size)

    def _one(self, pointer: int, most: int, kind: str) -> np.ndarray:
        if not 0 <= pointer < self.word_count:
            raise self._bad_record(pointer)
        _, values = next(self.groups(np.array([pointer], np.int64), most, kind))
        return values[0]

    def _decode(self, pointers: np.ndarray, flag: int, length: int, size: int) -> np.ndarray:
        framed = sliding_window_view(self._words, length + _FRAMING)[pointers]
        self._check(pointers, framed[:, -1] != length)
        words = framed[:, 2:-1]
        dtype = _TYPES[flag >> 6]
        if flag & _WINDOWS and dtype.itemsize < 4:
            raise InputError.at(self.path, None, f"is compressed in a way that is not known, or damaged. {_UNCOMPRESS}")
        try:
            if flag & _WINDOWS and flag & _BITS:
                return np.stack([sparse.from_column_groups(row, size, dtype) for row in words])
            if flag & _WINDOWS:
                return sparse.from_windows(words, size, dtype)
            if flag & _BITS:
                return sparse.from_bits(words, size, dtype)
            return words.view(dtype)
        except ValueError:  # also of a view on half a number
            raise self._bad_record(pointers[0]) from None

    def _check(self, pointers: np.ndarray, is_bad: np.ndarray) -> None:
        if is_bad.any():
            raise self._bad_record(pointers[is_bad][0])

    def _bad_record(self, pointer: int) -> InputError:
        return self.damaged(f"there is no valid record at byte {4 * int(pointer)}")


def _alike(*columns: np.ndarray) -> list[np.ndarray]:
    """The places that agree in every column, group by group."""
    if all((column == column[0]).all() for column in columns):
        return [np.arange(len(columns[0]))]
    order = np.lexsort(columns)
    changes = np.any([np.diff(column[order]) != 0 for column in columns], axis=0)
    return np.split(order, np.flatnonzero(changes) + 1)
