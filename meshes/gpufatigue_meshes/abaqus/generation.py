"""The keywords that make nodes and elements from those above them."""

import numpy as np

from ..errors import InputError
from ..labels import find
from ..text.fortran import parse_number
from .keywords import Keyword
from .part import Elements, Part, label_increment


def generate_nodes(part: Part, keyword: Keyword) -> None:
    """``*NGEN``: evenly along a straight line between two nodes."""
    if keyword.setting("LINE", "L") != "L" or keyword.setting("SYSTEM", "RC") != "RC":
        raise keyword.unsupported("*NGEN along a curve")
    for row in keyword.numeric_rows(2):
        first, last = row[:2]
        increment = label_increment(row)
        intervals = keyword.checked_count((last - first) / increment)
        shares = np.linspace(0, 1, intervals + 1)
        _add_between(part, keyword, np.array([int(first)]), np.array([int(last)]), shares, increment)


def fill_nodes(part: Part, keyword: Keyword) -> None:
    """``*NFILL``: along straight lines between two sets of nodes."""
    if keyword.parameters.keys() & {"SINGULAR", "TWOSTEP"}:
        raise keyword.unsupported("*NFILL with SINGULAR or TWO STEP")
    for path, line, cells in keyword.rows():
        try:
            first = np.unique(part.node_sets[cells[0].upper()])
            last = np.unique(part.node_sets[cells[1].upper()])
            intervals = int(cells[2])
            increment = int(cells[3]) if len(cells) > 3 else 1
            bias = parse_number(keyword.parameters.get("BIAS") or "1")
        except (KeyError, ValueError, IndexError):
            message = "*NFILL needs two node sets defined above it, a count and an increment. Correct it."
            raise InputError.at(path, line, message) from None
        pair_count = min(len(first), len(last))
        keyword.checked_count(intervals * pair_count)
        spacings = bias ** -np.arange(max(intervals, 1), dtype=float)
        distances = np.concatenate([[0], np.cumsum(spacings)])
        _add_between(part, keyword, first[:pair_count], last[:pair_count], distances / distances[-1], increment)


def _add_between(
    part: Part, keyword: Keyword, first: np.ndarray, last: np.ndarray, shares: np.ndarray, increment: int
) -> None:
    """Add nodes at those shares of the way from each node of ``first`` to its partner in ``last``."""
    start = _points_of(part, keyword, first)
    end = _points_of(part, keyword, last)
    points = start + shares[:, None, None] * (end - start)
    labels = first + increment * np.arange(len(shares))[:, None]
    labels[-1] = last
    part.add_nodes(keyword, labels.ravel(), points.reshape(-1, 3))


def _points_of(part: Part, keyword: Keyword, wanted: np.ndarray) -> np.ndarray:
    labels, points = part.nodes()
    place = find(labels, wanted)
    if (place < 0).any():
        undefined = wanted[place < 0][0]
        raise keyword.error(f"*{keyword.name} uses node {undefined}, which is not defined above it. Define it first.")
    return points[place]


def generate_elements(part: Part, keyword: Keyword) -> None:
    """``*ELGEN``: copies of a master element in a row, the row in a layer, and the layer in a block."""
    for master_label, *numbers in keyword.numeric_rows(1):
        master = _element_labelled(part, master_label)
        if master is None:
            if part.skipped_types:  # the master may be one of those
                continue
            raise keyword.error(
                f"*ELGEN uses element {master_label:g}, which is not defined above it. Define it first."
            )
        rows = master.rows
        directions = np.array((numbers + [0] * 9)[:9], np.int64).reshape(3, 3)
        for count, node_increment, element_increment in directions:
            copies = max(count, 1)
            keyword.checked_count(len(rows) * float(copies))
            rows = _repeated(rows, copies, node_increment or 1, element_increment or 1)
        part.elements.append(Elements(keyword, master.element_type, rows[1:]))
        part.add_to_set(keyword, "ELSET", rows[:, 0])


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
