"""The ``[gear]`` section: from gear data to the CIRF over the tooth, and a torque sweep."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError, choose, require_positive
from ...materials.profiles import lang_residual, transformation_strain
from ...materials.treatment import Treatment
from ...model.model import Model
from ...model.tensors import mean_along
from ...result import Result
from ..hertz import Contact
from ..study import Study
from .geometry import GearPair
from .loading import Passage, computed, tabulated
from .mesh import tooth_mesh


@dataclass(frozen=True, kw_only=True)
class Gear(GearPair):
    """``torque`` is in N·m. A ``contact`` table replaces the computed loads, and is taken to be at that torque."""

    signed = (*GearPair.signed, "friction")

    torque: float
    loading: str = "single"
    driving: bool = True
    friction: float = 0.0
    tip_relief: bool = False
    contact: Path | None = None
    sweep: list[float] = field(default_factory=list)
    refinement: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "loading", choose("loading", self.loading, ("single", "idler")))
        require_positive(sweep=min(self.sweep, default=1))
        for name, (low, high) in {"friction": (0, 1), "refinement": (0.25, 4)}.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(f"{name} is {getattr(self, name):g}. Give {low} to {high}.")

    def passage(self, elastic: dict[str, float]) -> Passage:
        if self.contact:
            return tabulated(self, self.contact, self.refinement)
        modulus = elastic["youngs_modulus"] / (2 - 2 * elastic["poisson_ratio"] ** 2)
        found = computed(self, self.torque, self.tip_relief, modulus, self.refinement)
        if found.width > 0.4 * self.module:
            raise InputError(f"torque is {self.torque:g}, at which the contact covers much of the flank. Give N·m.")
        return found

    @property
    def middle_radius(self) -> float:
        return float(self.fillet[0][0] + self.tip_radius) / 2

    def run(self, study: Study) -> Result:
        from .solver import ToothSolver

        passage, treatment = self.passage(study.elastic), study.treatment
        case = treatment.boundary if treatment else 0.0
        if case > (half := self.flank_point(max(self.middle_radius, self.form_radius))[0]):
            raise InputError(
                f"The case is {case:.3g} mm deep, more than half the tooth, which is {2 * half:.3g} mm thick at "
                "mid-height. Give a shallower case."
            )
        size = np.clip(passage.width / 3, self.module / 100, self.module / 25) / self.refinement
        inside = np.clip(case / 5 or np.inf, self.module / 40, self.module / 16) / self.refinement
        solver = ToothSolver(self, tooth_mesh(self, size, inside), **study.elastic)

        def under(torque: float) -> Model:
            flanks = [(1, self.driving), (-1, not self.driving)][: 1 + (self.loading == "idler")]
            loads, rest = passage.times(torque / self.torque), np.zeros((len(solver.points), 1, 6))
            passes = [solver.rolled_over(loads, f, self.friction * (1 if drives else -1), size) for f, drives in flanks]
            history = np.concatenate([part for each in passes for part in (rest, each)] + [rest], axis=1)
            labels, sets = np.arange(1, len(history) + 1), {"SURFACE": solver.treated()}
            return Model(
                history, solver.points, labels, cells=[("triangle6", solver.cells)], units="MPa", node_sets=sets
            )

        findings = self._describe(passage)
        if treatment:
            study = replace(study, treatment=replace(treatment, surfaces="SURFACE"))
            if treatment.residual == "mackaldener":
                stress, findings["transformation_strains"] = self._transformed(solver, treatment)
                study.residual = stress + (0 if study.residual is None else study.residual)
                study.treatment = replace(treatment, surfaces="SURFACE", residual="none", transformation_strains=None)
        model = under(self.torque)
        result = study.analyse(model if treatment else model.replace(depth=solver.depth(solver.points)))
        result.findings |= {"gear": findings}
        if result.residual is not None and treatment:
            result.findings["treatment"]["residual"] = treatment.residual
        contact = Contact(passage.width, np.inf, passage.pressure.max(), 0, 0, 0)
        result.warnings[:0] = contact.cautions(study.material)
        if passage.width < 2 * size:
            result.warnings.append("The contact is narrower than the mesh resolves well. Raise refinement.")
        self._sweep(study, result, under, 0.5 * case or passage.width)
        return result

    def _describe(self, passage: Passage) -> dict[str, Any]:
        ratio = {} if self.contact else {"contact_ratio": (self.path[2] - self.path[0]) / self.base_pitch}
        return ratio | {"torque": self.torque, "pressure": float(passage.pressure.max()), "half_width": passage.width}

    def _transformed(self, solver: Any, treatment: Treatment) -> tuple[np.ndarray, list[float]]:
        """MackAldener's residual stress. Strains that are not given are fitted through the case at mid-flank."""
        from scipy.interpolate import LinearNDInterpolator

        units = solver.swollen([partial(transformation_strain, treatment.boundary, *unit) for unit in np.eye(2)])
        if (strains := treatment.transformation_strains) is None:
            radius, depths = (self.form_radius + self.tip_radius) / 2, np.linspace(0.02, 0.7, 35) * treatment.boundary
            normal = self.flank_normal(radius)
            along = mean_along(units, np.r_[normal, 0])
            found = LinearNDInterpolator(solver.points, along)(self.flank_point(radius) - np.outer(depths, normal))
            target = treatment.measured("residual", depths)
            target = lang_residual(treatment.hardness(depths) - treatment.core) if target is None else target
            strains = np.linalg.lstsq(found, target)[0].tolist()
        return np.einsum("nkc,k->nc", units, strains), list(strains)

    def _sweep(self, study: Study, result: Result, under: Callable[[float], Model], shallowest: float) -> None:
        """The peaks over the whole tooth and in its interior, and the torques at which each reaches 1."""
        from scipy.optimize import brentq

        label = "findley" if "findley" in result else result.label()
        model, root = result.model, self.fillet[0][0]
        zones = {"anywhere": model.depth >= 0, "interior": model.depth >= shallowest}
        static = 0 if result.residual is None else result.residual[:, None]
        fixed = replace(study, material=result.material, treatment=None, residual=None)
        known = {self.torque: result[label].utilisation}

        def peak(zone: str, torque: float) -> float:
            if torque not in known:
                loaded = Model(under(torque).stress + static, units="MPa")
                known[torque] = fixed.aside(loaded, criteria={label: study.criteria[label]})[label].utilisation
            return float(known[torque][zones[zone]].max())

        for zone, inside in zones.items():
            row = int(np.argmax(known[self.torque] * inside))
            height = (np.linalg.norm(model.points[row]) - root) / (self.tip_radius - root)
            place = {"node": int(model.node_ids[row]), "depth": float(model.depth[row]), "height": float(height)}
            result.findings[f"peak_{zone}"] = {"utilisation": peak(zone, self.torque)} | place
            if self.sweep:
                torques = sorted({*self.sweep, self.torque})
                values = [peak(zone, torque) for torque in torques]
                low = max((t for t, v in zip(torques, values, strict=True) if v < 1), default=0.05 * torques[0])
                high = min((t for t in torques if t > low and peak(zone, t) >= 1), default=3 * torques[-1])
                reached = peak(zone, low) < 1 <= peak(zone, high)
                limit = brentq(lambda t, z=zone: peak(z, t) - 1, low, high, rtol=5e-3) if reached else None
                result.findings[f"peak_{zone}"]["torque_at_1"] = limit
        if self.sweep:
            curves = {zone: (torques, [peak(zone, torque) for torque in torques]) for zone in zones}
            axes = ("torque (N·m)", "peak CIRF" if "cirf" in model.fields else f"{label} utilisation")
            result.add_chart("torque-sweep", "Torque sweep", axes, curves)
