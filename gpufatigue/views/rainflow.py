"""A node's rainflow matrix, and beside it the damage by amplitude."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..results.rainflow import Rainflow
from .figures import BLUE, VERMILION, Chart, literal, style_axes


def rainflow_chart(rainflow: Rainflow) -> Chart:
    chart = Chart(figsize=(11, 4.6))
    chart.suptitle(literal(f"Node {rainflow.node}: the cycles of {rainflow.criterion} in one block"))
    panels = chart.add_gridspec(1, 2, left=0.07, right=0.97, top=0.8, bottom=0.12, wspace=0.22)
    draw_rainflow(chart.add_subplot(panels[0]), chart.add_subplot(panels[1]), rainflow)
    return chart


def draw_rainflow(matrix: Axes, by_amplitude: Axes, rainflow: Rainflow) -> None:
    """Both have the amplitude upwards, so that a row of the matrix lies beside its damage."""
    factor, unit = (1, rainflow.unit) if rainflow.unit else (100, "%")
    amplitudes = factor * rainflow.amplitude_edges
    amplitude_label = f"amplitude of {rainflow.signal} ({unit})"
    style_axes(matrix, f"Rainflow matrix: {rainflow.cycles.sum():,.6g} cycles", f"mean ({unit})", amplitude_label)
    _draw_matrix(matrix, factor * rainflow.mean_edges, amplitudes, rainflow.cycles)

    total = rainflow.damage.sum()
    style_axes(
        by_amplitude, f"Damage by amplitude: {total:.3g} of the life in all", "share of the damage (%)", amplitude_label
    )
    shares = 100 * rainflow.damage_by_amplitude / (total or 1.0)
    by_amplitude.barh(amplitudes[:-1], shares, np.diff(amplitudes), align="edge", color=BLUE, edgecolor="white")
    by_amplitude.set_xlim(0, 1.05 * shares.max() or 100)
    for axes in (matrix, by_amplitude):
        axes.set_ylim(0, 1.02 * amplitudes[-1])
    if rainflow.caution:
        text = literal(textwrap.fill(rainflow.caution, 60))
        box = {"facecolor": "white", "edgecolor": VERMILION}
        by_amplitude.text(0.97, 0.04, text, transform=by_amplitude.transAxes, ha="right", fontsize=9, bbox=box)


def _draw_matrix(axes: Axes, means: np.ndarray, amplitudes: np.ndarray, cycles: np.ndarray) -> None:
    """In colours by the logarithm, since the few large cycles matter most."""
    counted = cycles[cycles > 0]
    if not len(counted):
        axes.text(0.5, 0.5, "no cycles", transform=axes.transAxes, ha="center")
        return
    fewest = min(counted.min(), 1.0)
    scale = LogNorm(fewest, max(counted.max(), 10 * fewest))
    cells = axes.pcolormesh(means, amplitudes, np.where(cycles > 0, cycles, np.nan), norm=scale)
    axes.figure.colorbar(cells, ax=axes).ax.set_title("cycles", fontsize=9)
