"""The probability that a part fails anywhere, by the weakest link: Pf = 1 − 2^(−Σ (Vi/V0)·uiᵐ)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError, Note, as_note, require_positive
from ..model.sets import rows_in
from ..notches.solid import Solid
from ..notches.weakest_link import Patches, cells_of, effective_size, faces_of, within
from .data import ResultData

PROPORTIONAL = 0.01
"""How far utilisation times safety factor may be from 1."""


@dataclass(frozen=True, kw_only=True)
class WeakestLink:
    """The keywords of ``Result.failure_probability``."""

    modulus: float
    volume: float | None = None
    area: float | None = None
    copies: float = 1
    sets: str | list[str] | None = None
    thickness: float | None = None
    axisymmetric: bool = False

    def __post_init__(self) -> None:
        require_positive(modulus=self.modulus, volume=self.volume, area=self.area, thickness=self.thickness)
        require_positive(copies=self.copies)
        if not 1 <= self.modulus <= 200:
            raise InputError(f"modulus is {self.modulus:g}. Give Weibull's m of the strength, such as 20: 1 to 200.")
        if self.copies < 1:
            raise InputError(
                f"copies is {self.copies:g}. Give how often the model occurs in the part: 4 for a quarter."
            )
        if (self.volume is None) == (self.area is None):
            raise InputError("Give the stressed volume of the specimen in mm³, or its area in mm², but not both.")
        if self.thickness is not None and self.axisymmetric:
            raise InputError("A plane model has a thickness or is axisymmetric. Give one.")


def check_probability(probability: object) -> None:
    if not (isinstance(probability, float | np.floating) and 0 < probability < 1):
        raise InputError(f"probability is {probability!r}. Give that of failure, such as 0.01, not per cent.")


class Risk:
    """Of one criterion of a result."""

    def __init__(self, result: ResultData, criterion: str | None, link: WeakestLink) -> None:
        self._result = result
        self._outcome = result[result.label(criterion)]
        self._link = link
        self._solid = Solid(result.model)
        self._refuse()
        model = result.model
        self._is_wanted = np.ones(len(model), bool) if link.sets is None else rows_in(model, link.sets)
        self._utilisation = self._at_nodes(self._load_ratio if self._goes_by_load else self._outcome.utilisation)
        self._has_data = ~np.isnan(self._utilisation)
        if not any(len(within(patches, self._has_data).rows) for patches, _ in self._patches):
            what = "face of the surface" if link.volume is None else "element"
            raise InputError(f"No {what} has a result at all of its corners. Check sets, exclude and the export.")

    @cached_property
    def probability(self) -> float:
        if self._breaks:
            return 1.0
        peak, size = self._peak_and_size
        if peak == 0 or size == 0:
            return 0.0
        log_risk = math.log(size / self._reference) + self._link.modulus * math.log(peak)
        return -math.expm1(-math.log(2) * math.exp(min(log_risk, 100)))

    def load_factor(self, probability: float) -> float:
        """From each node's own safety factor, which holds also where the utilisation is not proportional."""
        check_probability(probability)
        peak, size = self._integral(self._at_nodes(self._load_ratio))
        if peak == 0 or size == 0:
            return math.inf
        wanted_risk = -math.log1p(-probability) / math.log(2)
        return float((wanted_risk * self._reference / size) ** (1 / self._link.modulus) / peak)

    @property
    def effective_size(self) -> float:
        """The volume or area that, at the highest utilisation throughout, would have the same risk."""
        return self._peak_and_size[1]

    def cautions(self) -> Iterator[Note]:
        result, link = self._result, self._link
        too_low = "so the probability of failure is too low"
        if missing := np.count_nonzero(self._is_wanted[result.missing_rows()]):
            yield Note("weakest_link_gaps", f"{missing} nodes have no data. Their elements are left out, {too_low}.")
        if np.any(result.model.excluded & self._is_wanted):
            yield Note("weakest_link_gaps", f"The elements at excluded nodes are left out, {too_low} by their share.")
        elif not missing and self._is_worst_left_out():
            yield Note("weakest_link_gaps", f"The most utilised node is outside what is added up, {too_low}.")
        if self._breaks:
            yield Note("weakest_link_static", "The stress exceeds the tensile strength, so failure is certain.")
        if link.area is not None and not self._solid.has_inside:
            yield Note("weakest_link_faces", "Each face or shell counts once. For both sides of shells, double copies.")
        elif link.area is not None and link.sets is None:
            yield Note("whole_boundary", "The area counts cut faces and symmetry planes too. Name the surface in sets.")
        materials = [result.material, *(region.material for region in result.regions)]
        if any("survival" in material.sources.get("part_factor", "") for material in materials):
            fact = "The weakest link needs the median strength, and the part's survival has moved it"
            yield Note("scatter_twice", f"{fact}: scatter counts twice. Leave survival out.")
        if link.sets is None and len({material.name for material in materials}) > 1:
            yield Note("one_modulus", "One modulus and specimen serve all materials. Use sets for each on its own.")

    def about_load_factor(self) -> Iterator[Note]:
        if self._goes_by_load:
            return
        row = np.nanargmax(np.where(self._is_wanted, self._outcome.utilisation, np.nan))
        utilisation, safety_factor = self._outcome.utilisation[row], self._outcome.safety_factor[row]
        if utilisation > 0 and abs(utilisation * safety_factor - 1) > PROPORTIONAL:
            fact = "The utilisation is not in proportion to the load, so the load factor is approximate"
            yield Note("weakest_link_factor", f"{fact}. Check it with a run at that load.")

    @property
    def _goes_by_load(self) -> bool:
        """The modulus is that of a stress. On an energy, which goes with its square, it would count double."""
        criterion = self._outcome.criterion
        return criterion is None or criterion.uses_strain

    @property
    def _load_ratio(self) -> np.ndarray:
        """Each row's load over the load that it bears."""
        with np.errstate(divide="ignore"):
            return np.asarray(1 / self._outcome.safety_factor.astype(float))

    @property
    def _reference(self) -> float:
        return self._link.volume or self._link.area or math.nan

    @property
    def _breaks(self) -> bool:
        return any(as_note(warning).kind == "static_failure" for warning in self._result.warnings)

    @cached_property
    def _peak_and_size(self) -> tuple[float, float]:
        return self._integral(self._utilisation)

    def _is_worst_left_out(self) -> bool:
        """As at a crack that starts inside, when areas are added up."""
        return bool(np.nanmax(self._utilisation) > (1 + PROPORTIONAL) * self._peak_and_size[0])

    def _at_nodes(self, by_row: np.ndarray) -> np.ndarray:
        """The worst of each node's rows."""
        worst = np.full(len(by_row), np.nan)
        np.fmax.at(worst, self._result.model.site, by_row)
        return np.maximum(worst, 0)

    @cached_property
    def _patches(self) -> list[tuple[Patches, float]]:
        """Each with the factor that makes its size a volume or an area."""
        solid, link = self._solid, self._link
        if link.volume is not None or not solid.has_inside:
            patches = [(cells, link.thickness or 1.0) for cells in cells_of(solid)]
        else:
            patches = [(faces, link.thickness or 1.0) for faces in faces_of(solid)]
            if link.thickness is not None and link.sets is None:  # a plate's front and back
                patches += [(cells, 2.0) for cells in cells_of(solid)]
        return [(within(some, self._is_wanted), factor) for some, factor in patches]

    def _integral(self, utilisation: np.ndarray) -> tuple[float, float]:
        """The highest utilisation that is added up, and the effective size."""
        link = self._link
        known = [(within(patches, ~np.isnan(utilisation)), factor) for patches, factor in self._patches]
        peak = max(np.fmax.reduce(utilisation[patches.nodes], axis=None, initial=0) for patches, _ in known)
        if not 0 < peak < math.inf:
            return float(peak), float(peak > 0)
        share = np.minimum(utilisation / peak, 1)
        sizes = (
            factor * effective_size(patches, self._solid.points, share, link.modulus, link.axisymmetric)
            for patches, factor in known
        )
        return float(peak), link.copies * sum(sizes)

    def _refuse(self) -> None:
        solid, link = self._solid, self._link
        if any(as_note(note).kind == "notch_support" for note in self._result.model.notes):
            fact = "The weakest link and the part's notch support would count one size effect twice"
            raise InputError(f"{fact}. Run again without support and critical_distance.")
        if not solid.blocks:
            raise InputError("The weakest link adds up elements, and this model has none. Read the mesh file too.")
        if not solid.has_inside and link.volume is not None:
            raise InputError("Shells and a skin have no volume to add up. Give area, or read the solid elements.")
        is_plane = solid.has_inside and solid.dimension == 2
        if is_plane and link.thickness is None and not link.axisymmetric:
            raise InputError("The model is plane. Give its thickness in mm, or axisymmetric=True if x is the radius.")
        if not is_plane and (link.thickness is not None or link.axisymmetric):
            raise InputError("thickness and axisymmetric are for plane models. For a slice or a sector, give copies.")
        if link.axisymmetric and solid.points[solid.is_node, 0].min() < -1e-6 * np.ptp(solid.points[solid.is_node]):
            raise InputError("An axisymmetric model has its radius along x, and this one has nodes at x < 0. Check it.")


def add_weakest_link(result: ResultData, link: WeakestLink, probability: float | None) -> None:
    """As findings and warnings, for every criterion."""
    for label in result:
        risk = Risk(result, label, link)
        size = "effective area (mm²)" if link.volume is None else "effective volume (mm³)"
        findings = {"probability of failure": risk.probability, size: risk.effective_size}
        cautions = list(risk.cautions())
        if probability is not None:
            findings[f"load factor for a probability of {probability:g}"] = risk.load_factor(probability)
            cautions += risk.about_load_factor()
        result.add_findings("weakest link", {label: findings})
        result.warnings += [caution for caution in cautions if caution not in result.warnings]
