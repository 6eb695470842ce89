"""The sections of a case file. docs/case-file.md explains each key."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ..components.bearing import Bearing
from ..components.gear import Gear
from ..components.rail import Rail
from ..components.study import Component
from ..components.switch import Switch
from ..components.wheel import Wheel
from ..errors import InputError, require_positive
from ..materials.treatment import Treatment
from ..settings import Settings

Vector = tuple[float, float, float]
Choice = int | str | list[int | str] | None


def given(section: Any, kind: type | None = None) -> dict[str, Any]:
    """The keys that are set, of those that ``kind`` has."""
    return {e.name: value for e in fields(kind or section) if (value := getattr(section, e.name)) is not None}


@dataclass(frozen=True, kw_only=True)
class Input:
    """Solver files, and the options of ``read``."""

    files: list[Path] | None = None
    units: str | None = None
    length_units: str | None = None
    columns: str | list[str] | dict[str, str] | None = None
    field: str | None = None
    missing: str | None = None
    shear_strain: str | None = None
    decimal: str | None = None
    integration_points: str | None = None
    steps: Choice = None
    frames: Choice = None
    sets: str | list[str] | None = None
    surface: bool | None = None

    def __post_init__(self) -> None:
        from gpufatigue_meshes.source import Options

        Options(**{key: value for key, value in given(self, Input).items() if key != "files"})


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The options of ``analyse``."""

    backend: str | None = None
    step: float | None = None
    search: str | None = None
    shear: str | None = None
    precision: str | None = None
    ratio: float | None = None
    strain: str | None = None
    design_life: float | None = None
    runout_cycles: float | None = None
    probabilities: list[float] | None = None
    counting: str | None = None
    miner: str | None = None
    gate: float | None = None
    block_km: float | None = None
    block_hours: float | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        Settings(**{key: value for key, value in given(self).items() if key not in ("backend", "ratio", "scheduler")})


@dataclass(frozen=True, kw_only=True)
class Residual(Input):
    stress: tuple[float, float, float, float, float, float] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.stress is None) == (self.files is None):
            raise InputError("Give either files, or one tensor as stress = [xx, yy, zz, xy, yz, xz].")


@dataclass(frozen=True, kw_only=True)
class LoadCase(Input):
    name: str
    load: float = 1.0
    static: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        require_positive(**{"the size of load": abs(self.load)})


@dataclass(frozen=True, kw_only=True)
class Event(Input):
    name: str
    channels: Path | None = None
    repeats: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Rolling:
    direction: Vector | None = None
    axis: Vector | None = None
    centre: Vector | None = None
    symmetry: tuple[Vector, Vector] | None = None
    steps: int | None = None


@dataclass(frozen=True, kw_only=True)
class Spread:
    direction: Vector = (1.0, 0.0, 0.0)
    sigma: float | None = None
    histogram: Path | None = None


@dataclass(frozen=True, kw_only=True)
class Case:
    material: str | dict[str, Any] | None = None
    criteria: list[str | dict[str, Any]] | None = None
    title: str | None = None
    fail_above: float | None = None
    input: Input | None = None
    analysis: Analysis = Analysis()
    residual: Residual | None = None
    treatment: Treatment | None = None
    rolling: Rolling | None = None
    spread: Spread | None = None
    load_case: list[LoadCase] = field(default_factory=list)
    event: list[Event] = field(default_factory=list)
    wheel: Wheel | None = None
    rail: Rail | None = None
    switch: Switch | None = None
    bearing: Bearing | None = None
    gear: Gear | None = None

    def __post_init__(self) -> None:
        require_positive(fail_above=self.fail_above)
        parts = [name for name, entry in given(self).items() if isinstance(entry, Component)]
        parts += ["input"] * bool(self.input or self.load_case or self.event)
        if len(parts) != 1:
            found = " and ".join(f"[{name}]" for name in parts) or "none"
            raise InputError(f"Give one of [input], [wheel], [rail], [switch], [bearing] and [gear]; it has {found}.")
        if self.rolling and (self.component or self.load_case or self.event):
            raise InputError("[rolling] works on the one frame of [input] alone. Remove it, or the other loads.")
        if self.load_case and not self.event:
            raise InputError("[[load_case]] needs an [[event]] with the channels that scale it. Add one.")
        if self.load_case and not any(event.channels for event in self.event):
            raise InputError("No [[event]] has channels, so the load cases would be left out. Give it channels.")
        for kind, entries in (("load_case", self.load_case), ("event", self.event)):
            if len({entry.name.lower() for entry in entries}) < len(entries):
                raise InputError(f"Two of the [[{kind}]] have the same name. Rename one.")

    @property
    def component(self) -> Component | None:
        return next((entry for entry in given(self).values() if isinstance(entry, Component)), None)
