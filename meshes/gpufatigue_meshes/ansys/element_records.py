"""The stress and strain records of elements, as tensors at their corners."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .elements import ElementType, Kind
from .records import RecordFile

ZEROS = -1  # in place of a pointer: the record is all zeros, and so is not stored. 0 is no data.

_TABLE_PLACES = [2, 5, 6, 7, 9]
_LONGEST_TABLE = 100
_LONGEST_RECORD = 1 << 18
_STRAIN_WIDTH = 7  # the last is the equivalent strain
_WIDTHS = (6, 7, 11)
_BEAM_WIDTH = 3


class Pointers(NamedTuple):
    """To the records of some elements in one set."""

    stress: np.ndarray
    elastic: np.ndarray
    plastic: np.ndarray
    creep: np.ndarray
    angles: np.ndarray


def read_pointers(records: RecordFile, tables: np.ndarray) -> tuple[Pointers, np.ndarray]:
    """From the table of each element; 0 is no table. Also the length of each stress record that is all zeros."""
    offsets = np.zeros((len(_TABLE_PLACES), len(tables)), np.int64)
    present = np.flatnonzero(tables)
    for places, values in records.groups(tables[present], _LONGEST_TABLE, "i"):
        if values.shape[1] <= _TABLE_PLACES[-1]:
            raise records.damaged("an element's table of results is incomplete")
        offsets[:, present[places]] = values[:, _TABLE_PLACES].T
    if (offsets < -_LONGEST_RECORD).any():
        raise records.damaged("an element has an impossible number of results")
    pointers = np.where(offsets > 0, tables + offsets, np.maximum(offsets, ZEROS))
    return Pointers(*pointers), np.maximum(-offsets[0], 0)


def stored(records: RecordFile, pointers: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The records that are on the file, those of one length together: their places, and their values."""
    present = np.flatnonzero(pointers > 0)
    for places, values in records.groups(pointers[present], _LONGEST_RECORD, "f"):
        yield present[places], values


def value_count(element_type: ElementType) -> int:
    """How many tensors of an element are read: one a corner, on both faces of a shell."""
    return element_type.corner_count * (2 if element_type.kind is Kind.SHELL else 1)


def corner_tensors(
    records: RecordFile, element_type: ElementType, pointers: np.ndarray, stress_width: int | None
) -> np.ndarray:
    """``(elements, value_count, 6)`` in element axes; 0 without data. ``stress_width`` is None for a strain."""
    tensors = np.zeros((len(pointers), value_count(element_type), 6))
    for places, values in stored(records, pointers):
        width, rows = _layout(records, element_type, values.shape[1], stress_width)
        outer = values.reshape(len(values), -1, width)[:, rows, :6]
        tensors[places if len(places) < len(pointers) else slice(None)] = outer
    return tensors


def _layout(
    records: RecordFile, element_type: ElementType, size: int, stress_width: int | None
) -> tuple[int, slice | np.ndarray]:
    """The number of values in a row of the record, and the rows that are on the element's outer faces."""
    corners = element_type.corner_count
    if element_type.kind is Kind.SOLID:
        if size not in [corners * width for width in _WIDTHS]:
            raise _unknown_layout(records, element_type, size)
        return size // corners, slice(None)
    width = stress_width or _STRAIN_WIDTH
    face_size = 4 if element_type.kind is Kind.LAYERED_SOLID else corners
    face_count, rest = divmod(size, width * face_size)
    per_layer = _faces_per_layer(element_type, face_count)
    if rest or not face_count or face_count % per_layer:
        raise _unknown_layout(records, element_type, size)
    top = face_count - per_layer + min(per_layer - 1, 1)
    return width, np.concatenate([np.arange(face_size), top * face_size + np.arange(face_size)])


def _faces_per_layer(element_type: ElementType, face_count: int) -> int:
    return 2 if element_type.kind is Kind.LAYERED_SOLID else element_type.faces_per_layer(face_count)


def corner_angles(records: RecordFile, element_type: ElementType, pointers: np.ndarray) -> np.ndarray | None:
    """``(elements, value_count, 4)``: three Euler angles, and that of the layer. None if all are zero."""
    corners = element_type.corner_count
    count = value_count(element_type)
    angles = None
    for places, values in stored(records, pointers):
        size = values.shape[1]
        if size != 3 and size < 3 * corners:
            raise _unknown_layout(records, element_type, size)
        if not values.any():
            continue
        if angles is None:
            angles = np.zeros((len(pointers), count, 4))
        if size == 3:
            angles[places, :, :3] = values[:, None]
            continue
        angles[places, :, :3] = np.tile(values[:, : 3 * corners].reshape(-1, corners, 3), (1, count // corners, 1))
        if size > 3 * corners and element_type.kind is not Kind.SOLID:
            angles[places, : count // 2, 3] = values[:, 3 * corners, None]
            angles[places, count // 2 :, 3] = values[:, -1, None]
    return angles


def record_sizes(records: RecordFile, pointers: np.ndarray, zero_counts: np.ndarray) -> np.ndarray:
    sizes = zero_counts.copy()
    for places, values in stored(records, pointers):
        sizes[places] = values.shape[1]
    return sizes


def layer_counts(element_type: ElementType, sizes: np.ndarray, stress_width: int) -> np.ndarray:
    """Of shells or layered solids whose stress records are that long."""
    face_size = 4 if element_type.kind is Kind.LAYERED_SOLID else element_type.corner_count
    face_counts, which = np.unique(sizes // (stress_width * face_size), return_inverse=True)
    layers = [count // max(_faces_per_layer(element_type, count), 1) for count in face_counts.tolist()]
    return np.array(layers, np.int64)[which]


def axial_count(records: RecordFile, element_type: ElementType, size: int) -> int:
    """How many axial stresses a record of a beam or link holds. The first half is at its first node."""
    count, rest = divmod(size, _axial_width(element_type))
    if rest or count % 2:
        raise _unknown_layout(records, element_type, size)
    return count


def axial_values(records: RecordFile, element_type: ElementType, pointers: np.ndarray, count: int) -> np.ndarray:
    """``(elements, count, 6)``, with the axial stress as xx; 0 without data."""
    tensors = np.zeros((len(pointers), count, 6))
    for places, values in stored(records, pointers):
        if axial_count(records, element_type, values.shape[1]) != count:
            raise _unknown_layout(records, element_type, values.shape[1])
        tensors[places, :, 0] = values[:, :: _axial_width(element_type)]
    return tensors


def _axial_width(element_type: ElementType) -> int:
    return _BEAM_WIDTH if element_type.kind is Kind.BEAM else 1


def _unknown_layout(records: RecordFile, element_type: ElementType, size: int) -> InputError:
    cause = f"an element of type {element_type.number} has a record of {size} values, which fits no known layout"
    fix = "If the file is whole, list the stresses with PRNSOL or export them from Workbench."
    return InputError.at(records.path, None, f"{cause}. {fix}")
