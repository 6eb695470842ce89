"""Each format on files of our own. test_real_files.py does the same on files from solvers."""

import subprocess
import sys
import tempfile
from pathlib import Path

import meshio
import numpy as np
import pandas as pd
import pytest
import pyvista as pv
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gpufatigue as gf
import gpufatigue_meshes
from gpufatigue_meshes.ansys import isolated
from gpufatigue_meshes.assembly.formats import ODB_SCRIPT
from support import writers as w
from support.paths import LIFE_STEEL, STEEL
from support.writers import CUBE, LABELS, STRESS, put

WRITERS = {"report": w.report, "el_print": w.el_print, "prnsol": w.prnsol, "table": w.table, "fil": w.fil, "frd": w.frd}
stresses = arrays(int, (8, 2, 6), elements=st.integers(-99999, 99999)).map(lambda whole: whole / 100)
label_lists = st.lists(st.integers(1, 9_999_999), min_size=8, max_size=8, unique=True)


def by_label(model, labels=LABELS, instance=None):
    return np.asarray(model.stress)[[model.rows_of(label, instance)[0] for label in labels]]


@pytest.fixture
def deck(tmp_path):
    return put(tmp_path, "mesh.inp", w.mesh_lines())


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
    text = w.mesh_lines() if kind == "deck" else WRITERS[kind](STRESS)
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


@pytest.mark.parametrize("mesh", [w.mesh_lines, w.nlist, w.cdb])
def test_results_join_by_label_and_the_rest_has_no_data(tmp_path, mesh):
    model = gf.read(put(tmp_path, "a", w.report(STRESS[:1:-1], LABELS[:1:-1])), put(tmp_path, "b", mesh()))
    np.testing.assert_allclose(by_label(model)[2:], STRESS[2:])
    assert np.isnan(by_label(model)[:2]).all() and model.points.tolist() == CUBE.tolist()
    assert gf.analyse(model, STEEL).summary()["nodes_without_data"] == 2


@given(
    labels=label_lists,
    shift=arrays(int, 3, elements=st.integers(-50, 50)),
    case=st.sampled_from([str.upper, str.lower]),
)
def test_instances_are_moved_then_turned(labels, shift, case):
    text = (
        f"*Part, name=P\n{w.mesh_lines(labels)}*End Part\n*Assembly, name=A\n*Instance, name=one, "
        "part=P\n*End Instance\n"
    )
    text += (
        f"*Instance, name=two, part=P\n{', '.join(map(str, shift))}\n0,0,0, 0,0,1, 90\n*End Instance\n*End Assembly\n"
    )
    with tempfile.TemporaryDirectory() as folder:
        model = gf.read(
            put(Path(folder), "a.inp", case(text)), put(Path(folder), "a.rpt", w.report(STRESS, labels, "TWO"))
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


def test_one_file_a_frame_in_natural_order(tmp_path, deck):
    paths = [put(tmp_path, f"f{n}.rpt", w.report(STRESS[:, [k]], first=k)) for k, n in enumerate((1, 2, 10))]
    np.testing.assert_allclose(by_label(gf.read(*paths[::-1], deck)), STRESS)


def test_choosing_frames_sets_and_the_surface(tmp_path, deck):
    model = gf.read(deck, put(tmp_path, "a.rpt", w.report(STRESS)), frames="2-3", sets="top", steps="step-1")
    np.testing.assert_allclose(model.stress, STRESS[4:, 1:])
    points, cells = w.brick_grid(*[range(4)] * 3)
    meshio.write(tmp_path / "b.vtu", meshio.Mesh(points, [("hexahedron", cells)], {"S": np.ones((64, 6))}))
    assert len(gf.read(tmp_path / "b.vtu", surface=True)) == 64 - 8


def test_repeated_values_are_kept_apart_and_the_worst_counts(tmp_path, deck):
    stress = np.zeros((9, 2, 6))
    stress[[0, 8], 1, 3] = 300, -100
    keys = np.c_[[1] * 8 + [2], [*LABELS, LABELS[0]]]
    model = gf.read(put(tmp_path, "a.rpt", w.report(stress, keys, keys="Element Label  Node Label")))
    worst = gf.analyse(model, STEEL, "crossland").summary()["criteria"]["crossland"]
    assert (worst["node"], worst["value"]) == (LABELS[0], pytest.approx(150))


def test_integration_points(tmp_path, deck):
    """A field that is linear in x, at the Gauss points in Abaqus's order."""
    stress = np.zeros((8, 1, 6))
    stress[:, 0, 0] = 100 * np.tile([-1, 1], 4) / 3**0.5
    path = put(tmp_path, "a.rpt", w.report(stress, np.c_[[1] * 8, 1:9], keys="Element Label   Int Pt"))
    nearest, extended = (gf.read(deck, path, integration_points=how) for how in ("nearest", "extrapolate"))
    np.testing.assert_allclose(by_label(extended)[:, 0, 0], 200 * CUBE[:, 0] - 100, rtol=1e-5)
    np.testing.assert_allclose(by_label(nearest), by_label(extended) / 3**0.5, rtol=1e-5)
    assert "integration points" in nearest.warnings[0]


@pytest.mark.parametrize(
    ("encoding", "separator", "decimal"),
    [("utf-8-sig", ";", ","), ("utf-16", "\t", ","), ("cp1252", "\t", "."), ("utf-8", " ", ".")],
)
def test_tables_as_users_save_them(tmp_path, encoding, separator, decimal):
    header = ("NODE", "Step", "S11", "S22", "S33", "S12", "S23", "S13")
    path = put(tmp_path, "a.csv", "Prüfstand\n" + w.table(STRESS, LABELS, separator, decimal, header), encoding)
    np.testing.assert_allclose(by_label(gf.read(path)), STRESS)


def test_excel_and_a_single_point(tmp_path):
    frame = pd.read_csv(put(tmp_path, "a.csv", w.table(STRESS)))
    frame.to_excel(tmp_path / "a.xlsx", index=False)
    np.testing.assert_allclose(by_label(gf.read(tmp_path / "a.xlsx")), STRESS)
    frame[:3].drop(columns="node").to_csv(tmp_path / "b.csv", index=False)
    np.testing.assert_allclose(gf.read(tmp_path / "b.csv").stress, STRESS[:1])


def test_workbench_one_file_a_component(tmp_path):
    for k, name in enumerate(("sx", "sy", "sz", "sxy", "syz", "sxz")):
        rows = "".join(f"{n}\t{v * 1e6:.6e}\n".replace(".", ",") for n, v in zip(LABELS, STRESS[:, 0, k], strict=True))
        put(tmp_path, f"{name}.txt", f"Knotennummer\t{'Normal' if k < 3 else 'Schub'}spannung (Pa)\n{rows}", "cp1252")
    np.testing.assert_allclose(by_label(gf.read(tmp_path / "s*.txt")), STRESS[:, :1])
    (tmp_path / "sz.txt").unlink()
    with pytest.raises(gf.InputError, match="incomplete.*lacks zz"):
        gf.read(tmp_path / "s*.txt")


def test_vtk_series_in_pascal(tmp_path):
    grid = pv.UnstructuredGrid([8, *range(8)], [12], CUBE / 1000)
    for k in range(3):
        grid.point_data["Stress"] = STRESS[:, k] * 1e6
        grid.save(tmp_path / f"{k}.vtu")
    entries = "".join(f'<DataSet timestep="{k / 2}" file="{k}.vtu"/>' for k in (2, 0, 1))
    path = put(tmp_path, "a.pvd", f'<VTKFile type="Collection"><Collection>{entries}</Collection></VTKFile>')
    model = gf.read(path, units="Pa")
    np.testing.assert_allclose(model.stress, STRESS)
    assert model.points.max() == 1 and model.times.tolist() == [0, 0.5, 1]
    with pytest.raises(gf.InputError, match="no value in MPa"):
        gf.analyse(gf.read(path), STEEL)


def test_xdmf_series_has_its_own_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as writer:
        writer.write_points_cells(CUBE, [("hexahedron", np.arange(8)[None])])
        for k in range(3):
            writer.write_data(k, point_data={"stress": STRESS[:, k][:, [0, 3, 5, 1, 4, 2]]})
    np.testing.assert_allclose(gf.read("a.xdmf").stress, STRESS)


def test_exodus_and_med(tmp_path):
    names, cells = ("xx", "yy", "zz", "xy", "yz", "xz"), [("hexahedron", np.arange(8)[None])]
    meshio.write(
        tmp_path / "a.e", meshio.Mesh(CUBE, cells, {f"stress_{n}": STRESS[:, 0, k] for k, n in enumerate(names)})
    )
    listed = {"med:nom": [[f"SI{name.upper()}" for name in names]]}
    meshio.write(tmp_path / "a.med", meshio.Mesh(CUBE, cells, {"SIGM_NOEU": STRESS[:, 0]}, field_data=listed))
    for name in ("a.e", "a.med"):
        np.testing.assert_allclose(gf.read(tmp_path / name).stress, STRESS[:, :1], rtol=1e-6)


def test_engineering_shear_is_halved_and_the_strain_is_said(tmp_path):
    text = (
        "node,step,S11,S22,S33,S12,S13,S23,E11,E22,E33,E12,E13,E23\n1,1"
        + ",0" * 12
        + "\n1,2,0,0,0,80,0,0,0,0,0,0.004,0,0\n"
    )
    model = gf.read(put(tmp_path, "a.csv", text))
    stored, derived = (gf.analyse(model, LIFE_STEEL, "shear_strain", strain=how) for how in ("auto", "elastic"))
    assert (stored["shear_strain"].value[0], stored.run["strain"]) == (pytest.approx(0.002), "stored")
    assert derived["shear_strain"].value[0] == pytest.approx(40 * 2.6 / 210e3) and "Hooke" in derived.run["strain"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.txt", "1 1 2 3 4 5 6\n2 1 2 3 4 5 6\n", "order of its columns"),
        ("a.csv", "node,sxx,syy,sxy\n3,1,2,3\n", "incomplete"),
        ("a.csv", w.table(STRESS).replace("\n5,2,", "\n5,2,abc"), "line 6.*no number"),
        ("a.rpt", w.report(STRESS, LABELS + 1000), "mesh lacks.*1003"),
        ("a.odb", "\0\1", "abaqus python"),
        ("a.rpt", "", "empty"),
        ("a.cdb", w.cdb().replace("890,8", "890,999999999"), "999999999"),
    ],
)
def test_errors_name_the_file_and_the_cause(tmp_path, deck, name, text, message):
    with pytest.raises(gf.InputError, match=message) as error:
        gf.read(put(tmp_path, name, text), *[deck] * (not name.endswith("cdb")))
    assert name in str(error.value)


def test_a_crash_in_the_ansys_library_is_an_error(tmp_path, monkeypatch):
    monkeypatch.setattr(isolated, "WORKER", [sys.executable, "-c", "import os; os._exit(139)"])
    with pytest.raises(gf.InputError, match="a.rst.*crashed"):
        gf.read(put(tmp_path, "a.rst", "d" + "\0" * 2000))


def test_meshio_takes_our_readers(tmp_path):
    gpufatigue_meshes.register()
    mesh = meshio.read(put(tmp_path, "a.inp", w.mesh_lines(LABELS[:4], "CPE4R", CUBE[:4])))
    assert mesh.point_data["node_id"].tolist() == LABELS[:4].tolist() and mesh.cells[0].type == "quad"


ODB_STAND_IN = """
from types import SimpleNamespace as N
from support.writers import ABAQUS, CUBE, LABELS, STRESS
nodes = [N(label=n, coordinates=p) for n, p in zip(LABELS, CUBE)]
part = N(name="P-1", nodes=nodes, elements=[N(label=1, type="C3D8R", connectivity=LABELS)],
         nodeSets={"TOP": N(nodes=nodes[4:])})
def field(symbol, values):
    names = [symbol + end for end in ("11", "22", "33", "12", "13", "23")]
    block = N(instance=part, data=values[:, ABAQUS], nodeLabels=LABELS, elementLabels=[1] * 8,
              componentLabels=names, sectionPoint=None)
    return N(getSubset=lambda position: N(bulkDataBlocks=[block]))
frames = [N(description=f"Increment {k}: Step Time = {k}.0",
            fieldOutputs={"S": field("S", s), "LE": field("LE", s / 1e5)})
          for k, s in enumerate(STRESS.swapaxes(0, 1))]
def openOdb(path, readOnly):
    return N(steps={"Roll": N(frames=frames)}, rootAssembly=N(instances={"P-1": part}), close=lambda: None)
"""


def test_the_odb_script_on_a_stand_in(tmp_path, monkeypatch):
    put(tmp_path, "odbAccess.py", ODB_STAND_IN)
    put(tmp_path, "abaqusConstants.py", "ELEMENT_NODAL = 1")
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{Path(__file__).parents[1]}")
    subprocess.run([sys.executable, ODB_SCRIPT, tmp_path / "job.odb"], check=True)
    model = gf.read(tmp_path / "job-mesh.inp", tmp_path / "job-fields.csv")
    np.testing.assert_allclose(by_label(model), STRESS)
    np.testing.assert_allclose(model.strain, STRESS / 1e5 * [1, 1, 1, 0.5, 0.5, 0.5])
