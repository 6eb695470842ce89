"""What the correction for plasticity costs, on a model with a tenth of its nodes past the cyclic yield strength."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import gpufatigue as gf
from gpufatigue.notches.notch_curve import NotchCurve
from gpufatigue_backends import deviatoric_coordinates

from .baseline import Row, histories, seconds, time_ratio

MATERIAL = gf.load_material("SAE1045")
RUNS = (
    ("fatemi_socie", None),
    ("smith_watson_topper", None),
    ("kandil_brown_miller", None),
    ("fatemi_socie", "rainflow"),
)


def with_a_tenth_yielding(nodes: int) -> np.ndarray:
    stress = histories(nodes)
    peak = 3**0.5 * np.linalg.norm(deviatoric_coordinates(np, stress), axis=2).max(axis=1)
    return stress * np.float32(NotchCurve.of(MATERIAL, "neuber").cyclic_yield / np.quantile(peak, 0.9))


def rows() -> Iterator[Row]:
    yield ["criterion", "nodes/s, elastic", "time with `neuber`, to elastic"]
    for name, counting in RUNS:
        stress = with_a_tenth_yielding(512 if counting else 8192)
        elastic = partial(gf.analyse, stress, MATERIAL, name, counting=counting)
        ratio = time_ratio(partial(elastic, plasticity="neuber"), elastic)
        yield [name + (", counted" if counting else ""), f"{len(stress) / seconds(elastic):,.0f}", f"{ratio:.2f}×"]
