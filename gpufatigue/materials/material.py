"""Material properties, each one number or one number a node."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from html import escape
from typing import Any

import numpy as np

from gpufatigue_backends import to_host

from ..errors import InputError, suggestion

Values = Any
"""A number, or an array with one number a node."""


def _property(unit: str, low: float = 0.0, high: float = np.inf, default: float | None = None) -> Any:
    return field(default=default, metadata={"unit": unit, "range": (low, high)})


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Material:
    """What the criteria need to know, in MPa. Give only what yours ask for; docs/materials.md explains each.

    ``constants`` maps a criterion's name to values for its arguments, as ``gpufatigue calibrate`` writes them.
    ``sources`` maps a property to where its value comes from.
    """

    name: str = "material"
    bending_limit: Values = _property("MPa", high=2e4)
    torsion_limit: Values = _property("MPa", high=2e4)
    pulsating_limit: Values = _property("MPa", high=2e4)
    tensile_strength: Values = _property("MPa", high=2e4)
    yield_strength: Values = _property("MPa", high=2e4)
    youngs_modulus: Values = _property("MPa", 500, 2e6)
    poisson_ratio: Values = _property("", -1e-9, 0.5 + 1e-9, default=0.3)
    findley_sensitivity: Values = _property("", -1e-9, 10)
    findley_limit: Values = _property("MPa", high=2e4)
    sn_slope: Values = _property("", 1, 200)
    sn_slope_torsion: Values = _property("", 1, 200)
    sn_knee_cycles: Values = _property("cycles", 1)
    hardness: Values = _property("HB", 20, 800)
    hardness_scatter: Values = _property("HB", -1e-9, 200)
    fatigue_strength_coefficient: Values = _property("MPa", high=5e4)
    fatigue_strength_exponent: Values = _property("", -1, 0)
    fatigue_ductility_coefficient: Values = _property("", high=100)
    fatigue_ductility_exponent: Values = _property("", -2, 0)
    shear_strength_coefficient: Values = _property("MPa", high=5e4)
    shear_strength_exponent: Values = _property("", -1, 0)
    shear_ductility_coefficient: Values = _property("", high=100)
    shear_ductility_exponent: Values = _property("", -2, 0)
    cyclic_strength_coefficient: Values = _property("MPa", high=5e4)
    cyclic_hardening_exponent: Values = _property("", 0, 1)
    constants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, given in self.properties().items():
            unit, (low, high) = PROPERTIES[name]["unit"], PROPERTIES[name]["range"]
            values = as_values(f"Material {self.name!r}: {name}", given)
            # NaN in an array marks a node without data; it gets no result.
            wrong = (values <= low) | (values >= high) if np.ndim(values) else not low < values < high
            if np.any(wrong):
                index = int(np.argmax(wrong))
                place = f" at index {index}" if np.ndim(values) else ""
                raise InputError(
                    f"Material {self.name!r}: {name} is {np.ravel(values)[index]:g}{place}. "
                    f"Give a value between {round(low, 6) + 0:g} and {high:g} {unit}".rstrip()
                    + "."
                )
            object.__setattr__(self, name, values)
        if len(sizes := {len(v) for v in self.properties().values() if np.ndim(v)}) > 1:
            raise InputError(f"Material {self.name!r}: its arrays have the lengths {sorted(sizes)}. Give one a node.")

    def properties(self) -> dict[str, Values]:
        """The properties that have a value."""
        return {name: getattr(self, name) for name in PROPERTIES if getattr(self, name) is not None}

    def need(self, name: str, purpose: str = "") -> Values:
        """A property's value, or an error that asks for it."""
        if name not in PROPERTIES:
            raise InputError(f"There is no material property {name!r}. {suggestion(name, PROPERTIES)}")
        if getattr(self, name) is None:
            raise InputError(f"Material {self.name!r} has no {name}{purpose and f', which {purpose} needs'}. Add it.")
        return getattr(self, name)

    def replace(self, **changes: Any) -> "Material":
        """A copy with some properties changed."""
        sources = {name: source for name, source in self.sources.items() if name not in changes}
        return replace(self, sources=changes.pop("sources", sources), **changes)

    def at(self, rows: Any) -> "Material":
        """The material of some of the nodes."""
        arrays = {name: values[rows] for name, values in self.properties().items() if np.ndim(values)}
        return replace(self, **arrays) if arrays else self

    def to_pandas(self) -> Any:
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


PROPERTIES = {entry.name: entry.metadata for entry in fields(Material) if entry.metadata}


def as_values(what: str, given: Any) -> Values:
    try:
        values = np.array(to_host(given), dtype=np.float64)
    except (TypeError, ValueError):
        values = None
    if values is None or values.ndim > 1 or isinstance(given, bool):
        raise InputError(f"{what} is {given!r:.60}. Give a number, or a flat array with one number a node.")
    return values if values.ndim else float(values)


def describe(values: Values) -> float | str:
    return f"{np.nanmin(values):.6g} to {np.nanmax(values):.6g}" if np.ndim(values) else values
