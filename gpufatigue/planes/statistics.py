"""What a criterion sees of a set of planes."""

from typing import Any

from gpufatigue_backends import NONE, Array, Statistics, alternating_deviator, project, resolver, tangents

from .batch import Batch

CHORD_STARTS = 96


class PlaneStatistics:
    """Stress and strain statistics, each ``(nodes, planes)`` and computed when first asked for.

    Amplitude is half the range and mean is mid-range. ``xp`` is the array namespace, for ``xp.sqrt`` and the like.
    """

    def __init__(self, batch: Batch, normals: Array, measure: int | None = None) -> None:
        self._batch, self._normals = batch, normals
        self._measure = batch.measure if measure is None else measure
        self._found: dict[tuple[str, bool], Statistics] = {}
        self.xp: Any = batch.xp

    def _of(self, tensor: str, with_shear: bool = False) -> Statistics:
        for key in ((tensor, True), (tensor, with_shear)):
            if key in self._found:
                return self._found[key]
        history, measure = getattr(self._batch, tensor), self._measure if with_shear else NONE
        self._found[key] = self._batch.backend.plane_statistics(history, self._normals, measure)
        return self._found[key]

    @property
    def shear_amplitude(self) -> Array:
        return self._of("stress", True).shear_amplitude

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
        return 2 * self._of("strain", True).shear_amplitude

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
        return self._batch.backend.tiled(self._excursion, self._batch.strain, self._normals)[0]

    def _excursion(self, strain: Array, normals: Array) -> list[Array]:
        xp = self.xp
        alternating = alternating_deviator(xp, strain)
        x, y = (project(xp, alternating, resolver(xp, normals, along)) for along in tangents(xp, normals))
        normal = project(xp, strain, resolver(xp, normals, normals))
        # The turning points end the longest chord. Of equal chords, the one with the most normal strain wins.
        steps, shape = x.shape[1], (x.shape[0], x.shape[2])
        x, y, normal = (xp.reshape(xp.matrix_transpose(part), (-1, steps)) for part in (x, y, normal))
        path = (x, y, 0.01 * (normal - normal[:, :1]))

        def reach(start: list[Array]) -> Array:
            return sum((part - at) ** 2 for part, at in zip(path, start, strict=True))

        stride = -(-steps // CHORD_STARTS)
        longest = [xp.max(reach([part[:, k : k + 1] for part in path]), axis=1) for k in range(0, steps, stride)]
        turns = [stride * xp.argmax(xp.stack(longest, axis=1), axis=1, keepdims=True)]
        for _leap in range(2):
            start = [xp.take_along_axis(part, turns[-1], axis=1) for part in path]
            turns.append(xp.argmax(reach(start), axis=1, keepdims=True))
        first, last = xp.minimum(turns[1], turns[2]), xp.maximum(turns[1], turns[2])
        time = xp.arange(steps)[None, :]
        start = xp.take_along_axis(normal, first, axis=1)
        stretches = [
            xp.where(inside, normal, start)
            for inside in ((time >= first) & (time <= last), (time <= first) | (time >= last))
        ]
        return [xp.reshape(xp.maximum(*(xp.max(part, axis=1) - xp.min(part, axis=1) for part in stretches)), shape)]
