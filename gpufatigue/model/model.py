"""A mesh with its stress history."""

from dataclasses import dataclass, field, replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from gpufatigue_backends import to_host

from ..errors import InputError
from .history import LazyHistory, scaled

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "xz")


def as_history(name: str, given: Any) -> Any:
    """Checks the shape. JAX and CuPy arrays stay where they are."""
    if not isinstance(given, LazyHistory) and not hasattr(given, "__dlpack__") or isinstance(given, np.ndarray):
        try:
            given = np.ma.filled(given.astype(float), np.nan) if np.ma.isMaskedArray(given) else np.asarray(given)
        except ValueError:
            raise InputError(f"{name} is ragged. Give an array (nodes, steps, 6).") from None
        if given.dtype.kind not in "iuf":
            raise InputError(
                f"{name} holds {given.dtype}, not real numbers. Give an array (nodes, steps, 6), or read files "
                "with gf.read."
            )
    shape = tuple(given.shape)
    if len(shape) != 3 or shape[2] != 6 or shape[0] == 0:
        hint = (
            " For one point use array[None]; for one load case array[:, None] and a ratio." if shape[1:] == (6,) else ""
        )
        raise InputError(f"{name} has the shape {shape}. Give (nodes, steps, 6), ordered xx yy zz xy yz xz.{hint}")
    return given


@dataclass(eq=False, repr=False)
class Model:
    """Stress ``(nodes, steps, 6)`` in MPa, ordered xx yy zz xy yz xz, and whatever else is known about the nodes.

    ``strain`` has tensor shear. ``cells`` are (meshio cell type, rows of ``points``). ``units`` converts the stress
    from another unit; ``"MPa"`` confirms it. A node with several values, as on a shell's two faces, has a row for
    each, and ``site`` points from each row to the one that the cells use.
    """

    stress: Any
    points: Any = None
    node_ids: Any = None
    times: Any = None
    strain: Any = None
    cells: list[tuple[str, np.ndarray]] = field(default_factory=list)
    units: str | None = None
    node_sets: dict[str, np.ndarray] = field(default_factory=dict)
    depth: Any = None
    fields: dict[str, np.ndarray] = field(default_factory=dict)
    site: Any = None
    instance_names: list[str] = field(default_factory=lambda: [""])
    instance_index: Any = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    problem: str = ""  # why this is no load history, if it is none
    strain_problem: str = ""

    def __post_init__(self) -> None:
        self.stress = as_history("stress", self.stress)
        nodes, steps, _ = self.stress.shape
        if self.units not in (None, "MPa"):
            from gpufatigue_meshes.text import units

            self.stress, self.units = (
                scaled(self.stress, units.STRESS[units.require(str(self.units), units.STRESS)]),
                "MPa",
            )
        if self.strain is not None:
            self.strain = as_history("strain", self.strain)
        defaults = {
            "points": lambda: np.broadcast_to(np.nan, (nodes, 3)),
            "node_ids": lambda: np.arange(nodes),
            "site": lambda: np.arange(nodes),
            "instance_index": lambda: np.zeros(nodes, np.int32),
            "times": lambda: np.arange(steps, dtype=float),
        }
        for name, default in defaults.items():
            setattr(self, name, default() if getattr(self, name) is None else to_host(getattr(self, name)))
        if self.points.shape == (nodes, 2):
            self.points = np.pad(self.points, ((0, 0), (0, 1)))
        wanted = {
            "points": (nodes, 3),
            "node_ids": (nodes,),
            "times": (steps,),
            "strain": (nodes, steps, 6),
            "depth": (nodes,),
        }
        for name, shape in wanted.items():
            if (given := getattr(self, name)) is not None and tuple(np.shape(given)) != shape:
                raise InputError(
                    f"{name} has the shape {tuple(np.shape(given))}, and the stress calls for {shape}. Make them agree."
                )

    def __len__(self) -> int:
        return int(self.stress.shape[0])

    @property
    def instances(self) -> np.ndarray:
        """Each node's instance name; empty where the solver has none."""
        return np.array(self.instance_names, dtype=object)[self.instance_index]

    @property
    def has_geometry(self) -> bool:
        return bool(np.isfinite(self.points[0]).all())

    def replace(self, **changes: Any) -> "Model":
        return replace(self, **changes)

    def rows_of(self, node: int, instance: str | None = None) -> np.ndarray:
        """The rows that hold a node, by the solver's label."""
        rows = np.flatnonzero(self.node_ids == node)
        names = [self.instance_names[k].upper() for k in self.instance_index[rows]]
        rows = rows if instance is None else rows[[name == instance.upper() for name in names]]
        if not len(rows):
            raise InputError(
                f"There is no node {node}{f' in {instance}' if instance else ''}. Labels run from "
                f"{self.node_ids.min()} to {self.node_ids.max()}."
            )
        if instance is None and len(set(names)) > 1:
            raise InputError(
                f"Node {node} occurs in the instances {', '.join(sorted(set(names)))}. Name one with instance=."
            )
        return rows

    def describe(self) -> dict[str, str]:
        counts: dict[str, int] = {}
        for kind, rows in self.cells:
            counts[kind] = counts.get(kind, 0) + len(rows)
        steps, own = len(self.times), int((self.site == np.arange(len(self))).sum())
        found = {
            "nodes": f"{own}" + (f" ({len(self)} rows)" if own < len(self) else ""),
            "cells": ", ".join(f"{count} {kind}" for kind, count in counts.items()) or "none",
            "size": " × ".join(f"{side:.6g}" for side in np.ptp(self.points, axis=0)) + " mm"
            if self.has_geometry
            else "no coordinates",
            "frames": f"{steps}" + (f", time {self.times[0]:g} to {self.times[-1]:g}" if steps else ""),
            "fields": ", ".join(["stress"] * bool(steps) + ["strain"] * (self.strain is not None) + list(self.fields))
            or "none",
            "instances": ", ".join(filter(None, self.instance_names)),
            "sets": ", ".join(f"{name} ({len(rows)})" for name, rows in self.node_sets.items()),
        }
        return {key: text for key, text in found.items() if text}

    def to_pandas(self, step: int = -1) -> Any:
        """One row a node, with the stress of one step."""
        import pandas as pd

        table = {"node": self.node_ids, **dict(zip("xyz", self.points.T, strict=True))}
        table |= {"instance": self.instances} if any(self.instance_names) else {}
        table |= (
            dict(zip((f"s{name}" for name in COMPONENTS), self.frame(step).T, strict=True)) if len(self.times) else {}
        )
        return pd.DataFrame(table | self.fields)

    def to_pyvista(self, step: int | None = -1) -> Any:
        """The mesh, with the stress of one step unless that is None."""
        from gpufatigue_meshes.grids import to_grid

        grid = to_grid(self.points, self.cells)
        arrays = {"node_id": self.node_ids, **self.fields} | ({} if self.depth is None else {"depth": self.depth})
        for name, values in (
            arrays | ({"stress": self.frame(step)} if step is not None and len(self.times) else {})
        ).items():
            grid.point_data.set_array(values, name)
        return grid

    def frame(self, step: int) -> np.ndarray:
        """The stress of one step, ``(nodes, 6)``."""
        size = max(1, (1 << 20) // len(self.times))
        return np.concatenate(
            [np.array(to_host(self.stress[k : k + size][:, step])) for k in range(0, len(self), size)]
        )

    def __repr__(self) -> str:
        return "Model(" + "; ".join(f"{key}: {text:.80}" for key, text in self.describe().items()) + ")"

    def _repr_html_(self) -> str:
        rows = [
            *self.describe().items(),
            *(("note", text) for text in self.notes),
            *(("warning", text) for text in self.warnings),
        ]
        return (
            "<table>"
            + "".join(f"<tr><th>{key}</th><td style='text-align:left'>{escape(text)}</td></tr>" for key, text in rows)
            + "</table>"
        )


def as_model(given: Any) -> Model:
    return given if isinstance(given, Model) else Model(given)


def static_field(given: Any, model: Model, what: str) -> np.ndarray:
    """One tensor for each of the model's rows, from a model (by instance and label) or an array (by row).

    Nodes that the field does not cover are NaN, and so get no result.
    """
    if not isinstance(given, Model):
        values = to_host(given)
        values = values[:, 0] if values.shape[1:] == (1, 6) else values
        if values.shape not in ((6,), (len(model), 6)) or values.dtype.kind not in "iuf":
            raise InputError(
                f"{what} has the shape {values.shape}. Give (6,) or ({len(model)}, 6), or a model from gf.read."
            )
        return np.broadcast_to(values.astype(float), (len(model), 6))
    if given.problem or len(given.times) != 1:
        raise InputError(
            given.problem or f"{what} has {len(given.times)} frames. Choose one when reading it, such as frames=-1."
        )
    rows = matching_rows(given, model, what)
    return np.where(rows[:, None] < 0, np.nan, given.frame(0)[rows])


def matching_rows(given: Model, model: Model, what: str) -> np.ndarray:
    """For each row of ``model``, the row of ``given`` with its instance and label, or -1."""
    from gpufatigue_meshes.source import find

    if np.array_equal(given.node_ids, model.node_ids) and np.array_equal(given.instances, model.instances):
        return np.arange(len(model))
    named = any(given.instance_names) and any(model.instance_names)
    names = sorted({name.upper() for name in given.instance_names + model.instance_names})
    keys = [
        m.node_ids.astype(np.int64) * len(names)
        + named * np.array([names.index(n.upper()) for n in m.instance_names])[m.instance_index]
        for m in (given, model)
    ]
    if len(np.unique(keys[0])) < len(given) or (not named and len(np.unique(keys[1])) < len(np.unique(model.site))):
        raise InputError(
            f"{what} cannot be matched by label, since labels repeat. Export it just as the load results were."
        )
    rows = find(keys[0], keys[1])
    if (rows < 0).all():
        raise InputError(f"{what} shares no node label with the model. Give a field on the same mesh.")
    return rows
