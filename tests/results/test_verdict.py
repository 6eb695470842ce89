"""A pass is earned."""

import json

import numpy as np
import pytest

import gpufatigue as gf
from support.paths import SN_STEEL, STEEL, one_node, reversed_stress

TRIANGLE = {"points": np.arange(21.0).reshape(7, 3), "cells": [("triangle6", np.arange(6)[None])]}


def triangle_without(row, steps=slice(None), amplitude=100):
    """Three corners, three mid-side nodes and a reference node."""
    stress = np.repeat(reversed_stress(amplitude), 7, axis=0)
    stress[row, steps] = np.nan
    return gf.Model(stress, node_ids=np.arange(11, 18), **TRIANGLE)


@pytest.mark.parametrize(
    ("model", "state"),
    [
        (triangle_without([3, 4, 5, 6]), "pass"),
        (triangle_without(1), "incomplete"),
        (triangle_without(4, steps=0), "incomplete"),
        (triangle_without(1, amplitude=900), "fail"),
        (triangle_without(slice(None)), "incomplete"),
    ],
)
def test_the_state_is_the_same_in_the_result_the_summary_and_the_saved_file(model, state, tmp_path):
    result = gf.analyse(model, STEEL)
    result.save(tmp_path / "result.vtu")
    assert result.verdict.state == result.summary()["verdict"]["state"] == gf.load(tmp_path).verdict.state == state
    assert result.verdict.passes == (state == "pass")


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_node_with_a_gap_is_named(bad):
    stress = np.concatenate([one_node(xx=[100, -100, 0]), one_node(xx=[900, -900, bad])])
    verdict = gf.analyse(gf.Model(stress, node_ids=[1, 2]), STEEL).verdict
    assert verdict.state == "incomplete" and "missing at node 2." in verdict.detail


def test_a_gap_on_one_face_of_a_shell_is_incomplete():
    stress = np.concatenate([one_node(xx=[100, -100]), one_node(xx=[900, np.nan])])
    assert gf.analyse(gf.Model(stress, node_ids=[1, 1], site=[0, 0]), STEEL).verdict.state == "incomplete"


def test_static_failure_fails_under_any_limit():
    result = gf.analyse(reversed_stress(10, mean=1300), STEEL)
    result.run["fail_above"] = 5.0
    assert result.verdict.state == "fail"


def test_the_summary_and_the_hot_spots_have_the_shortest_life():
    stress = np.concatenate([one_node(xy=[500, -500]), one_node(xx=[720, -720])])
    model = gf.Model(stress, points=[[0, 0, 0], [1, 0, 0]], cells=[("line", np.array([[0, 1]]))])
    result = gf.analyse(model, SN_STEEL.replace(sn_slope=np.array([5.0, 15.0])))
    summary = json.loads(json.dumps(result.summary()))["criteria"]["findley"]
    assert summary["node"] == 0 and summary["shortest_life_at"]["node"] == 1
    assert summary["life"] == pytest.approx(2e6 * (549 / 720) ** 15, rel=5e-3)
    assert result.hotspots()["life"].min() == summary["life"]


def test_a_saved_result_keeps_its_load_factors_and_what_was_unused(tmp_path):
    result = gf.analyse(reversed_stress(150), "SAE1045", "smith_watson_topper", miner="haibach")
    result.save(tmp_path / "result.vtu")
    again = gf.load(tmp_path)
    assert again["smith_watson_topper"].safety_factor == pytest.approx(
        result["smith_watson_topper"].utilisation ** -0.5
    )
    assert again.unused == result.unused and again.unused[0].startswith("miner (")


@pytest.mark.parametrize("lacking", ["residual", "preload", "strain", "material"])
@pytest.mark.parametrize("place", [TRIANGLE, {"site": [0, 1, 2, 3, 0, 5, 6]}], ids=["mid-side", "second face"])
def test_a_stress_that_cannot_be_assessed_is_incomplete_at_any_node(lacking, place):
    hole = np.where(np.arange(7) == 4, np.nan, 0)
    stress = np.repeat(reversed_stress(100), 7, axis=0)
    field = np.outer(hole, np.ones(6))
    model = gf.Model(stress, strain=stress / 2e5 + field[:, None] if lacking == "strain" else None, **place)
    if lacking == "preload":
        model = gf.duty_cycle({"only": (model, 1)}, static=gf.Model(field[:, None], **place))
    steel = gf.load_material("SAE1045").replace(youngs_modulus=2e5 + hole if lacking == "material" else 2e5)
    options = {"preload": {"counting": "rainflow"}, "residual": {"residual": field}}.get(lacking, {})
    result = gf.analyse(model, steel, "smith_watson_topper", backend="numpy", **options)
    assert result.verdict.state == "incomplete"
    assert [warning.kind for warning in result.warnings if "gaps" in warning.kind] == [f"{lacking}_gaps"]


@pytest.mark.parametrize(
    ("design_life", "words"),
    [(None, "No design_life is given, so the limit is set at 2e+06 blocks."), (100, "the design life is 100 blocks.")],
)
def test_a_counted_verdict_names_the_life_and_the_life_asked(design_life, words, tmp_path):
    block = gf.duty_cycle({"at the limit": (reversed_stress(549), 1000)})
    result = gf.analyse(block, SN_STEEL, "principal_stress", counting="rainflow", design_life=design_life)
    result.save(tmp_path / "result.vtu")
    assert "Its life is 2000 blocks" in result.verdict.detail and words in result.verdict.detail
    assert gf.load(tmp_path).verdict == result.verdict


def test_a_run_out_under_the_design_life_is_listed_as_unused():
    result = gf.analyse(reversed_stress(600), SN_STEEL, "principal_stress", runout_cycles=1e5)
    assert result["principal_stress"].life[0] == pytest.approx(2e6 * (549 / 600) ** 8, rel=1e-3)
    assert any(line.startswith("runout_cycles") for line in result.unused)
