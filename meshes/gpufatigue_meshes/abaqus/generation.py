"""The keywords that make nodes and elements from those above them."""

import numpy as np

from ..errors import InputError
from ..text.fortran import parse_number
from .coordinates import points_in, rectangular, unit
from .keywords import Keyword
from .part import Elements, Part, label_increment

MOST_ON_A_LINE = 1_000_000


def generate_nodes(part: Part, keyword: Keyword) -> None:
    """``*NGEN``: evenly along a straight line, a circular arc or a parabola between two nodes."""
    for row in keyword.numeric_rows(2):
        first, last = int(row[0]), int(row[1])
        increment = label_increment(row)
        intervals, remainder = divmod(last - first, increment)
        if remainder or not 0 <= intervals <= MOST_ON_A_LINE:
            cause = f"*NGEN would generate {(last - first) / increment:g} nodes on one line"
            raise keyword.error(f"{cause}. Check its first, last and increment.")
        part.count_generated(keyword, intervals)
        start, end = part.points_of(keyword, np.array([first, last]))
        shares = np.linspace(0, 1, intervals + 1)[:, None]
        points = _along_line(part, keyword, row, start, end, shares)
        part.add_nodes(keyword, first + increment * np.arange(intervals + 1), points)


def _along_line(
    part: Part, keyword: Keyword, row: list[float], start: np.ndarray, end: np.ndarray, shares: np.ndarray
) -> np.ndarray:
    straight = start + shares * (end - start)
    line = keyword.setting("LINE", "L")[:1]
    if line not in ("C", "P"):
        return straight
    extra_point = _extra_point(part, keyword, row)
    if line == "P":  # the extra point is the middle of the parabola
        return straight + 4 * shares * (1 - shares) * (extra_point - (start + end) / 2)
    normal = points_in(row[7:], 1)[0] @ part.axes.directions
    points = extra_point + _arc(keyword, start - extra_point, end - extra_point, normal, shares)
    points[0], points[-1] = start, end
    return points


def _extra_point(part: Part, keyword: Keyword, row: list[float]) -> np.ndarray:
    """A node, or else coordinates."""
    if any(row[3:4]):
        return part.points_of(keyword, np.array([int(row[3])]))[0]
    return part.axes.to_global(rectangular(points_in(row[4:], 1), keyword.setting("SYSTEM")))[0]


def _arc(keyword: Keyword, start: np.ndarray, end: np.ndarray, normal: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """About the origin: anticlockwise about ``normal``, or the short way if that is zero."""
    radial = unit(keyword, start)
    if not normal.any():
        normal = np.cross(radial, unit(keyword, end))
        if np.linalg.norm(normal) < 1e-9:
            raise keyword.error("an arc of 180° needs the normal to its plane. Give it as entries 8 to 10 of the line.")
    tangential = unit(keyword, np.cross(normal, radial))
    sweep = np.arctan2(end @ tangential, end @ radial) % (2 * np.pi)
    angles = shares * (sweep if sweep > 1e-9 else 2 * np.pi)
    radii = (1 - shares) * np.linalg.norm(start) + shares * np.linalg.norm(end)
    return radii * (np.cos(angles) * radial + np.sin(angles) * tangential)


def fill_nodes(part: Part, keyword: Keyword) -> None:
    """``*NFILL``: along straight lines between two sets of nodes."""
    for path, line, cells in keyword.rows():
        try:
            intervals = max(int(parse_number(cells[2])), 1)
            increment = int(parse_number(cells[3])) if len(cells) > 3 else 1
            bias = parse_number(keyword.parameters.get("BIAS") or "1")
        except (ValueError, IndexError, OverflowError):
            message = "*NFILL needs two node sets defined above it, a count and an increment. Correct it."
            raise InputError.at(path, line, message) from None
        first = _bound(part, keyword, cells[0])
        last = _bound(part, keyword, cells[1])
        pair_count = min(len(first), len(last))
        first, last = first[:pair_count], last[:pair_count]
        part.count_generated(keyword, intervals * max(pair_count, 1))
        start = part.points_of(keyword, first)
        end = part.points_of(keyword, last)
        points = start + _fill_shares(keyword, intervals, bias)[:, None, None] * (end - start)
        labels = first + increment * np.arange(intervals + 1)[:, None]
        labels[-1] = last
        part.add_nodes(keyword, labels.ravel(), points.reshape(-1, 3))


def _bound(part: Part, keyword: Keyword, name: str) -> np.ndarray:
    """The nodes of a set, in the order in which they pair up with those of the other."""
    in_rising_order = part.required_set(keyword, "NSET", name)
    if name.upper() not in part.unsorted_sets:
        return in_rising_order
    as_listed = part.set_labels("NSET", name)
    return as_listed[np.isin(as_listed, in_rising_order)]


def _fill_shares(keyword: Keyword, intervals: int, bias: float) -> np.ndarray:
    """How far each row of nodes is along the way."""
    if "SINGULAR" in keyword.parameters:  # quarter points at a crack tip
        squares = np.linspace(0, 1, intervals + 1) ** 2
        return 1 - squares[::-1] if keyword.setting("SINGULAR") == "2" else squares
    steps = np.arange(intervals) // (2 if "TWOSTEP" in keyword.parameters else 1)
    distances = np.concatenate([[0], np.cumsum(bias ** -steps.astype(float))])
    return distances / distances[-1]


def generate_elements(part: Part, keyword: Keyword) -> None:
    """``*ELGEN``: copies of a master element in a row, the row in a layer, and the layer in a block."""
    for master_label, *numbers in keyword.numeric_rows(1):
        master = _element_labelled(part, master_label)
        if master is None:
            raise keyword.error(
                f"*ELGEN uses element {master_label:g}, which is not defined above it. Define it first."
            )
        rows = master.rows
        directions = np.array((numbers + [0] * 9)[:9], np.int64).reshape(3, 3)
        part.count_generated(keyword, np.maximum(directions[:, 0], 1.0).prod())
        for count, node_increment, element_increment in directions:
            rows = _repeated(rows, max(count, 1), node_increment or 1, element_increment or 1)
        part.elements.append(Elements(keyword, master.element_type, rows[1:]))
        part.add_to_set("ELSET", keyword.setting("ELSET"), [rows[:, 0]])


def _element_labelled(part: Part, label: float) -> Elements | None:
    for elements in part.elements:
        rows = elements.rows[elements.rows[:, 0] == label]
        if len(rows):
            return elements._replace(rows=rows[:1])
    return None


def _repeated(rows: np.ndarray, copies: int, node_increment: int, element_increment: int) -> np.ndarray:
    width = rows.shape[1]
    shift = np.full(width, node_increment)
    shift[0] = element_increment
    return (rows + np.arange(copies)[:, None, None] * shift).reshape(-1, width)
