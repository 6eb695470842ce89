"""Whether a table's numbers have decimal points or decimal commas."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..notes import Note, Remarks
from .cells import Cell, is_number, may_group_thousands, other_mark, tidy

Row = tuple[int, Sequence[Cell]]  # its line in the file, and its cells

_COUNTS = re.compile(r"^(cycles|count|life|n_?f\b|node|element|zyklen|lastspiel|knoten)", re.I)


class Header(NamedTuple):
    path: Path
    line: int
    names: list[str]
    separator: str  # empty in a workbook
    has_decimal_option: bool = False  # whether the user can state the decimal mark of this table


class _Doubt(NamedTuple):
    """A number such as 1.150, whose mark may stand between thousands."""

    line: int
    place: int
    token: str


def decimal_mark(header: Header, rows: Iterable[Row], remarks: Remarks) -> str:
    """The first number that shows it decides. If every mark could also stand between thousands, this may ask."""
    doubts: dict[str, list[_Doubt]] = {".": [], ",": []}
    with_whole_numbers = set()
    for line, cells in rows:
        if cells and str(cells[0]).lstrip().startswith("#"):
            continue
        for place, cell in enumerate(cells[: len(header.names)]):
            token = tidy(cell) if isinstance(cell, str) else ""
            if not is_number(token):
                continue
            mark = max(".,", key=token.rfind)
            if mark not in token:
                with_whole_numbers.add(place)
            elif not may_group_thousands(token, mark):
                return mark
            elif token.count(mark) > 1:
                return other_mark(mark)
            elif mark == "." and header.separator == ",":
                return mark
            else:
                doubts[mark].append(_Doubt(line, place, token))
    if doubts[","]:
        return _by_commas(header, doubts[","], has_points=bool(doubts["."]))
    if doubts["."]:
        _check_points(header, doubts["."], with_whole_numbers, remarks)
    return "."


def _by_commas(header: Header, doubts: list[_Doubt], has_points: bool) -> str:
    """A count has no fraction, and semicolons go with decimal commas."""
    in_counts = [_is_count(header, doubt) for doubt in doubts]
    if header.separator != ";" and all(in_counts):
        return "."
    if header.separator == ";" and (has_points or not any(in_counts)):
        return ","
    raise _question(header, doubts[0], "comma")


def _check_points(header: Header, doubts: list[_Doubt], with_whole_numbers: set[int], remarks: Remarks) -> None:
    for doubt in doubts:
        # Beside 850, a decimal number would be written 1.15.
        keeps_its_zero = doubt.place in with_whole_numbers and doubt.token.endswith("0")
        if header.separator == ";" or keeps_its_zero or _is_count(header, doubt):
            raise _question(header, doubt, "point")
    text = f"Numbers such as {doubts[0].token} are read with a decimal point, though it could stand between thousands."
    remarks.warn(Note("decimal_mark", text).about(header.path.name))


def _is_count(header: Header, doubt: _Doubt) -> bool:
    return bool(_COUNTS.search(header.names[doubt.place]))


def _question(header: Header, doubt: _Doubt, mark_name: str) -> InputError:
    cause = f"{doubt.token!r} may have a decimal {mark_name} or a {mark_name} between thousands"
    if header.has_decimal_option:
        fix = "Give the decimal mark with decimal='.' or decimal=',' (--decimal)."
    else:
        fix = f"Save the table without marks between thousands or, if that is its decimal mark, write {doubt.token}0."
    return InputError.at(header.path, doubt.line, f"{cause}. {fix}")
