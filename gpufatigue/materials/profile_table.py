"""Measured hardness and residual stress over the depth."""

from pathlib import Path

import numpy as np

from gpufatigue_meshes.text import Column, Columns, read_table

DEPTH = Column("depth", header_pattern="^depth")
HARDNESS = Column("hardness", aliases=("hv",))
RESIDUAL = Column("residual", aliases=("residual_stress",))


class ProfileTable:
    def __init__(self, path: Path) -> None:
        table = read_table(path, Columns("depth", [DEPTH, HARDNESS, RESIDUAL]))
        self._depth = table.numbers(DEPTH)
        unsorted = "depth must rise from row to row, from 0 or more. Sort it."
        if len(table) < 2:
            raise table.error(unsorted)
        table.refuse(np.diff(self._depth, prepend=-1e-12) <= 0, unsorted)
        self._columns = {column.name: table.numbers(column) for column in (HARDNESS, RESIDUAL) if table.has(column)}
        self.warnings = table.remarks.warnings

    def at(self, column: str, depth: np.ndarray) -> np.ndarray | None:
        """None if there is no such column. Its first and last values hold beyond the table."""
        return np.interp(depth, self._depth, self._columns[column]) if column in self._columns else None
