"""Channels in memory: a mapping of arrays, a DataFrame, or an array with a column or a field for each."""

from collections.abc import Callable, Iterable, Sequence
from numbers import Number
from pathlib import Path

import numpy as np

from gpufatigue_backends import to_host
from gpufatigue_meshes.text.headers import split_unit

from ...errors import InputError
from .recording import BYTES_AT_A_TIME, Channel, Recording

IN_MEMORY = Path("channels")
"""Stands for the file in messages."""

_WHAT_IT_TAKES = "channels must be a file, a DataFrame or an array, or map each name to an array of numbers."


class NamedArrays(Recording):
    """``array_at`` gives a channel's samples by its place."""

    format = "named arrays"

    def __init__(self, path: Path, channels: list[Channel], array_at: Callable[[int], np.ndarray]) -> None:
        super().__init__(path, channels)
        self._array_at = array_at
        self._first_read: tuple[int, int] | None = None  # a place, and the length that all others must have

    def read(self, places: Sequence[int]) -> np.ndarray:
        values = np.empty((0, len(places)))
        for column, place in enumerate(places):
            samples = self._samples(place)
            if column == 0:
                values = np.empty((len(samples), len(places)))
            values[:, column] = samples
        return self.without_gaps(values, places)

    def _samples(self, place: int) -> np.ndarray:
        array = self._array_at(place)
        name = self.label(place)
        if array.ndim != 1:
            raise self.error(f"{name!r} is not flat: it has the shape {array.shape}. Give it one value a sample.")
        first, length = self._first_read = self._first_read or (place, len(array))
        if len(array) != length:
            lengths = f"{self.label(first)!r} has {length} samples, and {name!r} has {len(array)}"
            raise self.error(f"the channels are of unequal length: {lengths}. Give each one value a sample.")
        try:
            return as_floats(array)
        except (TypeError, ValueError):
            raise self.error(f"{name!r} holds values that are no real numbers. Correct them.") from None


class Matrix(Recording):
    """One array, with a field or a column for each channel. ``opened`` gives it anew, so a mapped file is let go."""

    format = "array"

    def __init__(self, path: Path, opened: Callable[[], np.ndarray]) -> None:
        array = opened()
        fields = array.dtype.names
        self._opened = opened
        self._is_turned = not fields and array.ndim == 2 and array.shape[0] < array.shape[1]
        if fields and array.ndim == 1:
            channels = [channel_of(name, array.dtype[name].base) for name in fields]
        elif array.ndim in (1, 2) and array.dtype.kind in "iufb" and array.size:
            channels = [Channel("")] * self._columns().shape[1]
        else:
            fact = f"is an array of {array.dtype} with the shape {array.shape}"
            raise InputError.at(path, None, f"{fact}. Give real numbers as (samples, channels).")
        super().__init__(path, channels)
        if self._is_turned:
            fact = f"The array has the shape {array.shape}, so its rows are taken as the channels"
            self.warn("array_turned", f"{fact}. Give (samples, channels) to be sure.")

    def read(self, places: Sequence[int]) -> np.ndarray:
        whole = self._columns()
        values = np.empty((len(whole), len(places)))
        rows_at_a_time = max(1, BYTES_AT_A_TIME * len(whole) // max(1, whole.nbytes))
        for start in range(0, len(whole), rows_at_a_time):
            block = self._columns()[start : start + rows_at_a_time]
            if block.dtype.names is None:
                values[start : start + len(block)] = as_floats(block[:, list(places)])
                continue
            for column, place in enumerate(places):
                values[start : start + len(block), column] = self._field(block, place, whole[:1])
        return self.without_gaps(values, places)

    def _columns(self) -> np.ndarray:
        array = self._opened()
        if array.dtype.names:
            return array
        return array.T if self._is_turned else array.reshape(len(array), -1)

    def _field(self, block: np.ndarray, place: int, first_row: np.ndarray) -> np.ndarray:
        name = self.channels[place].name
        if block[name].ndim != 1 or block[name].dtype.kind not in "iufbmM":
            raise self.error(f"the field {name!r} is not one real number a sample. Give each channel its own field.")
        return as_floats(block[name], first_row[name])


def as_floats(array: np.ndarray, start: np.ndarray | None = None) -> np.ndarray:
    """Dates and time spans become seconds since ``start``, or since the first of them. What is masked becomes NaN."""
    if array.dtype.kind in "mM":
        if np.datetime_data(array.dtype)[0] in ("generic", "Y", "M"):
            return np.full(array.shape, np.nan)  # of no definite length
        return np.asarray((array - (array[:1] if start is None else start)) / np.timedelta64(1, "s"))
    if array.dtype.kind == "c":
        raise TypeError(array.dtype)
    return np.ma.filled(array.astype(float, copy=False), np.nan)


def channel_of(name: str, dtype: np.dtype) -> Channel:
    if dtype.kind in "mM":
        return Channel(name, "s", "instants")
    return Channel(name, split_unit(name)[1], "numbers" if dtype.kind in "iufbc" else "other")


def in_memory(source: object) -> Recording:
    if hasattr(source, "to_frame"):  # a Series
        source = source.to_frame(getattr(source, "name", None) or "")
    recording: Recording
    if hasattr(source, "items"):
        recording = _of_named(source.items(), getattr(source, "index", None))
        _warn_of_unlike_indexes(recording, source.items())
    elif hasattr(source, "shape") or isinstance(source, list | tuple):
        array = _as_array(source)
        recording = Matrix(IN_MEMORY, lambda: array)
    else:
        raise InputError(_WHAT_IT_TAKES)
    recording.is_made_for_the_job = True
    return recording


def _of_named(entries: Iterable[tuple[object, object]], index: object) -> NamedArrays:
    named = [(str(name), _as_array(values)) for name, values in entries]
    channels = [_channel_in_memory(name, array) for name, array in named]
    arrays = [array for _, array in named]
    if hasattr(index, "names"):
        for level, name in enumerate(index.names):
            array = _as_array(index.get_level_values(level))  # type: ignore[attr-defined]
            if name is not None or array.dtype.kind in "mM":
                channels.append(channel_of("index" if name is None else str(name), array.dtype)._replace(is_index=True))
                arrays.append(array)
    return NamedArrays(IN_MEMORY, channels, arrays.__getitem__)


def _warn_of_unlike_indexes(recording: Recording, entries: Iterable[tuple[object, object]]) -> None:
    indexes = {
        str(name): values.index for name, values in entries if hasattr(values, "iloc") and hasattr(values, "index")
    }
    first = next(iter(indexes), "")
    if other := next((name for name, index in indexes.items() if not index.equals(indexes[first])), None):
        fact = f"The Series {first!r} and {other!r} have different indexes, and their samples are paired by position"
        recording.warn("unlike_indexes", f"{fact}. To pair them by index, give a DataFrame.")


def _channel_in_memory(name: str, array: np.ndarray) -> Channel:
    """Objects and text count as numbers if any of them is one, so that a load with a flaw is not passed over."""
    channel = channel_of(name, array.dtype)
    if channel.holds == "other" and any(map(_is_number, array.flat)):
        return channel._replace(holds="numbers")
    return channel


def _is_number(value: object) -> bool:
    try:
        return bool(isinstance(value, Number | str | bytes) and np.isfinite(float(value)))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return False


def _as_array(values: object) -> np.ndarray:
    if isinstance(values, np.ndarray):
        return values
    if hasattr(getattr(values, "dtype", None), "tz"):  # dates with a time zone, which NumPy would take for objects
        return np.asarray(values, "datetime64[ns]")
    try:
        array = np.asarray(to_host(values))
    except (TypeError, ValueError):
        raise InputError(_WHAT_IT_TAKES) from None
    return array
