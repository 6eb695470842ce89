"""What a case file asks of a part, and what a part has to offer."""

from dataclasses import dataclass, fields
from typing import Any, ClassVar

from ..analysis import analyse
from ..criteria.base import Criterion
from ..errors import require_positive
from ..materials.material import Material
from ..materials.treatment import Treatment
from ..model.model import Model
from ..result import Result


@dataclass
class Study:
    """The arguments of ``analyse``, waiting for a model."""

    material: Material
    criteria: dict[str, Criterion]
    options: dict[str, Any]
    treatment: Treatment | None = None
    residual: Any = None

    def analyse(self, model: Model, **changes: Any) -> Result:
        known = {"criteria": self.criteria, "treatment": self.treatment, "residual": self.residual}
        return analyse(model, self.material, **known | self.options | changes)

    def aside(self, model: Model, **changes: Any) -> Result:
        """A side run, such as one point of a sweep."""
        quiet = {"checkpoint": None, "progress": False, "scheduler": None, "probabilities": ()}
        return self.analyse(model, **quiet | changes)

    @property
    def elastic(self) -> dict[str, float]:
        """Of both bodies in contact; steel's modulus where the material has none."""
        modulus = self.material.youngs_modulus
        return {"youngs_modulus": 210e3 if modulus is None else modulus, "poisson_ratio": self.material.poisson_ratio}


@dataclass(frozen=True, kw_only=True)
class Component:
    """A section of a case file that builds its own model. Its numbers are above zero, but for the ``signed`` ones."""

    criteria: ClassVar[tuple[str, ...]] = ("findley",)
    signed: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name in (entry.name for entry in fields(self) if entry.name not in self.signed):
            if type(value := getattr(self, name)) in (int, float):
                require_positive(**{name: value})

    def run(self, study: Study) -> Result:
        raise NotImplementedError
