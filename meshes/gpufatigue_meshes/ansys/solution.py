"""The stress, the strain and the displacement of one set, at the nodes."""

import itertools
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..source import Axes, Piece, tensor_columns
from ..text.headers import COMPONENTS
from .averaging import Region, Share, region_of, restricted
from .database import members
from .displacements import displacements
from .element_records import Pointers, axial_values, corner_angles, corner_tensors, read_pointers
from .elements import ElementType, Kind
from .euler import tensors_to_global
from .geometry import Geometry
from .headers import ResultFile, ResultSet
from .records import RecordFile
from .survey import Batch, element_tables

_LARGEST = 1e30  # ANSYS writes 2**100 for a value that does not exist


class _Average:
    """Of one quantity over the rows of a region."""

    def __init__(self, row_count: int) -> None:
        self._sums = np.zeros((row_count, 6))
        self._weights = np.zeros(row_count)
        self._is_dead = np.zeros(row_count, bool)

    def add(self, share: Share, tensors: np.ndarray, has_data: np.ndarray, is_dead: np.ndarray) -> None:
        """Killed elements keep no stress, and must not thin out that of their neighbours."""
        from scipy.sparse import csc_array

        weights = (share.weights * (has_data & ~is_dead)[:, None]).astype(float).ravel()
        targets = share.targets.ravel()
        first, stop = targets.min(), targets.max() + 1
        columns = np.arange(len(targets) + 1, dtype=np.int32)
        gather = csc_array((weights, targets - first, columns), shape=(stop - first, len(targets)))
        self._sums[first:stop] += gather @ tensors.reshape(-1, 6)
        self._weights[first:stop] += gather @ np.ones(len(targets))
        self._is_dead[share.targets[is_dead[:, None] & (share.weights > 0)]] = True

    def weigh_like(self, other: "_Average") -> None:
        self._weights = other._weights

    def values(self, absent: float) -> np.ndarray:
        has_none = self._weights == 0
        means = self._sums / np.where(has_none, 1, self._weights)[:, None]
        means[has_none & ~self._is_dead] = absent
        return means

    def is_finite(self) -> bool:
        return bool((np.abs(self._sums) < _LARGEST).all())


class _OpenSet:
    """One set of one file."""

    def __init__(self, file: ResultFile, index: int) -> None:
        self.result_set: ResultSet = file.sets[index]
        if self.result_set.geometry not in (0, file.geometry):
            cause = f"set {index + 1} is on another mesh, as after rezoning, so its nodes have no history"
            raise InputError.at(file.path, None, f"{cause}. Choose the sets of the first mesh with frames= (--frames).")
        self.records: RecordFile = file.open()
        self.tables = element_tables(self.records, file, self.result_set)
        killed = self.result_set.dead_elements
        self._killed = self.records.integers(killed, 2 * file.element_count) if killed else None

    def are_dead(self, labels: np.ndarray) -> np.ndarray:
        is_dead = np.zeros(len(labels), bool)
        if self._killed is not None:
            order = np.argsort(labels)
            is_dead[order] = members(self._killed, labels[order])
        return is_dead


class Solution:
    """Decodes a set when it is asked for. Nothing of one set is kept for the next."""

    def __init__(self, files: Sequence[ResultFile], geometry: Geometry, batches: Sequence[Batch]) -> None:
        self._files = files
        self._geometry = geometry
        self._large_rotation = files[0].large_rotation
        alike = itertools.groupby(sorted(batches, key=self._region_key), key=self._region_key)
        self._regions = [region_of(geometry.database, list(group)) for _, group in alike]

    def restrict(self, node_labels: np.ndarray) -> None:
        """From now on, decode only the elements at these nodes."""
        wanted = np.isin(self._geometry.database.node_labels, node_labels)
        narrowed = [restricted(region, wanted) for region in self._regions]
        self._regions = [region for region in narrowed if region.shares] or self._regions

    def pieces(self, index: int) -> list[Piece]:
        sets = [_OpenSet(file, index) for file in self._files]
        with np.errstate(all="ignore"):  # a damaged value is refused once, after the sum
            averages = [self._averages(region, sets) for region in self._regions]
        if not all(average.is_finite() for by_quantity in averages for average in by_quantity.values()):
            raise sets[0].records.damaged(f"set {index + 1} holds a value that is no number")
        quantities = dict.fromkeys(["stress", *(quantity for by_quantity in averages for quantity in by_quantity)])
        pieces = []
        for number, (region, by_quantity) in enumerate(zip(self._regions, averages, strict=True)):
            columns = []
            for quantity in quantities:
                average = by_quantity.get(quantity) or _Average(len(region.sites))
                values = average.values(absent=0.0 if quantity == "plastic_strain" else np.nan)
                columns += tensor_columns(quantity, values, COMPONENTS, engineering=True)
            nodes = self._geometry.database.node_labels[region.sites]
            axes: Axes = "material" if self._turns_with_material(region.shares[0].batch) else "global"
            side = f"region {number}" if number else ""
            pieces.append(Piece(columns, nodes, side=side, path=self._files[0].path, axes=axes, bodies=region.elements))
        if self._large_rotation:
            for file in self._files:
                pieces += displacements(file, file.sets[index], self._geometry)
        return pieces

    def _region_key(self, batch: Batch) -> tuple[int, ...]:
        """Solids come first, so that a node's first row is that of its solid."""
        element_type = batch.element_type
        kind = list(Kind).index(element_type.kind)
        is_line = element_type.shape == "line"
        return kind, is_line, batch.lacks_angles, batch.has_several_layers, self._turns_with_material(batch)

    def _turns_with_material(self, batch: Batch) -> bool:
        return self._large_rotation and (batch.lacks_angles or not batch.element_type.has_fixed_axes)

    def _averages(self, region: Region, sets: Sequence[_OpenSet]) -> dict[str, _Average]:
        averages: dict[str, _Average] = {}
        for share in region.shares:
            batch = share.batch
            opened = sets[batch.file]
            pointers, _ = read_pointers(opened.records, opened.tables[self._geometry.places[batch.rows]])
            is_dead = opened.are_dead(self._geometry.database.elements.labels[batch.rows])
            for quantity, tensors, has_data in self._tensors(batch, opened, pointers):
                if quantity not in averages:
                    averages[quantity] = _Average(len(region.sites))
                averages[quantity].add(share, tensors, has_data, is_dead)
        if "plastic_strain" in averages:  # an element without any has not yielded, and counts as zero
            averages["plastic_strain"].weigh_like(averages["stress"])
        return averages

    def _tensors(self, batch: Batch, opened: _OpenSet, pointers: Pointers) -> list[tuple[str, np.ndarray, np.ndarray]]:
        """Each quantity that the batch has, its tensors in global axes, and which elements have data."""
        records = opened.records
        element_type = batch.element_type
        if batch.is_axial:
            stress = axial_values(records, element_type, pointers.stress, batch.value_count)
            plastic = axial_values(records, element_type, pointers.plastic, batch.value_count)
            quantities = [("stress", stress, pointers.stress != 0)]
            # It makes no strain tensor, but shows where Hooke's law does not hold.
            return [*quantities, ("plastic_strain", plastic, pointers.stress != 0)] if plastic.any() else quantities
        angles = corner_angles(records, element_type, self._angle_pointers(batch, pointers))

        def in_global_axes(tensors: np.ndarray, is_strain: bool) -> np.ndarray:
            return tensors if angles is None else tensors_to_global(tensors, angles, engineering=is_strain)

        stress = corner_tensors(records, element_type, pointers.stress, opened.result_set.stress_width)
        quantities = [("stress", in_global_axes(stress, False), pointers.stress != 0)]
        if pointers.elastic.any():
            elastic = corner_tensors(records, element_type, pointers.elastic, None)
            is_whole = ~_hides_missing_thickness(element_type, elastic, angles)
            quantities.append(("elastic_strain", in_global_axes(elastic, True), (pointers.elastic != 0) & is_whole))
        if pointers.plastic.any() or pointers.creep.any():
            inelastic = corner_tensors(records, element_type, pointers.plastic, None)
            inelastic += corner_tensors(records, element_type, pointers.creep, None)
            quantities.append(("plastic_strain", in_global_axes(inelastic, True), pointers.stress != 0))
        return quantities

    def _angle_pointers(self, batch: Batch, pointers: Pointers) -> np.ndarray:
        """Where element axes turn with the material, the angles of one set serve for all, and keep it so."""
        if batch.lacks_angles:
            return np.zeros_like(pointers.angles)
        if self._turns_with_material(batch):
            return batch.first_angles
        return np.where(pointers.angles == 0, batch.first_angles, pointers.angles)


def _hides_missing_thickness(element_type: ElementType, elastic: np.ndarray, angles: np.ndarray | None) -> np.ndarray:
    """Older shells may store no thickness strain. Once they are tilted, nothing shows it, so they give no strain."""
    if not element_type.is_older_shell or angles is None:
        return np.zeros(len(elastic), bool)
    is_tilted = angles[..., 1:3].any(axis=(1, 2))
    is_strained = elastic[..., :2].any(axis=(1, 2))
    return np.asarray(is_tilted & is_strained & ~elastic[..., 2].any(axis=1))
