"""A real part: rough, large, and to survive with some probability."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..errors import InputError, Note, choose, require_positive
from ..model.model import Model
from ..model.surface import on_surface
from . import part_factors as factors
from .curves import SHEAR, may_be_steel, shift_for
from .groups import GROUPS
from .material import WELD, Material, Values

USUAL_SCATTER = {"wrought": 1.3, "cast": 1.5}
"""The upper ends of the usual TS, from memory."""


@dataclass(frozen=True, kw_only=True)
class Part:
    """What lowers a part's fatigue strength under that of a polished specimen. docs/parts.md gives the formulas.

    Parameters
    ----------
    roughness
        Rz in µm. It acts on surface nodes.
    diameter, size_rule
        The diameter at heat treatment or casting, in mm; of a plate, twice its thickness. For steel, the rule is
        ``tempered``, ``structural`` or ``case_hardening``.
    survival, scatter
        The probability, such as 0.975, and the scatter band TS of the strength, such as 1.25.
    treatment_factor
        KV of a surface treatment, such as 1.1 for peening. It acts on surface nodes.
    notch_factor
        Kf, which lessens the effect of roughness. It does not raise the stress.
    surfaces
        The sets whose surface nodes are meant. Default: all.
    thickness
        Of the plate at a weld, in mm.
    support
        ``gradient`` raises the strength where the stress falls under the surface. See docs/notch-support.md.
    critical_distance, method
        L in mm. The stress is read at the ``point`` L/2 under the surface, which is the default, or averaged along
        the ``line`` to 2L or over the ``ball`` of radius L.
    """

    roughness: float | None = None
    diameter: float | None = None
    size_rule: str | None = None
    survival: float | None = None
    scatter: float | None = None
    treatment_factor: float | None = None
    notch_factor: float | None = None
    surfaces: str | list[str] | None = None
    thickness: float | None = None
    support: str | None = None
    critical_distance: float | None = None
    method: str | None = None

    def __post_init__(self) -> None:
        require_positive(diameter=self.diameter, thickness=self.thickness)
        _require_within("roughness", self.roughness, 0, 1000, "Give Rz in µm.")
        _require_within("survival", self.survival, 0.01, 1 - 1e-9, "Give a probability such as 0.975, not per cent.")
        _require_within("scatter", self.scatter, 1, 4, "Give TS, such as 1.25.")
        _require_within("treatment_factor", self.treatment_factor, 0.1, 4, "Give KV, such as 1.1.")
        _require_within("notch_factor", self.notch_factor, 1, 20, "Give Kf, which is 1 or more.")
        if self.size_rule is not None:
            object.__setattr__(self, "size_rule", choose("size_rule", self.size_rule, factors.SIZE_RULES))
        for name, partner in (("scatter", "survival"), ("size_rule", "diameter"), ("notch_factor", "roughness")):
            if getattr(self, name) is not None and getattr(self, partner) is None:
                raise InputError(f"{name} acts only together with {partner}. Give that too, or leave it out.")
        self._check_support()
        at_surface = (self.roughness, self.treatment_factor, self.support, self.critical_distance)
        if self.surfaces is not None and all(value is None for value in at_surface):
            fact = "surfaces says where roughness, treatment_factor, support and critical_distance act"
            raise InputError(f"{fact}. Give one, or leave it out.")

    def _check_support(self) -> None:
        require_positive(critical_distance=self.critical_distance)
        for name, choices in (("support", ("gradient",)), ("method", ("point", "line", "ball"))):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, choose(name, getattr(self, name), choices))
        if self.method is not None and self.critical_distance is None:
            raise InputError("method acts only together with critical_distance. Give that too, or leave it out.")
        if self.support is not None and self.critical_distance is not None:
            raise InputError("support and critical_distance would count one size effect twice. Give one.")


def _require_within(name: str, value: object, low: float, high: float, fix: str) -> None:
    is_number = isinstance(value, int | float | np.number) and not isinstance(value, bool)
    if value is not None and not (is_number and low <= float(np.asarray(value)) <= high):
        raise InputError(f"{name} is {value!r}. {fix}")


def _likely_slips(part: Part) -> Iterator[Note]:
    """Values that are possible, but more often a mistake, and one that makes the part stronger."""
    for name, least, unit in (("roughness", 0.1, "µm"), ("diameter", 2.0, "mm"), ("thickness", 0.5, "mm")):
        if 0 < (value := getattr(part, name) or 0) < least:
            yield Note("small_part_value", f"The part's {name} is only {value:g} {unit}. Check that it is in {unit}.")
    if part.survival is not None and part.survival < 0.5:
        fact = f"A survival of {part.survival:g} raises the strength: most parts then fail sooner than the result says"
        yield Note("low_survival", f"{fact}. If it is the probability of failure, give {1 - part.survival:g}.")


@dataclass
class StrengthChain:
    """A part's factors on one material, in the order in which they act."""

    part: Part
    specimen: Material
    model: Model
    steps: dict[str, Values] = field(default_factory=dict)
    warnings: list[Note] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.specimen.has("part_factor"):
            fix = "Give the specimen's material, or leave part out."
            raise InputError(f"Material {self.specimen.name!r} has a part_factor already. {fix}")
        self.warnings += _likely_slips(self.part)
        if self.specimen.group == WELD:
            self._add_weld()
            return
        self._leave_out("it is for weld classes; give diameter", "thickness")
        self._add_size()
        self._add_surface()
        self._add_survival()

    @property
    def has_support(self) -> bool:
        is_asked_for = self.part.support is not None or self.part.critical_distance is not None
        return is_asked_for and self.specimen.group != WELD

    @property
    def material(self) -> Material:
        """With the product of the factors, and the static strengths of a part of this size."""
        total: Values = 1.0
        for factor in self.steps.values():
            total = total * factor
        changes = {"part_factor": total, **self._resized()}
        sources = {**self.specimen.sources, "part_factor": " × ".join(self.steps) or "no factor acts"}
        for name in changes.keys() - {"part_factor"}:
            sources[name] = f"{sources.get(name, 'given')}; changed for the part's size"
        return self.specimen.replace(**changes, sources=sources)

    def at(self, row: int, *, for_findley: bool = False) -> dict[str, float]:
        """From the specimen's fatigue limit to the part's, at one node. Findley's own limit wins in his criterion."""
        material = self.specimen.at([row])
        chain = {f"{name} factor": _at_row(factor, row) for name, factor in self.steps.items()}
        total = float(np.prod(list(chain.values())))
        names = ("findley_limit", "bending_limit") if for_findley else ("bending_limit", "findley_limit")
        name = next(filter(material.has, (*names, "torsion_limit")), None)
        if name is None:
            return chain | {"factor at long lives": total}
        limit = float(np.ravel(material.need(name))[0])
        words = name.replace("_", " ")
        return {f"{words} of the specimen (MPa)": limit, **chain, f"{words} of the part (MPa)": limit * total}

    @cached_property
    def group(self) -> str:
        material = self.specimen
        if material.group:
            return material.group
        if not may_be_steel(material):
            raise InputError(f"Part factors need the group of material {material.name!r}: one of {', '.join(GROUPS)}.")
        text = f"Material {material.name!r} has no group, so its part factors are those of steel."
        self.warnings.append(Note("assumed_steel", text))
        return "steel"

    def _add_size(self) -> None:
        diameter, rule = self.part.diameter, self.part.size_rule
        if diameter is None:
            return
        group = self.group
        if rule or group in ("steel", "case_hardening_steel"):
            rule = rule or ("tempered" if group == "steel" else "case_hardening")
            self.steps["size"] = factors.steel_size_factor(diameter, rule)
            self.notes.append(Note("size_rule", f"The size factor is that of {rule.replace('_', '-')} steel."))
        elif group in factors.CAST_DIAMETERS:
            self.steps["size"] = factors.cast_size_factor(diameter, group)
        elif group == "grey_iron":
            self.steps["size"] = factors.grey_iron_size_factor(diameter)
        else:
            self._leave_out(f"there is no size rule for {group}; give the strength at that size", "diameter")

    def _add_surface(self) -> None:
        part = self.part
        at_surface: dict[str, Values] = {}
        if part.roughness is not None:
            strength = self.specimen.need("tensile_strength", "roughness") * self.steps.get("size", 1.0)
            plain = factors.roughness_factor(part.roughness, strength, GROUPS[self.group])
            at_surface["roughness"] = factors.roughness_at_notch(plain, part.notch_factor or 1.0)
        if part.treatment_factor is not None:
            at_surface["surface treatment"] = part.treatment_factor
        if part.roughness is not None and self.group == "grey_iron":
            at_surface["grey iron"] = factors.grey_iron_factor(self.specimen.need("tensile_strength"))
        if not at_surface:
            return
        is_surface = on_surface(self.model, part.surfaces)
        for name, factor in at_surface.items():
            self.steps[name] = factor if is_surface.all() else np.where(is_surface, factor, 1.0)
        if (part.treatment_factor or 1) > 1 and part.surfaces is None and self.model.cells:
            text = "treatment_factor acts on the whole boundary, cut faces too. Name the treated set in surfaces."
            self.warnings.append(Note("whole_boundary", text))

    def _add_survival(self) -> None:
        survival, scatter = self.part.survival, self.part.scatter
        if survival is None:
            return
        if scatter is None:
            group = self.specimen.group or ""
            scatter = USUAL_SCATTER["cast" if "cast" in group or "iron" in group else "wrought"]
            text = f"survival uses an assumed scatter TS of {scatter:g}. Give scatter, if tests have shown it."
            self.warnings.append(Note("assumed_scatter", text))
        self.steps["survival"] = factors.survival_factor(survival, scatter)
        if self.specimen.is_estimated("bending_limit"):
            fact = "The estimated limits are taken as medians, and lowered for survival"
            doubt = "If tensile_strength is a standard's minimum, they may stand for 97.5% already (unchecked)."
            self.notes.append(Note("survival", f"{fact}. {doubt}"))
        elif "design value" in self.specimen.sources.get("bending_limit", ""):
            fact = f"The limits of {self.specimen.name} are design values, which hold a margin for scatter already"
            self.warnings.append(
                Note("survival_twice", f"{fact}. survival lowers them again, which is on the safe side.")
            )

    def _add_weld(self) -> None:
        why = "a weld class is a design curve, which holds it already"
        self._leave_out(why, "roughness", "diameter", "survival", "support", "critical_distance")
        if self.part.thickness is not None:
            self.steps["thickness"] = factors.weld_thickness_factor(self.part.thickness)
        if self.part.treatment_factor is not None:
            self.steps["weld treatment"] = self.part.treatment_factor

    def _leave_out(self, why: str, *names: str) -> None:
        for name in names:
            if getattr(self.part, name) is not None:
                self.unused.append(f"{name} (part: {why})")
                self.warnings.append(Note("unused_part_factor", f"The part's {name} is not applied: {why}."))

    def _resized(self) -> dict[str, Values]:
        """A softer core is also less sensitive to mean stress, where that was estimated from its strength."""
        material, size = self.specimen, self.steps.get("size", 1.0)
        if size == 1.0:
            return {}
        names = filter(material.has, ("tensile_strength", "yield_strength"))
        static = {name: material.need(name) * size for name in names} | _resized_strain_life(material, size)
        is_estimated = material.is_estimated("mean_stress_sensitivity") and "tensile_strength" in static
        if not (is_estimated and material.group):
            return static
        sensitivity = np.maximum(GROUPS[material.group].mean_stress_sensitivity(static["tensile_strength"]), 0)
        static["mean_stress_sensitivity"] = sensitivity
        if material.is_estimated("pulsating_limit"):
            static["pulsating_limit"] = material.need("bending_limit") / (1 + sensitivity)
        return static


def _resized_strain_life(material: Material, size: Values) -> dict[str, Values]:
    """Constants that were estimated from the tensile strength follow it.

    The part factor holds the size too, and acts at the knee. So b turns the line to stay where it was there.
    """
    if not material.is_estimated("fatigue_strength_coefficient") or material.has(*SHEAR):
        return {}
    names = filter(material.is_estimated, ("fatigue_strength_coefficient", "cyclic_strength_coefficient"))
    exponent = material.need("fatigue_strength_exponent") - shift_for(size, material)
    resized = {name: material.need(name) * size for name in names}
    return resized | {"fatigue_strength_exponent": np.minimum(exponent, -1e-3)}


def _at_row(values: Values, row: int) -> float:
    return float(values[row] if isinstance(values, np.ndarray) and values.ndim else values)
