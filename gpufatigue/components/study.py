"""What a case file asks of a part, and what a part has to offer."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar

import numpy as np

from ..analysis import analyse
from ..criteria.base import Criterion
from ..errors import require_positive
from ..materials.material import Material
from ..materials.part import Part
from ..materials.treatment import Treatment
from ..model.model import Model
from ..result import Result
from .hertz import STEEL_MODULUS, Elasticity


@dataclass
class Study:
    """The arguments of ``analyse``, waiting for a model. ``options`` are its keywords, as the case file has them."""

    material: Material
    criteria: dict[str, Criterion]
    options: Mapping[str, Any]
    treatment: Treatment | None = None
    residual: np.ndarray | Model | None = None
    part: Part | None = None

    def with_options(self, **changes: object) -> "Study":
        return replace(self, options={**self.options, **changes})

    def analyse(self, model: Model) -> Result:
        return analyse(
            model,
            self.material,
            self.criteria,
            treatment=self.treatment,
            residual=self.residual,
            part=self.part,
            **self.options,
        )

    def utilisation(self, model: Model, label: str) -> np.ndarray:
        """By one criterion, from a quiet run on the side, such as one point of a sweep."""
        quiet = self.with_options(checkpoint=None, progress=False, scheduler=None, probabilities=())
        one_criterion = replace(quiet, criteria={label: self.criteria[label]})
        return one_criterion.analyse(model)[label].utilisation

    @property
    def elasticity(self) -> Elasticity:
        """With steel's modulus where the material has none."""
        modulus = self.material.youngs_modulus
        if modulus is None:
            modulus = STEEL_MODULUS
        require_positive(youngs_modulus=modulus)  # one number, not one a node
        return Elasticity(float(modulus), float(self.material.poisson_ratio))


@dataclass(frozen=True, kw_only=True)
class Component:
    """A section of a case file that builds its own model. Its numbers are above zero, but for the ``signed`` ones."""

    criteria: ClassVar[tuple[str, ...]] = ("findley",)
    signed: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for key in fields(self):
            value = getattr(self, key.name)
            is_number = type(value) in (int, float)  # isinstance would count True and False too
            if is_number and key.name not in self.signed:
                require_positive(**{key.name: value})

    def unused(self) -> dict[str, str]:
        """The keys that are set and play no part, each with the reason."""
        return {}

    def _changed(self, *names: str) -> list[str]:
        """Those of these keys that are not at their defaults."""
        return [key.name for key in fields(self) if key.name in names and getattr(self, key.name) != key.default]

    def run(self, study: Study) -> Result:
        """Builds the model, analyses it, and adds the part's own findings."""
        raise NotImplementedError
