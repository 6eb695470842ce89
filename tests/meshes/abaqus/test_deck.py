"""Input decks."""

import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gpufatigue as gf
import gpufatigue_meshes
from support import writers
from support.writers import CUBE, STRESS, by_label, label_lists, put


@given(
    labels=label_lists,
    shift=arrays(int, 3, elements=st.integers(-50, 50)),
    case=st.sampled_from([str.upper, str.lower]),
)
def test_instances_are_moved_then_turned(labels, shift, case):
    text = (
        f"*Part, name=P\n{writers.mesh_lines(labels)}*End Part\n*Assembly, name=A\n*Instance, name=one, "
        "part=P\n*End Instance\n"
    )
    text += (
        f"*Instance, name=two, part=P\n{', '.join(map(str, shift))}\n0,0,0, 0,0,1, 90\n*End Instance\n*End Assembly\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        model = gf.read(
            put(Path(folder), "a.inp", case(text)), put(Path(folder), "a.rpt", writers.report(STRESS, labels, "TWO"))
        )
    x, y, z = (CUBE + shift).T
    np.testing.assert_allclose(model.points[[model.rows_of(n, "two")[0] for n in labels]], np.c_[-y, x, z], atol=1e-9)
    np.testing.assert_allclose(by_label(model, labels, "two"), STRESS)
    assert np.isnan(by_label(model, labels, "one")).all()


def test_generated_nodes(tmp_path):
    text = "*NODE\n1,0,0\n5,4,0\n21,0,2\n25,4,2\n*NGEN,NSET=A\n1,5\n*NGEN,NSET=B\n21,25\n*NFILL\nA,B,2,10\n"
    model = gf.read(put(tmp_path, "a.inp", text + "*ELEMENT,TYPE=CPE4R\n1,1,2,12,11\n"))
    assert len(model) == 15 and model.points[model.rows_of(13)[0]].tolist() == [2, 1, 0]


def test_includes(tmp_path, deck):
    assert len(gf.read(put(tmp_path, "a.inp", "*Heading\n*Include, input=MESH.inp\n"))) == 8
    for name, message in (("gone.inp", "line 2.*missing"), ("a.inp", "cycle")):
        with pytest.raises(gf.InputError, match=message):
            gf.read(put(tmp_path, "a.inp", f"*Heading\n*Include, input={name}\n"))
    for depth in range(20):
        put(tmp_path, f"{depth}.inp", f"*Include, input={depth + 1}.inp\n")
    with pytest.raises(gf.InputError, match="deeper than 16"):
        gf.read(tmp_path / "0.inp")


def test_generated_elements_and_their_nodes_as_a_set(tmp_path):
    nodes = "*NODE\n1,0,0\n3,2,0\n11,0,1\n13,2,1\n99,9,9\n*NGEN\n1,3\n11,13\n"
    elements = "*ELEMENT,TYPE=CPS4\n1,1,2,12,11\n*ELGEN,ELSET=ROW\n1,2,1,5\n*NSET,NSET=USED,ELSET=ROW\n"
    mesh = gpufatigue_meshes.read(put(tmp_path, "a.inp", nodes + elements))
    labels = mesh.point_data["node_id"]
    cells = np.concatenate([block.data for block in mesh.cells])
    assert labels[cells].tolist() == [[1, 2, 12, 11], [2, 3, 13, 12]]
    assert np.concatenate(mesh.cell_data["element_id"]).tolist() == [1, 6]
    assert sorted(labels[mesh.point_sets["USED"]]) == [1, 2, 3, 11, 12, 13]


@pytest.mark.parametrize(
    ("system", "coordinates", "point"), [("C", "2,90,5", [0, 2, 5]), ("S", "2,90,30", [0, 3**0.5, 1])]
)
def test_nodes_in_cylindrical_and_spherical_coordinates(tmp_path, system, coordinates, point):
    mesh = gpufatigue_meshes.read(put(tmp_path, "a.inp", f"*NODE,SYSTEM={system}\n1,{coordinates}\n"))
    np.testing.assert_allclose(mesh.points, [point], atol=1e-12)


def places(tmp_path, text):
    """Each node's point by its label."""
    mesh = gpufatigue_meshes.read(put(tmp_path, "a.inp", text))
    return dict(zip(mesh.point_data["node_id"].tolist(), mesh.points, strict=True))


ONE_NODE = "*NODE,NSET=A\n1,1,2,3\n"
COPY = ONE_NODE + "*NCOPY,OLD SET=A,CHANGE NUMBER=10,"
MAP = ONE_NODE + "*NMAP,NSET=A,TYPE="
BOUNDS = "*NODE,NSET=A\n1,0\n*NODE,NSET=B\n5,12\n"
HALF_ROOT = 0.5**0.5


@pytest.mark.parametrize(
    ("text", "node", "point"),
    [
        ("*NODE\n1\n2,1.\n", 1, [0, 0, 0]),
        ("*NODE\n1\n", 1, [0, 0, 0]),
        ("*PARAMETER\nw = 2.0\n*NODE\n1,<w>,0\n", 1, [2, 0, 0]),
        ("*PARAMETER\nn = 8/2 # four\nr = sqrt(n)*-3**2; y=r*cos(pi)\n*NODE\n<n>,<r>,<y>\n", 4, [-18, 18, 0]),
        ("*PARAMETER\nunused = open('x')\n*NODE\n1,5\n*CLOAD\n1,1,<unused>\n", 1, [5, 0, 0]),
        ("*SYSTEM\n10,0,0\n" + ONE_NODE, 1, [11, 2, 3]),
        ("*SYSTEM\n10,0,0,10,1,7\n" + ONE_NODE, 1, [8, 1, 3]),
        ("*SYSTEM\n0,0,0,0,2,0\n0,1,1\n" + ONE_NODE, 1, [3, 1, 2]),
        ("*SYSTEM\n10,0,0\n*NODE,SYSTEM=C\n1,2,90,3\n", 1, [10, 2, 3]),
        ("*SYSTEM\n10,0,0\n*SYSTEM\n" + ONE_NODE, 1, [1, 2, 3]),
        ("*NODE\n1,3,1\n3,1,3\n9,1,1\n*NGEN,LINE=C\n1,3,1,9\n", 2, [1 + 2 * HALF_ROOT, 1 + 2 * HALF_ROOT, 0]),
        ("*NODE\n1,1,0\n3,0,1\n*NGEN,LINE=C\n1,3,1,,0,0,0\n", 2, [HALF_ROOT, HALF_ROOT, 0]),
        ("*NODE\n1,1,0\n4,0,1\n*NGEN,LINE=C\n1,4,1,,0,0,0,0,0,-1\n", 2, [0, -1, 0]),
        ("*NODE\n1,-2,4\n5,2,4\n*NGEN,LINE=P\n1,5,1,,0,0,0\n", 4, [1, 1, 0]),
        (BOUNDS + "*NFILL,SINGULAR=1\nA,B,4,1\n", 3, [3, 0, 0]),
        (BOUNDS + "*NFILL,SINGULAR=2\nA,B,4,1\n", 3, [9, 0, 0]),
        (BOUNDS + "*NFILL,BIAS=0.5,TWO STEP\nA,B,4,1\n", 4, [8, 0, 0]),
        (COPY + "SHIFT\n1,0,0\n", 11, [2, 2, 3]),
        (COPY + "SHIFT,MULTIPLE=2\n\n0,0,0,0,0,1,90\n", 21, [-1, -2, 3]),
        (COPY + "REFLECT=POINT\n1,1,1\n", 11, [1, 0, -1]),
        (COPY + "REFLECT=LINE\n0,0,0,1,0,0\n", 11, [1, -2, -3]),
        (COPY + "REFLECT=MIRROR\n0,0,1,1,0,1\n0,1,1\n", 11, [1, 2, -1]),
        (COPY + "POLE\n,1,0,0\n", 11, [1, 4, 6]),
        (MAP + "RECTANGULAR\n10,0,0\n\n2,0,0\n", 1, [12, 2, 3]),
        (MAP + "RECTANGULAR\n0,0,0,0,2,0\n0,1,1\n", 1, [3, 1, 2]),
        (MAP + "CYLINDRICAL\n0,0,0,0,0,1\n1,0,0\n2,45,1\n", 1, [0, 2, 3]),
        (MAP + "SPHERICAL\n0,0,0,0,0,1\n1,0,0\n2,45,10\n", 1, [0, 3**0.5, 1]),
        (MAP + "DIAMOND\n0,0,0,5,0,0\n3,4,0,0,0,1\n", 1, [2.2, 1.6, 3]),
        (MAP + "TRANSLATION\n0,0,0,0,2,0\n5\n", 1, [1, 7, 3]),
        (MAP + "ROTATION\n0,0,0,0,0,1\n1,0,0\n90\n", 1, [-1, 0, 3]),
        (MAP + "SCALE\n1,1,1\n2,3,4\n", 1, [1, 4, 9]),
        ("*NODE\n8\n9,0,0,4\n" + MAP + "TRANSLATION,DEFINITION=NODES\n8,9\n5\n", 1, [1, 2, 8]),
    ],
)
def test_where_a_deck_puts_its_nodes(tmp_path, text, node, point):
    np.testing.assert_allclose(places(tmp_path, text)[node], point, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*NODE\n1,<w>\n", "<w> is not defined"),
        ("*PARAMETER\nw = len('ab')\n*NODE\n1,<w>\n", "no plain arithmetic"),
        ("*PARAMETER\nw = 9**9**9\n*NODE\n1,<w>\n", "cannot be worked out"),
        ("*PARAMETER\nw = 1/2\n*NODE\n1,<w>\n", "decimal point"),
        ("*NODE\n1,1\n3,-1\n*NGEN,LINE=C\n1,3\n", "needs the normal"),
        (MAP + "BLENDED\n1,0,0,0\n", "not supported"),
        (ONE_NODE + "*NCOPY,OLD SET=B,CHANGE NUMBER=1,SHIFT\n1\n", "set 'B'"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(tmp_path, text, message):
    with pytest.raises(gf.InputError, match=rf"a\.inp, line \d+.*{message}"):
        places(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "*NODE\n1\n40000000,1\n*NGEN\n1,40000000\n",
        BOUNDS + "*NFILL\nA,B,40000000,1\n",
        ONE_NODE + "*NSET,NSET=B,GENERATE\n1,1000000000000\n",
        COPY + "SHIFT,MULTIPLE=40000000\n1\n",
        writers.mesh_lines() + "*ELGEN\n1,1000,1,1,1000,1,1,40,1,1\n",
    ],
)
def test_an_absurd_count_is_refused_in_little_memory(tmp_path, text):
    places(tmp_path, ONE_NODE)  # what the first call imports is not counted
    tracemalloc.start()
    try:
        with pytest.raises(gf.InputError, match="would generate"):
            places(tmp_path, text)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_generate_takes_the_labels_that_exist(tmp_path):
    text = "*NSET,NSET=ODD,GENERATE\n1,900000001,2\n*NODE\n1\n2\n3\n900000001\n"
    mesh = gpufatigue_meshes.read(put(tmp_path, "a.inp", text))
    assert mesh.point_data["node_id"][mesh.point_sets["ODD"]].tolist() == [1, 3, 900000001]


def test_a_mirrored_copy_of_an_element_keeps_its_sense(tmp_path):
    text = "*NODE,NSET=A\n1,1,0\n2,2,0\n3,2,1\n4,1,1\n*ELEMENT,TYPE=CPS4,ELSET=E\n1,1,2,3,4\n"
    text += "*NCOPY,OLD SET=A,CHANGE NUMBER=10,REFLECT=LINE\n0,0,0,0,1,0\n"
    text += "*ELCOPY,OLD SET=E,NEW SET=F,ELEMENT SHIFT=5,SHIFT NODES=10,REFLECT\n"
    mesh = gpufatigue_meshes.read(put(tmp_path, "a.inp", text))
    first, second, _, last = mesh.points[mesh.cells[1].data[0]]
    assert np.cross(second - first, last - first)[2] == pytest.approx(1)
    assert mesh.cell_data["element_id"][1].tolist() == [6]
    assert mesh.point_data["node_id"][mesh.point_sets["F"]].tolist() == [11, 12, 13, 14]


@pytest.mark.parametrize(
    "spelling",
    [
        ", file=mesh.inp",
        " input=mesh.inp",
        ",mesh.inp",
        ", inp='mesh.inp'",
        ", input=mesh",
        r', INPUT="C:\a b\Mesh.inp"',
    ],
)
def test_the_spellings_of_include(tmp_path, deck, spelling):
    assert len(gf.read(put(tmp_path, "a.inp", f"*Heading\n*Include{spelling}\n"))) == 8
