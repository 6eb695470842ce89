"""What NBLOCK, EBLOCK, CMBLOCK and ETBLOCK define. ``arguments`` are those of the block's command."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from .blocks import Block
from .database import MOST_NODES, Component, Elements
from .elements import ElementType

_SOLID_ATTRIBUTES = 11  # before the nodes
_NODE_COUNT = 8  # its place among them
_PLAIN_ATTRIBUTES = 5
_SHORTEST_ROW = 4  # bytes


def whole_number(arguments: Sequence[str], place: int) -> int | None:
    return int(arguments[place]) if place < len(arguments) and arguments[place].isdecimal() else None


def check_counts(block: Block, arguments: Sequence[str], bytes_left: int) -> None:
    """A heading gives the highest label, then the number of rows. Either may be off: only the impossible is refused."""
    highest, count = whole_number(arguments, 2), whole_number(arguments, 3)
    exceeds_file = highest is not None and count is not None and count * _SHORTEST_ROW > bytes_left
    if exceeds_file or max(highest or 0, count or 0) >= 2**31:
        raise block.error(f"the header announces {count or highest} rows, more than the file can hold")


def read_nodes(block: Block) -> tuple[np.ndarray, np.ndarray]:
    """Labels and points."""
    reals = [field for field in block.fields if not field.is_integer]
    if not block.fields[0].is_integer or not reals:
        raise block.error("its format has no field for a label, or none for coordinates")
    characters = block.characters()
    labels = block.integers(characters, block.fields[:1])[0][:, 0]
    if (labels < 1).any():
        raise block.error("a node has no label", int(np.argmax(labels < 1)))
    points = np.zeros((len(labels), 3))
    for axis, field in enumerate(reals[:3]):
        points[:, axis] = block.reals(characters, field)
    return labels, points


def read_elements(block: Block, arguments: Sequence[str], active: Mapping[str, int]) -> Elements:
    """``active`` holds the attributes that TYPE, MAT and the like have set, for the layout that lists none."""
    table, is_filled = _integer_table(block)
    if not len(table):
        return Elements.blank(0)
    layout = arguments[1].upper() if len(arguments) > 1 else ""
    if layout == "SOLID":
        return _solid_elements(block, table)
    if layout == "COMPACT":
        rows = _rows_of_one_length(block, table, is_filled, whole_number(arguments, 0), whole_number(arguments, 3))
        attributes = [np.full(len(rows), active[name]) for name in ("TYPE", "MAT", "SECNUM", "REAL", "ESYS")]
        types, materials, sections, real_constants, axes = attributes
        return Elements(rows[:, 0], types, materials, sections, real_constants, axes, _padded(rows[:, 1:]))
    longest = _PLAIN_ATTRIBUTES + (whole_number(arguments, 0) or 0)
    rows = _rows_of_one_length(block, table, is_filled, longest, whole_number(arguments, 3))
    if rows.shape[1] <= _PLAIN_ATTRIBUTES:
        raise block.error("its format has no fields for nodes")
    labels, types, real_constants, materials, axes = rows[:, :_PLAIN_ATTRIBUTES].T
    return Elements(labels, types, materials, types, real_constants, axes, _padded(rows[:, _PLAIN_ATTRIBUTES:]))


def _integer_table(block: Block) -> tuple[np.ndarray, np.ndarray]:
    if not all(field.is_integer for field in block.fields):
        raise block.error("its format has fields that are no integers")
    return block.integers(block.characters(), block.fields)


def _solid_elements(block: Block, table: np.ndarray) -> Elements:
    """Each element says how many nodes it has, and so how many lines."""
    per_line = table.shape[1]
    values = np.concatenate([table.ravel(), np.zeros(_SOLID_ATTRIBUTES + MOST_NODES, np.int64)])
    counts_by_line = values[_NODE_COUNT::per_line].tolist()
    first_lines = []
    line = 0
    while line < len(table):
        if counts_by_line[line] < 1:
            raise block.error("an element has no nodes", line)
        first_lines.append(line)
        line += -(-(_SOLID_ATTRIBUTES + counts_by_line[line]) // per_line)
    if line > len(table):
        raise block.error("an element lacks some of its nodes", first_lines[-1])
    windows = np.lib.stride_tricks.sliding_window_view(values, _SOLID_ATTRIBUTES + MOST_NODES)
    rows = windows[per_line * np.array(first_lines)]
    nodes = rows[:, _SOLID_ATTRIBUTES:] * (np.arange(MOST_NODES) < rows[:, _NODE_COUNT, None])
    materials, types, real_constants, sections, axes = rows[:, :5].T.copy()
    return Elements(rows[:, 10].copy(), types, materials, sections, real_constants, axes, _padded(nodes))


def _rows_of_one_length(
    block: Block, table: np.ndarray, is_filled: np.ndarray, longest: int | None, count: int | None
) -> np.ndarray:
    """A row for each element, where all take the same number of lines."""
    if not is_filled[0].all() or count == len(table):
        return table
    if count and len(table) % count == 0:
        return table.reshape(count, -1)
    line_count = max(math.ceil((longest or 1) / table.shape[1]), 1)
    if len(table) % line_count:
        raise block.error("an element lacks some of its nodes", len(table) - 1)
    return table.reshape(len(table) // line_count, -1)


def _padded(nodes: np.ndarray) -> np.ndarray:
    padded = np.zeros((len(nodes), MOST_NODES), np.int32)
    padded[:, : nodes.shape[1]] = nodes[:, :MOST_NODES]
    return padded


def read_component(block: Block, arguments: Sequence[str]) -> Component:
    count = whole_number(arguments, 2)
    if count is None:
        raise block.error("CMBLOCK needs a name, NODE or ELEM, and the number of its entries")
    table, is_filled = _integer_table(block)
    packed = table[is_filled]
    if len(packed) < count:
        raise block.error(f"this component has {len(packed)} of its {count} entries: the file is cut short")
    return Component(arguments[0], arguments[1].upper().startswith("NODE"), packed[:count])


def read_types(block: Block) -> dict[int, ElementType]:
    types = {}
    for row, line in enumerate(block.lines):
        cells = [line[field.start : field.stop].strip() for field in block.fields]
        if not cells[0].isdigit() or len(cells) < 2 or not cells[1].isdigit():
            raise block.error("this is no element type", row)
        reference, number, *options = (int(cell) if cell.isdigit() else 0 for cell in cells)
        types[reference] = ElementType(number, tuple(options))
    return types
