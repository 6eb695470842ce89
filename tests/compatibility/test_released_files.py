"""The files that a release wrote still open, with the same numbers."""

import csv
import json
import shutil

import numpy as np
import pytest

import gpufatigue as gf
from compatibility import record


@pytest.fixture(params=record.RESULTS)
def saved(request, release):
    """The folder of a run's results. Its case file has the same name."""
    return release / request.param


def read_json(path):
    return json.loads(path.read_text())


def assert_holds(present, released, place=""):
    """Every released entry is there, with the same value."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in present, f"{place}/{key}"
            assert_holds(present[key], value, f"{place}/{key}")
    else:
        np.testing.assert_equal(present, released, err_msg=place)


def keys_of(entry, place=""):
    """The path to every key of nested tables and lists."""
    if isinstance(entry, dict):
        for key, value in entry.items():
            yield f"{place}/{key}"
            yield from keys_of(value, f"{place}/{key}")
    elif isinstance(entry, list):
        for value in entry:
            yield from keys_of(value, place)


def columns_of(path):
    return set(next(csv.reader(path.read_text().splitlines())))


def test_a_result_opens_whole(saved):
    result = gf.load(saved)
    assert_holds(record.numbers_of(result), read_json(saved / "numbers.json"))
    summary = read_json(saved / "summary.json")
    for key in ("criteria", "material", "settings", "inputs", "title", "case", "nodes", "nodes_without_data"):
        assert_holds(result.summary()[key], summary[key], key)


def test_a_result_is_saved_again(saved, tmp_path):
    gf.load(saved).save(tmp_path / "again.vtu")
    assert_holds(record.numbers_of(gf.load(tmp_path / "again.vtu")), read_json(saved / "numbers.json"))


def test_a_result_is_explained(saved):
    result = gf.load(saved)
    worst = read_json(saved / "summary.json")["criteria"]["findley"]
    assert f"Node {worst['node']}" in result.explain(criterion="findley").get_suptitle()


def test_a_result_is_drawn_and_reported(saved, tmp_path, opengl):
    result = gf.load(saved)
    assert result.plot("findley", "life", interactive=False).png.startswith(b"\x89PNG")
    result.save(tmp_path / "report.html")
    assert read_json(saved / "summary.json")["title"] in (tmp_path / "report.html").read_text("utf-8")


def test_a_case_runs_and_writes_every_key_and_column(saved, tmp_path, cli):
    code, text = cli("run", saved.with_suffix(".toml"), "-o", tmp_path, "--no-pictures")
    assert code in (0, 1), text  # 1 is a verdict, and 2 a refusal
    assert set(keys_of(read_json(saved / "summary.json"))) <= set(keys_of(read_json(tmp_path / "summary.json")))
    assert columns_of(saved / "hotspots.csv") <= columns_of(tmp_path / "hotspots.csv")
    assert set(gf.load(saved).to_pyvista().point_data) <= set(gf.load(tmp_path).to_pyvista().point_data)


def test_a_case_means_the_same(release):
    result = gf.run_case(release / "single-cycle.toml")
    for label, arrays in read_json(release / "single-cycle" / "numbers.json")["criteria"].items():
        # The margin is for another search of the planes.
        np.testing.assert_allclose(result[label].utilisation, arrays["utilisation"], rtol=5e-3)


def test_the_case_of_a_built_in_part_runs(release):
    result = gf.run_case(release / "wheel.toml", criteria=["crossland"])
    assert np.nanmax(result["crossland"].utilisation) > 0


def test_a_fitted_material_runs(release):
    material = gf.load_material(release / "fitted.toml")
    stress = gf.read(release / "cycle.csv").stress / 3
    result = gf.analyse(stress, material, "smith_watson_topper", backend="numpy", step=15)["smith_watson_topper"]
    assert list(result.criterion.curve) == list(material.constants["smith_watson_topper"]["curve"])
    assert (result.life > 0).all()


def test_the_store_reads(release):
    stored = gf.read(release / "store.h5")
    source = gf.read(release / "bricks.inp", release / "cycle.csv")
    np.testing.assert_array_equal(stored.stress[:], source.stress)
    for name in ("points", "node_ids", "times", "cells", "node_sets"):
        np.testing.assert_equal(getattr(stored, name), getattr(source, name), err_msg=name)


@pytest.fixture
def checkpoint(release, tmp_path):
    return shutil.copytree(release / "checkpoint", tmp_path / "checkpoint")


def assert_same_as_a_fresh_run(result, scale=1):
    fresh = record.long_run(scale)["findley"]
    for name in ("value", "utilisation", "life"):
        np.testing.assert_allclose(getattr(result["findley"], name), getattr(fresh, name), rtol=1e-3, err_msg=name)


def test_a_checkpoint_resumes_or_is_recomputed_with_a_note(checkpoint):
    result = record.long_run(checkpoint=checkpoint)
    assert_same_as_a_fresh_run(result)
    summary = result.summary()
    is_noted = any("checkpoint" in text for text in (*summary["notes"], *summary["warnings"]))
    assert summary["resumed_nodes"] > 0 or is_noted


def test_a_checkpoint_is_not_taken_for_another_load(checkpoint):
    try:
        result = record.long_run(scale=1.25, checkpoint=checkpoint)
    except gf.InputError as refusal:
        assert "checkpoint" in str(refusal)
    else:
        assert_same_as_a_fresh_run(result, scale=1.25)
