"""Utilisation, life and the load factors come from one curve. Expected values are closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

import gpufatigue as gf
from support.paths import SN_STEEL, STEEL, F, kinds, one_node, reversed_stress

SAE = gf.load_material("SAE1045")
COUNTED = {"counting": "rainflow"}
MILD = gf.Material(
    bending_limit=230, torsion_limit=133, pulsating_limit=160, tensile_strength=510, sn_slope=5, sn_knee_cycles=1e6
)


def strain_life(cycles):
    """Stress and strain amplitude of SAE1045 at that life."""
    stress = SAE.fatigue_strength_coefficient * (2 * cycles) ** SAE.fatigue_strength_exponent
    plastic = SAE.fatigue_ductility_coefficient * (2 * cycles) ** SAE.fatigue_ductility_exponent
    return stress, stress / SAE.youngs_modulus + plastic


@pytest.mark.parametrize("name", ["smith_watson_topper", "jiang_sehitoglu", "chen_xu_huang", "varvani_farahani"])
def test_the_safety_factor_of_an_energy_is_the_load_factor(name):
    stress, strain = strain_life(1e6)
    expected = np.sqrt(stress * strain * SAE.youngs_modulus) / 150  # 1.97
    assert gf.analyse(reversed_stress(150), SAE, name)[name].safety_factor[0] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(
    ("name", "material", "stress", "expected"),
    [
        ("fatemi_socie", SAE, reversed_stress(150), 1.96),
        ("liu_mahadevan", STEEL.replace(tensile_strength=None), reversed_stress(120, mean=300), 3.02),
    ],
)
def test_the_safety_factor_is_solved_for(name, material, stress, expected):
    factor = gf.analyse(stress, material, name)[name].safety_factor[0]
    by_bisection = brentq(lambda k: gf.analyse(k * stress, material, name)[name].utilisation[0] - 1, 1, 5, xtol=1e-4)
    assert factor == pytest.approx(by_bisection, rel=1e-3) and factor == pytest.approx(expected, abs=0.01)


def test_a_subclass_does_not_inherit_the_closed_form():
    class Squared(type(gf.criterion("findley"))):
        def on_plane(self, plane, material):
            return plane.shear_amplitude**2 / 100

    result = gf.analyse(one_node(xy=[100, -100]), STEEL, Squared(k=0.0, critical_stress=400))
    assert result["squared"].safety_factor[0] == pytest.approx(2, rel=1e-3)


@pytest.mark.parametrize("options", [{}, COUNTED, COUNTED | {"miner": "original"}])
@pytest.mark.parametrize("way", ["residual", "superpose", "duty_cycle"])
def test_the_cyclic_factor_holds_the_static_stress_fixed(way, options):
    """Under torsion and a hydrostatic stress p, Findley's value is τ·√(1 + k²) + k·p."""
    static = np.array([[300.0, 300, 300, 0, 0, 0]])
    torsion = one_node(xy=[100, -100])
    if way == "residual":
        result = gf.analyse(torsion, SN_STEEL, residual=static, **options)
    elif way == "superpose":
        result = gf.analyse(gf.superpose({"t": torsion[:, 0]}, {"t": [1, -1]}, static=static), SN_STEEL, **options)
    else:
        result = gf.analyse(gf.duty_cycle({"t": (torsion, 1)}, static=static), SN_STEEL, **options | COUNTED)
    ratio = F / 370
    k = (2 - ratio) / (2 * np.sqrt(ratio - 1))
    static_share = 300 * k / np.hypot(1, k)
    assert result["findley"].cyclic_factor[0] == pytest.approx((370 - static_share) / 100, rel=2e-3)
    assert result["findley"].safety_factor[0] == pytest.approx(370 / (100 + static_share), rel=2e-3)
    assert f"{result['findley'].cyclic_factor[0]:.3f} on the cyclic load" in result.verdict.detail


@pytest.mark.parametrize("knee", [None, 1e6])
@pytest.mark.parametrize("options", [{}, COUNTED])
def test_a_given_limit_anchors_the_line_from_hardness(knee, options):
    steel = gf.Material(bending_limit=300, torsion_limit=190, hardness=370, sn_knee_cycles=knee)
    found = gf.analyse(reversed_stress(450), steel, **options)["findley"]
    assert found.utilisation[0] == pytest.approx(1.5, rel=1e-3)
    assert found.life[0] == pytest.approx(1e6 * 1.5 ** (-1 / 0.09), rel=1e-2)


def test_a_given_limit_anchors_the_strain_life_curve_from_hardness():
    steel = gf.Material(bending_limit=300, hardness=370, youngs_modulus=210e3)
    plastic = (0.32 * 370**2 - 487 * 370 + 191000) / 210e3 * 2e6**-0.56
    found = gf.analyse(reversed_stress(450), steel, "normal_strain")["normal_strain"]
    assert found.utilisation[0] == pytest.approx(450 / (300 + 210e3 * plastic), rel=1e-3)


def test_a_limit_under_a_measured_curve_is_warned_of():
    assert "ignored_limit" in kinds(gf.analyse(reversed_stress(100), SAE.replace(bending_limit=200), "normal_strain"))


@pytest.mark.parametrize("options", [{}, COUNTED])
def test_design_life_acts_on_a_limit_criterion(options):
    steel = gf.load_material("100Cr6MnSi6-4").replace(torsion_limit=600)
    result = gf.analyse(reversed_stress(900), steel, design_life=1e8, **options)
    strength = (4.25 * 647 + 225) * 2e8**-0.09
    assert result["findley"].utilisation[0] == pytest.approx(900 / strength, rel=1e-3)  # 1.69
    assert result.verdict.state == "fail"


@pytest.mark.parametrize("name", ["findley", "mcdiarmid", "liu_mahadevan"])
@pytest.mark.parametrize(("design_life", "gain"), [(2e4, 100 ** (1 / 8)), (1e9, 1.0)])
def test_design_life_follows_the_line_down_to_the_knee(name, design_life, gain):
    found = gf.analyse(one_node(xy=[300, -300]), SN_STEEL, name, design_life=design_life)[name]
    assert found.utilisation[0] == pytest.approx(300 / (370 * gain), rel=2e-3)


def test_the_estimates_from_hardness_are_for_steel():
    aluminium = gf.Material(youngs_modulus=71000, hardness=150, bending_limit=160, torsion_limit=100)
    with pytest.raises(gf.InputError, match="steels only"):
        gf.analyse(reversed_stress(250), aluminium, "normal_strain")
    result = gf.analyse(reversed_stress(250), aluminium)
    assert not result["findley"].has_life and "not_steel" in kinds(result)


@pytest.mark.parametrize("name", ["findley", "matake", "dang_van", "papadopoulos_p2", "sines"])
def test_a_lower_pulsating_limit_holds(name):
    stress = np.concatenate([one_node(xx=[360, 0]), one_node(xy=[133, -133])])
    found = gf.analyse(stress, MILD, name)[name]
    assert found.utilisation == pytest.approx([180 / 160, 1], rel=2e-3)


@pytest.mark.parametrize("name", ["mcdiarmid", "crossland"])
def test_a_pulsating_limit_that_cannot_be_met_is_named(name):
    assert "pulsating_limit" in kinds(gf.analyse(one_node(xx=[360, 0]), MILD, name))


@pytest.mark.parametrize("name", ["matake", "mcdiarmid", "crossland", "dang_van_modified", "liu_mahadevan", "lagoda"])
def test_a_mean_stress_above_the_tensile_strength_breaks(name):
    result = gf.analyse(reversed_stress(20, mean=1500), SN_STEEL, name)
    assert result[name].utilisation[0] >= 1520 / 1250 - 1e-6 and result[name].life[0] <= 0.5
    assert result[name].safety_factor[0] <= 1250 / 1520 + 1e-6 and result.verdict.state == "fail"


@pytest.mark.parametrize("options", [{}, COUNTED])
@pytest.mark.parametrize(
    ("stress", "peak"),
    [(reversed_stress(600), 600), (one_node(xy=[400, 380]), 400 * 3**0.5), (one_node(xx=[-600, -590]), 600)],
)
def test_static_failure_in_tension_shear_and_compression(stress, peak, options):
    result = gf.analyse(stress, MILD, **options)
    assert result["findley"].life[0] <= 0.5 and result["findley"].damage[0] >= 2
    assert f"up to {peak:.0f} MPa" in result.warnings[0] and result.warnings[0].kind == "static_failure"


def test_static_failure_caps_the_cyclic_factor():
    found = gf.analyse(reversed_stress(10), STEEL, "crossland", residual=[1200, 0, 0, 0, 0, 0])["crossland"]
    assert found.cyclic_factor[0] == pytest.approx(5, rel=1e-3)


def test_a_contact_is_judged_by_its_tension():
    pressed = one_node(xx=[0, -700], yy=[0, -700], zz=[0, -3000])
    result = gf.analyse(pressed, SN_STEEL, "dang_van_modified")
    assert result["dang_van_modified"].life[0] > 1 and "confined" in kinds(result)
    assert "static_failure" not in kinds(result)
