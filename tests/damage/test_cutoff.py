"""Under Miner's original rule, cycles below the knee do no damage, and hide none."""

import numpy as np
import pytest

import gpufatigue as gf

STEEL = gf.Material(bending_limit=300, torsion_limit=200, sn_slope=5, sn_knee_cycles=1e6)
AXES = np.linalg.qr(np.random.default_rng(3).normal(size=(3, 3)))[0]


def reversed_along(axis, amplitudes):
    tensor = np.outer(AXES[axis], AXES[axis])[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    return np.multiply.outer(np.outer(amplitudes, [1, -1]), tensor)


def counted(*events):
    """Each event is amplitudes by node and repeats, and acts along an axis of its own."""
    block = {str(axis): (reversed_along(axis, sizes), repeats) for axis, (sizes, repeats) in enumerate(events)}
    return gf.analyse(gf.duty_cycle(block), STEEL, "normal_stress", counting="rainflow", miner="original")


def damage(amplitude, repeats):
    return repeats / 1e6 * (amplitude / 300) ** 5


def test_frequent_cycles_under_the_knee_hide_no_damage_on_another_plane():
    result = counted(([290, 299, 290, 301], 1e8), ([0, 0, 350, 0], 1e3), ([400, 302, 500, 600], 1))
    expected = [damage(400, 1), damage(302, 1), damage(350, 1e3), damage(301, 1e8)]
    assert result["normal_stress"].damage == pytest.approx(expected, rel=5e-3)
    assert result.verdict.state == "fail"


def test_without_damage_the_largest_cycle_gives_utilisation_and_safety_factor():
    result = counted(([30, 270, 150, 0], 1e6), ([10, 10, 250, 0], 1))
    found = result["normal_stress"]
    assert found.utilisation == pytest.approx([30 / 300, 270 / 300, 250 / 300, 0], rel=1e-3)
    assert found.safety_factor == pytest.approx([10, 300 / 270, 300 / 250, np.inf], rel=1e-3)
    assert "worst place is node 1" in result.verdict.detail
