"""CSV, tab-separated and Excel tables in any encoding, separator and decimal mark."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..notes import Note, Remarks
from .cells import is_number
from .columns import Columns, HeaderRule
from .contents import NO_LINE_END, ends_in_a_number, head, read_text
from .decimal_mark import Header, Row, decimal_mark
from .headers import role
from .rows import table_from_rows
from .table import Table, is_numeric
from .workbook import sheets_of

HEADER_LINES = 60
_ZIP_SIGNATURE = b"PK\x03\x04"
_SEPARATORS = "\t;,|"
_WHITESPACE = " "
_WORTH_PANDAS = 1 << 16  # characters


def read_table(path: Path, expected: HeaderRule, decimal: str | None = None) -> Table:
    """The table under the first row that is the expected header. The decimal mark is found out, unless given."""
    tables = read_tables(path, expected, decimal)
    if len(tables) > 1:
        raise several_sheets(tables, "Keep one, or put all rows on one sheet.")
    table = tables[0]
    if isinstance(expected, Columns):
        table.warn_of_unused([place for place in table.unused(expected) if role(table.names[place]) is None])
    return table


def read_tables(
    path: Path, expected: HeaderRule, decimal: str | None = None, has_decimal_option: bool = False
) -> list[Table]:
    """One table, or one for each sheet of a workbook that has the expected header."""
    if not head(path).strip():
        raise InputError.at(path, None, "is empty. Save it again.")
    start = Header(path, 0, [], "", has_decimal_option)
    if head(path, len(_ZIP_SIGNATURE)) == _ZIP_SIGNATURE:
        tables = _read_workbook(start, expected, decimal)
    else:
        tables = _read_delimited(start, expected, decimal)
    if not tables:
        message = f"has no header row with {expected.description} in its first {HEADER_LINES} lines. Add one."
        raise InputError.at(path, None, message)
    return tables


def several_sheets(tables: list[Table], fix: str) -> InputError:
    names = ", ".join(repr(table.sheets[0]) for table in tables)
    return InputError.at(tables[0].path, None, f"has a table on each of the sheets {names}. {fix}")


def _read_workbook(start: Header, expected: HeaderRule, decimal: str | None) -> list[Table]:
    tables: list[Table] = []
    unused = []
    seen = []
    for sheet, rows in sheets_of(start.path).items():
        if rows in seen:  # a copy
            continue
        seen.append(rows)
        candidates = [(line, [str(cell).strip() for cell in cells]) for line, cells in rows[:HEADER_LINES]]
        line, names = next(((line, names) for line, names in candidates if expected.is_header(names)), (0, []))
        if names and (_has_numbers(rows[line:]) or not tables):
            table = table_from_rows(start._replace(line=line, names=names), rows[line:], decimal)
            table.sheets = [sheet] * len(table)
            table.titles = [" ".join(cells) for above, cells in candidates if above < line]
            tables.append(table)
        elif _has_numbers(rows):
            unused.append(repr(sheet))
    if tables and unused:
        text = f"The sheets {', '.join(unused)} hold numbers, but not under the expected header. They are not used."
        tables[0].remarks.warn(Note("unused_sheets", text).about(start.path.name))
    return tables


def _has_numbers(rows: list[Row]) -> bool:
    return any(is_number(cell) for _, cells in rows for cell in cells)


def _read_delimited(start: Header, expected: HeaderRule, decimal: str | None) -> list[Table]:
    text = read_text(start.path)
    body_start = 0
    for line_number, line in enumerate(text.split("\n", HEADER_LINES)[:HEADER_LINES], 1):
        body_start += len(line) + 1
        separator = _separator(line)
        names = _names(line, separator)
        if expected.is_header(names):
            header = start._replace(line=line_number, names=names, separator=separator)
            table = _read_body(header, text[body_start:], decimal)
            table.titles = text[:body_start].splitlines()[: line_number - 1]
            if ends_in_a_number(start.path):
                table.remarks.warn(NO_LINE_END.about(start.path.name))
            return [table]
    return []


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
    remarks = Remarks()
    table = None
    if len(body) >= _WORTH_PANDAS:
        may_have_commas = ('"' if header.separator == "," else ",") in body
        if decimal is None and (may_have_commas or "." in body):
            decimal = decimal_mark(header, _rows(header, body), remarks)
        table = _regular_table(header, body, decimal or ".")
    if table is None:
        table = table_from_rows(header, list(_rows(header, body)), decimal)
    table.remarks.warn(*remarks.warnings)
    return table


def _rows(header: Header, body: str) -> Iterator[Row]:
    lines = (match[0] for match in re.finditer(".*\n?", body))
    if header.separator == _WHITESPACE:
        yield from enumerate((line.split() for line in lines), header.line + 1)
        return
    reader = csv.reader(lines, delimiter=header.separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield header.line + reader.line_num, cells
    except csv.Error as error:
        line = header.line + reader.line_num
        raise InputError.at(header.path, line, f"{error}. Check the quotes in this row.") from None


def _regular_table(header: Header, body: str, decimal: str) -> Table | None:
    """The quick way, for a table with nothing odd about it."""
    import pandas as pd

    try:
        with warnings.catch_warnings(action="ignore"):
            parsed = pd.read_csv(
                io.BytesIO(body.rstrip("\n").encode()),
                sep=r"\s+" if header.separator == _WHITESPACE else header.separator,
                decimal=decimal,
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
    # Numbers in a column that pandas took for words have something odd among them.
    worded = [column for column in columns if not is_numeric(column)]
    if any(is_number(cell) for column in worded for cell in (*column[:50], *column[-50:])):
        return None
    lines = header.line + 1 + np.arange(len(parsed))
    return Table(header.path, header.names, columns, lines, decimal, header.line)
