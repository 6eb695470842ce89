import io

import numpy as np
import pytest
from matplotlib.image import imread

import gpufatigue as gf
from gpufatigue.views import scene
from support.paths import STEEL
from support.writers import brick_grid

pytestmark = pytest.mark.usefixtures("opengl")


def pixels(picture):
    """Without the colour bar."""
    return imread(io.BytesIO(picture.png))[:-80, :, :3]


def red(picture):
    colours = pixels(picture)
    return np.mean(colours[..., 0] > 2 * colours[..., 1:].max(axis=2) + 0.1)


@pytest.fixture(scope="module")
def buried():
    """Past the limit under the surface only, and without data at one end."""
    points, cells = brick_grid(*[np.linspace(0, 20, 21)] * 3)
    level = np.where(points[:, 0] < 3, np.nan, 900 * np.exp(-((points - [10, 10, 15]) ** 2).sum(axis=1) / 12))
    model = gf.Model(level[:, None, None] * np.eye(6)[0], points, cells=[("hexahedron", cells)])
    return gf.analyse(model, STEEL.replace(sn_slope=5, sn_knee_cycles=1e6), ["findley", "dang_van"], ratio=-1)


def test_the_default_view_cuts_through_a_buried_hot_spot(buried):
    assert red(buried.plot("findley")) > 0.002 and red(buried.plot("findley", cut=False)) == 0
    assert red(buried.plot("findley", "safety_factor")) > 0.002


def test_no_data_is_grey(buried):
    colours = pixels(buried.plot("findley", cut=False))
    assert np.mean((np.ptp(colours, axis=2) < 0.01) & (np.abs(colours[..., 0] - 0.55) < 0.15)) > 0.01


@pytest.mark.parametrize(
    "options",
    [
        {"quantity": "life"},
        {"quantity": "damage"},
        {"planes": True},
        {"past_limit": True},
        {"edges": True},
        {"cut": "z"},
        {"criterion": ["findley", "dang_van"]},
    ],
)
def test_each_option_changes_the_picture(buried, options):
    assert np.mean(pixels(buried.plot(**{"criterion": "findley"} | options)) != pixels(buried.plot("findley"))) > 0.001


def test_quadratic_cells_have_no_false_edges():
    grid = gf.run_case(gf.example("shaft")).to_pyvista().extract_cells([0])
    assert scene.element_edges(grid).n_cells == 2 * 12


def test_charts(buried):
    titles = [axes.get_title() for axes in buried.explain(int(buried.hotspots()["node"][0])).axes]
    assert [any(word in title for title in titles) for word in ("history", "each plane", "Shear path", "Dang Van")] == [
        True
    ] * 4
    depth, utilisation = buried.plot_depth().axes[0].lines[0].get_data()
    assert depth[np.argmax(utilisation)] == pytest.approx(5, abs=0.1)
    assert [bar.get_width() for bar in buried.compare().axes[0].patches] == pytest.approx([900 / 549] * 2, rel=1e-3)
    with pytest.raises(gf.InputError, match="no data"):
        buried.explain(0)


def test_view(buried, tmp_path, cli):
    buried.save(tmp_path / "result.vtu")
    assert cli("view", tmp_path, "--screenshot", tmp_path / "a.png")[0] == 0 and imread(tmp_path / "a.png").std() > 0.1
