import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.views import scene
from gpufatigue.views.scene import Shape
from gpufatigue_meshes.grids import known_grid, skin
from support.writers import CUBE


@pytest.mark.parametrize(
    ("kind", "corners", "shape"),
    [
        ("hexahedron", range(8), Shape.SOLID),
        ("quad", [0, 1, 2, 3], Shape.FLAT),
        ("quad", [0, 1, 6, 7], Shape.SHELL),
        ("line", [0, 1], Shape.POINTS),
    ],
)
def test_the_shape_of_a_mesh(kind, corners, shape):
    points = CUBE[list(corners)]
    assert scene.shape_of(points, [(kind, np.arange(len(points))[None])]) is shape


def test_a_buried_hot_spot_finds_the_nearest_surface(buried):
    model = buried.model
    utilisation = buried["findley"].utilisation
    surface = skin(known_grid(model.points, model.cells, np.isfinite(utilisation)))
    site = scene.locate(model.points, Shape.SOLID, surface, utilisation, np.nanargmax(utilisation))
    assert site.depth == pytest.approx(5)
    assert site.outward == pytest.approx([0, 0, 1], abs=1e-6)


def test_quadratic_cells_have_no_false_edges():
    one_brick = gf.run_case(gf.example("shaft")).to_pyvista().extract_cells([0])
    assert scene.element_edges(one_brick).n_cells == 2 * 12  # a mid-side node halves each edge
