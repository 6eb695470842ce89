"""What a result knows of its regions, and how their outcomes become one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..criteria.base import Criterion
from ..damage.outcome import Outcome, worse_of
from ..materials.material import Material
from ..records import build

REGION = "region"
"""The array of a criterion that holds, for each row, the number of the region whose result it has."""


@dataclass(frozen=True)
class AssessedRegion:
    name: str
    material: Material
    criteria: Mapping[str, Criterion | None]
    """With the material's constants."""


def joined(nodes: int, outcomes: Sequence[tuple[np.ndarray, Outcome]]) -> tuple[Outcome, np.ndarray]:
    """From each region's rows and its outcome there: the worse at every row, and the number of its region."""
    shapes = {name: values.shape[1:] for _, outcome in outcomes for name, values in outcome.arrays().items()}
    whole = {name: np.full((nodes, *shape), np.nan) for name, shape in shapes.items()}
    region = np.full(nodes, np.nan)
    for number, (rows, outcome) in enumerate(outcomes):
        arrays = {name: np.broadcast_to(np.nan, (len(rows), *shape)) for name, shape in shapes.items()}
        if "cyclic_factor" in arrays:  # without a static stress of its own, a region's whole load is cyclic
            arrays["cyclic_factor"] = outcome.safety_factor
        arrays |= outcome.arrays()
        shared = np.flatnonzero(~np.isnan(region[rows]))
        earlier = build(Outcome, {name: values[rows[shared]] for name, values in whole.items()})
        later = build(Outcome, {name: values[shared] for name, values in arrays.items()})
        earlier_region = region[rows[shared]]
        for name, values in arrays.items():
            whole[name][rows] = values
        for name, values in worse_of(earlier, later).arrays().items():
            whole[name][rows[shared]] = values
        region[rows] = np.where(np.isnan(outcome.utilisation), np.nan, number)
        region[rows[shared]] = np.where(later.utilisation > earlier.utilisation, number, earlier_region)
    return build(Outcome, whole), region
