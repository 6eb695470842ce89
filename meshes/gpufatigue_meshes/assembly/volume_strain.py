"""Making stored strain whole and mechanical, by its change of volume.

Plastic flow keeps the volume, so in an isotropic material tr ε = c·tr σ with c = (1 − 2ν)/E, yielded or not. That
gives the thickness strain that shells leave out, and shows thermal strain, which changes only the volume.
"""

from typing import NamedTuple

import numpy as np

from ..job_setup import node_materials, setup_of
from ..notes import Note, Remarks
from .layout import Layout

_IDENTITY = np.array([1.0, 1, 1, 0, 0, 0])
_WEIGHTS = np.array([1.0, 1, 1, 2, 2, 2])  # a shear component stands twice in the tensor
_USUAL_POISSON_RATIO = 0.3
_STEEL_COMPLIANCE = (1 - 2 * _USUAL_POISSON_RATIO) / 210e3
_LEAST_STRAIN = 1e-5  # a smaller disagreement is rounding
_SOFTEST_METAL = (1 + _USUAL_POISSON_RATIO) / 5000  # a steel's strain in per cent looks like a modulus of 2000 MPa

_EXPORT_THERMAL = "Export the thermal strain (THE) or the mechanical strain (ME) too"
_THICKNESS = Note(
    "thickness_strain", "The thickness strain of plane stress is not stored; it is derived from the rest."
)
_THICKNESS_AS_STEEL = Note(
    "thickness_strain", "The files show no elastic constants, so the elastic part of the thickness strain is steel's."
)
_NO_THICKNESS = Note(
    "strain_not_used", "The stored strain lacks the thickness strain of plane stress, so it is not used."
)
_THERMAL_BY_DECK = Note(
    "thermal_strain",
    "The total strain disagrees with Hooke's law: it holds thermal strain. That is taken off with the elastic "
    f"constants of the deck. {_EXPORT_THERMAL}, to have the solver's own.",
)
_THERMAL_ESTIMATED = Note(
    "thermal_strain",
    "The total strain disagrees with Hooke's law in its change of volume, as thermal strain does. That is taken off, "
    f"with a Poisson's ratio of {_USUAL_POISSON_RATIO}. {_EXPORT_THERMAL}, or give the deck.",
)
_HEAT_UNSEEN = Note(
    "thermal_strain",
    "In shells and plane stress that may yield, thermal strain cannot be told from plastic strain, and stays in the "
    "total. If the part is heated, export the thermal strain (THE) too.",
)
_DISAGREES = Note(
    "strain_disagrees",
    "The total strain disagrees with Hooke's law, and is used as stored. It may hold thermal or initial strain, or be "
    f"in other axes or units than the stress. {_EXPORT_THERMAL}, or use strain='elastic'.",
)
_TOO_SOFT = Note(
    "strain_disagrees",
    "The strain is far larger than a metal's under this stress, and is used as stored. Unless the part has yielded "
    "that far, the strain is in % or µε, or the stress is not in MPa: name the units in the header, or give units=.",
)


class _Secant(NamedTuple):
    """Of each row: deviatoric strain over deviatoric stress, which is (1 + ν)/E while it is elastic."""

    compliance: np.ndarray  # NaN unless the two are proportional, and large enough to tell
    is_usual: bool  # whether they are proportional in most of the loaded rows


def lacks_thickness(stress: np.ndarray, strain: np.ndarray) -> np.ndarray:
    """The rows in plane stress whose thickness strain is written as zero, though it cannot be."""
    lacking = (stress[:, 2] == 0) & (strain[:, 2] == 0)
    lacking[lacking] = _changes_area(stress[lacking]) | _changes_area(strain[lacking])
    return lacking


def are_aligned(stress: np.ndarray, strain: np.ndarray) -> bool:
    """Whether they have the same shape and axes in most of the loaded rows, as in an elastic, isotropic part."""
    is_strained = _size(strain) > _LEAST_STRAIN
    return _secant(stress[is_strained], strain[is_strained]).is_usual


def von_mises(stress: np.ndarray) -> np.ndarray:
    return 1.5**0.5 * _size(_deviator(stress))


def _changes_area(tensor: np.ndarray) -> np.ndarray:
    """By more than rounding, which leaves a trace of normal stress in pure shear."""
    return np.abs(tensor[:, 0] + tensor[:, 1]) > 1e-5 * _size(tensor)


class VolumeStrain:
    """It learns the elastic constants from the deck, or else from the earliest frames that show them."""

    def __init__(self, layout: Layout, to_megapascals: float, remarks: Remarks) -> None:
        self._remarks = remarks
        self._setup = setup_of(layout.mesh)
        self._stated_bulk = np.full(len(layout.sites), np.nan)  # c of each row, by the deck
        self._stated_shear = self._stated_bulk.copy()
        materials = node_materials(layout.mesh)[0][layout.sites]
        for material, (modulus, ratio) in self._setup.elasticity.items():
            self._stated_bulk[materials == material] = (1 - 2 * ratio) / (modulus * to_megapascals)
            self._stated_shear[materials == material] = (1 + ratio) / (modulus * to_megapascals)
        self._bulk = self._stated_bulk.copy()
        self._least_shear = np.inf
        self._is_heated = False

    def with_thickness(
        self, stress: np.ndarray, strain: np.ndarray, lacking: np.ndarray, has_yielded: bool
    ) -> np.ndarray | None:
        """None if nothing shows the elastic constants, and Hooke's law with the user's material does better."""
        self._learn_bulk(stress, strain, lacking)
        is_known = np.isfinite(self._bulk)
        if is_known.any():
            usual = np.median(self._bulk[is_known])
        elif has_yielded:
            usual = _STEEL_COMPLIANCE
            self._remarks.warn(_THICKNESS_AS_STEEL)
        else:
            self._remarks.warn(_NO_THICKNESS)
            return None
        self._remarks.note(_THICKNESS)
        bulk = np.where(is_known, self._bulk, usual)
        whole = strain.copy()
        whole[lacking, 2] = (bulk * _trace(stress) - strain[:, 0] - strain[:, 1])[lacking]
        return whole

    def _learn_bulk(self, stress: np.ndarray, strain: np.ndarray, lacking: np.ndarray) -> None:
        shear = np.where(lacking, _in_plane_secant(stress, strain), _secant(stress, strain).compliance)
        stress_trace = _trace(stress)
        # In plane stress, εxx + εyy = (shear + 2c)/3 · tr σ, with or without proportional plastic flow.
        volume = np.where(lacking, (3 * (strain[:, 0] + strain[:, 1]) - shear * stress_trace) / 2, _trace(strain))
        bulk = _ratio(volume, stress_trace, np.abs(stress_trace) > 0.2 * _size(stress))
        is_plausible = (bulk > 0) & (bulk < 0.8 * shear)
        self._bulk = np.where(np.isnan(self._bulk) & is_plausible, bulk, self._bulk)

    def mechanical(
        self, stress: np.ndarray, strain: np.ndarray, is_derived: np.ndarray, has_yielded: bool
    ) -> np.ndarray:
        """A total strain, less what Hooke's law shows to be thermal. ``is_derived`` marks the plane rows."""
        secant = _secant(stress, strain)
        if np.isfinite(secant.compliance).any():
            self._least_shear = min(self._least_shear, np.nanpercentile(secant.compliance, 10))
        if _SOFTEST_METAL < self._least_shear < np.inf and not (has_yielded or self._setup.elasticity):
            self._remarks.warn(_TOO_SOFT)
        size = _size(strain)
        # The square is what the measures of large strain differ by.
        rounding = _LEAST_STRAIN + 0.02 * _largest(size) + 2 * size**2
        by_deck = np.abs(_trace(strain) - self._stated_bulk * _trace(stress)) > rounding
        by_any_material = _beyond_any_material(stress, strain, secant) > rounding + 0.1 * size
        is_stated = np.isfinite(self._stated_bulk)
        disagrees = by_deck | (by_any_material & ~is_stated)
        if disagrees.any():
            can_be_heat = self._setup.thermal_expansion if self._setup.elasticity else secant.is_usual
            self._is_heated |= can_be_heat
            if not self._is_heated:
                self._remarks.warn(_DISAGREES)
        if not has_yielded and self._shape_disagrees(stress, strain, is_derived, rounding + 0.1 * size):
            self._remarks.warn(_DISAGREES)
        if self._setup.thermal_expansion and not self._setup.linear_elastic and is_derived.any():
            self._remarks.warn(_HEAT_UNSEEN)
        if not self._is_heated:
            return strain
        self._remarks.warn(_THERMAL_BY_DECK if self._setup.elasticity else _THERMAL_ESTIMATED)
        return self._without_heat(stress, strain)

    def _shape_disagrees(
        self, stress: np.ndarray, strain: np.ndarray, is_derived: np.ndarray, tolerance: np.ndarray
    ) -> bool:
        """Heat in a shell ends up in its derived thickness strain, where the volume does not show it."""
        if self._setup.linear_elastic:
            misfit = _size(_deviator(strain) - self._stated_shear[:, None] * _deviator(stress))
            return bool((misfit > tolerance).any())
        areal_strain = strain[:, 0] + strain[:, 1]
        opposes_stress = is_derived & (areal_strain * _trace(stress) <= 0)
        return bool((opposes_stress & (np.abs(areal_strain) > tolerance)).any())

    def _without_heat(self, stress: np.ndarray, strain: np.ndarray) -> np.ndarray:
        ratio = _USUAL_POISSON_RATIO
        estimate = self._least_shear * (1 - 2 * ratio) / (1 + ratio)
        fallback = estimate if np.isfinite(estimate) else _STEEL_COMPLIANCE
        bulk = np.where(np.isfinite(self._stated_bulk), self._stated_bulk, fallback)
        return _deviator(strain) + np.outer(bulk * _trace(stress) / 3, _IDENTITY)


def _beyond_any_material(stress: np.ndarray, strain: np.ndarray, secant: _Secant) -> np.ndarray:
    """How far the change of volume lies outside what a Poisson's ratio from 0 to 0.5 allows."""
    softest = _largest(secant.compliance) or 1.0  # with nothing to go by, only its sign counts
    most = np.where(np.isfinite(secant.compliance), secant.compliance, softest) * _trace(stress)
    volume = _trace(strain)
    return np.abs(volume - np.clip(volume, np.minimum(most, 0), np.maximum(most, 0)))


def _secant(stress: np.ndarray, strain: np.ndarray) -> _Secant:
    return _secant_of(_deviator(stress), _deviator(strain), _size(stress))


def _in_plane_secant(stress: np.ndarray, strain: np.ndarray) -> np.ndarray:
    def in_plane_deviator(tensor: np.ndarray) -> np.ndarray:
        deviator = np.zeros_like(tensor)
        deviator[:, 0] = (tensor[:, 0] - tensor[:, 1]) / 2
        deviator[:, 1] = -deviator[:, 0]
        deviator[:, 3] = tensor[:, 3]
        return deviator

    return _secant_of(in_plane_deviator(stress), in_plane_deviator(strain), _size(stress)).compliance


def _secant_of(stress_deviator: np.ndarray, strain_deviator: np.ndarray, stress_size: np.ndarray) -> _Secant:
    deviator_size = _size(stress_deviator)
    work = (stress_deviator * strain_deviator) @ _WEIGHTS
    is_loaded = deviator_size > 0.1 * stress_size + 0.01 * _largest(stress_size)
    is_proportional = is_loaded & (work > 0.99 * deviator_size * _size(strain_deviator))
    is_usual = 2 * is_proportional.sum() >= is_loaded.sum()
    return _Secant(_ratio(work, deviator_size**2, is_proportional), bool(is_usual))


def _ratio(dividend: np.ndarray, divisor: np.ndarray, where: np.ndarray) -> np.ndarray:
    return np.divide(dividend, divisor, out=np.full(len(dividend), np.nan), where=where)


def _trace(tensor: np.ndarray) -> np.ndarray:
    return tensor[:, :3].sum(axis=1)


def _deviator(tensor: np.ndarray) -> np.ndarray:
    return tensor - np.outer(_trace(tensor) / 3, _IDENTITY)


def _size(tensor: np.ndarray) -> np.ndarray:
    return np.sqrt(tensor**2 @ _WEIGHTS)


def _largest(values: np.ndarray) -> float:
    return float(np.nan_to_num(values).max(initial=0.0))
