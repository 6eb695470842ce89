"""Second slopes, tables of points, two slopes, the allowed Miner sum and weld classes."""

import numpy as np
import pytest

import gpufatigue as gf
from support.paths import kinds, one_node, reversed_stress

BASE = gf.Material(bending_limit=200, torsion_limit=130, tensile_strength=1000, sn_slope=5, sn_knee_cycles=1e6)
THROUGH_BOTH_LIMITS = ["findley", "matake", "crossland", "dang_van", "papadopoulos_p1", "papadopoulos_p2", "lagoda"]
both_ways = pytest.mark.parametrize("options", [{}, {"counting": "rainflow"}], ids=["one cycle", "counted"])


def lives(amplitudes, material, name="findley", **options):
    stress = np.concatenate([reversed_stress(amplitude) for amplitude in amplitudes])
    return gf.analyse(stress, material, name, **options)[name].life


@both_ways
def test_a_second_slope_goes_on_to_the_end_of_the_lines(options):
    material = BASE.replace(sn_slope_beyond_knee=15, sn_endurance_cycles=1e8)
    expected = [1e6 * 1.5**-5, 1e6 * 0.8**-15, 1e6 * 0.74**-15, np.inf]  # the limit is 0.736 of the knee's stress
    assert lives([300, 160, 148, 146], material, **options) == pytest.approx(expected, rel=5e-3)
    at_end = gf.analyse(reversed_stress(100), material, design_life=1e9, **options)["findley"]
    assert at_end.utilisation[0] == pytest.approx(0.5 / 0.736, rel=2e-3)


def test_a_second_slope_reaches_a_criterion_whose_life_is_solved_for():
    material = BASE.replace(sn_slope_beyond_knee=15, sn_endurance_cycles=1e8)
    assert lives([160, 146], material, "liu_mahadevan") == pytest.approx([1e6 * 0.8**-15, np.inf], rel=5e-3)


@both_ways
def test_a_table_of_points(options, tmp_path):
    material = gf.Material(torsion_limit=160, sn_points=[[2e6, 250], [1e4, 500], [1e5, 350], [1e8, 250]])
    between = np.sqrt(350 * 250)
    assert lives([500, between, 255], material, **options)[:2] == pytest.approx([1e4, np.sqrt(2e11)], rel=5e-3)
    assert lives([240], material, **options | ({"miner": "original"} if options else {}))[0] == np.inf
    gf.analyse(reversed_stress(300), material).save(tmp_path / "result.vtu")
    assert gf.load(tmp_path).material.sn_points == ((1e4, 500), (1e5, 350), (2e6, 250))


def test_a_table_wins_over_an_estimate():
    material = gf.estimate_material("steel", tensile_strength=800, sn_points=[[1e4, 500], [2e6, 250]])
    assert lives([500], material)[0] == pytest.approx(1e4, rel=1e-3)


def test_a_given_limit_anchors_a_table_and_says_so():
    material = gf.Material(bending_limit=125, torsion_limit=80, sn_points=[[1e4, 500], [2e6, 250]])
    result = gf.analyse(reversed_stress(250), material)
    assert result["findley"].life[0] == pytest.approx(1e4, rel=1e-3) and "scaled_points" in kinds(result)


@pytest.mark.parametrize("points", [[[500, 1e4], [250, 2e6]], [[1e4, 250], [1e6, 300]], [[1e4, 500]], "table"])
def test_a_bad_table_is_refused(points):
    with pytest.raises(gf.InputError, match="sn_points"):
        gf.Material(sn_points=points)


@pytest.mark.parametrize(
    ("name", "options"), [(name, {}) for name in THROUGH_BOTH_LIMITS] + [("findley", {"counting": "rainflow"})]
)
def test_two_slopes_hold_in_bending_and_in_torsion(name, options):
    material = BASE.replace(bending_limit=360, torsion_limit=360 / 3**0.5, sn_slope_torsion=8, tensile_strength=800)
    stress = np.concatenate([reversed_stress(450), one_node(xy=np.array([1, -1]) * 1.25 * material.torsion_limit)])
    found = gf.analyse(stress, material, name, **options)[name]
    assert found.life == pytest.approx([327680, 1e6 * 1.25**-8], rel=0.01)


@pytest.mark.parametrize("name", ["findley", "smith_watson_topper"])
def test_the_allowed_miner_sum(name):
    material = BASE if name == "findley" else gf.load_material("SAE1045")
    whole, allowed = (
        gf.analyse(reversed_stress(300), material, name, counting="rainflow", miner_sum=total, design_life=1e4)[name]
        for total in (1.0, 0.3)
    )
    assert allowed.life[0] == pytest.approx(0.3 * whole.life[0], rel=1e-3)
    same_use = gf.analyse(reversed_stress(300), material, name, counting="rainflow", design_life=1e4 / 0.3)[name]
    assert allowed.safety_factor[0] == pytest.approx(same_use.safety_factor[0], rel=1e-3)


class Amplitude(gf.PlaneCriterion):
    def limit(self, material):
        return material.bending_limit

    def on_plane(self, plane, material):
        return plane.normal_amplitude


@pytest.mark.parametrize(
    ("name", "knee", "ranges", "expected"),
    [
        ("EC3-FAT90", 66.31, [120, 50, 36.5, 36.3], [843750, 2.0516e7, 9.9e7, np.inf]),
        ("fat 90", 52.63, [90, 40], [2e6, 3.944e7]),
    ],
)
def test_weld_classes(name, knee, ranges, expected):
    stress = np.concatenate([one_node(xx=[200, 200 + stress_range]) for stress_range in ranges])
    result = gf.analyse(stress, name, Amplitude)
    assert 2 * result.material.bending_limit == pytest.approx(knee, abs=0.01) and "weld_toe" in kinds(result)
    assert result["amplitude"].life == pytest.approx(expected, rel=3e-3)


def test_a_weld_class_in_shear():
    stress = np.concatenate([one_node(xy=[0, stress_range]) for stress_range in (90, 41.3, 41.0)])
    assert gf.analyse(stress, "EC3-FAT90-shear")["findley"].life == pytest.approx([2e6, 9.83e7, np.inf], rel=3e-3)


def test_a_weld_takes_its_thickness_and_no_factor_that_its_class_holds():
    part = gf.Part(thickness=50, survival=0.99, roughness=100)
    result = gf.analyse(one_node(xx=[0, 90 * 0.5**0.3]), "FAT90", Amplitude, part=part)
    assert result["amplitude"].life[0] == pytest.approx(2e6, rel=1e-3)
    assert [line.split()[0] for line in result.unused] == ["roughness", "survival"]


def test_a_weld_class_names_its_criteria(cli):
    with pytest.raises(gf.InputError, match="normal_stress or principal_stress"):
        gf.analyse(reversed_stress(50), "FAT90")
    assert "runs: normal_stress" in cli("materials", "FAT90")[1]
