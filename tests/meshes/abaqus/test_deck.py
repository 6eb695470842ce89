"""Input decks."""

import tempfile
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
