"""Known histories through a backend's primitives, against float64 NumPy."""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Array
from .contract import CIRCLE, LAYERS, TERMS, DamageLaw
from .interface import Backend
from .portable.geometry import deviatoric_coordinates, matrices, unit

STRESS = 100
"""The size of the histories. Each check gives numbers of about that size."""

Check = Callable[[Backend, Array], Sequence[Array]]


def self_check(backend: Backend) -> float:
    """The largest error, relative to the stresses' size. A backend with GPU kernels of its own is tried in each."""
    checks = (_statistics, *_OF_KERNELS) if backend.name == "cupy" else (_statistics,)
    errors = [np.abs(_results(backend, check) - _expected(check)).max() for check in checks]
    return float(np.max(errors) / STRESS)


def _results(backend: Backend, check: Check) -> np.ndarray:
    histories = np.random.default_rng(0).normal(0, STRESS, (3, 12, 6))
    with backend.active():
        return np.concatenate([backend.to_host(part).ravel() for part in check(backend, backend.asarray(histories))])


@functools.cache
def _expected(check: Check) -> np.ndarray:
    return _results(Backend("float64"), check)


def _statistics(backend: Backend, histories: Array) -> Sequence[Array]:
    normals = unit(np.random.default_rng(1).normal(size=(histories.shape[0], 40, 3)))
    return backend.plane_statistics(histories, backend.asarray(normals), CIRCLE)


def _search(backend: Backend, histories: Array) -> Sequence[Array]:
    """Two searches may differ by their tolerance, which is no error. A tenth of the value keeps that out."""
    weights = backend.asarray([[1.0, 0.3, 0.0]] * histories.shape[0])
    return [backend.best_planes(histories, weights, CIRCLE, 1).values / 10]


def _ball(backend: Backend, histories: Array) -> Sequence[Array]:
    return backend.smallest_ball(deviatoric_coordinates(backend.xp, histories))


def _array_functions(backend: Backend, histories: Array) -> Sequence[Array]:
    xp = backend.xp
    principal = xp.linalg.eigh(matrices(xp, histories))[0]
    in_order = xp.take_along_axis(histories, xp.argsort(histories, axis=1), axis=1)
    products = xp.matmul(xp.matrix_transpose(histories), xp.sin(histories / STRESS))
    return [principal, in_order, products, *backend.extremes(histories, histories / STRESS)]


def _counting(backend: Backend, histories: Array) -> Sequence[Array]:
    """A cycle's damage is its amplitude plus a share of the carried signal's range."""
    nodes = histories.shape[0]
    columns = ([1.0, 0.0, 0.0, 0.2, *[0.0] * (TERMS - 4)], 0.0, 1.0, [0.0, 1.0], 0.0, 0.0)
    weights, start, spacing, table, cutoff, gate = (backend.asarray([column] * nodes) for column in columns)
    signals = backend.asarray(np.random.default_rng(1).normal(0, 0.1, (nodes, 5, 2, 6)))
    law = DamageLaw(weights, start, spacing, table, cutoff, gate)
    damage = backend.rainflow_damage(histories, signals, law)
    xp = backend.xp
    cycles = backend.rainflow_cycles(xp.matrix_transpose(histories[:, :, :2]))
    over_cycles = xp.sum(cycles.ranges * cycles.carried[0].highest, axis=1) / (10 * STRESS)  # they come in no order
    return [damage, backend.rainflow_importance(histories, signals, law), over_cycles]


def _layers(backend: Backend, histories: Array) -> Sequence[Array]:
    layers = np.linspace([STRESS / 2, 1 / LAYERS, 0], [2 * STRESS, 0, 1 / LAYERS], LAYERS).T
    return [backend.layer_sums(histories, backend.asarray([layers] * histories.shape[0]))]


_OF_KERNELS = (_search, _ball, _array_functions, _counting, _layers)
