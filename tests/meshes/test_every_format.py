"""What holds for every text format, on files of our own."""

import tempfile
from pathlib import Path

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gpufatigue as gf
import gpufatigue_meshes
from support import writers
from support.writers import CUBE, LABELS, STRESS, by_label, label_lists, put

WRITERS = {
    "report": writers.report,
    "el_print": writers.el_print,
    "prnsol": writers.prnsol,
    "table": writers.table,
    "fil": writers.fil,
    "frd": writers.frd,
}


stresses = arrays(int, (8, 2, 6), elements=st.integers(-99999, 99999)).map(lambda whole: whole / 100)


@pytest.mark.parametrize("kind", WRITERS)
@given(stress=stresses, labels=label_lists, ending=st.sampled_from(["\n", "\r\n"]))
def test_what_is_written_is_read(kind, stress, labels, ending):
    with tempfile.TemporaryDirectory() as folder:
        model = gf.read(put(Path(folder), "no-suffix", WRITERS[kind](stress, labels).replace("\n", ending)))
    np.testing.assert_allclose(by_label(model, labels), stress)
    assert model.times.tolist() == [1, 2]


@pytest.mark.parametrize("kind", [*WRITERS, "deck"])
@given(place=st.floats(0, 0.999), junk=st.sampled_from([None, "?", "\0", "*", "1e999", "\n"]))
def test_damage_never_gives_a_traceback(kind, place, junk):
    text = writers.mesh_lines() if kind == "deck" else WRITERS[kind](STRESS)
    at = int(place * len(text))
    with tempfile.TemporaryDirectory() as folder:
        try:
            model = gf.read(put(Path(folder), "damaged", text[:at] + ("" if junk is None else junk + text[at:])))
        except gf.InputError as error:
            assert "damaged" in str(error)
        else:
            assert np.isin(model.node_ids, LABELS).sum() >= len(model) - 1 or kind == "table"


@pytest.mark.parametrize("kind", ["report", "el_print", "prnsol", "fil", "frd"])
def test_a_file_cut_inside_a_number_is_refused(tmp_path, kind):
    text = WRITERS[kind](STRESS)
    cut = max(text.rfind("E+0"), text.rfind("D+0")) - 2
    with pytest.raises(gf.InputError, match=r"cut.*line \d+"):
        gf.read(put(tmp_path, "cut", text[:cut]))


def test_meshio_takes_our_readers(tmp_path):
    gpufatigue_meshes.register()
    mesh = meshio.read(put(tmp_path, "a.inp", writers.mesh_lines(LABELS[:4], "CPE4R", CUBE[:4])))
    assert mesh.point_data["node_id"].tolist() == LABELS[:4].tolist() and mesh.cells[0].type == "quad"
