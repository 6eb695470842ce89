"""VTK, XDMF, Exodus and MED."""

import meshio
import numpy as np
import pytest
import pyvista as pv

import gpufatigue as gf
from support.paths import STEEL
from support.writers import CUBE, STRESS, put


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


def test_components_whose_names_go_on_after_the_direction(tmp_path):
    names = ("xx", "yy", "zz", "xy", "yz", "zx")
    arrays = {f"Stress {name}_ave": STRESS[:, 0, place] for place, name in enumerate(names)}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(CUBE, [("hexahedron", np.arange(8)[None])], arrays))
    np.testing.assert_allclose(gf.read(tmp_path / "a.vtu").stress, STRESS[:, :1])


def test_a_tensor_stored_as_two_vectors(tmp_path):
    arrays = {"stress[0]": STRESS[:, 0, :3], "stress[1]": STRESS[:, 0][:, [3, 5, 4]]}
    meshio.write(tmp_path / "a.vtu", meshio.Mesh(CUBE, [("hexahedron", np.arange(8)[None])], arrays))
    with pytest.raises(gf.InputError, match=r"stress\[0\], stress\[1\].*--columns"):
        gf.read(tmp_path / "a.vtu")
    np.testing.assert_allclose(gf.read(tmp_path / "a.vtu", columns="xx yy zz xy xz yz").stress, STRESS[:, :1])
