"""From a path or an object to its recording. A file's format is told from its content, and else from its suffix."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from numpy.typing import ArrayLike

from gpufatigue_meshes.text import head

from . import numpy_files, rpc
from .arrays import in_memory
from .recording import Recording
from .rpc_header import starts_as_rpc
from .tables import TableFile

if TYPE_CHECKING:
    import pandas as pd

ChannelSource: TypeAlias = "str | PathLike[str] | Mapping[str, ArrayLike] | pd.DataFrame | ArrayLike"

_START_BYTES = 512


def open_recording(source: ChannelSource, wanted: Sequence[str] = (), keep_padding: bool = False) -> Recording:
    """``wanted`` are names of channels, by which the header of a table is found."""
    if not isinstance(source, str | PathLike):
        return in_memory(source)
    path = Path(source)
    start = head(path, _START_BYTES)
    suffix = path.suffix.lower()
    if starts_as_rpc(start) or (suffix in rpc.SUFFIXES and _is_binary(start)):
        return rpc.RpcFile(path, keep_padding)
    if numpy_files.is_numpy_file(path, start) or (suffix in numpy_files.SUFFIXES and _is_binary(start)):
        return numpy_files.open_numpy(path, start)
    return TableFile(path, wanted)


def is_binary_load_file(path: Path) -> bool:
    """Tables are not told apart here: one may hold stress as well as loads."""
    if not path.is_file():
        return False
    start = head(path, _START_BYTES)
    has_suffix = path.suffix.lower() in (*rpc.SUFFIXES, *numpy_files.SUFFIXES)
    return starts_as_rpc(start) or numpy_files.is_numpy_file(path, start) or (has_suffix and _is_binary(start))


def _is_binary(start: bytes) -> bool:
    """A table stays one under any suffix, though its encoding may have up to three zero bytes in a row."""
    return bytes(4) in start or start.startswith(b"PK")
