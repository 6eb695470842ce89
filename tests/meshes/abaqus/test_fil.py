"""Results files. The binary layout is tested by writing records in it, and on one public file of trusses."""

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_meshes.abaqus.fil_records import AsciiFile
from support import writers
from support.writers import STRESS, by_label, put


def test_a_binary_file(tmp_path):
    (tmp_path / "a.fil").write_bytes(writers.binary_fil(writers.fil_records(STRESS)))
    model = gf.read(tmp_path / "a.fil")
    np.testing.assert_array_equal(by_label(model), STRESS)
    assert model.times.tolist() == [1, 2, 3]


@pytest.mark.parametrize("name", ["hex_C3D8.fil", "quad_CPE4.fil"])
def test_the_records_of_a_public_ascii_file_read_the_same_in_binary(tmp_path, shared, name):
    path = shared(f"solver-files/abaqus/{name}")
    file = AsciiFile(path)
    (tmp_path / name).write_bytes(writers.binary_fil([(key, *items) for key, items in file.records(0, file.length)]))
    from_text, from_binary = gf.read(path), gf.read(tmp_path / name)
    for field in ("stress", "strain", "points", "node_ids"):
        np.testing.assert_array_equal(getattr(from_binary, field), getattr(from_text, field))
    assert from_binary.node_sets.keys() == from_text.node_sets.keys()


def test_the_ten_bar_truss_as_abaqus_wrote_it(shared):
    """The bays of this textbook truss are 360 inches square."""
    model = gf.read(shared("faults/abaqus/TenBarArea.fil"), missing="zero")
    assert np.ptp(model.points, axis=0).tolist() == [720, 360, 0]
    assert sum(len(cells) for _, cells in model.cells) == 10


@pytest.mark.parametrize("procedure", [41, 93, 95])
def test_modes_and_frequencies_are_no_history(tmp_path, procedure):
    path = put(tmp_path, "a.fil", writers.ascii_fil(writers.fil_records(STRESS, procedure=procedure)))
    assert "modes or frequencies" in gf.read(path).problem
