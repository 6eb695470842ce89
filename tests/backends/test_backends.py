import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import gpufatigue as gf
from gpufatigue_backends import MEASURES, get_backend
from support import margins, parity, reference
from support.paths import CRITERIA, LIFE_STEEL, STEEL, made, random_histories, special_paths


@pytest.mark.parametrize(
    "check",
    parity.CHECKS,
)
def test_primitives(backend, check):
    check(backend)


def test_smallest_ball(backend):
    clouds = np.random.default_rng(0).normal(0, 100, (5, 20, 5))
    clouds[0], clouds[1] = 7, clouds[1, :, :1] * [1, 2, 0, -1, 3]
    clouds[2] = np.c_[np.sin(np.arange(20)), np.cos(np.arange(20)), np.ones((20, 3))]
    with backend.active():
        centres, radii = map(backend.to_host, backend.smallest_ball(backend.asarray(clouds)))
    for cloud, centre, radius in zip(clouds, centres, radii, strict=True):
        np.testing.assert_allclose(
            [*centre, radius], np.hstack(reference.ball(cloud)), atol=margins.rounding() * np.abs(cloud).max()
        )


def three_nodes():
    """A general history, one under 3 GPa of pressure and one with tied planes, each with its own material."""
    stress = random_histories(3, 8)
    stress[1, :, :3] -= 3000
    stress[2] = special_paths(8)["in phase"] + 20
    return stress, LIFE_STEEL.replace(torsion_limit=[370, 340, 390], youngs_modulus=[210e3, 200e3, 190e3])


def test_every_criterion_agrees_on_every_backend(backend):
    stress, material = three_nodes()
    criteria = [made(name) for name in CRITERIA]
    expected = gf.analyse(stress, material, criteria, backend="numba", precision="float64", step=15)
    computed = gf.analyse(stress, material, criteria, backend=backend, step=15)
    if backend.fused is None:  # its search for this one is on the grid, which at 15° misses a narrow peak
        options = {"backend": "numba", "precision": "float64", "step": 15, "search": "exhaustive"}
        expected = {**expected, **gf.analyse(stress, material, made("jiang_sehitoglu"), **options)}
    for name in CRITERIA:
        if name in ("sines", "crossland", "papadopoulos_p1") or name.startswith("dang_van"):  # these search no plane
            margin = margins.rounding() * margins.conditioning(stress)
        else:
            margin = margins.on_a_found_plane(stress)
        margins.assert_within(computed[name].value, expected[name].value, margin, name)


def test_backends_differ_only_by_rounding():
    """In float64 the margin is 23,000 times narrower, which leaves no room for a difference in method."""
    pytest.importorskip("jax")
    stress, material = three_nodes()
    name = "lu_energy_simplified"  # four searches in a row
    numba, jax = (
        gf.analyse(stress, material, made(name), backend=backend, precision="float64", step=15)[name].value
        for backend in ("numba", "jax")
    )
    margins.assert_within(jax, numba, margins.on_a_found_plane(stress, "float64"))


def test_counting_agrees_on_every_backend(backend):
    rng, material = np.random.default_rng(0), LIFE_STEEL.replace(sn_slope=6, sn_knee_cycles=1e6)
    model = gf.superpose(
        {name: rng.normal(0, 150, (2, 6)) for name in "ab"}, {name: rng.normal(size=14) for name in "ab"}
    )
    criteria, options = ["findley", "smith_watson_topper"], {"counting": "rainflow", "residual": np.full(6, 20.0)}
    expected = gf.analyse(model, material, criteria, backend="numba", precision="float64", **options)
    computed = gf.analyse(model, material, criteria, backend=backend, **options)
    # Rounding may decide between neighbouring cells of the search, and damage is about the sixth power of stress.
    margin = 6 * np.sqrt(np.finfo("float32").eps)
    for name in criteria:
        margins.assert_within(computed[name].damage, expected[name].damage, margin, name)


@given(arrays(np.int8, st.tuples(st.integers(2, 9), st.just(2)), elements=st.integers(-3, 3)))
def test_circle_of_round_numbers(points):
    history = np.pad(100.0 * points, ((0, 0), (4, 0)))[None]
    for name in ("numpy", "numba"):
        backend = get_backend(name)
        found = backend.plane_statistics(backend.asarray(history), backend.asarray([[[0, 0, 1]]]), MEASURES["circle"])
        assert found.shear_amplitude[0, 0] == pytest.approx(
            reference.circle_radius(100.0 * points), abs=300 * margins.rounding()
        )


@pytest.mark.parametrize(
    ("measure", "radius"), [("circle", 1), ("chord", 3**0.5 / 2), ("hull", 3**0.5 / 2 * 2**0.5 * np.cos(np.pi / 12))]
)
def test_shear_measures_of_a_triangle(measure, radius):
    angles = np.radians([0, 120, 240])
    history = np.pad(np.c_[np.cos(angles), np.sin(angles)], ((0, 0), (4, 0)))[None]
    found = get_backend("numba").plane_statistics(history, np.array([[[0.0, 0, 1]]]), MEASURES[measure])
    assert found.shear_amplitude[0, 0] == pytest.approx(radius, rel=5e-4)


def test_jax_takes_its_own_arrays_and_leaves_its_settings_alone():
    jax = pytest.importorskip("jax")
    stress = random_histories(3, 8)
    before = (jax.config.jax_enable_x64, jax.config.jax_default_matmul_precision)
    result = gf.analyse(jax.numpy.asarray(stress), STEEL, "crossland", backend="jax", precision="float64")
    assert isinstance(result.model.stress, jax.Array)
    assert (jax.config.jax_enable_x64, jax.config.jax_default_matmul_precision) == before
    assert result["crossland"].value == pytest.approx([reference.Reference(h).crossland() for h in stress], rel=1e-6)


def test_a_named_backend_never_falls_back(monkeypatch):
    from gpufatigue_backends import choice

    monkeypatch.setitem(sys.modules, "cupy", None)
    monkeypatch.delitem(sys.modules, "gpufatigue_backends.cuda.backend", raising=False)
    choice._named.cache_clear()
    with pytest.raises(gf.InputError, match="'cupy' is unavailable.*cuda12"):
        gf.analyse(random_histories(1), STEEL, backend="cupy")


def test_import_is_light():
    code = "import gpufatigue, sys; print({'jax', 'cupy', 'numba', 'vtkmodules', 'pandas', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
