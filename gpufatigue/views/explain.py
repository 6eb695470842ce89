"""Why this node: its history, the criterion over all planes, the shear path and the Dang Van diagram."""

from typing import Any

import numpy as np

from gpufatigue_backends import Backend, resolver, tangents, to_host

from ..criteria.mesoscopic import mesoscopic_shear
from ..errors import InputError
from ..materials.material import Material
from ..model.model import COMPONENTS
from ..planes.batch import Batch, Constants, elastic_strain
from ..planes.statistics import PlaneStatistics
from ..result import Result
from .figures import COLOURS, Chart, literal, styled


def explain(result: Result, node: int | None, criterion: str | None, instance: str | None) -> Chart:
    label = result.label(criterion)
    own = result[label]
    rows = np.array(result.hotspot_rows(label, 1), int) if node is None else result.model.rows_of(node, instance)
    if not np.isfinite(own.utilisation[rows]).any():
        raise InputError(f"{'The model' if node is None else f'Node {node}'} has no data to explain. Choose another.")
    row = int(rows[np.nanargmax(own.utilisation[rows])])
    history, material = result.history(row), result.material.at(row)
    chart = Chart(figsize=(11, 8))
    chart.suptitle(literal(f"Node {result.model.node_ids[row]}: {label} utilisation {own.utilisation[row]:.3f}"))
    places = chart.add_gridspec(2, 2, left=0.07, right=0.97, top=0.9, bottom=0.07, hspace=0.33, wspace=0.22)
    _history(chart.add_subplot(places[0]), result.model.times, history)
    batch = _batch(result, label, row, history, material)
    best = _hemisphere(chart.add_subplot(places[1]), batch, result, label, row)
    _shear_path(chart.add_subplot(places[2]), batch, best)
    _dang_van(chart.add_subplot(places[3]), batch, material)
    return chart


def _batch(result: Result, label: str, row: int, history: np.ndarray, material: Material) -> Batch:
    backend, criterion, strain = Backend("float64"), result[label].criterion, None
    if criterion and criterion.uses_strain and result.run.get("strain") == "stored" and result.model.strain is not None:
        strain = to_host(result.model.strain[row : row + 1, ...]).astype(float)
        if result.residual is not None:
            elastic = (material.youngs_modulus, material.poisson_ratio)
            strain = strain + elastic_strain(np, result.residual[row][None, None], *elastic)
    constants = Constants(backend, material, criterion.at(row).constants(material) if criterion else {})
    return Batch(backend, result.settings, constants, history[None], strain)


def _history(axes: Any, times: np.ndarray, history: np.ndarray) -> None:
    rising = (np.diff(times) > 0).all()
    styled(axes, "Stress history", "time" if rising else "step", "stress (MPa)")
    axes.plot(times if rising else np.arange(len(times)), history, label=COMPONENTS, linewidth=1.2)
    axes.legend(ncols=3, fontsize=8, loc="lower right")


def _hemisphere(axes: Any, batch: Batch, result: Result, label: str, row: int) -> np.ndarray:
    """An equal-area view of the normals with z ≥ 0. Returns the critical plane, or else the best of those drawn."""
    own, count = result[label], 1 if batch.stress.shape[1] > 500 else 2
    polar, azimuth = np.meshgrid(np.linspace(0, np.pi / 2, 9 * count + 1), np.linspace(0, 2 * np.pi, 36 * count + 1))
    normals = np.stack([np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=2)
    normals = normals.reshape(1, -1, 3)
    if hasattr(own.criterion, "on_planes"):
        title = f"{label} on each plane" + (", history as one cycle" if result.settings.counting != "none" else "")
        values, unit = own.criterion.on_planes(batch, normals), own.unit  # type: ignore[union-attr]
    else:
        title, values, unit = "Shear amplitude on each plane", PlaneStatistics(batch, normals).shear_amplitude, "MPa"
    radius = 2**0.5 * np.sin(polar / 2)
    filled = axes.contourf(radius * np.cos(azimuth), radius * np.sin(azimuth), values.reshape(polar.shape), 12)
    axes.figure.colorbar(filled, ax=axes, label=unit)
    normal = own.normal[row].astype(float) if np.isfinite(own.normal[row]).all() else normals[0, np.argmax(values)]
    normal = normal if normal[2] >= 0 else -normal
    axes.plot(*normal[:2] / np.sqrt(1 + normal[2]), "*", color=COLOURS[1], markersize=16, markeredgecolor="white")
    for name, place in (("x", (1.05, 0)), ("y", (0, 1.04)), ("z", (0, 0))):
        axes.annotate(name, place, color="white" if name == "z" else "black")
    axes.set(aspect=1, xlim=(-1.12, 1.12), ylim=(-1.12, 1.12))
    axes.set_title(title, fontsize=11, y=1.0)
    axes.set_axis_off()
    return np.asarray(normal)


def _shear_path(axes: Any, batch: Batch, normal: np.ndarray) -> None:
    path = np.stack([batch.stress[0] @ resolver(np, normal, along) for along in tangents(np, normal)], axis=1)
    centre, radius = (part[0] for part in batch.backend.smallest_ball(path[None]))
    listed = ", ".join(f"{part + 0:.2f}" for part in normal.round(2))
    styled(axes, f"Shear path on the plane ({listed})", "shear, first direction (MPa)", "shear, second direction (MPa)")
    axes.plot(*np.vstack([path, path[:1]]).T, ".-" if len(path) < 200 else "-", linewidth=1, label="path")
    turn = np.linspace(0, 2 * np.pi, 100)
    axes.plot(centre[0] + radius * np.cos(turn), centre[1] + radius * np.sin(turn), label=f"radius {radius:.4g} MPa")
    axes.set_aspect(1, adjustable="datalim")
    axes.legend(fontsize=8, loc="upper right")


def _dang_van(axes: Any, batch: Batch, material: Material) -> None:
    styled(axes, "Dang Van diagram", "hydrostatic stress (MPa)", "mesoscopic shear (MPa)")
    pressure, shear = batch.hydrostatic[0], mesoscopic_shear(batch)[0]
    axes.plot(pressure, shear, ".-" if len(shear) < 200 else "-", linewidth=1, label="path")
    if material.torsion_limit is not None and material.bending_limit is not None:
        t, f = material.torsion_limit, material.bending_limit
        x = np.linspace(min(pressure.min(), -0.2 * f), max(pressure.max(), 0.5 * f), 200)
        line = t - 3 * (t / f - 0.5) * x
        axes.plot(x, line, label="Dang Van")
        axes.plot(x, np.minimum(line, t), "--", label="modified")
        axes.plot(x, np.minimum(line, f / 2), ":", label="Desimone")
    axes.set_ylim(bottom=0)
    axes.legend(fontsize=8, loc="lower right")
