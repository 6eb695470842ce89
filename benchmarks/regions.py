"""What materials by set cost, against one material for all."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import gpufatigue as gf

from .baseline import STEEL, Row, histories, time_ratio


def rows(nodes: int = 100_000) -> Iterator[Row]:
    stress = histories(nodes)
    yield ["sets", "their nodes", "time, to one material"]
    for count in (2, 10):
        in_runs = np.arange(nodes) * count // nodes
        for order, owner in (("in runs", in_runs), ("scattered", np.random.default_rng(0).permutation(in_runs))):
            sets = {f"SET{number}": np.flatnonzero(owner == number) for number in range(count)}
            model = gf.Model(stress, node_sets=sets)
            materials = {name: STEEL.replace(torsion_limit=350 + number) for number, name in enumerate(sets)}
            ratio = time_ratio(partial(gf.analyse, model, materials), partial(gf.analyse, model, STEEL))
            yield [count, order, f"{ratio:.2f}×"]
