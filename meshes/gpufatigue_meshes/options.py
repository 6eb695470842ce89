"""What the user says about the files."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from pathlib import Path
from typing import TypedDict

from .errors import InputError, choose
from .text import units
from .text.headers import Meaning, meaning

Choice = str | int | Iterable[str | int]
"""One name or number, several of them, or a string of them between commas."""

ColumnNames = str | Sequence[str]

_CHOICES = {
    "missing": ("refuse", "zero"),
    "shear_strain": ("tensor", "engineering"),
    "decimal": (".", ","),
    "integration_points": ("nearest", "extrapolate"),
}
_UNIT_TABLES = {"units": units.STRESS, "length_units": units.LENGTH}


class OptionValues(TypedDict, total=False):
    """The fields of ``Options``, as keyword arguments."""

    units: str | None
    length_units: str | None
    columns: ColumnNames | Mapping[str, ColumnNames] | None
    field: str | None
    missing: str
    shear_strain: str | None
    decimal: str | None
    integration_points: str
    steps: Choice | None
    frames: Choice | None
    sets: Choice | None
    surface: bool


@dataclass(frozen=True)
class Options:
    """What a file may not say, and which part of it is wanted. See docs/solver-exports.md."""

    units: str | None = None
    length_units: str | None = None
    columns: ColumnNames | Mapping[str, ColumnNames] | None = None  # for all files, or by file name
    field: str | None = None
    missing: str = "refuse"
    shear_strain: str | None = None
    decimal: str | None = None
    integration_points: str = "nearest"
    steps: Choice | None = None
    frames: Choice | None = None
    sets: Choice | None = None
    surface: bool = False

    def __post_init__(self) -> None:
        """Check each choice and unit, and store it in its usual spelling."""
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, choose(name, value, choices))
        for name, table in _UNIT_TABLES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, units.require(str(value), table))

    @property
    def extrapolates(self) -> bool:
        return self.integration_points == "extrapolate"

    def meanings(self, path: Path) -> list[Meaning] | None:
        """What the user says the unnamed value columns of this file are."""
        names = self._column_names(path)
        if names is None:
            return None
        if isinstance(names, str):
            names = names.replace(",", " ").split()
        return [_component_named(name) for name in names]

    def _column_names(self, path: Path) -> ColumnNames | None:
        if not isinstance(self.columns, Mapping):
            return self.columns
        for file_name, names in self.columns.items():
            if Path(file_name).name.lower() == path.name.lower():
                return names
        return None


def _component_named(name: str) -> Meaning:
    named = meaning(name) or meaning(f"s{name}")
    if named is None or named.component is None:
        raise InputError(f"columns: {name!r} names no component. Use xx yy zz xy yz xz, or S11 and the like.")
    return named


def entries_of(choice: Choice) -> list[str | int]:
    if isinstance(choice, str):
        return [entry.strip() for entry in choice.split(",")]
    if isinstance(choice, int | Integral):
        return [choice]
    return list(choice)
