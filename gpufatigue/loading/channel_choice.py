"""Which channel scales which load case, by how much, and which channels are knowingly left out."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Self, TypeAlias

from ..errors import InputError, require_positive, suggestion

ChannelKey: TypeAlias = str | int
"""A channel's name, or its number from 1."""


@dataclass(frozen=True)
class ChannelChoice:
    """``mapping`` and ``scale`` are by the name of the load case, and need not name every one."""

    cases: list[str]
    mapping: dict[str, ChannelKey] = field(default_factory=dict)
    scale: dict[str, float] = field(default_factory=dict)
    ignore: list[ChannelKey] = field(default_factory=list)
    time_step: float | None = None
    keep_padding: bool = False

    @classmethod
    def of(
        cls,
        cases: Sequence[str],
        mapping: object = None,
        scale: object = None,
        ignore: object = None,
        time_step: float | None = None,
        keep_padding: bool = False,
    ) -> Self:
        """From the arguments as a user gives them."""
        require_positive(time_step=time_step)
        if scale is not None and not isinstance(scale, Mapping):
            scale = dict.fromkeys(cases, scale)
        if isinstance(ignore, str) or not isinstance(ignore, Iterable):
            ignore = [] if ignore is None else [ignore]
        return cls(
            list(cases),
            {case: channel_key("mapping", key) for case, key in _by_case("mapping", mapping, cases).items()},
            {case: _factor(factor) for case, factor in _by_case("scale", scale, cases).items()},
            [channel_key("ignore", key) for key in ignore],
            None if time_step is None else float(time_step),
            keep_padding,
        )

    def key_of(self, case: str) -> ChannelKey:
        return self.mapping.get(case, case)

    def scale_of(self, case: str) -> float:
        return self.scale.get(case, 1.0)

    @property
    def wanted_names(self) -> list[str]:
        return [key for key in map(self.key_of, self.cases) if isinstance(key, str)]


def channel_key(option: str, key: object) -> ChannelKey:
    if isinstance(key, str) and key.strip():
        return key
    if isinstance(key, Integral) and not isinstance(key, bool) and int(key) >= 1:
        return int(key)
    raise InputError(f"{option} holds {key!r:.60}. Give a channel's name, or its number counted from 1.")


def _factor(factor: object) -> float:
    if not isinstance(factor, Real) or isinstance(factor, bool) or not math.isfinite(factor):
        raise InputError(f"scale holds {factor!r:.60}. Give a finite number, or one for each load case by its name.")
    return float(factor)


def _by_case(option: str, entries: object, cases: Sequence[str]) -> dict[str, object]:
    """The names may be in any letter case, as all keys of a case file."""
    if entries is None:
        return {}
    if not isinstance(entries, Mapping):
        raise InputError(f"{option} is {entries!r:.60}. Give it by load case, such as {{{cases[0]!r}: 1}}.")
    by_case: dict[str, object] = {}
    for key, entry in entries.items():
        name = str(key)
        matches = [name] if name in cases else [case for case in cases if case.lower() == name.lower()]
        if len(matches) != 1:
            fact = f"{option} names {name!r}, which is no load case. Its keys are load cases, not channels"
            raise InputError(f"{fact}. {suggestion(name, cases)}")
        if matches[0] in by_case:
            raise InputError(f"{option} names the load case {matches[0]!r} twice. Remove one.")
        by_case[matches[0]] = entry
    return by_case
