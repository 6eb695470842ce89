"""Criteria in which one quantity picks the plane and another is evaluated on it.

The value changes to first order with the plane, so picked planes are polished. And ties are the rule: the largest
shear acts on two planes, or on a whole cone. Of the planes within ``TIE`` of the largest picking quantity, the most
damaging counts. Its lead fades over the outer half of that band, so that rounding cannot make the value jump.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpufatigue_backends import NONE, TIE, Array, Backend, distinct, matrices, pick, project, resolver, tangents, unit

from .batch import Batch
from .climb import Objective, around, climb
from .search import best_on_grid, exhaustive

ROUNDING, PENALTY = 0.1, 0.005
"""The share of the band that is rounding. Past it, a small penalty keeps a plane from gaining by leaving its ridge."""
PEAKS = 8
POLISHED_SEPARATION = math.cos(math.radians(0.3))
RIDGE_STEP, RIDGE_SEEDS = 5.0, 96
RIDGE_PATCH = [(math.radians(1.25 * a), math.radians(1.25 * b)) for a in range(-2, 3) for b in range(-2, 3)]

Value = Callable[[Batch, Array], tuple[Array, Array]]
"""From picked normals to the criterion's values and the normals to report."""


@dataclass(frozen=True)
class Picker:
    """w0·(shear amplitude) + w1·(normal maximum) − w2·(normal minimum) of the stress or the strain."""

    tensor: str
    weights: tuple[float, float, float]

    def history(self, batch: Batch) -> Array:
        """Without its mean where that cancels, which tightens the search's bound."""
        return batch.centred(self.tensor) if self.weights[1] == self.weights[2] else getattr(batch, self.tensor)

    def measure(self, batch: Batch) -> int:
        return batch.measure if self.weights[0] else NONE

    def objective(self, batch: Batch) -> Objective:
        def height(normals: Array) -> Array:
            found = batch.backend.plane_statistics(self.history(batch), normals, self.measure(batch))
            a, b, c = self.weights
            return a * found.shear_amplitude + b * found.normal_max - c * found.normal_min

        return height


PICKERS = {
    "shear_amplitude": Picker("stress", (1, 0, 0)),
    "normal_amplitude": Picker("stress", (0, 0.5, 0.5)),
    "normal_max": Picker("stress", (0, 1, 0)),
    "shear_strain_amplitude": Picker("strain", (2, 0, 0)),
    "normal_strain_amplitude": Picker("strain", (0, 0.5, 0.5)),
}


class Picked(NamedTuple):
    heights: Array  # of the usual number of distinct tied planes, then of all that were polished
    normals: Array
    scale: Array
    complete: Array  # False on a ridge of tied planes
    crowded: Array  # more tied planes than the picker usually has


def worst_tied(
    backend: Backend, heights: Array, scale: Array, values: Array, *companions: Array, tie: float = TIE
) -> tuple[Array, ...]:
    """The value of the most damaging tied plane, and what goes with it."""
    xp = backend.xp
    values, past = _discounted(xp, heights, tie * scale, values)
    sure = xp.max(xp.where(past == 0, values, -math.inf), axis=1, keepdims=True)
    faded = values - past * xp.clip(values - sure, 0.0, None)
    return backend.best_of(xp.where(past < 1, faded, -math.inf), *companions)


def worst_surely_tied(
    backend: Backend, heights: Array, scale: Array, values: Array, *companions: Array
) -> tuple[Array, ...]:
    """What goes with the plane that the others fade to. A search in rounds must keep it beside its winner."""
    values, past = _discounted(backend.xp, heights, TIE * scale, values)
    return backend.best_of(backend.xp.where(past == 0, values, -math.inf), *companions)[1:]


def _discounted(xp: Any, heights: Array, band: Array, values: Array) -> tuple[Array, Array]:
    """Values less the penalty, and how far each plane is through the outer half of the band, from 0 to 1."""
    shortfall = (xp.max(heights, axis=1, keepdims=True) - heights) / band
    penalty = PENALTY * xp.abs(values) * xp.clip(shortfall - ROUNDING, 0.0, 1.0)
    return values - penalty, xp.clip(2 * shortfall - 1, 0.0, 1.0)


def most_damaging(batch: Batch, picker: Picker, value: Value) -> tuple[Array, Array]:
    picked = batch.once(picker, lambda: _pick(batch, picker))

    def among(part: Batch, heights: Array, normals: Array, scale: Array) -> tuple[Array, ...]:
        return worst_tied(part.backend, heights, scale, *value(part, normals))

    def on_ridge(part: Batch, heights: Array, normals: Array, scale: Array) -> tuple[Array, ...]:
        return _on_ridge(part, picker, value, heights, normals, scale)

    usual = _usual_ties(picker)
    found = among(batch, picked.heights[:, :usual], picked.normals[:, :usual, :], picked.scale)
    found = batch.redo(picked.crowded & picked.complete, found, among, *picked[:3])
    values, normals = batch.redo(~picked.complete, found, on_ridge, *picked[:3])
    return values, normals


def _usual_ties(picker: Picker) -> int:
    return 2 if picker.weights[0] else 1


def _pick(batch: Batch, picker: Picker) -> Picked:
    backend, xp, objective = batch.backend, batch.xp, picker.objective(batch)
    weights = xp.concat([batch.column(weight) for weight in picker.weights], axis=1)
    peaks = backend.best_planes(picker.history(batch), weights, picker.measure(batch), PEAKS)
    # A share of the whole tensor enters the scale, so that amplitudes that are mere rounding all tie.
    scale = xp.abs(peaks.values[:, :1]) + 0.02 * batch.size(picker.tensor) + 1e-20
    heights, normals = climb(
        backend, objective, _seeds(backend, peaks.normals, _usual_ties(picker)), (0.25, 0.2), scale
    )
    if picker.weights[0]:
        twins = _twins(xp, picker.history(batch), backend.best_of(heights, normals)[1])
        polished = climb(backend, objective, twins, (0.15,), scale)
        heights, normals = (xp.concat(pair, axis=1) for pair in zip((heights, normals), polished, strict=True))
    top = xp.max(heights, axis=1, keepdims=True)
    complete = peaks.complete
    if batch.settings.search == "exhaustive":
        complete = complete & (exhaustive(batch, objective)[0] <= top + TIE * scale)[:, 0]
    usual = distinct(xp, normals, heights, heights >= top - TIE * scale, _usual_ties(picker), POLISHED_SEPARATION)
    heights, normals = (xp.concat(pair, axis=1) for pair in ((usual.values, heights), (usual.normals, normals)))
    return Picked(heights, normals, scale, complete, ~usual.complete)


def _seeds(backend: Backend, normals: Array, usual: int) -> Array:
    """Unused places go beside the best planes: neighbouring time steps make peaks too close for the search to part."""
    xp, spare = backend.xp, PEAKS // usual - 1
    turns = [2 * math.pi * k / spare for k in range(spare)]
    beside = around(backend, normals[:, :usual, :], [(0.015 * math.cos(a), 0.015 * math.sin(a)) for a in turns])
    unused = xp.all(normals[:, usual:, :] == normals[:, :1, :], axis=2, keepdims=True)
    return xp.concat([normals[:, :usual, :], xp.where(unused, beside, normals[:, usual:, :])], axis=1)


def _twins(xp: Any, history: Array, normal: Array) -> Array:
    """Both planes of largest shear of the best plane's longest chord. They tie, however well it was polished."""
    x, y = (project(xp, history, resolver(xp, normal, along))[:, :, 0] for along in tangents(xp, normal))
    ends = [xp.argmax(x * x + y * y, axis=1, keepdims=True)]
    for _leap in range(3):
        dx, dy = x - pick(xp, x, ends[-1]), y - pick(xp, y, ends[-1])
        ends.append(xp.argmax(dx * dx + dy * dy, axis=1, keepdims=True))
    chord = pick(xp, history, ends[-1]) - pick(xp, history, ends[-2])
    axes = xp.linalg.eigh(matrices(xp, chord[:, 0, :]))[1]
    return unit(xp.stack([axes[:, :, 2] + axes[:, :, 0], axes[:, :, 2] - axes[:, :, 0]], axis=1))


def _on_ridge(
    batch: Batch, picker: Picker, value: Value, heights: Array, normals: Array, scale: Array
) -> tuple[Array, ...]:
    """Climb from seeds all along the ridge, then again from a patch around the most damaging."""
    backend, xp, objective = batch.backend, batch.xp, picker.objective(batch)
    # Where every plane ties, the principal directions of the mean stress and of the peak tension matter most.
    states = xp.mean(batch.stress, axis=1), backend.best_of(batch.hydrostatic, batch.stress)[1][:, 0, :]
    axes = [xp.matrix_transpose(xp.linalg.eigh(matrices(xp, state))[1]) for state in states]
    seeds = xp.concat([best_on_grid(batch, objective, RIDGE_STEP, RIDGE_SEEDS)[1], *axes], axis=1)
    for radii in ((1.5, 0.4), (0.7, 0.3, 0.25)):
        climbed = climb(backend, objective, seeds, radii, scale)
        heights, normals = (xp.concat(pair, axis=1) for pair in zip((heights, normals), climbed, strict=True))
        values, shown = value(batch, normals)
        best, reported, normal = worst_tied(backend, heights, scale, values, shown, normals)
        sure = worst_surely_tied(backend, heights, scale, values, normals)[0]
        heights, normals = backend.best_of(heights, normals)
        seeds = xp.concat([around(backend, normal, RIDGE_PATCH), sure], axis=1)
    return best, reported
