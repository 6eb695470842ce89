"""Mechanical strain, of a material with E = 200 GPa and ν = 0.25."""

import numpy as np
import pytest

import gpufatigue as gf
from support import writers
from support.writers import CUBE, LABELS, at_nodes, put, report_frame, warning_kinds

STRESS = "Node S11 S22 S33 S12 S13 S23"
STRAIN = " E11 E22 E33 E12 E13 E23"
SHELL = "Node S11 S22 S33 S12 E11 E22 E33 E12"
PULLED = [200, 0, 0, 0, 0, 0]
MECHANICAL = np.array([1e-3, -2.5e-4, -2.5e-4, 0, 0, 0])
HEAT = np.array([2e-3, 2e-3, 2e-3, 0, 0, 0])
MATERIAL = "*Solid Section, elset=ALL, material=M\n*Material, name=M\n*Elastic\n200000, 0.25\n"


def read(folder, *tables, deck=None, **options):
    files = [put(folder, "a.inp", deck)] if deck else []
    return gf.read(put(folder, "a.rpt", report_frame(1, *tables)), *files, **options)


def test_stored_thermal_strain_is_taken_off(tmp_path):
    rows = at_nodes(LABELS, *PULLED, *MECHANICAL + HEAT, *HEAT[:3])
    model = read(tmp_path, (STRESS + STRAIN + " THE11 THE22 THE33", rows))
    np.testing.assert_allclose(model.strain[0, 0], MECHANICAL, atol=1e-12)
    assert not model.warnings


def test_thermal_strain_is_found_with_the_decks_constants_even_beyond_yield(tmp_path):
    plastic = np.array([4e-3, -2e-3, -2e-3, 0, 0, 0])
    table = (STRESS + STRAIN, at_nodes(LABELS, *PULLED, *MECHANICAL + plastic + HEAT))
    model = read(tmp_path, table, deck=writers.mesh_lines() + MATERIAL + "*Expansion\n1e-5\n*Plastic\n200, 0\n")
    np.testing.assert_allclose(model.strain[0, 0], MECHANICAL + plastic, atol=1e-12)
    assert warning_kinds(model) == ["thermal_strain"]


def test_without_the_deck_it_is_estimated(tmp_path):
    model = read(tmp_path, (STRESS + STRAIN, at_nodes(LABELS, *PULLED, *MECHANICAL - HEAT)))
    np.testing.assert_allclose(model.strain[0, 0], MECHANICAL, atol=5e-5)  # ν is taken as 0.3
    assert warning_kinds(model) == ["thermal_strain"]


@pytest.mark.parametrize("strain", [2 * MECHANICAL, MECHANICAL + [0, 0, 0, 1e-3, 0, 0]])
def test_other_disagreement_with_an_elastic_deck_is_warned_of(tmp_path, strain):
    table = (STRESS + STRAIN, at_nodes(LABELS, *PULLED, *strain))
    model = read(tmp_path, table, deck=writers.mesh_lines() + MATERIAL)
    assert warning_kinds(model) == ["strain_disagrees"] and model.strain[0, 0, 0] == strain[0]


@pytest.mark.parametrize("plastic", [0, 4e-3])
def test_a_shells_thickness_strain_is_supplied(tmp_path, plastic):
    lateral = -2.5e-4 - plastic / 2
    model = read(tmp_path, (SHELL, at_nodes(LABELS, 200, 0, 0, 0, 1e-3 + plastic, lateral, 0, 0)))
    assert model.strain[:, 0, 2] == pytest.approx(lateral)


def test_under_equal_stresses_the_constants_come_from_a_solid_or_the_deck(tmp_path):
    shell = (SHELL, at_nodes(LABELS[:4], 200, 200, 0, 0, 7.5e-4, 7.5e-4, 0, 0))
    solid = (STRESS + STRAIN, at_nodes(LABELS[4:], *PULLED, *MECHANICAL))
    deck = writers.mesh_lines(LABELS[:4], "S4R", CUBE[:4]) + MATERIAL.replace("Solid", "Shell")
    for model in (read(tmp_path, shell, solid), read(tmp_path, shell, deck=deck)):
        assert model.strain[:4, 0, 2] == pytest.approx(-5e-4)
    alone = read(tmp_path, shell)
    assert alone.strain is None and "strain_not_used" in warning_kinds(alone)


@pytest.mark.parametrize("columns", [",PEEQ", ",PE11", ",EE11,EE22,EE33,EE12,EE13,EE23,PEEQ"])
def test_plastic_strain_without_total_strain_rules_out_hookes_law(tmp_path, columns):
    text = f"node,step,S11,S22,S33,S12,S13,S23{columns}\n1,1,400,0,0,0,0,0{',0.01' * columns.count(',')}\n"
    model = gf.read(put(tmp_path, "a.csv", text))
    with pytest.raises(gf.InputError, match="plastic strain"):
        gf.analyse(model, "SAE1045", "normal_strain", ratio=-1)
    assert gf.analyse(model, "30CrNiMo8", "findley", ratio=-1)["findley"].utilisation[0] > 0


def test_strain_in_only_some_frames_is_warned_of(tmp_path):
    with_strain = report_frame(1, (STRESS + STRAIN, at_nodes(LABELS, *PULLED, *MECHANICAL)))
    model = gf.read(put(tmp_path, "a.rpt", with_strain + report_frame(2, (STRESS, at_nodes(LABELS, *[0] * 6)))))
    assert model.strain is None and warning_kinds(model) == ["strain_not_used"]


@pytest.mark.parametrize(("plasticity", "kind"), [("", "strain_disagrees"), ("*Plastic\n900, 0\n", "thermal_strain")])
def test_heat_in_a_shell_is_warned_of(tmp_path, plasticity, kind):
    deck = writers.mesh_lines(LABELS[:4], "S4R", CUBE[:4]) + MATERIAL + "*Expansion\n1e-5\n" + plasticity
    model = read(tmp_path, (SHELL, at_nodes(LABELS[:4], 200, 0, 0, 0, 3e-3, 1.75e-3, 0, 0)), deck=deck)
    assert warning_kinds(model) == [kind]


@pytest.mark.parametrize(("stress", "factor"), [(200, 100), (200, 1e6), (0.2, 1)], ids=["%", "µε", "GPa"])
def test_units_that_are_not_named_are_warned_of(tmp_path, stress, factor):
    model = read(tmp_path, (STRESS + STRAIN, at_nodes(LABELS, stress, 0, 0, 0, 0, 0, *MECHANICAL * factor)))
    assert any("% or µε" in warning for warning in model.warnings)


@pytest.mark.parametrize(("yield_stress", "kinds"), [(200, ["plastic_strain"]), (210, [])])
def test_stress_at_the_decks_yield_stress_without_strain_is_warned_of(tmp_path, yield_stress, kinds):
    deck = f"{writers.mesh_lines()}{MATERIAL}*Plastic\n{yield_stress}, 0\n300, 0.1\n"
    assert warning_kinds(read(tmp_path, (STRESS, at_nodes(LABELS, *PULLED)), deck=deck)) == kinds
