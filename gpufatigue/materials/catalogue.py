"""The names, aliases and descriptions of the bundled materials."""

import difflib
import re
import tomllib
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from .groups import GROUPS

_FOLDER = Path(__file__).parent / "data"
_SUGGESTED = 3


class Entry(NamedTuple):
    name: str
    aliases: tuple[str, ...]
    group: str
    description: str

    @property
    def path(self) -> Path:
        return _FOLDER / f"{self.name}.toml"

    @property
    def spellings(self) -> list[str]:
        return [_plain(name) for name in (self.name, *self.aliases)]


@cache
def entries() -> tuple[Entry, ...]:
    return tuple(_entry(path) for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: path.stem))


def _entry(path: Path) -> Entry:
    table = tomllib.loads(path.read_text(encoding="utf-8"))
    return Entry(path.stem, tuple(table.get("aliases", ())), table.get("group", ""), table.get("description", ""))


def _plain(name: str) -> str:
    """Without what people write in more than one way: case, spaces and signs, and American spelling."""
    return re.sub(r"[\s,._-]", "", name).casefold().replace("aluminum", "aluminium").replace("gray", "grey")


def group_named(name: str) -> str | None:
    return next((group for group in GROUPS if _plain(group) == _plain(name)), None)


def entry_named(name: str) -> Entry:
    for entry in entries():
        if _plain(name) in entry.spellings:
            return entry
    raise InputError(f"Unknown material {name!r}. {nearest(name)}")


def search(words: Sequence[str]) -> list[Entry]:
    """The entry that the words name, or else those that have every word in a name, the group or the description."""
    named = [entry for entry in entries() if _plain("".join(words)) in entry.spellings]
    return named or [entry for entry in entries() if all(_mentions(entry, word) for word in words)]


def _mentions(entry: Entry, word: str) -> bool:
    texts = (*entry.spellings, _plain(entry.group), _plain(entry.description))
    return any(_plain(word) in text for text in texts)


def search_groups(words: Sequence[str]) -> list[str]:
    return [group for group in GROUPS if all(_plain(word) in _plain(group) for word in words)]


def nearest(name: str) -> str:
    """Sentences that offer the closest materials and groups, and say how else to go on."""
    wanted = _plain(name)
    by_spelling = {_plain(group): group for group in GROUPS}
    for entry in entries():
        by_spelling |= dict.fromkeys(entry.spellings, entry.name)
    containing = [spelling for spelling in by_spelling if wanted in spelling]
    similar = difflib.get_close_matches(wanted, by_spelling, cutoff=0.65)
    names = list(dict.fromkeys(by_spelling[spelling] for spelling in (*containing, *similar)))
    offer = f"Did you mean {' or '.join(map(repr, names[:_SUGGESTED]))}? " if names else ""
    return f"{offer}'gpufatigue materials' lists the library, and the groups that need only a tensile strength."
