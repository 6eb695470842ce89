"""The keywords that list a part's nodes, elements and sets."""

import numpy as np

from ..errors import InputError
from ..labels import in_three_dimensions
from .coordinates import nodal_system, rectangular
from .elements import Shape, shape_of
from .keywords import Keyword
from .part import Elements, Part

_FULL_LINE = 16  # entries


def define_nodes(part: Part, keyword: Keyword) -> None:
    """``*NODE``, in rectangular, cylindrical or spherical coordinates."""
    rows = keyword.regular_rows(np.float64)
    if rows is None:
        padded = [[*row, 0, 0, 0][:4] for row in keyword.numeric_rows(1)]
        rows = np.array(padded).reshape(-1, 4)
    points = rectangular(in_three_dimensions(rows[:, 1:4]), keyword.setting("SYSTEM"))
    part.add_nodes(keyword, rows[:, 0], part.axes.to_global(points))


def define_system(part: Part, keyword: Keyword) -> None:
    """``*SYSTEM``, for the nodes that follow."""
    part.axes = nodal_system(keyword)


def define_section(part: Part, keyword: Keyword) -> None:
    part.sections.append(keyword)


def define_elements(part: Part, keyword: Keyword) -> None:
    """``*ELEMENT``."""
    element_type = keyword.require("TYPE").upper()
    shape = shape_of(element_type)
    rows = keyword.regular_rows(np.int64)
    if shape is None:
        rows = _bare_labels(keyword) if rows is None else rows[:, :1]
    elif rows is None or rows.shape[1] != 1 + shape.node_count:
        rows = _continued_rows(keyword, element_type, shape)
    part.elements.append(Elements(keyword, element_type, rows))
    part.add_to_set("ELSET", keyword.setting("ELSET"), [rows[:, 0]])


def _bare_labels(keyword: Keyword) -> np.ndarray:
    """Of elements whose number of nodes is not known. Only a full line is taken to go on in the next."""
    labels = []
    goes_on = False
    for _, _, cells in keyword.rows():
        if not goes_on and cells[0].isdecimal():
            labels.append(int(cells[0]))
        goes_on = len(cells) == _FULL_LINE
    return np.array(labels, np.int64).reshape(-1, 1)


def _continued_rows(keyword: Keyword, element_type: str, shape: Shape) -> np.ndarray:
    """Elements that may each run over several lines."""
    width = 1 + shape.node_count
    complete = []
    unfinished: list[str] = []
    for path, line, cells in keyword.rows():
        are_labels = all(cell.isdecimal() for cell in cells)
        if shape.cell_type.startswith("line"):
            if not are_labels:
                continue  # between instances, and of no use here
            cells = cells[:width]  # a beam may name a further node for its orientation
        unfinished += cells
        last_place = (path, line)
        if len(unfinished) > width or not are_labels:
            break
        if len(unfinished) == width:
            complete.append(unfinished)
            unfinished = []
    if unfinished:
        cause = f"a {element_type} element needs a label and {shape.node_count} nodes"
        raise InputError.at(*last_place, f"{cause}. The deck is cut short or damaged: write it again.")
    return np.array(complete, np.int64).reshape(-1, width)


def define_set(part: Part, keyword: Keyword) -> None:
    """``*NSET`` or ``*ELSET``."""
    name = keyword.setting(keyword.name)
    part.add_to_set(keyword.name, name, part.members(keyword))
    if "UNSORTED" in keyword.parameters:
        part.unsorted_sets.add(name)
