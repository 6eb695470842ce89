"""A long history is searched on a short one, and counted in full."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.criteria import COUNTABLE
from support.parity import slow_count
from support.paths import LIFE_STEEL, SN_STEEL, F, T, as_matrices, made, one_node, turned

STEEL = LIFE_STEEL.replace(sn_slope=8, sn_knee_cycles=2e6)
PICKED = ("matake", "mcdiarmid", "wang_brown", "lu", "lu_strain")


def noise(rng, samples, channels, smoothing=5):
    columns = [np.convolve(rng.normal(size=samples), np.hanning(smoothing), "same") for _ in range(channels)]
    return np.column_stack(columns) / np.std(columns)


def superposed(loads, cases, static=()):
    names = [f"load {number}" for number in range(len(cases))]
    return gf.superpose(dict(zip(names, cases, strict=True)), dict(zip(names, loads.T, strict=True)), static)


def random_model(samples, channels=3, nodes=2, seed=0):
    rng = np.random.default_rng(seed)
    return superposed(noise(rng, samples, channels), rng.normal(0, 50 / channels**0.5, (channels, nodes, 6)))


def damage(model, material=STEEL, criterion="findley", **options):
    (result,) = gf.analyse(model, material, criterion, counting="rainflow", **options).values()
    return result.damage


def assert_as_on_the_whole(model, *arguments, **options):
    """The exhaustive search refines cells on the whole history. Its grid is here too coarse to add to that."""
    whole = damage(model, *arguments, search="exhaustive", step=90, **options)
    assert np.all((whole > 0) & (whole != 2))  # a static failure, whose damage is 2, would hide the count
    share = damage(model, *arguments, **options) / whole
    assert share.min() > 0.98
    assert share.max() < 1.1


def test_the_damage_is_that_of_every_cycle_on_the_reported_plane():
    rng = np.random.default_rng(0)
    loads, cases = noise(rng, 5000, 3), rng.normal(0, 60, (3, 1, 6))
    result = gf.analyse(superposed(loads, cases), SN_STEEL.replace(sn_slope=4), counting="rainflow")
    plane = result.rainflow(0)
    tractions = as_matrices(loads @ cases[:, 0]) @ plane.normal
    k = (2 - F / T) / (2 * np.sqrt(F / T - 1))
    limit = T * np.sqrt(1 + k**2)
    expected = slow_count(tractions @ plane.direction, (tractions @ plane.normal)[None], (1, k), 4) / limit**4 / 2e6
    assert result["findley"].damage[0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(("channels", "slope"), [(2, 3), (3, 8), (3, 15), (12, 5)])
def test_channels_and_slopes(channels, slope):
    assert_as_on_the_whole(random_model(15_000, channels, seed=slope), STEEL.replace(sn_slope=slope))


@pytest.mark.parametrize("name", [name for name in COUNTABLE if name not in PICKED])
def test_every_criterion_that_searches(name):
    assert_as_on_the_whole(random_model(4000, nodes=1), STEEL, made(name))


@pytest.mark.parametrize("options", [{"miner": "original"}, {"miner": "haibach"}, {"gate": 0.3}], ids=str)
def test_miners_rules_and_the_gate(options):
    assert_as_on_the_whole(random_model(5000), STEEL.replace(bending_limit=F / 2, torsion_limit=T / 2), **options)


def test_a_duty_cycle_with_a_preload_and_residual_stress():
    events = {"road": (random_model(6000), 30), "track": (random_model(3000, 2, seed=1), 100)}
    events["kerb"] = (random_model(20, 2, seed=2), 1000)
    rng = np.random.default_rng(0)
    block = gf.duty_cycle(events, static=rng.normal(0, 100, (2, 6)))
    assert_as_on_the_whole(block, residual=rng.normal(0, 100, (2, 6)))


@pytest.mark.parametrize("slope", [3, 8])
def test_many_small_cycles_are_not_hidden_by_fewer_large_ones_in_another_direction(slope):
    """A short history has room for the large ones only. The small ones do three times their damage."""
    large, small = 1000, 20_000
    loads = np.zeros((2 * (large + small), 2))
    loads[: 2 * large, 0] = np.resize([1, -1], 2 * large)
    loads[2 * large :, 1] = np.resize([1, -1], 2 * small)
    amplitude = 500 * (3 * large / small) ** (1 / slope)
    cases = turned(np.concatenate([one_node(xx=[500]), one_node(yy=[amplitude])]), 0)
    found = damage(superposed(loads, cases), STEEL.replace(sn_slope=slope), gf.criterion("normal_stress", mean="none"))
    assert found[0] == pytest.approx(small / 2e6 * (amplitude / F) ** slope, rel=0.01)


def test_a_nodes_result_does_not_depend_on_the_others():
    rng = np.random.default_rng(0)
    loads, cases = noise(rng, 5000, 3), rng.normal(0, 60, (3, 5, 6))
    cases[:, 1] = 0
    together = damage(superposed(loads, cases))
    assert together[1] == 0
    assert together[3] == pytest.approx(damage(superposed(loads, cases[:, 3:4]))[0], rel=1e-4)


def test_every_backend(backend):
    model = random_model(3600, nodes=1)
    whole = damage(model, search="exhaustive", step=90, backend="numba")
    assert damage(model, backend=backend) == pytest.approx(whole, rel=0.02)
