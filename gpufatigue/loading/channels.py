"""Load channels: a column of samples for each unit load case, from a file or from arrays."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from gpufatigue_backends import to_host
from gpufatigue_meshes.text import Column, Columns, Table, read_table, role

from ..errors import InputError, Note, suggestion

if TYPE_CHECKING:
    import pandas as pd

ChannelSource: TypeAlias = "str | PathLike[str] | Mapping[str, ArrayLike] | pd.DataFrame"


class Channels(NamedTuple):
    loads: np.ndarray  # (steps, channels)
    times: np.ndarray
    warnings: list[Note]


def load_channels(source: ChannelSource, names: Sequence[str]) -> Channels:
    """Every channel needs a load case, and every load case a channel."""
    expected = Columns(f"the channel names {', '.join(names)}", [Column(name) for name in names], timed=True)
    table = read_table(Path(source), expected) if isinstance(source, str | PathLike) else _table_of(source)
    places = [table.index(name) for name in names]
    clock = _clock_column(table, expected)
    if len(table) < 2:
        raise table.error("has fewer than two samples. Give the whole history.")
    times = np.arange(len(table), dtype=float) if clock is None else table.numbers(clock)
    _check_times(table, times)
    warnings = [warning for warning in table.remarks.warnings if warning.kind != "unused_columns"]  # those are refused
    return Channels(np.column_stack([table.numbers(place) for place in places]), times, warnings)


def _table_of(channels: "Mapping[str, ArrayLike] | pd.DataFrame") -> Table:
    try:
        columns = {str(name): np.asarray(to_host(values), float) for name, values in channels.items()}
    except (AttributeError, TypeError, ValueError):
        raise InputError("channels must be a file, or map each name to an array of numbers.") from None
    shapes = {values.shape for values in columns.values()}
    if len(shapes) != 1 or any(len(shape) != 1 for shape in shapes):
        listed = ", ".join(f"{name} has {values.shape}" for name, values in columns.items())
        raise InputError(f"The channels are of unequal length, or not flat: {listed}. Give each one value a sample.")
    for name, values in columns.items():
        if not np.isfinite(values).all():
            raise InputError(f"Channel {name!r} has a gap at index {np.argmin(np.isfinite(values))}. Fill or cut it.")
    return Table.from_arrays("channels", columns)


def _clock_column(table: Table, expected: Columns) -> int | None:
    """Any other column of numbers is a load that would be left out, and is refused."""
    clocks = []
    for place in table.unused(expected):
        name = table.names[place]
        if not name or not table.holds_numbers(place):
            continue
        if role(name) not in ("time", "step", "frame") and name.lower() not in ("sample", "index"):
            hint = suggestion(name, [column.name for column in expected.columns])
            raise table.header_error(
                f"channel {name!r} has no load case, so its load would be left out. Add one or remove the "
                f"channel. {hint}"
            )
        clocks.append(place)
    return clocks[0] if clocks else None


def _check_times(table: Table, times: np.ndarray) -> None:
    """Uneven sampling is fine; a hole in a record that is otherwise evenly sampled is lost data."""
    intervals = np.diff(times)
    usual = np.median(intervals)
    evenly_sampled = len(intervals) >= 20 and np.mean(np.abs(intervals - usual) < 0.05 * usual) > 0.95
    backwards = intervals < 0
    wrong = backwards | (evenly_sampled & (intervals > 1.9 * usual))
    if wrong.any():
        before = int(np.argmax(wrong))
        fault = "runs backwards" if backwards[before] else "has a gap,"
        cause = f"time {fault} from {times[before]:g} to {times[before + 1]:g}"
        raise table.error(f"{cause}. Mend the record, or remove the time column to accept it.", before + 1)
