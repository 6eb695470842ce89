"""The plane that a criterion picks when it takes a counted history as one cycle."""

import numpy as np

from gpufatigue_backends import Array, resolver, tangents

from ..planes.batch import Batch, Constants
from .picked_cycles import Formula
from .turning import Bearings

CHORD_ANGLES = np.radians(np.arange(0, 180, 3))


def picked_as_one_cycle(formula: Formula) -> tuple[Bearings, np.ndarray, np.ndarray]:
    """The criterion's plane, its value there, and the amplitude of the counted signal."""
    trial, rule = formula.trial, formula.rule
    backend = trial.backend
    outline = formula.outline
    constants = Constants(backend, trial.material, trial.criterion.constants(trial.material))
    tensors = backend.asarray(outline)
    batch = Batch(backend, trial.settings, constants, tensors, tensors)  # the formula reads only one of the two

    def on_host(values: Array) -> np.ndarray:
        return backend.to_host(values)[:, 0].astype(float)

    value, normals = trial.criterion.evaluate(batch)
    assert normals is not None
    normal = on_host(normals)
    direction = second = _along_longest_chord(outline, normal)
    if rule.surface is not None:
        direction = second = np.cross(rule.surface, normal)
    elif rule.second_axis is not None:
        second = on_host(rule.second_axis(batch, normals))
    picked = Bearings(np.arange(len(normal)), normal, direction if formula.counts_shear else second, second)
    amplitude = np.ptp(outline @ formula.counted(picked)[:, :, None], axis=1)[:, 0] / 2
    return picked, on_host(value), amplitude


def _along_longest_chord(outline: np.ndarray, normal: np.ndarray) -> np.ndarray:
    """Of the shear's path on each node's plane."""
    u, v = tangents(np, normal)
    x, y = (np.einsum("nsc,nc->ns", outline, resolver(np, normal, tangent)) for tangent in (u, v))
    resolved = np.cos(CHORD_ANGLES)[:, None] * x[:, None, :] + np.sin(CHORD_ANGLES)[:, None] * y[:, None, :]
    nodes = np.arange(len(normal))
    longest = resolved[nodes, np.ptp(resolved, axis=2).argmax(axis=1)]
    first, last = longest.argmin(axis=1), longest.argmax(axis=1)
    angle = np.arctan2(y[nodes, last] - y[nodes, first], x[nodes, last] - x[nodes, first])[:, None]
    return np.asarray(np.cos(angle) * u + np.sin(angle) * v)
