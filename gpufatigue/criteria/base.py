"""What a criterion is. Search, chunking and devices stay out of its sight."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import ClassVar, Literal, NamedTuple, Self, TypeAlias

import numpy as np

from gpufatigue_backends import Array

from ..errors import InputError, choose, suggestion
from ..materials.curves import TwoTermCurve
from ..materials.material import Material, NodeRows, Values, as_values
from ..planes.batch import Batch, Constants
from ..planes.candidates import Planes
from ..planes.picking import PICKERS, most_damaging
from ..planes.search import Weights, maximise
from ..planes.statistics import PlaneStatistics

SignalName: TypeAlias = Literal["normal", "shear", "normal_strain", "shear_strain"]

FORMS = ("dimensions", "failure", "equivalent")
"""Arguments that choose among a criterion's formulas. Constants fitted with one do not hold for another."""


class Evaluation(NamedTuple):
    value: Array  # (nodes, 1)
    normal: Array | None = None  # (nodes, 1, 3), if the criterion has a plane


class Terms(NamedTuple):
    """The weights of the terms whose sum is a counted cycle's parameter.

    a is the counted amplitude, and Mi and Ri are the maximum and the range of carried signal i in the cycle.
    """

    a: Values = 0.0
    m1: Values = 0.0
    a_m1: Values = 0.0
    r1: Values = 0.0
    r2_r3: Values = 0.0
    a_r2: Values = 0.0
    r3_m1: Values = 0.0


@dataclass(frozen=True)
class CountingRule:
    """What is counted on a plane, the one or three signals that each cycle carries, and what makes its parameter."""

    counted: SignalName
    carried: tuple[SignalName, ...]
    weights: Terms


@dataclass(frozen=True)
class Criterion:
    """A rule that turns a history into one value, and says at which value the material fails."""

    name: ClassVar[str]
    unit: ClassVar[str] = "MPa"
    uses_strain: ClassVar[bool] = False
    proportional: ClassVar[bool] = True
    """Raising both fatigue limits by a factor lowers the utilisation by that factor."""
    degree: ClassVar[float | None] = None
    """d, where k times the stress and strain gives exactly k^d times the utilisation, or None if there is no such d.

    It holds only for the class that states it, since a subclass may change the formula.
    """

    def __init_subclass__(cls) -> None:
        if "name" not in cls.__dict__:
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()

    def limit(self, material: Material) -> Values:
        """The value at which utilisation is 1."""
        return material.need("torsion_limit", self.name)

    def constants(self, material: Material) -> dict[str, Values]:
        """Numbers derived from the material, which ``evaluate`` and ``on_plane`` find beside its properties."""
        return {}

    def evaluate(self, batch: Batch) -> Evaluation:
        raise NotImplementedError

    def counting_rules(self, material: Material) -> tuple[CountingRule, ...]:
        """With several rules, the most damaging counts."""
        return ()

    def cautions(self, history: np.ndarray, material: Material) -> Iterator[str]:
        """Warnings about the worst node, from its stress history ``(steps, 6)``."""
        yield from ()

    def configured(self, material: Material) -> Self:
        """This criterion with the material's constants for every argument that was left at its default."""
        defaults = {entry.name: entry.default for entry in fields(self)}
        stored = material.constants.get(self.name, {})
        for key in stored:
            if key not in defaults:
                raise InputError(
                    f"Material {material.name!r}: {self.name} has no constant {key!r}. {suggestion(key, defaults)}"
                )
        taken = {key: value for key, value in stored.items() if _same(getattr(self, key), defaults[key])}
        if "curve" in taken:
            self._check_form(material, [key for key in FORMS if key in stored and key not in taken])
        return replace(self, **taken) if taken else self

    def _check_form(self, material: Material, keys: list[str]) -> None:
        for key in keys:
            stored = material.constants[self.name][key]
            if str(stored).lower() != str(getattr(self, key)).lower():
                raise InputError(
                    f"Material {material.name!r} has {self.name}'s constants for {key} = {stored!r}, which do "
                    f"not hold for {getattr(self, key)!r}. Calibrate that form, or give all its constants."
                )

    def at(self, rows: NodeRows) -> Self:
        """This criterion for some of the nodes, where an argument is one value a node."""
        arrays = {name: values[rows] for name, values in self.per_node().items()}
        return replace(self, **arrays) if arrays else self

    def per_node(self) -> dict[str, np.ndarray]:
        """The arguments that are one value a node."""
        arguments = {entry.name: getattr(self, entry.name) for entry in fields(self)}
        return {name: value for name, value in arguments.items() if isinstance(value, np.ndarray) and value.ndim == 1}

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
        outside = (ratio < low - 1e-3) | (ratio > high + 1e-9)
        if np.any(outside):
            first_outside = float(np.ravel(ratio)[np.argmax(outside)])
            raise InputError(
                f"{self.name} holds for bending_limit/torsion_limit from {1 / high:.3g} to {1 / low:.3g}, and material "
                f"{material.name!r} has {1 / first_outside:.3g}. Check the two limits, or choose another criterion."
            )
        return np.maximum(ratio, low)


def _same(first: object, second: object) -> bool:
    return np.array_equal(np.asarray(first), np.asarray(second))


@dataclass(frozen=True)
class PlaneCriterion(Criterion):
    """A criterion that is a formula on a plane. Subclass it, write ``on_plane``, and pass an instance to ``analyse``.

    The plane of the largest value is critical, unless ``picked_by`` names the statistic that picks it:
    ``shear_amplitude``, ``normal_amplitude``, ``normal_max``, ``shear_strain_amplitude`` or
    ``normal_strain_amplitude``. ``limit`` defaults to the torsion limit.
    """

    picked_by: ClassVar[str | None] = None

    def on_plane(self, plane: PlaneStatistics, material: Constants) -> Array:
        raise NotImplementedError

    def weights(self, material: Constants) -> Weights | None:
        """(w0, w1, w2), none negative, if the formula is w0·τa + w1·σn,max − w2·σn,min: allows the bounded search."""
        return None

    def on_planes(self, batch: Batch, normals: Array) -> Array:
        return self.on_plane(PlaneStatistics(batch, normals), batch.material)

    def picker(self) -> str | None:
        return self.picked_by

    def evaluate(self, batch: Batch) -> Evaluation:
        picked_by = self.picker()
        if picked_by is None:
            return Evaluation(*maximise(batch, self.on_planes, self.weights(batch.material), batch.measure))
        picker = PICKERS[choose("picking statistic", picked_by, PICKERS)]
        return Evaluation(*most_damaging(batch, picker, self.on_picked))

    def on_picked(self, batch: Batch, normals: Array) -> Planes:
        """The values that picked planes lead to, and the planes to report."""
        return Planes(self.on_planes(batch, normals), normals)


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
        values = np.asarray(as_values(f"{self.name}: curve", self.curve))
        if values.shape != (4,) or not np.isfinite(values).all():
            raise InputError(f"{self.name}: curve is {self.curve!r}. Give the four numbers A, B, C, D.")
        return TwoTermCurve(*values.tolist())
