"""Newton's method for a plane and a direction in it, where each value is dear. It runs on the host."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

import numpy as np

LONGEST_STEP = 3
FLATTEST = 2e-3
"""A step in units of the stencil's radius, and the least fall of the height over that radius."""

TWINS = 1e-5
"""Planes this close in height are mirror images, as in plane stress."""

TRIED_SHARES = (1.0, 0.5)
"""Of Newton's step."""


class Rated(NamedTuple):
    """Planes ``(nodes, planes, 3)`` with a direction in each, and a height that is the log of what is maximised."""

    heights: np.ndarray
    normals: np.ndarray
    directions: np.ndarray

    def at(self, columns: np.ndarray) -> "Rated":
        """Each node's own choice ``(nodes, count)``."""
        nodes = np.arange(len(columns))[:, None]
        return Rated(*(field[nodes, columns] for field in self))

    def take(self, rows: np.ndarray) -> "Rated":
        return Rated(*(field[rows] for field in self))

    def with_rows(self, rows: np.ndarray, others: "Rated") -> "Rated":
        merged = Rated(*(np.array(field, float) for field in self))
        for field, new in zip(merged, others, strict=True):
            field[rows] = new
        return merged

    def best(self) -> "Rated":
        return self.at(np.argmax(self.heights, axis=1, keepdims=True))


Rating = Callable[[np.ndarray, np.ndarray], Rated]
"""Of normals and directions."""


def side_by_side(*groups: Rated) -> Rated:
    return Rated(*(np.concatenate(fields, axis=1) for fields in zip(*groups, strict=True)))


def are_within(slips: Rated, centre: Rated, degrees: float, has_direction: bool) -> np.ndarray:
    """Whether each is that near to its node's one ``centre``, whichever way their vectors point."""
    apart = 1 - (slips.normals @ np.matrix_transpose(centre.normals))[..., 0] ** 2
    if has_direction:
        apart = (apart + 1 - (slips.directions @ np.matrix_transpose(centre.directions))[..., 0] ** 2) / 2
    return np.asarray(apart < np.sin(np.radians(degrees)) ** 2)


def distinct(slips: Rated, count: int, degrees: float, has_direction: bool, besides: Rated | None = None) -> Rated:
    """The best, the best that is that far from it, and so on. All are that far from ``besides`` too."""
    heights = slips.heights.copy()

    def leave_out(taken: Rated) -> None:
        is_twin = np.abs(heights - taken.heights) < TWINS
        heights[is_twin | are_within(slips, taken, degrees, has_direction)] = -np.inf

    if besides:
        for column in range(besides.heights.shape[1]):
            leave_out(Rated(*(field[:, column : column + 1] for field in besides)))
    chosen = []
    for _ in range(count):
        chosen.append(slips.at(np.argmax(heights, axis=1, keepdims=True)))
        leave_out(chosen[-1])
    return side_by_side(*chosen)


def stencil(axes: int) -> np.ndarray:
    """Turns ``(count, axes)`` from a centre: forth and back about each axis, then about each pair."""
    each = np.eye(axes)
    return np.array([*each, *-each, *(first + second for first, second in combinations(each, 2))])


def newton_turns(rises: np.ndarray, axes: int, flattest: float) -> np.ndarray:
    """To the peak, from the rises of the height ``(..., count)`` on the stencil, and in units of its radius."""
    forth, back, diagonal = np.split(rises, [axes, 2 * axes], axis=-1)
    curvature = -(forth + back)[..., None] * np.eye(axes)
    for place, (i, j) in enumerate(combinations(range(axes), 2)):
        curvature[..., i, j] = curvature[..., j, i] = forth[..., i] + forth[..., j] - diagonal[..., place]
    falls, principal = np.linalg.eigh(curvature)
    slopes = np.einsum("...ij,...i->...j", principal, (forth - back) / 2)
    lengths = np.clip(slopes / np.maximum(falls, flattest), -LONGEST_STEP, LONGEST_STEP)
    return np.asarray(np.einsum("...ij,...j->...i", principal, lengths))


def newton_step(rate: Rating, starts: Rated, degrees: float, has_direction: bool) -> Rated:
    """From each start, the best of a stencil of that radius and of the step that it suggests. None ends lower."""
    axes = np.eye(3)[: 3 if has_direction else 2]

    def rated(turns: np.ndarray) -> Rated:
        """Turns ``(nodes, starts, count, 3)``. The result keeps those axes."""
        normals, directions = _turned(starts, np.radians(degrees) * turns)
        nodes = len(normals)
        flat = rate(normals.reshape(nodes, -1, 3), directions.reshape(nodes, -1, 3))
        return Rated(*(field.reshape(*normals.shape[:3], *field.shape[2:]) for field in flat))

    around = rated((stencil(len(axes)) @ axes)[None, None])
    step = newton_turns(around.heights - starts.heights[..., None], len(axes), FLATTEST) @ axes
    tried = rated(step[:, :, None, :] * np.array(TRIED_SHARES)[:, None])
    groups = zip(starts, around, tried, strict=True)
    visited = Rated(*(np.concatenate([start[:, :, None], *others], axis=2) for start, *others in groups))
    nodes, columns = np.indices(starts.heights.shape)
    return Rated(*(field[nodes, columns, np.argmax(visited.heights, axis=2)] for field in visited))


def _turned(starts: Rated, turns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The normal tilts along the direction and across it, and the direction turns in the plane."""
    normal, direction = starts.normals[:, :, None, :], starts.directions[:, :, None, :]
    across = np.cross(normal, direction)
    along, sideways, spin = (turns[..., axis, None] for axis in range(3))
    new_normal = normal + along * direction + sideways * across
    new_normal /= np.linalg.norm(new_normal, axis=-1, keepdims=True)
    new_direction = direction + spin * across
    new_direction = new_direction - np.sum(new_direction * new_normal, axis=-1, keepdims=True) * new_normal
    return new_normal, new_direction / np.linalg.norm(new_direction, axis=-1, keepdims=True)
