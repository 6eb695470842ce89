"""The two forms of the JAX backend, and its cache of programs."""

import os
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_backends import MEASURES, Backend, checking, get_backend, unit
from gpufatigue_backends.contract import VALUE_TOLERANCE
from support import margins, parity
from support.paths import STEEL, random_histories, special_paths
from support.reference import hemisphere

jax = pytest.importorskip("jax")

from gpufatigue_backends.xla import cache, search, strips  # noqa: E402
from gpufatigue_backends.xla.on_device import JaxOnDevice  # noqa: E402
from gpufatigue_backends.xla.on_host import JaxOnHost  # noqa: E402
from gpufatigue_backends.xla.running_extremes import RunningExtremes  # noqa: E402

CIRCLE = MEASURES["circle"]
EXACT = Backend("float64")


@pytest.fixture
def compiled():
    """The names of the programs that are compiled or loaded during a test."""
    names = []

    def listen(event, _seconds, fun_name="", **_):
        if event.endswith("backend_compile_duration"):
            names.append(fun_name)

    jax.monitoring.register_event_duration_secs_listener(listen)
    yield names
    jax.monitoring.unregister_event_duration_listener(listen)


# On a CPU


def test_one_program_serves_any_number_of_nodes_and_any_ties(compiled):
    stress = random_histories(70, 39)  # a length that no other test has
    stress[0] = special_paths(39)["tension"]
    for nodes, steps in ((70, 39), (1, 39), (13, 35)):
        gf.analyse(stress[:nodes, :steps], STEEL, ["findley", "matake"], backend=JaxOnHost())
    assert compiled == ["jit(_tiled_statistics)"]


@pytest.mark.parametrize(("nodes", "planes"), [(1100, 1), (3, 11_001)])
def test_more_nodes_or_planes_than_a_call_holds(nodes, planes):
    rng = np.random.default_rng(0)
    histories, normals = random_histories(nodes, 8), unit(rng.normal(size=(nodes, planes, 3)))
    margin = 2 * margins.rounding() * np.abs(histories).max()
    found = JaxOnHost().plane_statistics(histories, normals, CIRCLE)
    np.testing.assert_allclose(found, EXACT.plane_statistics(histories, normals, CIRCLE), atol=margin)
    coefficients = rng.uniform(-1, 1, (nodes, planes, 6))
    found = JaxOnHost().extremes(histories[:1], coefficients)
    np.testing.assert_allclose(found, EXACT.extremes(histories[:1], coefficients), atol=margin)


@pytest.mark.parametrize("rough_passes", [search.ROUGH_PASSES, (0,)])
def test_the_search_is_not_beaten_by_a_dense_grid(monkeypatch, rough_passes):
    """Without a pass the first level's circles are far too large. None may be taken for a value."""
    monkeypatch.setattr(search, "ROUGH_PASSES", rough_passes)
    histories = np.random.default_rng(0).normal(20, 100, (30, 8, 6))
    weights = np.array([[1.0, 0.3, 0.1]])

    def values_on(normals):
        highest, lowest, shear = get_backend("numba", "float64").plane_statistics(histories, normals, CIRCLE)
        return shear + 0.3 * highest - 0.1 * lowest

    peaks = JaxOnHost().best_planes(histories, weights, CIRCLE, 1)
    np.testing.assert_allclose(peaks.values, values_on(peaks.normals), rtol=margins.rounding())
    on_grid = values_on(hemisphere(20_000)[None]).max(axis=1)
    assert peaks.complete.mean() > 0.9
    assert (peaks.values[:, 0] * (1 + VALUE_TOLERANCE) >= on_grid)[peaks.complete].all()


def test_the_search_tells_two_peaks_from_a_cone():
    paths = special_paths(8)
    histories = np.array([paths["torsion"], paths["tension"], np.zeros((8, 6))])
    peaks = JaxOnHost().best_planes(histories, np.array([[1.0, 0, 0]]), CIRCLE, 8)
    assert peaks.complete.tolist() == [True, False, False]
    np.testing.assert_allclose(peaks.values[:, 0], [200, 150, 0], rtol=1e-3)
    np.testing.assert_allclose(np.abs(peaks.normals[0]).max(axis=0), [1, 1, 0], atol=0.03)


def test_two_programs_count_any_signals(compiled):
    """With ties, with a strip that is exactly full, and with more signals than a strip holds."""
    rng = np.random.default_rng(0)
    for rows, steps, carried in ((3, 1, 1), (3, 2, 0), (300, 125, 3), (2, strips.STRIP - 3, 1)):
        signals = rng.integers(-4, 5, (rows, 1 + carried, steps)).astype(np.float32)
        found, expected = JaxOnHost().rainflow_cycles(signals), EXACT.rainflow_cycles(signals.astype(float))
        np.testing.assert_array_equal(found.ranges, expected.ranges)
        in_cycles = expected.ranges > 0
        for ends, expected_ends in zip(found.carried, expected.carried, strict=True):
            np.testing.assert_allclose(np.array(ends)[:, in_cycles], np.array(expected_ends)[:, in_cycles], atol=1e-5)
    assert len(compiled) <= 2


# The form for a GPU, which JAX runs on its CPU here


@pytest.mark.parametrize(
    "check", [parity.check_statistics, parity.check_counting, parity.check_listed_cycles, parity.check_importance]
)
def test_primitives_on_a_device(check):
    check(JaxOnDevice())


@pytest.mark.parametrize("check", [checking._statistics, checking._ball, checking._counting, checking._layers])
def test_known_histories_on_a_device(check):
    np.testing.assert_allclose(checking._results(JaxOnDevice(), check), checking._expected(check), atol=0.01)


def test_loads_of_like_length_share_a_program_on_a_device(compiled):
    """A triangular wave of amplitude 1, whose cycles each do a damage of 1."""
    backend = JaxOnDevice()
    law, signal = parity.power_law(backend, 1, (1,), 3), backend.asarray(np.ones((1, 1, 2, 1)))
    for cycles in (17, 20, 32):
        loads = backend.asarray(np.tile([1, -1], cycles)[None, :, None])
        assert float(backend.rainflow_damage(loads, signal, law)[0, 0]) == pytest.approx(cycles)
    assert compiled.count("jit(_damage)") == 1


def test_a_table_past_jaxs_indices_is_refused():
    too_long = jax.ShapeDtypeStruct((1, 1 << 30), np.float32)
    with pytest.raises(MemoryError, match="too large"):
        jax.eval_shape(lambda signal: RunningExtremes(jax.numpy, signal, jax.numpy.maximum), too_long)


def test_arrays_stay_on_a_device():
    backend = JaxOnDevice()
    stress = random_histories(3, 8)
    assert isinstance(backend.asarray(stress), jax.Array)
    found = gf.analyse(jax.numpy.asarray(stress), STEEL, "findley", backend=backend)["findley"].value
    expected = gf.analyse(stress, STEEL, "findley", backend=EXACT, precision="float64")["findley"].value
    margins.assert_within(found, expected, 2 * VALUE_TOLERANCE)


# The cache

RUN = """
import jax, numpy as np, gpufatigue_backends
hits = []
jax.monitoring.register_event_listener(lambda event, **_: hits.append(event.endswith("cache_hits")))
backend = gpufatigue_backends.get_backend("jax")
with backend.active():
    highest, _ = backend.extremes(backend.asarray([[[2], [3]]]), backend.asarray([[[5]]]))
print(float(highest[0, 0]), any(hits))
"""


def settings():
    return getattr(jax.config, cache.FOLDER), getattr(jax.config, cache.LEAST_SECONDS)


@pytest.fixture
def own_folder(tmp_path, monkeypatch):
    """Where the cache goes, with JAX's settings as a user has them who has chosen nothing."""
    for name in (cache.FOLDER, cache.LEAST_SECONDS):
        monkeypatch.delenv(name.upper(), raising=False)
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path))
    before = settings()
    jax.config.update(cache.FOLDER, None)
    cache.reset_cache()
    yield tmp_path / "gpufatigue" / "jax"
    for name, value in zip((cache.FOLDER, cache.LEAST_SECONDS), before, strict=True):
        jax.config.update(name, value)
    jax.config.update("jax_enable_compilation_cache", True)
    cache.reset_cache()


def compile_something_new():
    with JaxOnHost().active():
        return float(jax.jit(lambda x: x + 1)(np.float32(2)))


def test_a_second_process_loads_what_the_first_compiled(own_folder):
    runs = [subprocess.run([sys.executable, "-c", RUN], capture_output=True, text=True) for _ in range(2)]
    assert [(run.stdout.strip(), run.stderr) for run in runs] == [("15.0 False", ""), ("15.0 True", "")]
    assert os.name == "nt" or own_folder.stat().st_mode & 0o077 == 0


def test_the_settings_last_until_the_last_thread_is_done(own_folder):
    with JaxOnHost().active(), ThreadPoolExecutor(1) as pool:
        assert pool.submit(compile_something_new).result() == 3
        assert settings() == (str(own_folder), 0)
    assert settings() == (None, 1)


def test_a_folder_that_the_user_names_later_is_used(own_folder, tmp_path):
    compile_something_new()
    ours = sorted(own_folder.iterdir())
    jax.config.update(cache.FOLDER, str(tmp_path / "theirs"))
    compile_something_new()
    assert len(ours) == len(list((tmp_path / "theirs").iterdir())) == 1
    assert settings() == (str(tmp_path / "theirs"), 1)


def test_the_users_least_time_holds(own_folder, monkeypatch):
    jax.config.update(cache.LEAST_SECONDS, 30.0)
    with JaxOnHost().active():
        assert settings() == (str(own_folder), 30)
    jax.config.update(cache.LEAST_SECONDS, 1.0)
    monkeypatch.setenv(cache.LEAST_SECONDS.upper(), "1")
    with JaxOnHost().active():
        assert settings() == (str(own_folder), 1)


@pytest.mark.parametrize("setting", [("jax_enable_compilation_cache", False), (cache.FOLDER, "")])
def test_a_cache_that_is_switched_off_stays_off(own_folder, setting):
    jax.config.update(*setting)
    assert compile_something_new() == 3
    assert not own_folder.parent.exists()


def test_a_folder_that_cannot_be_written_is_done_without(own_folder):
    own_folder.parent.write_text("a file is in the way")
    with warnings.catch_warnings(action="error"):
        assert compile_something_new() == 3


def test_a_damaged_entry_is_compiled_again(own_folder):
    compile_something_new()
    (entry,) = own_folder.iterdir()
    entry.write_bytes(entry.read_bytes()[:50])
    with pytest.warns(UserWarning, match="Error reading persistent compilation cache"):
        assert compile_something_new() == 3
