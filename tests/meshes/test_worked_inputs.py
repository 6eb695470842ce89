"""Inputs outside the project whose right values were worked out independently. Each has a twin in the other tests."""

import re
import subprocess
import sys

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_meshes.assembly.formats import ODB_SCRIPT
from gpufatigue_meshes.text import read_text
from support.writers import by_label, warning_kinds

SWT = "smith_watson_topper"


@pytest.fixture
def read(shared):
    def read_files(names, **options):
        folder, _, names = names.partition("/")
        return gf.read(*(shared(f"faults/{folder}/{name}") for name in names.split()), **options)

    return read_files


def utilisation(model, material="30CrNiMo8", **settings):
    return np.nanmax(gf.analyse(model, material, "findley", **settings)["findley"].utilisation)


def life(model, criterion, **settings):
    return np.nanmin(gf.analyse(model, "SAE1045", criterion, **settings)[criterion].life)


@pytest.mark.parametrize(
    ("names", "options", "ratio", "value"),
    [
        ("abaqus/turning.inp turning.rpt", {}, None, 1.563),
        ("abaqus/cube.inp harmonic.rpt", {"frames": -1}, -1, 1.129),
        ("abaqus/mixed.inp mixed_novalue.csv", {}, None, 1.093),
        ("calculix/shell3d.inp shell3d.frd", {"sets": "FIX"}, -1, 0.729),
        ("calculix/shell3d.inp shell3d.dat", {"sets": "SH"}, -1, 0.729),
        ("calculix/ramp.inp ramp.frd", {"frames": -1}, 0, 1.070),
    ],
)
def test_utilisations(read, names, options, ratio, value):
    assert utilisation(read(names, **options), ratio=ratio) == pytest.approx(value, abs=0.002)


def test_utilisations_with_a_material_file(read, shared):
    insert = read("calculix/insert.inp insert.dat", sets="STEEL")
    assert utilisation(insert, shared("faults/calculix/insert.toml"), ratio=-1) == pytest.approx(1.167, abs=0.001)
    assert utilisation(read("tables/sheets.xlsx"), shared("faults/tables/steel.toml")) == pytest.approx(
        1.273, abs=0.001
    )


def test_the_turning_brick_once_calculix_prints_its_displacements(shared, ccx):
    text = read_text(shared("faults/abaqus/turning_ccx.inp")).replace(
        "*El Print", "*Node Print, nset=NALL\nU\n*El Print"
    )
    deck, _, dat = ccx(text)
    assert utilisation(gf.read(deck, dat)) == pytest.approx(1.590, abs=0.002)


@pytest.mark.parametrize(
    ("names", "criterion", "ratio", "value"),
    [
        ("abaqus/cube.inp thermal.rpt", SWT, None, 8.62e5),
        ("abaqus/shell_solid.inp shell_solid.rpt", "fatemi_socie", None, 8.09e5),
        ("abaqus/shell_only.rpt", "fatemi_socie", None, 8.09e5),
        ("calculix/thermal.inp thermal.frd", SWT, None, 3.3e6),
        ("calculix/thermal_me.inp thermal_me.frd", SWT, None, 3.3e6),
        ("calculix/plastic_e.inp plastic_e.frd", "normal_strain", -1, 1.1e3),
    ],
)
def test_lives(read, names, criterion, ratio, value):
    assert life(read(names), criterion, ratio=ratio) == pytest.approx(value, rel=0.02 if value > 1e4 else 0.05)


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        ("abaqus/turning_ccx.inp turning_ccx.dat", "large_rotation"),
        ("abaqus/oriented.dat", "local_axes"),
        ("abaqus/yu_case1_SOLID.dat", "local_axes"),
        ("abaqus/mixed.inp mixed_beam.rpt", "no_tensor"),
        ("calculix/insert.inp insert.frd", "averaged_materials"),
        ("calculix/ramp.inp ramp.frd", "rising_load"),
        ("tables/cut-number.csv", "cut_short"),
        ("tables/empty-cell.csv", "gaps"),
    ],
)
def test_warnings(read, names, kind):
    assert kind in warning_kinds(read(names))


@pytest.mark.parametrize(
    ("names", "message"),
    [
        ("abaqus/cube.inp harmonic.rpt", "modes or frequencies"),
        ("abaqus/cube.inp rerun.rpt", "job.odb; job.odb again from line"),
        ("calculix/shell2d.inp shell2d.frd", "OUTPUT=2D"),
        ("calculix/plastic.inp plastic.frd", "plastic strain"),
        ("calculix/variant_a.frd variant_b.frd", "another geometry"),
        ("tables/cut.e", "cut short"),
        ("tables/thousands.csv", "decimal mark"),
        ("tables/two_vectors.vtk", "--columns"),
    ],
)
def test_refusals(read, names, message):
    with pytest.raises(gf.InputError, match=message):
        life(read(names), "normal_strain", ratio=-1 if "plastic" in names or "shell" in names else None)


@pytest.mark.parametrize(
    ("names", "options", "nodes", "history"),
    [
        ("abaqus/cube.inp zero_node_table.dat", {}, [1], [[500, 0, 0, 0, 0, 0], [600, 0, 0, 0, 0, 0]]),
        ("abaqus/shell_solid.inp shell_solid.dat", {}, [11, 14], [[400, 100, 0, 0, 0, 0], [-400, -100, 0, 0, 0, 0]]),
        ("abaqus/infinite.inp infinite.rpt", {}, [1, 2, 3, 4], [[300, 0, 90, 0, 0, 0], [-300, 0, -90, 0, 0, 0]]),
        ("abaqus/stress_uni.rpt", {"columns": "xx yy zz xy xz yz"}, [1], [[200, 0, 0, 0, 0, 0]]),
        ("tables/averaged_names.exo", {}, [1], np.outer([1, -1], [10, 20, 30, 40, 50, 60])),
        ("tables/two_vectors.vtk", {"columns": "xx yy zz xy xz yz"}, [1], [[1, 2, 3, 4, 5, 6]]),
        ("tables/gbk-sx.txt", {"missing": "zero"}, [2], [[-33.25, 0, 0, 0, 0, 0]]),
    ],
)
def test_stresses(read, names, options, nodes, history):
    np.testing.assert_allclose(by_label(read(names, **options), nodes), [history] * len(nodes))


def test_global_labels(read):
    model = read("abaqus/two_instances.inp two_instances_set.dat")
    hot = model.stress[:, 0, 0] == 500
    assert model.node_ids[hot].tolist() == list(range(1, 9)) and set(model.instances[hot]) == {"B-1"}


@pytest.mark.parametrize(
    ("name", "count", "first_points"),
    [
        ("label_only_node", 4, [[0, 0, 0]]),
        ("parameter", 4, [[0, 0, 0], [2, 0, 0]]),
        ("system", 4, [[10, 0, 0], [10, 1, 0], [9, 1, 0], [9, 0, 0]]),
        ("include_file", 8, [[0, 0, 0]]),
        ("wide_generate", 9, [[0, 0, 0]]),
    ],
)
def test_decks(read, name, count, first_points):
    model = read(f"abaqus/{name}.inp")
    assert len(model) == count
    np.testing.assert_allclose(model.points[: len(first_points)], first_points, atol=1e-12)


def test_a_public_deck_with_a_nodal_system(read):
    """Node 241 is given in cylindrical coordinates about the origin of that system."""
    model = read("abaqus/test_xform.inp")
    offset = model.points[model.rows_of(241)[0]] - [6414, 0, -678]
    assert np.linalg.norm(offset) == pytest.approx(np.hypot(1724.0602494441, 0.280338873236))


def test_the_odb_script(shared, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(shared("faults/abaqus/odb_stand_in")))

    def export(case):
        subprocess.run([sys.executable, "-B", ODB_SCRIPT, tmp_path / f"{case}.odb"], check=True)
        return gf.read(tmp_path / f"{case}-*")

    np.testing.assert_allclose(export("local").stress[0, :, :2], [[0, 400], [0, -400]], atol=1e-4)
    assert [len(export("plain").node_sets[name]) for name in ("HOT", "A-1.SKIN")] == [4, 8]
    assert np.isfinite(export("partial").strain[:8]).all()
    assert life(export("switch"), SWT) == pytest.approx(1.2e4, rel=0.05)
    assert "modes or frequencies" in export("harmonic").problem
    assert len(export("assembly")) == 16


def test_tables_of_fatigue_tests(shared):
    from gpufatigue.calibration.specimens import read_specimens

    def specimens(name):
        (only,) = read_specimens(shared(f"faults/tables/tests-{name}.csv")).values()
        return only

    np.testing.assert_array_equal(specimens("us").cycles, specimens("plain").cycles)
    np.testing.assert_array_equal(specimens("phase").phase_deg, specimens("plain").phase_deg)
    assert specimens("percent").eps_a[0] == pytest.approx(0.00193)
    with pytest.raises(gf.InputError, match="decimal mark"):
        specimens("thousands")


def test_hardness_profiles_and_a_cyrillic_name(shared):
    from gpufatigue.materials.profile_table import ProfileTable

    for name in ("mm", "hv1", "hrc"):
        hardness = ProfileTable(shared(f"faults/tables/profile-{name}.csv")).at("hardness", np.array([0, 0.3, 1.2]))
        assert hardness == pytest.approx([700, 550, 300], rel=0.015)
    assert re.search('name = "Сталь вала"', read_text(shared("faults/tables/name-cp1251.toml")))
