import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.planes.grid import plane_grid
from support.paths import (
    STEEL,
    history,
    one,
    random_histories,
    special_paths,
    turned,
)

FIRST_FIVE = ["findley", "matake", "crossland", "dang_van", "dang_van_modified"]


@pytest.mark.parametrize("shear", ["circle", "chord", "hull"])
def test_bounded_search_is_never_below_the_exhaustive(shear):
    stress = np.concatenate(
        [random_histories(300 if shear == "circle" else 30), turned(np.array(list(special_paths().values())), 2)]
    )
    bounded, exhaustive = (
        one(stress, "findley", search=search, shear=shear).value for search in ("bounded", "exhaustive")
    )
    assert (bounded >= exhaustive * (1 - 2e-4)).all() and bounded == pytest.approx(exhaustive, rel=2e-3)


@pytest.mark.parametrize("step", [3, 7, 45])
def test_the_grid_covers_every_plane(step):
    normals = np.random.default_rng(0).normal(size=(3000, 3))
    nearest = np.abs(normals @ plane_grid(step).T).max(axis=1) / np.linalg.norm(normals, axis=1)
    assert np.degrees(np.arccos(nearest.min())) <= 0.75 * step


def test_idle_time_and_uneven_sampling_change_nothing():
    stress = random_histories(4, 16)
    uneven = stress[:, np.r_[[0] * 40, 0:16, 15, 15]]
    uneven = np.insert(uneven, 45, (uneven[:, 44] + uneven[:, 45]) / 2, axis=1)
    plain, found = (gf.analyse(each, STEEL, FIRST_FIVE) for each in (stress, uneven))
    for name in FIRST_FIVE:
        assert found[name].value == pytest.approx(plain[name].value, rel=1e-3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_maximum_of_zero_is_found_without_overflow():
    """Under a steady compression, the planes along its axis bear nothing."""
    assert one(history(zz=np.full(4, -600.0)), "findley", search="exhaustive").value == pytest.approx(0, abs=1e-3)
