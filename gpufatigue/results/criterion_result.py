"""What one criterion found."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..criteria.base import Criterion
from ..settings import Settings


@dataclass(eq=False)
class CriterionResult:
    """NumPy arrays with one entry a node. A node without data is NaN in all of them.

    ``normal`` is NaN for a criterion without a plane, and ``life`` and ``damage`` without a life curve. Life is in
    passes of the history (cycles or blocks) and infinite for run-out; damage is per pass. ``extras`` holds the arrays
    that only some runs give, which are attributes too.
    """

    criterion: Criterion | None
    unit: str
    value: np.ndarray
    utilisation: np.ndarray
    normal: np.ndarray
    life: np.ndarray
    extras: dict[str, np.ndarray] = field(default_factory=dict)

    @cached_property
    def safety_factor(self) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return 1 / self.utilisation

    @cached_property
    def damage(self) -> np.ndarray:
        with np.errstate(divide="ignore"):
            return self.extras["damage"] if "damage" in self.extras else 1 / self.life

    @property
    def runout(self) -> np.ndarray:
        return np.isposinf(self.life)

    @property
    def cyclic_factor(self) -> np.ndarray | None:
        """With a residual stress: the factor on the cyclic load alone that reaches the limit."""
        return self.extras.get("cyclic_factor")

    @property
    def life_km(self) -> np.ndarray | None:
        return self.extras.get("life_km")

    @property
    def life_hours(self) -> np.ndarray | None:
        return self.extras.get("life_hours")

    @property
    def life_at(self) -> dict[float, np.ndarray]:
        """Life by probability of failure."""
        return {float(name[8:]): values for name, values in self.extras.items() if name.startswith("life_at_")}

    @property
    def shares(self) -> dict[str, np.ndarray]:
        """Each event's share of the damage."""
        return {name[6:]: values for name, values in self.extras.items() if name.startswith("share_")}

    @property
    def has_life(self) -> bool:
        return not np.isnan(self.life).all()

    def arrays(self) -> dict[str, np.ndarray]:
        """Every array that holds something, by name."""
        found = {"value": self.value, "utilisation": self.utilisation, "safety_factor": self.safety_factor}
        found |= {} if np.isnan(self.normal[:, 0]).all() else {"normal": self.normal}
        return found | ({"life": self.life, "damage": self.damage} if self.has_life else {}) | self.extras


def from_columns(
    label: str, criterion: Criterion, columns: dict[str, np.ndarray], settings: Settings, events: list[str]
) -> CriterionResult:
    nodes = len(columns["/peak"])
    own = {key.partition("/")[2]: values for key, values in columns.items() if key.startswith(f"{label}/")}
    value, utilisation, life = (
        own.pop(name, np.broadcast_to(np.nan, nodes)) for name in ("value", "utilisation", "life")
    )
    normal, shares = own.pop("normal", np.broadcast_to(np.nan, (nodes, 3))), own.pop("shares", None)
    extras = {
        f"life_at_{settings.probabilities[int(name[8:])]:g}" if name.startswith("life_at_") else name: values
        for name, values in own.items()
    }
    if shares is not None and len(events) > 1:
        extras |= {f"share_{name}": shares[:, k] for k, name in enumerate(events)}
    for unit, length in (("km", settings.block_km), ("hours", settings.block_hours)):
        extras |= {f"life_{unit}": life * length} if length and f"{label}/life" in columns else {}
    return CriterionResult(criterion, criterion.unit, value, utilisation, normal, life, extras)
