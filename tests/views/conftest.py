import numpy as np
import pytest

import gpufatigue as gf
from support.paths import STEEL
from support.writers import brick_grid


@pytest.fixture(scope="session")
def buried():
    """A 20 mm cube without data at one end. Its stress peaks at 900 MPa, 5 mm under the surface."""
    points, cells = brick_grid(*[np.linspace(0, 20, 21)] * 3)
    squared_distance = ((points - [10, 10, 15]) ** 2).sum(axis=1)
    stress = np.zeros((len(points), 1, 6))
    stress[:, 0, 0] = 900 * np.exp(-squared_distance / 12)
    stress[points[:, 0] < 3] = np.nan
    model = gf.Model(stress, points, cells=[("hexahedron", cells)])
    material = STEEL.replace(sn_slope=5, sn_knee_cycles=1e6)
    return gf.analyse(model, material, ["findley", "dang_van"], ratio=-1)
