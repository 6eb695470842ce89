"""The mechanical strain of a frame, from whichever strains the files hold."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..job_setup import node_materials, setup_of
from ..notes import Note, Remarks
from ..options import Options
from ..source import Piece
from ..text import units
from .components import absent_components, components_of, whole_tensor
from .layout import Layout
from .material_axes import Turn
from .mixed import Regions
from .shear_strain import is_engineering_shear, stated_as_engineering
from .volume_strain import VolumeStrain, are_aligned, lacks_thickness, von_mises

_HALVE_SHEAR = [1, 1, 1, 0.5, 0.5, 0.5]
_LEAST_PLASTIC_STRAIN = 1e-6
_PLASTIC_QUANTITIES = ("plastic_strain", "equivalent_plastic_strain")
_MAY_LACK = {"thermal_strain": {"zz", "xy", "yz", "xz"}}

_SUMMED = Note("summed_strain", "Strain is elastic plus plastic.")
_ELASTIC_ONLY = Note("elastic_strain_only", "The files hold elastic strain only.")
_LESS_THERMAL = Note("thermal_strain", "Strain is total less thermal strain.")
_ENGINEERING_SHEAR = Note("shear_strain", "Shear strain in the files is engineering shear, and is halved.")
_TENSOR_SHEAR = Note("shear_strain", "Shear strain in the files is tensor shear.")
_SOME_FRAMES = Note("strain_not_used", "Only some frames hold strain, so none is used. Export it for every step.")
_SOME_ROWS = Note(
    "strain_gaps",
    "Some nodes have stress but no strain, so criteria that use strain have no value there. Export both for the same "
    "region, or use strain='elastic'.",
)
_PLASTIC_RESULT = Note("plastic_result", "The result is elastic-plastic: the files show plastic or creep strain.")
_YIELDED = Note(
    "plastic_strain",
    "The files show plastic strain but hold no whole total strain, and Hooke's law would give far too little. For "
    "criteria that use strain, export the total strain (E or LE) for every frame.",
)
_AT_YIELD = Note(
    "plastic_strain",
    "The stress reaches the yield stress of the deck's *PLASTIC, and the files hold no strain. Hooke's law may give "
    "far too little there. For criteria that use strain, export the total strain (E or LE) and PEEQ.",
)
_MAY_TURN = Note(
    "large_rotation",
    "Stress and strain have different axes, as when the part turns or yields. If it turns, its stress is in axes that "
    "do not turn with it, and the result can be far too low. Export the displacement U too, and give the deck.",
)
_UNKNOWN_SHEAR = (
    "The files do not say whether their shear strain is tensor or engineering shear. Say so with "
    "shear_strain= (--shear-strain)."
)


class _Stored(NamedTuple):
    values: np.ndarray
    lacks_thickness: np.ndarray
    may_be_heated: bool = False


class Strains:
    def __init__(self, layout: Layout, regions: Regions, options: Options, stress_unit: str, remarks: Remarks) -> None:
        self.problem = ""  # an error only for an analysis that needs the stored strain
        self._layout = layout
        self._regions = regions
        self._stress_unit = stress_unit
        self._remarks = remarks
        self._engineering = None if options.shear_strain is None else options.shear_strain == "engineering"
        self._given_shear = options.shear_strain
        self._volume = VolumeStrain(layout, units.STRESS[stress_unit], remarks)
        self._has_yielded = False
        self._had_strain: set[bool] = set()
        self._yield_stress = _yield_stresses(layout) * units.STRESS[stress_unit]

    def of_frame(self, pieces: Sequence[Piece], stress: np.ndarray, turn: Turn | None) -> np.ndarray | None:
        """``(rows, 6)`` with tensor shear, or None if the pieces hold none that can be used.

        ``stress`` is as it was written, and ``turn`` takes it to the material's axes.
        """
        self._has_yielded |= self._shows_plastic_strain(pieces)
        if self._has_yielded:
            self._remarks.note(_PLASTIC_RESULT)
        try:
            strain = self._mechanical(pieces, stress, turn)
        except InputError as error:
            self.problem = f"The stored strain cannot be used. {error} Or use strain='elastic'."
            strain = None
        self._had_strain.add(strain is not None)
        if len(self._had_strain) > 1 and not self.problem and not self._remarks.has_warned(_SOME_FRAMES.kind):
            self._remarks.warn(_SOME_FRAMES)
        if self._has_yielded and False in self._had_strain:
            self.problem = self.problem or _YIELDED
            self._remarks.warn(_YIELDED)
        if strain is None and self._may_have_yielded_unseen(pieces, stress):
            self._remarks.warn(_AT_YIELD)
        return strain

    def _may_have_yielded_unseen(self, pieces: Sequence[Piece], stress: np.ndarray) -> bool:
        can_yield = np.isfinite(self._yield_stress)
        if self.problem or _holds(pieces, *_PLASTIC_QUANTITIES) or not can_yield.any():
            return False
        return bool((von_mises(stress[can_yield]) > 0.99 * self._yield_stress[can_yield]).any())

    def _may_turn_unseen(self, pieces: Sequence[Piece], stress: np.ndarray, strain: np.ndarray) -> bool:
        """Lagrangian strain turns with the part and stress does not, which shows where nothing else does."""
        is_known = setup_of(self._layout.mesh).large_rotation is not None or _holds(pieces, "displacement")
        return not (is_known or self._has_yielded) and _is_lagrangian(pieces) and not are_aligned(stress, strain)

    def _shows_plastic_strain(self, pieces: Sequence[Piece]) -> bool:
        holders = [holder for name in _PLASTIC_QUANTITIES for holder in components_of(pieces, name, self._stress_unit)]
        columns = [values for holder in holders for values in holder.values.values()]
        return any((np.abs(values) > _LEAST_PLASTIC_STRAIN).any() for values in columns)

    def _mechanical(self, pieces: Sequence[Piece], stress: np.ndarray, turn: Turn | None) -> np.ndarray | None:
        stored = self._best_stored(pieces, stress)
        if stored is None:
            return None
        strain = self._with_tensor_shear(pieces, stress, stored.values)
        if strain is not None and stored.lacks_thickness.any():
            strain = self._volume.with_thickness(stress, strain, stored.lacks_thickness, self._has_yielded)
        if strain is None:
            return None
        if (np.isnan(strain).any(axis=1) & np.isfinite(stress).all(axis=1)).any():
            self._remarks.warn(_SOME_ROWS)
        if self._may_turn_unseen(pieces, stress, strain):
            self._remarks.warn(_MAY_TURN)
        if turn:
            stress = turn(stress)
            strain = strain if _is_lagrangian(pieces) else turn(strain)
        if stored.may_be_heated:
            return self._volume.mechanical(stress, strain, stored.lacks_thickness, self._has_yielded)
        return strain

    def _best_stored(self, pieces: Sequence[Piece], stress: np.ndarray) -> _Stored | None:
        mechanical = self._tensor(pieces, "mechanical_strain", stress)
        if mechanical is not None:
            return _Stored(mechanical, lacks_thickness(stress, mechanical))
        total = self._tensor(pieces, "strain", stress)
        if total is None:
            return self._elastic_and_plastic(pieces, stress)
        thermal = self._tensor(pieces, "thermal_strain", stress)
        if thermal is None:
            return _Stored(total, lacks_thickness(stress, total), may_be_heated=True)
        self._remarks.note(_LESS_THERMAL)
        # Materials that do not expand have no value.
        return _Stored(total - np.nan_to_num(thermal), lacks_thickness(stress, total))

    def _elastic_and_plastic(self, pieces: Sequence[Piece], stress: np.ndarray) -> _Stored | None:
        elastic = self._tensor(pieces, "elastic_strain", stress)
        if elastic is None:
            return None
        plastic = self._tensor(pieces, "plastic_strain", stress)
        if plastic is not None:
            self._remarks.note(_SUMMED)
            return _Stored(elastic + plastic, lacks_thickness(stress, elastic))
        if self._has_yielded:
            return None
        self._remarks.note(_ELASTIC_ONLY)
        return _Stored(elastic, lacks_thickness(stress, elastic))

    def _tensor(self, pieces: Sequence[Piece], quantity: str, stress: np.ndarray) -> np.ndarray | None:
        """None if it is absent or incomplete."""
        holders = components_of(self._regions.strain(pieces, quantity), quantity, self._stress_unit)
        if not holders:
            return None
        may_lack = _MAY_LACK.get(quantity, {"zz", "yz", "xz"})
        if _has_values(stress[:, 2]):
            may_lack = may_lack - {"zz"}
        if set(absent_components(holders)) - may_lack:
            text = f"The stored {quantity.replace('_', ' ')} lacks components, so it is not used."
            self._remarks.warn(Note("strain_not_used", text))
            return None
        return whole_tensor(holders, self._layout)

    def _with_tensor_shear(self, pieces: Sequence[Piece], stress: np.ndarray, strain: np.ndarray) -> np.ndarray | None:
        if self._given_shear and stated_as_engineering(pieces) not in (None, self._engineering):
            stated = "tensor" if self._engineering else "engineering"
            text = f"The files hold {stated} shear strain, and shear_strain says {self._given_shear}, which is used."
            self._remarks.warn(Note("shear_strain", f"{text} If the files are right, leave shear_strain out."))
        if self._engineering is None and _has_values(strain[:, 3:]):
            self._engineering = is_engineering_shear(pieces, stress, strain)
            if self._engineering is None:
                self.problem = _UNKNOWN_SHEAR
                return None
            self._remarks.note(_ENGINEERING_SHEAR if self._engineering else _TENSOR_SHEAR)
        return strain * _HALVE_SHEAR if self._engineering else strain


def _yield_stresses(layout: Layout) -> np.ndarray:
    """Of each row, by the deck. Infinite where it gives none."""
    yield_stress = np.full(len(layout.sites), np.inf)
    if by_material := setup_of(layout.mesh).yield_stress:
        materials = node_materials(layout.mesh)[0][layout.sites]
        for material, stress in by_material.items():
            yield_stress[materials == material] = stress
    return yield_stress


def _holds(pieces: Sequence[Piece], *quantities: str) -> bool:
    return any(meaning.quantity in quantities for piece in pieces for meaning in piece.meanings)


def _is_lagrangian(pieces: Sequence[Piece]) -> bool:
    meanings = [meaning for piece in pieces for meaning in piece.meanings]
    return any(meaning.lagrangian and meaning.quantity != "stress" for meaning in meanings)


def _has_values(values: np.ndarray) -> bool:
    """Other than zero and NaN."""
    return bool(np.nan_to_num(values).any())
