"""A damage profile spread over the random position at which wheels strike."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..criteria.base import LifeCriterion
from ..damage.miner import miner_curve
from ..errors import InputError, require_positive
from ..loading.rolling import direction_of
from ..materials.curves import sn_curves
from ..model.model import Model
from ..result import Result
from ..settings import Settings
from .hotspots import worst_rows

STATIONS = 2001


def spread_impacts(
    result: Result, direction: Any = (1, 0, 0), *, sigma: float | None = None, histogram: Any = None
) -> Any:
    """Spread the worst value of each cross-section along ``direction``; returns a pandas table by position.

    The impact is offset by a Gaussian with ``sigma`` mm (default 25), or by a ``histogram``: a file with the columns
    position and count, or a pair of arrays. Beyond the model, its end values hold. ``<label>_spread`` is the mean
    utilisation and ``<label>_life_spread`` the life at that, as in Lu's thesis. ``<label>_life_miner`` sums damage
    over the positions instead, and is the shorter. The extremes and two charts are added to the result's findings.
    """
    import pandas as pd

    offsets, chances = _distribution(sigma, histogram)
    along = result.model.points @ direction_of("direction", direction)
    if not np.ptp(along) > 0:
        raise InputError("The model has no length in that direction. Check it, and that the mesh was read.")
    positions, edges = np.linspace(along.min(), along.max(), STATIONS), _edges(result.model)
    table = pd.DataFrame({"position": positions})

    def profile(values: np.ndarray) -> np.ndarray:
        return _envelope(positions, along, values[worst_rows(result.model, values)], edges)

    def spread(values: np.ndarray) -> np.ndarray:
        return np.asarray(chances @ np.interp(positions - offsets[:, None], positions, values))

    for label, own in ((label, own) for label, own in result.items() if result.hotspot_rows(label, 1)):
        found = {"fixed": profile(own.utilisation)}
        found["spread"] = spread(found["fixed"])
        if own.has_life:
            damage = profile(own.damage)
            with np.errstate(divide="ignore"):
                found |= {"life_fixed": 1 / damage, **_life_at(result, label, found["spread"])}
                found["life_miner"] = 1 / spread(damage)
        table = table.assign(**{f"{label}_{name}": values for name, values in found.items()})
        extremes = {name: float(v.min() if name.startswith("life") else v.max()) for name, v in found.items()}
        result.findings.setdefault("impacts", {})[label] = extremes
    names = {"fixed": "one position", "spread": "parameter averaged", "miner": "Miner's sum"}
    for chart, kind, axis in (("impact-utilisation", "", "utilisation"), ("impact-life", "life_", "life (passes)")):
        curves = {
            f"{label}: {text}": (positions[::5], table[column][::5])
            for label in result
            for name, text in names.items()
            if (column := f"{label}_{kind}{name}") in table
        }
        if curves:
            result.add_chart(chart, "Random impact position", ("position (mm)", axis), curves, log=bool(kind))
    return table


def _distribution(sigma: float | None, histogram: Any) -> tuple[np.ndarray, np.ndarray]:
    from gpufatigue_meshes.text.table import read_table

    if histogram is None:
        require_positive(sigma=sigma)
        normal = np.linspace(-5, 5, 1001)
        offsets, counts = normal * (sigma or 25.0), np.exp(-(normal**2) / 2)
    elif sigma is not None:
        raise InputError("Give sigma or a histogram, but not both.")
    elif isinstance(histogram, str | PathLike):
        table = read_table(
            Path(histogram), lambda cells: any("position" in c.lower() for c in cells), "position, count"
        )
        weight = next((name for name in ("probability", "frequency", "share") if table.matches(name)), "count")
        offsets, counts = table.numbers("position"), table.numbers(weight)
    else:
        try:
            offsets, counts = np.asarray(histogram, float).reshape(2, -1)
        except (TypeError, ValueError):
            raise InputError("histogram must be a file, or positions and counts of equal length.") from None
    if not (np.isfinite(offsets + counts).all() and (counts >= 0).all() and counts.any()):
        place = f"{histogram}: " if isinstance(histogram, str | PathLike) else ""
        raise InputError(f"{place}the histogram's counts must be numbers, none below zero and not all zero.")
    return offsets, counts / counts.sum()


def _edges(model: Model) -> np.ndarray:
    from gpufatigue_meshes.grids import CORNERS, family, to_grid

    cells = [(family(kind), rows[:, : CORNERS[family(kind)]]) for kind, rows in model.cells if kind != "vertex"]
    if not cells:
        return np.zeros((0, 2), int)
    grid = to_grid(model.points, cells)
    grid.point_data["row"] = np.arange(len(model))
    lines = grid.extract_all_edges()
    return np.asarray(lines["row"][lines.lines.reshape(-1, 3)[:, 1:]])


def _envelope(positions: np.ndarray, along: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The largest value at each position: of the nodes nearest to it, and of the element edges that cross it."""
    found, at = np.full(len(positions), np.nan), (along - positions[0]) / (positions[1] - positions[0])
    np.fmax.at(found, np.rint(at).astype(int), values)
    for part in np.array_split(edges, 1 + len(edges) // 50_000):
        a, b = np.take_along_axis(part, np.argsort(at[part], axis=1), axis=1).T
        first = np.floor(at[a]).astype(int) + 1
        counts = np.maximum(np.ceil(at[b]).astype(int) - first, 0)
        stations = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        a, b = np.repeat(a, counts), np.repeat(b, counts)
        share = (stations - at[a]) / (at[b] - at[a])
        np.fmax.at(found, np.minimum(stations, len(found) - 1), values[a] + share * (values[b] - values[a]))
    known = np.isfinite(found)
    return np.interp(positions, positions[known], found[known])


def _life_at(result: Result, label: str, utilisation: np.ndarray) -> dict[str, np.ndarray]:
    """With the worst node's life curve. Nothing where a utilisation alone does not settle the life."""
    own, rows = result[label], result.hotspot_rows(label, 1)
    if own.criterion is None or result.settings.counting != "none" or not own.utilisation[rows[0]] > 0:
        return {}
    criterion, material, longest = own.criterion.at(rows), result.material.at(rows), result.settings.runout_cycles
    if not isinstance(criterion, LifeCriterion):
        lines: Any = sn_curves(material)
        if not criterion.proportional or np.any(lines.slope != lines.torsion_slope):
            return {}
        longest = lines.reference if lines.knee else longest
    value = utilisation * own.value[rows[0]] / own.utilisation[rows[0]]
    life = miner_curve(criterion, material, Settings()).curve.cycles(value[None])[0]
    return {"life_spread": np.where(life >= longest, np.inf, life)}
