"""What counting 100,000 samples costs with other criteria, beside Findley."""

from collections.abc import Iterator

import gpufatigue as gf

from .baseline import Row, seconds
from .counting import cases_and_loads

NAMES = ("findley", "normal_stress", "principal_stress", "smith_watson_topper", "fatemi_socie", "matake", "wang_brown")
RUNS = ((3, 40), (1, 1000))
"""Channels and nodes."""

MATERIAL = gf.estimate_material("steel", tensile_strength=2000, yield_strength=1700).replace(sn_slope=8)


def run(name: str, channels: int, nodes: int) -> float:
    gf.analyse(gf.superpose(*cases_and_loads(channels, 2, 5000)), MATERIAL, name, counting="rainflow")
    model = gf.superpose(*cases_and_loads(channels, nodes, 100_000))
    return seconds(lambda: gf.analyse(model, MATERIAL, name, counting="rainflow"), 1)


def rows() -> Iterator[Row]:
    yield ["criterion", "time to `findley`, three channels", "one channel"]
    times = {name: [run(name, *size) for size in RUNS] for name in NAMES}
    for name in NAMES[1:]:
        ratios = (taken / findley for taken, findley in zip(times[name], times["findley"], strict=True))
        yield [f"`{name}`", *(f"{ratio:.2g}×" for ratio in ratios)]
