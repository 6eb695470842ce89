"""The probability of failure, against closed forms."""

import warnings

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue.model.sets import excluding
from validation.kirsch import NORMAL_STRESS, STEEL
from validation.meshing import mapped_mesh


def body(kind, utilisation, counts=(4, 2, 2), sides=(2, 3, 5)):
    points, cells = mapped_mesh(kind, counts, lambda natural: natural * sides[: natural.shape[1]])
    stress = np.zeros((len(points), 1, 6))
    stress[:, 0, 1] = 300 * utilisation(points[:, 0] / sides[0])
    return gf.Model(stress, points, cells=[(kind, cells)], units="MPa")


def run(model, material=STEEL, **options):
    return gf.analyse(model, material, {"it": NORMAL_STRESS}, ratio=-1, backend="numpy", step=30, **options)


def risk(probability):
    return -np.log2(1 - probability)


@pytest.fixture(scope="module")
def even():
    return run(body("hexahedron", lambda x: 0.9 + 0 * x))


def test_an_even_stress(even):
    with warnings.catch_warnings(action="error"):
        assert even.failure_probability("it", modulus=20, volume=30) == pytest.approx(0.0808, abs=5e-5)
        assert even.failure_probability(modulus=20, volume=120, copies=4) == pytest.approx(0.0808, abs=5e-5)
        assert even.load_factor(probability=0.5, modulus=20, volume=30) == pytest.approx(1 / 0.9)
        assert even.load_factor(probability=0.0808, modulus=20, volume=30) == pytest.approx(1, abs=1e-4)
    with pytest.warns(gf.FatigueWarning, match="cut faces"):
        assert even.failure_probability(modulus=20, area=62) == pytest.approx(0.0808, abs=5e-5)


@pytest.mark.parametrize("kind", ["quad", "triangle", "quad8", "triangle6"])
def test_a_round_bar_in_rotating_bending(kind):
    result = run(body(kind, lambda x: x))
    bar = {"modulus": 20, "volume": np.pi * 2**2 * 3, "axisymmetric": True}
    assert result.failure_probability(**bar) == pytest.approx(0.0611, abs=5e-5)
    assert result.load_factor(probability=0.5, **bar) == pytest.approx(1.127, abs=5e-4)


@pytest.mark.parametrize("kind", ["tetra", "tetra10", "wedge", "wedge15", "hexahedron", "hexahedron20", "quad"])
@pytest.mark.parametrize(("modulus", "cells"), [(8, 3), (60, 1)])
def test_a_bent_block_by_volume_and_by_area(kind, modulus, cells):
    model = body(kind, lambda x: x, counts=(cells, 1, 1))
    if modulus == 8 and not kind.isalpha():
        model.stress[model.cells[0][1][:, {"tetra10": 4, "wedge15": 6, "hexahedron20": 8}[kind] :]] = np.nan
    result = run(model)
    depth = {"thickness": 5} if kind == "quad" else {}
    by_volume = result.failure_probability(modulus=modulus, volume=30, **depth)
    by_area = result.failure_probability(modulus=modulus, area=30, **depth)
    assert risk(by_volume) == pytest.approx(1 / (modulus + 1), rel=2e-3)
    assert risk(by_area) == pytest.approx((15 + 32 / (modulus + 1)) / 30, rel=2e-3)


@pytest.mark.parametrize("plasticity", [None, "neuber"])
def test_the_modulus_is_of_the_stress_for_an_energy_too(plasticity):
    """By Neuber's rule as by Hooke's law, σ·ε is L²/E. Man-Ten's curve gives the L of a million cycles."""
    strength = (915**2 * 2e6**-0.19 + 203e3 * 915 * 0.26 * 2e6**-0.565) ** 0.5
    model = body("hexahedron", lambda x: 0.9 * strength / 300 + 0 * x, counts=(1, 1, 1))
    result = gf.analyse(model, "Man-Ten", "smith_watson_topper", ratio=-1, backend="numpy", plasticity=plasticity)
    with warnings.catch_warnings(action="error"):
        assert result.failure_probability(modulus=20, volume=30) == pytest.approx(0.0808, rel=0.02)
        assert result.load_factor(probability=0.0808, modulus=20, volume=30) == pytest.approx(1, rel=1e-3)


def test_sets_name_the_surface():
    model = body("tetra10", lambda x: x)
    model.node_sets["FACE"] = np.flatnonzero(model.points[:, 0] == 2)
    assert run(model).failure_probability(modulus=20, area=15, sets="FACE") == pytest.approx(0.5, rel=1e-4)


def test_a_tiny_probability_keeps_its_digits():
    result = run(body("hexahedron", lambda x: 0.1 + 0 * x))
    assert result.failure_probability(modulus=30, volume=30) == pytest.approx(np.log(2) * 1e-30, rel=1e-3, abs=0)


def test_what_is_left_out_is_said():
    model = body("hexahedron", lambda x: x)
    model.node_sets["END"] = np.flatnonzero(model.points[:, 0] == 2)
    with pytest.warns(gf.FatigueWarning, match="excluded nodes are left out"):
        run(excluding(model, "END", 0)).failure_probability(modulus=20, volume=30)
    model.stress[-1] = np.nan
    with pytest.warns(gf.FatigueWarning, match="1 nodes have no data"):
        run(model).failure_probability(modulus=20, volume=30)


def test_an_area_misses_a_crack_from_inside():
    model = body("hexahedron", lambda x: 0.5 + 0 * x)
    model.stress[np.linalg.norm(model.points - [1, 1.5, 2.5], axis=1).argmin()] *= 2
    with pytest.warns(gf.FatigueWarning, match="most utilised node is outside"):
        run(model).failure_probability(modulus=20, area=62)


def test_static_failure_is_certain():
    assert run(body("hexahedron", lambda x: 3 * x)).failure_probability(modulus=5, volume=1e9) == 1


def test_survival_counts_the_scatter_twice():
    result = run(body("hexahedron", lambda x: x), part=gf.Part(survival=0.9, scatter=1.2))
    with pytest.warns(gf.FatigueWarning, match="median"):
        result.failure_probability(modulus=20, volume=30)


def test_a_saved_result_gives_the_same_and_remembers_its_support(even, tmp_path):
    even.save(tmp_path / "even.vtu")
    assert gf.load(tmp_path / "even.vtu").failure_probability(modulus=20, volume=30) == pytest.approx(0.0808, abs=5e-5)
    run(body("hexahedron", lambda x: x), part=gf.Part(support="gradient")).save(tmp_path / "supported.vtu")
    with pytest.raises(gf.InputError, match="size effect twice"):
        gf.load(tmp_path / "supported.vtu").failure_probability(modulus=20, volume=30)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "volume"),
        ({"volume": 1, "area": 1}, "not both"),
        ({"volume": 1, "copies": 0.25}, "4 for a quarter"),
        ({"volume": 1, "thickness": 2}, "plane models"),
        ({"volume": 1, "probability": 10}, "per cent"),
    ],
)
def test_refused_arguments(even, keys, words):
    with pytest.raises(gf.InputError, match=words):
        even.load_factor(**{"probability": 0.1, "modulus": 20} | keys)


def test_refused_models():
    model = body("quad", lambda x: x)
    with pytest.raises(gf.InputError, match="is plane"):
        run(model).failure_probability(modulus=20, volume=1)
    with pytest.raises(gf.InputError, match="has none"):
        run(model.replace(cells=[])).failure_probability(modulus=20, volume=1)


def test_case_file(tmp_path):
    body("hexahedron", lambda x: 0.9 + 0 * x).to_pyvista().save(tmp_path / "block.vtu")
    case = {
        "material": {"bending_limit": 300, "torsion_limit": 200},
        "criteria": ["crossland"],
        "input": {"files": [str(tmp_path / "block.vtu")], "units": "MPa"},
        "analysis": {"ratio": -1, "backend": "numpy"},
        "failure_probability": {"modulus": 20, "volume": 30, "probability": 0.5},
    }
    found = gf.run_case(case).summary()["findings"]["weakest link"]["crossland"]
    assert list(found.values()) == pytest.approx([0.0808, 30, 1 / 0.9], abs=1e-4)
    with pytest.raises(gf.InputError, match="size effect twice"):
        gf.run_case(case, part={"critical_distance": 0.2})
