"""Load channels: a column of samples for each unit load case, from a file or from arrays."""

from typing import NamedTuple

import numpy as np

from ..errors import Note
from ..model.model import ChannelUnit
from .channel_choice import ChannelChoice
from .channel_places import places_of_cases
from .clock import Clock, clock_places, read_clock
from .load_files.arrays import IN_MEMORY
from .load_files.opening import ChannelSource, open_recording
from .load_files.recording import Recording
from .load_files.rpc import RpcFile
from .unused_channels import ignored_by_name, unused_channels


class Channels(NamedTuple):
    loads: np.ndarray  # (steps, cases)
    times: np.ndarray
    duration: float | None  # in seconds
    units: dict[str, ChannelUnit]
    unused: list[str]
    notes: list[Note]
    warnings: list[Note]


def load_channels(source: ChannelSource, choice: ChannelChoice) -> Channels:
    """Every load case needs a channel."""
    recording = open_recording(source, choice.wanted_names, choice.keep_padding)
    places = places_of_cases(recording, choice)
    ignored = ignored_by_name(recording, choice, places)
    loads = samples_of(recording, places)
    clock = read_clock(recording, clock_places(recording, {*places, *ignored}), loads, choice.time_step)
    unused = unused_channels(recording, choice, places if clock.place is None else [*places, clock.place], ignored)
    if choice.keep_padding and not isinstance(recording, RpcFile):
        unused.append(f"keep_padding (option: {recording.title} is no RPC III file)")
    if choice.scale:
        loads *= [choice.scale_of(case) for case in choice.cases]

    place_of = dict(zip(choice.cases, places, strict=True))
    units = {
        case: ChannelUnit(recording.channels[place].unit, choice.scale_of(case)) for case, place in place_of.items()
    }
    is_as_typed = recording.path == IN_MEMORY and not choice.mapping and not choice.scale
    if not is_as_typed or any(unit for unit, _ in units.values()):
        _note_loads(recording, choice, places, loads)
    _note_time(recording, clock)
    remarks = recording.remarks
    return Channels(loads, clock.times, clock.duration, units, unused, remarks.notes, remarks.warnings)


def samples_of(recording: Recording, places: list[int]) -> np.ndarray:
    samples = recording.read(places)
    if len(samples) < 2:
        raise recording.error("has fewer than two samples. Give the whole history.")
    return samples


def _note_loads(recording: Recording, choice: ChannelChoice, places: list[int], loads: np.ndarray) -> None:
    """With the unit and the range, since kN against N is the usual slip."""
    for case, place, low, high in zip(choice.cases, places, loads.min(axis=0), loads.max(axis=0), strict=True):
        channel = recording.channels[place]
        name = f", {channel.name!r}" if channel.name else ""
        unit = f"in {channel.unit}" if channel.unit else "with no unit stated"
        factor = f", times {choice.scale_of(case):g}" if choice.scale_of(case) != 1 else ""
        fact = f"The load case {case!r} is scaled by channel {place + 1}{name}, {unit}{factor}"
        recording.note("channel", f"{fact}: from {low:.6g} to {high:.6g}.")


def _note_time(recording: Recording, clock: Clock) -> None:
    if clock.duration:
        recording.note("duration", f"Its {len(clock.times)} samples last {clock.duration:.6g} s.")
    elif recording.path != IN_MEMORY or clock.place is not None:
        fix = "give time_step" + (", or a column such as 'time (s)'" if recording.may_have_time_column else "")
        column = "" if clock.place is None else f", {recording.label(clock.place)!r},"
        recording.note("duration", f"Its time{column} is not known in seconds. For a life in hours, {fix}.")
