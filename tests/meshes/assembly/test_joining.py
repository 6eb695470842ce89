"""Results put on the nodes of a mesh."""

import numpy as np
import pytest

import gpufatigue as gf
from support import writers
from support.paths import STEEL
from support.writers import CUBE, LABELS, STRESS, by_label, put


@pytest.mark.parametrize("mesh", [writers.mesh_lines, writers.nlist, writers.cdb])
def test_results_join_by_label_and_the_rest_has_no_data(tmp_path, mesh):
    model = gf.read(put(tmp_path, "a", writers.report(STRESS[:1:-1], LABELS[:1:-1])), put(tmp_path, "b", mesh()))
    np.testing.assert_allclose(by_label(model)[2:], STRESS[2:])
    assert np.isnan(by_label(model)[:2]).all() and model.points.tolist() == CUBE.tolist()
    assert gf.analyse(model, STEEL).summary()["nodes_without_data"] == 2


def test_repeated_values_are_kept_apart_and_the_worst_counts(tmp_path, deck):
    stress = np.zeros((9, 2, 6))
    stress[[0, 8], 1, 3] = 300, -100
    keys = np.c_[[1] * 8 + [2], [*LABELS, LABELS[0]]]
    model = gf.read(put(tmp_path, "a.rpt", writers.report(stress, keys, keys="Element Label  Node Label")))
    worst = gf.analyse(model, STEEL, "crossland").summary()["criteria"]["crossland"]
    assert (worst["node"], worst["value"]) == (LABELS[0], pytest.approx(150))


def test_integration_points(tmp_path, deck):
    """A field that is linear in x, at the Gauss points in Abaqus's order."""
    stress = np.zeros((8, 1, 6))
    stress[:, 0, 0] = 100 * np.tile([-1, 1], 4) / 3**0.5
    path = put(tmp_path, "a.rpt", writers.report(stress, np.c_[[1] * 8, 1:9], keys="Element Label   Int Pt"))
    nearest, extended = (gf.read(deck, path, integration_points=how) for how in ("nearest", "extrapolate"))
    np.testing.assert_allclose(by_label(extended)[:, 0, 0], 200 * CUBE[:, 0] - 100, rtol=1e-5)
    np.testing.assert_allclose(by_label(nearest), by_label(extended) / 3**0.5, rtol=1e-5)
    assert "integration points" in nearest.warnings[0]


def test_results_for_other_nodes_are_refused(tmp_path, deck):
    with pytest.raises(gf.InputError, match=r"a\.rpt.*mesh lacks.*1003"):
        gf.read(put(tmp_path, "a.rpt", writers.report(STRESS, LABELS + 1000)), deck)
