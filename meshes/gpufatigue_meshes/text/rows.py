"""From the rows under a header to a table: rules, comments, a row of units, and the decimal mark."""

import re
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..notes import Note, Remarks
from .cells import Cell, is_number
from .decimal_mark import Header, Row, decimal_mark
from .headers import split_unit
from .table import Table

_SPREADSHEET_ERROR = re.compile(r"#[\w/]+[!?]|#N/?[AV]|#{3,}", re.I)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|totale|sum|summe|somme|suma|gesamt|mean|mittel(wert)?|average|avg|moyenne|min(imum)?"
    r"|max(imum)?|at (node|element)|итого|всего|合计|合計|总计)\s*[:.]?",
    re.I,
)
_LONGEST_UNIT = 11


def table_from_rows(header: Header, rows: Sequence[Row], decimal: str | None) -> Table:
    names = list(header.names)
    while names and not names[-1]:
        names.pop()
    remarks = Remarks()
    lines: list[int] = []
    records: list[list[Cell]] = []
    for line, cells in _without_totals(header, rows, remarks):
        texts = [str(cell).strip() for cell in cells]
        if _holds_no_data(texts, header.names[: len(names)]):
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
    decimal = decimal or decimal_mark(header, zip(lines, records, strict=True), remarks)
    return Table(header.path, names, list(grid.T), np.array(lines), decimal, header.line, remarks)


def _without_totals(header: Header, rows: Sequence[Row], remarks: Remarks) -> Sequence[Row]:
    """The sums, means and extremes under a table are no samples."""
    stop = len(rows)
    while stop:
        line, cells = rows[stop - 1]
        title = next(filter(None, (str(cell).strip() for cell in cells)), "")
        if title and not _SUMMARY.fullmatch(title):
            break
        if title:
            remarks.note(Note("total_row", f"Line {line} of {header.path.name}, {title!r}, is left out."))
        stop -= 1
    return rows[:stop]


def _holds_no_data(texts: list[str], names: list[str]) -> bool:
    """An empty row, a rule of dashes, a code fence, a comment, or the header once more."""
    joined = "".join(texts)
    if not joined:
        return True
    is_rule = joined == "```" or (not joined.strip("-=") and len(joined) > 2 * len(names))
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
        if unit.strip("-") and split_unit(names[place])[1] != unit:
            names[place] += f" ({unit})"
    return names


def _check_width(header: Header, line: int, texts: list[str], width: int) -> None:
    too_short = len(texts) < width and header.separator  # a workbook leaves out the empty cells that end a row
    if too_short or any(texts[width:]):
        fix = "The file may be cut short, its columns of unequal length, or a decimal comma unquoted: save it again."
        raise InputError.at(header.path, line, f"has {len(texts)} values under a header of {width}. {fix}")
