"""Which elements of a results file give stress, and how, as its first set with stress shows."""

import itertools
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .element_records import Pointers, axial_count, layer_counts, read_pointers, record_sizes, value_count
from .elements import ElementType, Kind
from .geometry import Geometry
from .headers import ResultFile, ResultSet
from .records import RecordFile

TENSOR_KINDS = (Kind.SOLID, Kind.LAYERED_SOLID, Kind.SHELL)
AXIAL_KINDS = (Kind.BEAM, Kind.LINK)
_BATCH = 1 << 15  # elements that are decoded at once


class Batch(NamedTuple):
    """Elements of one type in one file, whose values are read alike."""

    element_type: ElementType
    file: int
    rows: np.ndarray  # among the elements of the model
    value_count: int
    first_angles: np.ndarray  # pointers, in the first set with stress
    lacks_angles: bool = False  # the values are in element axes, and nothing says where those are
    has_several_layers: bool = False

    @property
    def is_axial(self) -> bool:
        return self.element_type.kind in AXIAL_KINDS

    def take(self, places: np.ndarray | slice) -> "Batch":
        return self._replace(rows=self.rows[places], first_angles=self.first_angles[places])


class Survey(NamedTuple):
    batches: list[Batch]
    left_out: dict[int, int]  # by the number of the element type: how many carry stress that is not read


def element_tables(records: RecordFile, file: ResultFile, result_set: ResultSet) -> np.ndarray:
    """The pointer to each element's table of results, or 0."""
    if not result_set.element_solution:
        return np.zeros(file.element_count, np.int64)
    offsets = records.long_integers(result_set.element_solution, file.element_count)
    return np.where(offsets != 0, result_set.element_solution + offsets, 0)


def has_stress(files: Sequence[ResultFile], index: int) -> bool:
    for file in files:
        result_set = file.sets[index]
        if not result_set.element_solution:
            continue
        if result_set.announces_stress:
            return True
        records = file.open()
        pointers, _ = read_pointers(records, element_tables(records, file, result_set))
        if pointers.stress.any():
            return True
    return False


def survey(files: Sequence[ResultFile], geometry: Geometry, index: int) -> Survey:
    """Beams and links are read only in a model that has no tensors."""
    by_type = list(geometry.database.by_type())
    has_tensors = any(element_type.kind in TENSOR_KINDS for element_type, _ in by_type)
    groups: list[Batch] = []
    left_out: Counter[int] = Counter()
    for number, file in enumerate(files):
        records = file.open()
        result_set = file.sets[index]
        tables = element_tables(records, file, result_set)
        for element_type, of_type in by_type:
            rows = of_type[geometry.files[of_type] == number]
            if element_type.kind is Kind.AUXILIARY or not len(rows):
                continue
            pointers, zero_counts = read_pointers(records, tables[geometry.places[rows]])
            batch = Batch(element_type, number, rows, value_count(element_type), pointers.angles)
            systems = geometry.database.elements.axes[rows]
            if element_type.kind is Kind.SOLID:
                groups += _split(batch, _lack_angles(pointers) & (systems != 0), np.zeros(len(rows), bool))
            elif element_type.kind in TENSOR_KINDS:
                sizes = record_sizes(records, pointers.stress, zero_counts)
                groups += _split(
                    batch, _lack_angles(pointers), layer_counts(element_type, sizes, result_set.stress_width) > 1
                )
            elif element_type.kind in AXIAL_KINDS and not has_tensors:
                groups += _by_section_points(batch, records, record_sizes(records, pointers.stress, zero_counts))
                left_out[element_type.number] += int((pointers.stress == 0).sum())
            else:
                left_out[element_type.number] += len(rows)
    batches = [group.take(slice(at, at + _BATCH)) for group in groups for at in range(0, len(group.rows), _BATCH)]
    return Survey(batches, +left_out)


def _lack_angles(pointers: Pointers) -> np.ndarray:
    return (pointers.angles == 0) & (pointers.stress != 0)


def _split(batch: Batch, lack_angles: np.ndarray, have_layers: np.ndarray) -> list[Batch]:
    groups = []
    for lacks, has in itertools.product((False, True), repeat=2):
        alike = batch.take((lack_angles == lacks) & (have_layers == has))
        groups.append(alike._replace(lacks_angles=lacks, has_several_layers=has))
    return groups


def _by_section_points(batch: Batch, records: RecordFile, sizes: np.ndarray) -> list[Batch]:
    return [
        batch.take(sizes == size)._replace(value_count=axial_count(records, batch.element_type, size))
        for size in np.unique(sizes[sizes > 0]).tolist()
    ]
