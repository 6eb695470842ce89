"""Cut and damaged files."""

import pytest

import gpufatigue as gf
from support import writers
from support.writers import put


def test_an_impossible_node_count_is_refused(tmp_path):
    with pytest.raises(gf.InputError, match=r"a\.cdb.*999999999"):
        gf.read(put(tmp_path, "a.cdb", writers.cdb().replace("890,8", "890,999999999")))
