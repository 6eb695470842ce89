"""The headers of a results file: what kind of analysis it holds, and where its mesh and its sets are.

Places count from 0. The layout is that of fdresu.inc, in the Mechanical APDL Programmer's Reference.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .records import RecordFile

_RESULTS_FILE = 12
_LONGEST_HEADER = 1000
_MOST_SETS = 10_000_000
_UNIT_SYSTEMS = {1: "SI", 2: "CGS", 3: "BFT", 4: "BIN", 5: "MKS", 6: "MPA", 7: "UMKS"}
_NO_PRINCIPALS = 1 << 26
_STRESS_IS_AVAILABLE = 1 << 3


class Header:
    """A record of integers. An older version writes a shorter one, whose missing items count as 0."""

    def __init__(self, records: RecordFile, pointer: int) -> None:
        self._items: list[int] = records.integers(pointer, _LONGEST_HEADER).tolist()

    def __getitem__(self, place: int) -> int:
        return self._items[place] if place < len(self._items) else 0

    def pointer(self, low: int, high: int) -> int:
        return (self[high] << 32) + (self[low] & 0xFFFFFFFF)

    def text(self, start: int, stop: int) -> str:
        return text_of(np.array(self._items[start:stop]))


def text_of(words: np.ndarray) -> str:
    """Four characters a word, the first in the highest byte."""
    return words.astype(">i4").tobytes().decode("latin-1").strip(" \0")


class ResultSet(NamedTuple):
    """The solution at one time or frequency. Pointers are from the start of the file, and 0 where there is nothing."""

    number: int  # from 1, as SET counts
    step: int
    time: float
    solved_at: tuple[int, int]  # date and time of day
    is_imaginary: bool
    is_extrapolated: bool  # from the integration points to the corners
    announces_stress: bool
    stress_width: int  # 6 components, or 11 with the principal and equivalent stresses
    freedoms: tuple[int, ...]  # 1, 2 and 3 are UX, UY and UZ
    values_per_node: int
    nodal_solution: int
    element_solution: int
    dead_elements: int
    geometry: int


class Sector(NamedTuple):
    """Of a model with cyclic symmetry. Higher labels are those of the duplicate sector."""

    sector_count: int
    last_node: int
    last_element: int
    harmonic_indices: frozenset[int]


@dataclass(frozen=True)
class ResultFile:
    path: Path
    stamp: tuple[int, int]
    job: str
    unit_system: str | None  # a label of /UNITS
    analysis: int  # as ANTYPE counts
    large_rotation: bool
    sector: Sector | None
    node_count: int  # of those that have a solution
    whole_node_count: int  # over all parts of a distributed result
    element_count: int
    process_count: int  # 0 if it is not stated
    is_leading_part: bool
    solved_nodes: int  # pointers
    geometry: int
    sets: list[ResultSet]

    def open(self) -> RecordFile:
        if _stamp(self.path) != self.stamp:
            raise InputError.at(self.path, None, "has changed while it was read. Wait until the solver has finished.")
        return RecordFile(self.path)


def read_headers(path: Path) -> ResultFile:
    stamp = _stamp(path)
    records = RecordFile(path)
    if records.word_count < 256:
        raise records.cut_short()
    standard = Header(records, 0)
    if standard[0] != _RESULTS_FILE:
        raise InputError.at(path, None, "is a binary file of ANSYS, but not its results. Give the job's .rst file.")
    header = Header(records, records.after(0))
    end = header.pointer(22, 23) or header[9]
    if end > records.word_count + 2:
        raise records.cut_short()
    node_count, capacity, element_count, set_count = header[2], header[3], header[6], header[8]
    counts_fit = all(0 <= count <= records.word_count for count in (node_count, element_count, set_count))
    if not counts_fit or not set_count <= capacity <= _MOST_SETS:
        raise records.damaged("its header has impossible counts")
    return ResultFile(
        path,
        stamp,
        job=standard.text(30, 38),
        unit_system=_UNIT_SYSTEMS.get(standard[4]),
        analysis=header[7],
        large_rotation=header[34] > 0,
        sector=_sector(records, header),
        node_count=node_count,
        whole_node_count=header[48],
        element_count=element_count,
        process_count=header[58],
        is_leading_part=header.pointer(49, 50) != 0,
        solved_nodes=header.pointer(14, 45),
        geometry=header.pointer(15, 46),
        sets=_sets(records, header),
    )


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns


def _sector(records: RecordFile, header: Header) -> Sector | None:
    if header[20] <= 1:
        return None
    table = header.pointer(16, 43)
    indices = records.integers(table, header[3])[: header[8]].tolist() if table else []
    return Sector(header[20], last_node=header[31], last_element=header[18], harmonic_indices=frozenset(indices))


def _sets(records: RecordFile, header: Header) -> list[ResultSet]:
    capacity, count = header[3], header[8]
    halves = records.integers(header.pointer(10, 40), 2 * capacity)  # all low words, then all high words
    times = records.reals(header.pointer(11, 41), capacity)[:count]
    if len(halves) != 2 * capacity or len(times) != count or not np.isfinite(times).all():
        raise records.damaged("its table of sets is incomplete")
    starts = (halves[capacity : capacity + count] << 32) + (halves[:count] & 0xFFFFFFFF)
    has_principals = not header[39] & _NO_PRINCIPALS
    return [_set(records, int(starts[index]), index + 1, float(times[index]), has_principals) for index in range(count)]


def _set(records: RecordFile, start: int, number: int, time: float, file_has_principals: bool) -> ResultSet:
    header = Header(records, start)

    def absolute(offset: int) -> int:
        return start + offset if offset else 0

    has_principals = header[125] > 0 if header[125] else file_has_principals
    return ResultSet(
        number,
        step=header[4],
        time=time,
        solved_at=(header[94], header[93]),
        is_imaginary=header[18] == 1,
        is_extrapolated=header[15] != 0,
        announces_stress=bool(header[146] & _STRESS_IS_AVAILABLE),
        stress_width=11 if has_principals else 6,
        freedoms=tuple(header[20 + place] for place in range(min(header[19], 30))),
        values_per_node=header[19] + header[97],
        nodal_solution=absolute(header.pointer(104, 105) or header[10]),
        element_solution=absolute(header.pointer(118, 119) or header[11]),
        dead_elements=absolute(header.pointer(123, 124)) if header[122] > 0 else 0,
        geometry=header.pointer(148, 149),
    )
