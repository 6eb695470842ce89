"""The channels that scale no load case. Each is listed, and a load among them is never passed over in silence."""

from collections.abc import Collection
from fnmatch import fnmatchcase

import numpy as np

from gpufatigue_meshes.text import role

from ..errors import InputError, suggestion
from .channel_choice import ChannelChoice, ChannelKey
from .channel_places import places_of
from .clock import clock_places
from .load_files.recording import Recording

_MOST_NAMED = 12


def ignored_by_name(recording: Recording, choice: ChannelChoice, used: list[int]) -> set[int]:
    """Unlike a pattern, a name or a number can set the time aside too."""
    ignored: set[int] = set()
    for key in choice.ignore:
        places = set() if key == "*" else set(places_of(recording, key))
        if places and places <= set(used):
            case = choice.cases[used.index(min(places))]
            raise recording.header_error(f"ignore holds {key!r}, which scales the load case {case!r}. Remove one.")
        ignored |= places - set(used)
    return ignored


def unused_channels(recording: Recording, choice: ChannelChoice, used: Collection[int], ignored: set[int]) -> list[str]:
    """As lines for ``result.unused``. ``used`` includes the clock."""
    clocks = clock_places(recording)
    patterns = [key for key in choice.ignore if isinstance(key, str)]
    reasons = {}
    loads = []
    for place, channel in enumerate(recording.channels):
        if place in used or (channel.holds == "other" and not channel.name):
            continue
        if place in ignored or any(_fits(channel.name, pattern) for pattern in patterns):
            reasons[place] = "ignored, as asked"
        elif channel.holds == "other":
            reasons[place] = "it holds no series of numbers"
        elif channel.is_index or channel.holds == "instants" or _only_counts(recording, place, clocks):
            reasons[place] = "it only orders the samples"
        else:
            reasons[place] = "it scales no load case"
            loads.append(place)
    if recording.is_made_for_the_job and not choice.mapping:
        _refuse_named(recording, choice, [place for place in loads if place not in clocks])
    _warn_of(recording, loads)
    lines = [f"{recording.label(place)} (channel of {recording.title}: {why})" for place, why in reasons.items()]
    idle_keys = [key for key in choice.ignore if not _names_any(recording, key)]
    return [*lines, *(f"{key} (ignore: {recording.title} has no such channel)" for key in idle_keys)]


def _fits(name: str, pattern: str) -> bool:
    """Only * and ? are special: brackets hold units."""
    return fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


def _names_any(recording: Recording, key: ChannelKey) -> bool:
    fits_any = isinstance(key, str) and any(_fits(name, key) for name in recording.names)
    return fits_any or bool(places_of(recording, key))


def _only_counts(recording: Recording, place: int, clocks: list[int]) -> bool:
    """A second clock, or a table's unnamed column of row numbers. A torque named T is neither."""
    is_unnamed_column = recording.is_made_for_the_job and not recording.channels[place].name
    if place not in clocks and not is_unnamed_column:
        return False
    try:
        intervals = np.diff(recording.read([place])[:, 0])
    except InputError:
        return False
    return bool((intervals == 1).all() if is_unnamed_column else (intervals >= 0).all() and intervals.any())


def _refuse_named(recording: Recording, choice: ChannelChoice, places: list[int]) -> None:
    """What has no name, or one that could mean the time, only gives a warning."""
    names = [recording.channels[place].name for place in places]
    for name in (name for name in names if name and role(name) != "time"):
        fact = f"channel {name!r} has no load case, so its load would be left out"
        raise recording.header_error(f"{fact}. Add one, or put the channel in ignore. {suggestion(name, choice.cases)}")


def _warn_of(recording: Recording, places: list[int]) -> None:
    if not places:
        return
    named = [recording.label_with_unit(place) for place in places[:_MOST_NAMED]]
    more = f" and {len(places) - _MOST_NAMED} more" if len(places) > _MOST_NAMED else ""
    fact = f"These channels scale no load case, so any load in them is left out: {', '.join(named)}{more}"
    recording.warn("unused_channels", f"{fact}. If that is meant, put them in ignore ('*' for all).")
