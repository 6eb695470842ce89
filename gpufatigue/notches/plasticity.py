"""The local stress and plastic strain of any elastic stress history, with Masing's memory.

The elastic stress drives nested von Mises surfaces whose curve is that of the notch. The local stress is a sum of past
elastic tensors, so a free surface stays free.
"""

from typing import NamedTuple

import numpy as np

from gpufatigue_backends import Array, Backend, deviator, deviatoric_coordinates, hydrostatic

from ..materials.material import Material
from .notch_curve import NotchCurve

# In these coordinates the first five measure the von Mises stress, and the sixth is the hydrostatic stress.
_TO_PATH = np.column_stack([3**0.5 * deviatoric_coordinates(np, np.eye(6)), hydrostatic(np.eye(6))])
_TO_STRESS = np.linalg.inv(_TO_PATH)
_TO_PLASTIC_STRAIN = np.vstack([1.5 * deviator(np, np.eye(5)) / 3**0.5, np.zeros(6)])
_MEASURED = np.array([[1.0, 1, 1, 1, 1, 0]]).T

MOST = 0.5
"""If more than this share of the nodes yield, it is quicker to take the others along than to pick them out."""


class Yielded(NamedTuple):
    """Each ``(nodes, steps, 6)``."""

    stress: Array
    plastic_strain: Array


def yielded(backend: Backend, elastic: Array, material: Material, rule: str) -> Yielded | None:
    """The second run of the history, after one from zero load. None if no node leaves Hooke's law."""
    xp = backend.xp
    path = _times(backend, elastic, _TO_PATH)
    peak = xp.sqrt(xp.max(_times(backend, path * path, _MEASURED)[:, :, 0], axis=1))
    host_peak = backend.to_host(peak).astype(float)
    curve = NotchCurve.of(material, rule)
    leaves_hooke = host_peak > curve.elastic_limit
    if leaves_hooke.mean() > MOST:
        return _corrected(backend, elastic, path, curve.layers(host_peak))
    yielding = backend.rows_where(backend.asarray(leaves_hooke) > 0.5)
    if yielding is None:
        return None
    rows = backend.to_host(yielding.rows)
    layers = NotchCurve.of(material.at(rows), rule).layers(host_peak[rows])
    stress, plastic_strain = _corrected(backend, yielding.take(elastic), yielding.take(path), layers)
    return Yielded(yielding.merge(elastic, stress), yielding.merge(xp.zeros_like(elastic), plastic_strain))


def _corrected(backend: Backend, elastic: Array, path: Array, layers: np.ndarray) -> Yielded:
    sums = backend.layer_sums(path, backend.asarray(layers))
    stress = elastic + _times(backend, sums[0, ...], _TO_STRESS)
    return Yielded(stress, _times(backend, sums[1, ...], _TO_PLASTIC_STRAIN))


def _times(backend: Backend, history: Array, matrix: np.ndarray) -> Array:
    """A node at a time. One large product would wake the threads of BLAS, which then spin on the cores that we use."""
    return backend.xp.matmul(history, backend.asarray(np.ascontiguousarray(matrix)))
