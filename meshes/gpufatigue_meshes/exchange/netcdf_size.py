"""How long a classic netCDF file must be, by its header. The library does not check it."""

import math
from pathlib import Path
from typing import BinaryIO

_TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}
_STILL_BEING_WRITTEN = 2**32 - 1  # as the number of records


class _Header:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        version = stream.read(4)[-1]
        self.count_size = 8 if version == 5 else 4
        self.offset_size = 4 if version == 1 else 8

    def integer(self, size: int) -> int:
        data = self._stream.read(size)
        if len(data) < size:
            raise EOFError("the file ends within its header")
        return int.from_bytes(data, "big")

    def count(self) -> int:
        return self.integer(self.count_size)

    def entries(self) -> range:
        self.integer(4)  # what the list holds
        return range(self.count())

    def skip_values(self, item_size: int = 1) -> None:
        self._stream.seek(_padded(item_size * self.count()), 1)

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip_values()  # the name
            self.skip_values(_TYPE_SIZES[self.integer(4)])


def stated_size(path: Path) -> int:
    """In bytes, up to the last value."""
    with path.open("rb") as stream:
        header = _Header(stream)
        record_count = header.count()
        lengths = []  # of the dimensions; zero for that of the records
        for _ in header.entries():
            header.skip_values()
            lengths.append(header.count())
        header.skip_attributes()
        ends = [0]
        in_records = []
        for _ in header.entries():
            header.skip_values()
            shape = [lengths[header.count()] for _ in range(header.count())]
            header.skip_attributes()
            size = _TYPE_SIZES[header.integer(4)] * math.prod(filter(None, shape))
            header.count()  # the size again, unless it is too large for this field
            end = header.integer(header.offset_size) + size
            if 0 in shape:
                in_records.append((end, size))
            else:
                ends.append(end)
    if record_count not in (0, _STILL_BEING_WRITTEN):
        record_size = sum(_padded(size) for _, size in in_records)
        ends += [end + (record_count - 1) * record_size for end, _ in in_records]
    return max(ends)


def _padded(size: int) -> int:
    return size + -size % 4
