"""Describing a load file. A fault that would stop a run is a warning here, so the other channels are still shown."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError, Note
from ..loading.channels import samples_of
from ..loading.clock import Clock, clock_places, read_clock
from ..loading.hours import SECONDS_IN_AN_HOUR
from ..loading.load_files.opening import is_binary_load_file, open_recording
from ..loading.load_files.recording import Recording
from .printing import print_table, say

_CHANNELS_AT_A_TIME = 8  # a file may be larger than the memory


def refuse_load_files(files: list[str]) -> None:
    """Where solver files are expected."""
    for path in filter(is_binary_load_file, map(Path, files)):
        fix = "Name it in a case file, as the channels of an [[event]]; 'gpufatigue example axle' leaves one."
        raise InputError.at(path, None, f"is a load file, and holds no stress. {fix}")


def describe_load_file(path: Path) -> None:
    recording = open_recording(path)
    clocks = clock_places(recording)
    numeric = [place for place, channel in enumerate(recording.channels) if channel.holds == "numbers"]
    places = [place for place in numeric if place not in clocks]
    if not places:
        raise recording.error("has no channel of numbers. Give a column or an array for each load.")

    ranges: dict[int, list[str]] = {place: ["(time or count)"] for place in clocks}
    faults: list[InputError] = []
    loads = None
    for some, loads in _in_batches(recording, places, faults):
        for place, *figures in zip(some, loads.min(axis=0), loads.max(axis=0), loads.mean(axis=0), strict=True):
            ranges[place] = [f"{figure:.6g}" for figure in figures]
    if loads is None:
        raise faults[0]
    try:
        clock = read_clock(recording, clocks, loads)
    except InputError as fault:
        faults.append(fault)
        clock = read_clock(recording, [], loads)

    facts = {"load file": f"{recording.title}: {recording.format}", "channels": f"{len(places)}"}
    print_table((facts | _time_facts(clock)).items())
    say()
    _print_channels(recording, ranges)
    for note in recording.remarks.notes:
        say(note)
    for warning in (*recording.remarks.warnings, *_repeated_names(recording), *faults):
        say(f"warning: {warning}")


def _in_batches(
    recording: Recording, places: list[int], faults: list[InputError], size: int = _CHANNELS_AT_A_TIME
) -> Iterator[tuple[list[int], np.ndarray]]:
    for start in range(0, len(places), size):
        some = places[start : start + size]
        try:
            yield some, samples_of(recording, some)
        except InputError as fault:
            if len(some) == 1:
                faults.append(fault)
            else:
                yield from _in_batches(recording, some, faults, size=1)


def _time_facts(clock: Clock) -> dict[str, str]:
    samples = len(clock.times)
    if clock.duration is None:
        return {"samples": f"{samples}", "time step": "not known in seconds: give time_step for a life in hours"}
    step = (clock.duration / samples) if clock.step is None else clock.step
    return {
        "samples": f"{samples}",
        "time step": f"{step:.6g} s ({1 / step:.6g} Hz)" if clock.step else f"uneven, {step:.6g} s on average",
        "duration": f"{clock.duration:.6g} s ({clock.duration / SECONDS_IN_AN_HOUR:.4g} h)",
    }


def _print_channels(recording: Recording, ranges: dict[int, list[str]]) -> None:
    rows = []
    for place, channel in enumerate(recording.channels):
        figures = ranges.get(place, ["(not readable)" if channel.holds == "numbers" else "(no numbers)"])
        rows.append([f"{place + 1}", channel.name, channel.unit, *figures])
    print_table(rows, header=("number", "name", "unit", "min", "max", "mean"))


def _repeated_names(recording: Recording) -> Iterator[Note]:
    names = recording.names
    for name in dict.fromkeys(filter(None, names)):
        if names.count(name) > 1:
            yield Note("repeated_name", f"Several channels are named {name!r}. Map them by number.").about(
                recording.title
            )
