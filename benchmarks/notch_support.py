"""Building notch support for a cube of a million nodes with a hole through it.

``python -m benchmarks.notch_support NODES`` runs another size.
"""

import sys
import time
from collections.abc import Iterator

import numpy as np

import gpufatigue as gf
from gpufatigue.notches.support.body import Body
from gpufatigue.notches.support.critical_distance import critical_distance
from gpufatigue.notches.support.gradient import gradient_support
from gpufatigue.notches.support.rays import inward_rays
from validation.kirsch import stress_at
from validation.meshing import mapped_mesh

from .baseline import Row
from .isolated import isolated

NODES_A_CELL = {"hexahedron": 1, "hexahedron20": 4, "tetra": 1, "tetra10": 8}
RADIUS, HALF_SIDE = 10.0, 30.0


def block(kind: str, nodes: int) -> tuple[gf.Model, float]:
    """A quarter of it, with Kirsch's stress falling off along the hole; and the depth of the first cell."""
    count = round((nodes / NODES_A_CELL[kind]) ** (1 / 3))

    def place(natural: np.ndarray) -> np.ndarray:
        angle = np.pi / 2 * natural[:, 1]
        direction = np.column_stack([np.cos(angle), np.sin(angle)])
        distance = RADIUS * (HALF_SIDE / RADIUS / direction.max(axis=1)) ** natural[:, 0]
        return np.column_stack([distance[:, None] * direction, HALF_SIDE * natural[:, 2]])

    points, cells = mapped_mesh(kind, (count, count, count), place)
    stress = 100 * stress_at(points, RADIUS) * (1 - points[:, 2:] / HALF_SIDE / 2)
    model = gf.Model(np.stack([stress, -stress], axis=1), points, cells=[(kind, cells)], units="MPa")
    return model, RADIUS * ((HALF_SIDE / RADIUS) ** (1 / count) - 1)


def build(model: gf.Model, method: str, length: float) -> tuple[float, int]:
    """The seconds, and the nodes that get credit."""
    started = time.perf_counter()
    everywhere = np.ones(len(model), bool)
    body = Body(model, everywhere)
    rays = inward_rays(body, everywhere)
    if method == "gradient":
        _, credit = gradient_support(body, rays, 800.0, "steel", fading=0.5)
    else:
        _, credit = critical_distance(body, rays, length, method, everywhere)
    return time.perf_counter() - started, np.count_nonzero(credit.relief != 1)


def rows(nodes: int = 1_000_000) -> Iterator[Row]:
    """L is two cells at the hole, which is as coarse as the manual advises. The memory includes the model."""
    yield ["cells", "nodes", "method", "nodes with credit", "seconds", "peak memory (GB)"]
    for kind in NODES_A_CELL:
        model, cell = block(kind, nodes)
        for method in ("gradient", "point", "line", "ball"):
            (taken, credited), memory = isolated(build, model, method, 2 * cell)
            yield [kind, f"{len(model):,}", method, f"{credited:,}", f"{taken:.1f}", f"{memory:.2f}"]


if __name__ == "__main__":
    for row in rows(*map(int, sys.argv[1:])):
        print(*row, sep=" | ", flush=True)
