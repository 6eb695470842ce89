"""The header of an RPC III file: records of a key and a value, checked against the size of the file."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpufatigue_meshes.text import head

from ...errors import InputError

_KEY_BYTES = 32
_RECORD_BYTES = 128
_BLOCK_BYTES = 512
_MOST_BLOCKS = 1 << 14  # the format allows 256, and programs with many channels write more
_BYTE_ORDERS = {"BINARY": "<", "BINARY_IEEE_LITTLE_END": "<", "BINARY_IEEE_BIG_END": ">"}
_DATA_TYPES = {"SHORT_INTEGER": "i2", "FLOATING_POINT": "f4"}
_AGAIN = "Export or copy the file again."


def starts_as_rpc(start: bytes) -> bool:
    keys = [_text(start[offset : offset + _KEY_BYTES]).upper() for offset in (0, _RECORD_BYTES)]
    return keys == ["FORMAT", "NUM_HEADER_BLOCKS"]


class Header:
    def __init__(self, path: Path) -> None:
        self.path = path
        start = head(path, _BLOCK_BYTES)
        if not starts_as_rpc(start):
            raise self.error("is no RPC III file: it does not start with FORMAT and NUM_HEADER_BLOCKS. " + _AGAIN)
        self._values = _values_by_key(start)
        self.size = _BLOCK_BYTES * self.count("NUM_HEADER_BLOCKS")
        if self.size > min(path.stat().st_size, _BLOCK_BYTES * _MOST_BLOCKS):
            blocks = self.text("NUM_HEADER_BLOCKS")
            raise self.error(f"NUM_HEADER_BLOCKS is {blocks}: the file is cut short, or its header damaged. {_AGAIN}")
        stated_bytes = _RECORD_BYTES * self.count("NUM_PARAMS")
        if stated_bytes > self.size:
            raise self.error(f"NUM_PARAMS is {self.text('NUM_PARAMS')}, more than its header has room for. {_AGAIN}")
        records = head(path, self.size)
        # A writer may miscount its records, so those past NUM_PARAMS fill in what is missing.
        self._values = _values_by_key(records[stated_bytes:]) | _values_by_key(records[:stated_bytes])

    def text(self, key: str) -> str:
        """Empty if the key is absent."""
        values = self._values.get(key, [""])
        if len(set(values)) > 1:
            raise self.error(f"its header gives {key} as both {values[0]!r} and {values[-1]!r}. {_AGAIN}")
        return values[0]

    def number(self, key: str) -> float:
        """NaN if the key is absent, or holds no finite number."""
        spelt = self.text(key).upper().replace("D", "E").replace(",", ".")
        try:
            value = float(spelt)
        except ValueError:
            return math.nan
        return value if math.isfinite(value) else math.nan

    def count(self, key: str) -> int:
        value = self.number(key)
        if not (value >= 1 and value.is_integer()):
            stated = repr(self.text(key)) if self.text(key) else "missing"
            raise self.error(f"{key} is {stated}, and must be a whole number above zero. {_AGAIN}")
        return int(value)

    def error(self, message: str) -> InputError:
        return InputError.at(self.path, None, message)


class Layout(NamedTuple):
    """The data are an array ``(groups, channels, group_points)``."""

    offset: int
    dtype: np.dtype
    channels: int
    frame_points: int
    group_points: int
    points: int  # of a channel, as the header has it

    @property
    def point_bytes(self) -> int:
        return self.channels * self.dtype.itemsize

    @property
    def group_bytes(self) -> int:
        return self.group_points * self.point_bytes

    def groups_for(self, points: int) -> int:
        return -(-points // self.group_points)

    def bytes_for(self, points: int) -> int:
        return self.offset + self.groups_for(points) * self.group_bytes


def layout_of(header: Header) -> Layout:
    file_type = header.text("FILE_TYPE").upper()
    if file_type not in ("", "TIME_HISTORY"):
        raise header.error(f"FILE_TYPE is {file_type}, which holds no load history. Give a TIME_HISTORY file.")
    frame_points = header.count("PTS_PER_FRAME")
    layout = Layout(
        offset=header.size,
        dtype=_dtype(header),
        channels=header.count("CHANNELS"),
        frame_points=frame_points,
        group_points=header.count("PTS_PER_GROUP"),
        points=header.count("FRAMES") * frame_points,
    )
    if layout.group_points % frame_points:
        raise header.error(f"PTS_PER_GROUP, {layout.group_points}, is no multiple of PTS_PER_FRAME. {_AGAIN}")
    _check_size(header, layout)
    return layout


def _dtype(header: Header) -> np.dtype:
    number_format = header.text("FORMAT").upper()
    if number_format not in _BYTE_ORDERS:
        raise header.error(f"FORMAT is {number_format!r}, which is not read. Export it as BINARY, or as CSV.")
    data_type = header.text("DATA_TYPE").upper() or "SHORT_INTEGER"
    if data_type not in _DATA_TYPES:
        raise header.error(f"DATA_TYPE is {data_type!r}. Export it as SHORT_INTEGER or FLOATING_POINT.")
    return np.dtype(_BYTE_ORDERS[number_format] + _DATA_TYPES[data_type])


def _check_size(header: Header, layout: Layout) -> None:
    size = header.path.stat().st_size
    promised = layout.bytes_for(layout.points)
    if size < promised:
        contents = f"{layout.channels:.12g} channels of {header.text('FRAMES')} frames"
        raise header.error(f"is cut short: its {size} bytes are too few for the {contents} of its header. {_AGAIN}")
    may_be_floats = not header.text("DATA_TYPE") and size - layout.offset == 2 * (promised - layout.offset)
    if may_be_floats and header.number("HALF_FRAMES") != 1:
        raise header.error(f"has no DATA_TYPE, which means integers, but it has the size for floats. {_AGAIN}")


def _values_by_key(records: bytes) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for start in range(0, len(records), _RECORD_BYTES):
        record = records[start : start + _RECORD_BYTES]
        if key := _text(record[:_KEY_BYTES]).upper():
            values.setdefault(key, []).append(_text(record[_KEY_BYTES:]))
    return values


def _text(field: bytes) -> str:
    """What follows the zero byte is left over from the writer's memory."""
    content = field.partition(b"\0")[0]
    try:
        return content.decode().strip()
    except UnicodeDecodeError:
        return content.decode("latin-1").strip()
