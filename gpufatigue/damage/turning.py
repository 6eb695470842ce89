"""Candidate planes on the host, any number a node, and turning them to where a height peaks."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import cross

from ..planes.slip_climb import newton_turns, stencil

FLATTEST = 0.05
"""A height that curves by less than this a square radian is flat that way, so that planes on a ridge stay put."""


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
    offsets = [np.zeros(len(hubs)), *stencil(len(hubs))]
    visited, found = [], []
    here = start
    for radius in np.radians(radii):
        around = [here.turned(radius * offset @ basis) for offset in offsets]
        found.append(heights(around))
        visited += around
        step = newton_turns(found[-1][:, 1:] - found[-1][:, :1], len(hubs), FLATTEST * radius**2)
        here = here.turned(radius * np.einsum("nk,nki->ni", step, basis))
    found.append(heights([here]))
    return chosen([*visited, here], np.argmax(np.concatenate(found, axis=1), axis=1))
