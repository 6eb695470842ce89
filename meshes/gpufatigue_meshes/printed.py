"""A table in a solver's printed output, parsed only when its frame is wanted."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .errors import InputError
from .source import Frame, Piece, supplied
from .text.encodings import content, labels, line_at, numbers
from .text.headers import Meaning


@dataclass
class Printed:
    path: Path
    start: int
    stop: int
    width: int
    keys: dict[str, int]  # columns of node, element, point, side
    values: list[tuple[int, Meaning, str]]  # column, meaning, side
    instance: str = ""
    footnotes: str | None = None

    def line(self) -> int:
        return line_at(content(self.path), self.start)

    def pieces(self) -> list[Piece]:
        rows = numbers(self.path, self.start, self.stop, self.width, self.footnotes)
        layers = np.unique(rows[:, self.keys["side"]]) if "side" in self.keys else [None]
        found = []
        for layer in layers if len(rows) else []:
            part = rows if layer is None else rows[rows[:, self.keys["side"]] == layer]
            where = [
                labels(self.path, part[:, self.keys[key]], key) if key in self.keys else None
                for key in ("node", "element", "point")
            ]
            for side in dict.fromkeys(side for _, _, side in self.values):
                columns = [(entry, part[:, k]) for k, entry, own in self.values if own == side]
                side = side if layer is None else f"section point {layer:g}"
                found.append(
                    Piece(columns, where[0], where[1], where[2], self.instance, side, None, self.path, self.line)
                )
        return found


def frame_of(tables: list[Printed], **described: object) -> Frame:
    def load() -> list[Piece]:
        if not (pieces := [piece for table in tables for piece in table.pieces()]):
            raise InputError.at(
                tables[0].path, tables[0].line(), "this table has no rows: the file is cut short. Export it again."
            )
        return pieces

    supplies = supplied(entry for table in tables for _, entry, _ in table.values)
    return Frame(load, supplies, instances=frozenset(table.instance for table in tables), **described)  # type: ignore[arg-type]
