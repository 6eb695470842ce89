import numpy as np
import pytest

import gpufatigue as gf
from support.paths import STEEL
from support.writers import brick_grid, put

CASE = {"surface_hardness": 700, "core_hardness": 400, "case_depth": 0.8}
STRENGTH = {"surface_critical_stress": 675, "core_critical_stress": 235}


def slab(flat=False):
    """10 mm thick along y, under ±100 MPa of shear."""
    points, cells = brick_grid([0, 1, 2], np.linspace(0, 10, 201), [0, 1])
    if flat:
        used, quads = np.unique(cells[:, :4], return_inverse=True)
        points, cells = points[used], quads.reshape(-1, 4)
    sets = {"TOP": np.flatnonzero(points[:, 1] == 10), "BOTTOM": np.flatnonzero(points[:, 1] == 0)}
    stress = np.tile([[100.0], [-100]] * np.eye(6)[3], (len(points), 1, 1))
    return gf.Model(stress, points, cells=[("quad" if flat else "hexahedron", cells)], node_sets=sets)


def treated(model, **keys):
    return gf.analyse(model, STEEL, treatment=gf.Treatment(**keys))


@pytest.mark.parametrize(
    "keys",
    [
        {"profile": "mackaldener"},
        {"profile": "lang"},
        {"profile": "thomas", "peak_depth": 0.1},
        {"profile": "tobe", "peak_depth": 0.2, "peak_hardness": 720},
    ],
)
def test_profiles_pass_through_their_given_points(keys):
    treatment, depth = gf.Treatment(**CASE, **keys), np.linspace(0, 8, 8001)
    hardness = treatment.hardness(depth)
    assert (
        hardness[[0, 800, -1]] == pytest.approx([700, 550, 400], abs=1.5) and np.abs(np.diff(hardness, 2)).max() < 0.01
    )
    assert depth[hardness.argmax()] == pytest.approx(keys.get("peak_depth", 0))


@pytest.mark.parametrize("flat", [False, True])
def test_depth_ignores_cut_faces_and_findley_follows(flat):
    result = treated(slab(flat), surfaces="top", **CASE, **STRENGTH)
    np.testing.assert_allclose(result.model.depth, 10 - result.model.points[:, 1], atol=1e-9)
    share = np.minimum(result.model.depth / 1.6, 1)
    g = 1 - 3 * share**2 + 2 * share**3
    np.testing.assert_allclose(
        result.model.fields["cirf"], 100 * np.hypot(1, 0.3 + 0.7 * g) / (235 + 440 * g), rtol=3e-4
    )


def test_langs_stress_is_tangential_and_can_be_balanced():
    plain, balanced = (
        treated(slab(), surfaces=["top", "bottom"], residual=kind, **CASE).residual
        for kind in ("lang", "lang_balanced")
    )
    np.testing.assert_allclose(plain[0], [-375, 0, -375, 0, 0, 0], atol=1e-9)
    across = balanced[:402:2, 0]
    assert across[100] > 0 and abs(np.trapezoid(across)) < 0.02 * np.trapezoid(np.abs(across))


def test_a_measured_table_and_shot_peening(tmp_path):
    table = put(tmp_path, "a.csv", "Depth (mm);Hardness (HV);Residual stress\n0;700;-300\n1;500;-100\n2;400;0\n")
    keys = {
        "profile": "table",
        "residual": "table",
        "table": table,
        "peening_depth": 0.1,
        "peening_factor": 1.2,
        "peening_stress": -200,
    }
    result = treated(slab(), surfaces="bottom", **keys, **STRENGTH)
    assert result.residual[[0, 20], 0] == pytest.approx([-500, -200]) and result.model.fields["hardness"][
        20
    ] == pytest.approx(600)
    assert result.material.findley_limit[[0, 20]] == pytest.approx([1.2 * 675, 235 + 440 * 2 / 3])


def test_without_a_set_the_cut_faces_are_warned_of():
    with pytest.warns(gf.FatigueWarning, match="cut faces"):
        treated(slab(flat=True), **CASE | {"case_depth": 0.2})
