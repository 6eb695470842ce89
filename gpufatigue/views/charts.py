"""Charts of a whole result: depth profiles, the criteria compared, and a component's own curves."""

from typing import Any

import numpy as np

from gpufatigue_meshes.grids import known_grid, linearised, skin

from ..errors import InputError
from ..model.tensors import mean_along
from ..result import Result
from . import scene
from .figures import COLOURS, Chart, literal, single, styled


def comparison(result: Result) -> Chart:
    worst = {label: np.fmax.reduce(own.utilisation) for label, own in result.items()}
    chart, axes = single("Criteria compared", "highest utilisation", "", 1.3 + 0.35 * len(worst), 0.27)
    bars = axes.barh(list(worst), list(worst.values()), 0.65, color=[COLOURS[int(u > 1)] for u in worst.values()])
    axes.bar_label(bars, fmt="%.3f", label_type="center", color="white")
    axes.axvline(1, color="black", linestyle="--", linewidth=1)
    axes.set(xlim=(0, 1.15 * np.nanmax([1, *worst.values()])), axisbelow=True)
    axes.invert_yaxis()
    return chart


def by_node(result: Result, label: str) -> Chart:
    """Stands in for the map of a model without coordinates."""
    chart, axes = single(f"{label}: the model has no coordinates", "node", "utilisation")
    axes.plot(result.model.node_ids, result[label].utilisation, ".")
    axes.axhline(1, color="black", linestyle="--", linewidth=1)
    return chart


def depth_profile(result: Result, criterion: str | None = None) -> Chart:
    model, label = result.model, result.label(criterion)
    if scene.shape_of(model) not in ("solid", "flat") or not (rows := result.hotspot_rows(label, 1)):
        raise InputError("A depth profile needs solid or plane elements with results. Read the mesh file too.")
    grid = known_grid(model.points, model.cells, np.isfinite(result[label].utilisation))
    site = scene.locate(model, skin(grid), result[label].utilisation, rows[0])
    for name, own in result.items():
        grid.point_data[f"utilisation {name}"] = own.utilisation[result.worst_rows(name)]
    others = {"hardness (HV)": model.fields["hardness"]} if "hardness" in model.fields else {}
    if result.residual is not None:
        others["residual stress along the surface (MPa)"] = mean_along(result.residual, site.outward)
    grid.point_data.update(others)
    top, reach = site.point + site.depth * site.outward, max(3 * site.depth, site.size)
    line = linearised(grid).sample_over_line(top, top - reach * site.outward, resolution=300)
    inside, depth = line["vtkValidPointMask"] > 0, np.linspace(0, reach, 301)
    chart = Chart(figsize=(7 if not others else 4.2 * (1 + len(others)), 4.2), layout="constrained")
    first, *rest = chart.subplots(1, 1 + len(others), squeeze=False)[0]
    styled(
        first,
        f"Through node {model.node_ids[rows[0]]}",
        "depth (mm)",
        "CIRF" if "cirf" in model.fields else "utilisation",
    )
    for name in result:
        first.plot(depth[inside], line[f"utilisation {name}"][inside], label=name)
    first.set_ylim(bottom=0)
    first.axvline(site.depth, color="grey", linestyle=":", label="hot spot")
    for axes, name in zip(rest, others, strict=True):
        styled(axes, "", "depth (mm)", name).plot(depth[inside], line[name][inside])
    if boundary := result.findings.get("treatment", {}).get("case_core_boundary"):
        for axes in (first, *rest):
            axes.axvline(boundary, color="black", linestyle="--", linewidth=1, label="case-core boundary")
    first.legend(fontsize=8)
    return chart


def curves(described: dict[str, Any]) -> Chart:
    """A chart of ``result.findings["charts"]``."""
    chart, axes = single(described["title"], described["x_label"], described["y_label"])
    for name, (x, y) in described["curves"].items():
        x, y = np.array(x, float), np.array(y, float)
        axes.plot(x, np.where(np.isfinite(y), y, np.nan), "o-" if len(x) < 15 else "-", label=literal(name))
    if described["log"] and any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
        low, high = axes.dataLim.intervaly
        axes.set(yscale="log", ylim=(low / 1.2, min(1.2 * high, 100 * low)))
    if len(described["curves"]) > 1:
        axes.legend(fontsize=9)
    return chart


def life_scatter(title: str, tests: Any) -> Chart:
    """Predicted against measured life."""
    chart, axes = single(title, "measured life (cycles)", "predicted life (cycles)", 6.4)
    ends = np.array([tests["cycles"].min() / 5, tests["cycles"].max() * 5])
    for factor, style in ((1, "-"), (2, "--"), (3, ":")):
        band = axes.plot(ends, np.outer(ends, [factor, 1 / factor]), style, color="grey", linewidth=1)
        band[0].set_label(f"×{factor}" if factor > 1 else None)
    for runout, rows in tests.groupby("runout"):
        label, marker = ("run-out", ">") if runout else ("failed", "o")
        axes.plot(rows["cycles"], rows["predicted"].clip(*ends), marker, label=label, alpha=0.8, clip_on=False)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect=1)
    axes.legend(loc="upper left")
    return chart
