"""NumPy's .npy and .npz files. Nothing is ever unpickled."""

import contextlib
import math
import tokenize
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from ...errors import InputError
from .arrays import Matrix, NamedArrays, channel_of
from .recording import Channel, Recording

SUFFIXES = (".npy", ".npz")
TIME_STEP = "time_step"
"""The name of a single number in an archive that gives the time step, in seconds."""

_DAMAGE = (ValueError, EOFError, OverflowError, MemoryError, SyntaxError, tokenize.TokenError)
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, RuntimeError, OSError)


def is_numpy_file(path: Path, start: bytes) -> bool:
    """An Excel workbook is a zip archive too."""
    if not start.startswith(b"PK"):
        return start.startswith(npy.MAGIC_PREFIX)
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.endswith(".npy") for name in archive.namelist())
    except _ZIP_DAMAGE:
        return False


def open_numpy(path: Path, start: bytes) -> Recording:
    if not is_numpy_file(path, start):
        raise InputError.at(path, None, "is no NumPy file, or is cut short. Save it again with np.save or np.savez.")
    recording = _open_archive(path) if start.startswith(b"PK") else Matrix(path, lambda: _mapped(path))
    recording.format = "NumPy"
    return recording


@contextlib.contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, *_ZIP_DAMAGE) as error:
        if "object" in str(error).lower():
            raise InputError.at(path, None, "holds Python objects, which are not read. Save plain numbers.") from None
        raise InputError.at(path, None, f"is damaged or cut short ({error!s:.100}). Save it again.") from None


def _mapped(path: Path) -> np.ndarray:
    with _readable(path):
        return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))


def _member(path: Path, name: str) -> np.ndarray:
    with _readable(path), zipfile.ZipFile(path) as archive, archive.open(f"{name}.npy") as stream:
        return npy.read_array(stream, allow_pickle=False)


def _open_archive(path: Path) -> Recording:
    members = _shapes_and_types(path)
    time_step = None
    if TIME_STEP in members and math.prod(members[TIME_STEP][0]) == 1:
        time_step = _time_step(path)
        del members[TIME_STEP]
    names = list(members)
    recording: Recording
    if len(names) == 1 and (len(members[names[0]][0]) > 1 or members[names[0]][1].names or names == ["arr_0"]):
        array = _member(path, names[0])
        recording = Matrix(path, lambda: array)
    else:
        channels = [_channel(name, *members[name]) for name in names]
        recording = NamedArrays(path, channels, lambda place: _member(path, names[place]))
    recording.time_step = time_step
    return recording


def _channel(name: str, shape: tuple[int, ...], dtype: np.dtype) -> Channel:
    if math.prod(shape) < 2:
        return Channel(name, holds="other")
    may_hide_loads = dtype.kind in "OV"
    return Channel(name) if may_hide_loads else channel_of(name, dtype)


def _shapes_and_types(path: Path) -> dict[str, tuple[tuple[int, ...], np.dtype]]:
    """From the headers alone."""
    members = {}
    with _readable(path), zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as stream:
                    is_first_version = npy.read_magic(stream) == (1, 0)
                    read_header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
                    shape, _, dtype = read_header(stream)
                members[name.removesuffix(".npy")] = (shape, dtype)
    return members


def _time_step(path: Path) -> float:
    stated = _member(path, TIME_STEP).ravel()
    if stated.dtype.kind not in "iuf" or not 0 < stated[0] < math.inf:
        raise InputError.at(path, None, f"{TIME_STEP} is {stated[0]}. Give the seconds between samples.")
    return float(stated[0])
