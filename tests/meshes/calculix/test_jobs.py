"""Jobs that CalculiX solves here, against their closed forms."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gpufatigue as gf
from support.writers import CUBE, brick_grid, warning_kinds

STEEL = "*MATERIAL,NAME=M\n*ELASTIC\n200000,0.3\n"
SOLID = "*SOLID SECTION,ELSET=E,MATERIAL=M\n"
FILE_OUTPUT = "*NODE FILE\nU\n*EL FILE\nS,E\n"
PRINTED_OUTPUT = "*NODE PRINT,NSET=N\nU\n*EL PRINT,ELSET=E\nS,E\n"
ROLLERS = "*BOUNDARY\n1,1,3\n4,1\n5,1,2\n8,1\n2,2,3\n6,2\n3,3\n4,3\n"  # on three faces of the unit cube


def mesh(points=CUBE, cells=(range(8),), kind="C3D8"):
    nodes = "".join(f"{label},{x},{y},{z}\n" for label, (x, y, z) in enumerate(points, 1))
    rows = "".join(f"{label},{','.join(str(row + 1) for row in cell)}\n" for label, cell in enumerate(cells, 1))
    return f"*NODE,NSET=N\n{nodes}*ELEMENT,TYPE={kind},ELSET=E\n{rows}"


def stretched_block(degrees, output):
    """Two bricks that are stretched and released along their own x, while they turn about a skew axis."""
    points, cells = brick_grid([0, 1, 2], [0, 1], [0, 1])
    text = mesh(points, cells) + STEEL + SOLID
    for step, strain in enumerate([0.002, 0.001, -0.002, 0.002, 0.001, -0.002], 1):
        rotation = Rotation.from_rotvec(np.array([1, 2, 2]) / 3 * degrees * step / 6, degrees=True)
        moves = rotation.apply(points * (1 + strain * np.array([1, -0.3, -0.3]))) - points
        held = "".join(f"{row + 1},{axis + 1},,{move:.12f}\n" for (row, axis), move in np.ndenumerate(moves))
        text += f"*STEP,NLGEOM\n*STATIC\n*BOUNDARY\n{held}{output}*END STEP\n"
    return text


def test_a_block_that_turns_half_a_turn_is_used_as_much_as_at_rest(ccx):
    resting = gf.read(*ccx(stretched_block(0, FILE_OUTPUT), "rest")[:2])
    deck, frd, dat = ccx(stretched_block(180, FILE_OUTPUT + PRINTED_OUTPUT))
    at_rest = gf.analyse(resting, "30CrNiMo8", "findley")["findley"].utilisation.max()
    for files in ([deck, frd], [frd], [deck, dat]):
        turning = gf.read(*files)
        utilisation = gf.analyse(turning, "30CrNiMo8", "findley")["findley"].utilisation.max()
        assert utilisation == pytest.approx(at_rest, rel=0.01)
        np.testing.assert_allclose(turning.stress[:, 3] - [400, 0, 0, 0, 0, 0], 0, atol=4)
        np.testing.assert_allclose(turning.strain[:, 3] - [2e-3, -6e-4, -6e-4, 0, 0, 0], 0, atol=1e-5)
        assert set(warning_kinds(turning)) <= {"integration_points"}


def test_large_rotation_without_displacements_gets_a_warning(ccx):
    deck, frd, dat = ccx(stretched_block(180, "*EL FILE\nS\n*EL PRINT,ELSET=E\nS\n"))
    for results in (frd, dat):
        assert any("Export the displacement U" in warning for warning in gf.read(deck, results).warnings)


def test_local_axes_of_calculix_do_not_turn_and_are_warned_of(ccx):
    oriented = "*ORIENTATION,NAME=O\n0,1,0,-1,0,0\n*SOLID SECTION,ELSET=E,MATERIAL=M,ORIENTATION=O\n"
    deck, frd, dat = ccx(stretched_block(180, FILE_OUTPUT + PRINTED_OUTPUT).replace(SOLID, oriented))
    assert any("GLOBAL=YES" in warning for warning in gf.read(deck, dat).warnings)
    np.testing.assert_allclose(gf.read(deck, frd).stress[:, 3] - [400, 0, 0, 0, 0, 0], 0, atol=4)
    assert not gf.read(deck, frd).warnings


@pytest.mark.parametrize(("degrees", "kinds"), [(180, ["large_rotation"]), (0, [])])
def test_without_deck_and_displacements_the_strain_shows_that_a_part_turns(ccx, degrees, kinds):
    _, frd, _ = ccx(stretched_block(degrees, "*EL FILE\nS,E\n"))
    assert warning_kinds(gf.read(frd)) == kinds


def test_a_perturbation_step_lacks_its_preload(ccx):
    """The part sees 200 and then 150 MPa, and the solver writes 200 and -50."""
    text = mesh() + ROLLERS + STEEL + SOLID
    for kind, stress in (("NLGEOM", 200), ("PERTURBATION", -50)):
        loads = "".join(f"{node},1,{stress / 4}\n" for node in (2, 3, 6, 7))
        text += f"*STEP,{kind}\n*STATIC\n*CLOAD\n{loads}{FILE_OUTPUT}{PRINTED_OUTPUT}*END STEP\n"
    deck, frd, dat = ccx(text)
    for results in (frd, dat):
        model = gf.read(deck, results)
        assert model.stress[0, :, 0] == pytest.approx([200, -50], rel=0.01) and "perturbation" in warning_kinds(model)
    assert not gf.read(deck, frd, steps=1).warnings


def test_a_linear_job_is_not_turned(ccx):
    """Its small rotation, here 0.3 rad, is no true one, and its stress is in the undeformed axes."""
    moves = CUBE @ np.array([[0.001, 0.3, 0], [-0.3, -0.0003, 0], [0, 0, -0.0003]])
    held = "".join(f"{row + 1},{axis + 1},,{move:.6f}\n" for (row, axis), move in np.ndenumerate(moves))
    _, frd, _ = ccx(f"{mesh()}{STEEL}{SOLID}*STEP\n*STATIC\n*BOUNDARY\n{held}{FILE_OUTPUT}*END STEP\n")
    np.testing.assert_allclose(gf.read(frd).stress[:, 0] - [200, 0, 0, 0, 0, 0], 0, atol=0.1)


@pytest.mark.parametrize(("strains", "with_deck"), [("E", True), ("E", False), ("E,ME", False)])
def test_a_heated_bar_between_walls(ccx, strains, with_deck):
    """Its mechanical strain is -αΔT along the bar."""
    text = f"{mesh()}{ROLLERS}N,1\n{STEEL}*EXPANSION\n1e-5\n{SOLID}*INITIAL CONDITIONS,TYPE=TEMPERATURE\nN,0\n"
    deck, frd, _ = ccx(f"{text}*STEP\n*STATIC\n*TEMPERATURE\nN,100\n*EL FILE\nS,{strains}\n*END STEP\n")
    model = gf.read(deck, frd) if with_deck else gf.read(frd)
    np.testing.assert_allclose(model.strain[:, 0] - [-1e-3, 3e-4, 3e-4, 0, 0, 0], 0, atol=1e-6)
    assert warning_kinds(model) == ([] if "ME" in strains else ["thermal_strain"])


def test_hookes_law_is_not_used_beyond_yield(ccx):
    text = f"{mesh()}{ROLLERS}{STEEL}*PLASTIC\n300,0\n320,0.01\n{SOLID}*STEP\n*STATIC\n*BOUNDARY\n"
    text += "".join(f"{node},1,1,0.01\n" for node in (2, 3, 6, 7))
    deck, frd, dat = ccx(f"{text}*EL FILE\nS,PEEQ\n*EL PRINT,ELSET=E\nS,PEEQ\n*END STEP\n")
    for results in (frd, dat):
        with pytest.raises(gf.InputError, match="plastic strain.*export the total strain"):
            gf.analyse(gf.read(deck, results, frames=-1), "SAE1045", "normal_strain", ratio=-1)
    model = gf.read(*ccx(f"{text}*EL FILE\nS,E,PEEQ\n*END STEP\n")[:2], frames=-1)
    assert model.strain[0, 0, 0] == pytest.approx(0.01, rel=0.01) and not model.warnings


SQUARE = np.array([[0, 0], [2, 0], [2, 2], [0, 2], [1, 0], [2, 1], [1, 2], [0, 1], [1, 1]]) * 5.0
SHELLS = {
    "S8R": [range(8)],
    "S8": [range(8)],
    "S4": [range(4)],
    "S6": [[0, 1, 2, 4, 5, 8], [0, 2, 3, 8, 6, 7]],
}


def bent_plate(kind, output):
    """10 × 10 × 2 mm, under a moment of 2000 N·mm: ±300 MPa at its faces."""
    used = 1 + max(max(cell) for cell in SHELLS[kind])
    points = np.column_stack([SQUARE[:used], np.zeros(used)])
    clamp, loads = ("1,4", {2: 1000, 3: 1000}) if kind == "S4" else ("1,4,8", {2: 333.333, 3: 333.333, 6: 1333.333})
    text = f"{mesh(points, SHELLS[kind], kind)}*NSET,NSET=CLAMP\n{clamp}\n*BOUNDARY\nCLAMP,1,6\n"
    text += "*MATERIAL,NAME=M\n*ELASTIC\n200000,0\n*SHELL SECTION,ELSET=E,MATERIAL=M\n2\n*STEP\n*STATIC\n*CLOAD\n"
    return text + "".join(f"{node},5,{moment}\n" for node, moment in loads.items()) + f"{output}*END STEP\n"


@pytest.mark.parametrize("kind", SHELLS)
def test_expanded_shells_have_their_faces_and_the_decks_sets(ccx, kind):
    deck, frd, dat = ccx(bent_plate(kind, "*EL FILE\nS\n*EL PRINT,ELSET=E\nS\n"))
    for results in (frd, dat):
        model = gf.read(deck, results, sets="CLAMP")
        assert not model.points[:, 0].any()
        extremes = [np.nanmin(model.stress[:, 0, 0]), np.nanmax(model.stress[:, 0, 0])]
        assert extremes == pytest.approx([-300, 300], rel=0.01)


def test_shells_with_one_integration_point_are_warned_of(ccx):
    deck, frd, _ = ccx(bent_plate("S4", "*EL FILE\nS\n").replace("TYPE=S4", "TYPE=S4R"))
    model = gf.read(deck, frd)
    assert np.abs(model.stress).max() < 1 and warning_kinds(model) == ["no_bending"]


def test_printed_beams_are_said_not_to_be_extrapolated(ccx):
    text = mesh([[0, 0, 0], [5, 0, 0], [10, 0, 0]], [range(3)], "B32") + STEEL
    text += "*BEAM SECTION,ELSET=E,MATERIAL=M,SECTION=RECT\n2,2\n0,0,1\n*BOUNDARY\n1,1,6\n"
    deck, _, dat = ccx(f"{text}*STEP\n*STATIC\n*CLOAD\n3,3,10\n*EL PRINT,ELSET=E\nS\n*END STEP\n")
    (warning,) = gf.read(deck, dat, integration_points="extrapolate").warnings
    assert "Beams are never extrapolated" in warning and "use integration_points" not in warning


def test_shells_at_their_mid_surface_are_refused(ccx):
    deck, frd, _ = ccx(bent_plate("S8R", "*EL FILE,OUTPUT=2D\nS\n"))
    with pytest.raises(gf.InputError, match=r"job\.frd.*OUTPUT=3D"):
        gf.analyse(gf.read(deck, frd), "30CrNiMo8", ratio=-1)
    assert "no_bending" in warning_kinds(gf.read(frd))


def test_plane_stress_is_not_taken_for_a_shell(ccx):
    text = f"{mesh(CUBE[:4], [range(4)], 'CPS4')}{STEEL}{SOLID}1\n*BOUNDARY\n1,1,2\n4,1\n"
    model = gf.read(*ccx(f"{text}*STEP\n*STATIC\n*CLOAD\n2,1,50\n3,1,50\n*EL FILE\nS\n*END STEP\n")[:2])
    assert model.stress[:, 0, 0] == pytest.approx(100, rel=1e-3) and not model.problem and not model.warnings


def test_an_average_across_two_materials_is_warned_of(ccx):
    points, cells = brick_grid([0, 1], [0, 1, 2], [0, 1])
    text = mesh(points, cells) + f"*ELSET,ELSET=A\n1\n*ELSET,ELSET=B\n2\n*NSET,NSET=FAR\n1,2\n{STEEL}"
    text += "*MATERIAL,NAME=AL\n*ELASTIC\n70000,0.3\n*SOLID SECTION,ELSET=A,MATERIAL=M\n"
    text += "*SOLID SECTION,ELSET=B,MATERIAL=AL\n*STEP\n*STATIC\n*BOUNDARY\n1,2,3\n3,3\n"
    text += "".join(f"{row},1,1,{x / 1000}\n" for row, x in enumerate(points[:, 0], 1))
    deck, frd, dat = ccx(f"{text}*EL FILE\nS\n*EL PRINT,ELSET=E\nS\n*END STEP\n")
    assert warning_kinds(gf.read(frd)) == warning_kinds(gf.read(deck, frd)) == ["averaged_materials"]
    assert not gf.read(deck, frd, sets="FAR").warnings
    by_element = gf.read(deck, dat)
    assert "averaged_materials" not in warning_kinds(by_element)
    assert by_element.stress[:, 0, 0].max() == pytest.approx(200)


@pytest.mark.parametrize("procedure", ["*STEADY STATE DYNAMICS\n10,20,2\n*CLOAD\n7,1,100\n", "*FREQUENCY\n2\n"])
def test_modes_and_frequencies_are_no_history(ccx, procedure):
    text = f"{mesh()}{ROLLERS}{STEEL}*DENSITY\n7.8e-9\n{SOLID}*STEP\n*FREQUENCY,STORAGE=YES\n2\n*END STEP\n"
    deck, frd, dat = ccx(f"{text}*STEP\n{procedure}*EL FILE\nS\n*EL PRINT,ELSET=E\nS\n*END STEP\n")
    for results in (frd, dat):
        assert "modes or frequencies" in gf.read(deck, results).problem


def test_two_geometries_are_no_history(ccx):
    step = f"{ROLLERS}{STEEL}{SOLID}*STEP\n*STATIC\n*CLOAD\n7,1,100\n*EL FILE\nS\n*END STEP\n"
    narrow, again, wide = (
        ccx(mesh(CUBE * [1, y, 1]) + step, name)[1] for name, y in (("a", 1), ("b", 1), ("c", 1.001))
    )
    assert gf.read(narrow, again).stress.shape[1] == 2
    with pytest.raises(gf.InputError, match=r"c\.frd.*another geometry than a\.frd"):
        gf.read(narrow, wide)


@pytest.mark.parametrize("output", ["*EL FILE", "*ELEMENT OUTPUT"])  # ASCII and binary
def test_a_solid_a_shell_and_a_beam_in_one_job(ccx, output):
    """Each is stretched by 0.001 along x."""
    points = np.concatenate([CUBE, CUBE[:4] + [0, 2, 0], [[0, 4, 0], [0.5, 4, 0], [1, 4, 0]]])
    text = mesh(points) + "*ELEMENT,TYPE=S4,ELSET=SKIN\n2,9,10,11,12\n*ELEMENT,TYPE=B32R,ELSET=BAR\n3,13,14,15\n"
    text += f"*MATERIAL,NAME=M\n*ELASTIC\n200000,0\n{SOLID}*SHELL SECTION,ELSET=SKIN,MATERIAL=M\n0.1\n"
    text += "*BEAM SECTION,ELSET=BAR,MATERIAL=M,SECTION=RECT\n0.1,0.1\n0,0,1\n*STEP\n*STATIC\n*BOUNDARY\nN,2,3\n13,4\n"
    text += "".join(f"{node},1,1,{x / 1000}\n" for node, x in enumerate(points[:, 0], 1))
    deck, frd, _ = ccx(f"{text}{output}\nS\n*END STEP\n")
    for name, count, middle in (("E", 8, 0.5), ("SKIN", 8, 2.5), ("BAR", 20, 4)):
        model = gf.read(deck, frd, sets=name)
        assert len(model) == count and model.points[:, 1].mean() == pytest.approx(middle)
        assert model.stress[:, 0, 0] == pytest.approx(200, rel=0.02)  # the solver's own error in the beam is 1.3%


@pytest.mark.parametrize("output", ["*EL FILE", "*ELEMENT OUTPUT"])
@pytest.mark.parametrize(
    ("kind", "edges"),
    [
        ("S8R", "01 12 23 30 45 56 67 74 04 15 26 37"),
        ("S6", "01 12 20 34 45 53 03 14 25"),
    ],
)
def test_mid_side_nodes_are_in_the_order_of_vtk(ccx, kind, edges, output):
    model = gf.read(ccx(bent_plate(kind, f"{output}\nS\n"))[1])
    nodes = model.points[model.cells[0][1][0]]
    middles = [(nodes[int(start)] + nodes[int(end)]) / 2 for start, end in edges.split()]
    np.testing.assert_allclose(nodes[-len(middles) :], middles, atol=1e-6)


def test_the_same_stress_in_both_files_is_refused(ccx):
    with pytest.raises(gf.InputError, match=r"job\.dat.*job\.frd.*Give one"):
        gf.read(*ccx(bent_plate("S4", "*EL FILE\nS\n*EL PRINT,ELSET=E\nS\n")))
