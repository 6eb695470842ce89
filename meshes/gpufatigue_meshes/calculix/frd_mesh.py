"""The nodes and elements of an .frd file, with their labels and materials."""

import re
from collections.abc import Iterator

import meshio
import numpy as np

from ..job_setup import JobSetup, plain_block
from ..labels import ElementBlock, find, labelled_mesh
from .frd_rows import BINARY_SINGLE, SHORT_ASCII, Block, read_rows

# By CalculiX's number: the cell type, and the places of its nodes in VTK's order
_CELLS = {
    1: ("hexahedron", range(8)),
    2: ("wedge", range(6)),
    3: ("tetra", range(4)),
    4: ("hexahedron20", [*range(12), 16, 17, 18, 19, 12, 13, 14, 15]),
    5: ("wedge15", [*range(9), 12, 13, 14, 9, 10, 11]),
    6: ("tetra10", range(10)),
    7: ("triangle", range(3)),
    8: ("triangle6", range(6)),
    9: ("quad", range(4)),
    10: ("quad8", range(8)),
    11: ("line", range(2)),
    12: ("line3", range(3)),
}
_LABEL, _TYPE, _GROUP, _MATERIAL, _FIRST_NODE = range(5)  # of an element's numbers


def read_mesh(data: bytes) -> meshio.Mesh:
    """From the part of the file before the results. Raises ValueError if it is damaged."""
    node_block = _block(data, b"2C")
    if node_block is None:
        raise ValueError("it has no nodes")
    node_ids, points = read_rows(data, node_block, width=3)
    element_block = _block(data, b"3C")
    blocks = []
    setup = JobSetup([])
    for number, rows in _elements_by_type(data, element_block).items() if element_block else ():
        cell_type, order = _CELLS[number]
        cells = find(node_ids, rows[:, _FIRST_NODE:][:, list(order)])
        if (cells < 0).any():
            raise ValueError("an element has a node that is not listed")
        blocks.append(ElementBlock(cell_type, cells, rows[:, _LABEL]))
        setup.blocks.append(plain_block(len(rows), materials=rows[:, _MATERIAL]))
    mesh = labelled_mesh(points, node_ids, blocks)
    mesh.info["setup"] = setup
    return mesh


def _block(data: bytes, key: bytes) -> Block | None:
    heading = re.search(rb"    " + key + rb" +(\d+)(?: +(\d))? *\r?\n", data)
    return Block(heading.end(), int(heading[1]), int(heading[2] or SHORT_ASCII)) if heading else None


def _elements_by_type(data: bytes, block: Block) -> dict[int, np.ndarray]:
    if block.format >= BINARY_SINGLE:
        numbers = np.frombuffer(data, "<i4", (len(data) - block.start) // 4, block.start).astype(np.int64)
    else:
        numbers = _printed_numbers(data[block.start : data.index(b" -3", block.start)], block.format)
    starts = np.fromiter(_element_starts(numbers, block.row_count), np.int64)
    types = numbers[starts + _TYPE]
    by_type = {}
    for number in np.unique(types).tolist():
        _, order = _CELLS[number]
        by_type[number] = numbers[starts[types == number, None] + np.arange(_FIRST_NODE + len(order))]
    return by_type


def _printed_numbers(text: bytes, format_number: int) -> np.ndarray:
    """Without the keys that lead the lines."""
    if format_number == SHORT_ASCII:  # its fields of five digits may touch
        lines = [line[3:].rstrip() for line in text.splitlines()]
        text = b" ".join(line[start : start + 5] for line in lines for start in range(0, len(line), 5))
    numbers = np.fromstring(text, np.int64, sep=" ")
    return numbers[numbers >= 0]


def _element_starts(numbers: np.ndarray, count: int) -> Iterator[int]:
    lengths = {number: _FIRST_NODE + len(order) for number, (_, order) in _CELLS.items()}
    values = numbers.data
    start = 0
    for _ in range(count):
        yield start
        start += lengths[values[start + _TYPE]]
