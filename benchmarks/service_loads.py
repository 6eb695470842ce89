"""Seeded service loads of many kinds, among them those that a search on a short history finds hardest."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.signal import fftconvolve

import gpufatigue as gf

Generator = np.random.Generator

CHANNELS = (2, 3, 4, 6, 12)
SLOPES = (3, 4, 5, 8, 10, 12, 15)


class ServiceLoad(NamedTuple):
    name: str
    model: gf.Model
    slope: int


def _filtered(rng: Generator, samples: int, response: np.ndarray) -> np.ndarray:
    """Gaussian noise with a standard deviation of 1."""
    noise = fftconvolve(rng.normal(size=samples + len(response) - 1), response, "valid")
    return np.asarray(noise / noise.std())


def _narrow(rng: Generator, samples: int) -> np.ndarray:
    period = rng.uniform(8, 30)
    clock = np.arange(int(12 * period))
    return _filtered(rng, samples, np.hanning(len(clock)) * np.sin(2 * np.pi * clock / period))


def _broad(rng: Generator, samples: int) -> np.ndarray:
    return _filtered(rng, samples, np.hanning(rng.integers(3, 12)))


def _road(rng: Generator, samples: int) -> np.ndarray:
    """Most of the power at low frequencies."""
    return _filtered(rng, samples, np.exp(-np.arange(2000) / rng.uniform(10, 300)))


def _smooth(rng: Generator, samples: int) -> np.ndarray:
    return _filtered(rng, samples, np.hanning(rng.integers(40, 200)))


def _two_bands(rng: Generator, samples: int) -> np.ndarray:
    return 0.8 * _smooth(rng, samples) + 0.6 * _narrow(rng, samples)


def _hum(rng: Generator, samples: int) -> np.ndarray:
    return 1.4 * np.sin(np.arange(samples) * rng.uniform(0.1, 0.6) + rng.uniform(0, 7)) + 0.1 * _broad(rng, samples)


def _overloads(rng: Generator, loads: np.ndarray) -> np.ndarray:
    for start in rng.integers(0, len(loads) - 40, rng.integers(2, 12)):
        length = rng.integers(3, 40)
        loads[start : start + length] += np.outer(np.hanning(length), rng.normal(0, 6, loads.shape[1]))
    return loads


def _means(rng: Generator, loads: np.ndarray) -> np.ndarray:
    stretch = np.searchsorted(np.sort(rng.integers(0, len(loads), 6)), np.arange(len(loads)))
    return np.asarray(loads + rng.normal(0, 3, (7, loads.shape[1]))[stretch])


def _bursts(rng: Generator, loads: np.ndarray) -> np.ndarray:
    """Each channel has its own rough stretches."""
    for channel in loads.T:
        for start in rng.integers(0, len(loads), 4):
            channel[start : start + len(loads) // rng.integers(10, 300)] *= rng.uniform(1.2, 2.5)
    return loads


def _rare_and_many(rng: Generator, loads: np.ndarray) -> np.ndarray:
    """A few hundred large cycles in the first channel rival the many small ones of the others."""
    loads[:, 0] = 0
    for start in rng.integers(0, len(loads) - 20, len(loads) // 300):
        loads[start : start + 20, 0] = rng.normal(3.5, 0.7) * np.sin(np.linspace(0, 2 * np.pi, 20))
    return loads


BANDS: dict[str, Callable[[Generator, int], np.ndarray]] = {
    "narrow band": _narrow,
    "broad band": _broad,
    "road": _road,
    "smooth": _smooth,
    "two bands": _two_bands,
    "hum": _hum,
}
FEATURES: dict[str, Callable[[Generator, np.ndarray], np.ndarray]] = {
    "steady": lambda rng, loads: loads,
    "overloads": _overloads,
    "means": _means,
    "bursts": _bursts,
    "rare and many": _rare_and_many,
    "preload": lambda rng, loads: loads,
}
KINDS = len(BANDS) * len(FEATURES)


def service_load(number: int, nodes: int, samples: int) -> ServiceLoad:
    """Every ``KINDS`` numbers hold each band with each feature. Half of the nodes are in plane stress."""
    rng = np.random.default_rng(number)
    band = list(BANDS)[number % len(BANDS)]
    feature = list(FEATURES)[number // len(BANDS) % len(FEATURES)]
    channels, slope = CHANNELS[number % len(CHANNELS)], SLOPES[number % len(SLOPES)]
    loads = FEATURES[feature](rng, np.column_stack([BANDS[band](rng, samples) for _ in range(channels)]))

    def tensors(size: float) -> np.ndarray:
        stress = rng.normal(0, size, (nodes, 6))
        stress[::2] *= [1, 1, 0, 1, 0, 0]
        return stress

    cases = {f"load {channel}": tensors(40 / channels**0.5) for channel in range(channels)}
    model = gf.superpose(cases, dict(zip(cases, loads.T, strict=True)), tensors(200) if feature == "preload" else ())
    return ServiceLoad(f"{band}, {feature}, {channels} channels, slope {slope}", model, slope)
