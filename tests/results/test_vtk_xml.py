"""Our writer of .vtu files, read by VTK and by meshio."""

import meshio
import numpy as np
import pytest
import pyvista as pv

import gpufatigue as gf
from gpufatigue.results.vtk_xml import BLOCK_BYTES, write_grid

CELLS = [
    ("tetra", np.array([[0, 1, 2, 3], [4, 3, 2, 1]])),
    ("line", np.zeros((0, 2), int)),
    ("triangle", np.eye(3, dtype=int) + 2),
]


@pytest.mark.parametrize("count", [5, BLOCK_BYTES // 8, BLOCK_BYTES // 8 + 1])
def test_both_readers_find_what_was_written(tmp_path, count):
    """The counts end a block early, exactly, and just after its start."""
    rng, path = np.random.default_rng(0), tmp_path / "grid.vtu"
    points = rng.normal(size=(count, 3))
    arrays = {
        "double": np.r_[np.nan, np.inf, rng.normal(size=count - 2)],
        "strided": rng.normal(size=(3, count)).astype(np.float32).T,
        "half": np.ones(count, np.float16),
        "big-endian": np.arange(count, dtype=">i8") - 2**40,
        'σ<"&': np.arange(count) % 2 == 0,
    }
    write_grid(path, points, CELLS, arrays, {"history": points[:2]}, "double")

    grid, mesh = pv.read(path), meshio.read(path)
    for found in (grid, mesh):
        np.testing.assert_array_equal(found.points, points)
        np.testing.assert_array_equal(found.field_data["history"], points[:2])
        for name, values in arrays.items():
            np.testing.assert_array_equal(found.point_data[name], values)
    assert grid.active_scalars_name == "double"
    assert grid.celltypes.tolist() == [10, 10, 5, 5, 5]
    assert [block.data.tolist() for block in mesh.cells] == [CELLS[0][1].tolist(), CELLS[2][1].tolist()]


def test_text_is_kept_and_a_short_field_is_refused(tmp_path):
    path, points = tmp_path / "grid.vtu", np.eye(3)
    write_grid(path, points, [], {"zone": np.array(["hub", "", "rim"])}, {}, "zone")
    assert pv.read(path).point_data["zone"].tolist() == ["hub", "", "rim"]
    with pytest.raises(gf.InputError, match="one row a node"):
        write_grid(path, points, [], {"zone": np.zeros(2)}, {}, "zone")
