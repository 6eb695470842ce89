"""The keywords that list a part's nodes, elements and sets."""

import numpy as np

from ..errors import InputError
from ..labels import in_three_dimensions
from .elements import Shape, shape_of
from .keywords import Keyword
from .part import Elements, Part


def define_nodes(part: Part, keyword: Keyword) -> None:
    """``*NODE``, in rectangular, cylindrical or spherical coordinates."""
    rows = keyword.regular_rows(np.float64)
    if rows is None or rows.shape[1] < 2:
        padded = [[*row, 0, 0][:4] for row in keyword.numeric_rows(2)]
        rows = np.array(padded).reshape(-1, 4)
    points = in_three_dimensions(rows[:, 1:4])
    system = keyword.setting("SYSTEM", "R")
    if system == "C":
        points = _from_cylindrical(*points.T)
    elif system == "S":
        points = _from_spherical(*points.T)
    part.add_nodes(keyword, rows[:, 0], points)


def _from_cylindrical(radius: np.ndarray, degrees: np.ndarray, height: np.ndarray) -> np.ndarray:
    angle = np.radians(degrees)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), height])


def _from_spherical(radius: np.ndarray, degrees: np.ndarray, elevation_degrees: np.ndarray) -> np.ndarray:
    elevation = np.radians(elevation_degrees)
    return _from_cylindrical(radius * np.cos(elevation), degrees, radius * np.sin(elevation))


def define_elements(part: Part, keyword: Keyword) -> None:
    """``*ELEMENT``."""
    element_type = keyword.require("TYPE").upper()
    shape = shape_of(element_type)
    if shape is None:
        part.skipped_types.add(element_type)
        return
    rows = keyword.regular_rows(np.int64)
    if rows is None or rows.shape[1] != 1 + shape.node_count:
        rows = _continued_rows(keyword, element_type, shape)
    part.elements.append(Elements(keyword, element_type, rows))
    part.add_to_set(keyword, "ELSET", rows[:, 0])


def _continued_rows(keyword: Keyword, element_type: str, shape: Shape) -> np.ndarray:
    """Elements that may each run over several lines."""
    width = 1 + shape.node_count
    complete = []
    unfinished: list[str] = []
    for path, line, cells in keyword.rows():
        are_labels = all(cell.isdecimal() for cell in cells)
        if shape.cell_type == "line":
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
    part.add_to_set(keyword, keyword.name, part.members(keyword))
