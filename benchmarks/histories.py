"""Findley on kinds of history that have many equal planes."""

from collections.abc import Iterator

import numpy as np

import gpufatigue as gf

from .baseline import Row, beside_baseline, histories, rate


def rolling_contact(nodes: int) -> np.ndarray:
    """Points under the path of a wheel with traction."""
    contact = gf.hertz_contact(294300, (355, np.inf), (np.inf, 600))
    across, depth = np.random.default_rng(1).uniform([-15, 0], [15, 15], (nodes, 2)).T[:, :, None]
    return contact.stress(np.linspace(-30, 30, 64), across, depth, 0.1).astype(np.float32)


def rows(nodes: int = 32_768) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    time = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]
    kinds = {
        "uniaxial": rng.uniform(50, 300, (nodes, 1, 1)) * (np.sin(time) + 0.3) * np.eye(6)[0],
        "proportional": histories(nodes)[:, :1] * (np.sin(time) + 0.3),
        "bending and torsion, 90° apart": rng.uniform(50, 300, (nodes, 1, 6))
        * (np.sin(time) * np.eye(6)[0] + np.cos(time) * np.eye(6)[3]),
        "rolling contact": rolling_contact(nodes),
    }
    yield ["history", "nodes/s", "to baseline"]
    for name, stress in kinds.items():
        yield [name, *beside_baseline(rate(stress.astype(np.float32)))]
