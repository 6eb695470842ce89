"""From the pieces of a frame to its stress and its mechanical strain, in axes that turn with the material."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..notes import Remarks
from ..options import Options
from ..source import Piece
from .components import components_of, whole_tensor
from .layout import Layout
from .material_axes import MaterialAxes, Turn
from .mixed import Regions, components_in
from .motion import MOVED_POINTS, displacement_of, have_moved
from .strains import Strains


class FrameTensors(NamedTuple):
    stress: np.ndarray
    strain: np.ndarray | None


class Context(NamedTuple):
    """What holds for all frames."""

    stress_unit: str
    length_scales: Mapping[Path, float]  # to mm, by file
    is_history: bool  # more than one frame
    is_modal: bool


class Tensors:
    """Builds the tensors of each frame, and adds what it understood to the remarks."""

    def __init__(self, layout: Layout, options: Options, context: Context, remarks: Remarks) -> None:
        self._layout = layout
        self._options = options
        self._context = context
        self._remarks = remarks
        self._regions = Regions(layout, options.missing == "zero", remarks)
        self._axes: MaterialAxes | None = None
        self._strains: Strains | None = None

    @property
    def strain_problem(self) -> str:
        """An error only for an analysis that needs the stored strain."""
        return str(self._strains.problem) if self._strains else ""

    def set_out(self, first_pieces: list[Piece]) -> bool:
        """Make the layout's rows from the first frame. False if it holds no stress."""
        pieces = self._regions.stress(first_pieces)
        if not pieces:
            return False
        # Those with one same component cover the model once.
        component = str(pieces[0].meanings[0].component)
        leading = [piece for piece in pieces if component in components_in(piece)]
        self._layout.set_out(leading)
        self._axes = MaterialAxes(self._layout, leading, self._context.is_history, self._remarks)
        self._strains = Strains(self._layout, self._regions, self._options, self._context.stress_unit, self._remarks)
        return True

    def of_frame(self, pieces: list[Piece]) -> FrameTensors | None:
        """``(rows, 6)``, the stress in MPa. None if the pieces hold no stress."""
        holders = components_of(self._regions.stress(pieces), "stress", self._context.stress_unit)
        if not holders or self._strains is None:
            return None
        stress = whole_tensor(holders, self._layout)
        turn = self._turn(pieces)
        strain = self._strains.of_frame(pieces, stress, turn)
        is_piola = any(meaning.lagrangian for meaning in holders[0].piece.meanings)
        return FrameTensors(turn(stress) if turn and not is_piola else stress, strain)

    def _turn(self, pieces: list[Piece]) -> Turn | None:
        if self._axes is None or self._context.is_modal:  # a mode's displacement has no true size
            return None
        mesh = self._layout.mesh
        displacement = displacement_of(pieces, mesh, self._context.length_scales)
        if self._context.is_history and have_moved(pieces, mesh, displacement, self._context.length_scales):
            self._remarks.warn(MOVED_POINTS)
            return None
        return self._axes.turn_for(displacement)
