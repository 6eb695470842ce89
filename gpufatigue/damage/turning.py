"""Candidate planes on the host, any number a node, and turning them to where a height peaks."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import cross

FLATTEST = 0.05
"""A height that curves by less than this a square radian is flat that way, so that planes on a ridge stay put."""

LONGEST_STEP = 3
"""In units of the stencil's radius."""


class Bearings(NamedTuple):
    """Planes, each of one node. The axes are ``(planes, 3)``."""

    node: np.ndarray
    normal: np.ndarray
    direction: np.ndarray  # of the counted shear
    second: np.ndarray  # axis 2 of a frame whose axis 1 is the normal

    @classmethod
    def of(cls, normal: np.ndarray, direction: np.ndarray) -> "Bearings":
        """One a node."""
        return cls(np.arange(len(normal)), normal, direction, direction)

    @property
    def axes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.normal, self.direction, self.second

    @property
    def across(self) -> np.ndarray:
        return cross(np, self.normal, self.direction)

    def take(self, rows: np.ndarray) -> "Bearings":
        return Bearings(*(values[rows] for values in self))

    def where(self, keep: np.ndarray, other: "Bearings") -> "Bearings":
        rivals = zip(self.axes, other.axes, strict=True)
        return Bearings(self.node, *(np.where(keep[:, None], *axes) for axes in rivals))

    def turned(self, turns: np.ndarray) -> "Bearings":
        """About each of these vectors, by its length in radians (Rodrigues)."""
        angle = np.linalg.norm(turns, axis=1, keepdims=True)
        hub = turns / np.maximum(angle, 1e-30)
        axes = np.stack(self.axes)
        along = hub * np.sum(hub * axes, axis=2, keepdims=True)
        return Bearings(self.node, *(along + (axes - along) * np.cos(angle) + cross(np, hub, axes) * np.sin(angle)))


Heights = Callable[[Sequence[Bearings]], np.ndarray]
"""``(nodes, sets)``, for sets of one plane a node."""


def together(sets: Sequence[Bearings]) -> Bearings:
    return Bearings(*map(np.concatenate, zip(*sets, strict=True)))


def chosen(sets: Sequence[Bearings], choice: np.ndarray) -> Bearings:
    """Each node's plane from the set of its choice."""
    return together(sets).take(choice * len(choice) + np.arange(len(choice)))


def climb(heights: Heights, start: Bearings, hubs: Sequence[np.ndarray], radii: Sequence[float]) -> Bearings:
    """Newton steps in the turns about ``hubs``, from differences at ``radii`` degrees. No plane ends lower."""
    basis = np.stack(hubs, axis=1)
    each_way = np.eye(len(hubs))
    diagonals = [first + second for first, second in itertools.combinations(each_way, 2)]
    offsets = [np.zeros(len(hubs)), *each_way, *-each_way, *diagonals]
    visited, found = [], []
    here = start
    for radius in np.radians(radii):
        stencil = [here.turned(radius * offset @ basis) for offset in offsets]
        found.append(heights(stencil))
        visited += stencil
        step = _newton_step(found[-1], len(hubs), FLATTEST * radius**2)
        here = here.turned(radius * np.einsum("nk,nki->ni", step, basis))
    found.append(heights([here]))
    return chosen([*visited, here], np.argmax(np.concatenate(found, axis=1), axis=1))


def _newton_step(on_stencil: np.ndarray, turns: int, flattest: float) -> np.ndarray:
    """In units of the stencil's radius."""
    rises = on_stencil[:, 1:] - on_stencil[:, :1]
    ahead, behind, diagonal = np.split(rises, [turns, 2 * turns], axis=1)
    hessian = (ahead + behind)[:, :, None] * np.eye(turns)
    for place, (i, j) in enumerate(itertools.combinations(range(turns), 2)):
        hessian[:, i, j] = hessian[:, j, i] = diagonal[:, place] - ahead[:, i] - ahead[:, j]
    curvatures, ways = np.linalg.eigh(-hessian)
    slopes = np.einsum("nk,nkw->nw", (ahead - behind) / 2, ways)
    steps = np.clip(slopes / np.maximum(curvatures, flattest), -LONGEST_STEP, LONGEST_STEP)
    return np.asarray(np.einsum("nw,nkw->nk", steps, ways))
