import numpy as np
import pytest

import gpufatigue as gf
from support.paths import (
    CURVE,
    LIFE_STEEL,
    STEEL,
    clock,
    history,
    one,
    random_histories,
)

SIN, COS = np.sin(clock(64)), np.cos(clock(64))
RANDOM = random_histories(3, 10, seed=4)


@pytest.mark.parametrize("name", ["dang_van", "sines"])
def test_heavy_compression_is_warned_of(name):
    pressure = -600 * (1 + COS)
    with pytest.warns(gf.FatigueWarning, match="heavy compression"):
        one(history(xx=pressure, yy=pressure, zz=pressure, xz=200 * SIN), name, STEEL)
    assert not gf.analyse(history(xx=300 * SIN)[None], STEEL, name).warnings


def test_constants_of_another_form_are_refused():
    material = LIFE_STEEL.replace(constants={"lu": {"k": 1, "h": 2, "zeta": 1, "curve": CURVE, "dimensions": 3}})
    with pytest.raises(gf.InputError, match="do not hold for 2"):
        one(RANDOM, gf.criterion("lu", dimensions=2), material)
