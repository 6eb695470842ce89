"""A table that has been read: its columns as numbers or words, and errors that name their place."""

import difflib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import numpy as np

from ..errors import InputError, suggestion
from ..notes import Note, Remarks
from . import hardness, units
from .cells import is_number, parse_cell, tidy
from .columns import Column, Columns, places_of
from .headers import split_unit


@dataclass
class Table:
    """A column is asked for as a ``Column``, by its name, or by its place in the header."""

    path: Path
    names: list[str]
    cells: list[np.ndarray]  # by column: numbers, or text
    lines: np.ndarray  # of each row in the file
    decimal: str = "."
    header_line: int = 1
    remarks: Remarks = field(default_factory=Remarks)  # for the caller to pass on to the user
    sheets: list[str] = field(default_factory=list)  # of each row of a workbook
    titles: list[str] = field(default_factory=list)  # the lines above the header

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
        """A column of numbers. Empty cells are NaN if ``gaps`` allows them, and an error if not.

        A ``Column`` is converted from the unit in its header to MPa, mm, degrees, pure strain or HV. A column that is
        asked for by its name or place is as written.
        """
        place = self.index(column)
        cells = self.cells[place]
        if is_numeric(cells):
            values = cells.astype(float)
        else:
            values = np.array([self._number(place, row) for row in range(len(cells))], float)
        self.refuse(np.isinf(values), f"column {self.names[place]!r} holds an infinite value. Correct it.")
        if not gaps:
            self._refuse_gaps(place, values)
        return self._converted(place, values) if isinstance(column, Column) else values

    def marked(self, place: int, word: str) -> np.ndarray:
        """Which cells of a column hold that word, in any letter case."""
        cells = self.cells[place]
        if is_numeric(cells):
            return np.zeros(len(cells), bool)
        return np.array([str(cell).strip().lower() == word.lower() for cell in cells])

    def holds_numbers(self, column: Column | str | int) -> bool:
        """Whether any cell of the column is a number."""
        return any(is_number(cell) for cell in self.cells[self.index(column)])

    def unused(self, expected: Columns) -> list[int]:
        """The places of the columns that are none of those expected."""
        used = {place for column in expected.columns for place in column.places_in(self.names)}
        return [place for place in range(len(self.names)) if place not in used]

    def warn_of_unused(self, places: Sequence[int]) -> None:
        """Name those of the columns that hold numbers."""
        names = [repr(self.names[place]) for place in places if self.names[place] and self.holds_numbers(place)]
        if names:
            text = f"These columns are not used: {', '.join(names)}. If one should count, check its name."
            self.remarks.warn(Note("unused_columns", text).about(self.path.name))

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
        if self.sheets and row is not None:
            message = f"on sheet {self.sheets[row]!r}, {message}"
        return InputError.at(self.path, line, message)

    def header_error(self, message: str) -> InputError:
        return InputError.at(self.path, self.header_line, message)

    def _converted(self, place: int, values: np.ndarray) -> np.ndarray:
        name = self.names[place]
        _, unit = split_unit(name)
        if hardness.is_scale(unit):
            vickers = hardness.as_vickers(values, unit)
            message = f"{name!r} cannot be converted here: only HRC from 20 to 68 can. Give the hardness in HV."
            self.refuse(np.isnan(vickers) & ~np.isnan(values), message)
            if unit.upper() == "HRC":
                self.remarks.note(Note("hardness_scale", f"{name!r} is converted to HV, as for steel."))
            return vickers
        is_shear_strain = unit.lower() == "rad" and name.lower().startswith(("gamma", "γ"))
        factor = 1.0 if is_shear_strain else units.factor(unit)
        if factor is None:
            text = f"The unit of {name!r} is not known, so its numbers are used as they are."
            self.remarks.warn(Note("unknown_unit", text).about(self.path.name))
        return values * (factor or 1.0)

    def _number(self, place: int, row: int) -> float:
        cell = self.cells[place][row]
        try:
            return parse_cell(cell, self.decimal)
        except ValueError:
            token = tidy(cell)
            if is_number(token):
                fault = f"is no number with the decimal mark {self.decimal!r} of the table. Use one mark throughout."
            elif token.endswith((")", "-")):
                fault = "is no number. Write a negative number with a minus sign before it."
            else:
                fault = "is no number. Give the number alone, and its unit in the header."
            raise self.error(f"{cell.strip()!r} in column {self.names[place]!r} {fault}", row) from None

    def _refuse_gaps(self, place: int, values: np.ndarray) -> None:
        filled = np.isfinite(values)
        if filled.all():
            return
        first_gap = int(np.argmin(filled))
        if filled[first_gap:].any():
            cause = "has a gap"
        elif first_gap == 0:
            cause = "is empty"
        else:
            cause = "ends before the others: the columns are of unequal length"
        raise self.error(f"column {self.names[place]!r} {cause}. Give a number in every row.", first_gap)


def is_numeric(cells: np.ndarray) -> bool:
    """Whether a column is stored as numbers, and so needs no parsing."""
    return cells.dtype.kind in "iuf"


def _as_column(column: Column | str) -> Column:
    return Column(column) if isinstance(column, str) else column
