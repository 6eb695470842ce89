import tomllib

import numpy as np

import gpufatigue as gf
from support.writers import STRESS, put

CASE = 'material = "30CrNiMo8"\ncriteria = ["crossland"]\n[input]\nfiles = ["a.csv"]\n'


def test_a_change_replaces_only_the_keys_that_it_names(run_text):
    result = run_text(CASE, material={"bending_limit": 600}, input={"frames": "1-2"})
    assert result.material.bending_limit == 600
    assert result.material.torsion_limit == gf.load_material("30CrNiMo8").torsion_limit
    np.testing.assert_allclose(result.history(0), STRESS[0, :2], rtol=1e-6)


def test_the_summary_holds_the_case_as_it_was_run(run_text):
    result = run_text(CASE, analysis={"step": 10})
    repeated = tomllib.loads(result.summary()["case"])
    assert repeated == tomllib.loads(CASE) | {"analysis": {"step": 10}}


def test_the_summary_lists_every_file(run_text, tmp_path):
    put(tmp_path, "steel.toml", "bending_limit = 500\ntorsion_limit = 330\n")
    inputs = run_text(CASE.replace("30CrNiMo8", "steel.toml")).summary()["inputs"]
    assert [entry["file"] for entry in inputs] == ["case.toml", "steel.toml", "a.csv"]


def test_one_criterion_twice_under_its_own_labels(run_text):
    criteria = [{"name": "findley", "label": f"limit_{limit}", "k": 0.3, "limit": limit} for limit in (200, 400)]
    result = run_text(CASE, criteria=criteria)
    np.testing.assert_allclose(result["limit_200"].utilisation, 2 * result["limit_400"].utilisation, rtol=1e-5)


def test_a_residual_stress_takes_the_units_of_the_input_but_not_its_frames(run_text):
    result = run_text(CASE, input={"units": "kPa", "frames": "1-2"}, residual={"files": "a.csv", "frames": 3})
    np.testing.assert_allclose(result.history(0), (STRESS[0, :2] + STRESS[0, 2]) / 1000, atol=1e-7)


def test_load_cases_are_scaled_by_their_channels(run_text, tmp_path):
    put(tmp_path, "road.csv", "time,torque\n0,100\n1,-50\n")
    load_cases = [{"name": "torque", "frames": 1, "load": 200}, {"name": "weight", "frames": 2, "static": True}]
    result = run_text(CASE, load_case=load_cases, event={"name": "road", "channels": "road.csv"})
    expected = np.outer([100 / 200, -50 / 200], STRESS[0, 0]) + STRESS[0, 1]
    np.testing.assert_allclose(result.history(0), expected, atol=1e-4)
