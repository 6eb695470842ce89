"""Putting the frames of several files in order, and choosing among them."""

import re
from collections.abc import Sequence
from numbers import Integral
from typing import Any

from ..errors import InputError, choose
from ..source import Frame, Options

Instant = list[Frame]
"""The frames that together give one step of the history, such as one file for each component."""


def instants(frames: Sequence[Frame]) -> list[Instant]:
    """Frames that hold the same stress components follow each other; those that hold different ones go side by side."""
    streams: dict[frozenset[Any], list[Instant]] = {}
    for frame in frames:
        stream = streams.setdefault(
            frozenset(entry for entry in frame.supplies if entry[0] == "stress") or frame.supplies, []
        )
        for instant in stream if frame.label and any(frame.instances) else []:
            same = (instant[0].job, instant[0].step, instant[0].label) == (frame.job, frame.step, frame.label)
            if same and not any(frame.instances & other.instances for other in instant):
                instant.append(frame)
                break
        else:
            stream.append([frame])
    listed = sorted(
        streams.values(), key=lambda stream: not any(entry[0] == "stress" for entry in stream[0][0].supplies)
    )
    seen: set[Any] = set()
    for key, stream in streams.items():
        if len(stream) != len(listed[0]) or key & seen:
            counts = "; ".join(f"{len(s)} with {_contents(s[0][0])} (from {s[0][0].path.name})" for s in listed)
            raise InputError.at(
                stream[0][0].path,
                None,
                f"the frames do not hold the same components: {counts}. Export every component for every frame.",
            )
        seen |= key
    found = [[frame for instant in side_by_side for frame in instant] for side_by_side in zip(*listed, strict=True)]
    for instant in found:
        if len(times := {frame.time for frame in instant} - {None}) > 1:
            raise InputError.at(
                instant[-1].path,
                None,
                f"pairs with {instant[0].path.name}, but their times differ: {times}. Export the same frames.",
            )
    return found


def _contents(frame: Frame) -> str:
    return " ".join(
        sorted(f"{quantity} {name}" if quantity != "stress" else str(name) for quantity, name in frame.supplies)
    )


def listed(given: Any) -> list[Any]:
    if isinstance(given, str):
        return [part.strip() for part in given.split(",")]
    return [given] if isinstance(given, Integral) else list(given)


def select(found: list[Instant], options: Options) -> list[Instant]:
    """``steps`` by name or number, and then ``frames``: counted from 1, from the end if negative, or as ``"3-8"``."""
    if options.steps is not None:
        known = list(dict.fromkeys(instant[0].step for instant in found if instant[0].step))
        by_place = {} if any(name.isdecimal() for name in known) else {str(k): name for k, name in enumerate(known, 1)}
        wanted = {by_place.get(str(name)) or choose("step", str(name), known) for name in listed(options.steps)}
        found = [instant for instant in found if instant[0].step in wanted]
    if options.frames is not None:
        places = []
        for entry in listed(options.frames):
            span = re.fullmatch(r"(-?\d+)(?:-(\d+))?", str(entry).replace("last", "-1"))
            first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
            if not (1 <= first <= last <= len(found) or -len(found) <= first == last < 0):
                raise InputError(
                    f"frames: there is no frame {entry!r}. Count from 1 to {len(found)}, or from -1 backwards."
                )
            places += [k - 1 if k > 0 else k for k in range(first, last + 1)]
        return [found[k] for k in places]
    jobs: dict[Any, set[str]] = {}
    for frame in (frame for instant in found for frame in instant):
        jobs.setdefault(frame.path, set()).add(frame.job)
        if len(jobs[frame.path]) > 1:
            cause = (
                f"holds frames of different jobs ({', '.join(sorted(jobs[frame.path]))}), as when a report "
                "is appended to"
            )
            raise InputError.at(
                frame.path, None, f"{cause}. Choose the frames that belong together with frames= (--frames)."
            )
    return found
