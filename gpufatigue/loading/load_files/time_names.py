"""Which names mean the time or the count of the samples, and in what unit."""

import re

from gpufatigue_meshes.text import role
from gpufatigue_meshes.text.headers import split_unit

_SECONDS_IN = {
    "s|secs?|seconds?|sek|sekunden": 1.0,
    "ms|msecs?|milliseconds?": 1e-3,
    "[uµμ]s|[uµμ]secs?|microseconds?": 1e-6,
    "min|mins|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
}
_TIME = r"t|(?:step|total|elapsed)?[ _]?time(?:[ _]?stamp)?|date[ _]?time|zeit|temps|tiempo|tempo"
_WITH_UNIT = re.compile(rf"(?:{_TIME})(?:[\s_]+in)?[\s_,/(\[（]+(\w+)\s*[)\]）]?")


def seconds_in_unit_of(name: str) -> float | None:
    """Of ``time (s)``, ``t_ms`` or ``seconds``. None for a bare ``time``, which could be anything."""
    text = name.strip().lower()
    if text == "seconds":
        return 1.0
    named = _WITH_UNIT.fullmatch(text)
    if named is None:
        return None
    return next((seconds for spellings, seconds in _SECONDS_IN.items() if re.fullmatch(spellings, named[1])), None)


def is_time(name: str) -> bool:
    """``T (Nm)`` is a torque."""
    if seconds_in_unit_of(name):
        return True
    stem, unit = split_unit(name)
    if stem == "T" and unit:
        return False
    return role(name) == "time" or bool(re.fullmatch(_TIME, stem.lower()))


def is_count(name: str) -> bool:
    return role(name) in ("step", "frame") or name.lower() in ("sample", "index")
