"""The one error for bad input, and help with misspelt names."""

import difflib
from collections.abc import Iterable
from os import PathLike


class InputError(ValueError):
    """Bad input. The message names the file, the place, the cause and the fix, as far as they are known."""

    @classmethod
    def at(cls, path: str | PathLike[str], line: int | None, message: str) -> "InputError":
        return cls(f"{path}{'' if line is None else f', line {line}'}: {message}")


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else lists them."""
    names = {str(entry).lower(): str(entry) for entry in known}
    close = difflib.get_close_matches(str(name).lower(), names, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {names[close[0]]!r}?"
    listed = sorted(names.values())
    return (
        f"Choose from: {', '.join(listed[:40])}{', ...' if len(listed) > 40 else ''}." if listed else "There are none."
    )


def choose(what: str, name: object, known: Iterable[str]) -> str:
    """The known name that ``name`` spells, in any letter case."""
    known = list(known)
    for match in (lambda entry: entry == name, lambda entry: entry.lower() == str(name).strip().lower()):
        if found := [entry for entry in known if match(entry)]:
            return found[0]
    raise InputError(f"Unknown {what} {name!r}. {suggestion(name, known)}")
