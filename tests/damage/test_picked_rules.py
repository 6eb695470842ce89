"""Counting with the criteria whose plane or frame is picked."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.criteria import COUNTABLE, CRITERIA
from support.paths import LIFE_STEEL, F, T, clock, history, kinds, made, one, one_node, special_paths, turned

STEEL = LIFE_STEEL.replace(
    sn_slope=6, sn_knee_cycles=1e6, cyclic_strength_coefficient=1600, cyclic_hardening_exponent=0.13
)
FORMS = {name: made(name) for name in ("matake", "mcdiarmid", "wang_brown", "lu", "lu_strain")}
FORMS |= {
    "lu 2D": made("lu", dimensions=2, failure="shear"),
    "lu_strain 2D": made("lu_strain", dimensions=2),
    "lu_strain shear": made("lu_strain", failure="shear"),
    "lu_strain shear 2D": made("lu_strain", failure="shear", dimensions=2, equivalent="range", m=0.5),
}
every_form = pytest.mark.parametrize("form", FORMS)
SIN = np.sin(clock(8))


def ellipses(nodes, steps):
    rng = np.random.default_rng(0)
    phases = clock(steps)[:, None] + rng.uniform(0, 7, (nodes, 1, 6))
    return rng.normal(0, 50, (nodes, 1, 6)) + rng.normal(0, 200, (nodes, 1, 6)) * np.sin(phases)


def damage(model, criterion, **options):
    (result,) = gf.analyse(model, STEEL, criterion, counting="rainflow", **options).values()
    return result.damage


@every_form
def test_constant_amplitude_with_means_ties_and_phase_shifts(form):
    paths = [1.8 * path for name, path in special_paths(16).items() if name != "circle"]
    cycle = np.concatenate([ellipses(4, 16), paths])
    expected = 3 * one(cycle, FORMS[form], STEEL, runout_cycles=1e30).damage
    miner = "elementary" if FORMS[form].uses_strain else "original"  # one cycle under a fatigue limit does no damage
    assert damage(np.tile(cycle, (1, 3, 1)), FORMS[form], miner=miner) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("form", ["matake", "wang_brown", "lu"])
def test_a_long_record_of_one_cycle(form):
    """The single cycle's search sees only an outline of it."""
    cases = dict(zip("ab", np.random.default_rng(1).normal(0, 200, (2, 2, 6)), strict=True))
    cycle, record = (gf.superpose(cases, {"a": np.sin(t), "b": np.cos(t)}) for t in (clock(), np.tile(clock(), 40)))
    expected = 40 * one(np.asarray(cycle.stress), FORMS[form], STEEL).damage
    assert damage(record, FORMS[form]) == pytest.approx(expected, rel=0.01)


def test_wang_brown_on_the_plane_of_greatest_damage():
    criterion, cycle = made("wang_brown", plane="damage"), ellipses(2, 8)
    assert damage(cycle, criterion) == pytest.approx(one(cycle, criterion, STEEL).damage, rel=0.01)


def test_matake_sums_each_cycle_with_its_own_normal_stress():
    """On the planes at 45°, both the shear and the normal stress are half of the axial one."""
    k = 2 * T / F - 1
    expected = ((300 + k * 300) / T) ** 6 + 4 * ((100 + k * 250) / T) ** 6
    assert damage(one_node(xx=[600, -600, *[500, 100] * 4]), "matake") == pytest.approx(expected / 1e6, rel=5e-3)


@every_form
def test_an_overload_does_not_hide_many_cycles_in_another_direction(form):
    many, overload = history(xx=100 + 600 * SIN, yy=-120 * SIN)[None], history(xy=700 * SIN)[None]
    expected = 1e7 * one(many, FORMS[form], STEEL).damage
    found = damage(gf.duty_cycle({"many": (many, 1e7), "overload": (overload, 1)}), FORMS[form])
    assert 0.99 * expected < found < 1.1 * expected


@every_form
def test_a_duty_cycle_does_no_less_damage_than_its_worse_event(form):
    first, second = np.split(ellipses(24, 8), 2)
    alone = np.maximum(damage(first, FORMS[form]), damage(second, FORMS[form]))
    both = damage(gf.duty_cycle({"first": (first, 1000), "second": (second, 1000)}), FORMS[form])
    assert np.all(both > 0.99 * 1000 * alone)


def test_a_picked_plane_is_warned_of_unless_one_signal_scales_the_load():
    one_signal = gf.superpose({"a": one_node(xx=[300])[:, 0]}, {"a": SIN})
    assert "picked_plane" in kinds(gf.analyse(ellipses(1, 8), STEEL, "matake", counting="rainflow"))
    assert "picked_plane" not in kinds(gf.analyse(one_signal, STEEL, "matake", counting="rainflow"))
    assert "picked_plane" not in kinds(gf.analyse(ellipses(1, 8), STEEL, "findley", counting="rainflow"))


def test_more_shear_elsewhere_does_not_hide_cycles_under_tension():
    torsion, tension = history(xy=300 * SIN)[None], history(zz=300 + 560 * SIN, xx=-10 * SIN)[None]
    block = gf.duty_cycle({"torsion": (turned(torsion, 1), 1000), "tension": (tension, 1000)})
    assert damage(block, "matake") > 0.98 * 1000 * one(tension, "matake", STEEL).damage


@pytest.mark.parametrize("form", ["matake", "lu_strain"])
def test_ripple_on_a_high_mean_does_no_damage(form):
    work = history(xx=[900, 0])[None]
    block = gf.duty_cycle({"work": (work, 1), "ripple": (history(xx=900 + 0.05 * SIN)[None], 1e5)})
    assert damage(block, FORMS[form]) == pytest.approx(damage(work, FORMS[form]), rel=1e-3)


def test_a_cycle_passes_the_knee_by_its_normal_stress():
    stress = history(xx=500 + 500 * SIN)[None]
    assert damage(stress, "matake", miner="original") == pytest.approx(one(stress, "matake", STEEL).damage, rel=5e-3)


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("wang_brown", {"plasticity": "neuber"}),
        ("lu", {"plasticity": "neuber", "part": gf.Part(roughness=25)}),
        ("mcdiarmid", {"part": gf.Part(roughness=25), "residual": [150, 0, 0, 0, 0, 40]}),
    ],
)
def test_plasticity_part_factors_and_residual_stress(form, options):
    stress = history(xx=100 + 900 * SIN, xy=150 * SIN)[None]
    assert damage(stress, FORMS[form], **options) == pytest.approx(
        one(stress, FORMS[form], STEEL, **options).damage, rel=0.01
    )


def test_a_node_without_cycles_has_no_damage():
    steady = np.concatenate([one_node(xx=[300] * 5, xy=70), np.zeros((1, 5, 6))])
    assert all((damage(steady, FORMS[form]) == 0).all() for form in ("matake", "wang_brown", "lu"))


@pytest.mark.parametrize("form", ["wang_brown", "lu_strain shear"])
def test_the_portable_form_agrees(form):
    stress = np.random.default_rng(2).normal(0, 150, (2, 12, 6))
    assert damage(stress, FORMS[form], backend="numpy") == pytest.approx(damage(stress, FORMS[form]), rel=0.01)


def test_another_formula_inherits_no_rule():
    assert not {"shang_wang", "chen_shang"} & set(COUNTABLE)
    for name in ("findley", "matake", "normal_strain", "wang_brown"):

        class Own(CRITERIA[name]):
            def on_plane(self, plane, material):
                return plane.normal_max

        with pytest.raises(gf.InputError, match="own has no counting rule.*subclass"):
            damage(one_node(xx=SIN), Own())


def test_other_constants_keep_the_rule():
    class WithoutTension(CRITERIA["matake"]):
        def constants(self, material):
            return {"k": 0.0}

    assert damage(one_node(xx=[2 * T, -2 * T]), WithoutTension()) == pytest.approx(1e-6, rel=5e-3)
