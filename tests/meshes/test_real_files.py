"""Files written by the solvers themselves, from other projects. Spot values are those of their manifest."""

import json

import numpy as np
import pytest

import gpufatigue as gf

ORDER = {"columns": "xx yy zz xy xz yz"}


@pytest.fixture
def read(shared):
    return lambda names, **options: gf.read(*(shared(f"solver-files/{name}") for name in names.split()), **options)


@pytest.mark.parametrize(
    ("names", "options", "node", "frame", "component", "value"),
    [
        ("abaqus/hex_C3D8.fil", {}, 1, 0, 3, 23.52460259453869),
        ("abaqus/hex_C3D8.fil abaqus/hex_C3D8.inp", {}, 1, 0, 3, 23.52460259453869),
        ("abaqus/quad_CPE4.fil", {}, 1, 0, 2, 390.625),
        ("abaqus/indentation_demo_fields.rpt abaqus/indentation_demo.inp", {}, 1, 0, 0, -1.07129002e-02),
        ("abaqus/weldPlate_element_nodal.rpt", {}, 7, 0, 0, -649.827e-03),
        ("abaqus/composite_int_points.dat", {}, 1, 0, 1, -85.3630e-03),
        ("abaqus/manifold_1.rpt", ORDER, 1, 0, 0, 2.94183),
        ("ansys/HexBeam.rst", {}, 1, 0, 0, -2060408.0),
        ("ansys/HexBeam_prnsol_s.txt ansys/HexBeam.cdb", {}, 1, 0, 0, -2060408.0),
        ("ansys/shell181_prnsol_excerpt.lis", {}, 1, 0, 1, 91.212),
        ("ansys/two_cubes.rst", {}, 2, 0, 0, 1.014521),
        ("ansys/two_cubes_stress.txt", {"columns": "xx", "missing": "zero"}, 2, 0, 0, 1.0145),
        ("ansys/transient_plate.rst", {"units": "Pa"}, 80, 19, 0, 12.722277),
        ("calculix/hex8.frd", {}, 1, 2, 2, 247.025),
        ("calculix/hex8_binary.frd", {}, 1, 2, 2, 247.02531),
        ("exodus/moose_mech_out.e", {"missing": "zero"}, 100, 3, 1, -25208344.388),
        ("vtk/odb2vtk_2d_Step-1_1.vtu", {}, None, 0, 0, -9.99978923798),
        ("code_aster/static_solid_cantilever.rmed", {}, None, 0, 0, -9.854333e7),
    ],
)
def test_spot_values(read, names, options, node, frame, component, value):
    model = read(names, **options)
    values = np.asarray(model.stress)[slice(None) if node is None else model.node_ids == node, frame, component]
    assert np.nanmin(np.abs(values / value - 1)) < 1e-6


@pytest.mark.parametrize(
    ("name", "nodes", "node", "axis", "value"),
    [
        ("abaqus/twoinstances_C3D8R.inp", 352, 2, 1, -6.66666651),
        ("abaqus/translated_C3D10.inp", 10, 1, 0, 5.4),
        ("abaqus/plate_necking_CPE4R.inp", 451, 2, 0, 0.635),
        ("abaqus/include_ct/noH.inp", None, 1601, 0, 25.0),
        ("ansys/HexBeam.cdb", 321, 2, 0, 1.0),
        ("ansys/workbench_ds.dat", 5725, 1, 0, 156.6080928),
    ],
)
def test_meshes(read, name, nodes, node, axis, value):
    model = read(name)
    assert nodes in (None, len(model)) and model.points[model.node_ids == node, axis] == pytest.approx(value)
    with pytest.raises(gf.InputError, match="no stress"):
        gf.analyse(model, "30CrNiMo8")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("abaqus/manifold_1.rpt", "order of its columns"),
        ("abaqus/include_ct/_AISI.inp", "no node"),
        ("ansys/HexBeam.rst", "modal"),
        ("ansys/two_cubes_stress.txt", "no direction"),
        ("ansys/two_cubes_strain.txt", "no direction"),
        ("exodus/moose_mech_out.e", "incomplete"),
    ],
)
def test_files_without_a_usable_history_say_why(read, name, message):
    with pytest.raises(gf.InputError, match=message):
        gf.analyse(read(name), "30CrNiMo8")


def test_result_file_and_listing_agree(read):
    binary, listed = read("ansys/HexBeam.rst", frames=1), read("ansys/HexBeam_prnsol_s.txt ansys/HexBeam.cdb")
    rows = [binary.rows_of(node)[0] for node in listed.node_ids]
    np.testing.assert_allclose(binary.stress[rows], listed.stress, rtol=5e-4, atol=1)


def test_the_transient_plate_from_the_command_line(shared, cli, tmp_path, opengl):
    plate = shared("solver-files/ansys/transient_plate.rst")
    code, text = cli("run", plate, "--material", "30CrNiMo8", "--criterion", "findley", "--units", "Pa", "-o", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (code, summary["backend"], summary["nodes_without_data"]) == (0, "numba", 267)
    assert f"node {summary['criteria']['findley']['node']}" in text and (tmp_path / "findley.png").exists()
