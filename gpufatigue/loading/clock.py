"""When the samples of a recording were taken, and how long one pass of it lasts."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from gpufatigue_meshes.text import role

from ..errors import InputError
from .load_files.recording import Channel, Recording
from .load_files.time_names import is_count, is_time, seconds_in_unit_of

AGREE = 0.01
"""Two lengths of time agree within this share."""

_ENOUGH_TO_JUDGE = 20  # intervals
_AS_GIVEN = "The samples are counted in the order of their rows."

_EVEN = 0.05  # the share by which the steps of an even clock may differ


class Clock(NamedTuple):
    times: np.ndarray
    duration: float | None = None  # in seconds
    step: float | None = None  # in seconds, if it is even
    place: int | None = None  # of the channel that gave the times


def clock_places(recording: Recording, taken: Collection[int] = ()) -> list[int]:
    """The channels that tell the time or count the samples, in the order of the file."""
    if not recording.may_have_time_column:
        return []
    return [place for place, channel in enumerate(recording.channels) if place not in taken and _is_clock(channel)]


def read_clock(recording: Recording, places: list[int], loads: np.ndarray, time_step: float | None = None) -> Clock:
    """``places`` are the clocks to choose from. A ``time_step`` that is given wins over what the recording says."""
    own = _from_column(recording, places, loads)
    if recording.time_step:
        own = _stepped(recording, own, recording.time_step, "its time step")
    return _stepped(recording, own, time_step, "time_step") if time_step else own


def _stepped(recording: Recording, own: Clock, time_step: float, source: str) -> Clock:
    samples = len(own.times)
    duration = samples * time_step
    if own.duration and abs(duration - own.duration) > AGREE * duration + time_step:
        fact = f"By its own time it lasts {own.duration:.6g} s, and by {source} {duration:.6g} s"
        recording.warn("time_conflict", f"{fact}, which is used. Check which is right.")
    return Clock(time_step * np.arange(samples), duration, time_step)


def _is_clock(channel: Channel) -> bool:
    if channel.holds != "numbers":
        return channel.holds == "instants"
    return is_time(channel.name) or is_count(channel.name)


def _seconds_in_unit(channel: Channel) -> float | None:
    return 1.0 if channel.holds == "instants" else seconds_in_unit_of(channel.name)


def _from_column(recording: Recording, places: list[int], loads: np.ndarray) -> Clock:
    """A fault in the first column of times is refused. A faulty index, dates or second clock are done without."""
    if not places:
        return Clock(np.arange(len(loads), dtype=float))
    channels = recording.channels
    place = min(places, key=lambda place: (not _seconds_in_unit(channels[place]), not is_time(channels[place].name)))
    channel = channels[place]
    others = [other for other in places if other != place]
    try:
        times = _checked_times(recording, place)
    except InputError as error:
        if _is_first_time_column(recording, place):
            raise
        fault = str(error).removeprefix(str(recording.path)).lstrip(":, ")
        recording.warn("time_fault", f"{recording.label(place)!r} gives no life in hours: {fault} {_AS_GIVEN}")
        return _from_column(recording, others, loads)
    if times[-1] == times[0]:  # no clock, but perhaps a steady load
        return _from_column(recording, others, loads)
    seconds = _seconds_in_unit(channel)
    if seconds is None:
        return Clock(times, place=place)
    _warn_of_pause(recording, times * seconds)
    span = seconds * float(times[-1] - times[0])
    step = span / (len(times) - 1)
    if not np.allclose(seconds * np.diff(times), step, rtol=_EVEN, atol=0):
        return Clock(times, span, place=place)
    return Clock(times, span if _is_closed(loads) else span + step, step, place)


def _is_first_time_column(recording: Recording, place: int) -> bool:
    channel = recording.channels[place]
    earlier = [other for other in recording.channels[:place] if other.holds == "numbers"]
    follows_another = any(_is_clock(other) or role(other.name) == "time" for other in earlier)
    return channel.holds == "numbers" and not channel.is_index and not follows_another


def _checked_times(recording: Recording, place: int) -> np.ndarray:
    """Uneven sampling is fine; a hole in a record that is otherwise evenly sampled is lost data."""
    times = recording.read([place])[:, 0]
    intervals = np.diff(times)
    usual = np.median(intervals)
    is_even = len(intervals) >= _ENOUGH_TO_JUDGE and np.mean(np.abs(intervals - usual) < _EVEN * usual) > 0.95
    backwards = intervals < 0
    wrong = backwards | (is_even & (intervals > 1.9 * usual))
    if wrong.any():
        before = int(np.argmax(wrong))
        fault = "runs backwards" if backwards[before] else "has a gap,"
        cause = f"time {fault} from {times[before]:g} to {times[before + 1]:g}"
        fix = f"Mend the record, or accept it by putting {recording.channels[place].name!r} in ignore."
        raise recording.error(f"{cause}. {fix}", before + 1)
    return times


def _warn_of_pause(recording: Recording, seconds: np.ndarray) -> None:
    intervals = np.diff(seconds)
    longest = int(np.argmax(intervals))
    if len(intervals) >= _ENOUGH_TO_JUDGE and intervals[longest] > max(
        0.1 * np.ptp(seconds), 20 * np.median(intervals)
    ):
        fact = f"No sample is taken from {seconds[longest]:g} s to {seconds[longest + 1]:g} s"
        recording.warn("time_pause", f"{fact}, and that pause counts towards the life in hours.")


def _is_closed(loads: np.ndarray) -> bool:
    """Whether the last sample is the first again. If not, a pass takes one more step to get back to it."""
    return bool(np.allclose(loads[-1], loads[0], rtol=0, atol=1e-9 * max(loads.max(), -loads.min())))
