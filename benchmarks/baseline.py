"""The yardstick: a plain NumPy Findley scan of 3,600 planes, and the histories it is timed on."""

import functools
import time

import numpy as np

import gpufatigue as gf

STEEL = gf.Material(bending_limit=549, torsion_limit=370, youngs_modulus=210e3)


def histories(nodes, steps=64, seed=0):
    """Every component has its own mean and three harmonics of random size and phase."""
    rng, orders = np.random.default_rng(seed), np.arange(1, 4)[:, None]
    waves = rng.normal(0, 100 / orders**2, (nodes, 3, 6)) * np.exp(2j * np.pi * rng.random((nodes, 3, 6)))
    clock = np.exp(2j * np.pi * np.arange(steps) / steps * orders).T
    return (rng.normal(0, 40, (nodes, 1, 6)) + (clock @ waves).imag).astype(np.float32)


def resolvers():
    """``(3, 6, 3600)``: from a tensor to the normal stress and two shear stresses on each plane."""
    tilt, turn = np.radians(3.0 * np.indices((60, 60)).reshape(2, -1))
    normal = np.array([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)])
    level = np.array([-np.sin(turn), np.cos(turn), np.zeros(3600)])
    pairs = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))
    return np.array(
        [
            [normal[i] * along[j] + (i != j) * normal[j] * along[i] for i, j in pairs]
            for along in (normal, level, np.cross(normal, level, axis=0))
        ],
        np.float32,
    )


def scan(stress, k=0.3):
    """The shear amplitude is measured from the middle of the path's bounding box, which is cheap and inexact."""
    (normal, first, second), found = resolvers(), np.empty(len(stress))
    for node, history in enumerate(stress):
        u, v = history @ first, history @ second
        for shear in (u, v):
            shear -= (shear.max(axis=0) + shear.min(axis=0)) / 2
        found[node] = np.max(np.sqrt((u * u + v * v).max(axis=0)) + k * (history @ normal).max(axis=0))
    return found


def seconds(work, repeats=3):
    """The best of a few runs, so that compilation does not count."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


@functools.cache
def baseline_rate():
    stress = histories(1000)
    return len(stress) / seconds(lambda: scan(stress), 4)


def rate(stress, criterion="findley", material=STEEL, **options):
    """Nodes a second, end to end."""
    return len(stress) / seconds(lambda: gf.analyse(stress, material, criterion, **options))


def beside_baseline(nodes_a_second):
    return [f"{nodes_a_second:,.0f}", f"{nodes_a_second / baseline_rate():.3g}×"]
