"""What a criterion is. Search, chunking and devices stay out of its sight."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np

from gpufatigue_backends import Array

from ..errors import InputError, choose, suggestion
from ..materials.curves import TwoTermCurve
from ..materials.material import Material, Values, as_values
from ..planes.batch import Batch
from ..planes.search import maximise
from ..planes.statistics import PlaneStatistics
from ..planes.ties import PICKERS, most_damaging


@dataclass(frozen=True)
class CountingRule:
    """What is counted on a plane, what each cycle carries, and the weights of the terms that make its parameter.

    Signals are ``normal``, ``shear``, ``normal_strain`` and ``shear_strain``. The terms are a, M1, a·M1, R1, R2·R3,
    a·R2 and R3·M1: a is the counted amplitude, Mi and Ri the maximum and range of carried signal i in the cycle.
    """

    counted: str
    carried: tuple[str, ...]
    weights: tuple[Values, ...]


@dataclass(frozen=True)
class Criterion:
    """A rule that turns a history into one value, and says at which value the material fails."""

    name: ClassVar[str]
    unit: ClassVar[str] = "MPa"
    uses_strain: ClassVar[bool] = False
    proportional: ClassVar[bool] = True
    """Raising both fatigue limits by a factor lowers the utilisation by that factor."""

    def __init_subclass__(cls) -> None:
        if "name" not in cls.__dict__:
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()

    def limit(self, material: Material) -> Values:
        """The value at which utilisation is 1."""
        return material.need("torsion_limit", self.name)

    def constants(self, material: Material) -> dict[str, Values]:
        """Numbers derived from the material, which ``evaluate`` and ``on_plane`` find beside its properties."""
        return {}

    def evaluate(self, batch: Batch) -> tuple[Array, Array | None]:
        """Values ``(nodes, 1)`` and, if the criterion has a plane, normals ``(nodes, 1, 3)``."""
        raise NotImplementedError

    def counting_rules(self, material: Material) -> tuple[CountingRule, ...]:
        """With several rules, the most damaging counts."""
        return ()

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        """Warnings about the worst node, from its stress history ``(steps, 6)``."""
        yield from ()

    def configured(self, material: Material) -> Self:
        """This criterion with the material's constants for every argument that was left at its default."""
        known: dict[str, Any] = {entry.name: entry.default for entry in fields(self)}
        stored = material.constants.get(self.name, {})
        for key in stored.keys() - known.keys():
            raise InputError(
                f"Material {material.name!r}: {self.name} has no constant {key!r}. {suggestion(key, known)}"
            )
        changes = {key: value for key, value in stored.items() if np.array_equal(getattr(self, key), known[key])}
        for key in stored.keys() & {"dimensions", "failure", "equivalent"} - changes.keys():
            if "curve" in changes and str(stored[key]).lower() != str(getattr(self, key)).lower():
                raise InputError(
                    f"Material {material.name!r} has {self.name}'s constants for {key} = {stored[key]!r}, which do "
                    f"not hold for {getattr(self, key)!r}. Calibrate that form, or give all its constants."
                )
        return replace(self, **changes) if changes else self

    def at(self, rows: Any) -> Self:
        """This criterion for some of the nodes, where an argument is one value a node."""
        arrays = {name: values[rows] for name, values in self.per_node().items()}
        return replace(self, **arrays) if arrays else self

    def per_node(self) -> dict[str, np.ndarray]:
        return {e.name: v for e in fields(self) if isinstance(v := getattr(self, e.name), np.ndarray) and v.ndim == 1}

    def argument(self, name: str, low: float = 0.0, high: float = np.inf) -> Values:
        """One of this criterion's numeric arguments, checked."""
        if getattr(self, name) is None:
            fix = f"Give it, or fit it with: gpufatigue calibrate TESTS.csv --criterion {self.name}"
            raise InputError(f"{self.name} needs the constant {name!r}. {fix}")
        values = as_values(f"{self.name}: {name}", getattr(self, name))
        if not np.all((values >= low) & (values <= high) & np.isfinite(values)):
            raise InputError(f"{self.name}: {name} is {values!r:.60}. Give a value from {low:g} to {high:g}.")
        return values

    def limit_ratio(self, material: Material, low: float, high: float = np.inf) -> Values:
        """s = t/f, checked against the range in which this criterion holds."""
        ratio = material.need("torsion_limit", self.name) / material.need("bending_limit", self.name)
        if np.any(outside := (ratio < low - 1e-3) | (ratio > high + 1e-9)):
            found = float(np.ravel(ratio)[np.argmax(outside)])
            raise InputError(
                f"{self.name} holds for bending_limit/torsion_limit from {1 / high:.3g} to {1 / low:.3g}, and material "
                f"{material.name!r} has {1 / found:.3g}. Check the two limits, or choose another criterion."
            )
        return np.maximum(ratio, low)


@dataclass(frozen=True)
class PlaneCriterion(Criterion):
    """A criterion that is a formula on a plane. Subclass it, write ``on_plane``, and pass an instance to ``analyse``.

    The plane of the largest value is critical, unless ``picked_by`` names the statistic that picks it:
    ``shear_amplitude``, ``normal_amplitude``, ``normal_max``, ``shear_strain_amplitude`` or
    ``normal_strain_amplitude``. ``limit`` defaults to the torsion limit.
    """

    picked_by: ClassVar[str | None] = None

    def on_plane(self, plane: PlaneStatistics, material: Any) -> Array:
        raise NotImplementedError

    def weights(self, material: Any) -> tuple[Array, Array, Array] | None:
        """(w0, w1, w2), none negative, if the formula is w0·τa + w1·σn,max − w2·σn,min: allows the bounded search."""
        return None

    def on_planes(self, batch: Batch, normals: Array) -> Array:
        return self.on_plane(PlaneStatistics(batch, normals), batch.material)

    def picker(self) -> str | None:
        return self.picked_by

    def evaluate(self, batch: Batch) -> tuple[Array, Array]:
        if (picked_by := self.picker()) is None:
            return maximise(batch, self.on_planes, self.weights(batch.material), batch.measure)
        picker = PICKERS[choose("picking statistic", picked_by, PICKERS)]
        return most_damaging(batch, picker, lambda part, normals: (self.on_planes(part, normals), normals))


@dataclass(frozen=True, kw_only=True)
class LifeCriterion(Criterion):
    """A criterion whose value gives a life. Its limit is the value at the design life.

    ``curve`` is (A, B, C, D) of value = A(2N)^B + C(2N)^D, and replaces the criterion's own life equation.
    """

    unit: ClassVar[str] = ""
    uses_strain: ClassVar[bool] = True
    fitted: ClassVar[dict[str, tuple[float, float]]] = {}
    """The constants that calibration fits, with their bounds."""
    for_means: ClassVar[tuple[str, ...]] = ("m",)
    """Those of them that only tests with a mean load can determine."""

    curve: tuple[float, float, float, float] | None = None

    def life_equation(self, material: Material) -> TwoTermCurve:
        fix = f"Fit it with: gpufatigue calibrate TESTS.csv --criterion {self.name}"
        raise InputError(f"{self.name} needs its life curve, and material {material.name!r} has none. {fix}")

    def life_curve(self, material: Material) -> TwoTermCurve:
        if self.curve is None:
            return self.life_equation(material)
        if np.shape(values := as_values(f"{self.name}: curve", self.curve)) != (4,) or not np.isfinite(values).all():
            raise InputError(f"{self.name}: curve is {self.curve!r}. Give the four numbers A, B, C, D.")
        return TwoTermCurve(*values.tolist())
