"""How a treated surface curves, on the scale of the part's thickness and not of its facets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import tangents

_PROBE_ANGLES = np.radians(np.arange(0, 360, 45))
_LEAST_EXTENT = 0.5
"""Of the span. A surface that is narrower in some direction, as a slice or a plane model is, counts as flat in it."""
_DAMPING = 1e-6


class Curvatures(NamedTuple):
    """The two principal ones at each place, positive where the part is convex."""

    values: np.ndarray  # (places, 2)
    directions: np.ndarray  # (places, 2, 3)


def principal_curvatures(
    points: np.ndarray, outward: np.ndarray, span: np.ndarray, project: Callable[[np.ndarray], np.ndarray]
) -> Curvatures:
    """From a ring of radius ``span`` round each point, which ``project`` drops onto the surface.

    On a circle of curvature κ, a chord of length c ends κ·c²/2 under the tangent. That is fitted in all directions at
    once, together with a tilt, which takes up the error of a facet's normal.
    """
    axes = np.stack(tangents(np, outward), axis=1)
    ring = np.column_stack([np.cos(_PROBE_ANGLES), np.sin(_PROBE_ANGLES)])
    probes = points[:, None] + span[:, None, None] * (ring @ axes)
    on_surface = project(probes.reshape(-1, 3)).reshape(probes.shape)

    chords = (on_surface - points[:, None]) / span[:, None, None]
    drop = -np.einsum("pki,pi->pk", chords, outward)
    in_plane = _without_narrow_directions(np.einsum("pki,pai->pka", chords, axes))
    distance = np.linalg.norm(in_plane, axis=2)
    stretch = np.hypot(distance, drop) / np.maximum(distance, 1e-9)
    u, v = np.moveaxis(in_plane * stretch[:, :, None], 2, 0)

    # With the √2, the damping favours no direction.
    terms = np.stack([u * u / 2, u * v / 2**0.5, v * v / 2, u, v], axis=2)
    transposed = np.swapaxes(terms, 1, 2)
    fitted = np.linalg.solve(transposed @ terms + _DAMPING * np.eye(5), transposed @ drop[:, :, None])[:, :, 0]
    fitted[:, 1] /= 2**0.5
    values, vectors = np.linalg.eigh(fitted[:, [[0, 1], [1, 2]]] / span[:, None, None])
    return Curvatures(values, np.swapaxes(vectors, 1, 2) @ axes)


def _without_narrow_directions(in_plane: np.ndarray) -> np.ndarray:
    """``(places, probes, 2)``. Over a short way, the facets would pass for a strong curvature."""
    # The ring is narrowest across one of its own sides.
    sides = np.roll(in_plane, 1, axis=1) - in_plane
    angles = np.arctan2(sides[:, :, 1], sides[:, :, 0])
    along = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    across = np.stack([-np.sin(angles), np.cos(angles)], axis=1)
    side = np.ptp(in_plane @ across, axis=1).argmin(axis=1)
    places = np.arange(len(side))
    axes = np.stack([along[places, :, side], across[places, :, side]], axis=2)

    coordinates = in_plane @ axes
    is_wide = np.ptp(coordinates, axis=1, keepdims=True) >= _LEAST_EXTENT
    return np.asarray((coordinates * is_wide) @ np.swapaxes(axes, 1, 2))
