import numpy as np
import pytest

from support import margins
from support.paths import (
    clock,
    history,
    made,
    one,
    random_histories,
)

SIN, COS = np.sin(clock(64)), np.cos(clock(64))


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_two_types_of_lu_agree(dimensions):
    stress = random_histories(20) * ([1, 1, 0, 1, 0, 0] if dimensions == 2 else 1)
    normal, shear = (one(stress, made("lu", dimensions=dimensions, failure=kind)).value for kind in ("normal", "shear"))
    margins.assert_within(shear, normal, margins.rounding() * margins.conditioning(stress))


def test_lu_forms_in_closed_form():
    strain, nu = 600 / 210e3, 0.3  # the range, under ±300 MPa
    cases = [
        (made("lu", dimensions=2, h=1), (1 + nu) + 1.2 * (1 - nu) / 2),
        (made("lu", h=1), 2 * ((1 + nu) + 1.2 * (1 - nu) / 2) + 1.2 * nu),
        (made("lu_strain", dimensions=2, equivalent="range"), 1 + 0.3 * nu),
        (made("lu_strain", dimensions=2, failure="shear", xi=0.5), ((1 + nu) + 0.8 * (1 - nu) / 2) / 2),
        (made("lu_out_of_phase", dimensions=2, failure="shear"), (1 + nu) + 0.4 * (1 - nu) / 2),
        (made("lu_energy", dimensions=2), 300 / 2),
        (made("lu_energy_simplified", dimensions=2), 300),
    ]
    for criterion, factor in cases:
        assert one(history(xx=300 * SIN), criterion).value == pytest.approx(factor * strain, rel=1e-3), criterion
