"""All that can be shown of the CUDA path without a GPU. test_backends.py holds its parity tests."""

import importlib.util
import re
import shutil
import subprocess
import threading

import numpy as np
import pytest

import gpufatigue as gf
from gpufatigue_backends import MEASURES, Backend, get_backend
from gpufatigue_backends.contract import VALUE_TOLERANCE
from gpufatigue_backends.cuda.source import KERNELS, OPTIONS, kernel_source
from support import margins, parity
from support.paths import CRITERIA, LIFE_STEEL, STEEL, made, random_histories, special_paths

ARCHITECTURES = {"float32": (75, 80, 86, 89, 90, 100, 120), "float64": (75, 120)}
HAS_CUPY = importlib.util.find_spec("cupy") is not None
SOURCES = [(name, precision) for name in KERNELS for precision in ARCHITECTURES]


def assert_no_spills(log):
    assert set(re.findall(r"(\d+) bytes spill stores, (\d+) bytes spill loads", log)) == {("0", "0")}, log


@pytest.mark.skipif(not shutil.which("nvcc"), reason="nvcc is not installed")
@pytest.mark.parametrize("name", KERNELS)
def test_nvcc_compiles_without_spills(tmp_path, name):
    (tmp_path / "kernel.cu").write_text(kernel_source(name, "float32"))
    command = ["nvcc", "-cubin", "-arch=sm_89", "-Xptxas=-v", *OPTIONS, "kernel.cu"]
    assert_no_spills(subprocess.check_output(command, cwd=tmp_path, stderr=subprocess.STDOUT, text=True))


@pytest.mark.skipif(not HAS_CUPY, reason="CuPy is not installed")
@pytest.mark.parametrize(("name", "precision"), SOURCES)
def test_nvrtc_compiles_without_spills(name, precision):
    from cupy_backends.cuda.libs import nvrtc

    for sm in ARCHITECTURES[precision]:
        program = nvrtc.createProgram(kernel_source(name, precision), f"{name}.cu", [], [])
        nvrtc.compileProgram(program, [*OPTIONS, "-ftz=true", f"-arch=sm_{sm}", "--ptxas-options=-v"])
        assert nvrtc.getCUBIN(program).startswith(b"\x7fELF")
        assert_no_spills(nvrtc.getProgramLog(program))


FAULTY = """extern "C" __global__ void faulty(float* numbers, int fault) {
    if (fault == 0) numbers[threadIdx.x] = 1;
    if (fault == 1 && threadIdx.x) __syncthreads();
}"""


@pytest.mark.parametrize(("fault", "message"), [(0, "out of bounds"), (1, "divergent barrier")])
def test_the_emulator_finds_faults(emulated_gpu, fault, message):
    import cupy

    numbers = cupy.empty(3, "float32")
    assert np.isnan(numbers.get()).all()
    cupy.RawKernel(FAULTY, "faulty")((1,), (4,), (numbers, np.int32(fault)))
    with pytest.raises(RuntimeError, match=message):
        emulated_gpu.raise_errors()


def test_float64_kernels(emulated_gpu):
    backend = get_backend("cupy", "float64")
    parity.check_statistics(backend)
    stress, name = random_histories(2, 8), "lu_energy_simplified"  # four searches in a row
    found, expected = (
        gf.analyse(stress, LIFE_STEEL, made(name), backend=each, precision="float64", step=15)[name].value
        for each in (backend, "numba")
    )
    margins.assert_within(found, expected, margins.on_a_found_plane(stress, "float64"))


def test_auto_checks_the_device_and_histories_stay_on_it(emulated_gpu):
    import cupy

    stress = random_histories(2, 200).astype("float32")
    assert gf.analyse(stress, STEEL).backend == "cupy"
    emulated_gpu.reset()
    result = gf.analyse(cupy.asarray(stress), STEEL, ["findley", "matake"])
    expected = gf.analyse(stress, STEEL, backend="numba")["findley"].value
    assert result["findley"].value == pytest.approx(expected, rel=VALUE_TOLERANCE + margins.rounding())
    # The results, and the worst node for warnings.
    assert max(copy.bytes for copy in emulated_gpu.downloads) <= stress[0].nbytes


@pytest.mark.parametrize("broken", KERNELS)
def test_a_kernel_that_computes_wrongly_gives_no_result(emulated_gpu, monkeypatch, broken):
    from gpufatigue_backends.cuda.card import Card

    launch = Card.launch
    monkeypatch.setattr(Card, "launch", lambda card, kernel, *rest: kernel == broken or launch(card, kernel, *rest))
    with pytest.raises(gf.InputError, match="'cupy' (failed its self-check|is unavailable)"):
        gf.analyse(random_histories(1), STEEL, backend="cupy")
    with pytest.warns(UserWarning, match="auto passes over"):
        assert gf.analyse(random_histories(1), STEEL).backend == "numba"


def test_the_device_report(emulated_gpu, monkeypatch, tmp_path, cli):
    from gpufatigue.cli import device_benchmark, doctor

    cases = [case for case in device_benchmark.cases() if case.label in ("crossland", "sines")]
    monkeypatch.setattr(device_benchmark, "cases", lambda: cases)
    monkeypatch.setattr(doctor, "NAMES", ["cupy"])
    monkeypatch.setattr(doctor, "_NODES_ON_GPU", 16)
    monkeypatch.setattr(doctor, "_STEPS", 8)
    monkeypatch.chdir(tmp_path)
    assert cli("doctor", "--benchmark")[0] == 0
    report = (tmp_path / "gpufatigue-device.md").read_text("utf-8")
    assert "Device: PTX on the CPU" in report and len(re.findall(r"\| ok \| \S+ \| [\d,]+ \| [\d,]+ \|", report)) == 2

    backend = get_backend("cupy")
    ball = backend.smallest_ball
    monkeypatch.setattr(backend, "smallest_ball", lambda points: ball(1.01 * points))
    code, text = cli("doctor", "--benchmark")
    assert code == 1 and text.count("WRONG") == 2

    (tmp_path / "notes.md").write_text("mine")
    code, text = cli("doctor", "--benchmark", "notes.md")
    assert code == 2 and "is no device report" in text and (tmp_path / "notes.md").read_text() == "mine"


def test_chunks_follow_free_memory_and_halve_when_it_runs_out(emulated_gpu, monkeypatch):
    stress, backend, name = random_histories(9, 2000), get_backend("cupy"), "crossland"
    with emulated_gpu.only_free(3_500_000):
        assert backend.chunk_nodes(6) == 8
    monkeypatch.setattr(backend, "chunk_nodes", lambda steps: 8)
    chunks = []
    with emulated_gpu.only_free(900_000):
        found = gf.analyse(stress, STEEL, name, backend=backend, progress=chunks.append)[name].value
    assert max(chunks) < 8 and sum(chunks) == 9
    assert {copy.thread for copy in emulated_gpu.uploads} - {threading.get_ident()}
    assert found == pytest.approx(gf.analyse(stress, STEEL, name, backend="numba")[name].value, rel=margins.rounding())
    with emulated_gpu.only_free(1000), pytest.raises(gf.InputError, match="no memory for even one node"):
        gf.analyse(stress, STEEL, backend=backend)


@pytest.mark.parametrize("name", CRITERIA)
def test_a_criterion_takes_few_launches_and_only_our_kernels(emulated_gpu, name):
    """So it needs neither cuBLAS, cuSOLVER nor Thrust, and nothing is compiled for it."""
    backend = get_backend("cupy")
    stress = np.array([random_histories(1, 4)[0], special_paths(4)["tension with mean"]])
    emulated_gpu.reset()
    gf.analyse(stress, LIFE_STEEL, made(name), backend=backend, step=30)
    assert {launch.kernel for launch in emulated_gpu.launches} <= set(KERNELS)
    assert len(emulated_gpu.launches) <= 60


@pytest.mark.parametrize(
    ("name", "channels", "samples"),
    [("smith_watson_topper", "ab", 4), ("matake", "ab", 20), ("findley", "a", 3000), ("findley", "ab", 12_000)],
)
def test_counting_takes_only_our_kernels(emulated_gpu, name, channels, samples):
    """On any plane, on a picked one, for a single signal, and with the search on a short history."""
    backend, rng = get_backend("cupy"), np.random.default_rng(0)
    cases = {channel: rng.normal(0, 100, (1, 6)) for channel in channels}
    model = gf.superpose(cases, {channel: rng.normal(size=samples) for channel in channels})
    material = LIFE_STEEL.replace(sn_slope=5, sn_knee_cycles=2e6)
    found, expected = (
        gf.analyse(model, material, name, backend=each, counting="rainflow", gate=0.1)[name].damage
        for each in (backend, "numba")
    )
    assert found == pytest.approx(expected, rel=0.01)
    assert {launch.kernel for launch in emulated_gpu.launches} <= set(KERNELS)


@pytest.mark.parametrize("name", ["findley", "dang_van"])
def test_the_cost_of_a_chunk(emulated_gpu, name):
    """With a tensile strength so low that static failure has to be looked at."""
    backend, nodes = get_backend("cupy"), 20
    emulated_gpu.reset()
    gf.analyse(random_histories(nodes, 72), STEEL.replace(tensile_strength=500), name, backend=backend)
    assert len(emulated_gpu.launches) <= 20
    assert len(emulated_gpu.downloads) <= 2
    assert sum(launch.instructions for launch in emulated_gpu.launches) <= 4.5e6 * nodes


@pytest.mark.parametrize("precision", ["float32", "float64"])
def test_static_failure_is_found_at_the_worst_instant(emulated_gpu, precision):
    """Tension, compression and shear decide in turn. Under pressure, a far larger von Mises stress does not count."""
    confined = [-3000, -1000, -1000, 0, 0, 0]
    instants = [[1300, 1300, 900, 0, 0, 0], [-1400, 0, 0, 0, 0, 0], [0, 0, 0, 0, 900, 0]]
    stress = np.array([[confined, np.multiply(instant, 0.999), instant, np.zeros(6)] for instant in instants])
    strengths = np.array([1250, 1300, 1350])
    enduring = gf.Material(bending_limit=1200, torsion_limit=1200, tensile_strength=strengths)

    class Blind(gf.PlaneCriterion):
        def on_plane(self, plane, material):
            return 0 * plane.normal_max + 1

    result = gf.analyse(stress, enduring, Blind(), backend="cupy", precision=precision, step=30)
    assert result["blind"].utilisation == pytest.approx([1300, 1400, 900 * 3**0.5] / strengths, rel=1e-6)


def test_a_node_without_data_brings_no_history_back(emulated_gpu):
    backend = get_backend("cupy")
    stress = random_histories(6, 50)
    stress[1], stress[2, 3] = np.nan, np.nan
    emulated_gpu.reset()
    result = gf.analyse(stress, STEEL, backend=backend)
    assert np.isnan(result["findley"].value).tolist() == [False, True, True, False, False, False]
    assert result.verdict.state == "incomplete"
    assert max(copy.bytes for copy in emulated_gpu.downloads) < 4 * stress[0].size


def test_the_next_block_is_read_while_this_one_is_computed(emulated_gpu, monkeypatch):
    """Each chunk waits until the next has been read. A long history makes blocks of a single chunk, as here."""
    from gpufatigue.assessment import job

    monkeypatch.setattr("gpufatigue.execution.runner.BLOCK_VALUES", 1)
    backend, read, evaluate = get_backend("cupy"), job.Job.chunk, job.evaluate
    was_read = [threading.Event() for _block in range(3)]
    overlapped = []

    def reading(self, rows):
        was_read[rows.start // 16].set()
        return read(self, rows)

    def evaluating(backend, chunk):
        overlapped.append(was_read[min(len(overlapped) + 1, 2)].wait(5))
        return evaluate(backend, chunk)

    monkeypatch.setattr(job.Job, "chunk", reading)
    monkeypatch.setattr(job, "evaluate", evaluating)
    gf.analyse(random_histories(48, 8), STEEL, "crossland", backend=backend)
    assert overlapped == [True] * 3


def test_counting_a_few_hundred_nodes_fills_a_large_card(emulated_gpu, monkeypatch):
    """The kernel is only asked for, and not run. 128 multiprocessors hold 65,536 of its threads."""
    backend, asked_for = get_backend("cupy"), []
    monkeypatch.setattr(backend.card, "launch", lambda kernel, groups, threads, *_: asked_for.append(groups * threads))
    monkeypatch.setattr(backend._tape, "download", lambda view: 0)
    law = parity.power_law(backend, 200, (1,), 3)
    backend.rainflow_damage(backend.asarray(np.ones((1, 100_000, 1))), backend.asarray(np.ones((200, 9, 2, 1))), law)
    assert asked_for[-1] >= 65_536


def test_a_node_that_overflows_is_redone_alone(emulated_gpu):
    backend = get_backend("cupy")
    stress = random_histories(6, 8)
    stress[2] = special_paths(8)["tension"]
    emulated_gpu.reset()
    found = gf.analyse(stress, STEEL, backend=backend)["findley"].utilisation
    assert found[2] == pytest.approx(300 / STEEL.bending_limit, rel=VALUE_TOLERANCE)
    assert [launch.blocks for launch in emulated_gpu.launches if launch.kernel == "bounded_search"] == [6]
    assert max(emulated_gpu.launches, key=lambda launch: launch.longest_thread).blocks == 1


def test_long_histories_make_more_launches_and_no_longer_ones(emulated_gpu, monkeypatch):
    """With the limit lowered, so that 1,500 steps are long."""
    backend, reference = get_backend("cupy"), Backend("float64")
    monkeypatch.setattr(backend.card, "longest_thread", 100_000)
    stress = random_histories(2, 1500)
    normals = np.eye(3)[None]
    layers = np.tile(np.linspace([20, 0, 0], [200, 0.1, 0.05], 32).T, (2, 1, 1))
    primitives = [
        lambda on: on.plane_statistics(on.asarray(stress), on.asarray(normals), MEASURES["circle"]),
        lambda on: on.smallest_ball(on.asarray(stress[:, :, :5])),
        lambda on: [on.layer_sums(on.asarray(stress[:, ::5]), on.asarray(layers))],
    ]
    emulated_gpu.reset()
    for primitive in primitives:
        for found, expected in zip(primitive(backend), primitive(reference), strict=True):
            np.testing.assert_allclose(backend.to_host(found), expected, atol=0.01)
    assert max(launch.longest_thread for launch in emulated_gpu.launches) <= 100_000


def test_a_history_too_long_for_the_search_kernel_takes_the_portable_search(emulated_gpu, monkeypatch):
    backend = get_backend("cupy")
    monkeypatch.setattr(backend.card, "longest_thread", 100_000)
    stress = random_histories(2, 40)
    emulated_gpu.reset()
    found, expected = (gf.analyse(stress, STEEL, backend=each)["findley"].value for each in (backend, "numba"))
    assert found == pytest.approx(expected, rel=VALUE_TOLERANCE + margins.rounding())
    assert {launch.kernel for launch in emulated_gpu.launches} == {"tape"}
    assert max(launch.longest_thread for launch in emulated_gpu.launches) <= 100_000


def counted(backend, loads, coefficients, weights):
    law = parity.power_law(backend, len(coefficients), weights, 3)
    return backend.to_host(backend.rainflow_damage(backend.asarray(loads), backend.asarray(coefficients), law))


@pytest.mark.parametrize("weights", [(1, 0.3, 0.2, 0.1), (1, 0.3, 0.2, 0.1, 0.1, 0.2, 0.3)])
@pytest.mark.parametrize("kind", ["round numbers", "a walk", "a ring-down"])
def test_counting_in_stretches_gives_the_same_loops(emulated_gpu, monkeypatch, kind, weights):
    """Round numbers tie and stay level across the borders, a walk has long loops, and a ring-down a deep stack."""
    backend = get_backend("cupy")
    monkeypatch.setattr("gpufatigue_backends.cuda.counting.SHORTEST_STRETCH", 1)
    monkeypatch.setattr("gpufatigue_backends.cuda.counting.MOST_SCRATCH_BYTES", 40_000)
    rng = np.random.default_rng(0)
    loads = rng.integers(-1, 2, (2, 700, 2))
    if kind == "a walk":
        loads = np.cumsum(loads, axis=1)
    if kind == "a ring-down":
        loads = loads + (np.arange(700, 0, -1) * np.resize([3, 1, -3, -1], 700))[:, None]
    coefficients = rng.integers(1, 4, (2, 3, 4 if len(weights) == 7 else 2, 2)) / 8
    signals = coefficients @ loads.mT[:, None]
    expected = [[parity.slow_count(each[0], each[1:], weights, 3) for each in node] for node in signals]
    np.testing.assert_allclose(counted(backend, loads, coefficients, weights), expected, rtol=30 * margins.rounding())


def test_a_million_samples_are_spread_over_many_short_threads(emulated_gpu):
    backend = get_backend("cupy")
    block = np.random.default_rng(0).normal(size=(100, 1))
    emulated_gpu.reset()
    found = counted(backend, np.tile(block, (10_000, 1))[None], np.ones((1, 1, 2, 1)), (1,))
    assert found[0, 0] == pytest.approx(10_000 * parity.slow_count(block[:, 0], block.T, (1,), 3), rel=1e-4)
    assert max(launch.blocks for launch in emulated_gpu.launches) == backend.card.resident_threads // 32
    assert max(launch.longest_thread for launch in emulated_gpu.launches) < backend.card.longest_thread


def test_a_stack_too_deep_for_the_kernel_is_counted_without_one(emulated_gpu, monkeypatch):
    backend = get_backend("cupy")
    monkeypatch.setattr("gpufatigue_backends.cuda.counting.CAPACITIES", (4,))
    amplitudes = np.arange(9.0, 0, -1)
    loads = np.outer(amplitudes, [1, -1]).reshape(1, -1, 1)
    assert counted(backend, loads, np.ones((1, 1, 2, 1)), (1,))[0, 0] == pytest.approx(sum(amplitudes**3), rel=1e-5)


@pytest.mark.parametrize(("shortest_stretch", "kinds"), [(1, 2), (1, 4), (1000, 2)])
def test_importance_is_that_of_the_portable_form(emulated_gpu, monkeypatch, shortest_stretch, kinds):
    def importance(backend):
        law = parity.power_law(backend, 2, (1, 0.3, 0, 0.1), 3)
        return backend.to_host(backend.rainflow_importance(backend.asarray(loads), backend.asarray(coefficients), law))

    monkeypatch.setattr("gpufatigue_backends.cuda.counting.SHORTEST_STRETCH", shortest_stretch)
    rng = np.random.default_rng(0)
    loads, coefficients = rng.normal(size=(1, 700, 2)).cumsum(axis=1), rng.normal(size=(2, 3, kinds, 2))
    np.testing.assert_allclose(importance(get_backend("cupy")), importance(Backend("float64")), atol=1e-3)
    assert "rainflow" in {launch.kernel for launch in emulated_gpu.launches[-3:]}


@pytest.mark.parametrize("kinds", [1, 2, 3])
@pytest.mark.parametrize("shortest_stretch", [1, 1000])
def test_cycles_are_those_of_the_portable_form(emulated_gpu, monkeypatch, shortest_stretch, kinds):
    def listed(backend, signals):
        cycles = backend.rainflow_cycles(backend.asarray(signals))
        fields = [cycles.ranges, *(field for extremes in cycles.carried for field in extremes)]
        rows = np.stack([backend.to_host(field) for field in fields], axis=2)
        return np.concatenate([sorted(row[row[:, 0] > 0].tolist()) for row in rows])

    monkeypatch.setattr("gpufatigue_backends.cuda.counting.SHORTEST_STRETCH", shortest_stretch)
    signals = np.round(1024 * np.random.default_rng(0).normal(size=(2, kinds, 300)).cumsum(axis=2))
    np.testing.assert_allclose(listed(get_backend("cupy"), signals), listed(Backend("float64"), signals), atol=0.01)
