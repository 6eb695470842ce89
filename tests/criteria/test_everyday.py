"""The everyday methods, against the check values of pyLife and Dowling and against closed forms."""

import numpy as np
import pytest
from scipy.optimize import brentq

import gpufatigue as gf
from gpufatigue.criteria import COUNTABLE, CRITERIA
from support.blocks import block_model
from support.paths import LIFE_STEEL, SN_STEEL, F, clock, history, kinds, made, one, one_node, reversed_stress, turned

SIN, COS = np.sin(clock(32)), np.cos(clock(32))
STRESS_CRITERIA = ["normal_stress", "principal_stress", "signed_von_mises"]
SIGNED = STRESS_CRITERIA[1:]
each_stress_criterion = pytest.mark.parametrize("name", STRESS_CRITERIA)
counted_or_not = pytest.mark.parametrize("options", [{}, {"counting": "rainflow"}], ids=["single", "counted"])

AISI_4340 = gf.Material(
    group="steel",
    tensile_strength=1172,
    yield_strength=1103,
    fatigue_strength_coefficient=1758,
    mean_stress_sensitivity=0.3102,
    bending_limit=1758 * 2e7**-0.0977,
    sn_slope=1 / 0.0977,
    sn_knee_cycles=1e7,
)
MAN_TEN = gf.Material(
    youngs_modulus=203e3,
    fatigue_strength_coefficient=915,
    fatigue_strength_exponent=-0.095,
    fatigue_ductility_coefficient=0.26,
    fatigue_ductility_exponent=-0.47,
)
AT_450_AND_200 = {
    "none": (450, 570_628),
    "goodman": (542.6, 84_064),
    "gerber": (463.5, 421_680),
    "soderberg": (549.7, 73_624),
    "morrow": (507.8, 165_764),
    "walker": (511.8, 152_842),
    "smith_watson_topper": (540.8, 86_906),
    "fkm": (512.0, 152_137),
}


def with_rule(name, rule):
    return gf.criterion(name, mean=rule, walker_exponent=0.65 if rule == "walker" else None)


def uniaxial(amplitudes, means):
    return np.concatenate([reversed_stress(*pair) for pair in np.broadcast(amplitudes, means)])


@counted_or_not
@each_stress_criterion
def test_the_mean_stress_rules(name, options):
    criteria = {rule: with_rule(name, rule) for rule in AT_450_AND_200}
    result = gf.analyse(turned(reversed_stress(450, 200), 1), AISI_4340, criteria, **options)
    for rule, (value, life) in AT_450_AND_200.items():
        assert result[rule].value == pytest.approx(value, rel=3e-4), rule
        assert result[rule].life == pytest.approx(life, rel=3e-3), rule


@counted_or_not
def test_the_fkm_diagram(options):
    material = SN_STEEL.replace(mean_stress_sensitivity=0.5)
    found = one(uniaxial(100, [-300, -50, 110, 200, 400]), "principal_stress", material, **options)
    assert found.value == pytest.approx([50, 75, 152.14, 171.43, 192.86], rel=1e-4)


@counted_or_not
def test_compression(options):
    expected = dict.fromkeys(["goodman", "gerber", "soderberg"], [300, 300])
    expected |= {"morrow": [300 / (1 + 100 / 1758), 300 / (1 + 400 / 1758)], "smith_watson_topper": [60000**0.5, 0]}
    criteria = {rule: with_rule("signed_von_mises", rule) for rule in expected}
    result = gf.analyse(uniaxial(300, [-100, -400]), AISI_4340, criteria, **options)
    for rule, values in expected.items():
        assert result[rule].value == pytest.approx(values, rel=1e-4), rule


@counted_or_not
@each_stress_criterion
@pytest.mark.parametrize("part_factor", [0.5, 3])
def test_a_mean_at_the_rules_strength_is_static_failure(name, options, part_factor):
    material = AISI_4340.replace(yield_strength=600, part_factor=part_factor)
    found = one(uniaxial(5, [599.9, 600, 601, 900]), with_rule(name, "soderberg"), material, **options)
    assert np.isfinite(found.utilisation).all() and (found.utilisation > 1).all() and (found.life <= 1).all()
    on_line = 1 / (5 / (part_factor * material.bending_limit) + np.array([599.9, 600, 601, 900]) / 600)
    assert found.safety_factor == pytest.approx(on_line, rel=1e-3)


@counted_or_not
@each_stress_criterion
def test_the_load_factors_on_goodmans_line(name, options):
    found = one(reversed_stress(200, 100), name, SN_STEEL, residual=[150, 0, 0, 0, 0, 0], **options)
    assert found.safety_factor == pytest.approx(1 / (200 / F + 250 / 1250), rel=1e-3)
    assert found.cyclic_factor == pytest.approx((1 - 150 / 1250) / (200 / F + 100 / 1250), rel=1e-3)


@pytest.mark.parametrize("rule", AT_450_AND_200)
@each_stress_criterion
def test_ripple_at_a_high_mean_does_no_damage(name, rule):
    ripple = np.random.default_rng(0).normal(0, 0.02, (2, 200, 6))
    stress = ripple + np.stack([history(xx=[1000.0]), history(xy=[600.0])])
    assert (one(stress, with_rule(name, rule), AISI_4340, counting="rainflow").damage < 1e-15).all()


@pytest.mark.parametrize(
    ("tensor", "expected"),
    [
        ([100, -150, 0, 60], [-241.45, -241.45, -163.65]),
        ([-200, 120, 120, 0], [320, -320, -200]),
        ([0, 0, 0, 100], [173.2, 173.2, 100]),
        ([0, 0, 0, -100], [173.2, 173.2, 100]),
    ],
)
def test_the_signed_stresses_of_pylife(tensor, expected):
    criteria = [made("signed_von_mises", sign="trace"), made("signed_von_mises"), made("principal_stress")]
    found = [criterion.signal(np, np.array([[[*tensor, 0.0, 0.0]]]))[0, 0] for criterion in criteria]
    assert found == pytest.approx(expected, abs=0.01)


def test_normal_stress_in_and_out_of_phase():
    found = one([history(xx=100 * SIN, xy=50 * wave) for wave in (SIN, COS)], "normal_stress")
    assert found.value == pytest.approx([120.71, 100], rel=1e-4)
    assert np.degrees(np.arccos(abs(found.normal[0, 0]))) == pytest.approx(22.5, abs=0.3)
    assert np.degrees(np.arccos(abs(found.normal[1, 0]))) < 5  # this maximum is flat to the fourth order


@pytest.mark.parametrize(("rule", "damage"), [("original", 0.023699), ("haibach", 0.098784), ("elementary", 0.261004)])
@each_stress_criterion
def test_miners_sums_of_pylife(name, rule, damage):
    material = gf.Material(bending_limit=200, sn_slope=5, sn_knee_cycles=1e6)
    levels = {300: 1e3, 220: 1e4, 150: 1e6}
    block = gf.duty_cycle({f"at {level}": (reversed_stress(level), count) for level, count in levels.items()})
    found = gf.analyse(block, material, name, counting="rainflow", miner=rule)[name]
    assert found.damage == pytest.approx(damage, rel=3e-3)  # the search's half degree, to the ninth power


@counted_or_not
@pytest.mark.parametrize(("name", "amplitude"), [("principal_stress", 400), ("signed_von_mises", 400 * 3**0.5)])
def test_reversed_torsion_keeps_its_range_and_is_warned_of(name, amplitude, options):
    result = gf.analyse(turned(one_node(xy=[400, -400]), 2), SN_STEEL, name, **options)
    assert result[name].value == pytest.approx(amplitude, rel=1e-4)
    assert "unreliable_sign" in kinds(result)


@counted_or_not
@pytest.mark.parametrize("name", SIGNED)
def test_a_lost_range_is_warned_of_away_from_the_hot_spot(name, options):
    """Static tension keeps the sign of the second node, which has neither the largest value nor the largest step."""
    stress = np.stack([history(xx=np.resize([450, -450], 32)), history(xx=100, xy=400 * SIN)])
    (warning,) = [w for w in gf.analyse(stress, SN_STEEL, name, **options).warnings if w.kind == "unreliable_sign"]
    assert f"node {gf.Model(stress).node_ids[1]}:" in warning


@pytest.mark.parametrize("name", SIGNED)
def test_cycles_made_by_a_jumping_sign_are_warned_of(name):
    result = gf.analyse(one_node(xx=60 * SIN, xy=200), SN_STEEL, name, counting="rainflow")
    assert "unreliable_sign" in kinds(result)


def test_tension_that_reads_as_compression_is_warned_of():
    result = gf.analyse(one_node(xx=[0, 500], yy=[0, -700]), SN_STEEL, with_rule("principal_stress", "swt"))
    assert result["principal_stress"].utilisation == pytest.approx(0, abs=1e-3) and "unreliable_sign" in kinds(result)


@pytest.mark.parametrize("name", STRESS_CRITERIA[:2])
def test_torsion_is_underrated_only_in_a_ductile_metal(name):
    torsion = one_node(xy=500 * SIN)
    assert "shear_underrated" in kinds(gf.analyse(torsion, SN_STEEL, name))
    assert "shear_underrated" in kinds(gf.analyse(torsion, gf.Material(bending_limit=F), name))
    assert "shear_underrated" not in kinds(gf.analyse(torsion, gf.Material(bending_limit=F, group="grey_iron"), name))


@counted_or_not
@each_stress_criterion
def test_bending_with_some_torsion_in_phase_has_no_warning(name, options):
    stress = one_node(xx=300 * (SIN + 0.5), xy=60 * (SIN + 0.5))
    assert gf.analyse(stress, SN_STEEL, name, **options).warnings == []


@each_stress_criterion
def test_an_ignored_tensile_mean_is_warned_of(name):
    bare = gf.Material(bending_limit=200)
    assert "mean_ignored" in kinds(gf.analyse(reversed_stress(60, 100), bare, name))
    assert "mean_ignored" in kinds(gf.analyse(reversed_stress(60, 100), SN_STEEL, with_rule(name, "none")))
    assert gf.analyse(uniaxial(60, [0, -100]), bare, name).warnings == []


@counted_or_not
@each_stress_criterion
def test_a_weld_class_needs_no_rule(name, options):
    result = gf.analyse(reversed_stress(60, 100), "FAT90", name, **options)
    assert result[name].life == pytest.approx(843_750, rel=1e-3) and "mean_ignored" not in kinds(result)


def test_each_region_has_its_own_default_rule():
    model = block_model(reversed_stress(60, 250)[0])
    result = gf.analyse(model, {"LEFT": "FAT90", "RIGHT": SN_STEEL}, "principal_stress")
    assert result["principal_stress"].value == pytest.approx(np.where(model.points[:, 0] <= 2, 60, 75), rel=1e-4)
    weld, steel = (note for note in result.model.notes if note.kind == "mean_rule")
    assert "LEFT" in weld and "'none'" in weld and "RIGHT" in steel and "'goodman'" in steel


def test_small_cycles_are_looked_at_behind_a_large_one():
    bending = history(xx=[500, -500])
    torsion, pulsating = (np.tile(cycle, (20, 1)) for cycle in (history(xy=[280, -280]), history(xx=[490, 0])))
    ignoring = with_rule("normal_stress", "none")
    for small, kind in ((torsion, "shear_underrated"), (pulsating, "mean_ignored")):
        assert kind in kinds(gf.analyse(np.vstack([bending, small])[None], SN_STEEL, ignoring, counting="rainflow"))


@counted_or_not
def test_every_backend_gives_the_check_values(backend, options):
    material = AISI_4340.replace(tensile_strength=[1172, 2000])
    criteria = [with_rule(name, "gerber") for name in STRESS_CRITERIA]
    result = gf.analyse(turned(uniaxial(450, [200, 200]), 3), material, criteria, backend=backend, step=15, **options)
    for name in STRESS_CRITERIA:
        assert result[name].value == pytest.approx([463.5, 450 / 0.99], rel=1e-3), name


def test_the_default_rule_meets_a_pulsating_limit():
    result = gf.analyse(reversed_stress(400, 400), SN_STEEL.replace(pulsating_limit=400), "normal_stress")
    assert result["normal_stress"].utilisation == pytest.approx(1, rel=1e-4)
    assert result.summary()["criteria"]["normal_stress"]["arguments"]["mean"] == "fkm"


def test_walkers_exponent_for_steel():
    exponent = 0.8818 - 0.0002 * 1172
    found = one(reversed_stress(450, 200), gf.criterion("principal_stress", mean="walker"), AISI_4340)
    assert found.value == pytest.approx(650 ** (1 - exponent) * 450**exponent, rel=1e-4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"mean": "godman"}, "Did you mean 'goodman'"),
        ({"mean": "soderberg"}, "no yield_strength, which mean='soderberg' needs"),
        ({"mean": "fkm"}, "no mean_stress_sensitivity"),
        ({"mean": "walker"}, "Give walker_exponent"),
        ({"mean": "walker", "walker_exponent": 2}, "from 0.1 to 1"),
        ({"walker_exponent": 0.5}, "plays no part in mean='goodman'"),
    ],
)
def test_bad_rules(arguments, message):
    material = gf.Material(bending_limit=100, tensile_strength=300)
    with pytest.raises(gf.InputError, match=message):
        one(reversed_stress(50), gf.criterion("normal_stress", **arguments), material)


@pytest.mark.parametrize(("mean", "factor", "life"), [(0, 1, 2_573_823), (100, 1, 1_915_308), (100, 2, 1_437_454)])
def test_brown_miller_on_man_ten(mean, factor, life):
    found = one(reversed_stress(250, mean), made("brown_miller", mean_factor=factor), MAN_TEN)
    assert found.life == pytest.approx(life, rel=1e-3)


def test_brown_miller_without_its_mean_says_so():
    result = gf.analyse(reversed_stress(250, 100), MAN_TEN, made("brown_miller", mean="none", mean_factor=2))
    assert result["brown_miller"].life == pytest.approx(2_573_823, rel=1e-3)
    assert {"mean_ignored", "unused_argument"} <= kinds(result)


def test_brown_miller_counted_solves_its_equation_for_each_cycle():
    def damage(amplitude, mean, angle):
        """On a plane at that angle to the load."""
        opening = np.cos(angle) ** 2
        strain = amplitude / 203e3 * (1.3 * np.sin(2 * angle) + abs(1.3 * opening - 0.3))
        elastic = 1.65 * (915 - mean * opening) / 203e3
        log_life = brentq(lambda x: elastic * np.exp(-0.095 * x) + 1.75 * 0.26 * np.exp(-0.47 * x) - strain, -9, 90)
        return 2 * np.exp(-log_life)

    expected = max(
        damage(400, -50, angle) + 3 * damage(200, 100, angle) for angle in np.radians(np.arange(20, 50, 0.1))
    )
    found = one(one_node(xx=[350, -450, *[300, -100] * 3]), "brown_miller", MAN_TEN, counting="rainflow")
    assert found.damage == pytest.approx(expected, rel=3e-3)


@counted_or_not
def test_brown_miller_fails_statically_once_the_mean_takes_the_whole_strength(options):
    found = one(reversed_stress(5, 1000), made("brown_miller", mean_factor=2), MAN_TEN, **options)
    assert 1 < found.utilisation[0] < np.inf and found.life[0] <= 1


def test_the_countable_criteria_are_those_with_a_rule():
    assert COUNTABLE == tuple(name for name in CRITERIA if made(name).counting_rules(LIFE_STEEL))


def test_a_rule_from_the_command_line(cli, tmp_path):
    flags = [gf.example("shaft").with_suffix(".frd"), "--material", "30CrNiMo8", "--no-pictures", "--mean", "gerber"]
    code, _ = cli("run", *flags, "--criterion", "crossland,principal_stress", "-o", tmp_path / "out")
    assert code == 0 and gf.load(tmp_path / "out" / "result.vtu")["principal_stress"].criterion.mean == "gerber"
    code, printed = cli("run", *flags, "-o", tmp_path / "other")
    assert code == 2 and "--mean needs --criterion" in printed
