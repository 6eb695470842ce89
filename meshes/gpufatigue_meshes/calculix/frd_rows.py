"""A block of an .frd file with a row for each node: coordinates or results, ASCII or binary."""

from typing import NamedTuple

import numpy as np

from ..text.contents import Content

SHORT_ASCII = 0
BINARY_SINGLE = 2  # formats from here on are binary


class Block(NamedTuple):
    start: int
    row_count: int
    format: int


def read_rows(data: Content, block: Block, width: int) -> tuple[np.ndarray, np.ndarray]:
    """Node labels and ``width`` columns of values. Raises ValueError for a damaged block."""
    is_binary = block.format >= BINARY_SINGLE
    row_type = _binary_row(block, width) if is_binary else _ascii_row(data, block, width)
    stop = block.start + block.row_count * row_type.itemsize
    if stop > len(data):
        raise ValueError("the file ends within the block")
    rows = np.frombuffer(data[block.start : stop], row_type)
    if not is_binary and ((rows["key"] != b" -1").any() or data[stop : stop + 3] != b" -3"):
        raise ValueError("the rows are not where they should be")
    return rows["node"].astype(np.int64), rows["values"].astype(float)


def _binary_row(block: Block, width: int) -> np.dtype[np.void]:
    precision = "<f4" if block.format == BINARY_SINGLE else "<f8"
    return np.dtype([("node", "<i4"), ("values", precision, (width,))])


def _ascii_row(data: Content, block: Block, width: int) -> np.dtype[np.void]:
    """The columns have fixed widths, which the length of the first row gives away."""
    row = data[block.start : data.find(b"\n", block.start) + 1]
    label_width = 5 if block.format == SHORT_ASCII else 10
    before_values = len(b" -1") + label_width
    value_width = 12 if len(row.rstrip()) < before_values + width * 13 else 13  # where exponents have three digits
    line_end = max(1, len(row) - before_values - width * value_width)
    return np.dtype(
        [("key", "S3"), ("node", f"S{label_width}"), ("values", f"S{value_width}", (width,)), ("end", f"S{line_end}")]
    )
