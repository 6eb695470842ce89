"""Memory that runs out, and the workers of a local cluster."""

from contextlib import nullcontext
from types import SimpleNamespace

import pytest

import gpufatigue as gf
from gpufatigue.assessment import job
from gpufatigue.execution import cluster
from gpufatigue_backends import choice, gpu_count
from support.paths import STEEL, random_histories

STRESS = random_histories(40, 8)


def with_room_for(nodes, error, monkeypatch):
    evaluate = job.evaluate

    def cramped(backend, chunk):
        if len(chunk) > nodes:
            raise error
        return evaluate(backend, chunk)

    monkeypatch.setattr(job, "evaluate", cramped)


@pytest.fixture
def on_workers(monkeypatch):
    """A client that runs each task at once, as a worker would."""

    def submit(task, key):
        outcome = task()
        return SimpleNamespace(result=lambda timeout: outcome)

    client = SimpleNamespace(nthreads=lambda: {"worker": 1}, submit=submit)
    monkeypatch.setattr(
        "gpufatigue.assessment.launch.connect", lambda _, name: nullcontext(cluster.Cluster(client, name))
    )


@pytest.mark.parametrize("scheduler", [None, "local"])
@pytest.mark.parametrize("error", [MemoryError(), RuntimeError("cudaErrorMemoryAllocation: out of memory")])
def test_a_lack_of_memory_halves_the_chunk(on_workers, monkeypatch, error, scheduler):
    expected = gf.analyse(STRESS, STEEL, "crossland", backend="numpy")["crossland"].value
    with_room_for(6, error, monkeypatch)
    found = gf.analyse(STRESS, STEEL, "crossland", backend="numpy", scheduler=scheduler)["crossland"].value
    assert found == pytest.approx(expected, rel=1e-6)


def test_no_memory_at_all_is_an_error_and_others_pass_through(monkeypatch):
    with_room_for(0, MemoryError(), monkeypatch)
    with pytest.raises(gf.InputError, match="no memory for even one node"):
        gf.analyse(STRESS[:4], STEEL, backend="numpy")
    with_room_for(0, ZeroDivisionError(), monkeypatch)
    with pytest.raises(ZeroDivisionError):
        gf.analyse(STRESS[:4], STEEL, backend="numpy")


@pytest.mark.parametrize(("backend", "workers"), [("cupy", 3), ("numba", 5), ("numpy", 5)])
def test_a_local_cluster_suits_the_backend(monkeypatch, backend, workers):
    pytest.importorskip("distributed")
    pytest.importorskip("cupy")

    def three_gpus(count):
        count[0] = 3

    def stop_at(n_workers, **_):
        raise InterruptedError(n_workers)

    monkeypatch.setattr(choice, "_driver", lambda: SimpleNamespace(cuInit=lambda _: 0, cuDeviceGetCount=three_gpus))
    monkeypatch.setenv("NUMBA_NUM_THREADS", "5")
    monkeypatch.setattr("distributed.LocalCluster", stop_at)
    with pytest.raises(InterruptedError, match=f"^{workers}$"), cluster.connect("local", backend):
        pass


def test_no_driver_is_no_gpu(monkeypatch):
    monkeypatch.setattr(choice, "_driver", lambda: None)
    assert [gpu_count(name) for name in ("auto", "cupy", "jax")] == [0, 0, 0]
