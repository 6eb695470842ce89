from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given
from hypothesis import strategies as st

import gpufatigue as gf
from gpufatigue.criteria import COUNTABLE
from gpufatigue_backends import get_backend
from gpufatigue_backends.portable.rainflow import cycles
from support.parity import power_law
from support.paths import COUNTED_ON_ANY_PLANE, LIFE_STEEL, F, clock, history, made, turned
from support.writers import put

MATERIAL = LIFE_STEEL.replace(sn_slope=6, sn_knee_cycles=1e6)
SIN = np.sin(clock(8))


def counted(model, criteria="findley", material=MATERIAL, **options):
    return gf.analyse(model, material, criteria, counting="rainflow", **options)


def service(nodes, samples, seed=0):
    rng = np.random.default_rng(seed)
    return {name: rng.normal(0, 70, (nodes, 6)) for name in "abc"}, {name: rng.normal(size=samples) for name in "abc"}


def test_the_standards_example():
    """ASTM E1049, the simplified count of a repeating history."""
    ranges = cycles(np, np.array([[-2.0, 1, -3, 5, -1, 3, -4, 4, -2]]), [])[0][0]
    assert sorted(ranges[ranges > 0]) == [3, 4, 7, 9]


@given(st.lists(st.integers(-9, 9), min_size=3, max_size=60))
def test_counts_equal_those_of_the_rainflow_package(signal):
    start = int(np.argmax(signal))
    expected = {size: count for size, count in rainflow.count_cycles(signal[start:] + signal[: start + 1]) if size}
    ranges = cycles(np, np.array([signal], float), [])[0][0]
    assert Counter(ranges[ranges > 0]) == expected
    numba = get_backend("numba")
    damage = numba.rainflow_damage(
        numba.asarray(signal)[None, :, None], np.ones((1, 1, 2, 1)), power_law(numba, 1, [2], 3)
    )
    assert damage[0, 0] == pytest.approx(sum(count * size**3 for size, count in expected.items()), rel=1e-4)


@pytest.mark.parametrize("name", COUNTABLE)
def test_constant_amplitude_gives_the_single_cycle_life(name):
    cycle = history(xx=150 + 650 * SIN, xy=200 * SIN)[None]
    single = made(name, plane="damage") if name in COUNTED_ON_ANY_PLANE else made(name)
    expected = gf.analyse(cycle, MATERIAL, single)[name].life
    assert 5 * counted(np.tile(cycle, (1, 5, 1)), made(name))[name].life == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(("rule", "small"), [("original", 0), ("elementary", 0.8**6), ("haibach", 0.8**11)])
def test_miners_rules(rule, small):
    stress = history(xx=F * np.r_[1.2, -1.2, [0.8, -0.8] * 10])[None]
    found = counted(stress, miner=rule, block_km=2, block_hours=0.5)["findley"]
    assert found.damage == pytest.approx((1.2**6 + 10 * small) / 1e6, rel=5e-3)
    assert (found.life_km, found.life_hours) == (pytest.approx(2 / found.damage), pytest.approx(0.5 / found.damage))


def test_a_gate_is_reported():
    with pytest.warns(gf.FatigueWarning, match="left out"):
        found = counted(history(xx=F * np.r_[SIN, np.tile(0.4 * SIN, 50)])[None], gate=0.5)
    assert found["findley"].damage == pytest.approx(1e-6, rel=5e-3)


@pytest.mark.parametrize("name", COUNTABLE)
def test_search_and_rotation(name):
    cases, channels = service(8, 40)
    criterion = made(name)
    model = gf.superpose(cases, channels)
    found = counted(model, criterion)[name].damage
    assert (found >= 0.98 * counted(model, criterion, search="exhaustive")[name].damage).all()
    assert counted(turned(np.asarray(model.stress), 5), criterion)[name].damage == pytest.approx(found, rel=0.03)


def test_events_are_summed_on_one_plane():
    along, across = (history(**{name: 1.1 * F * SIN})[None] for name in ("xx", "yy"))
    found = counted(gf.duty_cycle({"a": (along, 3), "b": (along, 1)}))["findley"]
    assert found.damage == pytest.approx(4 * 1.1**6 / 1e6, rel=5e-3) and found.shares["a"] == pytest.approx(0.75)
    assert counted(gf.duty_cycle({"a": (along, 2), "b": (across, 2)}))["findley"].damage < 0.9 * found.damage


def test_superposition_from_a_file(tmp_path):
    cases, _ = service(2, 0)
    path = put(tmp_path, "loads.csv", "Time;C;B (kN);a;Remarks\n0;1,5;2;3;start\n# a comment\n1;-1;0;0,5;\n")
    model = gf.superpose(cases, path, static=np.ones(6))
    np.testing.assert_allclose(model.stress[:, 0], 3 * cases["a"] + 2 * cases["b"] + 1.5 * cases["c"] + 1)


@pytest.mark.parametrize(
    ("channels", "message"),
    [
        ({"bend": [1, 2, 3], "twist": [1, 2]}, "unequal length"),
        ({"bend": [1, np.nan], "twist": [1, 2]}, "gap"),
        ({"bend": [1, 2], "twists": [1, 2]}, "Did you mean 'twists'"),
        ({"bend": [1, 2], "twist": [1, 2], "pull": [1, 2]}, "no load case"),
        ("bend,twist\n1,2\n#DIV/0!,3\n4,5\n", "line 3.*no number"),
        ("bend,twist\n1,2\n,3\n4,5\n", "line 3.*gap"),
    ],
)
def test_bad_channels(tmp_path, channels, message):
    with pytest.raises(gf.InputError, match=message):
        gf.superpose(
            dict.fromkeys(("bend", "twist"), np.ones((1, 6))),
            put(tmp_path, "a.csv", channels) if isinstance(channels, str) else channels,
        )


def test_a_criterion_without_a_rule_says_so():
    with pytest.raises(gf.InputError, match="dang_van has no counting rule"):
        counted(history(xx=SIN)[None], "dang_van")
