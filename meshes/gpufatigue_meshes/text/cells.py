"""One cell of a user's table: whether it is a number, and which."""

import math
import re

from .fortran import parse_number

Cell = str | float

_BLANK = ("", "nan", "na", "n/a", "#n/a", "null", "none", "novalue", "-")
_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)[\d.,]+([eEdD][-+]?\d+)?")
_SPACE_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[ '’\u00a0\u202f](?=\d{3}(?!\d))")
_TO_ASCII = str.maketrans("−–－＋．，０１２３４５６７８９", "---+.,0123456789")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}


def tidy(cell: str) -> str:
    """Without padding, typographic minus signs, full-width digits, and spaces or apostrophes between thousands."""
    token = cell.strip().strip("\u200b").lstrip("'")
    token = token.translate(_TO_ASCII)
    return _SPACE_BETWEEN_THOUSANDS.sub("", token)


def is_number(cell: Cell) -> bool:
    """With either decimal mark."""
    return bool(_NUMBER.fullmatch(tidy(str(cell))))


def may_group_thousands(token: str, mark: str) -> bool:
    """Whether each ``mark`` in the token stands where it could separate thousands."""
    return bool(_GROUPED[mark].fullmatch(token))


def other_mark(mark: str) -> str:
    return "," if mark == "." else "."


def parse_cell(cell: Cell, decimal: str) -> float:
    """NaN for a blank cell. Raises ValueError for one that is no number with this decimal mark."""
    if not isinstance(cell, str):
        return float(cell)
    token = tidy(cell)
    if token.lower() in _BLANK:
        return math.nan
    thousands = other_mark(decimal)
    whole, mark, fraction = token.partition(decimal)
    if thousands in token and not may_group_thousands(whole, thousands):
        raise ValueError(cell)
    digits = whole.replace(thousands, "")
    return parse_number(f"{digits}.{fraction}" if mark else digits)
