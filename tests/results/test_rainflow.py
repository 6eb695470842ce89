"""A node's rainflow matrix. Its damage is listed cycle by cycle, apart from the kernels that gave the result."""

import csv

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.criteria import COUNTABLE
from gpufatigue.results import rainflow
from support.paths import LIFE_STEEL, F, history, made, one_node, random_histories
from support.writers import put

STEEL = LIFE_STEEL.replace(
    sn_slope=6, sn_knee_cycles=1e6, cyclic_strength_coefficient=1600, cyclic_hardening_exponent=0.13
)
ROUGH = np.random.default_rng(0).normal(20, 130, (2, 30, 6))
BLOCK = gf.duty_cycle({"road": (ROUGH, 40), "kerb": (2.2 * random_histories(2, 12), 0.25)})


@pytest.fixture(autouse=True)
def without_scaling(monkeypatch):
    """So that a difference of over 0.1% shows as other damage."""
    monkeypatch.setattr(rainflow, "SAME_DAMAGE", 1e-3)


def counted(model, criterion="findley", material=STEEL, **options):
    return gf.analyse(model, material, criterion, counting="rainflow", **options)


def assert_adds_up(result, row=None):
    label = result.label()
    row = result.worst_row(label) if row is None else row
    found = result.rainflow(int(result.model.node_ids[row]))
    assert found.other_damage == 0 and found.damage_by_amplitude.sum() == pytest.approx(result[label].damage[row])
    assert found.damage.sum() > 0
    return found


def test_the_standards_example():
    """ASTM E1049: ranges of 3, 4, 7 and 9 about the means −0.5, 1, 0.5 and 0.5."""
    stress = one_node(xx=100 * np.array([-2, 1, -3, 5, -1, 3, -4, 4]))
    found = counted(stress, gf.criterion("normal_stress", mean="none")).rainflow(bins=100).to_pandas()
    amplitudes = np.array([150, 200, 350, 450])
    assert list(found.amplitude_to) == pytest.approx(amplitudes, abs=5) and list(found.cycles) == [1] * 4
    assert list(found.mean_to) == pytest.approx([-50, 100, 50, 50], abs=5)
    assert list(found.damage) == pytest.approx((amplitudes / F) ** 6 / 1e6, rel=5e-3)


@pytest.mark.parametrize("name", COUNTABLE)
def test_the_damage_adds_up(name):
    assert_adds_up(counted(BLOCK, made(name), residual=[90, 0, 0, 30, 0, 0]))


@pytest.mark.parametrize("options", [{"miner": "original"}, {"miner": "haibach", "miner_sum": 0.3}])
def test_under_miners_other_rules(options):
    assert_adds_up(counted(BLOCK, **options), row=1)


def test_a_gate_leaves_its_cycles_out():
    stress = one_node(xx=F * np.r_[1, -1, [0.2, -0.2] * 9])
    assert assert_adds_up(counted(stress, gate=0.6)).cycles.sum() == 1
    assert assert_adds_up(counted(stress)).cycles.sum() == 10


def test_the_life_before_a_protecting_overload_is_in_it():
    block = gf.duty_cycle({"work": (one_node(xx=[900, 0]), 100), "overload": (one_node(xx=[1900, 0]), 1e-3)})
    assert_adds_up(counted(block, "smith_watson_topper", plasticity="neuber"))


def test_each_region_has_its_own_strength():
    model = gf.Model(ROUGH, node_sets={"WEAK": [0]})
    result = counted(model, material={"WEAK": STEEL.scaled(bending_limit=0.7, torsion_limit=0.7), "*": STEEL})
    assert_adds_up(result, 0)
    assert_adds_up(result, 1)


def test_a_lower_pulsating_limit_is_in_it():
    assert_adds_up(counted(one_node(xx=[0, 700, 100, 500]), material=STEEL.replace(pulsating_limit=340)))


def test_static_failure_is_no_cycles_damage():
    result = counted(one_node(xx=[1300, 1200]))
    with pytest.warns(gf.FatigueWarning, match="fails statically"):
        found = result.rainflow()
    assert found.damage.sum() + found.other_damage == pytest.approx(2) == found.to_pandas().damage.sum()


def test_a_saved_duty_cycle_keeps_its_repeats_and_its_strain(tmp_path):
    road = gf.Model(ROUGH, strain=ROUGH / 1.2e5)
    result = counted(gf.duty_cycle({"road": (road, 40), "kerb": (2 * ROUGH[:, :5], 0.5)}), "fatemi_socie")
    result.save(tmp_path / "result.vtu")
    np.testing.assert_allclose(assert_adds_up(gf.load(tmp_path)).cycles, result.rainflow().cycles)


def test_what_is_refused():
    with pytest.raises(gf.InputError, match="counting='rainflow'"):
        gf.analyse(ROUGH, STEEL).rainflow()
    with pytest.raises(gf.InputError, match="bins is 0"):
        counted(ROUGH).rainflow(bins=0)


def test_it_is_drawn_also_without_cycles():
    titles = [axes.get_title() for axes in counted(ROUGH).explain().axes]
    assert any(title.startswith("Damage by amplitude") for title in titles)
    assert counted(history(xx=[100, 100])[None]).plot_rainflow().picture().png


def test_a_run_writes_it_and_a_later_one_takes_it_away(cli, tmp_path):
    material = put(tmp_path, "steel.toml", "bending_limit = 300\nsn_slope = 6\nsn_knee_cycles = 1e6\n")
    flags = [gf.example("shaft").with_suffix(".frd"), "--material", material, "--no-pictures", "-o", tmp_path]
    assert cli("run", *flags, "--criterion", "principal_stress", "--counting", "rainflow")[0] == 0
    with (tmp_path / "rainflow-matrix.csv").open() as stream:
        damage = sum(float(record["damage"]) for record in csv.DictReader(stream))
    assert damage == pytest.approx(np.nanmax(gf.load(tmp_path)["principal_stress"].damage), rel=1e-5)
    assert cli("run", *flags, "--criterion", "principal_stress")[0] == 0
    assert not (tmp_path / "rainflow-matrix.csv").exists()
