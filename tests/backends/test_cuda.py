"""All that can be shown of the CUDA path without a GPU. test_backends.py holds its parity tests."""

import importlib.util
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_backends import get_backend
from gpufatigue_backends.contract import VALUE_TOLERANCE
from gpufatigue_backends.cuda.source import KERNELS, OPTIONS, kernel_source
from support import margins, parity
from support.paths import CRITERIA, LIFE_STEEL, STEEL, made, random_histories

ARCHITECTURES = (75, 80, 86, 89, 90, 100, 120)
HAS_CUPY = importlib.util.find_spec("cupy") is not None
SOURCES = [(name, precision) for name in KERNELS for precision in ("float32", "float64")]


def assert_no_spills(log):
    assert re.findall(r"(\d+) bytes spill stores, (\d+) bytes spill loads", log) == [("0", "0")] * len(ARCHITECTURES), (
        log
    )


@pytest.mark.skipif(not shutil.which("nvcc"), reason="nvcc is not installed")
@pytest.mark.parametrize(("name", "precision"), SOURCES)
def test_nvcc_compiles_without_spills(tmp_path, name, precision):
    (tmp_path / "kernel.cu").write_text(kernel_source(name, precision))
    commands = [["nvcc", "-cubin", f"-arch=sm_{sm}", "-Xptxas=-v", *OPTIONS, "kernel.cu"] for sm in ARCHITECTURES]
    assert_no_spills(
        "".join(subprocess.check_output(c, cwd=tmp_path, stderr=subprocess.STDOUT, text=True) for c in commands)
    )


@pytest.mark.skipif(not HAS_CUPY, reason="CuPy is not installed")
@pytest.mark.parametrize(("name", "precision"), SOURCES)
def test_nvrtc_compiles_without_spills(name, precision):
    from cupy_backends.cuda.libs import nvrtc

    log = ""
    for sm in ARCHITECTURES:
        program = nvrtc.createProgram(kernel_source(name, precision), f"{name}.cu", [], [])
        nvrtc.compileProgram(program, [*OPTIONS, f"-arch=sm_{sm}", "--ptxas-options=-v"])
        assert nvrtc.getCUBIN(program).startswith(b"\x7fELF")
        log += nvrtc.getProgramLog(program)
    assert_no_spills(log)


@pytest.mark.skipif(not shutil.which("g++") or sys.platform != "linux", reason="needs g++ on Linux")
def test_under_address_sanitizer():
    runtime = subprocess.check_output(["g++", "-print-file-name=libasan.so"], text=True).strip()
    environment = os.environ | {"LD_PRELOAD": runtime, "ASAN_OPTIONS": "detect_leaks=0"}
    done = subprocess.run(
        [sys.executable, "-m", "support.parity"],
        cwd=Path(__file__).parents[1],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0 and "checked" in done.stdout, done.stderr[-3000:]


def test_float64_kernel(fake_gpu):
    parity.check_statistics(get_backend("cupy", "float64"))


def test_the_stand_in_refuses_to_mix_host_and_device(fake_gpu):
    device = fake_gpu.asarray(np.ones(3))
    for mixed in (lambda: device + np.ones(3), lambda: np.asarray(device), lambda: fake_gpu.sum(np.ones(3))):
        with pytest.raises(TypeError):
            mixed()


def test_auto_checks_the_device_and_histories_stay_on_it(fake_gpu):
    stress = random_histories(2, 7)
    assert gf.analyse(stress, STEEL).backend == "cupy"
    fake_gpu.state.downloads.clear()
    result = gf.analyse(fake_gpu.asarray(stress), STEEL, ["findley", "matake"])
    assert result["findley"].value == pytest.approx(
        gf.analyse(stress, STEEL, backend="numba")["findley"].value, rel=VALUE_TOLERANCE + margins.rounding()
    )
    assert (
        max(np.prod(shape) for shape in fake_gpu.state.downloads) <= 7 * 6
    )  # results, and the worst node for warnings


def test_auto_passes_over_a_device_that_computes_wrongly(fake_gpu, monkeypatch):
    monkeypatch.setattr(fake_gpu.RawKernel, "__call__", lambda *_: None)
    with pytest.warns(UserWarning, match="failed its self-check"):
        assert gf.analyse(random_histories(1), STEEL).backend == "numba"


def test_chunks_follow_free_memory_and_halve_when_it_runs_out(fake_gpu, monkeypatch):
    stress, backend = random_histories(9, 6), get_backend("cupy")
    monkeypatch.setattr(fake_gpu.state, "free", 3_500_000)
    monkeypatch.setattr(fake_gpu.state, "most_nodes", 3)
    fake_gpu.state.launches.clear()
    assert backend.chunk_nodes(6) == 8
    found = gf.analyse(stress, STEEL, "papadopoulos_p1", backend=backend)["papadopoulos_p1"].value
    assert [nodes for _, nodes in fake_gpu.state.launches] == [2, 2, 2, 2, 1]
    assert fake_gpu.state.upload_threads - {threading.get_ident()}
    assert found == pytest.approx(
        gf.analyse(stress, STEEL, "papadopoulos_p1", backend="numba")["papadopoulos_p1"].value, rel=margins.rounding()
    )
    monkeypatch.setattr(fake_gpu.state, "most_nodes", 0)
    with pytest.raises(gf.InputError, match="no memory for even one node"):
        gf.analyse(stress, STEEL, backend=backend)


_SIGNATURES = """
import cupy, inspect, json, operator, sys
for name, count, keywords in json.load(sys.stdin):
    try:
        function = operator.attrgetter(name)(cupy)
        if inspect.isfunction(function):
            inspect.signature(function).bind(*[0] * count, **dict.fromkeys(keywords))
    except (AttributeError, TypeError) as error:
        print(name, error)
"""


@pytest.mark.skipif(not HAS_CUPY, reason="CuPy is not installed")
def test_every_call_exists_in_the_installed_cupy(fake_gpu):
    stress = np.array([random_histories(1, 4)[0], np.outer([1, -1, 0, 0], [99, 0, 0, 0, 0, 0])])
    gf.analyse(stress, LIFE_STEEL, [made(name) for name in CRITERIA], backend="cupy", step=30)
    gf.analyse(stress[:1], LIFE_STEEL, "smith_watson_topper", backend="cupy", counting="rainflow", gate=0.1)
    source = Path(sys.modules["gpufatigue_backends.cuda.backend"].__file__).read_text()
    named = [
        (name, 0, [])
        for name in re.findall(r"cupy\.(cuda\.[\w.]*\w|from_dlpack|get_default_memory_pool|RawKernel)", source)
    ]
    used = json.dumps([*fake_gpu.calls, *named, ("asarray", 1, ["dtype"]), ("empty", 1, ["dtype"]), ("asnumpy", 1, [])])
    assert len(fake_gpu.calls) > 50
    assert subprocess.check_output([sys.executable, "-W", "ignore", "-c", _SIGNATURES], input=used, text=True) == ""
