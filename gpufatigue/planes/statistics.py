"""What a criterion sees of a set of planes."""

import functools

from gpufatigue_backends import NONE, Array, Namespace, Statistics

from .batch import Batch, TensorName
from .excursion import normal_excursion


class PlaneStatistics:
    """Stress and strain statistics, each ``(nodes, planes)`` and computed when first asked for.

    Amplitude is half the range and mean is mid-range. ``xp`` is the array namespace, for ``xp.sqrt`` and the like.
    """

    def __init__(self, batch: Batch, normals: Array, measure: int | None = None) -> None:
        self._batch = batch
        self._normals = normals
        self._measure = measure
        self._known: dict[tuple[TensorName, bool], Statistics] = {}
        self.xp: Namespace = batch.xp

    def _shear_measure(self) -> int:
        return self._batch.measure if self._measure is None else self._measure

    def _of(self, tensor: TensorName, with_shear: bool = False) -> Statistics:
        if (tensor, True) in self._known:  # it holds the normal statistics too
            return self._known[tensor, True]
        if (tensor, with_shear) not in self._known:
            history = self._batch.history(tensor)
            measure = self._shear_measure() if with_shear else NONE
            self._known[tensor, with_shear] = self._batch.backend.plane_statistics(history, self._normals, measure)
        return self._known[tensor, with_shear]

    @property
    def shear_amplitude(self) -> Array:
        return self._of("stress", with_shear=True).shear_amplitude

    @property
    def normal_max(self) -> Array:
        return self._of("stress").normal_max

    @property
    def normal_min(self) -> Array:
        return self._of("stress").normal_min

    @property
    def normal_amplitude(self) -> Array:
        return (self.normal_max - self.normal_min) / 2

    @property
    def normal_mean(self) -> Array:
        return (self.normal_max + self.normal_min) / 2

    @property
    def shear_strain_amplitude(self) -> Array:
        """Engineering shear strain."""
        return 2 * self._of("strain", with_shear=True).shear_amplitude

    @property
    def normal_strain_max(self) -> Array:
        return self._of("strain").normal_max

    @property
    def normal_strain_min(self) -> Array:
        return self._of("strain").normal_min

    @property
    def normal_strain_amplitude(self) -> Array:
        return (self.normal_strain_max - self.normal_strain_min) / 2

    @property
    def normal_strain_excursion(self) -> Array:
        """The larger range of normal strain in the two stretches between the shear strain's turning points."""
        on_tile = functools.partial(normal_excursion, self.xp)
        return self._batch.backend.tiled(on_tile, self._batch.strain, self._normals)[0]
