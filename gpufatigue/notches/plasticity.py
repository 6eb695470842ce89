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
_MEASURED = np.array([1.0, 1, 1, 1, 1, 0])


class Yielded(NamedTuple):
    """Each ``(nodes, steps, 6)``."""

    stress: Array
    plastic_strain: Array


def yielded(backend: Backend, elastic: Array, material: Material, rule: str) -> Yielded | None:
    """The second run of the history, after one from zero load. None if no node leaves Hooke's law."""
    xp = backend.xp
    path = xp.matmul(elastic, backend.asarray(_TO_PATH))
    peak = xp.sqrt(xp.max(xp.matmul(path * path, backend.asarray(_MEASURED)), axis=1))
    yielding = backend.rows_where(peak > backend.asarray(NotchCurve.of(material, rule).elastic_limit))
    if yielding is None:
        return None
    rows = backend.to_host(yielding.rows)
    layers = NotchCurve.of(material.at(rows), rule).layers(backend.to_host(peak)[rows].astype(float))
    sums = backend.layer_sums(yielding.take(path), backend.asarray(layers))
    stress = yielding.take(elastic) + xp.matmul(sums[0, ...], backend.asarray(_TO_STRESS))
    plastic_strain = xp.matmul(sums[1, ...], backend.asarray(_TO_PLASTIC_STRAIN))
    return Yielded(yielding.merge(elastic, stress), yielding.merge(xp.zeros_like(elastic), plastic_strain))
