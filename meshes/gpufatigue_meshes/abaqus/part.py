"""The nodes, elements and sets that a deck's keywords define within one part."""

import io
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..source import find
from ..text.encodings import number
from .elements import cell_type
from .keywords import Keyword

MOST_GENERATED = 50_000_000
"""Generated nodes, elements and set members past this count are taken for a mistake."""


def numeric_rows(keyword: Keyword, least: int) -> list[list[float]]:
    rows = []
    for path, line, cells in keyword.rows():
        try:
            rows.append([number(cell) if cell else 0.0 for cell in cells])
            if len(cells) < least or not np.isfinite(rows[-1]).all():
                raise ValueError
        except ValueError:
            cause = f"*{keyword.name} needs at least {least} numbers here, and has {', '.join(cells)[:80]!r}"
            raise InputError.at(
                path, line, f"{cause}. The deck is cut short or uses parameters: write it out again."
            ) from None
    return rows


def _dense(keyword: Keyword, dtype: type) -> np.ndarray | None:
    """All data lines at once, if they are one plain table."""
    text = "\n".join(text for _, _, text in keyword.data)
    try:
        return np.loadtxt(io.StringIO(text), dtype, delimiter=",", ndmin=2, comments=None) if text else None
    except ValueError:
        return None


def counted(keyword: Keyword, count: float) -> int:
    if not 0 <= count <= MOST_GENERATED or count != int(count):
        raise keyword.error(f"*{keyword.name} would generate {count:g} items. Check its first, last and increment.")
    return int(count)


@dataclass
class Part:
    labels: list[np.ndarray] = field(default_factory=list)
    points: list[np.ndarray] = field(default_factory=list)
    elements: list[tuple[Keyword, str, np.ndarray]] = field(default_factory=list)  # rows of label, nodes
    node_sets: dict[str, np.ndarray] = field(default_factory=dict)
    element_sets: dict[str, np.ndarray] = field(default_factory=dict)
    skipped: set[str] = field(default_factory=set)

    def copy(self) -> "Part":
        return Part(*(entry.copy() for entry in vars(self).values()))

    def nodes(self) -> tuple[np.ndarray, np.ndarray]:
        """Labels and points in the deck's order. A label given twice keeps its last position, as in Abaqus."""
        labels, points = (
            np.concatenate([np.zeros(0, np.int64), *self.labels]),
            np.concatenate([np.zeros((0, 3)), *self.points]),
        )
        last = np.sort(len(labels) - 1 - np.unique(labels[::-1], return_index=True)[1])
        return labels[last], points[last]

    def take(self, keyword: Keyword) -> None:
        handlers = {
            "NODE": self._node,
            "ELEMENT": self._element,
            "NGEN": self._ngen,
            "NFILL": self._nfill,
            "ELGEN": self._elgen,
        }
        if keyword.name in handlers:
            handlers[keyword.name](keyword)
        elif keyword.name in ("NSET", "ELSET"):
            self.add(keyword, keyword.name, self.members(keyword))

    def add(self, keyword: Keyword, kind: str, labels: np.ndarray) -> None:
        if name := keyword.parameters.get(kind, "").upper():
            sets = self.node_sets if kind == "NSET" else self.element_sets
            sets[name] = np.concatenate([sets.get(name, np.zeros(0, np.int64)), labels])

    def members(self, keyword: Keyword) -> np.ndarray:
        found = [np.zeros(0, np.int64)]
        if keyword.name == "NSET" and "ELSET" in keyword.parameters:
            wanted = self.element_sets.get(keyword.parameters["ELSET"].upper(), found[0])
            found += [np.unique(rows[np.isin(rows[:, 0], wanted), 1:]) for _, _, rows in self.elements]
        elif "GENERATE" in keyword.parameters:
            for first, last, *rest in numeric_rows(keyword, 2):
                step = int(rest[0]) if rest and int(rest[0]) else 1
                found.append(int(first) + step * np.arange(counted(keyword, (last - first) // step + 1)))
        else:
            sets = self.node_sets if keyword.name == "NSET" else self.element_sets
            cells = [cell for _, _, row in keyword.rows() for cell in row if cell]
            found.append(np.array([int(cell) for cell in cells if cell.isdecimal()], np.int64))
            found += [sets[cell.upper()] for cell in cells if cell.upper() in sets and not cell.isdecimal()]
        return np.concatenate(found)

    def _add_nodes(self, keyword: Keyword, labels: np.ndarray, points: np.ndarray) -> None:
        if not (np.isfinite(points).all() and (np.abs(labels) < 2**53).all() and (labels == np.rint(labels)).all()):
            raise keyword.error("a node here has a label that is no whole number, or no finite place. Correct it.")
        self.labels.append(labels.astype(np.int64))
        self.points.append(points)
        self.add(keyword, "NSET", self.labels[-1])

    def _node(self, keyword: Keyword) -> None:
        rows = _dense(keyword, float)
        if rows is None or rows.shape[1] < 2:
            rows = np.array([[*row, 0, 0][:4] for row in numeric_rows(keyword, 2)]).reshape(-1, 4)
        points = np.pad(rows[:, 1:4], ((0, 0), (0, max(0, 4 - rows.shape[1]))))
        system = keyword.parameters.get("SYSTEM", "R").upper()
        if system in ("C", "S"):
            radius, angle, third = points[:, 0], np.radians(points[:, 1]), points[:, 2]
            if system == "S":
                radius, third = radius * np.cos(np.radians(third)), radius * np.sin(np.radians(third))
            points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), third])
        self._add_nodes(keyword, rows[:, 0], points)

    def _element(self, keyword: Keyword) -> None:
        name = keyword.require("TYPE").upper()
        if (known := cell_type(name)) is None:
            self.skipped.add(name)
            return
        width, rows = known[1] + 1, _dense(keyword, np.int64)
        if rows is None or rows.shape[1] != width:
            complete, current = [], []
            for path, line, cells in keyword.rows():  # noqa: B007 (the error below names the last)
                if known[0] == "line" and not all(cell.isdecimal() for cell in cells):
                    continue  # between instances, and of no use here
                current += cells[:width] if known[0] == "line" else cells
                if len(current) > width or not all(cell.isdecimal() for cell in cells):
                    break
                if len(current) == width:
                    complete.append(current)
                    current = []
            if current:
                raise InputError.at(
                    path,
                    line,
                    f"a {name} element needs a label and {width - 1} nodes. The deck is cut short or damaged: "
                    "write it again.",
                )
            rows = np.array(complete, np.int64).reshape(-1, width)
        self.elements.append((keyword, name, rows))
        self.add(keyword, "ELSET", rows[:, 0])

    def _positions(self, keyword: Keyword, wanted: np.ndarray) -> np.ndarray:
        labels, points = self.nodes()
        if ((place := find(labels, wanted)) < 0).any():
            raise keyword.error(
                f"*{keyword.name} uses node {wanted[place < 0][0]}, which is not defined above it. Define it first."
            )
        return points[place]

    def _fill(self, keyword: Keyword, first: np.ndarray, last: np.ndarray, shares: np.ndarray, increment: int) -> None:
        start, end = self._positions(keyword, first), self._positions(keyword, last)
        labels = first + increment * np.arange(len(shares))[:, None]
        labels[-1] = last
        self._add_nodes(keyword, labels.ravel(), (start + shares[:, None, None] * (end - start)).reshape(-1, 3))

    def _ngen(self, keyword: Keyword) -> None:
        if keyword.parameters.get("LINE", "L").upper() != "L" or keyword.parameters.get("SYSTEM", "RC").upper() != "RC":
            raise refusal(keyword, "*NGEN along a curve")
        for first, last, *rest in numeric_rows(keyword, 2):
            increment = int(rest[0]) if rest and int(rest[0]) else 1
            shares = np.linspace(0, 1, counted(keyword, (last - first) / increment) + 1)
            self._fill(keyword, np.array([int(first)]), np.array([int(last)]), shares, increment)

    def _nfill(self, keyword: Keyword) -> None:
        if keyword.parameters.keys() & {"SINGULAR", "TWOSTEP"}:
            raise refusal(keyword, "*NFILL with SINGULAR or TWO STEP")
        for path, line, cells in keyword.rows():
            try:
                first, last = (np.unique(self.node_sets[name.upper()]) for name in cells[:2])
                intervals, increment = int(cells[2]), int(cells[3]) if len(cells) > 3 else 1
                bias = number(keyword.parameters.get("BIAS") or "1")
            except (KeyError, ValueError, IndexError):
                raise InputError.at(
                    path, line, "*NFILL needs two node sets defined above it, a count and an increment. Correct it."
                ) from None
            shared = min(len(first), len(last))
            counted(keyword, intervals * shared)
            lengths = np.concatenate([[0], np.cumsum(bias ** -np.arange(max(intervals, 1), dtype=float))])
            self._fill(keyword, first[:shared], last[:shared], lengths / lengths[-1], increment)

    def _elgen(self, keyword: Keyword) -> None:
        for master, *rest in numeric_rows(keyword, 1):
            homes = [
                (name, rows[rows[:, 0] == master]) for _, name, rows in self.elements if (rows[:, 0] == master).any()
            ]
            if not homes:
                if self.skipped:
                    continue
                raise keyword.error(f"*ELGEN uses element {master:g}, which is not defined above it. Define it first.")
            name, rows = homes[0][0], homes[0][1][:1]
            for count, node_step, label_step in np.array([*rest, *[0] * 9][:9], np.int64).reshape(3, 3):
                counted(keyword, len(rows) * float(max(count, 1)))
                shift = np.array([label_step or 1, *[node_step or 1] * (rows.shape[1] - 1)])
                rows = (rows + np.arange(max(count, 1))[:, None, None] * shift).reshape(-1, rows.shape[1])
            self.elements.append((keyword, name, rows[1:]))
            self.add(keyword, "ELSET", rows[:, 0])


def refusal(keyword: Keyword, what: str) -> InputError:
    return keyword.error(
        f"{what} is not supported. Import the deck into Abaqus/CAE and write it again, which lists every node."
    )
