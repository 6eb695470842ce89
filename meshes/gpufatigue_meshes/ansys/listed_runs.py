"""Telling the runs apart that were appended to one listing. Their step numbers and times repeat."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..printed_table import PrintedTable
from ..text.contents import content
from ..text.fortran import read_block


class ListedSet(NamedTuple):
    step: str = ""
    substep: str = ""
    load_case: str = ""
    time: float | None = None
    modal: bool = False


@dataclass
class Printout:
    """The pages of one PRNSOL, for one part of the model, such as a material or a face of the shells."""

    listed_set: ListedSet
    part: str
    pages: list[PrintedTable]

    @property
    def subject(self) -> tuple[object, ...]:
        return self.listed_set._replace(time=None), self.part, tuple(self.pages[0].columns)

    def goes_on_with(self, other: "Printout") -> bool:
        """Each PRNSOL has its heading. Where that is suppressed, a lower node begins another printout."""
        if (other.subject, other.listed_set) != (self.subject, self.listed_set):
            return False
        last_page, next_page = self.pages[-1], other.pages[0]
        if b"NODAL SOLUTION PER NODE" in content(last_page.path)[last_page.stop : next_page.start]:
            return False
        return _label_on(next_page, last=False) >= _label_on(last_page, last=True)

    def rows(self) -> np.ndarray:
        blocks = [read_block(page.path, page.start, page.stop, page.width) for page in self.pages]
        return np.concatenate([block.reshape(-1, self.pages[0].width) for block in blocks])


def _label_on(page: PrintedTable, last: bool) -> float:
    """That of the first or the last row. Without rows, one that lets the printout go on."""
    start, stop = (
        (max(page.start, page.stop - 1000), page.stop) if last else (page.start, min(page.start + 1000, page.stop))
    )
    rows = [cells for line in content(page.path)[start:stop].splitlines() if len(cells := line.split()) > 1]
    label = rows[-1 if last else 0][0] if rows else b""
    if label.isdigit():
        return int(label)
    return -np.inf if last else np.inf


def runs_of(printouts: Sequence[Printout]) -> list[list[Printout]]:
    runs: list[list[Printout]] = []
    by_subject: dict[tuple[object, ...], list[Printout]] = {}
    for printout in printouts:
        alike = by_subject.get(printout.subject, [])
        if not runs or any(_contradicts(printout, earlier, runs[-1][-1]) for earlier in alike):
            runs.append([])
            by_subject = {}
        runs[-1].append(printout)
        by_subject.setdefault(printout.subject, []).append(printout)
    return runs


def _contradicts(printout: Printout, earlier: Printout, previous: Printout) -> bool:
    """One run may list a set again for other nodes, and may interpolate several times within a substep."""
    time = printout.listed_set.time
    if time != earlier.listed_set.time:
        return (time or 0.0) < (previous.listed_set.time or 0.0)
    rows = printout.rows()
    earlier_rows = earlier.rows()
    repeated = rows[np.isin(rows[:, 0], earlier_rows[:, 0])]
    return len(np.unique(np.concatenate([earlier_rows, repeated]), axis=0)) > len(np.unique(earlier_rows, axis=0))
