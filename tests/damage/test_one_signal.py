"""One channel, or proportional channels, are counted once for all nodes and planes."""

import numpy as np
import pytest
import rainflow

import gpufatigue as gf
from gpufatigue.criteria import COUNTABLE
from gpufatigue_backends.cpu.numba_backend import NumbaBackend
from support.paths import LIFE_STEEL, F, kinds, made, one_node, turned

STEEL = LIFE_STEEL.replace(sn_slope=6, sn_knee_cycles=2e6)
RNG = np.random.default_rng(0)
SIGNAL = np.convolve(RNG.normal(0.2, 0.6, 3000), np.hanning(5), "same")
CASES = RNG.normal(0, 45, (3, 3, 6))
STATIC = RNG.normal(0, 100, (3, 6))


def counted(model, criterion="findley", **options):
    return gf.analyse(model, STEEL, criterion, counting="rainflow", **options)


def damage(model, criterion="findley", **options):
    (result,) = counted(model, criterion, **options).values()
    assert np.all(result.damage < 1)  # a static failure would hide the count
    return result.damage


def superposed(*loads, static=()):
    names = "abc"[: len(loads)]
    return gf.superpose(dict(zip(names, CASES, strict=False)), dict(zip(names, loads, strict=True)), static)


def formed(*loads):
    """The same history as tensors, which are counted anew on each plane."""
    return np.einsum("ct,cnk->ntk", loads, CASES[: len(loads)])


@pytest.fixture
def whole_counts(monkeypatch):
    """The lengths of the histories that are counted plane by plane."""
    lengths = []
    original = NumbaBackend.rainflow_damage

    def recorded(backend, history, *others):
        lengths.append(history.shape[1])
        return original(backend, history, *others)

    monkeypatch.setattr(NumbaBackend, "rainflow_damage", recorded)
    return lengths


def uniaxial_damage(signal):
    lap = np.roll(signal, -np.argmax(signal))
    return sum(count * (size / 2 / F) ** 6 for size, count in rainflow.count_cycles([*lap, lap[0]])) / 2e6


@pytest.mark.parametrize("name", ["normal_stress", "principal_stress", "signed_von_mises"])
def test_against_the_rainflow_package(name, whole_counts):
    model = gf.superpose({"a": turned(one_node(xx=[-150]), 0)[:, 0]}, {"a": SIGNAL})
    found = damage(model, gf.criterion(name, mean="none"), backend="numba")
    assert found[0] == pytest.approx(uniaxial_damage(150 * SIGNAL), rel=2e-3)
    assert not whole_counts


def test_on_every_backend(backend):
    model = gf.superpose({"a": one_node(xx=[150])[:, 0]}, {"a": SIGNAL})
    found = damage(model, gf.criterion("normal_stress", mean="none"), backend=backend)
    assert found[0] == pytest.approx(uniaxial_damage(150 * SIGNAL), rel=2e-3)


@pytest.mark.parametrize("static", [(), STATIC], ids=["alone", "preloaded"])
@pytest.mark.parametrize("name", COUNTABLE)
def test_every_criterion_gives_the_damage_of_the_formed_history(name, static):
    signal = SIGNAL[:400]
    history = formed(signal) + (static[:, None] if len(static) else 0)
    assert damage(superposed(signal, static=static), made(name)) == pytest.approx(damage(history, made(name)), rel=0.02)


def test_proportional_channels_with_offsets_and_residual_stress(whole_counts):
    loads = SIGNAL / 2, 0.7 - SIGNAL, np.full(len(SIGNAL), 1.5)
    found = damage(superposed(*loads), residual=STATIC, backend="numba")
    assert not whole_counts
    assert found == pytest.approx(damage(formed(*loads), residual=STATIC), rel=0.01)


def test_cases_that_cancel_leave_what_the_channels_differ_by():
    unit = one_node(xx=[3e7])[:, 0]
    difference = 5e-6 * np.roll(SIGNAL, 100)
    model = gf.superpose({"a": unit, "b": -unit}, {"a": SIGNAL + difference, "b": SIGNAL})
    found = damage(model, gf.criterion("normal_stress", mean="none"), precision="float64")
    assert found[0] == pytest.approx(uniaxial_damage(3e7 * difference), rel=0.01)


def test_identical_events_are_counted_once(whole_counts):
    loads = SIGNAL[:200], SIGNAL[200:400]
    damage(gf.duty_cycle({"out": (superposed(*loads), 3), "back": (superposed(*loads), 5)}), backend="numba")
    of_two = whole_counts.count(200)
    whole_counts.clear()
    many = gf.duty_cycle({f"lap {number}": (superposed(*loads), 2) for number in range(4)})
    found = damage(many, backend="numba")
    assert whole_counts.count(200) == of_two
    assert found == pytest.approx(8 * damage(superposed(*loads)), rel=2e-3)


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize(
    ("name", "unit"),
    [("normal_stress", {"xx": [100]}), ("normal_stress", {"xy": [100]}), ("principal_stress", {"xy": [100]})],
)
def test_a_long_record_is_warned_of_as_its_formed_history_is(name, unit, channels):
    cases = {"a": one_node(**unit)[:, 0], "b": one_node(**unit)[:, 0] / 2}
    loads = dict(zip("ab"[:channels], (SIGNAL, np.roll(SIGNAL, 500)), strict=False))
    history = sum(load[None, :, None] * cases[key][:, None] for key, load in loads.items())
    model = gf.superpose({key: cases[key] for key in loads}, loads)
    assert kinds(counted(model, name)) == kinds(counted(history, name))
    assert bool(kinds(counted(model, name)) - kinds(counted(model))) == ("xy" in unit)
