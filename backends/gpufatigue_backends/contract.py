"""What every backend agrees on: shapes, shear measures, tolerances and the coarse cells of the bounded search."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from .arrays import Array, Mask, Namespace


class BackendError(RuntimeError):
    """A backend cannot be used here; the message says why."""


class Statistics(NamedTuple):
    """Per history and plane, each ``(nodes, planes)``."""

    normal_max: Array
    normal_min: Array
    shear_amplitude: Array


class Extremes(NamedTuple):
    """The maximum and minimum of signals over time."""

    highest: Array
    lowest: Array

    @property
    def range(self) -> Array:
        return self.highest - self.lowest

    @property
    def mean(self) -> Array:
        """Mid-range."""
        return (self.highest + self.lowest) / 2


class Cycles(NamedTuple):
    """Rainflow cycles ``(rows, places)``, in no order. A place with a range of 0 holds no cycle."""

    ranges: Array
    carried: list[Extremes]  # of each carried signal, from the cycle's first reversal until its loop closes


class Ball(NamedTuple):
    """The smallest ball around each node's points."""

    centre: Array  # (nodes, D)
    radius: Array  # (nodes,)


class Peaks(NamedTuple):
    """Distinct planes that may hold the maximum, best first. Unused places repeat the best."""

    normals: Array  # (nodes, count, 3)
    values: Array  # (nodes, count)
    complete: Mask  # (nodes,): False where the planes found cannot be shown to include every maximum


NONE, CIRCLE, CHORD, HULL, RMS = range(5)
MEASURES = {"none": NONE, "circle": CIRCLE, "chord": CHORD, "hull": HULL, "rms": RMS}
"""Shear amplitudes. ``rms`` is √(2·mean over directions of the squared half range), for the integral criteria."""

DIRECTIONS = {HULL: 90, RMS: 24}
"""In-plane directions over 180° for the measures that resolve the shear."""

CIRCLE_PASSES = 32
"""Cap on the support-set iteration. The radius returned always encloses the path, so a cap can only err high."""

CIRCLE_SLACK = {4: 1e-6, 8: 1e-13}
"""Relative excess of squared distance at which a point counts as inside, by bytes per number."""

VALUE_TOLERANCE = 1.5e-4
"""The bounded search ends when no plane can be better than the best by more than this share."""

TIE = 1e-4
"""Planes whose picking quantity is within this share of the largest may decide the result."""

LAYERS = 32
"""Nested balls that stand for a material's memory."""

MEASURED_AXES = 5
"""Of the six coordinates of a path among those balls, the last is carried along and counts for no distance."""

SHORT_DRAG = 0.1
"""Below this, (1 − exp(−x))/x would lose digits, and is a series."""

PEAK_LEVELS = 5
"""Halvings of the 15° cells before distinct peaks are picked."""

PEAK_SEPARATION = float(np.cos(np.radians(1.2)))
"""Two planes are distinct peaks if the cosine of the angle between them is below this."""

CHILDREN = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], dtype=np.float64)
"""Signs that lead from a cell to its quarters: any two columns hold all four combinations."""

BALL_RIDGE = 1e-12
"""Added to the diagonal, so that the smallest ball's equations can be solved for dependent support points."""

BALL_SLACK = 1e-10
"""Excess of squared distance at which a point counts as inside the ball, for a path of size 1."""

BALL_PASSES = 200
"""Cap on the smallest ball's iteration."""


def curvature(measure: int) -> float:
    """C in: at an angle ρ from a maximum of w·τa + k·σn, the value is lower by at most C·(w·A + k·R)·sin²ρ.

    A is the largest shear amplitude and R the largest Mohr radius. Freeze the steps and directions that give the
    maximum and turn the plane: what results lies under the true function, touches it at the maximum, and is a sum of
    first and second harmonics of ρ. It falls by at most 2(wA + kR)sin²ρ + wAρ³/2, and ρ < 0.2 here, hence 2.1.
    The measures that add up several directions have cross terms of up to √2 times that.
    """
    return 3.0 if measure in (HULL, RMS) else 2.1


def coarse_cells(per_edge: int = 6) -> tuple[np.ndarray, np.ndarray]:
    """Centres and half extents, each ``(cells, 3)``, of equal-angle rectangles on three faces of the unit cube.

    Together they hold every plane once. The angle from a centre p to any point of its cell has sin ≤ |h|/|p|.
    """
    edges = np.tan(np.linspace(-np.pi / 4, np.pi / 4, per_edge + 1))
    centres = _on_three_faces((edges[1:] + edges[:-1]) / 2, across=1.0)
    half_extents = _on_three_faces(np.diff(edges) / 2, across=0.0)
    return centres, half_extents


def _on_three_faces(along: np.ndarray, across: float) -> np.ndarray:
    """Vectors with every pair of ``along`` in a face and ``across`` normal to it."""
    u, v = np.meshgrid(along, along)
    face = np.stack([u.ravel(), v.ravel(), np.full(u.size, across)], axis=1)
    return np.concatenate([np.roll(face, shift, axis=1) for shift in range(3)])


COARSE_RADIUS_SQUARED = 0.04
"""Largest |h|²/|p|² among the default coarse cells."""

TERMS = 7
"""A counted cycle's parameter is a weighted sum of a, M1, a·M1, R1, R2·R3, a·R2 and R3·M1.

a is the amplitude of the counted signal; Mi and Ri are the maximum and range of carried signal i during the cycle.
So that a cycle of no size does no damage, the two terms with R3 add at most as much as the others give, and the term
M1 fades where it is positive: see ``DamageLaw.a_ref``.
"""

LARGEST_LOG_DAMAGE = 60.0
"""Cap on the log of one cycle's damage, which keeps Miner's sum finite in float32."""


class MeanForm(IntEnum):
    """How an amplitude a with a mean m becomes a fully reversed one. Each form takes up to ``MEAN_CONSTANTS``.

    The four that divide take 1/S and B, and give a + x·min(u, B). With u = a/(1 − x) that is a/(1 − x) itself until
    this passes B, the value of static failure. From x = 1 on, u is B: so the result is finite, and never falls as the
    load rises.
    """

    IGNORED = 0
    LINE = 1  # x = max(m, 0)/S
    PARABOLA = 2  # the square of that
    MORROW = 3  # x = m/S
    ELASTIC = 4  # Morrow on one of two terms: (1 − x)·u + (u/U)^q = a. It also takes log U and q
    WALKER = 5  # max(a + m, 0)^(1 − w)·a^w. It takes w
    HAIGH = 6  # the four ranges of the FKM guideline. It takes M


MEAN_CONSTANTS = 4

ELASTIC_STEPS = 4
"""Of Newton's method for u, which starts within a factor of two."""

TINY = 1e-30
"""Stands for zero in a logarithm."""


class DamageLaw(NamedTuple):
    """Turns a counted cycle into damage, one law a node."""

    weights: Array  # (nodes, TERMS)
    start: Array  # (nodes,): log of the parameter at the table's first entry
    spacing: Array  # (nodes,): step of that log
    table: Array  # (nodes, entries): log of the damage; continued in a straight line at both ends
    cutoff: Array  # (nodes,): a parameter at or below this does no damage
    gate: Array  # (nodes,): nor does a cycle with an amplitude at or below this
    a_ref: Array | None = None  # (nodes,): a positive term M1 is multiplied by min(1, a/a_ref); 0 or None: by 1
    mean_constants: Array | None = None  # (nodes, MEAN_CONSTANTS)
    mean_form: MeanForm = MeanForm.IGNORED  # corrects the parameter for the mid-range of the last carried signal

    def columns(self, xp: Namespace) -> tuple[Array, ...]:
        """Every field but ``mean_form``, as an array."""
        a_ref = xp.zeros_like(self.gate) if self.a_ref is None else self.a_ref
        mean = xp.zeros_like(self.weights[:, :MEAN_CONSTANTS]) if self.mean_constants is None else self.mean_constants
        return self.weights, self.start, self.spacing, self.table, self.cutoff, self.gate, a_ref, mean

    def packed(self, xp: Namespace) -> Array:
        """All but the table as the fused kernels read it, ``(nodes, TERMS + 6 + MEAN_CONSTANTS)``."""
        weights, start, spacing, _table, *limits, mean = self.columns(xp)
        form = xp.zeros_like(start) + float(self.mean_form)
        return xp.concat([weights, xp.stack([start, spacing, *limits, form], axis=1), mean], axis=1)
