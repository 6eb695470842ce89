"""The stress and the total strain of a frame, and what had to be assumed for them."""

import numpy as np

from ..abaqus.elements import is_plane_stress
from ..errors import InputError
from ..job_setup import setup_of
from ..notes import Note
from ..options import Options
from ..source import Piece
from .components import (
    PieceComponents,
    absent_components,
    are_zero_by_geometry,
    components_of,
    incomplete_stress_message,
    present_components,
    whole_tensor,
)
from .layout import Layout
from .shear_strain import is_engineering_shear

_HALVE_SHEAR = [1, 1, 1, 0.5, 0.5, 0.5]
_SUMMED_STRAIN = Note("summed_strain", "Strain is elastic plus plastic.")
_ELASTIC_STRAIN = Note("elastic_strain_only", "The files hold elastic strain only.")
_NO_THICKNESS_STRAIN = Note(
    "strain_not_used", "The stored strain lacks the thickness strain of plane stress, so it is not used."
)
_ENGINEERING_SHEAR = Note("shear_strain", "Shear strain in the files is engineering shear, and is halved.")
_TENSOR_SHEAR = Note("shear_strain", "Shear strain in the files is tensor shear.")
_UNKNOWN_SHEAR = (
    "The files do not say whether their shear strain is tensor or engineering shear. Say so with "
    "shear_strain= (--shear-strain)."
)


class Tensors:
    """Builds the tensors of each frame, and adds what it understood to ``notes`` and ``warnings``."""

    def __init__(
        self, layout: Layout, options: Options, stress_unit: str, notes: list[Note], warnings: list[Note]
    ) -> None:
        self.strain_problem = ""  # an error only for an analysis that needs the stored strain
        self._layout = layout
        self._stress_unit = stress_unit
        self._notes = notes
        self._warnings = warnings
        self._missing_is_zero = options.missing == "zero"
        self._engineering = None if options.shear_strain is None else options.shear_strain == "engineering"

    def stress(self, pieces: list[Piece]) -> np.ndarray | None:
        """``(rows, 6)`` in MPa, or None if the pieces hold none."""
        holders = components_of(pieces, "stress", self._stress_unit)
        if not holders:
            return None
        self._account_for_absent_stress(holders)
        return whole_tensor(holders, self._layout)

    def strain(self, pieces: list[Piece], stress: np.ndarray) -> np.ndarray | None:
        """``(rows, 6)`` with tensor shear, or None if the pieces hold none that can be used."""
        try:
            strain = self._total_strain(pieces)
        except InputError as error:
            self.strain_problem = f"The stored strain cannot be used. {error} Or use strain='elastic'."
            return None
        if strain is None:
            return None
        if _lacks_thickness_strain(stress, strain):
            _add_once(self._warnings, _NO_THICKNESS_STRAIN)
            return None
        if self._engineering is None and _has_values(strain[:, 3:]):
            self._engineering = is_engineering_shear(pieces, stress, strain)
            if self._engineering is None:
                self.strain_problem = _UNKNOWN_SHEAR
                return None
            self._notes.append(_ENGINEERING_SHEAR if self._engineering else _TENSOR_SHEAR)
        return strain * _HALVE_SHEAR if self._engineering else strain

    def _account_for_absent_stress(self, holders: list[PieceComponents]) -> None:
        """Say which components are taken as zero, or refuse them if they may not be."""
        absent = absent_components(holders)
        if not absent:
            return
        mesh = self._layout.mesh
        cell_types = [block.type for block in mesh.cells]
        plane_stress = bool(cell_types) and all(is_plane_stress(block.element_type) for block in setup_of(mesh).blocks)
        if not self._missing_is_zero and not are_zero_by_geometry(absent, cell_types, plane_stress):
            raise holders[0].piece.error(incomplete_stress_message(present_components(holders), absent))
        text = f"The files have no {', '.join(absent)} stress: it is taken as zero, as in a 2D or shell model."
        # Without cells, nothing shows that the model is flat.
        _add_once(self._notes if cell_types else self._warnings, Note("zero_components", text))

    def _total_strain(self, pieces: list[Piece]) -> np.ndarray | None:
        total = self._stored_strain(pieces, "strain")
        elastic = self._stored_strain(pieces, "elastic_strain")
        plastic = self._stored_strain(pieces, "plastic_strain")
        if total is not None or elastic is None:
            return total
        if plastic is None:
            _add_once(self._notes, _ELASTIC_STRAIN)
            return elastic
        _add_once(self._notes, _SUMMED_STRAIN)
        return elastic + plastic

    def _stored_strain(self, pieces: list[Piece], quantity: str) -> np.ndarray | None:
        """None if it is absent or incomplete."""
        holders = components_of(pieces, quantity, self._stress_unit)
        if not holders:
            return None
        if set(absent_components(holders)) - {"yz", "xz"}:
            text = f"The stored {quantity.replace('_', ' ')} lacks components, so it is not used."
            _add_once(self._warnings, Note("strain_not_used", text))
            return None
        return whole_tensor(holders, self._layout)


def _lacks_thickness_strain(stress: np.ndarray, strain: np.ndarray) -> bool:
    """In plane stress, a normal stress in the plane changes the thickness."""
    if _has_values(stress[:, 2]) or _has_values(strain[:, 2]):
        return False
    return _has_values(stress[:, 0] + stress[:, 1])


def _has_values(values: np.ndarray) -> bool:
    """Other than zero and NaN."""
    return bool(np.nan_to_num(values).any())


def _add_once(notes: list[Note], note: Note) -> None:
    if note not in notes:
        notes.append(note)
