"""Putting the frames of several files in order, and choosing among them."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from ..errors import InputError, choose
from ..options import Choice, entries_of
from ..source import Frame, Source, Supplies

Instant = list[Frame]
"""The frames that together give one step of the history, such as one file for each component."""

_Stream = list[Instant]
"""The history of some of the components."""


def instants_of(sources: Sequence[Source]) -> list[Instant]:
    """A table that holds no stress makes no frame of its own, though its displacements may join one."""
    leading = []
    others = []
    for source in sources:
        has_stress = any(frame.stress_supplies for frame in source.frames)
        for frame in source.frames:
            if frame.stress_supplies or (frame.tensor_supplies and not has_stress):
                leading.append(frame)
            elif not has_stress:
                others.append(frame)
    instants = _side_by_side(leading)
    for frame in others:
        matches = [instant for instant in instants if _is_same_moment(instant[0], frame)]
        if len(matches) == 1:
            matches[0].append(frame)
    return instants


def _is_same_moment(frame: Frame, other: Frame) -> bool:
    if frame.step and other.step and frame.step != other.step:
        return False
    if frame.time is None or other.time is None:
        return bool(frame.label) and frame.label == other.label
    return math.isclose(frame.time, other.time, rel_tol=1e-5)  # as printed


def _side_by_side(frames: Sequence[Frame]) -> list[Instant]:
    """Frames that hold the same stress components follow each other; those that hold different ones go side by side."""
    streams: dict[Supplies, _Stream] = {}
    for frame in frames:
        components = frame.stress_supplies or frame.tensor_supplies
        _add_to_stream(streams.setdefault(components, []), frame)
    stress_first = sorted(streams.values(), key=lambda stream: not _first_frame(stream).stress_supplies)
    _check_streams(streams, stress_first)
    instants = []
    for side_by_side in zip(*stress_first, strict=True):
        instant = [frame for share in side_by_side for frame in share]
        _check_times(instant)
        instants.append(instant)
    return instants


def _add_to_stream(stream: _Stream, frame: Frame) -> None:
    if frame.label and any(frame.instances):
        for instant in stream:
            if _adds_instances(frame, instant):
                instant.append(frame)
                return
    stream.append([frame])


def _adds_instances(frame: Frame, instant: Instant) -> bool:
    """Whether the frame is that same instant, for other instances."""
    first = instant[0]
    is_same_instant = (first.job, first.step, first.label) == (frame.job, frame.step, frame.label)
    return is_same_instant and not any(frame.instances & other.instances for other in instant)


def _first_frame(stream: _Stream) -> Frame:
    return stream[0][0]


def _check_streams(streams: dict[Supplies, _Stream], stress_first: list[_Stream]) -> None:
    """To go side by side, streams must be equally long and share no component."""
    seen: Supplies = frozenset()
    for components, stream in streams.items():
        if len(stream) != len(stress_first[0]) or components & seen:
            counts = "; ".join(_describe(other) for other in stress_first)
            message = f"the frames do not hold the same components: {counts}. Export every component for every frame."
            raise InputError.at(_first_frame(stream).path, None, message)
        seen |= components


def _describe(stream: _Stream) -> str:
    frame = _first_frame(stream)
    names = sorted(_component_name(quantity, component) for quantity, component in frame.tensor_supplies)
    return f"{len(stream)} with {' '.join(names)} (from {frame.path.name})"


def _component_name(quantity: str, component: str | None) -> str:
    return str(component) if quantity == "stress" else f"{quantity} {component}"


def _check_times(instant: Instant) -> None:
    times = {frame.time for frame in instant} - {None}
    if len(times) > 1:
        message = f"pairs with {instant[0].path.name}, but their times differ: {times}. Export the same frames."
        raise InputError.at(instant[-1].path, None, message)


def time_of(instant: Instant) -> float | None:
    return next((frame.time for frame in instant if frame.time is not None), None)


def select(instants: list[Instant], steps: Choice | None, frames: Choice | None) -> list[Instant]:
    """``steps`` by name or number, and then ``frames``: counted from 1, from the end if negative, or as ``"3-8"``."""
    if steps is not None:
        instants = _in_steps(instants, steps)
    if frames is None:
        _check_one_job_a_file(instants)
        return instants
    return [instants[place] for entry in entries_of(frames) for place in _places(entry, len(instants))]


def _in_steps(instants: list[Instant], steps: Choice) -> list[Instant]:
    names = list(dict.fromkeys(instant[0].step for instant in instants if instant[0].step))
    if instants and not names:
        message = f"names no steps. Choose among its {len(instants)} frames with frames= (--frames)."
        raise InputError.at(instants[0][0].path, None, message)
    name_by_number = {}
    if not any(name.isdecimal() for name in names):  # else a number is a name
        name_by_number = {str(number): name for number, name in enumerate(names, 1)}
    wanted = {name_by_number.get(str(step)) or choose("step", str(step), names) for step in entries_of(steps)}
    return [instant for instant in instants if instant[0].step in wanted]


def _places(entry: str | int, count: int) -> Sequence[int]:
    """The indices that one entry of ``frames`` stands for."""
    if span := re.fullmatch(r"(-?\d+)(?:-(\d+))?", str(entry).replace("last", "-1")):
        first = int(span[1])
        last = int(span[2] or first)
        if 1 <= first <= last <= count:
            return range(first - 1, last)
        if -count <= first == last < 0:
            return [first]
    raise InputError(f"frames: there is no frame {entry!r}. Count from 1 to {count}, or from -1 backwards.")


def _check_one_job_a_file(instants: list[Instant]) -> None:
    job_of_file: dict[Path, str] = {}
    for number, instant in enumerate(instants, 1):
        for frame in instant:
            first_job = job_of_file.setdefault(frame.path, frame.job)
            if frame.job != first_job:
                cause = (
                    f"holds frames of different jobs or runs ({first_job}; {frame.job}), as when a file is appended to"
                )
                fix = f"The second begins at frame {number}. Choose those that belong together with frames= (--frames)."
                raise InputError.at(frame.path, None, f"{cause}. {fix}")
