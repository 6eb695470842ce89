"""Making records from entries whose names are known only at run time, and the type of what JSON holds."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, TypeAlias, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Record = TypeVar("Record")
Dataclass = TypeVar("Dataclass", bound="DataclassInstance")

Json: TypeAlias = "None | bool | int | float | str | list[Json] | dict[str, Json]"


def build(kind: Callable[..., Record], entries: Mapping[str, object]) -> Record:
    """For records that check their own entries, as those from users and files must be."""
    return kind(**entries)


def entries_of(record: "DataclassInstance") -> dict[str, object]:
    """A dataclass's arguments by name. Unlike ``asdict``, this copies nothing."""
    return {entry.name: vars(record)[entry.name] for entry in fields(record) if entry.init}


def changed(record: Dataclass, changes: Mapping[str, object]) -> Dataclass:
    return build(type(record), {**entries_of(record), **changes})
