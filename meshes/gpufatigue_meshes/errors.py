"""The one error for bad input, and help with misspelt names."""

import difflib
from collections.abc import Iterable
from os import PathLike

_MOST_LISTED = 40


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the fix, as far as they are known."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, message: str) -> "InputError":
        place = f"{path}" if line is None else f"{path}, line {line}"
        return cls(f"{place}: {message}")


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them."""
    by_lower_case = {str(entry).lower(): str(entry) for entry in known}
    if not by_lower_case:
        return "There are none."
    close = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {by_lower_case[close[0]]!r}?"
    names = sorted(by_lower_case.values())
    if len(names) > _MOST_LISTED:
        names = [*names[:_MOST_LISTED], "..."]
    return f"Choose from: {', '.join(names)}."


def choose(what: str, name: object, known: Iterable[str]) -> str:
    """The known name that ``name`` spells, in any letter case."""
    choices = list(known)
    for choice in choices:
        if choice == name:
            return choice
    for choice in choices:
        if choice.lower() == str(name).strip().lower():
            return choice
    raise InputError(f"Unknown {what} {name!r}. {suggestion(name, choices)}")
