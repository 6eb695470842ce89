"""JAX on a CPU. The primitives are programs of fixed shapes, and NumPy does the small operations between them.

Each of those would be a program of its own in JAX, hundreds for a criterion. And on a CPU no array has to move.
"""

import functools
from collections.abc import Callable, Sequence

import jax
import jax.numpy as jnp
import numpy as np

from ..arrays import Array
from ..contract import CIRCLE_PASSES, Ball, Cycles, Extremes, Peaks, Statistics
from ..interface import slices
from ..portable import ball
from ..portable.layers import layer_sums
from . import groups, search, strips
from .base import JaxBackend
from .groups import GROUP
from .program import Program
from .shapes import extended, padded_steps
from .statistics import Prepared, prepare

PATH_SAMPLES = 1 << 12
"""Nodes × steps in a call of the programs that take whole paths."""

MOST_PATHS = 64


class JaxOnHost(JaxBackend):
    def plane_statistics(self, history: Array, normals: Array, measure: int, passes: int = CIRCLE_PASSES) -> Statistics:
        on_groups = functools.partial(groups.plane_statistics, self._prepared(history), measure=measure, passes=passes)
        return Statistics(*self._in_groups(on_groups, history.shape[0], normals)[:3])

    def extremes(self, history: Array, coefficients: Array) -> Extremes:
        on_groups = functools.partial(groups.extremes, self.xp.matrix_transpose(_padded(self.asarray(history))))
        return Extremes(*self._in_groups(on_groups, history.shape[0], coefficients))

    def best_planes(self, history: Array, weights: Array, measure: int, count: int) -> Peaks:
        by_node = np.broadcast_to(weights, (history.shape[0], 3))
        return search.best_planes(np.asarray(history, self.dtype), self._prepared(history), by_node, measure, count)

    def layer_sums(self, path: Array, layers: Array) -> Array:
        layers = self.xp.broadcast_to(layers, (path.shape[0], *layers.shape[1:]))
        return np.stack(_in_batches(_layer_sums, path, layers))[:, :, : path.shape[1]]

    def _float64_ball(self, points: Array) -> Ball:
        return Ball(*_in_batches(_smallest_ball, points))

    def _count(self, counted: Array, carried: list[Array]) -> Cycles:
        return strips.cycles(np.asarray(counted), list(map(np.asarray, carried)))

    def _prepared(self, history: Array) -> Prepared:
        return prepare(np, _padded(self.asarray(history)))

    def _in_groups(
        self, on_groups: Callable[[np.ndarray, np.ndarray], np.ndarray], histories: int, planes: Array
    ) -> np.ndarray:
        """``(fields, nodes, planes)``. One history, or one set of planes, may serve all nodes."""
        nodes = max(histories, planes.shape[0])
        _, count, width = planes.shape
        groups_a_node = -(-count // GROUP)
        whole = extended(np, self.asarray(planes), GROUP * groups_a_node, axis=1)
        grouped = np.broadcast_to(whole, (nodes, *whole.shape[1:])).reshape(-1, GROUP, width)
        fields = on_groups(np.repeat(np.arange(nodes) % histories, groups_a_node), grouped)
        return fields.reshape(len(fields), nodes, -1)[:, :, :count]


def _padded(history: Array) -> Array:
    return extended(np, history, padded_steps(history.shape[1]), axis=1)


def _in_batches(program: Callable[..., Sequence[Array]], paths: Array, *per_node: Array) -> list[np.ndarray]:
    paths = _padded(paths)
    nodes, steps = paths.shape[:2]
    size = int(np.clip(PATH_SAMPLES // steps, 1, MOST_PATHS))
    batches = []
    for rows in slices(range(nodes), size):
        batches.append(program(*(extended(np, array[rows], size, axis=0) for array in (paths, *per_node))))
    return [np.concatenate(pieces)[:nodes] for pieces in zip(*batches, strict=True)]


@Program
def _layer_sums(path: Array, layers: Array) -> tuple[Array, Array]:
    sums = layer_sums(jnp, path, layers, jax.lax.scan)
    return sums[0], sums[1]


@Program
def _smallest_ball(points: Array) -> Ball:
    return ball.smallest_ball(jnp, points, jax.lax.while_loop)
