"""The inward normals of the free surface. A node on an edge has one for each side."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpufatigue_backends import matrices

from ..shapes import dot, inverse_jacobians, unit
from .body import Body

SMOOTH = np.cos(np.radians(40))
"""Faces whose normals are closer are one surface."""

SIDES = 3
LOADED = 0.7
"""Of the von Mises amplitude: the traction on a cut face or under a contact. A bore under pressure has 0.58 at most."""

SQUARE = 0.35
"""The cosine under which two sides meet at about a right angle, or a sharper one."""


@dataclass(frozen=True)
class Rays:
    site: np.ndarray
    origin: np.ndarray
    direction: np.ndarray
    cell: np.ndarray  # the first on the way
    cell_depth: np.ndarray  # how far the cells at the surface reach along it

    def __len__(self) -> int:
        return len(self.site)

    def __getitem__(self, which: slice | np.ndarray) -> "Rays":
        return Rays(*(values[which] for values in vars(self).values()))

    def at(self, depth: np.ndarray | float) -> np.ndarray:
        return np.asarray(self.origin + np.reshape(depth, (-1, 1)) * self.direction)


class _Touches(NamedTuple):
    """One entry for each node of each face of the boundary."""

    site: np.ndarray
    cell: np.ndarray
    normal: np.ndarray
    to_middle: np.ndarray  # from the node to the middle of the face
    cell_depth: np.ndarray
    is_free: np.ndarray


def inward_rays(body: Body, may_start: np.ndarray) -> Rays:
    """From the nodes of ``may_start``, but not from faces that carry load: most cut faces and symmetry planes."""
    touches = _touches(body)
    side = _sides(touches)
    sites, node = np.unique(touches.site, return_inverse=True)
    known = np.flatnonzero(side < SIDES)
    keys, first, ray = np.unique(node[known] * SIDES + side[known], return_index=True, return_inverse=True)
    first = known[first]

    normals = np.zeros((len(sites), SIDES, body.solid.dimension))
    np.add.at(normals, (node[known], side[known]), touches.normal[known])
    normals = unit(normals)
    direction = _along_other_sides(normals[keys // SIDES], keys % SIDES)
    cell_depth = np.bincount(ray, touches.cell_depth[known]) / np.bincount(ray)

    site = touches.site[first]
    rays = Rays(site, body.solid.points[site], direction, touches.cell[first], cell_depth)
    return rays[touches.is_free[first] & may_start[site] & (body.amplitude[site] > 0) & (cell_depth > 0)]


def _touches(body: Body) -> _Touches:
    solid = body.solid
    cells, faces = body.sampler.boundary_faces()
    parts = []
    for shape, which, all_rows in solid.by_block(cells):
        for face in range(len(shape.faces)):
            is_this_face = faces[which] == face
            rows, own_cells = all_rows[is_this_face], cells[which[is_this_face]]
            nodes = solid.points[rows]
            corners = shape.faces[face]
            flat_normal = body.sampler.planes(own_cells)[:, face, :-1]
            is_free = ~np.all([_is_loaded(body, rows[:, corner], flat_normal) for corner in corners], axis=0)
            middle = nodes[:, corners].mean(axis=1)
            depth = dot(nodes - middle[:, None], flat_normal[:, None]).max(axis=1, initial=0)
            for index in np.flatnonzero(shape.is_on_face[face]):
                tangents = shape.values_and_slopes(shape.nodes[[index]])[0, 1:] @ nodes
                normal = unit(shape.planes[face, :-1] @ inverse_jacobians(tangents))
                is_sound = dot(normal, flat_normal) > SMOOTH  # it is not, where a cell has collapsed
                normal = np.where(is_sound[:, None], normal, flat_normal)
                parts.append(_Touches(rows[:, index], own_cells, normal, middle - nodes[:, index], depth, is_free))
    if not parts:
        none, no_vectors = np.zeros(0, int), np.zeros((0, solid.dimension))
        return _Touches(none, none, no_vectors, no_vectors, np.zeros(0), np.zeros(0, bool))
    return _Touches(*(np.concatenate(values) for values in zip(*parts, strict=True)))


def _is_loaded(body: Body, sites: np.ndarray, normal: np.ndarray) -> np.ndarray:
    normal = np.pad(normal, ((0, 0), (0, 3 - normal.shape[1])))
    traction = np.einsum("nij,nj->ni", matrices(np, body.swing[sites] / 2), normal)
    equivalent_squared = 3 * dot(traction, traction) - 2 * dot(traction, normal) ** 2  # σ² + 3τ²
    return np.asarray(equivalent_squared >= (LOADED * body.amplitude[sites]) ** 2)


def _sides(touches: _Touches) -> np.ndarray:
    """Numbers the sides that meet at each node. The flanks of a sharp notch are one, so its ray is their bisector."""
    side = np.full(len(touches.site), SIDES)
    for number in range(SIDES):
        left = np.flatnonzero(side == SIDES)
        _, first, node = np.unique(touches.site[left], return_index=True, return_inverse=True)
        seed = left[first][node]
        is_smooth = dot(touches.normal[left], touches.normal[seed]) > SMOOTH
        is_concave = dot(unit(touches.to_middle[left]), touches.normal[seed]) < -0.1
        is_concave &= dot(unit(touches.to_middle[seed]), touches.normal[left]) < -0.1
        is_alike = touches.is_free[left] == touches.is_free[seed]
        side[left[is_alike & (is_smooth | is_concave)]] = number
    return side


def _along_other_sides(normals: np.ndarray, side: np.ndarray) -> np.ndarray:
    """A ray from an edge runs along the other side, as along a symmetry plane, where the facets would tilt it."""
    own = normals[np.arange(len(side)), side]
    direction = own
    for other in np.moveaxis(normals, 1, 0):
        cosine = dot(own, other)
        is_followed = (cosine < SQUARE) & (cosine > -SMOOTH)
        direction = unit(direction - (is_followed * dot(direction, other))[:, None] * other)
    return direction
