"""Nothing between or beside the events of a duty cycle is dropped."""

import numpy as np
import pytest

import gpufatigue as gf
from support.paths import SN_STEEL, kinds, one_node, reversed_stress

SAE = gf.load_material("SAE1045")


def counted(stress, material=SN_STEEL, name="findley", **options):
    return gf.analyse(stress, material, name, counting="rainflow", **options)[name]


def test_the_step_between_two_events_is_a_cycle():
    events = {"full": (reversed_stress(20, mean=700), 10), "empty": (reversed_stress(20, mean=-700), 10)}
    found = counted(gf.duty_cycle(events), miner="original", design_life=1e6)
    assert found.life[0] == pytest.approx(2e6 * (549 / 720) ** 8, rel=2e-3)  # 2.3e5
    assert found.utilisation[0] == pytest.approx(720 / 549 / 2 ** (1 / 8), rel=1e-3)  # 1.20
    assert found.shares["transitions"][0] == pytest.approx(1)


def test_a_rare_event_steps_in_its_share_of_the_blocks():
    events = {"full": (reversed_stress(1, mean=700), 10), "empty": (reversed_stress(1, mean=-700), 0.01)}
    found = counted(gf.duty_cycle(events), miner="original")
    assert found.damage[0] == pytest.approx(0.01 / 2e6 * (701 / 549) ** 8, rel=2e-3)


def test_an_event_without_strain_leaves_the_others_theirs():
    wave = np.array([1.0, -1.0])
    plastic = gf.Model(
        one_node(xx=325 * wave), strain=one_node(xx=3.45e-3 * wave, yy=-1.37e-3 * wave, zz=-1.37e-3 * wave)
    )
    single = gf.analyse(plastic, SAE, gf.criterion("kandil_brown_miller", plane="damage"))["kandil_brown_miller"]
    block = gf.duty_cycle({"large": (plastic, 1), "idle": (one_node(xx=wave), 1)})
    assert counted(block, SAE, "kandil_brown_miller").life[0] == pytest.approx(single.life[0], rel=5e-3)
    assert single.life[0] == pytest.approx(1.4e4, rel=0.05)


def test_warnings_and_notes_survive_every_operation():
    def marked(stress, name):
        return gf.Model(stress, warnings=[f"{name} warned"], notes=[f"{name} noted"])

    frame = one_node(xx=[100])
    channelled = gf.superpose({"a": marked(frame, "a"), "b": marked(frame, "b")}, {"a": [0, 1], "b": [1, 1]})
    events = {"one": (channelled, 1), "two": (marked(reversed_stress(50), "event"), 1)}
    block = gf.duty_cycle(events, static=marked(frame, "preload"))
    result = gf.analyse(block, SN_STEEL, counting="rainflow", residual=marked(frame, "residual"))
    names = ["a", "b", "event", "preload", "residual"]
    assert {f"{name} warned" for name in names} <= set(result.warnings)
    assert {f"{name} noted" for name in names} <= set(result.model.notes)


def test_a_preload_in_some_events_only_is_warned_of():
    unit = one_node(xx=[100])[:, 0]
    preloaded = gf.superpose({"a": unit}, {"a": [0, 1]}, static=unit)
    block = gf.duty_cycle({"calm": (preloaded, 1), "kerb": (reversed_stress(450), 1)})
    assert "uneven_preload" in kinds(gf.analyse(block, SN_STEEL, counting="rainflow"))


def test_ripple_on_a_high_mean_does_no_damage():
    plain = one_node(xx=[650, 550])
    rippled = one_node(xx=[650, 550, *[600.5, 599.5] * 200])
    assert counted(rippled).life[0] == pytest.approx(counted(plain).life[0], rel=0.01)


@pytest.mark.parametrize(("second", "is_steady"), [(100, True), (-100, False)])
def test_a_duty_cycle_in_which_nothing_changes_is_warned_of(second, is_steady):
    block = gf.duty_cycle({"first": (one_node(xx=[100, 100]), 5), "second": (one_node(xx=[second, second]), 5)})
    result = gf.analyse(block, SN_STEEL, "principal_stress", counting="rainflow")
    assert any("nothing here is a cycle" in warning for warning in result.warnings) == is_steady


def test_a_part_that_breaks_at_once_is_promised_no_blocks():
    block = gf.duty_cycle({"overload": (one_node(xx=[0, 1300]), 1)})
    steel = SN_STEEL.replace(tensile_strength=1250)
    verdict = gf.analyse(block, steel, "principal_stress", counting="rainflow", design_life=0.1).verdict
    assert verdict.state == "fail" and "Its life" not in verdict.detail
