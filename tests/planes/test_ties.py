import numpy as np
import pytest

from support.paths import (
    CRITERIA,
    F,
    T,
    clock,
    history,
    made,
    one,
    random_histories,
    special_paths,
    turned,
)

SIN, COS = np.sin(clock(64)), np.cos(clock(64))


@pytest.mark.parametrize("name", CRITERIA)
def test_rotation_changes_nothing(name):
    stress = np.concatenate([random_histories(30), list(special_paths().values())])
    assert one(turned(stress, 1), made(name)).value == pytest.approx(one(stress, made(name)).value, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "nodes"),
    [("matake", [13378, 1224, 7752, 16447]), ("lu", [18052, 1491, 1602]), ("lu_energy", [249, 19015, 87])],
)
def test_rotation_changes_nothing_where_planes_nearly_tie(name, nodes):
    stress = random_histories(20000, seed=1)[nodes]
    values = one([turned(stress, seed) for seed in range(12)], made(name)).value.reshape(12, -1)
    assert values.min(axis=0) == pytest.approx(values.max(axis=0), rel=5e-3)


@pytest.mark.parametrize("steps", [36, 360])
@pytest.mark.parametrize(("mean", "bending", "torsion"), [(300, 480, 277), (0, 400, 200)])
def test_the_loaded_one_of_the_planes_of_largest_shear_counts(steps, mean, bending, torsion):
    """The x plane ties with the y plane, or with all between, and bears the whole bending stress."""
    stress = history(xx=mean + bending * np.sin(clock(steps)), xy=-torsion * np.cos(clock(steps)))
    found = one([stress, *(turned(stress, seed) for seed in range(3))], "matake").value
    assert found == pytest.approx(torsion + (2 * T / F - 1) * (mean + bending), rel=1e-3)


def test_the_worst_plane_of_a_cone_counts():
    """Under axial cycles every 45° plane ties; a static shear opens one of them most."""
    found = one(turned(history(xx=300 * SIN, xy=100), 3), "matake")
    assert found.value == pytest.approx(150 + (2 * T / F - 1) * 250, rel=1e-3)
