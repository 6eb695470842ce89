"""Hertz contact, the screens, steady rolling and random impacts."""

import shutil

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import norm

import gpufatigue as gf
from gpufatigue.components import screens
from support.paths import STEEL, F, as_matrices
from support.writers import brick_grid, put
from validation import block

CIRCLE = gf.hertz_contact(1000, (10, np.inf), (10, np.inf))
LINE = gf.hertz_contact(1000, (10, np.inf), length=10)
ELLIPSE = gf.hertz_contact(294300, (355, np.inf), (np.inf, 600))
MODULUS = 210e3 / (2 * 0.91)


def test_patches():
    assert (CIRCLE.a, CIRCLE.b, CIRCLE.approach) == pytest.approx(
        [(7500 / MODULUS) ** (1 / 3)] * 2 + [CIRCLE.a**2 / 10]
    )
    assert LINE.pressure == pytest.approx(np.sqrt(100 * MODULUS / (np.pi * 10)))
    assert (ELLIPSE.a, ELLIPSE.b, ELLIPSE.pressure) == pytest.approx((8.02, 11.38, 1538.5), rel=1e-3)


@pytest.mark.parametrize(
    ("contact", "largest", "orthogonal"),
    [(LINE, (0.300, 0.786), (0.250, 0.5)), (CIRCLE, (0.310, 0.48), (0.214, 0.351))],
)
def test_shear_under_the_contact(contact, largest, orthogonal):
    depth = np.linspace(0.2, 1, 401)
    on_axis = contact.stress(0, 0, depth * contact.a) / contact.pressure
    passing = contact.passage(0, depth * contact.a) / contact.pressure
    for shear, expected in (((on_axis[:, 0] - on_axis[:, 2]) / 2, largest), (passing[:, :, 5].max(axis=1), orthogonal)):
        assert (shear.max(), depth[shear.argmax()]) == (
            pytest.approx(expected[0], abs=1e-3),
            pytest.approx(expected[1], abs=0.02),
        )


def test_the_trailing_edge_is_not_missed():
    assert LINE.passage(0, 0, 0.3)[0, :, 0].max() == pytest.approx(0.6 * LINE.pressure, rel=1e-4)
    hamilton = 0.4 / 3 + 0.3 * np.pi * 4.3 / 8
    assert CIRCLE.passage(0, 0, 0.3)[0, :, 0].max() == pytest.approx(hamilton * CIRCLE.pressure, rel=1e-3)


def test_the_surface_carries_the_load():
    x, y = np.array([0.3, -0.7, 1.5]) * ELLIPSE.a, np.array([0.5, 0.2, 0]) * ELLIPSE.b
    pressure = ELLIPSE.pressure * np.sqrt(np.maximum(1 - (x / ELLIPSE.a) ** 2 - (y / ELLIPSE.b) ** 2, 0))
    np.testing.assert_allclose(ELLIPSE.stress(x, y, 0, 0.2)[:, [2, 4, 5]], np.outer(pressure, [-1, 0, 0.2]), atol=0.05)


@pytest.mark.parametrize("point", [(3.0, 4.0, 2.5), (-9.0, 2.0, 4.0), (1.0, -14.0, 6.0)])
def test_the_field_against_summed_point_forces(point):
    """Boussinesq's and Cerruti's displacements, summed over the patch and differentiated."""
    angle, turn = np.meshgrid((np.arange(200) + 0.5) * np.pi / 400, np.arange(300) * 2 * np.pi / 300)
    forces = np.cos(angle) ** 2 * np.sin(angle)
    forces, nu, mu = forces * ELLIPSE.force / forces.sum(), 0.3, 0.25

    def displacement(at):
        x, y, z = (
            at[0] - ELLIPSE.a * np.sin(angle) * np.cos(turn),
            at[1] - ELLIPSE.b * np.sin(angle) * np.sin(turn),
            at[2],
        )
        r = np.sqrt(x * x + y * y + z * z)
        c = (1 - 2 * nu) / (r + z)
        pressed = [x * z / r**3 - c * x / r, y * z / r**3 - c * y / r, z * z / r**3 + 2 * (1 - nu) / r]
        pulled = [
            1 / r + x * x / r**3 + c * (1 - x * x / (r * (r + z))),
            x * y / r**3 - c * x * y / (r * (r + z)),
            x * z / r**3 + c * x / r,
        ]
        return ((np.array(pressed) + mu * np.array(pulled)) * forces).sum(axis=(1, 2)) / (4 * np.pi)

    gradient = np.array([(displacement(point + step) - displacement(point - step)) / 2e-3 for step in 1e-3 * np.eye(3)])
    expected = gradient + gradient.T + 2 * nu / (1 - 2 * nu) * np.trace(gradient) * np.eye(3)
    np.testing.assert_allclose(as_matrices(ELLIPSE.stress(*point, mu) * [1, 1, 1, 1, -1, -1]), expected, atol=0.05)


def test_a_long_ellipse_is_a_line():
    long = gf.hertz_contact(1e5, (10, np.inf), (1e7, np.inf))
    x, z = np.array([-1.5, -0.6, 0.4]), np.array([0.1, 0.5, 1.2])
    found = long.stress(x * long.a, 0, z * long.a, 0.2) / long.pressure
    np.testing.assert_allclose(found, LINE.stress(x * LINE.a, 0, z * LINE.a, 0.2) / LINE.pressure, atol=2e-3)


def test_screens():
    found = screens.screens(CIRCLE, STEEL.replace(yield_strength=1000), 0.4, 0.1)
    assert found["surface_index"] == pytest.approx(0.4 - 2 * np.pi * CIRCLE.a**2 * 1000 / 3**0.5 / 3000)
    assert found["subsurface_index"] == pytest.approx(1160 / (4 * np.pi * CIRCLE.a**2))
    assert (found["shakedown_limit"], found["t_gamma_damage_per_axle"]) == pytest.approx((2.5, 0.5e-5))
    assert [screens.shakedown_limit(0, line) for line in (True, False)] == [4.0, 4.7]


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")
def test_a_calculix_block_rolls_as_the_half_space():
    for name, (found, depth, exact, exact_depth) in block.compared().items():
        assert found == pytest.approx(exact, rel=0.05) and depth == pytest.approx(exact_depth, abs=0.2), name


def frame(length=(-12, 12)):
    """One frame of a line contact on a brick."""
    side = np.sinh(np.linspace(*np.arcsinh(length), 81))
    points, cells = brick_grid(side * LINE.a, [0, 1], -np.linspace(1.5, 0, 16) * LINE.a)
    return gf.Model(LINE.stress(points[:, 0], 0, -points[:, 2])[:, None], points, cells=[("hexahedron", cells)])


def worst(model):
    return np.nanmax(gf.analyse(model, STEEL, "dang_van_modified")["dang_van_modified"].value)


def test_a_half_model_needs_its_symmetry_plane():
    whole, half = gf.steady_rolling(frame(), (1, 0, 0)), gf.steady_rolling(frame((0, 12)), (1, 0, 0))
    mirrored = gf.steady_rolling(frame((0, 12)), (1, 0, 0), symmetry=((0, 0, 0), (1, 0, 0)))
    assert not whole.warnings and not mirrored.warnings and "not died away" in half.warnings[0]
    assert [worst(whole), worst(mirrored)] == pytest.approx([0.25 * LINE.pressure] * 2, rel=0.01)


def test_on_a_ring_tensors_turn_with_the_material():
    """A steady hoop stress stays steady, and each node sees the contact in its own axes."""
    flat, radius = frame(), 6 * LINE.a
    turns = Rotation.from_rotvec(np.outer(flat.points[:, 0] / radius, [0, 1, 0])).as_matrix()
    points = np.einsum("nij,nj->ni", turns, flat.points * [0, 1, 1] + [0, 0, radius]) + [5, 0, 7]
    stress = turns @ as_matrices(flat.stress[:, 0] + [50, 0, 0, 0, 0, 0]) @ turns.transpose(0, 2, 1)
    ring = gf.Model(stress[:, None, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]], points, cells=flat.cells)
    rolled = gf.steady_rolling(ring, axis=(0, 1, 0), centre=(5, 0, 7))
    local = turns.transpose(0, 2, 1)[:, None] @ as_matrices(rolled.stress) @ turns[:, None]
    straight = gf.steady_rolling(flat.replace(stress=flat.stress + [50, 0, 0, 0, 0, 0]), (1, 0, 0))
    np.testing.assert_allclose(
        np.ptp(local, axis=1), np.ptp(as_matrices(straight.stress), axis=1), atol=0.02 * LINE.pressure
    )


def test_rolling_in_a_case_file_on_a_plane_mesh(tmp_path):
    import meshio

    flat = frame()
    stress, corners = flat.stress[:, 0][:, [0, 2, 1, 5, 4, 3]], flat.cells[0][1][:, [0, 1, 5, 4]]
    used, quads = np.unique(corners, return_inverse=True)
    meshio.write(
        tmp_path / "a.vtu",
        meshio.Mesh(flat.points[used][:, [0, 2, 1]], [("quad", quads.reshape(-1, 4))], {"S": stress[used]}),
    )
    case = (
        "material = '30CrNiMo8'\ncriteria = 'dang_van_modified'\n[input]\nfiles = 'a.vtu'\n[rolling]\ndirection "
        "= [1, 0, 0]\n"
    )
    assert gf.run_case(put(tmp_path, "a.toml", case))["dang_van_modified"].value.max() == pytest.approx(
        0.25 * LINE.pressure, rel=0.01
    )


@pytest.fixture
def bell():
    """Utilisation 2·exp(−x²/2w²) with w = 20 mm, and damage to its fourth power."""
    points, cells = brick_grid(np.linspace(-200, 200, 401), [0, 1], [0, 1])
    level = 2 * F * norm.pdf(points[:, 0] / 20) / norm.pdf(0) * (1 - points[:, 1] / 2)
    model = gf.Model(level[:, None, None] * np.eye(6)[0], points, cells=[("hexahedron", cells)])
    return gf.analyse(model, STEEL.replace(sn_slope=4, sn_knee_cycles=1e6), "crossland", ratio=-1)


def test_gaussian_impacts(bell):
    middle = gf.spread_impacts(bell, sigma=25).set_index("position").loc[0.0]
    mean = 2 * 20 / np.hypot(20, 25)
    assert (middle["crossland_spread"], middle["crossland_life_spread"]) == pytest.approx(
        (mean, 1e6 / mean**4), rel=2e-3
    )
    x = np.linspace(-1, 1, 2001) * 20 * np.sqrt(2 * np.log(2))  # beyond, the stress is under the limit
    damage = np.trapezoid(16e-6 * np.exp(-2 * (x / 20) ** 2) * norm.pdf(x, 0, 25), x)
    assert middle["crossland_life_miner"] == pytest.approx(1 / damage, rel=5e-3)


def test_a_measured_histogram(bell, tmp_path):
    found = gf.spread_impacts(bell, histogram=put(tmp_path, "a.csv", "Position (mm);Count\n-100;1\n80;3\n")).set_index(
        "position"
    )
    assert found["crossland_spread"].idxmax() == 80 and found["crossland_spread"].max() == pytest.approx(1.5, rel=1e-3)
