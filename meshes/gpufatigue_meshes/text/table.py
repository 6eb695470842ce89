"""A table that has been read: its columns as numbers or words, and errors that name their place."""

import difflib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from ..errors import InputError, suggestion
from .cells import is_number, parse_cell
from .columns import Column, Columns, places_of


@dataclass
class Table:
    """A column is asked for as a ``Column``, by its name, or by its place in the header."""

    path: Path
    names: list[str]
    cells: list[np.ndarray]  # by column: numbers, or text
    lines: np.ndarray  # of each row in the file
    decimal: str = "."
    header_line: int = 1

    @classmethod
    def from_arrays(cls, title: str, arrays: Mapping[str, np.ndarray]) -> Self:
        """From flat arrays of equal length. In errors, ``title`` stands for the file and the index for the line."""
        columns = list(arrays.values())
        return cls(Path(title), list(arrays), columns, np.arange(len(columns[0])))

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, column: Column | str) -> bool:
        return bool(_as_column(column).places_in(self.names))

    def index(self, column: Column | str | int) -> int:
        """The place of a column, which must be there exactly once."""
        if isinstance(column, int):
            return column
        name = _as_column(column).spelling_in(self.names)
        places = places_of(name, self.names)
        if not places:
            raise self.header_error(f"has no column {name!r}. {suggestion(name, self.names)}")
        if len(places) > 1:
            raise self.header_error(f"has several columns {name!r}. Rename one.")
        return places[0]

    def text(self, column: Column | str | int) -> np.ndarray:
        """A column of strings, with single spaces between words."""
        cells = self.cells[self.index(column)]
        if is_numeric(cells):
            return np.array([f"{value:.15g}" for value in cells], dtype=object)
        return np.array([" ".join(str(cell).split()) for cell in cells], dtype=object)

    def numbers(self, column: Column | str | int, gaps: bool = False) -> np.ndarray:
        """A column of numbers. Empty cells are NaN if ``gaps`` allows them, and an error if not."""
        place = self.index(column)
        cells = self.cells[place]
        if is_numeric(cells):
            values = cells.astype(float)
        else:
            values = np.array([self._number(place, row) for row in range(len(cells))], float)
        if not gaps:
            self._refuse_gaps(place, values)
        return values

    def holds_numbers(self, column: Column | str | int) -> bool:
        """Whether any cell of the column is a number."""
        return any(is_number(cell) for cell in self.cells[self.index(column)])

    def unused(self, expected: Columns) -> list[int]:
        """The places of the columns that are none of those expected."""
        used = {place for column in expected.columns for place in column.places_in(self.names)}
        return [place for place in range(len(self.names)) if place not in used]

    def refuse_misspelt(self, expected: Columns) -> None:
        """Refuse an unknown column whose name is close to that of an absent one, which would count as not given."""
        absent = [column.name for column in expected.columns if not self.has(column)]
        for place in self.unused(expected):
            name = self.names[place]
            if close := difflib.get_close_matches(name.lower(), absent, n=1, cutoff=0.7):
                raise self.header_error(f"unknown column {name!r}. Did you mean {close[0]!r}?")

    def refuse(self, wrong: np.ndarray, message: str) -> None:
        """Raise an error at the first row that is ``wrong``, if there is one."""
        if wrong.any():
            raise self.error(message, int(np.argmax(wrong)))

    def error(self, message: str, row: int | None = None) -> InputError:
        """An error that names the file, and the line of ``row``."""
        line = None if row is None else int(self.lines[row])
        return InputError.at(self.path, line, message)

    def header_error(self, message: str) -> InputError:
        return InputError.at(self.path, self.header_line, message)

    def _number(self, place: int, row: int) -> float:
        cell = self.cells[place][row]
        try:
            return parse_cell(cell, self.decimal)
        except ValueError:
            culprit = f"{cell.strip()!r} in column {self.names[place]!r}"
            message = f"{culprit} is no number with the decimal mark {self.decimal!r}. Correct or remove it."
            raise self.error(message, row) from None

    def _refuse_gaps(self, place: int, values: np.ndarray) -> None:
        filled = np.isfinite(values)
        if filled.all():
            return
        first_gap = int(np.argmin(filled))
        if filled[first_gap:].any():
            cause = "has a gap"
        else:
            cause = "ends before the others: the columns are of unequal length"
        raise self.error(f"column {self.names[place]!r} {cause}. Give a number in every row.", first_gap)


def is_numeric(cells: np.ndarray) -> bool:
    """Whether a column is stored as numbers, and so needs no parsing."""
    return cells.dtype.kind in "iuf"


def _as_column(column: Column | str) -> Column:
    return Column(column) if isinstance(column, str) else column
