"""Which columns a table is expected to have, and how its header row is known."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from .cells import is_number
from .headers import role, split_unit


@dataclass(frozen=True)
class Column:
    """A column that a table may have. It is found whatever its letter case, spacing and unit."""

    name: str
    aliases: tuple[str, ...] = ()
    """Other spellings. Where a table has several, the first alias wins, and ``name`` comes last."""
    header_pattern: str | None = None
    """A regular expression: a row is the header if it is found in one of the cells, in lower case."""

    def spelling_in(self, names: Sequence[str]) -> str:
        """The spelling that a header uses, or else the column's own name."""
        for alias in self.aliases:
            if places_of(alias, names):
                return alias
        return self.name

    def places_in(self, names: Sequence[str]) -> list[int]:
        return places_of(self.spelling_in(names), names)


class HeaderRule(Protocol):
    """Tells the header row from the titles and comments above it."""

    @property
    def description(self) -> str:
        """Completes the error "has no header row with ..."."""

    def is_header(self, names: Sequence[str]) -> bool: ...


@dataclass(frozen=True)
class Columns:
    """The columns that are expected of a table.

    Its header is the first row that fits a column's ``header_pattern``. If no column has a pattern, it is the first
    row that holds no number and names one of the columns.
    """

    description: str
    """Completes the error "has no header row with ..."."""
    columns: Sequence[Column]
    timed: bool = False
    """The rows are samples in time, so a time column marks the header as well."""

    def is_header(self, names: Sequence[str]) -> bool:
        patterns = [column.header_pattern for column in self.columns if column.header_pattern]
        if patterns:
            return any(re.search(pattern, name.lower()) for pattern in patterns for name in names)
        if any(is_number(name) for name in names):
            return False
        if any(column.places_in(names) for column in self.columns):
            return True
        return self.timed and any(role(name) == "time" for name in names)


def places_of(wanted: str, names: Sequence[str]) -> list[int]:
    """Where a header has exactly that name, or else the name in any letter case, spacing and unit."""
    exact = [place for place, name in enumerate(names) if name == wanted]
    if exact:
        return exact
    return [place for place, name in enumerate(names) if _spells(name, wanted)]


def _spells(name: str, wanted: str) -> bool:
    without_unit = split_unit(name)[0]
    if _plain(wanted) in (_plain(name), _plain(without_unit)):
        return True
    angle, unit = split_unit(wanted)  # phase_deg is also "Phase angle (rad)"
    return unit == "deg" and _plain(angle) == re.sub("(angle|shift|difference|lag|winkel)$", "", _plain(without_unit))


def _plain(name: str) -> str:
    return re.sub(r"[\s_\-]", "", name).casefold()
