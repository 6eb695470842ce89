"""Reading only the surface, or a face, loses no hot spot and misses no data."""

import numpy as np
import pytest

import gpufatigue as gf
from support.rst_writer import Element, Rst, Set
from support.writers import CUBE, brick_grid, put

EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)]
PLATE = np.array([[x, y, 0.0] for y in range(3) for x in range(3)])  # node 5 is its centre
QUADS = [[1, 2, 5, 4], [2, 3, 6, 5], [4, 5, 8, 7], [5, 6, 9, 8]]


def tension(xx, count):
    return {"stress": np.tile([xx, 0, 0, 0, 0, 0], (count, 1))}


def analysed(model, **options):
    return gf.analyse(model, "30CrNiMo8", "findley", ratio=-1, backend="numpy", **options)


@pytest.fixture
def read(tmp_path):
    return lambda rst, **options: gf.read(rst.write(tmp_path / "file.rst"), **options)


def test_shells_beside_solids_are_surface(read):
    points = np.r_[CUBE, [[2, 0, 0], [2, 1, 0]]]
    elements = [Element(list(range(1, 9))), Element([2, 9, 10, 3], 181)]
    model = read(Rst(points, elements, [Set([tension(100, 8), tension(400, 8)])]), surface=True)
    assert model.stress[model.node_ids == 9, 0, 0].tolist() == [400, 400]


@pytest.mark.parametrize(("element_type", "rows", "has_centre"), [(181, 8, True), (182, 4, False)])
def test_a_flat_shell_is_all_surface_and_a_plane_model_is_not(read, element_type, rows, has_centre):
    rst = Rst(PLATE, [Element(quad, element_type) for quad in QUADS], [Set([tension(100, rows)] * 4)])
    assert (5 in read(rst, surface=True).node_ids) == has_centre


def test_a_flat_shell_of_a_deck_is_all_surface(tmp_path):
    nodes = "".join(f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in enumerate(PLATE, 1))
    elements = "".join(f"{label}, {str(quad)[1:-1]}\n" for label, quad in enumerate(QUADS, 1))
    deck = put(tmp_path, "plate.inp", f"*NODE\n{nodes}*ELEMENT, TYPE=S4\n{elements}")
    assert len(gf.read(deck, surface=True)) == 9


def test_links_alone_are_all_surface(read):
    model = read(Rst(PLATE[:2], [Element([1, 2], 180)], [Set([{"stress": [900, 900]}])]), surface=True)
    assert model.stress[:, 0, 0].tolist() == [900, 900]


@pytest.mark.parametrize("options", [{"surface": True}, {"sets": "BASE"}, {"sets": "BASE", "surface": True}])
def test_mid_side_nodes_are_not_missed(read, options):
    points = np.r_[CUBE, CUBE[EDGES, :].mean(axis=1)]
    base = {"BASE": (1, [1, -4, 9, -12])}
    rst = Rst(points, [Element(list(range(1, 21)), 186)], [Set([tension(100, 8)])], components=base)
    assert analysed(read(rst, **options)).verdict.state == "pass"


def test_a_corner_without_data_is_still_missed(read):
    points, cells = brick_grid(range(3), [0, 1], [0, 1])
    top = {"TOP": (1, (np.flatnonzero(points[:, 2] == 1) + 1).tolist())}
    rst = Rst(points, [Element((cell + 1).tolist()) for cell in cells], [Set([tension(100, 8), None])], components=top)
    assert analysed(read(rst, sets="TOP")).verdict.state == "incomplete"


def test_roughness_acts_on_all_of_a_face_of_constant_z(read):
    points, cells = brick_grid(range(3), range(3), [0, 1])
    top = {"TOP": (1, (np.flatnonzero(points[:, 2] == 1) + 1).tolist())}
    rst = Rst(points, [Element((cell + 1).tolist()) for cell in cells], [Set([tension(100, 8)] * 4)], components=top)
    result = analysed(read(rst, sets="TOP", surface=True), part=gf.Part(roughness=100))
    utilisation = result["findley"].utilisation
    np.testing.assert_allclose(utilisation, np.full(9, utilisation.max()), rtol=1e-5)


def test_roughness_reaches_the_middle_of_a_flat_shell_with_rows_to_spare():
    """Its centre has a row for each face of each of two sections."""
    site = np.r_[np.arange(9), np.arange(9), 4, 4]
    stress = np.tile([100.0, 0, 0, 0, 0, 0], (len(site), 1, 1))
    model = gf.Model(stress, points=PLATE[site], cells=[("quad", np.array(QUADS) - 1)], site=site)
    utilisation = analysed(model, part=gf.Part(roughness=100))["findley"].utilisation
    assert utilisation == pytest.approx(100 / 549 / (1 - 0.22 * 2 * np.log10(1250 / 200)), rel=1e-3)
