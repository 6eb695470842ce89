"""Channels in a CSV or Excel table."""

import contextlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from gpufatigue_meshes.text import Column, Columns, Table, read_table, release
from gpufatigue_meshes.text.cells import is_number
from gpufatigue_meshes.text.headers import split_unit

from ...errors import InputError
from .arrays import as_floats
from .recording import Channel, Recording
from .time_names import is_time

_ISO_INSTANT = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d")


class TableFile(Recording):
    """``wanted`` are names by which the header row is known. Without any, it is the words above the numbers."""

    format = "table"
    is_made_for_the_job = True

    def __init__(self, path: Path, wanted: Sequence[str] = ()) -> None:
        table = read_table(path, _header_rule(path, wanted))
        release()
        super().__init__(path, [_channel(table, place) for place in range(len(table.names))])
        self._table = table
        self.remarks.note(*table.remarks.notes)
        self.remarks.warn(*(warning for warning in table.remarks.warnings if warning.kind != "unused_columns"))

    def read(self, places: Sequence[int]) -> np.ndarray:
        return np.column_stack([self._samples(place) for place in places])

    def error(self, message: str, sample: int | None = None) -> InputError:
        return self._table.error(message, sample)

    def header_error(self, message: str) -> InputError:
        return self._table.header_error(message)

    def _samples(self, place: int) -> np.ndarray:
        if self.channels[place].holds != "instants":
            return self._table.numbers(place)
        import pandas as pd

        instants = pd.to_datetime(self._table.text(place), format="ISO8601", utc=True, errors="coerce")
        self._table.refuse(instants.isna(), f"column {self.label(place)!r} holds no date and time. Correct it.")
        return as_floats(np.asarray(instants, "datetime64[ns]"))


def _channel(table: Table, place: int) -> Channel:
    name = table.names[place]
    if is_time(name) and len(table) and _ISO_INSTANT.match(str(table.cells[place][0]).strip()):
        return Channel(name, "s", "instants")
    return Channel(name, split_unit(name)[1], "numbers" if table.holds_numbers(place) else "other")


@dataclass
class _Rows:
    """A header rule that accepts one known row, and keeps all those that it is shown."""

    header: list[str] | None = None
    seen: list[list[str]] = field(default_factory=list)
    description = "the names of the channels"

    def is_header(self, names: Sequence[str]) -> bool:
        self.seen.append(list(names))
        return self.seen[-1] == self.header


def _header_rule(path: Path, wanted: Sequence[str]) -> Columns | _Rows:
    if wanted:
        return Columns(f"the channel names {', '.join(wanted)}", [Column(name) for name in wanted], timed=True)
    return _Rows(header_of(path))


def header_of(path: Path) -> list[str] | None:
    """The widest row of words that has numbers under it, or a row of units and then numbers."""
    shown = _Rows()
    with contextlib.suppress(InputError):  # no row is accepted
        read_table(path, shown)
    rows = [row for row in shown.seen if any(cell.strip("-=`") for cell in row)]
    candidates = []
    for place, (row, below) in enumerate(pairwise(rows)):
        if not _has_numbers(row) and _has_numbers(below):
            above = rows[place - 1] if place else []
            is_under_names = _width(above) >= _width(row) and not _has_numbers(above) and _may_be_units(row)
            candidates.append(above if is_under_names and len(above) == len(row) else row)
    return max(candidates, key=lambda row: (_width(row), any(map(is_time, row))), default=None)


def _has_numbers(row: list[str]) -> bool:
    return any(map(is_number, row))


def _width(row: list[str]) -> int:
    return sum(map(bool, row))


def _may_be_units(row: list[str]) -> bool:
    return not any(is_time(cell) and len(cell) > 1 for cell in row) and all(len(cell) <= 11 for cell in row)
