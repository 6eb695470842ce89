"""Sorting the rows of a stress table into frames, instances and sides."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..text import Table
from ..text.cells import Cell, is_number
from ..text.fortran import parse_number


class RowGroup(NamedTuple):
    texts: dict[str, str]  # by role: what its rows have in that column
    rows: np.ndarray


def group_rows(table: Table, roles: Mapping[str, int], by: Sequence[str], rows: np.ndarray) -> list[RowGroup]:
    """The rows that agree in the columns of those roles, in order of first appearance."""
    import pandas as pd

    places = {role: roles[role] for role in by if role in roles}
    group_of_row = np.zeros(len(rows), np.int64)
    for place in places.values():
        codes = _value_codes(table.cells[place][rows], table.decimal)
        group_of_row, _ = pd.factorize(group_of_row * (codes.max() + 1) + codes)
    order = np.argsort(group_of_row, kind="stable")
    group_starts = np.flatnonzero(np.diff(group_of_row[order])) + 1
    groups = []
    for members in np.split(rows[order], group_starts):
        texts = {role: _text(table.cells[place][members[0]]) for role, place in places.items()}
        groups.append(RowGroup(texts, members))
    return groups


def _value_codes(cells: np.ndarray, decimal: str) -> np.ndarray:
    """Equal integers for cells that say the same: 1 and 1.0, or Top and TOP."""
    import pandas as pd

    spelling_of_cell, spellings = pd.factorize(cells)
    values = [_canonical(_text(spelling), decimal) for spelling in spellings]
    value_of_spelling, _ = pd.factorize(np.array(values, dtype=object))
    return value_of_spelling[spelling_of_cell]


def _text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"


def _canonical(text: str, decimal: str) -> str:
    number = number_in(text, decimal)
    return text.casefold() if number is None else repr(number)


def number_in(text: str, decimal: str) -> float | None:
    """None if the text is a name."""
    if not is_number(text):
        return None
    try:
        return parse_number(text.replace(decimal, "."))
    except ValueError:
        return None


def in_time_order(groups: list[RowGroup], decimal: str) -> list[RowGroup]:
    """Sorted if steps, frames and times are all numbers, and as the table has them if not."""
    sort_keys = []
    for group in groups:
        numbers = [number_in(text, decimal) for text in group.texts.values()]
        if None in numbers:
            return groups
        sort_keys.append(numbers)
    order = sorted(range(len(groups)), key=lambda index: sort_keys[index])
    return [groups[index] for index in order]
