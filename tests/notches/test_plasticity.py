"""``plasticity=`` in an analysis, alone and with the other features."""

import numpy as np
import pytest
from scipy.optimize import brentq

import gpufatigue as gf
from support.blocks import block_model
from support.notch_reference import first_loading, masing
from support.paths import (
    LIFE_CRITERIA,
    LIFE_STEEL,
    history,
    kinds,
    made,
    one,
    one_node,
    random_histories,
    reversed_stress,
)

MAN_TEN = gf.load_material("Man-Ten")
CURVE = (203e3, 1200.6, 0.2)
SWT = "smith_watson_topper"
BLOCK = [500.0, -200, 350, -640, 300, 100, 420, -300]


def life_by_hand(first, second):
    """Of a loop between two points of stress and strain, in Man-Ten."""
    parameter = max(first[0], second[0]) * abs(first[1] - second[1]) / 2

    def excess(log_reversals):
        return 915**2 / 203e3 * np.exp(-0.19 * log_reversals) + 915 * 0.26 * np.exp(-0.565 * log_reversals) - parameter

    return np.exp(brentq(excess, -5, 200)) / 2 if parameter > 0 else np.inf


def blocks_by_hand(loads):
    loops = masing(np.tile(loads, 3), *CURVE)[1]
    return 1 / sum(1 / life_by_hand(*ends) for closed_at, *ends in loops if closed_at >= 2 * len(loads))


def counted(model, **options):
    return gf.analyse(model, MAN_TEN, SWT, plasticity="neuber", counting="rainflow", **options)[SWT]


def test_a_keyhole_from_load_to_life(backend):
    result = gf.analyse(reversed_stress(446.88), "RQC-100", SWT, plasticity="neuber", backend=backend)
    assert result[SWT].life == pytest.approx(203_696, rel=2e-3)
    assert "plasticity" in {note.kind for note in result.model.notes} and "neuber" in result.run["strain"]


def test_compression_leaves_tension_behind():
    result = gf.analyse(one_node(xx=[0, -647]), "SAE1045", "fatemi_socie", plasticity="neuber")
    assert result["fatemi_socie"].life == pytest.approx(2.5e5, rel=0.03)
    assert kinds(result).isdisjoint({"yielding", "cyclic_plasticity", "static_failure"})


def test_esed_gives_its_own_life():
    tip = first_loading(700, *CURVE, "esed")
    assert one(reversed_stress(700), SWT, MAN_TEN, plasticity="esed").life == pytest.approx(
        life_by_hand(tip, -tip), rel=1e-3
    )


def test_counting_with_memory():
    assert counted(one_node(xx=BLOCK)).life == pytest.approx(blocks_by_hand(BLOCK), rel=0.01)


def test_channels_preload_and_residual_stress_add_before_yielding():
    unit = one_node(xx=[2.0])
    model = gf.superpose({"force": unit}, {"force": np.array(BLOCK) / 2}, static=one_node(xx=[150]))
    expected = blocks_by_hand(np.array(BLOCK) + 100)
    assert counted(model, residual=history(xx=[-50.0])).life == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("overload", "turns"), [([900.0, -200], [900, -200, 300]), ([0, -900.0], [-900, 300])])
def test_an_event_remembers_the_one_before(overload, turns):
    model = gf.duty_cycle({"overload": (one_node(xx=overload), 1), "service": (one_node(xx=[300.0, -100]), 400)})
    in_one_piece = [*turns, *[-100, 300] * 399, *([-100] if overload[0] else [-100, 0])]
    assert counted(model).life == pytest.approx(blocks_by_hand(in_one_piece), rel=0.015)


def service_and_overload(cycles, overloads, order=1):
    events = {"service": ([400.0, 0], cycles), "overload": ([0, 900.0, 0], overloads)}
    in_order = list(events.items())[::order]
    return gf.duty_cycle({name: (one_node(xx=xx), repeats) for name, (xx, repeats) in in_order})


@pytest.mark.parametrize(("cycles", "overloads"), [(1e7, 1), (1e3, 1e-6)])
def test_an_overload_does_not_protect_a_part_that_breaks_before_it(cycles, overloads):
    found = counted(service_and_overload(cycles, overloads), design_life=1e6 / cycles)
    assert found.life == pytest.approx(blocks_by_hand([400, 0]) / cycles, rel=0.01)
    assert found.shares["service"] == pytest.approx(1, abs=0.01)
    at_limit = blocks_by_hand([400 * found.safety_factor[0], 0])
    assert at_limit == pytest.approx(1e6, rel=0.03)


def test_a_record_that_is_the_whole_life_is_warned_of():
    record = one_node(xx=[*np.linspace(0, 400, 1000), 0, 900])
    for design_life in (1, 100):
        result = gf.analyse(record, MAN_TEN, SWT, plasticity="neuber", counting="rainflow", design_life=design_life)
        assert ("first_pass" in kinds(result)) == (design_life == 1)


def test_an_event_that_stays_elastic_keeps_its_preload_before_the_overload():
    events = {"service": (one_node(xx=[20.0, -20]), 1e6), "overload": (one_node(xx=[0, 300.0, 0]), 1e-20)}
    found = counted(gf.duty_cycle(events, static=one_node(xx=[50])))
    assert found.life == pytest.approx(life_by_hand((70, 70 / 203e3), (30, 30 / 203e3)) / 1e6, rel=0.01)


def test_an_overload_protects_from_when_it_comes():
    before = blocks_by_hand([400, 0])
    after = life_by_hand(*masing([900, 0, 400], *CURVE)[0][1:])
    assert after > 2 * before
    assert counted(service_and_overload(1e7, 1, order=-1)).life == pytest.approx(after / 1e7, rel=0.01)
    settled = 0.5 * before / after + 1 / blocks_by_hand([900, 0])
    assert counted(service_and_overload(0.5 * before, 1)).life == pytest.approx(1 + 0.5 / settled, rel=0.01)


@pytest.mark.parametrize("name", LIFE_CRITERIA)
def test_the_safety_factor_is_the_load_factor(name):
    stress = 2.5 * random_histories(2, 8, seed=3)
    found = one(stress, made(name), plasticity="neuber")
    at_limit = one(stress * found.safety_factor[:, None, None], made(name), plasticity="neuber")
    assert at_limit.utilisation == pytest.approx(1, rel=5e-3)


def test_the_cyclic_factor_keeps_the_residual_stress():
    options = {"material": MAN_TEN, "plasticity": "neuber", "residual": history(xx=[400.0])}
    factor = one(reversed_stress(100), SWT, **options).cyclic_factor[0]
    tips = masing([400 + 100 * factor, 400 - 100 * factor], *CURVE)[0]
    assert life_by_hand(*tips) == pytest.approx(1e6, rel=0.02)


def test_each_node_has_its_own_curve_and_region():
    material = MAN_TEN.replace(cyclic_strength_coefficient=[1200.6, 900, 1200.6])
    found = one(
        np.array([500, 500, 20])[:, None, None] * reversed_stress(1), "normal_strain", material, plasticity="neuber"
    )
    expected = [first_loading(500, *CURVE)[1], first_loading(500, 203e3, 900, 0.2)[1], 20 / 203e3]
    assert found.value == pytest.approx(expected, rel=1e-3)


def test_limit_criteria_keep_the_elastic_stress():
    stress = reversed_stress(1100)
    both = gf.analyse(stress, LIFE_STEEL, ["findley", SWT], plasticity="neuber")
    assert both["findley"].value == pytest.approx(one(stress, "findley").value)
    assert any(warning.kind == "yielding" and "not findley" in warning for warning in both.warnings)
    alone = gf.analyse(stress, LIFE_STEEL, "findley", plasticity="neuber")
    assert any(line.startswith("plasticity (") for line in alone.unused)
    assert not any(line.startswith(("plasticity", "youngs")) for line in both.unused)


def test_static_failure_goes_by_the_local_stress():
    """Man-Ten's Rm is 565 and its σf′ 915. A keyhole lasted 74 cycles at an elastic 2093."""
    found = {load: gf.analyse(reversed_stress(load), MAN_TEN, SWT, plasticity="neuber") for load in (900, 2093, 8000)}
    assert kinds(found[900]).isdisjoint({"static_failure", "local_overload"})
    assert found[2093][SWT].life == pytest.approx(40.7, rel=5e-3) and "local_overload" in kinds(found[2093])
    assert "static_failure" in kinds(found[8000])
    steady = gf.analyse(reversed_stress(1, 8000), MAN_TEN, SWT, plasticity="neuber")
    assert steady[SWT].life == 0.5 and steady.verdict.state == "fail"


def with_strain(factor):
    stress = reversed_stress(400)
    return gf.Model(stress, strain=factor * stress[..., :1] * np.array([1, -0.3, -0.3, 0, 0, 0]) / 203e3)


def test_an_elastic_stored_strain_is_replaced_and_a_plastic_one_is_refused():
    result = gf.analyse(with_strain(1.04), MAN_TEN, "normal_strain", plasticity="neuber")
    assert result["normal_strain"].value == pytest.approx(first_loading(400, *CURVE)[1], rel=1e-3)
    assert any(line.startswith("stored strain") for line in result.unused)
    with pytest.raises(gf.InputError, match="yielding twice.*strain='elastic'"):
        gf.analyse(with_strain(1.5), MAN_TEN, SWT, plasticity="neuber")


@pytest.mark.parametrize("strain", ["auto", "elastic"])
def test_a_file_with_plastic_strain_is_refused(tmp_path, strain):
    path = tmp_path / "plastic.csv"
    path.write_text("step,sxx,syy,szz,sxy,syz,sxz,PEEQ\n1,400,0,0,0,0,0,0.002\n2,-400,0,0,0,0,0,0.006\n")
    with pytest.raises(gf.InputError, match="has yielded"):
        gf.analyse(gf.read(path, units="MPa"), MAN_TEN, SWT, plasticity="neuber", strain=strain)


def test_a_residual_stress_may_come_from_a_plastic_run(tmp_path):
    path = tmp_path / "formed.csv"
    path.write_text("step,sxx,syy,szz,sxy,syz,sxz,PEEQ\n1,200,0,0,0,0,0,0.02\n")
    formed = gf.read(path, units="MPa")
    model = gf.Model(reversed_stress(400), node_ids=formed.node_ids)
    assert counted(model, residual=formed).life == pytest.approx(blocks_by_hand([600, -200]), rel=0.01)
    warnings = gf.analyse(model, MAN_TEN, SWT, residual=formed).warnings
    assert any(note.kind == "cyclic_plasticity" and "plasticity='neuber'" in note for note in warnings)


def test_a_hardening_exponent_alone_is_not_used():
    material = MAN_TEN.replace(cyclic_strength_coefficient=None)
    unused = gf.analyse(reversed_stress(400), material, SWT, plasticity="neuber").unused
    assert any(line.startswith("cyclic_hardening_exponent") and "without cyclic_strength" in line for line in unused)


def test_a_contact_is_refused():
    model = gf.Model(reversed_stress(400), notes=[gf.errors.Note("rolling", "Steady rolling.")])
    with pytest.raises(gf.InputError, match="under a contact"):
        gf.analyse(model, MAN_TEN, SWT, plasticity="neuber")


@pytest.mark.parametrize(
    ("model", "is_warned"),
    [
        (one_node(xx=[0, -400]), True),
        (with_strain(1.02), True),
        (with_strain(1.6), False),
        (reversed_stress(60), False),
    ],
)
def test_without_it_the_run_names_the_option(model, is_warned):
    warnings = gf.analyse(model, MAN_TEN, SWT).warnings
    assert any(note.kind == "cyclic_plasticity" and "plasticity='neuber'" in note for note in warnings) == is_warned


def band(depth):
    """Stress along x that passes the cyclic yield strength, 346, within ``depth`` of y = 0, near x = 0."""

    def stress(points):
        size = 346.4 * (1 + (depth - points[:, 1]) / 20) * np.exp(-points[:, 0])
        return size[:, None, None] * reversed_stress(1)

    return block_model(stress, (4, 10, 2))


@pytest.mark.parametrize("material", [MAN_TEN, {"LEFT": MAN_TEN, "RIGHT": MAN_TEN}])
def test_yielding_through_the_section_is_warned_of(material):
    """Most of the block is elastic in both."""
    assert "unconfined_yielding" not in kinds(gf.analyse(band(2), material, SWT, plasticity="neuber"))
    warnings = gf.analyse(band(8), material, SWT, plasticity="neuber").warnings
    assert any(note.kind == "unconfined_yielding" and "79% of the section" in note for note in warnings)


def test_yielding_inside_the_part_is_warned_of():
    model = block_model(
        lambda points: 500 * np.exp(-np.sum((points - 1) ** 2, axis=1))[:, None, None] * reversed_stress(1)
    )
    assert "inner_yielding" in kinds(gf.analyse(model, MAN_TEN, SWT, plasticity="neuber"))


def test_without_elements_the_nodes_are_counted():
    stress = np.linspace(300, 600, 12)[:, None, None] * reversed_stress(1)
    assert "unconfined_yielding" in kinds(gf.analyse(stress, MAN_TEN, SWT, plasticity="neuber"))


def test_the_keyhole_under_the_transmission_record(shared):
    """An independent calculation with a stack of reversals gives 67.6 blocks."""
    record = np.loadtxt(shared("parts-data/keyhole_transmission_history.csv"), skiprows=1)
    assert counted(one_node(xx=record / 999 * 35.6 * 33.6)).life == pytest.approx(67.6, rel=0.01)


def test_the_example_is_confined_to_its_notch():
    result = gf.run_case(gf.example("notch"), criteria=["smith_watson_topper"])
    (worst,) = result.hotspot_rows(count=1)
    assert abs(result.model.points[worst, 0]) < 1e-6 and np.isfinite(result[SWT].life[worst])
    assert kinds(result).isdisjoint({"unconfined_yielding", "cyclic_plasticity", "yielding"})


@pytest.mark.parametrize("part", [gf.Part(critical_distance=0.2), gf.Part(support="gradient")])
def test_notch_support_on_a_plastic_result_is_warned_of(part):
    model = block_model(lambda points: (200 - 40 * points[:, 1])[:, None, None] * reversed_stress(1))
    plastic = model.replace(notes=[gf.errors.Note("plastic_result", "It has yielded.")])
    assert "support_after_yielding" in kinds(gf.analyse(plastic, "42CrMo4", "crossland", part=part))
    assert "support_after_yielding" not in kinds(gf.analyse(model, "42CrMo4", "crossland", part=part))
