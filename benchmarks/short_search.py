"""The damage that the search on a short history finds, beside that of the same search on the whole history."""

import time
import warnings
from collections.abc import Iterator

import numpy as np

import gpufatigue as gf

from .baseline import STEEL, Row
from .service_loads import BANDS, FEATURES, KINDS, service_load

NODES = 8
SAMPLES = 100_000
LOADS = range(10 * KINDS, 12 * KINDS)
"""The search was developed on the lower numbers."""


def damage_and_seconds(model: gf.Model, slope: int, search: str) -> tuple[np.ndarray, float]:
    """The exhaustive search is the whole history's, and a grid that is here too coarse to add to it."""
    steel = STEEL.replace(sn_slope=slope, sn_knee_cycles=2e6)
    start = time.process_time()
    with warnings.catch_warnings(action="ignore", category=gf.FatigueWarning):
        result = gf.analyse(model, steel, counting="rainflow", search=search, step=90 if search != "bounded" else 3)
    return np.asarray(result["findley"].damage), time.process_time() - start


def rows() -> Iterator[Row]:
    yield ["load", "nodes", "lowest damage", "median", "highest", "median rate, by CPU time"]
    shares: dict[str, list[float]] = {feature: [] for feature in FEATURES}
    rates: dict[str, list[float]] = {feature: [] for feature in FEATURES}
    for number in LOADS:
        load = service_load(number, NODES, SAMPLES)
        feature = list(FEATURES)[number // len(BANDS) % len(FEATURES)]
        short, short_seconds = damage_and_seconds(load.model, load.slope, "bounded")
        whole, whole_seconds = damage_and_seconds(load.model, load.slope, "exhaustive")
        shares[feature] += list(short / whole)
        rates[feature].append(whole_seconds / short_seconds)
    for feature in FEATURES:
        quantiles = [f"{share:.3f}" for share in np.quantile(shares[feature], [0, 0.5, 1])]
        yield [feature, len(shares[feature]), *quantiles, f"{np.median(rates[feature]):.1f}×"]
