"""What a criterion sees of a set of planes."""

from dataclasses import dataclass, field

from gpufatigue_backends import NONE, Array, Namespace, Statistics

from .batch import Batch, TensorName
from .excursion import normal_excursion


@dataclass
class _Known:
    """What has been computed on some planes."""

    normals: Array
    statistics: dict[tuple[TensorName, bool], Statistics] = field(default_factory=dict)  # by whether they have shear
    excursion: Array | None = None


def share_statistics(batch: Batch, normals: Array) -> None:
    """From now on, those on this very array of normals are computed once for all criteria and all load factors."""
    batch.once((_Known, id(normals)), lambda: _Known(normals))


class PlaneStatistics:
    """Stress and strain statistics, each ``(nodes, planes)`` and computed when first asked for.

    Amplitude is half the range and mean is mid-range. ``xp`` is the array namespace, for ``xp.sqrt`` and the like.
    """

    def __init__(self, batch: Batch, normals: Array, measure: int | None = None, factors: Array | None = None) -> None:
        """With ``factors`` ``(nodes, 1)``, they are those of that multiple of the history."""
        self._batch = batch
        self._measure = measure
        self._factors = factors
        shared = batch.shared.get((_Known, id(normals))) if measure is None else None
        self._known = shared if isinstance(shared, _Known) else _Known(normals)
        self.xp: Namespace = batch.xp

    def _shear_measure(self) -> int:
        return self._batch.measure if self._measure is None else self._measure

    def _of(self, tensor: TensorName, with_shear: bool = False) -> Statistics:
        known = self._known.statistics
        if (tensor, True) in known:  # it holds the normal statistics too
            return known[tensor, True]
        if (tensor, with_shear) not in known:
            history = self._batch.history(tensor)
            measure = self._shear_measure() if with_shear else NONE
            known[tensor, with_shear] = self._batch.backend.plane_statistics(history, self._known.normals, measure)
        return known[tensor, with_shear]

    def _scaled(self, values: Array) -> Array:
        return values if self._factors is None else values * self._factors

    def _shear_of(self, tensor: TensorName) -> Array:
        """Under Hooke's law one circle serves both tensors."""
        known = self._known.statistics
        other: TensorName = "strain" if tensor == "stress" else "stress"
        if (tensor, True) not in known and (other, True) in known:
            compliance = self._batch.shear_compliance
            if compliance is not None:
                amplitude = known[other, True].shear_amplitude
                return amplitude / compliance if tensor == "stress" else amplitude * compliance
        return self._of(tensor, with_shear=True).shear_amplitude

    @property
    def shear_amplitude(self) -> Array:
        return self._scaled(self._shear_of("stress"))

    @property
    def normal_max(self) -> Array:
        return self._scaled(self._of("stress").normal_max)

    @property
    def normal_min(self) -> Array:
        return self._scaled(self._of("stress").normal_min)

    @property
    def normal_amplitude(self) -> Array:
        return (self.normal_max - self.normal_min) / 2

    @property
    def normal_mean(self) -> Array:
        return (self.normal_max + self.normal_min) / 2

    @property
    def shear_strain_amplitude(self) -> Array:
        """Engineering shear strain."""
        return self._scaled(2 * self._shear_of("strain"))

    @property
    def normal_strain_max(self) -> Array:
        return self._scaled(self._of("strain").normal_max)

    @property
    def normal_strain_min(self) -> Array:
        return self._scaled(self._of("strain").normal_min)

    @property
    def normal_strain_amplitude(self) -> Array:
        return (self.normal_strain_max - self.normal_strain_min) / 2

    @property
    def normal_strain_excursion(self) -> Array:
        """The larger range of normal strain in the two stretches between the shear strain's turning points."""
        known = self._known
        if known.excursion is None:
            known.excursion = normal_excursion(self._batch.backend, self._batch.strain, known.normals)
        return self._scaled(known.excursion)
