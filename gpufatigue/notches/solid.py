"""The solid or plane cells of a model: which touch which, and where a place lies in them."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..model.model import Model
from .shapes import Shape, face_planes, inverse_jacobians, shaped

if TYPE_CHECKING:
    from scipy.sparse import csr_array

OUTSIDE = -1
"""The neighbour across a face of the boundary."""

NEWTON_STEPS = 6
CURVED_HOPS = 12
FAR_OUTSIDE = 0.3
"""In cells: a place so far beyond the boundary is not sought in the next cell."""

CONVERGED = 2e-3
"""A Newton step of this size leaves an error of about its square."""


class Block(NamedTuple):
    shape: Shape
    rows: np.ndarray
    first: int  # the number of its first cell


class Places(NamedTuple):
    cells: np.ndarray
    natural: np.ndarray
    reached: np.ndarray  # the wanted place, or one near it in the cells that may be entered
    miss: np.ndarray  # the distance between the two


class Solid:
    """The cells of the highest dimension, numbered through. ``points`` has two columns if they lie in the x-y plane."""

    def __init__(self, model: Model) -> None:
        from gpufatigue_meshes.grids import dimension, family

        cells = [(kind, rows) for kind, rows in model.cells if len(rows) and model.has_geometry]
        self.dimension = max((dimension(kind) for kind, _ in cells), default=0)
        self.blocks: list[Block] = []
        self.count = 0
        self.is_node = np.zeros(len(model), bool)
        for kind, rows in cells:
            if dimension(kind) == self.dimension > 1:
                self.blocks.append(Block(*shaped(family(kind), rows), self.count))
                self.count += len(rows)
                self.is_node[self.blocks[-1].rows] = True
        self.points = np.asarray(model.points, float)
        if self.dimension == 2:
            extent = np.ptp(self.points[self.is_node], axis=0)
            self.points = self.points[:, :2] if extent[2] <= 1e-9 * extent.max() else self.points
        self.most_faces = max((len(block.shape.faces) for block in self.blocks), default=0)

    @property
    def has_inside(self) -> bool:
        """False for shells, a skin, beams and bare nodes."""
        return self.dimension == self.points.shape[1]

    def by_block(self, cells: np.ndarray) -> Iterator[tuple[Shape, np.ndarray, np.ndarray]]:
        """For each shape among the cells: where in ``cells`` it occurs, and the rows of those cells' nodes."""
        for shape, rows, first in self.blocks:
            which = np.flatnonzero((cells >= first) & (cells < first + len(rows)))
            if len(which):
                yield shape, which, rows[cells[which] - first]

    def cells_within(self, is_member: np.ndarray) -> np.ndarray:
        """A mask of the cells whose corners are all members."""
        return np.concatenate([is_member[rows[:, : len(shape.corners)]].all(axis=1) for shape, rows, _ in self.blocks])

    @cached_property
    def neighbours(self) -> np.ndarray:
        """``(cells, faces)``. Across a face that it lacks, or that has collapsed, a cell is its own neighbour."""
        keys = self._face_keys().ravel()
        order = np.argsort(keys)
        keys = keys[order]
        pairs = np.flatnonzero(keys[1:] == keys[:-1])
        lacking = order[keys == 0]
        first, second = order[pairs], order[pairs + 1]
        neighbours = np.full(len(keys), OUTSIDE, np.int32)
        neighbours[first] = second // self.most_faces
        neighbours[second] = first // self.most_faces
        neighbours[lacking] = lacking // self.most_faces
        return neighbours.reshape(self.count, self.most_faces)

    def _face_keys(self) -> np.ndarray:
        """The sum of a random 64-bit number for each of a face's nodes: one sort then pairs all faces."""
        of_node = np.random.default_rng(0).integers(1, 2**64, len(self.points), np.uint64)
        keys = np.zeros((self.count, self.most_faces), np.uint64)
        for shape, rows, first in self.blocks:
            for number, face in enumerate(shape.faces):
                key, distinct = keys[first : first + len(rows), number], np.zeros(len(rows), np.int8)
                for corner, previous in zip(face, np.roll(face, 1), strict=True):
                    is_new = rows[:, corner] != rows[:, previous]
                    key += of_node[rows[:, corner]] * is_new
                    distinct += is_new
                key[distinct < self.dimension] = 0
        return keys

    @cached_property
    def bodies(self) -> np.ndarray:
        """For each node, a number that it shares with all that cells connect it to."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        size = len(self.points)
        links = coo_array((size, size), dtype=bool).tocsr()
        for _, rows, _ in self.blocks:
            for column in rows.T[1:]:
                links = links + coo_array((np.ones(len(rows), bool), (rows[:, 0], column)), (size, size)).tocsr()
        return np.asarray(connected_components(links, directed=False)[1])


class Sampler:
    """Finds places by walking from cell to cell. So it never crosses a gap, or a cell with a corner not ``usable``."""

    def __init__(self, solid: Solid, usable: np.ndarray) -> None:
        self.solid = solid
        self.usable = usable
        self._may_enter = np.append(solid.cells_within(usable), False)  # the last stands for OUTSIDE
        self._planes = np.zeros((solid.count, solid.most_faces, solid.dimension + 1))  # filled as cells are met
        self._has_planes = np.zeros(solid.count, bool)

    def boundary_faces(self) -> tuple[np.ndarray, np.ndarray]:
        """The usable cells on the boundary of the whole mesh, and the number of that face in each."""
        cells, faces = np.nonzero(self.solid.neighbours == OUTSIDE)
        return cells[self._may_enter[cells]], faces[self._may_enter[cells]]

    def locate(self, targets: np.ndarray, start: np.ndarray) -> Places:
        """The walk knows flat faces only. In curved cells, the natural coordinates lead the last few steps."""
        cells = self._walk(targets, start)
        places = Places(cells, np.zeros(targets.shape), np.zeros(targets.shape), np.full(len(cells), np.inf))
        active, previous, current = np.arange(len(cells)), cells.copy(), cells.copy()
        for _ in range(CURVED_HOPS):
            natural, reached, margins = self._invert(current, targets[active])
            miss = np.linalg.norm(reached - targets[active], axis=1)
            nearer = miss < places.miss[active]
            for known, found in zip(places, (current, natural, reached, miss), strict=True):
                known[active[nearer]] = found[nearer]
            following = self._step(current, previous, margins + CONVERGED)
            is_closed = ~self._may_enter[self.solid.neighbours[current]]
            goes_on = (following != current) & ~np.any(is_closed & (margins < -FAR_OUTSIDE), axis=1)
            active, previous, current = active[goes_on], current[goes_on], following[goes_on]
            if not len(active):
                break
        return places

    def weights(self, places: Places, factors: np.ndarray) -> "csr_array":
        """``(places, rows)``: each place's interpolation times its factor. By the corners, if other nodes lack data."""
        from scipy.sparse import coo_array, csr_array

        size = (len(factors), len(self.usable))
        matrix = csr_array(size)
        wanted = np.flatnonzero(factors)
        for shape, which, rows in self.solid.by_block(places.cells[wanted]):
            natural = places.natural[wanted[which]]
            values = shape.values(natural)
            by_corners = ~self.usable[rows].all(axis=1)
            values[by_corners] = 0
            values[by_corners, : len(shape.corners)] = shape.linear.values(natural[by_corners])
            values *= factors[wanted[which], None]
            indices = (np.repeat(wanted[which], rows.shape[1]).astype(np.int32), rows.ravel().astype(np.int32))
            matrix = matrix + coo_array((values.ravel(), indices), size).tocsr()  # a sum keeps no zeros
        return matrix

    def planes(self, cells: np.ndarray) -> np.ndarray:
        new = np.unique(cells[~self._has_planes[cells]])
        for shape, which, rows in self.solid.by_block(new):
            corners = self.solid.points[rows[:, : len(shape.corners)]]
            self._planes[new[which], : len(shape.faces)] = face_planes(corners, shape.faces)
        self._has_planes[new] = True
        return np.asarray(self._planes[cells])

    def _walk(self, targets: np.ndarray, start: np.ndarray) -> np.ndarray:
        """A walk that goes round in circles meets its landmark again, which is moved ever more rarely (Brent)."""
        cells, previous, landmark = start.copy(), start.copy(), start.copy()
        extended = np.column_stack([targets, np.ones(len(targets))])
        active = np.arange(len(cells))
        steps = 0
        while len(active):
            current = cells[active]
            margins = np.einsum("cfi,ci->cf", self.planes(current), extended[active])
            following = self._step(current, previous[active], margins + 1e-9)
            previous[active], cells[active] = current, following
            active = active[(following != current) & (following != landmark[active])]
            steps += 1
            if steps.bit_count() == 1:
                landmark[active] = cells[active]
        return cells

    def _step(self, cells: np.ndarray, previous: np.ndarray, margins: np.ndarray) -> np.ndarray:
        """Across the open face that the target is furthest beyond, and never straight back."""
        neighbours = self.solid.neighbours[cells]
        is_open = self._may_enter[neighbours] & (neighbours != previous[:, None]) & (neighbours != cells[:, None])
        margins = np.where(is_open, margins, 0)
        face = margins.argmin(axis=1)
        each = np.arange(len(cells))
        return np.where(margins[each, face] < 0, neighbours[each, face], cells)

    def _invert(self, cells: np.ndarray, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The natural coordinates, kept within the cell; the place that they give; and the margins of the faces."""
        natural, reached = np.zeros((2, *targets.shape))
        margins = np.zeros((len(cells), self.solid.most_faces))
        for shape, which, rows in self.solid.by_block(cells):
            nodes = self.solid.points[rows]
            solved = _newton(shape, nodes, targets[which])
            margins[which, : len(shape.faces)] = shape.margins(solved)
            natural[which] = shape.clipped(solved)
            reached[which] = (shape.values(natural[which])[:, None] @ nodes)[:, 0]
        return natural, reached, margins


def _newton(shape: Shape, nodes: np.ndarray, targets: np.ndarray) -> np.ndarray:
    natural = np.tile(shape.centre, (len(targets), 1))
    active = np.arange(len(targets))
    for _ in range(NEWTON_STEPS):
        before = natural[active]
        place_and_tangents = shape.values_and_slopes(before) @ nodes
        left = targets[active] - place_and_tangents[:, 0]
        step = np.einsum("cai,ci->ca", inverse_jacobians(place_and_tangents[:, 1:]), left)
        natural[active] = np.clip(before + step, -0.5, 1.5)
        goes_on = np.abs(natural[active] - before).max(axis=1) > CONVERGED
        if not goes_on.any():
            break
        active, nodes = active[goes_on], nodes[goes_on]
    return natural
