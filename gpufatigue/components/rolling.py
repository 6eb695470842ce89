"""What the parts in rolling contact share."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ..errors import InputError
from ..model.model import Model
from ..result import Result
from .hertz import Contact
from .screens import screens, shakedown_limit
from .section import Section
from .study import Component, Study

SUBSURFACE = 0.1875
"""Of the smaller semi-axis: the depth from which a hot spot counts as subsurface."""


@dataclass(frozen=True, kw_only=True)
class RollingComponent(Component):
    """``traction`` is the tangential over the normal force, taken as full slip. ``refinement`` scales the mesh."""

    signed: ClassVar[tuple[str, ...]] = ("traction", "friction", "creepage")

    traction: float = 0.0
    friction: float = 0.3
    creepage: float | None = None
    refinement: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if abs(self.traction) > self.friction:
            raise InputError(
                f"traction is {self.traction:g}, and a friction of {self.friction:g} cannot carry it. "
                "Lower the traction, or raise friction."
            )
        if not 0.25 <= self.refinement <= 4:
            raise InputError(f"refinement is {self.refinement:g}. Give a factor from 0.25 to 4.")

    def counts(self, across: int, down: int) -> tuple[int, int]:
        return round(across * self.refinement), round(down * self.refinement)

    def steady(self, contact: Contact, section: Section) -> Model:
        history = contact.passage(section.y, section.depth, self.traction)
        notes = ["Stresses are those of a Hertz contact on an elastic half-space; the part's shape plays no part."]
        return Model(history, section.points, depth=section.depth, units="MPa", notes=notes)

    def describe(self, result: Result, contact: Contact, study: Study) -> Result:
        """Adds the contact, the screens, and the worst places at and under the surface."""
        depth = result.model.depth
        zones = {"surface": depth == 0, "subsurface": depth >= SUBSURFACE * contact.size}
        residual = 0.0
        if result.residual is not None:
            residual = float(result.residual[np.argmin(np.abs(depth - 0.5 * contact.size)), :3].mean())
        found = screens(contact, study.material, self.traction, self.creepage, residual)
        result.findings |= {"contact": contact.describe() | {"traction": self.traction}, "screens": found}
        for zone, inside in zones.items():
            result.findings[zone] = {label: worst_among(result, label, inside) for label in result}
        if "shakedown_limit" in found:
            traction = np.linspace(0, max(0.6, 1.2 * abs(self.traction)), 61)
            shapes = {"line contact": True, "circular contact": False}
            curves: dict[str, Any] = {
                name: (traction, shakedown_limit(traction, line)) for name, line in shapes.items()
            }
            curves["this contact"] = ([abs(self.traction)], [found["pressure_over_shear_yield"]])
            result.add_chart("shakedown-map", "Shakedown limits", ("traction coefficient", "p0 / k"), curves)
        result.warnings[:0] = contact.cautions(study.material)
        return result


def worst_among(result: Result, label: str, inside: np.ndarray) -> dict[str, Any]:
    found = result.at(int(np.argmax(np.where(inside, np.nan_to_num(result[label].utilisation), -1))), label)
    return {name: found[name] for name in ("utilisation", "safety_factor", "life", "depth", "node") if name in found}
