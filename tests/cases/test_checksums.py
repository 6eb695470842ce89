"""The summary's checksums are of what was read, whatever has become of the files since."""

import hashlib

import numpy as np

import gpufatigue as gf
from gpufatigue.model.store import write_store
from support.writers import STRESS, put, table

CASE = """
material = "steel.toml"
criteria = ["crossland"]
[[load_case]]
name = "torque"
files = "a.csv"
frames = 1
[[event]]
name = "road"
channels = "road.csv"
"""


def checksums_of(paths):
    return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in paths}


def listed(result):
    return {entry["file"]: entry["sha256"] for entry in result.summary()["inputs"]}


def test_a_file_that_is_removed_after_reading(tmp_path):
    path = put(tmp_path, "a.csv", table(STRESS))
    expected = checksums_of([path])
    model = gf.read(path)
    path.unlink()
    assert listed(gf.analyse(model, "30CrNiMo8", "crossland", backend="numpy")) == expected


def test_files_that_change_while_a_case_runs(tmp_path):
    texts = {
        "case.toml": CASE,
        "a.csv": table(STRESS),
        "road.csv": "torque\n1\n-1\n",
        "steel.toml": "bending_limit = 500\ntorsion_limit = 330\n",
    }
    paths = [put(tmp_path, name, text) for name, text in texts.items()]
    expected = checksums_of(paths)

    def change_all(finished_nodes):
        for path in paths:
            path.write_text("changed")

    assert listed(gf.run_case(paths[0], progress=change_all)) == expected


def test_a_store_keeps_the_checksum_of_the_file_that_was_opened(tmp_path):
    path = tmp_path / "store.h5"

    def store(level):
        stress = np.full((2, 3, 6), level)
        write_store(path, gf.Model(stress), [(stress, None)])

    store(50.0)
    expected = hashlib.sha256(path.read_bytes()).hexdigest()
    model = gf.read(path)
    store(60.0)
    assert gf.analyse(model, "30CrNiMo8").summary()["inputs"] == [{"file": "store.h5", "sha256": expected}]
