"""ANSYS's element types: their shapes, and what their results are."""

from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from ..grids import CORNERS


class Kind(Enum):
    SOLID = "solid"  # also plane and axisymmetric: a tensor at each corner
    LAYERED_SOLID = "layered solid"  # the same for each layer
    SHELL = "shell"  # a tensor at each corner of each face of each layer
    BEAM = "beam"  # an axial and two shear stresses at each point of the section, at each end
    LINK = "link"  # an axial stress at each end
    OTHER = "other"  # may carry stress, in a layout that is not known
    AUXILIARY = "auxiliary"  # no material of the part: contact, surface loads, springs, masses


_BRICKS = {5, 45, 46, 62, 64, 65, 70, 90, 95, 185, 186, 190, 191, 215, 216, 225, 226, 278, 279}
_TETRAHEDRA = {72, 73, 87, 92, 98, 187, 217, 227, 285, 291}
_QUADS = {13, 25, 42, 55, 77, 82, 83, 182, 183, 212, 213, 222, 223, 292, 293}
_TRIANGLES = {2, 35}
_SHELLS = {41, 43, 63, 93, 143, 181, 281}
_OTHER_SHELLS = {28, 57, 91, 99, 131, 132}
_AXISYMMETRIC_SHELLS = {208, 209}
_BEAMS = {188, 189}
_LINK = 180
_OTHER_LINES = {1, 3, 4, 8, 10, 16, 17, 18, 20, 23, 24, 44, 51, 54, 59, 60, 61, 280, 288, 289, 290}
_NOT_DECODED = {25, 46, 73, 83, 191}  # Fourier terms, and old layouts
_THERMAL = {35, 55, 57, 70, 77, 87, 90, 131, 132, 278, 279, 291, 292, 293}
_AUXILIARY = {7, 11, 12, 14, 21, 27, 37, 39, 40, 52, 184, 200, 201, 214, 241, 242, 250, 251, 252}
_AUXILIARY |= {*range(151, 157), 159, *range(169, 180), *range(192, 196), *range(202, 206)}
_LAYERED_SHELLS = {181, 281, 208, 209}
# With NLGEOM, these report in fixed axes. The axes of all others turn with the element.
_FIXED_AXES = {182, 183, 185, 186, 187, 212, 213, 215, 216, 217, 222, 223, 225, 226, 227, 285}
_MESH_ONLY = 200
_MESH_ONLY_SHAPES = ("line", "line", "triangle", "quad", "tetra", "hexahedron")  # by half of KEYOPT(1)


class ElementType(NamedTuple):
    number: int  # 186 for SOLID186
    options: tuple[int, ...] = ()

    def option(self, number: int) -> int:
        """KEYOPT(number)."""
        return self.options[number - 1] if number <= len(self.options) else 0

    @property
    def shape(self) -> str | None:
        """Before any corners are merged. None for an element that makes no cell."""
        if self.number in _BRICKS:
            return "hexahedron"
        if self.number in _TETRAHEDRA:
            return "tetra"
        if self.number in _TRIANGLES or (self.number == 183 and self.option(1) == 1):
            return "triangle"
        if self.number in _QUADS | _SHELLS | _OTHER_SHELLS:
            return "quad"
        if self.number in _BEAMS | _AXISYMMETRIC_SHELLS | _OTHER_LINES | {_LINK}:
            return "line"
        return None

    @property
    def meshing_shape(self) -> str | None:
        """Of MESH200, which stands in for an element until the type is chosen."""
        if self.number == _MESH_ONLY and 0 <= self.option(1) < 2 * len(_MESH_ONLY_SHAPES):
            return _MESH_ONLY_SHAPES[self.option(1) // 2]
        return None

    @property
    def kind(self) -> Kind:
        if self.number in _AUXILIARY | _THERMAL:
            return Kind.AUXILIARY
        if self.number in _NOT_DECODED:
            return Kind.OTHER
        if self.number == 190 or (self.number in (185, 186) and self.option(3) == 1):
            return Kind.LAYERED_SOLID
        if self.number in _BRICKS | _TETRAHEDRA | _QUADS | _TRIANGLES:
            return Kind.SOLID
        if self.number in _SHELLS | _AXISYMMETRIC_SHELLS:
            return Kind.SHELL
        if self.number in _BEAMS:
            return Kind.BEAM
        return Kind.LINK if self.number == _LINK else Kind.OTHER

    @property
    def corner_count(self) -> int:
        return CORNERS[self.shape or "line"]

    @property
    def has_fixed_axes(self) -> bool:
        return self.number in _FIXED_AXES

    @property
    def is_older_shell(self) -> bool:
        return self.number in _SHELLS - _LAYERED_SHELLS

    def faces_per_layer(self, face_count: int) -> int:
        """Of a shell whose record has that many faces. They are the bottom, the top, and perhaps the middle."""
        if self.is_older_shell:
            return face_count
        if self.option(8) == 2 and face_count % 3 == 0:
            return 3
        is_membrane = self.option(1) == 1
        return 1 if is_membrane else 2


class _Form(NamedTuple):
    """A cell that an element becomes when some of its corners are the same node."""

    merged: tuple[tuple[int, int], ...]
    linear: str
    corners: tuple[int, ...]
    quadratic: str = ""
    mid_sides: tuple[int, ...] = ()


_FLAT_TOP = ((4, 5), (5, 6), (6, 7))
_FORMS = {  # the first that fits counts
    "line": (_Form((), "line", (0, 1)),),
    "triangle": (_Form((), "triangle", (0, 1, 2), "triangle6", (3, 4, 5)),),
    "quad": (
        _Form(((2, 3),), "triangle", (0, 1, 2), "triangle6", (4, 5, 7)),
        _Form((), "quad", (0, 1, 2, 3), "quad8", (4, 5, 6, 7)),
    ),
    "tetra": (_Form((), "tetra", (0, 1, 2, 3), "tetra10", (4, 5, 6, 7, 8, 9)),),
    "hexahedron": (
        _Form(((2, 3), *_FLAT_TOP), "tetra", (0, 1, 2, 4), "tetra10", (8, 9, 11, 16, 17, 18)),
        _Form(_FLAT_TOP, "pyramid", (0, 1, 2, 3, 4), "pyramid13", (8, 9, 10, 11, 16, 17, 18, 19)),
        _Form(((2, 3), (6, 7)), "wedge", (0, 1, 2, 4, 5, 6), "wedge15", (8, 9, 11, 12, 13, 15, 16, 17, 18)),
        _Form((), "hexahedron", tuple(range(8)), "hexahedron20", tuple(range(8, 20))),
    ),
}


def cells_of(shape: str, nodes: np.ndarray) -> Iterator[tuple[str, np.ndarray, tuple[int, ...]]]:
    """For rows of node labels: each cell type, the rows that have it, and the columns that make the cell.

    An element that lacks a mid-side node, which has the label 0, stands by its corners.
    """
    is_left = np.ones(len(nodes), bool)
    for form in _FORMS[shape]:
        fits = is_left.copy()
        for first, second in form.merged:
            fits &= nodes[:, first] == nodes[:, second]
        is_left &= ~fits
        is_quadratic = np.zeros(len(nodes), bool)
        if form.mid_sides and max(form.mid_sides) < nodes.shape[1] and fits.any():
            is_quadratic = fits & (nodes[:, form.mid_sides] > 0).all(axis=1)
        if is_quadratic.any():
            yield form.quadratic, np.flatnonzero(is_quadratic), form.corners + form.mid_sides
        if (fits & ~is_quadratic).any():
            yield form.linear, np.flatnonzero(fits & ~is_quadratic), form.corners
