"""Rainflow damage with Findley, beside a NumPy loop over the 3° grid with pyLife's compiled counter."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import gpufatigue as gf

from .baseline import STEEL, Row, resolvers, seconds
from .isolated import isolated

MATERIAL = STEEL.replace(sn_slope=8, sn_knee_cycles=2e6)


def model(nodes: int, samples: int) -> gf.Model:
    rng = np.random.default_rng(0)
    cases = {name: rng.normal(0, 60, (nodes, 6)) for name in "abc"}
    return gf.superpose(
        cases, {name: np.convolve(rng.normal(size=samples), np.hanning(9) / 1.7, "same") for name in "abc"}
    )


def loop(history: np.ndarray, directions: int) -> float:
    """On one node, with that many shear directions a plane. It leaves out the normal stress, which flatters it."""
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    _, first, second = resolvers()
    worst = 0.0
    for angle in np.arange(directions) * np.pi / directions:
        for plane in (np.cos(angle) * first + np.sin(angle) * second).T:
            cycles = FourPointDetector(recorder=LoopValueRecorder()).process(history @ plane).recorder
            worst = max(worst, np.sum(np.abs(np.subtract(cycles.values_to, cycles.values_from)) ** 8))
    return worst


def run(nodes: int, samples: int) -> float:
    gf.analyse(model(2, 50), MATERIAL, counting="rainflow")
    loads = model(nodes, samples)
    return seconds(lambda: gf.analyse(loads, MATERIAL, counting="rainflow"), 1)


def rows() -> Iterator[Row]:
    history = model(1, 10_000).stress[0]
    loops = [seconds(partial(loop, history, count), 1) for count in (60, 1)]
    ratios = ["to the loop", "to the loop, with one direction a plane"]
    yield ["nodes", "samples", "seconds", "µs a node-sample", *ratios, "peak memory (GB)"]
    for nodes, samples in ((1000, 10_000), (50, 40_000), (5000, 500)):
        taken, memory = isolated(run, nodes, samples)
        ratios = [f"{loop_seconds * nodes / taken:.0f}×" for loop_seconds in loops]
        if samples != len(history):
            ratios = ["", ""]
        yield [
            f"{nodes:,}",
            f"{samples:,}",
            f"{taken:.0f}",
            f"{1e6 * taken / nodes / samples:.1f}",
            *ratios,
            f"{memory:.2f}",
        ]
