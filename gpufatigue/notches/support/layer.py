"""What lies along the rays, and which ray each node under the surface takes its credit from."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from ..shapes import dot
from ..solid import Places
from .body import Body
from .rays import Rays

Measured = TypeVar("Measured")

RAYS_AT_ONCE = 1 << 12
THREADS = 4

RISE = 1.02
"""Stress rises inward if it grows by more than this factor. Less is the noise of a mesh."""

CONE = 0.5
"""The cosine of the angle within which a node counts as under a ray's origin."""

SLACK = 0.1
"""Of its depth, or the first cell's: how far short a sample may fall."""

DRIFT = 0.5
"""Of its depth: how far another side may push a ray aside."""

SLIDES = 3
NO_RAY = -1


class Profile(NamedTuple):
    """The amplitude along each ray, from its origin on. Zero once the ray has left the body."""

    depths: np.ndarray  # (rays, samples)
    amplitude: np.ndarray

    def of(self, rays: np.ndarray) -> "Profile":
        return Profile(self.depths[rays], self.amplitude[rays])

    def lowest_above(self, depth: np.ndarray) -> np.ndarray:
        return np.asarray(np.where(self.depths <= depth[:, None], self.amplitude, np.inf).min(axis=1))


def in_batches(measure: Callable[[Rays], Measured], rays: Rays) -> list[Measured]:
    """At least one batch, though it be empty. NumPy lets the threads run side by side."""
    batches = [rays[start : start + RAYS_AT_ONCE] for start in range(0, max(len(rays), 1), RAYS_AT_ONCE)]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, THREADS)) as pool:
        return list(pool.map(measure, batches))


def follow(body: Body, rays: Rays, depths: np.ndarray) -> Iterator[tuple[csr_array, np.ndarray]]:
    """For each column of rising ``depths``: the weights on the nodes there, and which rays got so far."""
    cells, is_inside = rays.cell, np.ones(len(rays), bool)
    for depth in depths.T:
        places = _slide(body, rays, depth, cells)
        offset = places.reached - rays.origin
        gone = dot(offset, rays.direction)
        aside = np.linalg.norm(offset - gone[:, None] * rays.direction, axis=1)
        leeway = SLACK * np.maximum(depth, rays.cell_depth)
        cells, is_inside = (
            places.cells,
            is_inside & (np.abs(gone - depth) <= leeway) & (aside <= DRIFT * depth + leeway),
        )
        yield body.sampler.weights(places, is_inside.astype(float)), is_inside


def _slide(body: Body, rays: Rays, depth: np.ndarray, cells: np.ndarray) -> Places:
    """A ray that grazes another side, as from the mouth of a cross hole, goes on along it."""
    places = body.sampler.locate(rays.at(depth), cells)
    for _ in range(SLIDES):
        short = depth - dot(places.reached - rays.origin, rays.direction)
        again = np.flatnonzero(np.abs(short) > 0.02 * depth)
        if not len(again):
            break
        targets = places.reached[again] + short[again, None] * rays.direction[again]
        for known, found in zip(places, body.sampler.locate(targets, places.cells[again]), strict=True):
            known[again] = found
    return places


def profile_of(body: Body, rays: Rays, depths: np.ndarray, weights: list[csr_array]) -> Profile:
    amplitudes = [body.amplitude[rays.site], *(at_depth @ body.amplitude for at_depth in weights)]
    return Profile(np.pad(depths, ((0, 0), (1, 0))), np.column_stack(amplitudes))


def rays_over_nodes(body: Body, rays: Rays, reach: np.ndarray, gain: np.ndarray, profile: Profile) -> np.ndarray:
    """For each node, the ray with the most ``gain`` of those that it lies under, or NO_RAY.

    The nearest surface alone would not do: beside a hole, that is the plate's face or a symmetry plane. So each node
    tries the nearest ray of each bearing. It refuses one along which the stress has risen again on the way to it.
    """
    chosen = np.full(len(body.site), NO_RAY)
    if not len(rays):
        return chosen
    by_gain = np.argsort(gain)
    chosen[rays.site[by_gain]] = by_gain
    points = body.solid.points
    for node, ray in _nearest_by_bearing(body, rays, reach / CONE, np.flatnonzero(body.sampler.usable)):
        offset = points[node] - rays.origin[ray]
        depth = dot(offset, rays.direction[ray])
        is_under = (depth > CONE * np.sqrt(dot(offset, offset))) & (depth <= reach[ray])
        # Half the depth allows for a node that lies beside the ray.
        has_fallen = body.amplitude[node] <= RISE * profile.of(ray).lowest_above(depth / 2)
        is_better = (chosen[node] == NO_RAY) | (gain[ray] > gain[chosen[node]])
        taken = is_under & has_fallen & is_better
        chosen[node[taken]] = ray[taken]
    return chosen


def hottest_within(body: Body, rays: Rays, distance: float, sites: np.ndarray) -> np.ndarray:
    """For each site, about the highest amplitude at the origins of the rays within that distance."""
    hottest = np.zeros(len(body.site))
    if len(rays) and len(sites):
        for node, ray in _nearest_by_bearing(body, rays, np.full(len(rays), distance), np.unique(sites)):
            hottest[node] = np.maximum(hottest[node], body.amplitude[rays.site[ray]])
    return np.asarray(hottest[sites])


def _nearest_by_bearing(
    body: Body, rays: Rays, reach: np.ndarray, nodes: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """For each bearing that rays have: some of the nodes, and the nearest such ray of each, if it is of their body."""
    points, bodies = body.solid.points, body.solid.bodies
    nodes = nodes[_nearest(rays.origin, points[nodes], reach.max())[0]]
    _, bearing = np.unique(np.rint(1.3 * rays.direction).astype(int), axis=0, return_inverse=True)
    for number in range(bearing.max() + 1):
        alike = np.flatnonzero(bearing == number)
        near, nearest = _nearest(rays.origin[alike], points[nodes], reach[alike].max())
        node, ray = nodes[near], alike[nearest]
        is_same_body = bodies[node] == bodies[rays.site[ray]]
        yield node[is_same_body], ray[is_same_body]


def _nearest(origins: np.ndarray, points: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """The points that are within reach, and the nearest origin of each."""
    distance, nearest = KDTree(origins).query(points, distance_upper_bound=reach, workers=-1)
    near = np.flatnonzero(np.isfinite(distance))
    return near, nearest[near]
