"""The keywords that copy or move the nodes and elements of a set."""

import numpy as np

from ..grids import family
from .coordinates import Axes, axes_through, placed, points_in, rectangular, rotated, unit
from .elements import shape_of
from .keywords import Keyword
from .part import Elements, Part

# The nodes of an element in the other sense, corners first. A linear element takes the leading ones.
_REVERSED = {
    "triangle": [0, 2, 1, 5, 4, 3],
    "quad": [0, 3, 2, 1, 7, 6, 5, 4, 8],
    "tetra": [0, 2, 1, 3, 6, 5, 4, 7, 9, 8],
    "pyramid": [0, 3, 2, 1, 4],
    "wedge": [0, 2, 1, 3, 5, 4, 8, 7, 6, 11, 10, 9, 12, 14, 13],
    "hexahedron": [0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17],
}


def copy_nodes(part: Part, keyword: Keyword) -> None:
    """``*NCOPY``: shifted and turned, reflected, or projected from a pole."""
    labels = part.required_set(keyword, "NSET", keyword.require("OLDSET"))
    points = part.points_of(keyword, labels)
    label_shift = keyword.whole_number("CHANGENUMBER")
    copies = keyword.whole_number("MULTIPLE", default=1)
    part.count_generated(keyword, copies * max(len(labels), 1))
    for copy in range(1, copies + 1):
        if "POLE" in keyword.parameters:
            moved = 2 * points - _pole(part, keyword)
        elif "REFLECT" in keyword.parameters:
            moved = _reflected(points, keyword)
        else:
            moved = placed(points, keyword, turns=copy)
        part.add_nodes(keyword, labels + copy * label_shift, moved, set_parameter="NEWSET")


def _pole(part: Part, keyword: Keyword) -> np.ndarray:
    node, *coordinates = [*keyword.fixed_rows(1)[0], 0.0]
    return part.points_of(keyword, np.array([int(node)])) if node else points_in(coordinates, 1)


def _reflected(points: np.ndarray, keyword: Keyword) -> np.ndarray:
    first_row, second_row = keyword.fixed_rows(2)
    a, b = points_in(first_row, 2)
    offsets = points - a
    through = keyword.setting("REFLECT")
    if through == "POINT":
        return a - offsets
    if through == "LINE":
        return rotated(points, a, unit(keyword, b - a), 180)
    if through == "MIRROR":
        normal = axes_through(keyword, a, b, *points_in(second_row, 1)).directions[2]
        return points - 2 * np.outer(offsets @ normal, normal)
    raise keyword.error(f"REFLECT={through} is not known. Use LINE, MIRROR or POINT.")


def map_nodes(part: Part, keyword: Keyword) -> None:
    """``*NMAP``: the nodes of a set get new places."""
    labels = part.required_set(keyword, "NSET", keyword.require("NSET"))
    part.move_nodes(labels, _mapped(part.points_of(keyword, labels), part, keyword))


def _mapped(points: np.ndarray, part: Part, keyword: Keyword) -> np.ndarray:
    first_row, second_row, third_row = keyword.fixed_rows(3)
    kind = keyword.require("TYPE").upper()
    a, b = _two_points(part, keyword, first_row)
    if kind == "SCALE":
        return a + (points - a) * _scale_factors(second_row)
    if kind == "TRANSLATION":
        return points + unit(keyword, b - a) * sum(second_row[:1])
    c, d = _two_points(part, keyword, second_row)
    if kind == "ROTATION":
        return rotated(points, c, unit(keyword, b - a), sum(third_row[:1]))
    local = points * _scale_factors(third_row)
    if kind == "RECTANGULAR":
        is_shift = not any(second_row) and (len(first_row) <= 3 or not b.any())
        return local + a if is_shift else axes_through(keyword, a, b, c).to_global(local)
    if kind == "DIAMOND":
        return Axes(a, np.array([unit(keyword, end - a) for end in (b, c, d)])).to_global(local)
    if kind in ("CYLINDRICAL", "SPHERICAL"):
        polar, radial, tangential = axes_through(keyword, a, b, c).directions
        return Axes(a, np.array([radial, tangential, polar])).to_global(rectangular(local, kind[0]))
    raise keyword.unsupported(f"*NMAP, TYPE={kind}")


def _two_points(part: Part, keyword: Keyword, row: list[float]) -> np.ndarray:
    if keyword.setting("DEFINITION") != "NODES":
        return points_in(row, 2)
    nodes = np.array([label for label in row[:2] if label], np.int64)
    return points_in(part.points_of(keyword, nodes).ravel().tolist(), 2)


def _scale_factors(row: list[float]) -> np.ndarray:
    """One that is zero or left out is 1."""
    factors = points_in(row, 1)[0]
    return np.where(factors == 0, 1.0, factors)


def copy_elements(part: Part, keyword: Keyword) -> None:
    """``*ELCOPY``."""
    members = part.required_set(keyword, "ELSET", keyword.require("OLDSET"))
    element_shift = keyword.whole_number("ELEMENTSHIFT")
    node_shift = keyword.whole_number("SHIFTNODES")
    part.count_generated(keyword, len(members))
    for elements in list(part.elements):
        rows = elements.rows[np.isin(elements.rows[:, 0], members)]
        nodes = rows[:, 1:] + node_shift
        if "REFLECT" in keyword.parameters:
            nodes = _in_other_sense(nodes, elements.element_type)
        copies = np.column_stack([rows[:, 0] + element_shift, nodes])
        if len(copies):
            part.elements.append(Elements(keyword, elements.element_type, copies))
            part.add_to_set("ELSET", keyword.setting("NEWSET"), [copies[:, 0]])


def _in_other_sense(nodes: np.ndarray, element_type: str) -> np.ndarray:
    shape = shape_of(element_type)
    if shape is None or family(shape.cell_type) not in _REVERSED:
        return nodes
    return nodes[:, _REVERSED[family(shape.cell_type)][: shape.node_count]]
