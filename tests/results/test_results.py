"""Bad input, hot spots and saved results."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.files import replacing
from support.paths import LIFE_STEEL, STEEL, made, random_histories
from support.writers import brick_grid

STRESS = random_histories(4, 8)


@pytest.mark.parametrize(
    ("stress", "material", "criterion", "options", "message"),
    [
        (STRESS[..., :5], STEEL, "findley", {}, "shape"),
        (STRESS[0], STEEL, "findley", {}, "shape"),
        (STRESS[:, :1], STEEL, "findley", {}, "load ratio"),
        (STRESS, STEEL, "findley", {"ratio": -1}, "single frame"),
        (STRESS * 1e6, STEEL, "findley", {}, "units='Pa'"),
        (STRESS, STEEL.replace(torsion_limit=200), "findley", {}, "from 1 to 2"),
        (STRESS, STEEL.replace(torsion_limit=500), "papadopoulos_p1", {}, "holds for"),
        (STRESS, gf.Material(bending_limit=500), "matake", {}, "no torsion_limit"),
        (STRESS, STEEL.replace(torsion_limit=[370, 360]), "findley", {}, "2 values.*4 nodes"),
        (STRESS, STEEL, "findly", {}, "Did you mean 'findley'"),
        (STRESS, "30CrNiMo9", "findley", {}, "Did you mean '30CrNiMo8'"),
        (STRESS, LIFE_STEEL, "lu", {}, "calibrate"),
        (STRESS, STEEL, "findley", {"step": 0}, "step"),
    ],
)
def test_bad_input(stress, material, criterion, options, message):
    with pytest.raises(gf.InputError, match=message):
        gf.analyse(stress, material, criterion, **options)


def test_a_ratio_makes_the_cycle():
    found = gf.analyse(STRESS[:, :1], STEEL, ratio=0.1)["findley"].value
    assert found == pytest.approx(gf.analyse(STRESS[:, :1] * [[0.1], [1]], STEEL)["findley"].value, rel=1e-4)


def test_a_node_without_data_is_nan_everywhere():
    stress = STRESS.copy()
    stress[1, 3, 2], stress[2, 0, 0] = np.nan, np.inf
    result = gf.analyse(stress, LIFE_STEEL.replace(sn_slope=5, sn_knee_cycles=1e6), ["findley", "dang_van", made("lu")])
    for own in result.values():
        assert all(
            np.isnan(values[1:3]).all() and not np.isnan(values[[0, 3]]).any() for values in own.arrays().values()
        )
    assert result.summary()["nodes_without_data"] == 2


@pytest.fixture(scope="module")
def two_peaks():
    points, cells = brick_grid(range(21), range(5), range(3))
    level = sum(
        high * np.exp(-((points - at) ** 2).sum(axis=1) / 9) for high, at in ((500, [5, 2, 2]), (300, [16, 1, 2]))
    )
    model = gf.Model(
        level[:, None, None] * np.eye(6)[0], points, np.arange(len(points)) + 100, cells=[("hexahedron", cells)]
    )
    material = LIFE_STEEL.replace(torsion_limit=np.full(len(points), 370.0), sn_slope=5, sn_knee_cycles=1e6)
    return gf.analyse(model, material, ["findley", made("lu")], ratio=-1, residual=np.full(6, 1e-3), block_km=3)


def test_hot_spots_are_distinct_places(two_peaks):
    assert two_peaks.hotspots("findley", 2)[["x", "y", "z"]].to_numpy().tolist() == [[5, 2, 2], [16, 1, 2]]


def test_a_saved_result_opens_whole(two_peaks, tmp_path):
    two_peaks.save(tmp_path / "a.vtu")
    loaded = gf.load(tmp_path / "a.vtu")
    assert loaded.summary() == two_peaks.summary() and loaded.to_pandas().equals(two_peaks.to_pandas())
    assert loaded.explain().get_suptitle() == two_peaks.explain().get_suptitle()
    assert "findley_utilisation" in loaded.to_pyvista().point_data


def test_notebook_displays_keep_text_as_text(two_peaks):
    model = two_peaks.model.replace(node_sets={"<b>set": np.arange(2)})
    assert "&lt;b&gt;set" in model._repr_html_() and "&lt;i&gt;" in STEEL.replace(name="<i>")._repr_html_()
    assert "findley" in two_peaks._repr_html_() and len(model.to_pandas()) == model.to_pyvista().n_points


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
