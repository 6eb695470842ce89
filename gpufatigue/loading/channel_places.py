"""Finding the chosen channels in a recording."""

from ..errors import suggestion
from .channel_choice import ChannelChoice, ChannelKey
from .clock import clock_places
from .load_files.recording import Recording


def places_of_cases(recording: Recording, choice: ChannelChoice) -> list[int]:
    """One for each load case."""
    if not any(recording.names) and not choice.mapping:
        return _in_order(recording, choice)
    return [_place_of_case(recording, choice, case) for case in choice.cases]


def places_of(recording: Recording, key: ChannelKey) -> list[int]:
    if isinstance(key, str):
        return recording.places_named(key)
    namesakes = [place for place, name in enumerate(recording.names) if name == str(key)]
    if namesakes and namesakes != [key - 1]:
        fact = f"{key} could be the number of a channel, or the channel named '{key}'"
        raise recording.header_error(f"{fact}. Give the name, in quotes.")
    return [key - 1] if key <= len(recording.channels) else []


def _in_order(recording: Recording, choice: ChannelChoice) -> list[int]:
    ignored = {place for key in choice.ignore for place in places_of(recording, key)}
    places = [place for place in range(len(recording.channels)) if place not in ignored]
    fix = f"Give each load case the number of its channel, such as mapping={{{choice.cases[0]!r}: 1}}."
    if len(places) != len(choice.cases):
        fact = f"has {len(places)} channels without names, and the load cases are {', '.join(choice.cases)}"
        raise recording.header_error(f"{fact}. {fix}")
    if len(places) > 1:
        fact = f"Its channels have no names, and are taken in the order {', '.join(choice.cases)}"
        recording.warn("channel_order", f"{fact}. {fix}")
    return places


def _place_of_case(recording: Recording, choice: ChannelChoice, case: str) -> int:
    key = choice.key_of(case)
    places = places_of(recording, key)
    if not places:
        raise recording.header_error(_absence(recording, choice, case))
    if len(places) > 1:
        numbers = ", ".join(str(place + 1) for place in places)
        raise recording.header_error(f"has several channels {key!r}: numbers {numbers}. Map {case!r} to one by number.")
    (place,) = places
    channel = recording.channels[place]
    # "T" may be a torque. Its user names it; a number that lands on the time is one too small.
    if channel.holds == "instants" or (isinstance(key, int) and place in clock_places(recording)):
        fact = f"channel {place + 1}, {channel.name!r}, is taken for the time, and cannot scale {case!r}"
        raise recording.header_error(f"{fact}. Numbers count every column; if it is a load, map it by its name.")
    return place


def _absence(recording: Recording, choice: ChannelChoice, case: str) -> str:
    key = choice.key_of(case)
    if isinstance(key, int):
        return f"has no channel {key} for the load case {case!r}: its numbers run from 1 to {len(recording.channels)}."
    names = list(filter(None, recording.names))
    hint = suggestion(key, names) if names else "Its channels have numbers only."
    if case in choice.mapping:
        return f"has no channel {key!r} for the load case {case!r}. {hint}"
    return f"has no channel {key!r}. {hint} Name the load case after its channel, or map it (mapping, channel)."
