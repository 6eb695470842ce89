"""CSV, tab-separated and Excel tables in any encoding, separator and decimal mark."""

import csv
import io
import re
import warnings
import zipfile
from pathlib import Path

import numpy as np

from ..errors import InputError
from .cells import Cell, is_number
from .columns import HeaderRule
from .contents import head, read_text
from .rows import Header, Row, table_from_rows
from .table import Table, is_numeric

HEADER_LINES = 60
_ZIP_SIGNATURE = b"PK"
_SEPARATORS = "\t;,|"
_WHITESPACE = " "
_WORTH_PANDAS = 1 << 16  # characters


def read_table(path: Path, expected: HeaderRule, decimal: str | None = None) -> Table:
    """The table under the first row that is the expected header. The decimal mark is found out, unless given."""
    if head(path, 2) == _ZIP_SIGNATURE:
        table = _read_workbook(path, expected, decimal)
    else:
        table = _read_delimited(path, expected, decimal)
    if table is None:
        message = f"has no header row with {expected.description} in its first {HEADER_LINES} lines. Add one."
        raise InputError.at(path, None, message)
    return table


def _read_workbook(path: Path, expected: HeaderRule, decimal: str | None) -> Table | None:
    for rows in _sheets(path):
        for line, cells in rows[:HEADER_LINES]:
            names = [str(cell).strip() for cell in cells]
            if expected.is_header(names):
                return table_from_rows(Header(path, line, names, separator=""), rows[line:], decimal)
    return None


def _sheets(path: Path) -> list[list[Row]]:
    import openpyxl

    sheets: list[list[Row]] = []
    try:
        book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        for sheet in book.worksheets:
            rows = [[_sheet_cell(value) for value in values] for values in sheet.values]
            sheets.append(list(enumerate(rows, 1)))
    except (zipfile.BadZipFile, KeyError, OSError, ValueError) as error:
        raise InputError.at(path, None, f"is no readable Excel workbook ({error}). Save it again as .xlsx.") from None
    return sheets


def _sheet_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    return "" if value is None else str(value)


def _read_delimited(path: Path, expected: HeaderRule, decimal: str | None) -> Table | None:
    text = read_text(path)
    body_start = 0
    for line_number, line in enumerate(text.split("\n", HEADER_LINES)[:HEADER_LINES], 1):
        body_start += len(line) + 1
        separator = _separator(line)
        names = _names(line, separator)
        if expected.is_header(names):
            return _read_body(Header(path, line_number, names, separator), text[body_start:], decimal)
    return None


def _separator(line: str) -> str:
    """The one that cuts the line into the most cells."""
    best = max(_SEPARATORS, key=lambda separator: len(_split(line, separator)))
    return best if len(_split(line, best)) > 1 else _WHITESPACE


def _names(line: str, separator: str) -> list[str]:
    """The cells of a header, which may be written as a comment."""
    if separator == _WHITESPACE:
        names = re.findall(r"\S+(?:\s[(\[][^)\]]*[)\]])?", line.lstrip("#%"))  # a unit stays with its name
    else:
        names = _split(line.lstrip("#% "), separator)
    return [name.strip() for name in names]


def _split(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def _read_body(header: Header, body: str, decimal: str | None) -> Table:
    if decimal != "," and len(body) >= _WORTH_PANDAS:
        table = _regular_table(header, body)
        if table is not None:
            return table
    return table_from_rows(header, _rows(header, body), decimal)


def _rows(header: Header, body: str) -> list[Row]:
    if header.separator == _WHITESPACE:
        return list(enumerate((line.split() for line in body.split("\n")), header.line + 1))
    reader = csv.reader(io.StringIO(body), delimiter=header.separator, skipinitialspace=True)
    try:
        return [(header.line + reader.line_num, cells) for cells in reader]
    except csv.Error as error:
        line = header.line + reader.line_num
        raise InputError.at(header.path, line, f"{error}. Check the quotes in this row.") from None


def _regular_table(header: Header, body: str) -> Table | None:
    """The quick way, for a table with nothing odd about it."""
    import pandas as pd

    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = pd.read_csv(
                io.BytesIO(body.rstrip("\n").encode()),
                sep=r"\s+" if header.separator == _WHITESPACE else header.separator,
                header=None,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            )
    except ValueError:
        return None
    columns = [parsed[name].to_numpy() for name in parsed]
    if len(columns) != len(header.names) or not is_numeric(columns[-1]):
        return None
    # Numbers in a column that pandas took for words have a decimal comma, or something odd among them.
    worded = [column for column in columns if not is_numeric(column)]
    if any(is_number(cell) for column in worded for cell in column[:50]):
        return None
    lines = header.line + 1 + np.arange(len(parsed))
    return Table(header.path, header.names, columns, lines, ".", header.line)
