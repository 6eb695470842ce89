"""Numba's kernels for whole steps of a search, against the array code that is their reference."""

from collections import Counter

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.planes.ties import break_tie
from gpufatigue_backends import TIE, get_backend
from support.paths import LIFE_STEEL, as_matrices, clock, history, made, one, random_histories, special_paths, turned


def rolling(nodes):
    contact = gf.hertz_contact(294300, (355, np.inf), (np.inf, 600))
    across, depth = np.random.default_rng(0).uniform([-15, 0], [15, 15], (nodes, 2)).T[:, :, None]
    return contact.stress(np.linspace(-30, 30, 32), across, depth, 0.1)


def varied(nodes=40):
    """With small and large means, under a contact, and without any order."""
    rng = np.random.default_rng(1)
    smooth = random_histories(nodes, 32)
    noise = rng.normal(0, 80, smooth.shape)
    return np.concatenate([smooth, smooth + rng.normal(0, 200, (nodes, 1, 6)), rolling(nodes), noise])


@pytest.mark.parametrize("steps", [3, 21, 101])
@pytest.mark.parametrize(
    "name", ["wang_brown", "smith_watson_topper", "lagoda", "lu_energy", "lu_energy_simplified", "papadopoulos_p2"]
)
def test_kernels_agree_with_the_array_code(name, steps):
    stress = random_histories(12, steps, seed=steps)
    fused, portable = (one(stress, made(name), backend=backend).value for backend in ("numba", "numpy"))
    assert fused == pytest.approx(portable, rel=2e-3)


def test_the_kernel_breaks_ties_as_the_array_code_does():
    rng = np.random.default_rng(0)
    heights = 1 - TIE * rng.uniform(0, 1.5, (200, 9)).astype(np.float32)
    values = rng.normal(size=(200, 9)).astype(np.float32)
    values[0, 3] = np.nan
    given = (np, heights, np.ones((200, 1), np.float32), values, TIE)
    fused, portable = break_tie(*given, get_backend("numba").fused), break_tie(*given)
    assert fused.value == pytest.approx(portable.value, abs=1e-5, nan_ok=True)
    assert (fused.winner == portable.winner)[1:].all() and (fused.anchor == portable.anchor)[1:].all()


def test_principal_axes():
    tensors = np.random.default_rng(0).normal(size=(37, 6))
    tensors[:4] = [[0] * 6, [1, 1, 1, 0, 0, 0], [1] * 6, [0, 0, 0, 1, 0, 0]]
    tensors[4:8] *= [[1e-12], [1e12], [1e-3], [1]]
    values, axes = get_backend("numba").fused.eigh(tensors)
    size = np.abs(tensors).max(axis=1)[:, None] + 1e-30
    assert values / size == pytest.approx(np.linalg.eigvalsh(as_matrices(tensors)) / size, abs=1e-6)
    assert axes @ axes.mT == pytest.approx(np.tile(np.eye(3), (37, 1, 1)), abs=1e-6)
    assert (as_matrices(tensors) @ axes - axes * values[:, None]) / size[..., None] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("has_own_strain", [False, True])
@pytest.mark.parametrize("j", [0.0, 0.2, 1.5])
def test_the_bounded_search_of_a_product_is_never_below_the_exhaustive(j, has_own_strain):
    stress = np.concatenate([varied(), turned(np.array(list(special_paths(32).values())), 2)])
    stress[:10, :, :3] -= 600  # every plane is closed
    strain = (np.roll(stress, 3, axis=1) + 0.3 * np.roll(stress, 1, axis=2)) / 2e5 if has_own_strain else None
    model, criterion = gf.Model(stress, strain=strain), gf.criterion("jiang_sehitoglu", j=j)
    bounded, exhaustive = (
        gf.analyse(model, LIFE_STEEL, criterion, search=search)["jiang_sehitoglu"].value
        for search in ("bounded", "exhaustive")
    )
    assert (bounded >= exhaustive - 2e-4 * np.abs(exhaustive) - 1e-7).all()


def test_findley_under_a_contact_is_never_below_the_exhaustive():
    """There the bound leaves out the Mohr radius of the steps that are far from the largest normal stress."""
    criterion = gf.criterion("findley", k=1.0)
    bounded, exhaustive = (one(varied(100), criterion, search=search).value for search in ("bounded", "exhaustive"))
    assert (bounded >= exhaustive - 2e-4 * np.abs(exhaustive)).all()


@pytest.mark.parametrize("steps", [17, 130, 257])
@pytest.mark.parametrize("shear", ["circle", "hull"])
def test_thinning_a_history_loses_no_step_that_counts(steps, shear):
    """Two planes nearly tie under the smooth history. A small spike, on a step that is dropped, decides."""
    rng, nodes = np.random.default_rng(steps), 24
    stress = random_histories(nodes, steps) * 0.02 + history(xy=200 * np.sin(clock(steps)))
    stress[:, (steps // 4) | 1] += rng.normal(size=(nodes, 6)) * np.geomspace(0.1, 10, nodes)[:, None]
    bounded, exhaustive = (
        one(turned(stress, 4), "findley", search=search, shear=shear).value for search in ("bounded", "exhaustive")
    )
    assert (bounded >= exhaustive * (1 - 2e-4)).all() and bounded == pytest.approx(exhaustive, rel=2e-3)


@pytest.mark.parametrize("name", ["chen_shang", "fatemi_socie", "brown_miller", "chen_xu_huang", "normal_stress"])
def test_a_full_search_at_the_safety_factor_finds_the_limit(name):
    """The last node has a cone of tied planes."""
    stress = np.concatenate([varied(), [history(xx=300 * np.sin(clock(32)), xy=100)]])
    material, options = LIFE_STEEL.replace(tensile_strength=1e4, yield_strength=1000), {"precision": "float64"}
    factor = gf.analyse(stress, material, made(name), **options)[name].safety_factor
    at_limit = gf.analyse(gf.Model(stress * factor[:, None, None], units="MPa"), material, made(name), **options)[name]
    assert at_limit.safety_factor == pytest.approx(1, rel=2e-4)


def test_criteria_share_their_search_and_their_statistics(monkeypatch):
    """The five pick the same planes. Calls on a single node are for warnings about the worst one."""
    backend, calls = get_backend("numba"), Counter()

    def counting(primitive):
        original = getattr(backend, primitive)

        def counted(history, *others):
            calls[primitive] += len(history) > 1
            return original(history, *others)

        return counted

    for primitive in ("best_planes", "plane_statistics"):
        monkeypatch.setattr(backend, primitive, counting(primitive))
    monkeypatch.setattr(backend, "threads", 1)
    stress = np.tile(random_histories(1), (2, 1, 1))
    names = ["chen_shang", "fatemi_socie", "kandil_brown_miller", "wang_brown", "varvani_farahani"]

    gf.analyse(stress, LIFE_STEEL, "varvani_farahani", backend=backend)  # which needs every statistic
    of_one = dict(calls)
    calls.clear()
    together = gf.analyse(stress, LIFE_STEEL, names, backend=backend)
    assert calls == of_one and calls["best_planes"] == 1
    for name in names:
        assert together[name].value == pytest.approx(one(stress, name).value, rel=1e-5)


@pytest.mark.parametrize("steps", [2, 3, 8])
def test_peak_and_swing_miss_no_number(steps):
    """Each node has its one odd number at another place."""
    fused, places = get_backend("numba").fused, np.eye(6 * steps, dtype=bool).reshape(-1, steps, 6)
    peak, swing = fused.peak_and_swing(np.where(places, -7.0, 1.0))
    assert (peak == 7).all() and (swing == 8).all()
    for missing in (np.nan, np.inf):
        assert np.isnan(fused.peak_and_swing(np.where(places, missing, 1.0))).all()


def test_circles_keep_the_digits_that_decide_between_tied_planes():
    """Where a lead fades, a millionth of the shear amplitude is up to 0.3% of the value."""
    stress = random_histories(8000, 64)
    single, double = (one(stress, "matake", precision=precision).value for precision in ("float32", "float64"))
    assert single == pytest.approx(double, rel=2e-3)
