"""The result of an analysis."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from gpufatigue_backends import to_host

from .errors import InputError, choose
from .materials.material import Material
from .model.model import Model
from .results.criterion_result import CriterionResult
from .results.hotspots import hotspot_rows
from .settings import Settings


@dataclass(eq=False, repr=False)
class Result(Mapping[str, CriterionResult]):
    """``result["findley"]`` gives one criterion's arrays. ``findings`` holds what a component adds, by name."""

    criteria: dict[str, CriterionResult]
    model: Model
    material: Material
    settings: Settings
    run: dict[str, Any]
    warnings: list[str]
    residual: np.ndarray | None = None
    findings: dict[str, Any] = field(default_factory=dict)
    _places: dict[tuple[str, int, float | None], list[int]] = field(default_factory=dict, init=False)

    def __getitem__(self, label: str) -> CriterionResult:
        if label not in self.criteria:
            raise KeyError(f"{label!r} was not analysed; this result has {', '.join(self.criteria)}")
        return self.criteria[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self.criteria)

    def __len__(self) -> int:
        return len(self.criteria)

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def backend(self) -> str:
        return str(self.run["backend"])

    def label(self, criterion: str | None = None) -> str:
        """That criterion's label, or the label of the one with the highest utilisation."""
        if criterion is not None:
            return choose("criterion of this result", criterion, self.criteria)
        return max(self.criteria, key=lambda label: np.nan_to_num(self[label].utilisation, nan=-1.0).max())

    def hotspot_rows(self, criterion: str | None = None, count: int = 10, separation: float | None = None) -> list[int]:
        key = (self.label(criterion), count, separation)
        if key not in self._places:
            self._places[key] = hotspot_rows(self.model, self[key[0]].utilisation, count, separation)
        return self._places[key]

    def at(self, row: int, criterion: str) -> dict[str, Any]:
        """Where a row of the arrays is, and what a criterion found there."""
        model, own = self.model, self[criterion]
        found: dict[str, Any] = {"node": model.node_ids[row].item()}
        found |= {"instance": model.instance_names[model.instance_index[row]]} if any(model.instance_names) else {}
        found["point"] = model.points[row].tolist() if model.has_geometry else None
        found |= {} if model.depth is None else {"depth": float(model.depth[row])}
        return found | {name: values[row].tolist() for name, values in own.arrays().items()}

    def hotspots(self, criterion: str | None = None, count: int = 10, separation: float | None = None) -> Any:
        """A pandas table of the worst distinct places, ``separation`` mm apart, for one criterion or for all."""
        import pandas as pd

        return pd.DataFrame(self.hotspot_records(criterion, count, separation))

    def hotspot_records(
        self, criterion: str | None = None, count: int = 10, separation: float | None = None
    ) -> list[dict[str, Any]]:
        records = []
        for label in self.criteria if criterion is None else [self.label(criterion)]:
            for rank, row in enumerate(self.hotspot_rows(label, count, separation), 1):
                record: dict[str, Any] = {"criterion": label, "rank": rank}
                for name, entry in self.at(row, label).items():
                    prefix = {"point": "", "normal": "normal_"}.get(name)
                    record |= (
                        {name: entry}
                        if prefix is None
                        else {prefix + a: v for a, v in zip("xyz", entry or (), strict=False)}
                    )
                records.append(record)
        return records

    def history(self, row: int) -> np.ndarray:
        """The stress that was assessed at a row, residual stress included: ``(steps, 6)``."""
        cyclic = np.asarray(to_host(self.model.stress[row : row + 1, ...])[0], float)
        return cyclic if self.residual is None else cyclic + self.residual[row]

    def summary(self) -> dict[str, Any]:
        """What summary.json holds."""
        from .results.summary import summarise

        return summarise(self)

    def to_pandas(self) -> Any:
        """One row a node, with the columns ``<criterion>_utilisation`` and so on."""
        table = self.model.replace(stress=np.zeros((len(self.model), 0, 6)), strain=None, times=None).to_pandas()
        for label, own in self.items():
            for name, values in own.arrays().items():
                table[f"{label}_{name}" if values.ndim == 1 else [f"{label}_{name}_{axis}" for axis in "xyz"]] = values
        return table

    def to_pyvista(self) -> Any:
        """The mesh with every array. A node with several rows shows its worst."""
        from .results.vtu import as_grid

        return as_grid(self)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a ``.vtu`` that ParaView shows and :func:`gpufatigue.load` opens again, or an ``.html`` report."""
        from .results.vtu import write_vtu
        from .views.report import write_report

        writers = {".vtu": write_vtu, ".html": write_report}
        if Path(path).suffix.lower() not in writers:
            raise InputError.at(
                path, None, "a result is saved as .vtu, or as an .html report. For a table, use to_pandas()."
            )
        writers[Path(path).suffix.lower()](self, Path(path))

    def plot(self, criterion: Any = None, quantity: str = "utilisation", **options: Any) -> Any:
        """Draw a map, or several side by side for a list of criteria.

        Parameters
        ----------
        quantity
            ``utilisation``, ``safety_factor``, ``cirf``, ``life``, ``damage``, ``value`` or another of the arrays.
        cut
            ``"auto"`` cuts through a hot spot that is under the surface, and any model with depths.
            Or True, False, or the cut's normal.
        planes, past_limit, edges
            Draw the critical planes at the hot spots, the volume past the limit, the mesh.
        screenshot
            A PNG file to write. Nothing is shown then.
        interactive
            Default: a window on a desktop, trame in Jupyter if it is installed, and else a still picture.
        """
        from .views.showing import plot

        return plot(self, criterion, quantity, **options)

    def explain(self, node: int | None = None, criterion: str | None = None, instance: str | None = None) -> Any:
        """A Matplotlib figure of why a node (by label; default the worst) has its value."""
        from .views.explain import explain

        return explain(self, node, criterion, instance)

    def plot_depth(self, criterion: str | None = None) -> Any:
        """A Matplotlib figure of the utilisation along the line from the surface through the hot spot."""
        from .views.charts import depth_profile

        return depth_profile(self, criterion)

    def compare(self) -> Any:
        """A Matplotlib figure of the criteria's worst utilisations."""
        from .views.charts import comparison

        return comparison(self)

    def charts(self) -> dict[str, Any]:
        """Matplotlib figures of what a component found, such as a torque sweep, by name."""
        from .views.charts import curves

        return {name: curves(described) for name, described in self.findings.get("charts", {}).items()}

    def add_chart(
        self, name: str, title: str, axes: tuple[str, str], curves: dict[str, Any], log: bool = False
    ) -> None:
        """Keep curves ``{label: (x, y)}`` for :meth:`charts`, the report and the summary."""
        listed = {label: [np.asarray(part, float).tolist() for part in curve] for label, curve in curves.items()}
        described = {"title": title, "x_label": axes[0], "y_label": axes[1], "curves": listed, "log": log}
        self.findings.setdefault("charts", {})[name] = described

    def __repr__(self) -> str:
        worst = ", ".join(
            f"{label} {np.nan_to_num(own.utilisation).max():.3f}" if self.hotspot_rows(label, 1) else f"{label} no data"
            for label, own in self.items()
        )
        return f"Result({len(self.model)} nodes on {self.backend}; highest utilisation: {worst})"

    def _repr_html_(self) -> str:
        table = self.hotspots(count=1).drop(columns=["rank", "normal_x", "normal_y", "normal_z"], errors="ignore")
        shown = table.to_html(index=False, float_format="{:.4g}".format, na_rep="")
        cautions = "".join(f"<li>{escape(text)}</li>" for text in self.warnings)
        return f"<p>{len(self.model)} nodes on {escape(self.backend)}</p>{shown}<ul>{cautions}</ul>"
