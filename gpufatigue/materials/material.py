"""Material properties, each one number or one number a node."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from html import escape
from typing import TYPE_CHECKING, TypeAlias, TypedDict

import numpy as np

from gpufatigue_backends import to_host

from ..errors import InputError, choose, suggestion
from ..model.by_label import keeping_labels
from ..records import changed
from .groups import GROUPS
from .sn_points import Points, checked_points

if TYPE_CHECKING:
    import pandas as pd

Values: TypeAlias = float | np.ndarray
"""A number, or an array with one number a node."""

NodeRows: TypeAlias = int | slice | np.ndarray | Sequence[int]

WELD = "weld"
"""The group of a weld class."""

ESTIMATED = "estimated: "
"""Starts the source of a property that a rule has estimated."""

GIVEN = "given"
"""The source of a value that came with none."""

_USUALLY_LACKING = ("bending_limit", "torsion_limit", "youngs_modulus", "fatigue_strength_coefficient")
_FOR_WELDS = "Use a weld class with the criterion normal_stress or principal_stress, and one for shear with findley."
_ESTIMATING = "Or estimate it from a group and a tensile_strength, with --estimate or gf.estimate_material."

_FROM_ZERO = -1e-9
"""A lower bound that lets zero in."""


class Property(TypedDict):
    unit: str
    range: tuple[float, float]  # a value lies strictly between the two


def _property(unit: str, low: float = 0.0, high: float = np.inf) -> Property:
    return Property(unit=unit, range=(low, high))


_STRENGTH = _property("MPa", high=2e4)
_COEFFICIENT = _property("MPa", high=5e4)
_SLOPE = _property("", 1, 200)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Material:
    """What the criteria need to know, in MPa. Give only what yours ask for; docs/materials.md explains each.

    ``constants`` maps a criterion's name to values for its arguments, as ``gpufatigue calibrate`` writes them.
    ``sources`` maps a property to where its value comes from.
    """

    name: str = "material"
    group: str | None = None
    bending_limit: Values | None = field(default=None, metadata=_STRENGTH)
    torsion_limit: Values | None = field(default=None, metadata=_STRENGTH)
    pulsating_limit: Values | None = field(default=None, metadata=_STRENGTH)
    tensile_strength: Values | None = field(default=None, metadata=_STRENGTH)
    yield_strength: Values | None = field(default=None, metadata=_STRENGTH)
    youngs_modulus: Values | None = field(default=None, metadata=_property("MPa", 500, 2e6))
    poisson_ratio: Values = field(default=0.3, metadata=_property("", _FROM_ZERO, 0.5 + 1e-9))
    mean_stress_sensitivity: Values | None = field(default=None, metadata=_property("", _FROM_ZERO, 1))
    findley_sensitivity: Values | None = field(default=None, metadata=_property("", _FROM_ZERO, 10))
    findley_limit: Values | None = field(default=None, metadata=_STRENGTH)
    sn_slope: Values | None = field(default=None, metadata=_SLOPE)
    sn_slope_torsion: Values | None = field(default=None, metadata=_SLOPE)
    sn_knee_cycles: Values | None = field(default=None, metadata=_property("cycles", 1))
    sn_slope_beyond_knee: Values | None = field(default=None, metadata=_SLOPE)
    sn_slope_torsion_beyond_knee: Values | None = field(default=None, metadata=_SLOPE)
    sn_endurance_cycles: Values | None = field(default=None, metadata=_property("cycles", 1))
    sn_points: Points | None = None
    part_factor: Values | None = field(default=None, metadata=_property("", high=10))
    hardness: Values | None = field(default=None, metadata=_property("HB", 20, 800))
    hardness_scatter: Values | None = field(default=None, metadata=_property("HB", _FROM_ZERO, 200))
    fatigue_strength_coefficient: Values | None = field(default=None, metadata=_COEFFICIENT)
    fatigue_strength_exponent: Values | None = field(default=None, metadata=_property("", -1, 0))
    fatigue_ductility_coefficient: Values | None = field(default=None, metadata=_property("", high=100))
    fatigue_ductility_exponent: Values | None = field(default=None, metadata=_property("", -2, 0))
    shear_strength_coefficient: Values | None = field(default=None, metadata=_COEFFICIENT)
    shear_strength_exponent: Values | None = field(default=None, metadata=_property("", -1, 0))
    shear_ductility_coefficient: Values | None = field(default=None, metadata=_property("", high=100))
    shear_ductility_exponent: Values | None = field(default=None, metadata=_property("", -2, 0))
    cyclic_strength_coefficient: Values | None = field(default=None, metadata=_COEFFICIENT)
    cyclic_hardening_exponent: Values | None = field(default=None, metadata=_property("", 0, 1))
    constants: Mapping[str, Mapping[str, object]] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.group is not None:
            object.__setattr__(self, "group", choose("material group", self.group, [*GROUPS, WELD]))
        if self.sn_points is not None:
            self._take_points()
        for name, entry in self.properties().items():
            what = f"Material {self.name!r}: {name}"
            values = as_values(what, entry)
            _check_range(what, values, PROPERTIES[name])
            object.__setattr__(self, name, values)
        lengths = {len(values) for values in self.per_node().values()}
        if len(lengths) > 1:
            raise InputError(f"Material {self.name!r}: its arrays have the lengths {sorted(lengths)}. Give one a node.")

    def _take_points(self) -> None:
        """The last point is the knee, and so the fatigue limit, unless one is given."""
        what = f"Material {self.name!r}: sn_points"
        points = checked_points(what, vars(self)["sn_points"])
        if self.has("sn_slope", "sn_slope_torsion", "sn_knee_cycles"):
            raise InputError(f"{what} has its own slopes and knee. Leave sn_slope and sn_knee_cycles out.")
        object.__setattr__(self, "sn_points", points)
        if not self.has("bending_limit"):
            object.__setattr__(self, "bending_limit", points[-1][1])

    def properties(self) -> dict[str, Values]:
        """The properties that have a value."""
        entries = vars(self)
        return {name: entries[name] for name in PROPERTIES if entries[name] is not None}

    def per_node(self) -> dict[str, np.ndarray]:
        """The properties that have one value a node."""
        return {name: values for name, values in self.properties().items() if isinstance(values, np.ndarray)}

    def has(self, *names: str) -> bool:
        """Whether any of these properties has a value."""
        return any(vars(self)[name] is not None for name in names)

    def is_estimated(self, name: str) -> bool:
        return self.sources.get(name, "").startswith(ESTIMATED)

    def origin(self, name: str) -> str:
        """Whether a property's value is ``given``, ``estimated``, ``derived`` from a part or the ``default``."""
        if name == "part_factor" and self.sources.get(name, GIVEN) != GIVEN:
            return "derived"
        if self.is_estimated(name):
            return "estimated"
        is_default = name not in self.sources and np.array_equal(vars(self)[name], vars(Material)[name])
        return "default" if is_default else GIVEN

    def need(self, name: str, purpose: str = "") -> Values:
        """A property's value, or an error that asks for it."""
        if name not in PROPERTIES:
            raise InputError(f"There is no material property {name!r}. {suggestion(name, PROPERTIES)}")
        values: Values | None = getattr(self, name)
        if values is None:
            reason = f", which {purpose} needs" if purpose else ""
            if self.group == WELD:
                raise InputError(f"The weld class {self.name!r} has no {name}{reason}. {_FOR_WELDS}")
            other_way = f" {_ESTIMATING}" if name in _USUALLY_LACKING else ""
            raise InputError(f"Material {self.name!r} has no {name}{reason}. Add it.{other_way}")
        return values

    def replace(self, **changes: object) -> "Material":
        """A copy with some properties changed. Their sources no longer hold, and are left out."""
        sources = {name: source for name, source in self.sources.items() if name not in changes}
        return changed(self, {"sources": sources, **changes})

    def scaled(self, **factors: Values) -> "Material":
        """A copy with those of these properties that it has multiplied, also past the ranges that input must keep."""
        scaled = copy.copy(self)
        for name, factor in factors.items():
            if self.has(name):
                object.__setattr__(scaled, name, vars(self)[name] * factor)
        return scaled

    def at(self, rows: NodeRows) -> "Material":
        """The material of some of the nodes."""
        arrays = {name: values[rows] for name, values in self.per_node().items()}
        return changed(self, arrays) if arrays else self

    def records(self) -> dict[str, dict[str, float | str]]:
        """For each property its value (or its range over the nodes), unit, origin, and source or rule."""
        records: dict[str, dict[str, float | str]] = {}
        for name, values in self.properties().items():
            source = self.sources.get(name, GIVEN)
            records[name] = {
                "value": describe(values),
                "unit": PROPERTIES[name]["unit"],
                "origin": self.origin(name),
                "source": "" if source == GIVEN else source.removeprefix(ESTIMATED),
            }
        if self.sn_points is not None:
            points = "; ".join(f"{amplitude:g} at {cycles:g}" for cycles, amplitude in self.sn_points)
            source = self.sources.get("sn_points", "")
            records["sn_points"] = {"value": points, "unit": "MPa at cycles", "origin": GIVEN, "source": source}
        return records

    def to_pandas(self) -> "pd.DataFrame":
        """One row a property: its value (or its range over the nodes), unit and source."""
        import pandas as pd

        rows = {
            name: (describe(values), PROPERTIES[name]["unit"], self.sources.get(name, ""))
            for name, values in self.properties().items()
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "unit", "source"])

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={describe(values)}" for name, values in self.properties().items())
        return f"Material(name={self.name!r}, {listed})"

    def _repr_html_(self) -> str:
        return f"<b>{escape(self.name)}</b>{self.to_pandas().to_html()}"


PROPERTIES = {
    entry.name: Property(unit=entry.metadata["unit"], range=entry.metadata["range"])
    for entry in fields(Material)
    if entry.metadata
}


def as_values(what: str, entry: object) -> Values:
    try:
        values = np.array(to_host(entry), dtype=np.float64)
    except (TypeError, ValueError):
        raise _no_values(what, entry) from None
    if values.ndim > 1 or isinstance(entry, bool):
        raise _no_values(what, entry)
    return keeping_labels(values, entry) if values.ndim else float(values)


def _no_values(what: str, entry: object) -> InputError:
    return InputError(f"{what} is {entry!r:.60}. Give a number, or a flat array with one number a node.")


def _check_range(what: str, values: Values, allowed: Property) -> None:
    low, high = allowed["range"]
    if isinstance(values, np.ndarray):
        outside = (values <= low) | (values >= high)  # NaN passes: it marks a node without data
        if not outside.any():
            return
        index = int(np.argmax(outside))
        culprit = f"{values[index]:g} at index {index}"
    elif low < values < high:
        return
    else:
        culprit = f"{values:g}"
    bounds = f"{round(low, 6) + 0:g} and {high:g} {allowed['unit']}".rstrip()
    raise InputError(f"{what} is {culprit}. Give a value between {bounds}.")


def describe(values: Values) -> float | str:
    """A number as it is, and an array as its range."""
    return f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g}" if isinstance(values, np.ndarray) else values
