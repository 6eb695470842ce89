"""The point, line and ball methods of the theory of critical distances (Taylor, 2007), as one operator."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, vstack

from gpufatigue_backends import tangents

from ..shapes import gauss
from .body import Body
from .credit import Credit, Doubts, credit_of
from .layer import NO_RAY, RISE, Profile, follow, hottest_within, in_batches, profile_of, rays_over_nodes
from .operator import Operator
from .rays import Rays
from .swings import amplitude_of

LAYER = {"point": 0.5, "line": 2.0, "ball": 1.0}
"""In L: how deep each method reads."""

MARGIN = 1.2
"""On the layer's depth. A node just under it would else be the hot spot by the noise of the mesh alone."""

WALL = 4.0
"""In L: the thinnest wall that gets credit. In a thinner one, the line would pass the neutral axis of bending."""

ROOT = 1.25
"""By this factor a free surface nearby must exceed all stress along a ray, to count as the cause of its rise."""

CLOSE = 0.8
"""A node in the layer keeps its stress if it has under this share of the supported one, so no criterion prefers it."""

UNDER_SURFACE = 0.999
"""On what a node under the surface takes, so that the hot spot stays where the crack starts."""

LEAST_BALL = 0.1
"""The share of a ball that must lie in the body. At the corner of a cube, an eighth does."""


class _Samples(NamedTuple):
    weights: csr_array  # (rays, rows)
    profile: Profile
    is_thin: np.ndarray


def critical_distance(
    body: Body, rays: Rays, length: float, method: str, is_member: np.ndarray, close: float = CLOSE
) -> tuple[Operator, Credit]:
    """The operator changes only the rows of ``is_member``."""
    parts = in_batches(lambda batch: _sample(body, batch, length, method), rays)
    sampled = csr_array(vstack([part.weights for part in parts]))
    profile = Profile(*(np.concatenate(values) for values in zip(*(part.profile for part in parts), strict=True)))
    is_thin = np.concatenate([part.is_thin for part in parts])
    del parts

    at_surface = body.amplitude[rays.site]
    supported = amplitude_of(body.swings_of(sampled, body.history))
    highest = profile.amplitude.max(axis=1)
    falls = (supported < (1 - 1e-6) * at_surface) & (highest <= RISE * at_surface) & ~is_thin
    reach = MARGIN * LAYER[method] * length

    # On the flank of a sharp notch, the normal passes by the root. That rise is the root's own field.
    at_root = hottest_within(body, rays[falls], max(reach, length), rays.site)
    is_flank = (at_root >= ROOT * highest) & ~is_thin
    profile.amplitude[is_flank] = at_root[is_flank, None]

    kept = np.flatnonzero(falls | is_flank)
    gain = (highest - supported)[kept]
    chosen = rays_over_nodes(body, rays[kept], np.full(len(kept), reach), gain, profile.of(kept))[body.site]

    amplitude = body.amplitude[body.site] * body.has_data
    rows = np.flatnonzero(chosen != NO_RAY)
    rows = rows[amplitude[rows] > close * supported[kept[chosen[rows]]]]
    ray = kept[chosen[rows]]
    scale = np.where(rays.site[ray] == body.site[rows], 1, UNDER_SURFACE)
    relief = amplitude[rows] / np.maximum(scale * supported[ray], 1e-9 * amplitude[rows])
    credit = credit_of(body, rays, rows, ray, relief, Doubts(is_thin, is_coarse=rays.cell_depth > length))

    own = is_member[rows]
    taken = coo_array((scale[own], (rows[own], ray[own])), (len(amplitude), len(rays))).tocsr()
    return Operator(_own_share(body, rows[own], credit.relief), taken, sampled), credit


def _own_share(body: Body, credited: np.ndarray, relief: np.ndarray) -> csr_array:
    """Where a node has several rows, each keeps its difference from their mean, in proportion."""
    is_kept = np.ones(len(relief))
    is_kept[credited] = 0
    share = (1 - is_kept) * (body.rows_a_node[body.site] > 1) / relief
    return csr_array(diags_array(is_kept + share).tocsr() - diags_array(share).tocsr() @ body.mean[body.site])


def _sample(body: Body, rays: Rays, length: float, method: str) -> _Samples:
    stations, shares = _line_rule() if method == "line" else (np.array([0.25, 0.5, 1]), np.array([0, 0, 1]))
    depths = np.tile(np.append(stations * LAYER[method], WALL) * length, (len(rays), 1))
    *along, (_, reaches_wall) = follow(body, rays, depths)
    weights = [at_depth for at_depth, _ in along]
    profile = profile_of(body, rays, depths[:, :-1], weights)
    if method == "ball":
        mean, inside = _ball(body, rays, length)
        return _Samples(mean @ body.mean, profile, ~reaches_wall | (inside < LEAST_BALL))
    mean = sum(share * at_depth for share, at_depth in zip(shares, weights, strict=True))
    return _Samples(mean @ body.mean, profile, ~reaches_wall)


def _line_rule() -> tuple[np.ndarray, np.ndarray]:
    """Gauss's rule in the root of the depth, which is exact for the field of a crack."""
    roots, weights = gauss(8)
    return roots**2, 2 * roots * weights


def _ball(body: Body, rays: Rays, radius: float) -> tuple[csr_array, np.ndarray]:
    """The mean over the part of the ball that is in the body, and that part's share. A plane model counts as thick."""
    roots, weights = gauss(3 if body.solid.dimension == 3 else 6)
    if body.solid.dimension == 3:
        radii, shares = roots, 3 * roots**2 * weights
    else:  # each ring counts by the ball's chord through it
        radii = np.sin(np.pi / 2 * roots)
        shares = 1.5 * np.pi * radii * (1 - radii**2) * weights
    total = csr_array((len(rays), len(body.site)))
    inside = np.zeros(len(rays))
    for directions, share_of_direction in _spokes(rays.direction):
        ray = np.repeat(np.arange(len(rays)), directions.shape[1])
        direction, cells = directions.reshape(len(ray), body.solid.dimension), rays.cell[ray]
        for distance, share in zip(radius * radii, share_of_direction * shares, strict=True):
            places = body.sampler.locate(rays.origin[ray] + distance * direction, cells)
            is_inside = places.miss <= 0.01 * distance
            by_ray = coo_array((np.ones(len(ray)), (ray, np.arange(len(ray)))), (len(rays), len(ray))).tocsr()
            total = total + by_ray @ body.sampler.weights(places, share * is_inside)
            ray, direction, cells = ray[is_inside], direction[is_inside], places.cells[is_inside]
            inside += share * np.bincount(ray, minlength=len(rays))
    return csr_array(diags_array(1 / np.maximum(inside, 1e-9)) @ total), inside


def _spokes(normals: np.ndarray) -> Iterator[tuple[np.ndarray, float]]:
    """Directions ``(rays, spokes, dimension)`` and the share of each. A flat surface cuts the rule exactly in two."""
    if normals.shape[1] == 2:
        angles = 2 * np.pi * (np.arange(48)[:, None] + 0.5) / 48
        across = normals[:, ::-1] * [1, -1]
        yield np.cos(angles) * normals[:, None] + np.sin(angles) * across[:, None], 1 / 48
        return
    first, second = tangents(np, normals)
    for ring, (cosine, weight) in enumerate(zip(*gauss(2), strict=True)):
        angles = 2 * np.pi * (np.arange(6)[:, None] + 0.25 + ring / 2) / 6
        across = np.sqrt(1 - cosine**2) * (np.cos(angles) * first[:, None] + np.sin(angles) * second[:, None])
        yield across + cosine * normals[:, None], weight / 12
        yield across - cosine * normals[:, None], weight / 12
