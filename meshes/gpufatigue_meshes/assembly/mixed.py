"""Models of solids, shells, plane elements, beams and springs, whose tables are of different widths."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..abaqus.elements import is_plane_stress
from ..grids import dimension
from ..job_setup import setup_of
from ..notes import Note, Remarks
from ..source import Piece
from ..text.headers import COMPONENTS
from .components import incomplete_stress_message
from .layout import Layout, instance_of, sites_of

_TRANSVERSE_SHEAR = frozenset({"yz", "xz"})
_OUT_OF_PLANE = _TRANSVERSE_SHEAR | {"zz"}
# What beams, trusses and springs report, and cohesive elements in three and in two dimensions
_NO_TENSOR = ({"xx", "xy", "xz"}, {"zz", "xz", "yz"}, {"yy", "xy"})


def components_in(piece: Piece) -> frozenset[str]:
    return frozenset(str(meaning.component) for meaning in piece.meanings)


class Regions:
    """Gives the pieces of one quantity at nodes, without the rows that hold no tensor."""

    def __init__(self, layout: Layout, missing_is_zero: bool, remarks: Remarks) -> None:
        self._layout = layout
        self._mesh = layout.mesh
        self._shapeless = list(setup_of(layout.mesh).shapeless.values())
        self._missing_is_zero = missing_is_zero
        self._remarks = remarks

    def stress(self, pieces: Sequence[Piece]) -> list[Piece]:
        stress_pieces = _of_quantity(pieces, "stress")
        kept, is_mixed = self._with_tensors(stress_pieces)
        self._count_left_out(_lost_rows(stress_pieces, kept))
        located = self._layout.located(kept)
        if not is_mixed:
            self._account_for_absent(located, beside_wider=False)
            return located
        for piece in located:
            self._account_for_absent([piece], beside_wider=True)
        return [_padded(piece, COMPONENTS) for piece in located]

    def strain(self, pieces: Sequence[Piece], quantity: str) -> list[Piece]:
        kept, is_mixed = self._with_tensors(_of_quantity(pieces, quantity))
        located = self._layout.located(kept)
        may_lack = COMPONENTS if quantity == "thermal_strain" else _OUT_OF_PLANE
        return [_padded(piece, may_lack) for piece in located] if is_mixed else located

    def _with_tensors(self, pieces: list[Piece]) -> tuple[list[Piece], bool]:
        """And whether they are regions of different widths."""
        pieces = [shaped for piece in pieces if (shaped := self._without_shapeless(piece)).row_count]
        if not _differ_in_width(pieces):
            return pieces, False
        pieces = _joined_side_by_side(pieces)
        return [piece for piece in pieces if not any(components_in(piece) <= few for few in _NO_TENSOR)], True

    def _without_shapeless(self, piece: Piece) -> Piece:
        """Springs, connectors and infinite elements have no corners to take values to."""
        if not self._shapeless or piece.nodes is not None or piece.elements is None:
            return piece
        is_shapeless = np.isin(piece.elements, np.concatenate(self._shapeless))
        instance = instance_of(piece, self._mesh)
        for labels, owners in zip(self._mesh.cell_data["element_id"], self._mesh.cell_data["instance"], strict=True):
            if is_shapeless.any() and instance in (None, owners[0]):
                is_shapeless &= ~np.isin(piece.elements, labels)
        return piece.subset(~is_shapeless)

    def _count_left_out(self, count: int) -> None:
        if count:
            text = (
                f"{count} rows of each frame hold no stress tensor, as those of beams, springs, connectors and "
                "infinite elements do. They are left out: assess those elements separately."
            )
            self._remarks.warn(Note("no_tensor", text))

    def _account_for_absent(self, pieces: list[Piece], beside_wider: bool) -> None:
        """Say which stress components are taken as zero, or refuse them if they may not be."""
        present = frozenset().union(*map(components_in, pieces))
        absent = [name for name in COMPONENTS if name not in present]
        if not absent or not pieces:
            return
        if not self._missing_is_zero and not self._are_zero_by_geometry(frozenset(absent), pieces, beside_wider):
            raise pieces[0].error(incomplete_stress_message(list(present), absent))
        subject = "Some tables have" if beside_wider else "The files have"
        note = Note(
            "zero_components",
            f"{subject} no {', '.join(absent)} stress: it is taken as zero, as in a 2D or shell model.",
        )
        if self._mesh.cells:
            self._remarks.note(note)
        else:  # nothing shows that the model is flat
            self._remarks.warn(note)

    def _are_zero_by_geometry(self, absent: frozenset[str], pieces: list[Piece], beside_wider: bool) -> bool:
        if not absent <= _OUT_OF_PLANE:
            return False
        if not self._mesh.cells:
            return beside_wider or absent == _TRANSVERSE_SHEAR
        needs_them = self._needs_normal_stress if "zz" in absent else self._needs_transverse_shear
        return not any(needs_them[sites_of(piece, self._mesh)].any() for piece in pieces)

    @cached_property
    def _needs_normal_stress(self) -> np.ndarray:
        """The nodes of no plane-stress element."""
        return self._nodes_outside([is_plane_stress(block.element_type) for block in setup_of(self._mesh).blocks])

    @cached_property
    def _needs_transverse_shear(self) -> np.ndarray:
        """The nodes of solids alone."""
        are_flat = [dimension(block.type) == 2 for block in self._mesh.cells]
        return self._needs_normal_stress & self._nodes_outside(are_flat)

    def _nodes_outside(self, chosen_blocks: list[bool]) -> np.ndarray:
        """A mask of the nodes that belong to a face or a solid, but to none of the chosen blocks."""
        in_body = np.zeros(len(self._mesh.points), bool)
        in_chosen = in_body.copy()
        for block, is_chosen in zip(self._mesh.cells, chosen_blocks, strict=True):
            in_body[block.data] |= dimension(block.type) >= 2
            in_chosen[block.data] |= is_chosen
        return in_body & ~in_chosen


def _of_quantity(pieces: Sequence[Piece], quantity: str) -> list[Piece]:
    return [narrowed for piece in pieces if (narrowed := piece.only(quantity)).columns]


def _lost_rows(before: list[Piece], after: list[Piece]) -> int:
    """Counted in one component, since pieces side by side share their rows."""

    def rows_with(pieces: list[Piece], name: str) -> int:
        return sum(piece.row_count for piece in pieces if name in components_in(piece))

    return max(rows_with(before, name) - rows_with(after, name) for name in COMPONENTS)


def _differ_in_width(pieces: list[Piece]) -> bool:
    """Pieces that share no component are columns side by side, such as a file for each."""
    return any(one & other for one, other in itertools.combinations(set(map(components_in, pieces)), 2))


def _joined_side_by_side(pieces: list[Piece]) -> list[Piece]:
    """A table that is too wide for the page is printed in parts with the same rows."""
    joined: list[Piece] = []
    for piece in pieces:
        for place, earlier in enumerate(joined):
            if not components_in(earlier) & components_in(piece) and earlier.has_same_rows(piece):
                joined[place] = replace(earlier, columns=earlier.columns + piece.columns)
                break
        else:
            joined.append(piece)
    return joined


def _padded(piece: Piece, components: Iterable[str]) -> Piece:
    """With zeros for those of the components that it lacks."""
    template = piece.meanings[0]
    absent = sorted(set(components) - components_in(piece))
    zeros = np.zeros(piece.row_count)
    return replace(piece, columns=piece.columns + [(template._replace(component=name), zeros) for name in absent])
