"""Local stress and strain against published and independently computed values."""

import shutil

import numpy as np
import pytest
import rainflow

import gpufatigue as gf
from gpufatigue.notches.notch_curve import NotchCurve
from gpufatigue.notches.plasticity import yielded
from gpufatigue.planes.batch import elastic_strain
from gpufatigue_backends import get_backend
from support.notch_reference import masing, stepped_layers
from support.paths import clock, history, random_histories, turned
from validation import groove

FKM_CURVE = (206e3, 1184.47, 0.187)
BAR_CURVE = (204e3, 839.0, 0.138)
BLOCK = [150, -300, 150, -375, 300, 0, 300, -300]
BOX = history(xx=[400, 400, 0, 0], xy=[0, 200, 200, 0])


def material_of(modulus, strength, exponent):
    return gf.Material(youngs_modulus=modulus, cyclic_strength_coefficient=strength, cyclic_hardening_exponent=exponent)


def local(elastic, curve, rule="neuber", backend=None):
    backend = backend or get_backend("numba")
    with backend.active():
        found = yielded(
            backend, backend.asarray(np.reshape(elastic, (-1, *elastic.shape[-2:]))), material_of(*curve), rule
        )
        stress, plastic = (backend.to_host(tensors).reshape(elastic.shape) for tensors in found)
    return stress, elastic_strain(np, stress, curve[0], 0.3) + plastic


@pytest.mark.parametrize(("rule", "stress", "microstrain"), [("neuber", 389.080, 4491.5), ("esed", 363.414, 3571.1)])
def test_one_component(backend, rule, stress, microstrain):
    """The values of pyLife and lcf-strain-life."""
    found = local(history(xx=[600.0, -600]), (206e3, 1184, 0.187), rule, backend)
    assert found[0] == pytest.approx(history(xx=[stress, -stress]), abs=2e-3)
    assert 1e6 * found[1][:, 0] == pytest.approx([microstrain, -microstrain], abs=0.1)


@pytest.mark.parametrize("exponent", [0.02, 0.1, 0.3, 0.9])
def test_the_last_layer_reaches_the_peak(exponent):
    curve = NotchCurve.of(material_of(200e3, 1000, exponent), "neuber")
    elastic = np.geomspace(10, 1e8, 200)
    assert curve.elastic_stress(curve.local_stress(elastic)) == pytest.approx(elastic, rel=1e-5)


def test_memory():
    stress, strain = local(history(xx=BLOCK).astype(float), FKM_CURVE)
    expected = masing(2 * BLOCK, *FKM_CURVE)[0][len(BLOCK) :]
    assert stress[:, 0] == pytest.approx(expected[:, 0], abs=0.2)
    assert strain[:, 0] == pytest.approx(expected[:, 1], abs=2e-6)


def test_the_life_of_that_block_by_the_fkm_parameter():
    """pyLife's FKM Nonlinear chain with plain Neuber gives 88,923.8 blocks."""
    stress, strain = (np.roll(values[:, 0], -3) for values in local(history(xx=BLOCK).astype(float), FKM_CURVE))
    stress, strain = np.append(stress, stress[0]), np.append(strain, strain[0])
    damage = 0
    for size, mean, count, first, last in rainflow.extract_cycles(stress):
        sensitivity = 0.11 if mean >= 0 else 0.11 / 3
        squared = (size / 2 + sensitivity * (sensitivity + 2) * mean) * abs(strain[last] - strain[first]) / 2 * 206e3
        damage += count / (1000 * (squared**0.5 / 854.68) ** (1 / -0.197))
    assert 1 / damage == pytest.approx(88_923.8, rel=3e-3)


def test_a_long_random_history_with_memory():
    loads = np.random.default_rng(1).uniform(30, 900, 60) * np.resize([1, -1], 60) + 25
    stress, strain = local(history(xx=loads), FKM_CURVE)
    expected = masing(np.tile(loads, 2), *FKM_CURVE)[0][60:]
    assert stress[:, 0] == pytest.approx(expected[:, 0], abs=0.5)
    assert strain[:, 0] == pytest.approx(expected[:, 1], abs=2e-3 * expected[:, 1].max())


def test_the_reference_gives_the_box_paths_check_values():
    stress, strain = stepped_layers(BOX, *BAR_CURVE, highest=1000, splits=16)
    expected = [[318.6, 0], [233.1, 152.7], [-123.9, 133.0], [-105.0, -53.9]]
    assert stress[:, [0, 3]] == pytest.approx(np.array(expected), abs=0.06)
    assert strain[:, [0, 3]] * [1e6, 2e6] == pytest.approx(
        np.array([[2462, 0], [3150, 3686], [953, 4059], [853, 1278]]), abs=1
    )


def test_a_side_of_the_box_is_exact_in_one_step(backend):
    stress, strain = local(BOX.astype(float), BAR_CURVE, backend=backend)
    expected = stepped_layers(np.vstack([BOX, BOX]), *BAR_CURVE, highest=np.hypot(400, 200 * 3**0.5), splits=400)
    assert stress == pytest.approx(expected[0, 4:], abs=0.15)
    assert strain == pytest.approx(expected[1, 4:], abs=3e-6)


@pytest.mark.parametrize(
    ("elastic", "phase", "neuber", "esed"),
    [
        ((530.5, 124.8, 0), 0, (381, 0, 3288, 0), (360, 0, 2677, 0)),
        ((408.1, 96.0, 168.2), 0, (296, 122, 2499, 3167), (281, 116, 2049, 2554)),
        ((408.1, 96.0, 168.2), 90, (325, 146, 2311, 2731), (308, 140, 1967, 2340)),
        ((639.1, 193.2, 0), 0, (413, 0, 4236, 0), (390, 0, 3298, 0)),
        ((491.6, 148.6, 152.6), 0, (340, 106, 3059, 3040), (321, 100, 2454, 2394)),
        ((491.6, 148.6, 152.6), 90, (361, 139, 2892, 2530), (340, 134, 2375, 2117)),
        ((567.3, 171.5, 289.0), 90, (361, 184, 4071, 6940), (338, 173, 2982, 4972)),
    ],
)
def test_amplitudes_at_a_groove(elastic, phase, neuber, esed):
    """The check values were made in 32 unsplit steps. Out of phase, exact steps give up to 4% more strain."""
    axial, hoop, shear = elastic
    wave, shifted = np.sin(clock()), np.sin(clock() - np.radians(phase))
    path = history(xx=axial * wave, yy=hoop * wave, xy=shear * shifted)
    for rule, expected in (("neuber", neuber), ("esed", esed)):
        found = amplitudes(*local(path, BAR_CURVE, rule))
        assert found == pytest.approx(expected, rel=0.04 if phase else 5e-3, abs=0.01)
    unsplit, split = (stepped_layers(np.vstack([path, path]), *BAR_CURVE, 2000, splits)[:, 32:] for splits in (1, 20))
    assert amplitudes(*unsplit) == pytest.approx(neuber, rel=3e-3, abs=0.6)
    assert amplitudes(*local(path, BAR_CURVE)) == pytest.approx(amplitudes(*split), rel=5e-3, abs=0.01)


def amplitudes(stress, strain):
    """Axial and shear, in MPa and µε."""
    return [*np.ptp(stress, axis=0)[[0, 3]] / 2, *np.ptp(strain, axis=0)[[0, 3]] * [0.5e6, 1e6]]


def test_axes_and_steps_between_change_nothing():
    elastic = 2 * random_histories(3, 8)
    stress, strain = local(elastic, BAR_CURVE)
    assert local(turned(elastic, 1), BAR_CURVE)[1] == pytest.approx(turned(strain, 1), abs=2e-7)
    # The first step leads from zero as well as from the last, so only the others can be split.
    finer = np.insert(elastic, range(1, 8), (elastic[:, 1:] + elastic[:, :-1]) / 2, axis=1)
    assert local(finer, BAR_CURVE)[0][:, ::2] == pytest.approx(stress, abs=0.02)


def test_a_free_surface_stays_free_and_elastic_nodes_stay_as_they_are():
    elastic = 3 * random_histories(2, 8) * [1, 1, 0, 1, 0, 0] * np.array([1, 0.02])[:, None, None]
    stress, _ = local(elastic, BAR_CURVE)
    assert stress[0][:, [2, 4, 5]] == pytest.approx(0, abs=1e-3)
    assert np.array_equal(stress[1], elastic[1].astype(np.float32))


@pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")
def test_against_elastic_plastic_calculix():
    """Neuber's rule and ESED lie on either side of it."""
    elastic, plastic = (groove.solved(1.25, (299,), yields) for yields in (False, True))
    assert [elastic.stress[0, 1], plastic.stress[0, 1], 1e6 * plastic.strain[0, 1]] == pytest.approx(
        [530.5, 381.7, 2991], rel=5e-3
    )
    neuber, esed = (local(np.vstack([elastic.stress, -elastic.stress]), BAR_CURVE, rule) for rule in groove.RULES)
    assert neuber[0][0, 1] == pytest.approx(plastic.stress[0, 1], rel=0.02)
    assert (
        0.85 * plastic.strain[0, 1]
        < esed[1][0, 1]
        < plastic.strain[0, 1]
        < neuber[1][0, 1]
        < 1.15 * plastic.strain[0, 1]
    )
