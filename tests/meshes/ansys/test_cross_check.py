"""Beside ansys-mapdl-reader, on the files that it reads right: solids of one material, in single precision."""

import numpy as np
import pytest

import gpufatigue as gf
from support.rst_writer import Element, Rst, Set
from support.writers import brick_grid

pytestmark = pytest.mark.filterwarnings("ignore")


def assert_both_agree(path, to_megapascals):
    library = pytest.importorskip("ansys.mapdl.reader.rst").Result(path)
    model = gf.read(path)
    for frame in range(library.nsets):
        nodes, stress = library.nodal_stress(frame)
        _, strain = library.nodal_elastic_strain(frame)
        np.testing.assert_array_equal(model.node_ids, nodes)
        np.testing.assert_allclose(model.stress[:, frame], to_megapascals * stress, rtol=1e-9)
        np.testing.assert_allclose(model.strain[:, frame], strain[:, :6] * [1, 1, 1, 0.5, 0.5, 0.5], rtol=1e-9)


@pytest.mark.parametrize("packing", ["plain", "sparse"])
def test_the_files_of_our_own_writer_are_true_results_files(tmp_path, packing):
    points, cells = brick_grid(range(4), range(3), range(3))
    tensors = np.random.default_rng(0).choice([0, 40, 40, -75.5], (len(cells), 8, 7))
    results = [{"stress": own[:, :6], "elastic": own / 2e5} for own in tensors]
    rst = Rst(points, [Element(nodes) for nodes in (cells + 1).tolist()], [Set(results)], packing=packing)
    assert_both_agree(rst.write(tmp_path / "file.rst"), 1)


@pytest.mark.parametrize(("name", "to_megapascals"), [("HexBeam.rst", 1), ("transient_plate.rst", 1e-6)])
def test_public_files(shared, name, to_megapascals):
    assert_both_agree(shared(f"solver-files/ansys/{name}"), to_megapascals)
