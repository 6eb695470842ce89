"""The groups of materials of the FKM guideline, with their constants as pyLife's ``fkm_linear`` has them."""

from typing import NamedTuple

import numpy as np


class Group(NamedTuple):
    limit_ratio: float  # fσ: the axial fatigue limit over the tensile strength
    shear_ratio: float  # fτ: the shear limit over the axial one
    sensitivity_slope: float  # aM and bM of the mean-stress sensitivity M = aM·Rm/1000 + bM
    sensitivity_offset: float
    roughness_constant: float  # aR
    least_strength: float  # Rm,N,min in MPa

    def mean_stress_sensitivity(self, tensile_strength: float | np.ndarray) -> float | np.ndarray:
        return self.sensitivity_slope * tensile_strength / 1000 + self.sensitivity_offset


_MISES = 3**-0.5  # printed as 0.577, which would put t/f outside the range of some criteria

GROUPS = {
    "steel": Group(0.45, _MISES, 0.35, -0.1, 0.22, 400),
    "case_hardening_steel": Group(0.40, _MISES, 0.35, -0.1, 0.22, 400),
    "stainless_steel": Group(0.40, _MISES, 0.35, -0.1, 0.22, 400),
    "cast_steel": Group(0.34, _MISES, 0.35, 0.05, 0.20, 400),
    "nodular_iron": Group(0.34, 0.65, 0.35, 0.08, 0.16, 400),
    "malleable_iron": Group(0.30, 0.75, 0.35, 0.13, 0.12, 350),
    "grey_iron": Group(0.34, 1.0, 0.0, 0.5, 0.06, 100),
    "wrought_aluminium": Group(0.30, _MISES, 1.0, -0.04, 0.22, 133),
    "cast_aluminium": Group(0.30, 0.75, 1.0, 0.2, 0.20, 133),
}
