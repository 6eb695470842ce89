"""CSV, tab-separated and Excel tables in any encoding, separator and decimal mark."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, suggestion
from .encodings import head, number, read_text
from .headers import split_unit

HEADER_LINES = 60
_BLANK = ("", "nan", "na", "n/a", "#n/a", "null", "none", "novalue", "-")
_SPREADSHEET_ERROR = re.compile(r"#[\w/]+[!?]|#N/?[AV]|#{3,}", re.I)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}


@dataclass
class Table:
    path: Path
    names: list[str]
    cells: list[np.ndarray]  # by column: numbers, or text
    lines: np.ndarray
    decimal: str = "."
    header_line: int = 1

    def index(self, name: str | int) -> int:
        if isinstance(name, int):
            return name
        matches = self.matches(name)
        if len(matches) != 1:
            cause = "has several columns" if matches else "has no column"
            raise InputError.at(
                self.path,
                self.header_line,
                f"{cause} {name!r}. {'Rename one.' if matches else suggestion(name, self.names)}",
            )
        return matches[0]

    def matches(self, name: str) -> list[int]:
        """Columns of that name, whatever the letter case, spacing and unit."""
        exact = [k for k, found in enumerate(self.names) if found == name]
        return exact or [
            k for k, found in enumerate(self.names) if _plain(name) in (_plain(found), _plain(split_unit(found)[0]))
        ]

    def text(self, column: str | int) -> np.ndarray:
        cells = self.cells[self.index(column)]
        if cells.dtype.kind in "iuf":
            return np.array([f"{value:.15g}" for value in cells], dtype=object)
        return np.array([" ".join(str(cell).split()) for cell in cells], dtype=object)

    def numbers(self, column: str | int, gaps: bool = False) -> np.ndarray:
        """A column of numbers. Empty cells are NaN if ``gaps`` allows them, and an error if not."""
        at = self.index(column)
        cells = self.cells[at]
        values = (
            cells.astype(float)
            if cells.dtype.kind in "iuf"
            else np.array([self._number(at, k) for k in range(len(cells))], float)
        )
        if not gaps and not np.isfinite(values).all():
            row = int(np.argmin(np.isfinite(values)))
            cause = (
                "has a gap"
                if np.isfinite(values[row:]).any()
                else "ends before the others: the columns are of unequal length"
            )
            raise InputError.at(
                self.path, int(self.lines[row]), f"column {self.names[at]!r} {cause}. Give a number in every row."
            )
        return values

    def _number(self, column: int, row: int) -> float:
        cell = self.cells[column][row]
        if not isinstance(cell, str):
            return float(cell)
        token = _tidy(cell)
        if token.lower() in _BLANK:
            return np.nan
        other = "," if self.decimal == "." else "."
        whole, mark, rest = token.partition(self.decimal)
        try:
            if other in token and not _GROUPED[other].fullmatch(whole):
                raise ValueError
            return number(whole.replace(other, "") + (mark and ".") + rest)
        except ValueError:
            cause = (
                f"{cell.strip()!r} in column {self.names[column]!r} is no number with the decimal mark {self.decimal!r}"
            )
            raise InputError.at(self.path, int(self.lines[row]), f"{cause}. Correct or remove it.") from None


def _plain(name: str) -> str:
    return re.sub(r"[\s_\-]", "", name).casefold()


def _tidy(cell: str) -> str:
    """Without padding, typographic minus signs, and spaces or apostrophes between thousands."""
    token = cell.strip().strip("\u200b").lstrip("'").replace("−", "-").replace("–", "-")
    return re.sub(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))", "", token)


def is_number(cell: Any) -> bool:
    return bool(re.fullmatch(r"[-+]?(?=[.,]?\d)[\d.,]+([eEdD][-+]?\d+)?", _tidy(str(cell))))


def read_table(
    path: Path, is_header: Callable[[Sequence[str]], bool], wanted: str, decimal: str | None = None
) -> Table:
    """The table under the first row that ``is_header`` accepts. ``wanted`` describes that row for the error."""
    missing = InputError.at(path, None, f"has no header row with {wanted} in its first {HEADER_LINES} lines. Add one.")
    if head(path, 2) == b"PK":
        for rows in _sheets(path):
            for at, row in enumerate(rows[:HEADER_LINES]):
                if is_header(names := [str(cell).strip() for cell in row]):
                    return _from_rows(path, names, at + 1, list(enumerate(rows[at + 1 :], at + 2)), "", decimal)
        raise missing
    text = read_text(path)
    lines = text.split("\n", HEADER_LINES)[:HEADER_LINES]
    for at, line in enumerate(lines):
        separator = max("\t;,|", key=lambda mark: len(_cells(line, mark)))
        separator = separator if len(_cells(line, separator)) > 1 else " "
        names = [
            name.strip() for name in _cells(line.lstrip("#% ") if separator != " " else line.lstrip("#%"), separator)
        ]
        if is_header(names):
            body = text[sum(len(skipped) + 1 for skipped in lines[: at + 1]) :]
            if decimal != "," and (table := _plain_table(path, names, at + 1, body, separator)):
                return table
            return _from_rows(path, names, at + 1, _rows(path, body, separator, at + 2), separator, decimal)
    raise missing


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.findall(r"\S+(?:\s[(\[][^)\]]*[)\]])?", line)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _rows(path: Path, body: str, separator: str, first: int) -> list[tuple[int, Sequence[Any]]]:
    if separator == " ":
        return list(enumerate((line.split() for line in body.split("\n")), first))
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True)
    try:
        return [(reader.line_num + first - 1, row) for row in reader]
    except csv.Error as error:
        raise InputError.at(path, reader.line_num + first - 1, f"{error}. Check the quotes in this row.") from None


def _sheets(path: Path) -> list[list[Sequence[Any]]]:
    import openpyxl

    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        return [
            [
                [cell if type(cell) in (int, float) else "" if cell is None else str(cell) for cell in row]
                for row in sheet.values
            ]
            for sheet in book.worksheets
        ]
    except (zipfile.BadZipFile, KeyError, OSError, ValueError) as error:
        raise InputError.at(path, None, f"is no readable Excel workbook ({error}). Save it again as .xlsx.") from None


def _plain_table(path: Path, names: list[str], header: int, body: str, separator: str) -> Table | None:
    """The quick way, for a table with nothing odd about it."""
    import pandas as pd

    if len(body) < 1 << 16:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            options = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
            found = pd.read_csv(
                io.BytesIO(body.rstrip("\n").encode()),
                sep=r"\s+" if separator == " " else separator,
                header=None,
                **options,
            )
    except ValueError:
        return None
    cells = [found[column].to_numpy() for column in found]
    worded = [column for column in cells if column.dtype.kind not in "iuf"]
    if (
        len(cells) != len(names)
        or cells[-1].dtype.kind not in "iuf"
        or any(is_number(cell) for column in worded for cell in column[:50])
    ):
        return None
    return Table(path, names, cells, np.arange(len(found)) + header + 1, ".", header)


def _from_rows(
    path: Path,
    names: list[str],
    header: int,
    rows: list[tuple[int, Sequence[Any]]],
    separator: str,
    decimal: str | None,
) -> Table:
    while names and not names[-1]:
        names = names[:-1]
    kept: list[tuple[int, list[Any]]] = []
    for line, row in rows:
        shown = [str(cell).strip() for cell in row]
        joined = "".join(shown)
        rule = not joined.strip("-=") and len(joined) > 2 * len(names)
        comment = (
            any(shown[:1])
            and joined.startswith("#")
            and not (_SPREADSHEET_ERROR.fullmatch(shown[0]) and any(shown[1:]))
        )
        if not joined or rule or comment or shown[: len(names)] == names:
            continue
        if not kept and not any(map(is_number, shown)) and all(len(cell) < 12 for cell in shown):  # a row of units
            units = [cell.strip("()[]") for cell in shown] + [""] * len(names)
            names = [f"{name} ({unit})" if unit.strip("-") else name for name, unit in zip(names, units, strict=False)]
            continue
        if (len(row) < len(names) and separator) or any(shown[len(names) :]):
            fix = (
                "The file may be cut short, its columns of unequal length, or a decimal comma unquoted: save it again."
            )
            raise InputError.at(path, line, f"has {len(row)} values under a header of {len(names)}. {fix}")
        kept.append((line, [*row, *[""] * len(names)][: len(names)]))
    if not kept:
        raise InputError.at(path, header, "has a header but no rows. Export it again.")
    cells = np.empty((len(kept), len(names)), dtype=object)
    cells[:] = [row for _, row in kept]
    lines = np.array([line for line, _ in kept])
    return Table(path, names, list(cells.T), lines, decimal or _decimal_mark(path, cells, lines, separator), header)


def _decimal_mark(path: Path, cells: np.ndarray, lines: np.ndarray, separator: str) -> str:
    """The first number that shows it decides. If all commas could also stand between thousands, ask."""
    doubtful = None
    for line, row in zip(lines, cells, strict=True):
        for cell in row:
            if isinstance(cell, str) and ("," in cell or "." in cell) and is_number(token := _tidy(cell)):
                mark = max(".,", key=token.rfind)
                if not _GROUPED[mark].fullmatch(token):
                    return mark
                if token.count(mark) > 1:
                    return "," if mark == "." else "."
                doubtful = doubtful if doubtful and doubtful[2] == "," else (int(line), token, mark)
    if doubtful and doubtful[2] == "," and separator != ";":
        cause = f"{doubtful[1]!r} may have a decimal comma or a comma between thousands"
        raise InputError.at(path, doubtful[0], f"{cause}. Save it with decimal points, or say which with decimal=','.")
    return doubtful[2] if doubtful else "."
