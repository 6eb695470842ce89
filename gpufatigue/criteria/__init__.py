"""The criteria, one family a file, and their names."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from ..errors import InputError, choose, suggestion
from .base import Criterion
from .critical_plane import Findley, Matake, McDiarmid
from .energy import ChenXuHuang, JiangSehitoglu, SmithWatsonTopper, VarvaniFarahani
from .inclined import CarpinteriSpagnoli, LiuMahadevan
from .integral import PapadopoulosP1, PapadopoulosP2
from .invariants import Crossland, Sines
from .lagoda import Lagoda
from .lu import Lu, LuOutOfPhase, LuStrain
from .lu_energy import LuEnergy, LuEnergySimplified
from .mesoscopic import DangVan, DangVanDesimone, DangVanModified
from .strain import ChenShang, FatemiSocie, KandilBrownMiller, NormalStrain, ShangWang, ShearStrain, WangBrown

CRITERIA: dict[str, type[Criterion]] = {
    kind.name: kind
    for family in (
        (Findley, Matake, McDiarmid, Sines, Crossland, DangVan, DangVanModified, DangVanDesimone),
        (PapadopoulosP1, PapadopoulosP2, CarpinteriSpagnoli, LiuMahadevan, Lagoda),
        (NormalStrain, ShearStrain, KandilBrownMiller, WangBrown, ShangWang, ChenShang, FatemiSocie),
        (SmithWatsonTopper, ChenXuHuang, JiangSehitoglu, VarvaniFarahani),
        (LuEnergy, LuEnergySimplified, LuStrain, LuOutOfPhase, Lu),
    )
    for kind in family
}


def criterion(name: str, /, **arguments: Any) -> Criterion:
    """A built-in criterion with arguments, such as ``criterion("findley", k=0.3, limit=400)``."""
    kind = CRITERIA[choose("criterion", str(name).replace("-", "_"), CRITERIA)]
    if kind is Findley and "limit" in arguments:
        arguments["critical_stress"] = arguments.pop("limit")
    known = [entry.name for entry in fields(kind)]
    for key in arguments:
        if key not in known:
            raise InputError(f"{kind.name} has no argument {key!r}. {suggestion(key, known)}")
    return kind(**arguments)


def as_criteria(given: Any) -> dict[str, Criterion]:
    """Criteria by label, from a name, an object, a list of them, or a mapping from labels to them."""
    listed = [given] if isinstance(given, str | Criterion | type) else given
    try:
        pairs = list(listed.items()) if isinstance(listed, Mapping) else [(None, entry) for entry in listed]
    except TypeError:
        pairs = [(None, given)]
    found: dict[str, Criterion] = {}
    for label, entry in pairs:
        entry = criterion(entry) if isinstance(entry, str) else entry() if isinstance(entry, type) else entry
        if not isinstance(entry, Criterion):
            raise InputError(f"{entry!r:.60} is no criterion. Give a name, such as 'findley', or a criterion object.")
        label = entry.name if label is None else str(label)
        if not label.replace("_", "").replace("-", "").isalnum():
            raise InputError(f"The label {label!r} becomes part of file names: use letters, digits, '_' and '-'.")
        if label in found:
            raise InputError(f"Criterion {label!r} is asked for twice. Drop one, or give each its own label.")
        found[label] = entry
    if not found:
        raise InputError("No criterion is given. Name at least one, such as 'findley'.")
    return found
