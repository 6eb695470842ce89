"""A treatment on curved parts, and on meshes that are too coarse for it."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

import gpufatigue as gf
from support.paths import as_matrices
from support.writers import brick_grid, put

CASE = {
    "surfaces": "TREATED",
    "surface_hardness": 695,
    "core_hardness": 405,
    "surface_critical_stress": 675,
    "core_critical_stress": 235,
}
BALANCED = gf.Treatment(**CASE, case_depth=1.0, residual="lang_balanced")
RADIUS = 10.0


def reversed_stress(amplitudes, component):
    return np.multiply.outer(amplitudes, np.outer([1, -1], np.eye(6)[component]))


def bar(heights, degrees=360):
    """Along z, under ±300 MPa."""
    angles = np.radians(np.arange(0, degrees + 1, 7.5))
    polar, cells = brick_grid(np.linspace(0.01, RADIUS, 81), angles, heights)
    radius, angle, z = polar.T
    points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    sets = {"TREATED": np.flatnonzero(radius == RADIUS)}
    stress = reversed_stress(np.full(len(points), 300.0), 2)
    return gf.Model(stress, points, cells=[("hexahedron", cells)], node_sets=sets)


def core_tension(width):
    """That which cancels Lang's force on a section whose width follows the depth."""

    def excess(depth):
        return BALANCED.hardness(np.array([depth]))[0] - 405

    force = quad(lambda depth: -1.25 * excess(depth) * width(depth), 0, RADIUS, points=[2])[0]
    room = quad(lambda depth: (1 - excess(depth) / 290) * width(depth), 0, RADIUS, points=[2])[0]
    return -force / room


AXIAL = core_tension(lambda depth: RADIUS - depth)
HOOP = core_tension(lambda depth: 1)


@pytest.mark.parametrize(("heights", "degrees"), [([0, 1], 360), ([0, 6, 12], 360), ([0, 12], 180)])
def test_a_round_bar_is_balanced_along_its_axis_and_round_it(heights, degrees):
    model = bar(heights, degrees)
    turn = Rotation.random(rng=1).as_matrix()
    _, _, residual = BALANCED.apply(model.replace(points=model.points @ turn.T), gf.Material())
    in_core = np.abs(np.hypot(*model.points[:, :2].T) - 6) < 0.1
    stress = turn.T @ as_matrices(residual[in_core]) @ turn
    assert AXIAL == pytest.approx(84, abs=1)
    assert np.median(stress[:, 2, 2]) == pytest.approx(AXIAL, rel=0.02)
    assert stress[:, 2, 2] == pytest.approx(AXIAL, rel=0.12)
    assert np.median(stress[:, 0, 0] + stress[:, 1, 1]) == pytest.approx(HOOP, rel=0.05)


def test_the_risk_in_a_round_bar():
    result = gf.analyse(bar([0, 1]), gf.Material(), treatment=BALANCED)
    assert result["findley"].utilisation.max() == pytest.approx(0.947, abs=0.004)


def plate(element_size):
    """In bending, with 420 MPa at its treated face."""
    points, cells = brick_grid([0, 5], [0, 5], np.linspace(-10, 0, 1 + round(10 / element_size)))
    sets = {"TREATED": np.flatnonzero(points[:, 2] == 0)}
    stress = reversed_stress(420 * (1 + points[:, 2] / 10), 0)
    return gf.Model(stress, points, cells=[("hexahedron", cells)], node_sets=sets)


def warning_kinds(model, treatment):
    return [warning.kind for warning in treatment.apply(model, gf.Material())[0].warnings]


@pytest.mark.parametrize(("element_size", "kinds"), [(0.1, []), (2.5, ["unresolved_case"]), (5, ["unresolved_case"])])
def test_a_case_between_the_nodes_is_warned_of(element_size, kinds):
    assert warning_kinds(plate(element_size), gf.Treatment(**CASE, case_depth=0.69, residual="lang")) == kinds


def test_so_is_a_peened_or_a_measured_layer(tmp_path):
    table = put(tmp_path, "a.csv", "depth,residual\n0,-500\n0.3,100\n0.6,0\n")
    for keys in ({"peening_depth": 0.3, "peening_stress": -500}, {"residual": "table", "table": table}):
        treatment = gf.Treatment(surfaces="TREATED", profile="none", **keys)
        assert warning_kinds(plate(1), treatment) == ["unresolved_case"]
        assert warning_kinds(plate(0.05), treatment) == []


def findleys_risk(treatment, depth):
    """Of the plate, in closed form, on the planes that tilt from the stress towards the surface."""
    excess = treatment.hardness(depth) - 405
    limit = 235 + (675 - 235) * excess / 290
    k = 0.3 + 0.7 * excess / 290
    amplitude = 420 * (1 - depth / 10)
    residual = -1.25 * excess
    tilted_to_surface = k * (amplitude + residual) / 2 + np.hypot(amplitude, k * (amplitude + residual)) / 2
    return tilted_to_surface / limit


@pytest.mark.parametrize("element_size", [0.1, 1, 2.5, 5])
def test_the_weakest_place_is_found_between_the_nodes(element_size):
    treatment = gf.Treatment(**CASE, case_depth=0.69, residual="lang")
    expected = findleys_risk(treatment, np.linspace(0.7, 3, 2301)).max()
    result = gf.analyse(plate(element_size), gf.Material(), treatment=treatment)
    assert expected == pytest.approx(1.03, abs=0.01)
    assert result["findley"].utilisation.max() == pytest.approx(expected, rel=0.005)
    assert result.verdict.state == "fail"


def test_a_coarse_mesh_agrees_with_a_fine_one_under_service_loads():
    def assessed(element_size):
        model = plate(element_size)
        unit = model.replace(stress=model.stress[:, :1], times=None)
        road = gf.superpose({"bending": unit}, {"bending": [1, -0.5, 0.7, -1]})
        block = gf.duty_cycle({"road": (road, 10), "kerb": (model, 1)}, static=0.1 * unit.stress[:, 0])
        steel = gf.Material(sn_slope=8, sn_knee_cycles=2e6)
        treatment = gf.Treatment(**CASE, case_depth=0.69, residual="lang_balanced")
        residual = [20, 0, 0, 0, 0, 0]
        return gf.analyse(block, steel, treatment=treatment, residual=residual, counting="rainflow")["findley"]

    coarse, fine = assessed(5), assessed(0.1)
    assert coarse.utilisation.max() == pytest.approx(fine.utilisation.max(), rel=0.01)
    assert coarse.cyclic_factor.min() == pytest.approx(fine.cyclic_factor.min(), rel=0.01)
    assert coarse.life.min() == pytest.approx(fine.life.min(), rel=0.08)
