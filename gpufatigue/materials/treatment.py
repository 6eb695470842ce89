"""A hardened or peened surface: properties and residual stress that follow the depth."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, choose, require_positive
from ..model.model import Model
from ..model.tensors import tangential
from . import profiles
from .depth import Depths, depths_of
from .material import Material
from .profiles import CASE_HARDNESS

PROFILES = ("mackaldener", "lang", "thomas", "tobe", "table", "none")
RESIDUALS = ("none", "lang", "lang_balanced", "table", "mackaldener")


@dataclass(frozen=True, kw_only=True)
class Treatment:
    """Hardness is in HV, and ``case_depth`` is the depth at 550 HV. docs/components.md explains each key."""

    surfaces: str | list[str] | None = None
    profile: str = "mackaldener"
    surface_hardness: float | None = None
    core_hardness: float | None = None
    case_depth: float | None = None
    total_depth: float | None = None
    peak_hardness: float | None = None
    peak_depth: float = 0.0
    table: Path | None = None
    surface_critical_stress: float | None = None
    core_critical_stress: float | None = None
    surface_sensitivity: float = 1.0
    core_sensitivity: float = 0.3
    residual: str = "none"
    transformation_strains: tuple[float, float] | None = None
    peening_depth: float | None = None
    peening_factor: float = 1.0
    peening_stress: float = 0.0

    def __post_init__(self) -> None:
        for name, known in (("profile", PROFILES), ("residual", RESIDUALS)):
            object.__setattr__(self, name, choose(name, getattr(self, name), known))
        endings = ("hardness", "critical_stress", "l_depth", "e_depth", "g_depth", "factor")
        require_positive(**{name: value for name, value in vars(self).items() if name.endswith(endings)})
        for cause in self._faults():
            raise InputError(cause)

    def _faults(self) -> Iterator[str]:
        if (self.surface_critical_stress is None) != (self.core_critical_stress is None):
            yield "Give both surface_critical_stress and core_critical_stress, or neither."
        if self.peening_depth is None and (self.peening_stress or self.peening_factor != 1):
            yield "Shot peening needs its peening_depth. Add it."
        if self.peening_factor != 1 and self.core_critical_stress is None:
            yield "peening_factor raises the critical stress. Give surface_critical_stress and core_critical_stress."
        if self.transformation_strains and (
            self.residual != "mackaldener" or max(map(abs, self.transformation_strains)) > 0.02
        ):
            yield (
                "transformation_strains go with residual = 'mackaldener', and are strains such as 0.001, not per cent."
            )
        for column, choice in (("hardness", self.profile), ("residual", self.residual)):
            if choice == "table" and self.measured(column, np.zeros(1)) is None:
                yield f"Give table, a file with the columns depth and {column}."
        if self.table and "table" not in (self.profile, self.residual) and self.residual != "mackaldener":
            yield "table is not used. Set profile or residual to 'table', or leave it out."
        if self.profile == "none" and self.residual not in ("none", "table"):
            yield f"residual is {self.residual!r}, which follows from the hardness. Give a profile."
        if self.profile == "table" and self.hardness(np.zeros(1))[0] <= self.core:
            yield f"{self.table}: the surface is no harder than the core, which is its last row. Correct it."
        if self.profile not in ("none", "table"):
            yield from self._contradictions()

    def _contradictions(self) -> Iterator[str]:
        surface, core, case = self.surface_hardness, self.core_hardness, self.case_depth
        if surface is None or core is None or not (case or (self.total_depth and self.profile == "mackaldener")):
            yield (
                f"The profile {self.profile!r} needs surface_hardness, core_hardness and case_depth. Add "
                "what is missing."
            )
        elif surface <= core or (case and not core < CASE_HARDNESS < surface):
            yield (
                f"The hardness values contradict the case depth, at which the hardness is {CASE_HARDNESS:g} HV: the "
                f"surface has {surface:g} and the core {core:g}. The surface must be harder than that, the core softer."
            )
        elif case and not 0 <= self.peak_depth < case / (2 if self.profile == "thomas" else 1):
            yield (
                f"peak_depth is {self.peak_depth:g}. It must be less than the case_depth, and than half of "
                "it for thomas."
            )
        elif self.peak_hardness and (
            self.peak_hardness < surface or (self.peak_hardness > surface and not self.peak_depth)
        ):
            yield "peak_hardness must be above surface_hardness, and needs its peak_depth."
        elif case and abs((found := self.hardness(np.array([case]))[0]) - CASE_HARDNESS) > 50:
            yield (
                f"The hardness values contradict the case depth: the {self.profile} profile has {found:.0f} HV at "
                f"{case:g} mm, not {CASE_HARDNESS:g}. Check them and total_depth, or choose the profile 'thomas'."
            )

    @cached_property
    def _columns(self) -> dict[str, np.ndarray]:
        from gpufatigue_meshes.text.table import read_table

        if self.table is None:
            return {}
        table = read_table(Path(self.table), lambda cells: any(c.lower().startswith("depth") for c in cells), "depth")
        depth, found = table.numbers("depth"), dict[str, np.ndarray]()
        if len(depth) < 2 or (wrong := np.diff(depth, prepend=-1e-12) <= 0).any():
            line = int(table.lines[np.argmax(wrong)]) if len(depth) > 1 else None
            raise InputError.at(self.table, line, "depth must rise from row to row, from 0 or more. Sort it.")
        for column, spellings in {"hardness": ("hardness", "hv"), "residual": ("residual", "residual_stress")}.items():
            for name in filter(table.matches, spellings):
                found[column] = table.numbers(name)
        return found | {"depth": depth}

    def measured(self, column: str, depth: np.ndarray) -> np.ndarray | None:
        """A column of the table. Its first and last values hold beyond it."""
        known = self._columns
        return np.interp(depth, known["depth"], known[column]) if column in known else None

    def hardness(self, depth: np.ndarray) -> np.ndarray:
        given: Any = (depth, self.surface_hardness, self.core_hardness)
        match self.profile:
            case "mackaldener":
                return profiles.mackaldener(*given, self.boundary)  # type: ignore[call-arg]
            case "lang":
                given += (self.case_depth,)
            case "thomas":
                given += (self.case_depth, self.peak_depth)
            case "tobe":
                given += (self.case_depth, self.peak_depth, self.peak_hardness or self.surface_hardness)
            case _:
                return np.asarray(self.measured("hardness", depth))
        return np.asarray(getattr(profiles, self.profile)(*given))

    @property
    def core(self) -> float:
        return float(self.hardness(np.array([1e4]))[0])

    def share(self, depth: np.ndarray) -> np.ndarray:
        """g: a property is its core value plus g times the difference to its surface value."""
        if self.profile == "none":
            return np.zeros_like(depth)
        return np.asarray((self.hardness(depth) - self.core) / (self.hardness(np.zeros(1))[0] - self.core))

    @cached_property
    def boundary(self) -> float:
        """The depth of the case-core boundary: the total case depth, or else where g falls to 0.05."""
        if self.total_depth or self.profile == "none":
            return self.total_depth or 0.0
        if self.profile == "mackaldener":
            return profiles.mackaldener_total_depth(self.surface_hardness, self.core_hardness, self.case_depth)  # type: ignore[arg-type]
        depth = np.geomspace(1e-3, 200, 8000)
        return float(depth[self.share(depth) >= 0.05].max(initial=0))

    def apply(self, model: Model, material: Material) -> tuple[Model, Material, np.ndarray | None]:
        """The model with its depth and hardness, the material with Findley's constants, and the residual stress."""
        if self.residual == "mackaldener":
            raise InputError(
                "MackAldener's residual stress needs the built-in tooth. Use 'lang_balanced', or import it."
            )
        depths = depths_of(model, self.surfaces)
        depth, share, cautions = depths.depth, self.share(depths.depth), list(model.warnings)
        peened = depth <= (self.peening_depth or -1)
        if self.surfaces is None and model.cells:
            cautions.append("The whole boundary is taken as treated, cut faces too. Name the treated set in surfaces.")
        if self.boundary > depth.max():
            raise InputError(
                f"The case is {self.boundary:.3g} mm deep, and no node is deeper than {depth.max():.3g} mm: it would "
                "fill the part. Check the case depth, the length unit and surfaces."
            )
        if self.core_critical_stress and self.surface_critical_stress:
            limit = self.core_critical_stress + share * (self.surface_critical_stress - self.core_critical_stress)
            k = self.core_sensitivity + share * (self.surface_sensitivity - self.core_sensitivity)
            material = material.replace(
                findley_sensitivity=k, findley_limit=limit * np.where(peened, self.peening_factor, 1)
            )
        stress = self._along_surface(depths) + self.peening_stress * peened
        fields = model.fields | ({} if self.profile == "none" else {"hardness": self.hardness(depth)})
        residual = stress[:, None] * tangential(depths.normal) if stress.any() else None
        return model.replace(depth=depth, fields=fields, warnings=cautions), material, residual

    def _along_surface(self, depths: Depths) -> np.ndarray:
        if self.residual in ("none", "table"):
            return np.asarray(self.measured("residual", depths.depth) if self.residual == "table" else 0 * depths.depth)
        stress = profiles.lang_residual(self.hardness(depths.depth) - self.core)
        if self.residual == "lang":
            return stress
        # A tension that grows as 1 − g cancels the force on each normal, down to the middle of the part.
        reach = np.maximum(depths.reach(), 1.25 * self.boundary)
        down = np.r_[0, np.geomspace(1e-3 * self.boundary, reach.max(), 2000)]
        middles, steps = (down[1:] + down[:-1]) / 2, np.diff(down)
        force = np.cumsum(profiles.lang_residual(self.hardness(middles) - self.core) * steps)
        room = np.cumsum(np.maximum(1 - self.share(middles), 0) * steps)
        tension = -np.interp(reach, down[1:], force) / np.interp(reach, down[1:], room)
        return np.asarray(stress + tension * np.maximum(1 - self.share(depths.depth), 0))

    def describe(self) -> dict[str, Any]:
        return {"profile": self.profile, "residual": self.residual, "case_core_boundary": self.boundary}
