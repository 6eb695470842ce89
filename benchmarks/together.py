"""Several criteria in one run, beside a run for each."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import gpufatigue as gf

from .baseline import STEEL, Row, histories, time_ratio

MATERIAL = STEEL.replace(tensile_strength=1250, yield_strength=1050, hardness=350)

GROUPS = (
    ["matake", "mcdiarmid"],
    ["fatemi_socie", "kandil_brown_miller", "wang_brown", "shang_wang", "chen_shang", "varvani_farahani"],
    ["sines", "crossland", "dang_van"],
    ["findley", "matake", "dang_van"],
)


def one_by_one(stress: np.ndarray, names: list[str]) -> None:
    for name in names:
        gf.analyse(stress, MATERIAL, name)


def rows() -> Iterator[Row]:
    yield ["criteria", "time, to a run for each"]
    stress = histories(16_384)
    for names in GROUPS:
        ratio = time_ratio(partial(gf.analyse, stress, MATERIAL, names), partial(one_by_one, stress, names), 5)
        yield [", ".join(f"`{name}`" for name in names), f"{ratio:.2f}×"]
