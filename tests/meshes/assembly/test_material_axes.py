"""Stress and strain in axes that turn with the material."""

import meshio
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gpufatigue as gf
from support import writers
from support.writers import ABAQUS, CUBE, LABELS, put, report_frame, warning_kinds

IN_MATERIAL = np.array([300.0, -50, 20, 80, 10, -40])
NAMES = "Node U1 U2 U3 S11 S22 S33 S12 S13 S23 LE11 LE22 LE33 LE12 LE13 LE23"
NLGEOM = "*Step, nlgeom=YES\n*Static\n*End Step\n"


def hooke(stress):
    return (1.3 * stress - 0.3 * stress[:3].sum() * np.array([1, 1, 1, 0, 0, 0])) / 200e3


def turned(degrees, axis=(2 / 3, 1 / 3, 2 / 3)):
    """The displacement of the cube, and the stress in global axes."""
    rotation = Rotation.from_rotvec(np.array(axis) * degrees, degrees=True).as_matrix()
    matrix = rotation @ IN_MATERIAL[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ rotation.T
    return CUBE @ rotation.T - CUBE, matrix[[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def turning_report(folder, co_rotating=False, count=8):
    text = ""
    for number, degrees in enumerate((0, 70, 180), 1):
        moves, stress = turned(degrees)
        stress = IN_MATERIAL if co_rotating else stress
        tensors = [*stress[ABAQUS], *(hooke(stress) * [1, 1, 1, 2, 2, 2])[ABAQUS]]
        text += report_frame(number, (NAMES, [[LABELS[row], *moves[row], *tensors] for row in range(count)]))
    return put(folder, "a.rpt", text)


def assert_in_material_axes(model):
    np.testing.assert_allclose(model.stress - IN_MATERIAL, 0, atol=1e-4)


def test_a_report_is_turned_back(tmp_path, deck):
    model = gf.read(deck, turning_report(tmp_path))
    assert_in_material_axes(model)
    np.testing.assert_allclose(model.strain - hooke(IN_MATERIAL), 0, atol=1e-9)
    assert not model.warnings


def test_oriented_solids_and_shells_are_not_turned_twice(tmp_path):
    section = "*Orientation, name=O\n1,0,0,0,1,0\n*Solid Section, elset=ALL, material=M, orientation=O\n"
    oriented = put(tmp_path, "a.inp", writers.mesh_lines() + section + NLGEOM)
    assert_in_material_axes(gf.read(oriented, turning_report(tmp_path, co_rotating=True)))
    shell = put(tmp_path, "b.inp", writers.mesh_lines(LABELS[:4], "S4R", CUBE[:4]) + NLGEOM)
    assert_in_material_axes(gf.read(shell, turning_report(tmp_path, co_rotating=True, count=4)))


def test_a_plane_model_turns_in_its_plane(tmp_path):
    deck = put(tmp_path, "a.inp", writers.mesh_lines(LABELS[:4], "CPE4", CUBE[:4]))
    text = ""
    for number, degrees in enumerate((120, 180), 1):
        moves, stress = turned(degrees, axis=(0, 0, 1))
        rows = [[LABELS[row], *moves[row, :2], *stress[:4]] for row in range(4)]
        text += report_frame(number, ("Node U1 U2 S11 S22 S33 S12", rows))
    model = gf.read(deck, put(tmp_path, "a.rpt", text))
    np.testing.assert_allclose(model.stress - [*IN_MATERIAL[:4], 0, 0], 0, atol=1e-4)


def test_displacements_in_a_file_of_their_own(tmp_path, deck):
    moves, stresses = zip(*map(turned, (40, 100)), strict=True)
    history = np.broadcast_to(stresses, (8, 2, 6))
    rows = [[[label, *move] for label, move in zip(LABELS, frame, strict=True)] for frame in moves]
    put(tmp_path, "u.rpt", "".join(report_frame(k + 1, ("Node U1 U2 U3", rows[k])) for k in range(2)))
    assert_in_material_axes(gf.read(deck, put(tmp_path, "s.rpt", writers.report(history)), tmp_path / "u.rpt"))


def test_results_files(tmp_path):
    moves, stress = turned(100)
    records = writers.fil_records(np.broadcast_to(stress, (8, 1, 6)))
    records[-1:-1] = [(101, label, *move) for label, move in zip(LABELS, moves.tolist(), strict=True)]
    assert_in_material_axes(gf.read(put(tmp_path, "a.fil", writers.ascii_fil(records))))
    (tmp_path / "b.fil").write_bytes(writers.binary_fil(records))
    assert_in_material_axes(gf.read(tmp_path / "b.fil"))


@pytest.mark.parametrize("suffix", ["vtu", "xdmf", "e", "med"])
def test_exchange_formats_in_metres(tmp_path, suffix):
    moves, stress = turned(100)
    names = ("xx", "yy", "zz", "xy", "yz", "xz")
    arrays = {f"stress_{name}": np.full(8, value * 1e6) for name, value in zip(names, stress, strict=True)}
    arrays |= {f"disp_{axis}": column.copy() for axis, column in zip("xyz", moves.T, strict=True)}
    cells = [("hexahedron", np.arange(8)[None])]
    if suffix == "med":
        listed = {"med:nom": [[f"SI{name.upper()}" for name in names], ["DX", "DY", "DZ"]]}
        mesh = meshio.Mesh(CUBE, cells, {"SIGM_NOEU": np.tile(stress * 1e6, (8, 1)), "DEPL": moves}, field_data=listed)
    else:
        mesh = meshio.Mesh(CUBE, cells, arrays)
    meshio.write(tmp_path / f"a.{suffix}", mesh)
    assert_in_material_axes(gf.read(tmp_path / f"a.{suffix}", units="Pa"))


def test_what_cannot_be_turned_is_warned_of(tmp_path):
    assert "give its mesh" in gf.read(turning_report(tmp_path)).warnings[0]
    deck = put(tmp_path, "a.inp", writers.mesh_lines() + NLGEOM)
    assert warning_kinds(gf.read(deck, put(tmp_path, "b.rpt", writers.report(writers.STRESS)))) == ["large_rotation"]


def test_points_that_move_from_file_to_file_are_warned_of(tmp_path):
    for number, (width, stress) in enumerate(((1, 100), (1.1, -100))):
        mesh = meshio.Mesh(CUBE * width, [("hexahedron", np.arange(8)[None])], {"S": np.full((8, 6), stress)})
        meshio.write(tmp_path / f"{number}.vtu", mesh)
    assert warning_kinds(gf.read(tmp_path / "*.vtu")) == ["moved_points"]
