"""What every source of load channels offers. Samples are read only of the channels that are asked for."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from gpufatigue_meshes.notes import Remarks
from gpufatigue_meshes.text import Column

from ...errors import InputError, Note

BYTES_AT_A_TIME = 1 << 24
"""Of a file that may be far larger than the channels that are wanted from it."""


class Channel(NamedTuple):
    name: str  # may be empty, or that of another channel too
    unit: str = ""
    holds: Literal["numbers", "instants", "other"] = "numbers"  # dates and time spans are read as seconds
    is_index: bool = False  # of a DataFrame


class Recording(ABC):
    """A channel's place counts from 0. Users know it by its number, which counts from 1."""

    format: str
    time_step: float | None = None  # in seconds, if the source states one
    may_have_time_column = True
    is_made_for_the_job = False
    """A table is expected to hold the loads alone. A measurement nearly always holds more."""

    def __init__(self, path: Path, channels: list[Channel]) -> None:
        self.path = path
        self.channels = channels
        self.remarks = Remarks()

    @abstractmethod
    def read(self, places: Sequence[int]) -> np.ndarray:
        """A new array ``(samples, places)`` of finite numbers."""

    @property
    def title(self) -> str:
        return self.path.name

    @property
    def names(self) -> list[str]:
        return [channel.name for channel in self.channels]

    def places_named(self, name: str) -> list[int]:
        """Those with exactly that name, or else with it in any letter case, spacing and unit."""
        places = [place for place in Column(name).places_in(self.names) if self.channels[place].name]
        return [place for place in places if not self.channels[place].is_index] or places

    def label(self, place: int) -> str:
        """The name, with the number where the name alone does not tell the channel."""
        name = self.channels[place].name
        is_unique = name and sum(channel.name == name for channel in self.channels) == 1
        return name if is_unique else f"{name or 'channel'} #{place + 1}"

    def label_with_unit(self, place: int) -> str:
        name, unit, *_ = self.channels[place]
        is_in_name = name.rstrip(")]） ").endswith(unit) and not name.isalnum()
        return f"{self.label(place)} [{unit}]" if unit and not is_in_name else self.label(place)

    def error(self, message: str, sample: int | None = None) -> InputError:
        place = "" if sample is None else f"at index {sample}, "
        return InputError.at(self.path, None, place + message)

    def header_error(self, message: str) -> InputError:
        return self.error(message)

    def note(self, kind: str, text: str) -> None:
        self.remarks.note(Note(kind, text).about(self.title))

    def warn(self, kind: str, text: str) -> None:
        self.remarks.warn(Note(kind, text).about(self.title))

    def without_gaps(self, values: np.ndarray, places: Sequence[int]) -> np.ndarray:
        is_finite = np.isfinite(values)
        if not is_finite.all():
            sample, column = divmod(int(np.argmin(is_finite)), len(places))
            raise self.error(f"channel {self.label(places[column])!r} has a gap. Fill or cut it.", sample)
        return values
