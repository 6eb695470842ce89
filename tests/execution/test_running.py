"""The store, checkpoints and the cluster."""

import json
import subprocess
import sys

import h5py
import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.execution import runner
from gpufatigue.model import read as reading
from support import writers
from support.paths import SN_STEEL, STEEL, random_histories

STRESS = random_histories(64, 16)


def test_a_store_holds_what_was_read(tmp_path, cli, monkeypatch):
    files = [
        writers.put(tmp_path, "a.inp", writers.mesh_lines()),
        writers.put(tmp_path, "a.rpt", writers.report(writers.STRESS)),
    ]
    assert cli("convert", *files, "-o", tmp_path / "a.h5")[0] == 0
    direct, stored = gf.read(*files), gf.read(tmp_path / "a.h5")
    monkeypatch.setattr(reading, "IN_MEMORY_BYTES", 0)
    for model in (stored, gf.read(*files)):
        np.testing.assert_allclose(model.stress, writers.STRESS, rtol=1e-6)
        assert model.describe() == direct.describe() and not isinstance(model.stress, np.ndarray)
    (tmp_path / "b.h5").write_bytes((tmp_path / "a.h5").read_bytes())
    with h5py.File(tmp_path / "b.h5", "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(gf.InputError, match="version 2.*Upgrade"):
        gf.read(tmp_path / "b.h5")


KILLED = """
import os, sys, numpy, gpufatigue as gf
from gpufatigue.execution import runner
runner.BLOCK_VALUES, done = 256, []
def advance(count):
    done.append(count)
    if sum(done) > 32: os.kill(os.getpid(), 9)
gf.analyse(numpy.load(sys.argv[1]), "30CrNiMo8", checkpoint=sys.argv[2], progress=advance)
"""


def test_a_killed_run_resumes_unless_its_input_changed(tmp_path, monkeypatch):
    np.save(tmp_path / "stress.npy", STRESS)
    folder = tmp_path / "kept"
    assert subprocess.run([sys.executable, "-c", KILLED, tmp_path / "stress.npy", folder]).returncode != 0
    monkeypatch.setattr(runner, "BLOCK_VALUES", 256)
    for stress, material, changed in ((STRESS * 1.001, "30CrNiMo8", "stress"), (STRESS, "X105CrMo17", "material")):
        with pytest.raises(gf.InputError, match=f"inputs changed since: {changed}"):
            gf.analyse(stress, material, checkpoint=folder)
    resumed = gf.analyse(STRESS, "30CrNiMo8", checkpoint=folder)
    assert resumed.run["resumed_nodes"] == 32
    np.testing.assert_array_equal(resumed["findley"].value, gf.analyse(STRESS, "30CrNiMo8")["findley"].value)


def test_blocks_counted_before_the_short_search_are_computed_again_with_a_note(tmp_path):
    gf.analyse(STRESS[:4], SN_STEEL, counting="rainflow", checkpoint=tmp_path)
    manifest = json.loads((tmp_path / "checkpoint.json").read_text())
    del manifest["inputs"]["counting"]
    manifest["inputs"]["block size"] = "7"
    (tmp_path / "checkpoint.json").write_text(json.dumps(manifest))
    again = gf.analyse(STRESS[:4], SN_STEEL, counting="rainflow", checkpoint=tmp_path)
    assert again.run["resumed_nodes"] == 0
    assert any("computed again" in text for text in (*again.summary()["notes"], *again.warnings))


def test_two_runs_cannot_share_a_checkpoint(tmp_path):
    def start_another(_):
        with pytest.raises(gf.InputError, match="in use by another run"):
            gf.analyse(STRESS, "X105CrMo17", checkpoint=tmp_path)

    shared = gf.analyse(STRESS, STEEL, checkpoint=tmp_path, progress=start_another)
    np.testing.assert_array_equal(shared["findley"].value, gf.analyse(STRESS, STEEL)["findley"].value)


def test_a_block_of_another_run_is_not_taken(tmp_path):
    gf.analyse(2 * STRESS, STEEL, checkpoint=tmp_path / "other")
    first = gf.analyse(STRESS, STEEL, checkpoint=tmp_path / "own")
    (tmp_path / "other/block-0.npz").replace(tmp_path / "own/block-0.npz")
    again = gf.analyse(STRESS, STEEL, checkpoint=tmp_path / "own")
    assert again.run["resumed_nodes"] == 0
    np.testing.assert_array_equal(again["findley"].value, first["findley"].value)
    assert gf.analyse(STRESS, STEEL, checkpoint=tmp_path / "own").unused == first.unused


def test_a_scheduler_without_workers_says_so(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("gpufatigue.execution.cluster.FIRST_WORKER_SECONDS", 0.2)
    with distributed.LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as cluster:
        with pytest.raises(gf.InputError, match="has no workers"):
            gf.analyse(STRESS, STEEL, scheduler=cluster.scheduler_address)


def test_a_cluster_that_loses_a_worker_gives_the_same(monkeypatch):
    distributed = pytest.importorskip("distributed")
    stress, options = random_histories(600, 64), {"search": "exhaustive", "backend": "numba"}
    expected = gf.analyse(stress, STEEL, **options)["findley"].value
    monkeypatch.setattr(runner, "BLOCK_VALUES", 64 * 200)
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        victims = [next(iter(cluster.workers.values())).process.process]

        def kill_one(_):
            while victims:
                victims.pop().kill()

        found = gf.analyse(stress, STEEL, scheduler=cluster.scheduler_address, progress=kill_one, **options)
    assert not victims and found.run["device"] == "Dask cluster"
    np.testing.assert_array_equal(found["findley"].value, expected)


def test_the_command_starts_a_local_cluster(tmp_path, cli):
    pytest.importorskip("distributed")
    code, text = cli("example", "shaft", "--scheduler", "local", "--no-pictures", "-o", tmp_path)
    assert code == 0 and "Dask cluster" in text
    np.testing.assert_array_equal(gf.load(tmp_path)["findley"].value, gf.run_case(gf.example("shaft"))["findley"].value)
