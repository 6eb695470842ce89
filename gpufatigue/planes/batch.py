"""The histories of a chunk of nodes on the backend's device, and what criteria share about them."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from gpufatigue_backends import MEASURES, Array, Backend, deviatoric_coordinates, hydrostatic, inner

from ..materials.material import Material, Values
from ..settings import Settings

Found = TypeVar("Found")


class Constants:
    """A criterion's constants and the material's properties by name: numbers, or ``(nodes, 1)`` device arrays."""

    def __init__(self, backend: Backend, material: Material, own: Mapping[str, Values], rows: Array = None) -> None:
        self._backend, self._material, self._own, self._rows = backend, material, own, rows

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        values = self._own[name] if name in self._own else self._material.need(name)
        if np.ndim(values):
            values = self._backend.asarray(values[:, None])
            values = values if self._rows is None else self._backend.xp.take(values, self._rows, axis=0)
        else:
            values = float(values)
        setattr(self, name, values)
        return values

    def _take(self, rows: Array) -> "Constants":
        rows = rows if self._rows is None else self._backend.xp.take(self._rows, rows, axis=0)
        return Constants(self._backend, self._material, self._own, rows)


def elastic_strain(xp: Any, stress: Array, modulus: Any, poisson: Any) -> Array:
    """Hooke's law on ``(nodes, steps, 6)``, with tensor shear strain."""
    trace = poisson * 3 * hydrostatic(stress)
    parts = [(1 + poisson) * stress[..., k] - trace if k < 3 else (1 + poisson) * stress[..., k] for k in range(6)]
    return xp.stack([part / modulus for part in parts], axis=-1)


@dataclass(frozen=True)
class Batch:
    """Every result of a batch keeps its plane axis: values are ``(nodes, planes)``, normals ``(nodes, planes, 3)``."""

    backend: Backend
    settings: Settings
    material: Constants
    stress: Array
    stored_strain: Array = None
    shared: dict[Hashable, Any] = field(default_factory=dict)

    @property
    def xp(self) -> Any:
        return self.backend.xp

    @property
    def measure(self) -> int:
        return MEASURES[self.settings.shear]

    def once(self, key: Hashable, compute: Callable[[], Found]) -> Found:
        """Compute something that does not depend on the criterion only once for all of them."""
        if key not in self.shared:
            self.shared[key] = compute()
        return self.shared[key]

    @property
    def strain(self) -> Array:
        if self.stored_strain is not None:
            return self.stored_strain
        m = self.material
        return self.once("strain", lambda: elastic_strain(self.xp, self.stress, m.youngs_modulus, m.poisson_ratio))

    @property
    def hydrostatic(self) -> Array:
        """``(nodes, steps)``."""
        return self.once("hydrostatic", lambda: hydrostatic(self.stress))

    @property
    def deviatoric_path(self) -> Array:
        return self.once("path", lambda: deviatoric_coordinates(self.xp, self.stress))

    @property
    def ball(self) -> tuple[Array, Array]:
        """Centre ``(nodes, 5)`` and radius ``(nodes,)``, which is √J2a, of the smallest ball around that path."""
        return self.once("ball", lambda: self.backend.smallest_ball(self.deviatoric_path))

    def centred(self, tensor: str) -> Array:
        """The stress or strain less its mean over the steps."""
        whole = getattr(self, tensor)
        return self.once((tensor, "centred"), lambda: whole - self.xp.mean(whole, axis=1, keepdims=True))

    def size(self, tensor: str, centred: bool = False) -> Array:
        """The largest norm of the stress or strain, ``(nodes, 1)``. As no rotation changes it, tolerances use it."""
        xp, part = self.xp, self.centred(tensor) if centred else getattr(self, tensor)
        return self.once((tensor, "size", centred), lambda: xp.sqrt(xp.max(inner(part, part), axis=1, keepdims=True)))

    def column(self, values: Any) -> Array:
        """A number or a constant as a ``(nodes, 1)`` array."""
        return self.xp.zeros((self.stress.shape[0], 1), dtype=self.backend.dtype) + values

    def take(self, rows: Array) -> "Batch":
        stress, strain = (a if a is None else self.xp.take(a, rows, axis=0) for a in (self.stress, self.stored_strain))
        return replace(self, material=self.material._take(rows), stress=stress, stored_strain=strain, shared={})

    def redo(
        self, mask: Array, found: tuple[Array, ...], compute: Callable[..., tuple[Array, ...]], *extra: Array
    ) -> tuple[Array, ...]:
        """``found``, with the nodes of ``mask`` replaced by ``compute(their batch, their rows of extra)``."""
        if (chosen := self.backend.rows_where(mask)) is None:
            return found
        again = compute(self.take(chosen.rows), *map(chosen.take, extra))
        return tuple(chosen.merge(old, new) for old, new in zip(found, again, strict=True))


def span(xp: Any, signal: Array) -> tuple[Array, Array]:
    """Maximum and minimum over axis 1, kept as an axis."""
    return xp.max(signal, axis=1, keepdims=True), xp.min(signal, axis=1, keepdims=True)
