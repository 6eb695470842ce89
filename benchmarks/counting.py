"""Rainflow damage with Findley, beside one count of a load signal by pyLife's compiled counter and beside a release."""

from collections.abc import Iterator

import numpy as np

import gpufatigue as gf

from .baseline import STEEL, Row, seconds
from .isolated import isolated
from .side_by_side import RELEASE, run_in, unpacked_release

MATERIAL = STEEL.replace(sn_slope=8, sn_knee_cycles=2e6)

RELEASE_NODES = 8

IN_RELEASE = """
import sys, time, numpy as np, gpufatigue as gf
cases, loads = (dict(np.load(name)) for name in sys.argv[1:])
steel = gf.Material(bending_limit=549, torsion_limit=370, youngs_modulus=210e3, sn_slope=8, sn_knee_cycles=2e6)
gf.analyse(gf.superpose(cases, {name: load[:50] for name, load in loads.items()}), steel, counting="rainflow")
start = time.perf_counter()
gf.analyse(gf.superpose(cases, loads), steel, counting="rainflow")
print(time.perf_counter() - start)
"""

RUNS = (
    (3, 400, 100_000),
    (1, 10_000, 100_000),
    (12, 100, 100_000),
    (3, 1000, 10_000),
    (3, 80, 1_000_000),
    (1, 1000, 1_000_000),
    (3, 5000, 500),
)
"""Channels, nodes and samples."""


def cases_and_loads(channels: int, nodes: int, samples: int) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Random tensors, under broad-band noise that turns at about every fourth sample."""
    rng = np.random.default_rng(0)
    names = [f"load{channel}" for channel in range(channels)]
    loads = {name: np.convolve(rng.normal(size=samples), np.hanning(9) / 1.7, "same") for name in names}
    return {name: rng.normal(0, 100 / channels**0.5, (nodes, 6)) for name in names}, loads


def pylife_seconds(samples: int) -> float:
    """The median, since ours is an average over a long run too."""
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    (signal,) = cases_and_loads(1, 1, samples)[1].values()
    times = [seconds(lambda: FourPointDetector(recorder=LoopValueRecorder()).process(signal), 1) for _ in range(300)]
    return float(np.median(times))


def run(channels: int, nodes: int, samples: int) -> float:
    """Seconds a node."""
    gf.analyse(gf.superpose(*cases_and_loads(channels, 2, 5000)), MATERIAL, counting="rainflow")
    model = gf.superpose(*cases_and_loads(channels, nodes, samples))
    return seconds(lambda: gf.analyse(model, MATERIAL, counting="rainflow"), 1) / nodes


def release_seconds(channels: int, samples: int) -> float | None:
    """Likewise, or None outside a checkout that has the release."""
    with unpacked_release() as folder:
        if folder is None:
            return None
        names = ["cases.npz", "loads.npz"]
        for name, arrays in zip(names, cases_and_loads(channels, RELEASE_NODES, samples), strict=True):
            np.savez(folder / name, allow_pickle=False, **arrays)
        return float(run_in(folder, IN_RELEASE, *names)) / RELEASE_NODES


def rows() -> Iterator[Row]:
    columns = ["ms a node", "pyLife counts a node", f"rate, to {RELEASE}", "peak memory (GB)"]
    yield ["channels", "nodes", "samples", *columns]
    for channels, nodes, samples in RUNS:
        taken, memory = isolated(run, channels, nodes, samples)
        earlier = release_seconds(channels, samples) if samples == 100_000 else None
        counts = taken / pylife_seconds(samples)
        to_release = "" if earlier is None else f"{earlier / taken:,.0f}×"
        yield [
            channels,
            f"{nodes:,}",
            f"{samples:,}",
            f"{1e3 * taken:.3g}",
            f"{counts:.3g}",
            to_release,
            f"{memory:.2f}",
        ]
