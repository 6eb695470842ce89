"""Files that ANSYS wrote, from other projects. The values are those of their manifest, or of ANSYS's own exports."""

import numpy as np
import pytest

import gpufatigue as gf


@pytest.fixture
def read(shared):
    return lambda *names, **options: gf.read(*(shared(f"faults/ansys/{name}") for name in names), **options)


def at_node(model, label, quantity="stress"):
    """``(rows of the node, 6)`` in the first frame."""
    return np.asarray(getattr(model, quantity))[model.node_ids == label, 0]


def von_mises(stress):
    differences = stress[..., :3] - stress[..., [1, 2, 0]]
    return np.sqrt((differences**2).sum(axis=-1) / 2 + 3 * (stress[..., 3:] ** 2).sum(axis=-1))


def test_links_give_their_axial_stress(read):
    model = read("link_vm1.rst")
    assert [at_node(model, node)[:, 0].tolist() for node in (1, 2, 3, 4)] == [[-600], [-600, -100], [-100, 900], [900]]
    assert not np.asarray(model.stress)[..., 1:].any()


def test_beams_give_their_axial_stress_in_the_stated_unit(read):
    model = read("beam188_psi.rst")
    assert np.nanmax(np.abs(model.stress)) == pytest.approx(15843.6 * 6.894757e-3, rel=1e-5)
    assert "axial_stress" in [warning.kind for warning in model.warnings]


def test_double_precision_with_principal_stresses(read):
    model = read("double_precision_v13.rst")
    assert von_mises(at_node(model, 105)) == pytest.approx([1.1597e8], rel=1e-4)
    assert at_node(model, 41)[:, 0] == pytest.approx([-1.41109e8], rel=1e-5)


def test_strain_is_turned_to_global_axes(read):
    strain = at_node(read("element_axes_strain.rst"), 490, "strain")
    np.testing.assert_allclose(strain, [[0.0028, 0.00849, -0.00071, 0.01532, -0.00062, -0.00031]], atol=6e-6)


def test_the_top_face_of_a_layered_solid(read):
    highest = np.sort(von_mises(at_node(read("layered_solid.rst"), 114)))[-2:]
    assert highest == pytest.approx([8.73, 8.78], abs=0.006)


def test_layered_solids_beside_layered_shells(read):
    model = read("layered_crash.rst")
    for _, cells in model.cells:
        assert np.isfinite(model.stress[cells[:, :4]]).all()


def test_a_distributed_result_equals_the_combined_one(read):
    joined = read(*(f"distributed/file{rank}.rst" for rank in range(4)))
    combined = read("distributed/file.rst")
    np.testing.assert_array_equal(joined.node_ids, combined.node_ids)
    np.testing.assert_allclose(joined.stress, combined.stress, atol=1e-9)
    assert np.nanmax(np.abs(joined.stress)) == pytest.approx(81.337, rel=1e-4)


def test_one_part_is_refused_with_the_names_of_the_others(read):
    with pytest.raises(gf.InputError, match="file0.rst.*389 of its 1309.*file1.rst, file2.rst, file3.rst"):
        read("distributed/file0.rst")


def test_the_stated_units_are_used(read):
    model = read("mks_static.rst")
    assert np.ptp(model.points, axis=0) == pytest.approx([30, 30, 30])
    assert np.nanmin(model.stress[:, 0, 1]) <= -0.125 * 0.99 and np.nanmax(np.abs(model.stress)) < 0.2


@pytest.mark.parametrize("names", [["ds.dat"], ["file.rst"], ["ds.dat", "file.rst"]])
def test_a_workbench_job(read, names):
    model = read(*(f"workbench/{name}" for name in names))
    assert np.ptp(model.points, axis=0) == pytest.approx([15, 1.34, 15])


@pytest.mark.parametrize("face", ["top", "bottom"])
def test_shell_faces_equal_the_export_of_workbench(read, shared, face):
    model = read("shell_global.rst")
    for node, *_, exported in np.loadtxt(shared(f"faults/ansys/shell_global_{face}_xx.txt"), skiprows=1):
        assert np.abs(at_node(model, node)[:, 0] - exported).min() < 6e-4


def test_records_of_zeros_are_unloaded_elements(read):
    model = read("shell_zero_records.rst")
    assert not np.asarray(model.stress)[dict(model.cells)["quad"]].any()


def test_a_set_of_zeros_is_an_unloaded_frame(read):
    """The element's x is the global y, as in ANSYS's listing of this file."""
    assert read("shell_unloaded_set_EDITED.rst").stress[0, :, 1] == pytest.approx([-91.21, 0, 91.21, 45.61], abs=0.01)
