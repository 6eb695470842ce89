"""From the rows under a header to a table: rules, comments, a row of units, and the decimal mark."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .cells import Cell, is_number, may_group_thousands, other_mark, tidy
from .table import Table

Row = tuple[int, Sequence[Cell]]  # its line in the file, and its cells

_SPREADSHEET_ERROR = re.compile(r"#[\w/]+[!?]|#N/?[AV]|#{3,}", re.I)
_LONGEST_UNIT = 11


class Header(NamedTuple):
    path: Path
    line: int
    names: list[str]
    separator: str  # empty in a workbook


def table_from_rows(header: Header, rows: Sequence[Row], decimal: str | None) -> Table:
    names = list(header.names)
    while names and not names[-1]:
        names.pop()
    lines: list[int] = []
    records: list[list[Cell]] = []
    for line, cells in rows:
        texts = [str(cell).strip() for cell in cells]
        if _holds_no_data(texts, names):
            continue
        if not records and _is_row_of_units(texts):
            names = _with_units(names, texts)
            continue
        _check_width(header, line, texts, len(names))
        padding = [""] * (len(names) - len(cells))
        lines.append(line)
        records.append([*cells[: len(names)], *padding])
    if not records:
        raise InputError.at(header.path, header.line, "has a header but no rows. Export it again.")
    grid = np.empty((len(records), len(names)), dtype=object)
    grid[:] = records
    decimal = decimal or _decimal_mark(header, lines, records)
    return Table(header.path, names, list(grid.T), np.array(lines), decimal, header.line)


def _holds_no_data(texts: list[str], names: list[str]) -> bool:
    """An empty row, a rule of dashes, a comment, or the header once more."""
    joined = "".join(texts)
    if not joined:
        return True
    is_rule = not joined.strip("-=") and len(joined) > 2 * len(names)
    return is_rule or _is_comment(texts) or texts[: len(names)] == names


def _is_comment(texts: list[str]) -> bool:
    if not texts[0].startswith("#"):
        return False
    is_broken_formula = _SPREADSHEET_ERROR.fullmatch(texts[0]) and any(texts[1:])
    return not is_broken_formula


def _is_row_of_units(texts: list[str]) -> bool:
    return all(len(text) <= _LONGEST_UNIT and not is_number(text) for text in texts)


def _with_units(names: list[str], units: list[str]) -> list[str]:
    names = list(names)
    for place, text in enumerate(units[: len(names)]):
        unit = text.strip("()[]")
        if unit.strip("-"):
            names[place] += f" ({unit})"
    return names


def _check_width(header: Header, line: int, texts: list[str], width: int) -> None:
    too_short = len(texts) < width and header.separator  # a workbook leaves out the empty cells that end a row
    if too_short or any(texts[width:]):
        fix = "The file may be cut short, its columns of unequal length, or a decimal comma unquoted: save it again."
        raise InputError.at(header.path, line, f"has {len(texts)} values under a header of {width}. {fix}")


def _decimal_mark(header: Header, lines: list[int], records: list[list[Cell]]) -> str:
    """The first number that shows it decides. If all commas could also stand between thousands, ask."""
    doubtful_comma = None
    for line, token in _numbers_with_marks(lines, records):
        last_mark = max(".,", key=token.rfind)
        if not may_group_thousands(token, last_mark):
            return last_mark
        if token.count(last_mark) > 1:
            return other_mark(last_mark)
        if last_mark == "," and doubtful_comma is None:
            doubtful_comma = (line, token)
    if doubtful_comma is None:
        return "."
    if header.separator == ";":
        return ","
    line, token = doubtful_comma
    cause = f"{token!r} may have a decimal comma or a comma between thousands"
    raise InputError.at(header.path, line, f"{cause}. Save it with decimal points, or say which with decimal=','.")


def _numbers_with_marks(lines: list[int], records: list[list[Cell]]) -> Iterator[tuple[int, str]]:
    """Each number that is written with a point or a comma, after its line."""
    for line, cells in zip(lines, records, strict=True):
        for cell in cells:
            if isinstance(cell, str) and ("," in cell or "." in cell):
                token = tidy(cell)
                if is_number(token):
                    yield line, token
