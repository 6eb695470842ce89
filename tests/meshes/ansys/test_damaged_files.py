"""Files that the compiled ANSYS libraries must not be trusted with."""

import sys

import pytest

import gpufatigue as gf
from gpufatigue_meshes.ansys import isolated
from support import writers
from support.writers import put


def test_a_crash_in_the_ansys_library_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(isolated, "WORKER", [sys.executable, "-c", "import os; os._exit(139)"])
    with pytest.raises(gf.InputError, match="a.rst.*crashed"):
        gf.read(put(tmp_path, "a.rst", "d" + "\0" * 2000))


def test_an_impossible_node_count_is_refused(tmp_path):
    with pytest.raises(gf.InputError, match=r"a\.cdb.*999999999"):
        gf.read(put(tmp_path, "a.cdb", writers.cdb().replace("890,8", "890,999999999")))
