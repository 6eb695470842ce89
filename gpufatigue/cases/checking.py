"""From a TOML table to checked sections, with errors that name the line."""

import math
import re
import types
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from ..errors import InputError, suggestion


@dataclass(frozen=True)
class Origin:
    """Where a table came from. Its paths are relative to ``folder``."""

    name: str
    folder: Path = Path()
    text: str = ""

    def error(self, section: str, key: str | None, message: str) -> InputError:
        header = re.search(rf"^[ \t]*\[+\s*{re.escape(section)}\s*\]", self.text, re.M | re.I) if section else None
        pattern = re.compile(rf"^[ \t]*\[*\s*[\"']?{re.escape(key or '')}[\"']?\s*[=\].]", re.M | re.I)
        found = (pattern.search(self.text, header.start() if header else 0) if key else None) or header
        line = self.text.count("\n", 0, found.start()) + 1 if found else None
        return InputError.at(self.name, line, f"[{section}] {message}" if section else message)

    def path(self, name: str | Path) -> Path:
        return self.folder / Path(str(name).replace("\\", "/")).expanduser()


def checked(kind: Any, table: Any, origin: Origin, section: str = "") -> Any:
    """An instance of the dataclass ``kind``."""
    if not isinstance(table, Mapping):
        raise origin.error("", section, f"{section} must be a table: write it as [{section}], with its keys below.")
    hints, values = get_type_hints(kind), {}
    known = [entry.name for entry in fields(kind)]
    for key, value in table.items():
        if key not in known:
            homes = [name for name in known if key in _keys(hints[name])]
            advice = f"Put it under [{homes[0]}]." if homes else suggestion(key, known)
            if section and key in ("material", "criteria", "title", "fail_above"):
                advice = "Put it at the top of the file, before the first section."
            raise origin.error(section, key, f"Unknown key {key!r}. {advice}")
        values[key] = _value(hints[key], value, origin, section, key)
    for entry in fields(kind):
        if entry.name not in values and entry.default is MISSING and entry.default_factory is MISSING:
            raise origin.error(section, None, f"The key {entry.name!r} is missing. Add it.")
    try:
        return kind(**values)
    except InputError as error:
        text = str(error)
        named = next(
            (key for key, value in values.items() if text.startswith(f"{key} ") or f" {value!r}." in text), None
        )
        raise origin.error(section, named, text) from None


def _options(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if isinstance(hint, types.UnionType) else (hint,)


def _keys(hint: Any) -> list[str]:
    return [entry.name for option in _options(hint) if is_dataclass(option) for entry in fields(option)]


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, list | tuple):
        yield from (leaf for item in value for leaf in _leaves(item))
    else:
        yield value


def _value(hint: Any, value: Any, origin: Origin, section: str, key: str) -> Any:
    from pydantic import TypeAdapter, ValidationError

    first = _options(hint)[0]
    if value is None and type(None) in _options(hint):
        return None
    if is_dataclass(first):
        return checked(first, value, origin, key)
    if get_origin(first) is list:
        value = value if isinstance(value, list | tuple) else [value]
        if is_dataclass(inner := get_args(first)[0]):
            return [checked(inner, item, origin, key) for item in value]
    try:
        found = TypeAdapter(hint).validate_python(value)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].replace("Field required", "It has too few entries")
        raise origin.error(section, key, f"{key} is {value!r:.60}. {cause}.") from None
    if bool not in _options(hint) and any(isinstance(leaf, bool) for leaf in _leaves(value)):
        raise origin.error(section, key, f"{key} is true or false. Give it a value.")
    if any(isinstance(leaf, float) and not math.isfinite(leaf) for leaf in _leaves(found)):
        raise origin.error(section, key, f"{key} is {value!r:.60}. Give a finite number.")
    if first == list[Path]:
        return [origin.path(item) for item in found]
    return origin.path(found) if isinstance(found, Path) else found
