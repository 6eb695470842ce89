"""Part factors. The check values are pyLife's, and the guideline's by way of its tests."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.criteria import CRITERIA
from gpufatigue.materials import part_factors
from gpufatigue.materials.curves import axial_strain_life
from gpufatigue.materials.groups import GROUPS
from support.blocks import block_model
from support.paths import LIFE_STEEL, SN_STEEL, kinds, made, one_node, reversed_stress

STEEL = gf.Material(
    group="steel", tensile_strength=800, bending_limit=360, torsion_limit=230, sn_slope=5, sn_knee_cycles=1e6
)
ROUGH = 1 - 0.22 * np.log10(25) * np.log10(2 * 800 / 400)


def factor_of(material=STEEL, **keys):
    return gf.analyse(reversed_stress(10), material, "dang_van", part=gf.Part(**keys)).material.part_factor


@pytest.mark.parametrize(
    ("group", "keys", "expected"),
    [
        ("steel", {"diameter": 100}, 0.793),
        ("steel", {"diameter": 10}, 1.0),
        ("steel", {"diameter": 900}, 1 - 0.26 * np.log10(300 / 16)),
        ("steel", {"diameter": 200, "size_rule": "structural"}, 1 - 0.23 * np.log10(2)),
        ("case_hardening_steel", {"diameter": 160}, 1 - 0.41 * np.log10(150 / 16)),
        ("nodular_iron", {"diameter": 120}, 0.961),
        ("grey_iron", {"diameter": 30}, 0.925),
    ],
)
def test_size(group, keys, expected):
    assert factor_of(STEEL.replace(group=group), **keys) == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize(
    ("group", "strength", "roughness", "notch_factor", "support", "plain", "limit"),
    [("grey_iron", 210, 200, 1, 1.6821, 0.9140, 115.26), ("steel", 473, 25, 2, 1.0876, 0.8850, 217.38)],
)
def test_the_guidelines_examples(group, strength, roughness, notch_factor, support, plain, limit):
    assert part_factors.roughness_factor(roughness, strength, GROUPS[group]) == pytest.approx(plain, abs=1e-4)
    material = STEEL.replace(group=group, tensile_strength=strength)
    factor = factor_of(material, roughness=roughness, notch_factor=notch_factor)
    assert GROUPS[group].limit_ratio * strength * factor * support == pytest.approx(limit, rel=1e-4)


@pytest.mark.parametrize("options", [{}, {"counting": "rainflow"}])
def test_survival_moves_limit_and_life(options):
    steel = STEEL.replace(bending_limit=200, torsion_limit=130)
    part = gf.Part(survival=0.975, scatter=1.25)
    found = gf.analyse(reversed_stress(300), steel, part=part, **options)["findley"]
    assert 300 / found.utilisation[0] == pytest.approx(168.63, rel=2e-4)
    assert found.life[0] == pytest.approx(56107, rel=1e-3)


def test_the_chain_is_in_order_and_in_the_report(tmp_path):
    part = gf.Part(roughness=25, diameter=100, treatment_factor=1.1, survival=0.975, scatter=1.25)
    result = gf.analyse(reversed_stress(200), STEEL, part=part)
    size = 1 - 0.26 * np.log10(100 / 16)
    rough = 1 - 0.22 * np.log10(25) * np.log10(2 * 800 * size / 400)
    limit = 360 * size * rough * 1.1 * 168.63 / 200
    chain = list(result.findings["strength at the hot spot"].values())
    assert chain == pytest.approx([360, size, rough, 1.1, 168.63 / 200, limit], rel=1e-4)
    assert result["findley"].utilisation[0] == pytest.approx(200 / limit, rel=1e-3)
    assert result.material.tensile_strength == pytest.approx(800 * size)
    result.save(tmp_path / "report.html")
    assert "roughness factor" in (tmp_path / "report.html").read_text("utf-8")


def test_roughness_acts_on_the_surface_alone():
    model = block_model(reversed_stress(200)[0], divisions=(2, 2, 2))
    is_centre = (model.points == 1).all(axis=1)
    found = gf.analyse(model, STEEL, part=gf.Part(roughness=25))["findley"]
    assert found.utilisation == pytest.approx(200 / 360 / np.where(is_centre, 1, ROUGH), rel=1e-3)
    on_one_face = gf.analyse(model, STEEL, part=gf.Part(roughness=25, surfaces="START"))["findley"]
    assert on_one_face.utilisation == pytest.approx(200 / 360 / np.where(model.points[:, 0] == 0, ROUGH, 1), rel=1e-3)


@pytest.mark.parametrize("name", CRITERIA)
def test_a_factor_acts_once_on_every_criterion(name):
    """At the knee, where the plastic strain is small, a part is as a specimen under a load that is that much higher."""
    material = LIFE_STEEL.replace(group="steel", fatigue_ductility_coefficient=1e-3, sn_slope=8, sn_knee_cycles=1e6)
    criterion = made(name, curve=(0.02, -0.1, 1e-6, -0.55)) if name.startswith("lu") else made(name)
    stress = one_node(xy=[150, -150])
    specimen = gf.analyse(stress, material, criterion)[name]
    part = gf.analyse(stress, material, criterion, part=gf.Part(treatment_factor=0.8))[name]
    assert part.safety_factor[0] == pytest.approx(0.8 * specimen.safety_factor[0], rel=0.03)


def test_a_limit_given_to_the_criterion_takes_the_factor_too():
    criterion = gf.criterion("findley", k=0, limit=100)
    found = gf.analyse(one_node(xy=[50, -50]), STEEL, criterion, part=gf.Part(roughness=25))["findley"]
    assert found.utilisation[0] == pytest.approx(0.5 / ROUGH, rel=1e-3)


def test_a_strain_life_curve_is_lowered_at_long_lives_only():
    steel = LIFE_STEEL.replace(group="steel", tensile_strength=None)
    exponent = -0.08 + np.log10(0.7) / np.log10(2e6)
    for cycles in (100, 1e6):
        strain = 1500 / 210e3 * (2 * cycles) ** exponent + 0.6 * (2 * cycles) ** -0.6
        result = gf.analyse(reversed_stress(210e3 * strain), steel, "normal_strain", part=gf.Part(treatment_factor=0.7))
        assert result["normal_strain"].life[0] == pytest.approx(cycles, rel=1e-3)


def test_no_factor_acts_twice_or_is_dropped_in_silence():
    rough = gf.Part(roughness=25)
    with pytest.raises(gf.InputError, match="part_factor already"):
        gf.analyse(reversed_stress(1), gf.analyse(reversed_stress(1), STEEL, part=rough).material, part=rough)
    with pytest.raises(gf.InputError, match="tensile_strength"):
        gf.analyse(reversed_stress(1), STEEL.replace(tensile_strength=None), part=rough)
    aluminium = gf.analyse(reversed_stress(1), STEEL.replace(group="wrought_aluminium"), part=gf.Part(diameter=80))
    assert "unused_part_factor" in kinds(aluminium) and aluminium.unused[0].startswith("diameter (")
    assert kinds(gf.analyse(reversed_stress(1), SN_STEEL, part=gf.Part(roughness=6, survival=0.9))) == {
        "assumed_steel",
        "assumed_scatter",
    }


@pytest.mark.parametrize(
    "keys", [{"survival": 97.5}, {"roughness": -1}, {"roughness": "25"}, {"scatter": 1.2}, {"notch_factor": 2}]
)
def test_bad_keys_are_refused_by_name(keys):
    with pytest.raises(gf.InputError, match=next(iter(keys))):
        gf.Part(**keys)


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ({"roughness": 0.025}, "small_part_value"),
        ({"diameter": 0.06}, "small_part_value"),
        ({"survival": 0.025, "scatter": 1.25}, "low_survival"),
    ],
)
def test_a_likely_slip_that_makes_the_part_stronger(keys, kind):
    assert kind in kinds(gf.analyse(reversed_stress(10), STEEL, "dang_van", part=gf.Part(**keys)))


def test_surfaces_that_lie_in_another_region():
    model = block_model(reversed_stress(100)[0])
    result = gf.analyse(model, {"LEFT": STEEL, "RIGHT": STEEL}, "sines", part=gf.Part(roughness=25, surfaces="START"))
    assert [warning[:6] for warning in result.warnings if "not applied" in warning] == ["RIGHT:"]


def test_size_lowers_the_constants_that_were_estimated_from_the_strength():
    steel, part = gf.estimate_material("steel", tensile_strength=800), gf.Part(diameter=100)
    size = 1 - 0.26 * np.log10(100 / 16)
    cycle = [[[300, 0, 0, 0, 0, 0], [-100, 0, 0, 0, 0, 0]]]
    morrow = gf.analyse(cycle, steel, gf.criterion("principal_stress", mean="morrow"), part=part)
    assert morrow["principal_stress"].utilisation == pytest.approx(200 / (1 - 100 / (1200 * size)) / (360 * size))
    curve = axial_strain_life(morrow.material)
    assert (curve.strength, curve.b) == pytest.approx((1200 * size, -0.087))


def test_the_chain_starts_from_the_limit_that_findley_reads():
    material = STEEL.replace(findley_limit=250, findley_sensitivity=0.3)
    chain = gf.analyse(reversed_stress(100), material, part=gf.Part(roughness=25)).finding("strength at the hot spot")
    assert chain["findley limit of the part (MPa)"] == pytest.approx(250 * ROUGH)


def test_survival_on_design_values_is_warned_of():
    result = gf.analyse([[[100, 0, 0, 0, 0, 0]]], "42CrMo4", "crossland", ratio=-1, part=gf.Part(survival=0.975))
    assert "survival_twice" in {warning.kind for warning in result.warnings}
    assert result.material.origin("part_factor") == "derived"
