"""A case as a plain table: reading it, laying changes over it, and writing it as TOML again."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

import numpy as np
import tomli_w

from gpufatigue_meshes.text import read_text

from ..files import read_toml
from .origin import Origin

FORMAT_VERSION = 1
_LONGEST_LIST = 1000  # a value for each node would swamp the report


class Whole(dict[str, object]):
    """A change that replaces a section, with the keys that it does not name too."""


def open_case(case: str | PathLike[str] | Mapping[str, object]) -> tuple[dict[str, object], Origin]:
    if isinstance(case, Mapping):
        return dict(case), Origin("The case")
    path = Path(case)
    table = read_toml(path, FORMAT_VERSION)
    return table, Origin(str(case), path.parent, read_text(path))


def with_changes(table: Mapping[str, object], changes: Mapping[str, object]) -> dict[str, object]:
    """A change to a section replaces only the keys that it names."""
    changed = dict(table)
    for key, change in changes.items():
        before = None if isinstance(change, Whole) else table.get(key)
        if isinstance(change, Mapping) and isinstance(before, Mapping):
            changed[key] = {**before, **change}
        elif isinstance(change, Mapping) and key == "material" and isinstance(before, str):
            changed[key] = {"base": before, **change}
        else:
            changed[key] = change
    return changed


def as_toml(table: Mapping[str, object]) -> str:
    """The case as it was run, for the summary and the report."""
    return tomli_w.dumps(_toml_table(table))


def _toml_table(table: Mapping[str, object]) -> dict[str, object]:
    return {str(key): _toml_value(value) for key, value in table.items() if value is not None}


def _toml_value(value: object) -> object:
    if isinstance(value, Mapping):
        return _toml_table(value)
    if isinstance(value, list | tuple | np.ndarray):
        if len(value) > _LONGEST_LIST:
            return f"{len(value)} values"
        return [_toml_value(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return value if isinstance(value, int | float | str) else str(value)
